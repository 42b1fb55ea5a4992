"""The mesh sequences of finished meshes: the meshes that the user lists, or one mesh and its subdivisions."""

from collections.abc import Sequence

from meshes.mesh import Mesh
from meshes.sequence.facets import facets_of
from meshes.sequence.files import MeshFile, read_and_check
from meshes.sequence.request import NoFinerMeshError, Request
from meshes.sequence.sequence import FacetComparison, LevelMesh, MeshSequence
from meshes.sequence.sizes import LEAST_MESHES
from meshes.sequence.smoothing import SmoothedMesh
from meshes.sequence.subdivision import subdivided, subdivided_unknowns

# The number of parts into which each edge is cut, level by level. Large steps are taken if they are cheap.
_LARGE_STEPS = (1, 2, 4, 6, 8, 12, 16, 24, 32)
_SMALL_STEPS = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32)
_CHEAP_UNKNOWNS = {"quick": 20_000, "standard": 20_000, "fine": 100_000}
_COMPARED_PARTS = 2  # the coarsest subdivision that shows the facets of quadratic cells too


def finished_sequence(given: Sequence[Mesh | MeshFile], request: Request) -> MeshSequence:
    """Read the meshes and return their sequence.

    A single mesh is subdivided if the budget of unknowns allows two subdivisions. At quick fidelity it is
    subdivided only if a band is asked for.
    """
    meshes = read_and_check(given, request)
    if len(given) > 1:
        levels = [LevelMesh(mesh) for mesh in meshes]
        return _ListedSequence(levels, "no finer mesh is listed. Add a finer mesh, or give the geometry.")
    (mesh,) = meshes
    if request.fidelity == "quick" and not request.wants_band:
        reason = "quick fidelity does not subdivide a mesh. Use --fidelity standard to get a verdict."
        return _ListedSequence([LevelMesh(mesh)], reason)
    try:
        return _SubdividedSequence(mesh, request)
    except NoFinerMeshError as error:
        return _ListedSequence([LevelMesh(mesh)], f"the mesh was not subdivided, because {error}")


class _ListedSequence(MeshSequence):
    """Hands out the given levels. `end_reason` explains to the user why no further mesh follows."""

    def __init__(self, levels: list[LevelMesh], end_reason: str) -> None:
        self._levels, self.required_levels, self.end_reason = levels, len(levels), end_reason

    def next_mesh(self) -> LevelMesh:
        if not self._levels:
            raise NoFinerMeshError(self.end_reason)
        return self._levels.pop(0)  # removing the mesh frees its memory after the solve


class _SubdividedSequence(MeshSequence):
    """Cuts every edge of one mesh into more and more parts. The new nodes follow the curved faces.

    Raises:
        NoFinerMeshError: If the required levels cannot be made.
    """

    required_levels = LEAST_MESHES

    def __init__(self, mesh: Mesh, request: Request) -> None:
        cheap = min(_CHEAP_UNKNOWNS[request.fidelity] / request.cost, request.budget)
        steps = _LARGE_STEPS if subdivided_unknowns(mesh, _LARGE_STEPS[2]) <= cheap else _SMALL_STEPS
        request.check_budget(subdivided_unknowns(mesh, steps[LEAST_MESHES - 1]))
        facets = facets_of(mesh)
        self._mesh, self._request = mesh, request
        self._smoothed = None if facets.is_flat.all() else SmoothedMesh(mesh, facets)
        self._required = [self._level(parts) for parts in steps[:LEAST_MESHES]]
        self._further_parts = list(steps[LEAST_MESHES:])

    def next_mesh(self) -> LevelMesh:
        if self._required:
            return self._required.pop(0)
        if not self._further_parts:
            raise NoFinerMeshError("the cells cannot be subdivided any further. Give a finer mesh.")
        parts = self._further_parts.pop(0)
        self._request.check_budget(subdivided_unknowns(self._mesh, parts))
        return self._level(parts)

    def _level(self, parts: int) -> LevelMesh:
        if self._smoothed is None:
            return LevelMesh(self._mesh if parts == 1 else subdivided(self._mesh, parts), parts)
        smooth = self._smoothed.subdivided(parts)
        if parts != _COMPARED_PARTS:
            return LevelMesh(smooth, parts)
        return LevelMesh(smooth, parts, comparison=FacetComparison(subdivided(self._mesh, parts), smooth))
