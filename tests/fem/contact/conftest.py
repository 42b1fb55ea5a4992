"""Small meshes of several bodies."""

from types import SimpleNamespace

import numpy as np
import pytest

from meshes.build import build_mesh, mapped
from meshes.grid import at, grid
from meshes.mesh import Cells, Group


def block(*axes, simplices=False, **sides):
    """A grid whose named `sides` are each given as (axis, coordinate)."""
    mesh = grid(*axes, simplices=simplices)
    return mesh.with_groups(*(mesh.select(name, mesh.dim - 1, at(*side)) for name, side in sides.items()))


def bent(mesh):
    """A block in radius and angle, bent into a sector."""
    points = mesh.points.copy()
    radius, angle = mesh.points.T[:2]
    points[:, 0], points[:, 1] = radius * np.cos(angle), radius * np.sin(angle)
    return mapped(mesh, points)


def together(**bodies):
    """One mesh, with a group of cells for each body. They share no node."""
    points, cells, groups = [], [], []
    for name, mesh in bodies.items():
        offset = sum(map(len, points))
        for group in (Group(name, mesh.dim, mesh.blocks), *mesh.groups.values()):
            moved = tuple(Cells(part.kind, part.nodes + offset) for part in group.blocks)
            groups.append(Group(group.name, group.dim, moved))
        cells += [Cells(part.kind, part.nodes + offset) for part in mesh.blocks]
        points.append(mesh.points)
    return build_mesh(np.vstack(points), cells, groups)


@pytest.fixture(scope="session")
def make():
    return SimpleNamespace(block=block, bent=bent, together=together)
