"""CalculiX against the closed form of a bar."""

import shutil

import numpy as np
import pytest

from fem import Body, Fixed, LinearModel, Material, total_force
from fem.solvers.calculix.solving import solve_with_calculix
from meshes.grid import at, grid


@pytest.mark.skipif(not shutil.which("ccx"), reason="CalculiX is not installed")
def test_each_zone_keeps_its_material():
    """Three unit cubes in a row are springs in series. The first two are zones of one material."""
    mesh = grid([0, 1, 2, 3], [0, 1], [0, 1])
    soft = mesh.select("soft", 3, lambda points: points[:, 0] <= 2.01)
    hard = mesh.select("hard", 3, lambda points: points[:, 0] >= 1.99)
    materials = {"soft": Material(100, 0), "hard": Material(400, 0)}
    body = Body(mesh.with_groups(soft, hard), materials, zones=np.arange(3))
    root, tip = (mesh.select("end", 2, at(0, x)) for x in (0, 3))
    solution = solve_with_calculix(LinearModel(body, [Fixed(root)]), total_force(body, tip, [1, 0, 0]))
    assert solution.mean_displacement(tip)[0] == pytest.approx(2 / 100 + 1 / 400, rel=1e-5)
