"""Renumbering a mesh changes neither its geometry nor its groups."""

import numpy as np
import pytest

from meshes.build import build_mesh
from meshes.grid import at, grid
from meshes.locality import sorted_spatially
from meshes.measure import quadrature
from meshes.mesh import Cells


def moments(mesh, group):
    rules = [quadrature(mesh.points, block) for block in group.blocks]
    return sum(np.einsum("cq,cqi->i", rule.weights, 1 + rule.positions) for rule in rules)


def test_renumbering_keeps_every_group_where_it_was():
    box = grid(range(9), [0, 1, 3, 4])
    quads = box.blocks[0].corners
    triangles = np.vstack([quads[::2, :3], quads[::2, [0, 2, 3]]])
    mesh = build_mesh(box.points, [Cells("tri3", triangles), Cells("quad4", quads[1::2])])
    left = mesh.select("left", 2, lambda p: p[:, 0] <= 3)
    mesh = mesh.with_groups(left, mesh.select("top", 1, at(1, 4)), mesh.select("end", 0, at(0, 8)))
    moved = sorted_spatially(mesh)
    assert not np.array_equal(moved.points, mesh.points)
    for name, group in mesh.groups.items():
        assert moments(moved, moved.group(name)) == pytest.approx(moments(mesh, group))
    assert list(moved.group("left").indices) == list(moved.select("left", 2, lambda p: p[:, 0] <= 3).indices)
