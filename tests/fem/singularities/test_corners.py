"""Singular corners and edges, against the classical solutions for wedges."""

import numpy as np
import pytest

from fem import Body, Fixed, Material
from fem.singularities.corners import singular_stress
from meshes.build import build_mesh, mapped
from meshes.grid import at, grid


def flagged(mesh, supports, poisson=0.3):
    body = Body(mesh, Material(1.0, poisson), "solid" if mesh.dim == 3 else "plane-stress")
    return [
        {tuple(p) for p in mesh.points[mask, :2].tolist()}
        for mask in singular_stress(body, supports).values()
    ][:2]


@pytest.mark.parametrize("dim", [2, 3])
@pytest.mark.parametrize("simplices", [False, True])
def test_the_inner_corner_and_the_clamps_edges_of_an_l(dim, simplices):
    box = grid(*[range(5), range(5), [0, 1]][:dim], simplices=simplices)
    arms = [box.select("arm", dim, lambda p, i=i: p[:, i] <= 2).blocks[0] for i in (0, 1)]
    mesh = build_mesh(box.points, arms)
    wall = mesh.select("wall", dim - 1, at(0, 4))
    corner, clamp = flagged(mesh, [Fixed(wall)])
    assert corner == {(2, 2)}
    assert {(4, 0), (4, 2)} <= clamp
    assert {x for x, _ in clamp} == {4}
    assert flagged(mesh, [Fixed(wall, "x")])[1] == flagged(mesh, [Fixed(wall)], poisson=0)[1] == set()


def test_a_coarse_round_hole_is_no_corner():
    block = grid([1, 2], np.linspace(0, np.pi, 4))
    r, angle = block.points.T
    assert flagged(mapped(block, np.column_stack([r * np.cos(angle), r * np.sin(angle)])), []) == [
        set(),
        set(),
    ]
