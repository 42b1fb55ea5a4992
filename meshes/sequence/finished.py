"""The mesh sequences of finished meshes: the meshes that the user lists, or one mesh and its subdivisions."""

from collections.abc import Sequence
from dataclasses import replace

from meshes.mesh import Mesh, point_text
from meshes.sequence.borders import with_curved_borders
from meshes.sequence.facets import facets_of
from meshes.sequence.files import MeshFile, read_and_check
from meshes.sequence.polygons import kept_facets, refuse_split_facets
from meshes.sequence.request import NoFinerMeshError, Request
from meshes.sequence.sequence import LevelMesh, MeshSequence
from meshes.sequence.sizes import LEAST_MESHES
from meshes.sequence.smoothing import SmoothedMesh
from meshes.sequence.subdivision import subdivided, subdivided_unknowns

# The number of parts into which each edge is cut, level by level. Large steps are taken if they are cheap.
_LARGE_STEPS = (1, 2, 4, 6, 8, 12, 16, 24, 32)
_SMALL_STEPS = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32)
_CHEAP_UNKNOWNS = {"quick": 20_000, "standard": 20_000, "fine": 100_000}
_COMPARED_PARTS = 2  # the coarsest subdivision that shows the facets of quadratic cells too

_QUICK = "quick fidelity does not subdivide a mesh. Use --fidelity standard to get a verdict."
_NO_FINER_LISTED = "no finer mesh is listed. Add a finer mesh, or give the geometry."
_KEPT_FACETS = (
    "the listed meshes all have the same facets on the curved face near {}. So the study subdivides the "
    "coarsest mesh in their place, with the new nodes on that face"
)
_LIST_NOT_USED = "the listed meshes do not refine the facets of a curved face. No mesh was subdivided"


def finished_sequence(given: Sequence[Mesh | MeshFile], request: Request) -> MeshSequence:
    """Read the meshes and return their sequence.

    Listed meshes are solved as they are, if their facets get finer from mesh to mesh. Otherwise they would
    converge to the answer for the facets, and so the coarsest mesh is subdivided like a single mesh. If that
    is not possible, the sequence is the finest mesh alone, which gives no uncertainty band.
    """
    meshes = read_and_check(given, request)
    coarsest = meshes[0]
    try:
        if len(meshes) > 1:
            facets = facets_of(coarsest)
            if (place := kept_facets(coarsest, facets, meshes[-1])) is None:
                refuse_split_facets(coarsest, facets)
                return _ListedSequence(meshes, _NO_FINER_LISTED)
            note = _KEPT_FACETS.format(point_text(place))
            coarsest = replace(coarsest, notes=(*coarsest.notes, note))
            request = replace(request, fidelity="standard") if request.fidelity == "quick" else request
        elif request.fidelity == "quick" and not request.wants_band:
            return _ListedSequence(meshes, _QUICK)
        return _SubdividedSequence(coarsest, request)
    except NoFinerMeshError as error:
        cause = "the mesh was not subdivided" if len(meshes) == 1 else _LIST_NOT_USED
        return _ListedSequence(meshes[-1:], f"{cause}, because {error}")


class _ListedSequence(MeshSequence):
    """Hands out the given meshes. `end_reason` explains to the user why no further mesh follows."""

    def __init__(self, meshes: list[Mesh], end_reason: str) -> None:
        self._meshes, self.required_levels, self.end_reason = meshes, len(meshes), end_reason

    def next_mesh(self) -> LevelMesh:
        if not self._meshes:
            raise NoFinerMeshError(self.end_reason)
        return LevelMesh(self._meshes.pop(0))  # removing the mesh frees its memory after the solve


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
        refuse_split_facets(mesh, facets)
        self._mesh, self._request = mesh, request
        bordered = with_curved_borders(mesh, facets)
        is_exact = bordered is mesh and facets.is_flat.all()
        self._smoothed = None if is_exact else SmoothedMesh(bordered, facets)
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
        faceted = subdivided(self._mesh, parts) if parts == _COMPARED_PARTS else None
        return LevelMesh(self._smoothed.subdivided(parts), parts, faceted=faceted)
