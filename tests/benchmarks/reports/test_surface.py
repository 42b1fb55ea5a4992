"""The skin of a solution that the report draws."""

import numpy as np
import pytest

from benchmarks import FemResult
from benchmarks.reports.picture import surface
from benchmarks.reports.picture.surface import surface_of
from benchmarks.results.packing import unpack
from fem import Body, Material, Solution
from meshes.grid import grid


@pytest.mark.parametrize(("most", "detail"), [(18_000, "quadratic"), (500, "corners"), (200, "thinned")])
def test_the_skin_keeps_the_shape_and_the_field(monkeypatch, most, detail):
    """A block under the stretch ux = x² / 1000, whose stress is E x / 500 without Poisson's effect."""
    monkeypatch.setattr(surface, "MOST_POINTS", most)
    mesh = grid(*(np.linspace(0, length, 9) for length in (4, 3, 2)))
    moves = mesh.points**2 * [1e-3, 0, 0]
    skin = surface_of(
        FemResult({}, Solution(Body(mesh, Material(500, 0)), moves, 0 * moves, 0 * moves, 0, 0))
    )
    points = unpack(skin.points)
    assert skin.detail == detail and len(points) <= most
    assert unpack(skin.displacement)[:, 0] == pytest.approx(points[:, 0] ** 2 / 1000, abs=1e-6)
    assert unpack(skin.von_mises)[:, 0] == pytest.approx(points[:, 0], abs=1e-3)
    assert unpack(skin.von_mises).max() == pytest.approx(skin.largest_stress) == pytest.approx(4)
    # By the divergence theorem, faces that close around the block and point outwards give its volume.
    corners = points[unpack(skin.faces[0]).astype(int)[:, :4]]
    volume = sum(np.linalg.det(corners[:, [0, i, i + 1]]).sum() / 6 for i in range(1, corners.shape[1] - 1))
    assert volume == pytest.approx(24, rel=0.35 if detail == "thinned" else 1e-4)
