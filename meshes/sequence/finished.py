"""The mesh sequences of finished meshes: the meshes that the user lists, or one mesh and its subdivisions."""

from collections.abc import Sequence

from meshes.formats.read import with_notes
from meshes.mesh import Mesh
from meshes.sequence.files import MeshFile, read_and_check
from meshes.sequence.request import NoFinerMeshError, Request
from meshes.sequence.sequence import LevelMesh, MeshSequence
from meshes.sequence.sizes import LEAST_MESHES
from meshes.sequence.subdivision import subdivided, subdivided_unknowns

# The number of parts into which each edge is cut, level by level. Large steps are taken if they are cheap.
_LARGE_STEPS = (1, 2, 4, 6, 8, 12, 16, 24, 32)
_SMALL_STEPS = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32)
_CHEAP_UNKNOWNS = 100_000
_FACETS = (
    "the uncertainty band comes from subdividing the cells of the mesh file, which keeps their shape. The "
    "band does not cover the distance between the file's facets and the true surface"
)


def finished_sequence(given: Sequence[Mesh | MeshFile], request: Request) -> MeshSequence:
    """Read the meshes and return their sequence.

    A single mesh is subdivided at fine fidelity or if a band is asked for, provided that the budget of
    unknowns allows two subdivisions.
    """
    meshes = read_and_check(given, request)
    if len(given) > 1:
        return _ListedSequence(meshes, "no finer mesh is listed. Add a finer mesh, or give the geometry.")
    (mesh,) = meshes
    if request.fidelity != "fine" and not request.wants_band:
        advice = "a single mesh is subdivided only under --fidelity fine or --band."
        return _ListedSequence(meshes, advice, could_subdivide=True)
    cheap = min(_CHEAP_UNKNOWNS / request.cost, request.budget)
    parts = _LARGE_STEPS if subdivided_unknowns(mesh, _LARGE_STEPS[2]) <= cheap else _SMALL_STEPS
    try:
        request.check_budget(subdivided_unknowns(mesh, parts[2]))
    except NoFinerMeshError as error:
        noted = with_notes(mesh, [f"the mesh was not subdivided for a band: {error}"])
        return _ListedSequence([noted], str(error))
    return _SubdividedSequence(mesh, parts, request)


class _ListedSequence(MeshSequence):
    """Hands out the given meshes. `end_reason` explains to the user why no further mesh follows."""

    def __init__(self, meshes: list[Mesh], end_reason: str, could_subdivide: bool = False) -> None:
        self._meshes, self._end_reason = meshes, end_reason
        self.required_levels, self.could_subdivide = len(meshes), could_subdivide

    def next_mesh(self) -> LevelMesh:
        if not self._meshes:
            raise NoFinerMeshError(self._end_reason)
        return LevelMesh(self._meshes.pop(0))  # removing the mesh frees its memory after the solve


class _SubdividedSequence(MeshSequence):
    """Cuts every edge of one mesh into each number of `parts` in turn."""

    required_levels = LEAST_MESHES

    def __init__(self, mesh: Mesh, parts: Sequence[int], request: Request) -> None:
        self._mesh, self._parts, self._request = mesh, list(parts), request

    def next_mesh(self) -> LevelMesh:
        if not self._parts:
            raise NoFinerMeshError("the cells cannot be subdivided any further. Give a finer mesh.")
        parts = self._parts.pop(0)
        if parts == 1:
            return LevelMesh(self._mesh, 1)
        self._request.check_budget(subdivided_unknowns(self._mesh, parts))
        return LevelMesh(with_notes(subdivided(self._mesh, parts), [_FACETS]), parts)
