"""Coarse meshes of parts with curved faces, as a user's mesher would write them."""

from dataclasses import replace
from functools import cache

import numpy as np

from meshes.build import build_mesh, mapped
from meshes.gmsh_tasks.conversion import from_gmsh
from meshes.gmsh_tasks.running import run_gmsh_task
from meshes.grid import grid
from meshes.mesh import Cells

QUARTER = np.pi / 2


def linear(mesh):
    """Return the mesh that has only the corner nodes, and so has flat facets."""

    def corners(blocks):
        return tuple(Cells(f"{block.type.shape}{len(block.type.corners)}", block.corners) for block in blocks)

    groups = [replace(group, blocks=corners(group.blocks)) for group in mesh.groups.values() if group.dim]
    return build_mesh(mesh.points, corners(mesh.blocks), groups)


def ring(across, around, outer=2, layers=0):
    """Return a quarter of a ring with a bore of radius 1. With `layers`, it is a solid of length 1."""
    along = [np.linspace(0, 1, layers + 1)] if layers else []
    block = grid(np.linspace(1, outer, across + 1), np.linspace(0, QUARTER, around + 1), *along)
    radius, angle, *rest = block.points.T
    return mapped(block, np.column_stack([radius * np.cos(angle), radius * np.sin(angle), *rest]))


@cache
def free_mesh(part, size):
    """Return quadratic triangles or tetrahedra of the part "hole", "sphere", "chamfer" or "patch"."""
    return run_gmsh_task(_mesh, part, size)


def _mesh(gmsh, part, size):
    occ = gmsh.model.occ
    if part == "hole":  # of radius 1, in the corner of a square of side 10
        occ.cut([(2, occ.addRectangle(0, 0, 0, 10, 10))], [(2, occ.addDisk(0, 0, 0, 1, 1))])
    elif part == "sphere":  # an eighth of a hollow sphere of radii 1 and 2
        occ.cut([(3, occ.addSphere(0, 0, 0, 2, angle1=0, angle3=QUARTER))], [(3, occ.addSphere(0, 0, 0, 1))])
    elif part == "chamfer":  # a pin of radius 1 and length 2, with a cone of 45° and length 0.3 on its end
        occ.fuse([(3, occ.addCylinder(0, 0, 0, 0, 0, 2, 1))], [(3, occ.addCone(0, 0, 2, 0, 0, 0.3, 1, 0.7))])
    else:  # a block with a quarter of a disc of radius 1 marked on its top face
        disc, _ = occ.intersect([(2, occ.addDisk(0, 0, 1, 1, 1))], [(2, occ.addRectangle(0, 0, 1, 2, 2))])
        _, (_, ((_, patch),)) = occ.fragment([(3, occ.addBox(0, 0, 0, 2, 2, 1))], disc)
    occ.synchronize()
    if part == "patch":
        gmsh.model.addPhysicalGroup(2, [patch], name="patch")
        gmsh.model.addPhysicalGroup(3, [tag for _, tag in gmsh.model.getEntities(3)], name="block")
    growth = part == "hole"
    gmsh.model.mesh.setSizeCallback(lambda _, __, x, y, *___: size * np.hypot(x, y) ** growth)
    gmsh.option.setNumber("Mesh.MeshSizeExtendFromBoundary", 0)
    gmsh.option.setNumber("Mesh.MeshSizeMin", size)
    gmsh.option.setNumber("Mesh.ElementOrder", 2)
    gmsh.model.mesh.generate(gmsh.model.getDimension())
    return from_gmsh(gmsh)
