"""Meshes of quadratic cells with named groups: built by gmsh, or read from a file."""

from meshes.formats.read import read_mesh
from meshes.geometry.meshing import Geometry
from meshes.mesh import Mesh
from meshes.scikit_fem import to_skfem
from meshes.sequence.files import MeshFile

__all__ = ["Geometry", "Mesh", "MeshFile", "read_mesh", "to_skfem"]
