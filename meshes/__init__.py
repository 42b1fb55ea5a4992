"""Meshes of quadratic cells with named groups: built by gmsh, or read from a file."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from meshes.formats.read import read_mesh
    from meshes.geometry.meshing import Geometry
    from meshes.mesh import Mesh
    from meshes.scikit_fem import to_skfem
    from meshes.sequence.files import MeshFile

__all__ = ["Geometry", "Mesh", "MeshFile", "read_mesh", "to_skfem"]

# The public names are imported on first use. `gearproof list` needs only `meshes.text`, and would otherwise
# wait for numpy, scipy and scikit-fem to load.
_MODULES = {
    "Geometry": "meshes.geometry.meshing",
    "Mesh": "meshes.mesh",
    "MeshFile": "meshes.sequence.files",
    "read_mesh": "meshes.formats.read",
    "to_skfem": "meshes.scikit_fem",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'meshes' has no attribute '{name}'")
    return getattr(import_module(_MODULES[name]), name)


def __dir__() -> list[str]:
    return [*globals(), *__all__]
