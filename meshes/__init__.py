"""Meshes of quadratic cells with named groups: built by gmsh, or read from a file."""

from meshes.geometry import Geometry
from meshes.mesh import Mesh
from meshes.read import read_mesh
from meshes.to_skfem import to_skfem

__all__ = ["Geometry", "Mesh", "read_mesh", "to_skfem"]
