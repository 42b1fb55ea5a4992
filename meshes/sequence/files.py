"""Reading and checking the finished meshes that a user gives for a study."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from analytic.common.errors import InputError
from meshes.arguments import checked_arguments
from meshes.formats.read import read_mesh
from meshes.locality import sorted_spatially
from meshes.measure import measure
from meshes.mesh import Mesh
from meshes.sequence.request import Request
from meshes.sequence.sizes import LEAST_MESHES, check_sizes, size_ratio

_SAME_VOLUME = 1.25  # the largest ratio of two meshes' volumes that coarse facets can explain


@checked_arguments()
@dataclass(frozen=True)
class MeshFile:
    """A mesh file that is read only when the study begins.

    Args:
        path: The file, in any format that `read_mesh` takes.
        scale: The length of the file's unit in mm. By default, the unit that the file states, or else mm.
        name: The name of the mesh to read, if the file holds several meshes.
    """

    path: str | os.PathLike[str]
    scale: float | None = None
    name: str | None = None

    def read(self) -> Mesh:
        """Return the file's mesh, with coordinates in mm."""
        return read_mesh(Path(self.path), self.scale, self.name)


def read_and_check(given: Sequence[Mesh | MeshFile], request: Request) -> list[Mesh]:
    """Return the meshes to solve: a single mesh, or three or more from coarse to fine.

    All meshes are checked before the first is solved. A quick study takes only the three coarsest meshes.
    """
    meshes = [item.read() if isinstance(item, MeshFile) else item for item in given]
    names = [_name(item, number) for number, item in enumerate(given, 1)]
    for mesh, name in zip(meshes, names, strict=True):
        request.check_dimension(mesh.dim, name)
    if len(meshes) > 1:
        _check_one_part(meshes, names)
        check_sizes([size_ratio(mesh.cell_count, meshes[0].cell_count, mesh.dim) for mesh in meshes])
    if request.fidelity == "quick":
        meshes = meshes[:LEAST_MESHES]
    request.check_unknowns(meshes[-1].points.size, "the finest mesh has", "Use a coarser mesh")
    return [sorted_spatially(mesh) for mesh in meshes]


def _name(item: Mesh | MeshFile, number: int) -> str:
    return Path(item.path).name if isinstance(item, MeshFile) else f"mesh {number}"


def _check_one_part(meshes: Sequence[Mesh], names: Sequence[str]) -> None:
    volume = measure(meshes[-1])
    for mesh, name in zip(meshes[:-1], names, strict=False):
        if not 1 / _SAME_VOLUME < measure(mesh) / volume < _SAME_VOLUME:
            raise InputError(f"{name} and {names[-1]} differ in volume. List meshes of one part only.")
