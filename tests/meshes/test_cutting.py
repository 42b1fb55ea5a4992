"""Cutting keeps the cells and their volume, and adds the two faces of the slit to the boundary."""

import numpy as np
import pytest

from meshes.cutting import cut_open
from meshes.grid import at, grid
from meshes.measure import measure


@pytest.mark.parametrize("simplices", [False, True])
@pytest.mark.parametrize("dim", [2, 3])
@pytest.mark.parametrize(("length", "doubled"), [(2, 5), (1, 2)])
def test_a_slit_has_two_faces(dim, simplices, length, doubled):
    """A slit that ends inside the body does not duplicate the nodes of its tip."""
    mesh = grid(*[[0, 1, 2], [0, 1, 2], [0, 1]][:dim], simplices=simplices)
    slit = mesh.select("slit", dim - 1, lambda p: at(0, 1)(p) & (p[:, 1] <= length))
    mesh = mesh.with_groups(slit, mesh.select("left", dim, lambda p: p[:, 0] <= 1))
    opened = cut_open(mesh, slit.blocks, np.zeros(len(mesh.points), bool))
    assert len(opened.points) - len(mesh.points) == doubled * 3 ** (dim - 2)
    assert measure(opened, "slit") == pytest.approx(2 * length)
    assert measure(opened, opened.boundary) == pytest.approx(measure(mesh, mesh.boundary) + 2 * length)
    assert (measure(opened), measure(opened, "left")) == pytest.approx((4, 2))
