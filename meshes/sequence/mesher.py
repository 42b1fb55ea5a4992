"""Meshing one geometry repeatedly, with different cell sizes."""

from dataclasses import replace
from pathlib import Path

from meshes.geometry.detail import Detail
from meshes.geometry.meshing import Geometry, mesh_geometry
from meshes.geometry.size_field import SizeField
from meshes.locality import sorted_spatially
from meshes.mesh import Mesh
from meshes.sequence.request import Request

# The processor time that gmsh may take at refinement 1. A mesh that is small enough to study takes far less.
_SECONDS = 35


class Mesher:
    """Makes the meshes of one geometry, all following its curvature equally closely.

    Attributes:
        name: The name of the geometry's file.
        outline: What is known of the geometry before it is meshed.
    """

    def __init__(self, geometry: Geometry, request: Request) -> None:
        self._geometry, self._request = geometry, request
        self.name = Path(geometry.path).name
        self.outline = geometry.outline()
        request.check_dimension(self.outline.dim, self.name)
        self._estimated_refinement = 0.0  # the largest refinement that `check_estimate` has accepted
        self._detail: Detail | None = None  # None until the first mesh is made

    def mesh(self, size_field: SizeField, refinement: float = 1) -> Mesh:
        """Return the mesh with this size field, and with all cell sizes divided by `refinement`.

        The caller checks the number of unknowns.
        """
        seconds = _SECONDS * max(refinement, 1) ** self.outline.dim
        mesh, detail = mesh_geometry(self._geometry, refinement, size_field, self._detail, seconds)
        # A side that was lost once keeps its small cells, so that no later level is coarser there.
        self._detail = replace(self._detail or detail, small_sides=detail.small_sides)
        return sorted_spatially(mesh)

    def check_estimate(self, refinement: float) -> None:
        """Before meshing, raise `InputError` if the mesh would be too large even without a size field."""
        if refinement > self._estimated_refinement:
            estimate = self._geometry.excess(refinement, self._request.max_unknowns)
            self.check_unknowns(estimate, "would have about")
            self._estimated_refinement = refinement

    def check_unknowns(self, count: float | None, verb: str) -> None:
        """Raise `InputError` if `count` exceeds the limit on unknowns. `verb` stands before the count."""
        fix = "Give a larger 'size'"
        if self._geometry.scale != 1:
            fix = "Check the file's unit and those of its parameters, give a larger 'size'"
        if self._detail and self._detail.small_sides:
            names = self._detail.small_side_names
            fix = f"Small cells are needed to keep the shape of {names}. Remove features that do not matter"
        self._request.check_unknowns(count, f"a mesh of {self.name} {verb}", fix)
