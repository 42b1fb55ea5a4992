"""The mesh sequence of a function that builds a mesh for each resolution."""

from collections.abc import Callable
from typing import Any

from analytic.common.errors import InputError
from meshes.mesh import Mesh
from meshes.sequence.request import Request
from meshes.sequence.resolutions import Resolutions
from meshes.sequence.sequence import LevelMesh, MeshSequence

Builder = Callable[[Any], Mesh]  # a function from a resolution to a mesh


class BuiltSequence(MeshSequence):
    """Calls the builder with each resolution of the request."""

    def __init__(self, builder: Builder, request: Request) -> None:
        self._builder, self._request = builder, request
        self._resolutions = Resolutions(request)
        self.required_levels = self._resolutions.required_levels

    def next_mesh(self) -> LevelMesh:
        resolution = self._resolutions.take()
        mesh = self._builder(resolution)
        if not isinstance(mesh, Mesh):
            raise InputError(
                f"the function that builds the mesh gave a {type(mesh).__name__}. Return a meshes.Mesh."
            )
        self._request.check_dimension(mesh.dim, "the mesh")
        if self._resolutions.last_was_required:
            subject = f"the mesh of resolution {resolution} has"
            self._request.check_unknowns(mesh.points.size, subject, "Use a coarser resolution")
        else:
            self._request.check_budget(mesh.points.size)
        return LevelMesh(mesh, resolution=resolution)
