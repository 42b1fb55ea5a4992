"""A condition on a curved surface finds its sides on linear cells, however it is spelled."""

import meshio
import numpy as np
import pytest

from meshes import read_mesh
from meshes.places.formulas import Formula
from meshes.places.place import Place
from meshes.places.regions import Regions

FACETS = 6


@pytest.mark.parametrize(
    "where",
    [
        "hypot(x - 5, y - 5) == 10",
        "(x - 5)^2 + (y - 5)^2 == 100",
        "(x - 5)*(x - 5) + (y - 5)*(y - 5) == 100",
        "pow(x - 5, 2) + pow(y - 5, 2) == 100",
    ],
)
def test_every_spelling_of_a_circle_finds_all_its_facets(where, tmp_path):
    """Only the corners lie on the circle. A bore that is fixed only at the corners would be too soft."""
    radius, angle = np.meshgrid([10, 20], np.linspace(0, np.pi / 2, FACETS + 1))
    points = np.stack([5 + radius * np.cos(angle), 5 + radius * np.sin(angle), 0 * angle], axis=-1)
    cells = 2 * np.arange(FACETS)[:, None] + [0, 1, 3, 2]
    meshio.write_points_cells(tmp_path / "ring.vtu", points.reshape(-1, 3), [("quad", cells)])
    assert len(Regions(read_mesh(tmp_path / "ring.vtu")).sides(Place(where=where))) == FACETS


@pytest.mark.parametrize(
    "where", ["y == x*tan(0.5)", "degrees(atan2(y, x)) == 30", "abs(x) == 2*L", "(x == 0)*(y < 1) == 1"]
)
def test_planes_are_not_taken_for_curved(where):
    assert not Formula(where).curved
