"""A point on a large face is projected onto that face, although the slivers beside it are nearer."""

import numpy as np
import pytest

from meshes.grid import grid
from meshes.places.projection import projection


def test_points_on_the_boundary_stay_where_they_are():
    mesh = grid([0, 10, 10.01, 10.02, 10.03, 10.04, 20], [0, 10])
    points = np.column_stack([np.linspace(9, 11, 41), np.zeros(41)])
    assert projection(mesh, mesh.boundary, points) @ mesh.points == pytest.approx(points, abs=1e-9)
