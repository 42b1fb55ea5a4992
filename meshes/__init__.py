"""Meshes of quadratic cells with named groups: built by gmsh, or read from a file."""

from meshes.mesh import Mesh
from meshes.to_skfem import to_skfem

__all__ = ["Mesh", "to_skfem"]
