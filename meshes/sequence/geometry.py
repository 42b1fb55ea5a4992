"""The mesh sequence of a geometry, which is meshed afresh at each level."""

from typing import NamedTuple

from analytic.common.errors import InputError
from meshes.geometry.meshing import Geometry
from meshes.geometry.size_field import SizeField
from meshes.mesh import Mesh
from meshes.sequence.factors import (
    coarsest_factors,
    default_factors,
    local_factors,
    required_growth,
    uniform_factors,
)
from meshes.sequence.mesher import Mesher
from meshes.sequence.request import NoFinerMeshError, Request
from meshes.sequence.sequence import LevelMesh, MeshSequence
from meshes.sequence.sizes import LEAST_MESHES, LEAST_RATIO, extrapolated_unknowns, size_ratio

# Far from the refined places, small features of the geometry set the number of cells. So the number of cells
# of a locally refined mesh grows more slowly than the requested sizes shrink.
_LEAST_RATIO_IF_LOCAL = 1.1
_ESTIMATE_SLACK = 1.1  # a mesh that is estimated at up to this multiple of the budget is made and counted


class _Level(NamedTuple):
    factor: float
    cells: int
    unknowns: int


class GeometrySequence(MeshSequence):
    """Meshes of a geometry, each clearly finer than the last by its number of cells.

    Before the first level, the caller may refine the geometry locally with `mesh_with` and `adopt`. Each
    level then divides the whole size field by its refinement factor.

    Attributes:
        can_refine_locally: Whether the geometry accepts a size field. A structured geometry does not.
        size_field: The local cell sizes at factor 1. It is empty until `adopt` is called.
        base_mesh: The mesh with that size field at factor 1.
        most_base_unknowns: The most unknowns of a `base_mesh` whose required levels stay within the limit.
    """

    required_levels = LEAST_MESHES

    def __init__(self, geometry: Geometry, request: Request) -> None:
        self._request, self._mesher = request, Mesher(geometry, request)
        outline = self._mesher.outline
        self.can_refine_locally = outline.can_refine_locally
        self.size_field = SizeField.joined(outline.dim)
        self._mesher.check_estimate(default_factors(outline.counts, request.fidelity)[LEAST_MESHES - 1])
        self.base_mesh = self._mesher.mesh(self.size_field)
        self._uniform_unknowns = self.base_mesh.points.size
        self._mesher.check_unknowns(self._uniform_unknowns, "has")
        growth = required_growth(coarsest_factors(request.fidelity), outline.dim)
        self.most_base_unknowns = request.max_unknowns / growth
        self._uniform_factors = uniform_factors(outline.counts, outline.dim, self._uniform_unknowns, request)
        self._factors = list(self._uniform_factors)  # the factors that have not been tried yet
        self._levels: list[_Level] = []

    def mesh_with(self, size_field: SizeField) -> Mesh:
        """Return the mesh with another size field at factor 1. The sequence does not change."""
        return self._mesher.mesh(size_field)

    def adopt(self, size_field: SizeField, mesh: Mesh) -> None:
        """Use `size_field` for all levels. `mesh` is what `mesh_with` returned for that size field."""
        self.size_field, self.base_mesh = size_field, mesh
        self._factors = list(
            local_factors(
                self._uniform_factors, mesh.dim, self._uniform_unknowns, mesh.points.size, self._request
            )
        )

    def next_mesh(self) -> LevelMesh:
        is_required = len(self._levels) < self.required_levels
        while self._factors:
            factor = self._factors.pop(0)
            mesh = self._required_mesh(factor) if is_required else self._added_mesh(factor)
            if self._is_finer(mesh):
                self._levels.append(_Level(factor, mesh.cell_count, mesh.points.size))
                self._check_remaining_levels(mesh.dim)
                return LevelMesh(mesh, factor if self.size_field else None)
        if is_required:
            raise InputError(
                f"the mesh of {self._mesher.name} does not get finer with its cell size. Give a smaller "
                "'size', or make sure that the file holds a geometry and not a merged mesh."
            )
        raise NoFinerMeshError("the study has used its largest refinement factor. Give a smaller 'size'.")

    def _mesh(self, factor: float) -> Mesh:
        return self.base_mesh if factor == 1 else self._mesher.mesh(self.size_field, factor)

    def _required_mesh(self, factor: float) -> Mesh:
        self._mesher.check_estimate(factor)
        mesh = self._mesh(factor)
        self._mesher.check_unknowns(mesh.points.size, "has")
        return mesh

    def _added_mesh(self, factor: float) -> Mesh:
        estimate = extrapolated_unknowns([(level.factor, level.unknowns) for level in self._levels], factor)
        if estimate > _ESTIMATE_SLACK * self._request.budget:
            self._request.check_budget(estimate)
        try:
            mesh = self._mesh(factor)
        except InputError as error:
            raise NoFinerMeshError(f"a finer mesh failed: {error}") from None
        self._request.check_budget(mesh.points.size)
        return mesh

    def _is_finer(self, mesh: Mesh) -> bool:
        least = _LEAST_RATIO_IF_LOCAL if self.size_field else LEAST_RATIO
        return not self._levels or size_ratio(self._levels[-1].cells, mesh.cell_count, mesh.dim) >= least

    def _check_remaining_levels(self, dim: int) -> None:
        """Refuse the study at once if its last required level is sure to exceed the limit on unknowns."""
        remaining = self._factors[: max(self.required_levels - len(self._levels), 0)]
        if remaining and not self.size_field:
            last = self._levels[-1]
            least_growth = (remaining[-1] / last.factor) ** (dim - 1)  # the growth of the boundary alone
            self._mesher.check_unknowns(last.unknowns * least_growth, "would have over")
