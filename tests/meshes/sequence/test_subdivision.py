from pathlib import Path

import numpy as np
import pytest

from meshes import Geometry
from meshes.build import build_mesh, mapped
from meshes.grid import at, grid
from meshes.measure import measure
from meshes.mesh import Cells
from meshes.orientation import jacobian_range
from meshes.sequence.subdivision import subdivided, subdivided_unknowns


def arc(dim, simplices):
    block = grid(*[[1, 1.5, 2], [0, 0.5, 1], [0, 1]][:dim], simplices=simplices)
    block = block.with_groups(
        block.select("bore", dim - 1, at(0, 1)),
        block.select("its nodes", 0, at(0, 1)),
        block.select("inner", dim, lambda p: p[:, 0] <= 1.5),
    )
    r, angle, *z = block.points.T
    return mapped(block, np.column_stack([r * np.cos(angle), r * np.sin(angle), *z]))


@pytest.mark.parametrize("parts", [2, 3])
@pytest.mark.parametrize("simplices", [False, True])
@pytest.mark.parametrize("dim", [2, 3])
def test_the_shape_and_the_groups_stay(dim, simplices, parts):
    coarse = arc(dim, simplices)
    fine = subdivided(coarse, parts)
    assert fine.cell_count == parts**dim * coarse.cell_count
    assert fine.points.size == subdivided_unknowns(coarse, parts)
    assert len(fine.boundary) == parts ** (dim - 1) * len(coarse.boundary)  # so no gap opened inside
    assert all(jacobian_range(fine.points, block)[0].min() > 0 for block in fine.blocks)
    for group in (None, "bore", "inner"):
        assert measure(fine, group) == pytest.approx(measure(coarse, group), rel=1e-6)
    assert np.array_equal(fine.group("its nodes").nodes, fine.group("bore").nodes)
    outward = {tuple(np.roll(side, -side.argmin())) for side in fine.boundary.blocks[0].corners}
    assert {tuple(np.roll(side, -side.argmin())) for side in fine.group("bore").blocks[0].corners} <= outward


def test_a_crack_stays_open():
    points = np.array([[0, 0], [1, 0], [1, 0], [0, 1], [0, -1]])
    cracked = build_mesh(points, [Cells("tri3", np.array([[0, 1, 3], [0, 4, 2]]))])
    assert len(subdivided(cracked, 2).boundary) == 12


@pytest.mark.parametrize("parts", [2, 3])
def test_prisms_and_pyramids_stay_joined_to_their_neighbours(parts):
    coarse = Geometry(Path(__file__).parents[1] / "inputs" / "mixed.geo").mesh()
    assert {"prism", "pyramid"} <= {block.type.shape for block in coarse.blocks}
    fine = subdivided(coarse, parts)
    assert measure(fine) == pytest.approx(measure(coarse))
    assert len(fine.boundary) == parts**2 * len(coarse.boundary)
    assert fine.points.size == subdivided_unknowns(coarse, parts)
    assert all(jacobian_range(fine.points, block)[0].min() > 0 for block in fine.blocks)
