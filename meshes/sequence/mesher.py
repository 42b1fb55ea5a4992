"""Meshing one geometry again and again, within the limit on unknowns."""

from pathlib import Path

from meshes.geometry.meshing import Geometry, mesh_geometry
from meshes.geometry.size_field import SizeField
from meshes.locality import localised
from meshes.mesh import Mesh
from meshes.sequence.request import Request

_SECONDS = 35  # of processor time for gmsh at refinement 1, many times what a mesh that can be studied takes


class Mesher:
    """Meshes a geometry for a study.

    Attributes:
        name: That of its file.
        outline: What it tells before it is meshed.
        spots: Where its cells are made smaller.
    """

    def __init__(self, geometry: Geometry, request: Request) -> None:
        self._geometry, self._request = geometry, request
        self.name = Path(geometry.path).name
        self.outline = geometry.outline()
        request.check_dimension(self.outline.dim, self.name)
        self.spots = SizeField.joined(self.outline.dim)
        self._unrefined: Mesh | None = None  # kept, since it is needed before the study begins
        self._estimated_factor = 0.0
        self._closeness = 0  # to the curvature, that worked; all meshes keep to it, so that they are alike

    def mesh(self, factor: float) -> Mesh:
        """The mesh whose sizes are all divided by `factor`. The caller checks its unknowns."""
        if factor == 1 and self._unrefined is not None:
            return self._unrefined
        mesh = self.trial(self.spots, factor)
        if factor == 1:
            self._unrefined = mesh
        return mesh

    def trial(self, spots: SizeField, factor: float = 1) -> Mesh:
        """A mesh with other spots."""
        seconds = _SECONDS * max(factor, 1) ** self.outline.dim
        mesh, closeness = mesh_geometry(self._geometry, factor, spots, self._closeness, seconds)
        if self._unrefined is None:
            self._closeness = closeness
        return localised(mesh)

    def adopt(self, spots: SizeField, mesh: Mesh) -> None:
        """Keep to the spots of a trial from now on."""
        self.spots, self._unrefined = spots, mesh

    def check_estimate(self, factor: float) -> None:
        """Refuse a mesh that would be too large even without spots, before any time is spent on it."""
        if factor > self._estimated_factor:
            estimate = self._geometry.excess(factor, self._request.max_unknowns)
            self.check_unknowns(estimate, "would have about")
            self._estimated_factor = factor

    def check_unknowns(self, count: float | None, verb: str) -> None:
        fix = "Give a larger 'size'"
        if self._geometry.scale != 1:
            fix = "Check the file's unit and those of its parameters, give a larger 'size'"
        self._request.check_unknowns(count, f"a mesh of {self.name} {verb}", fix)
