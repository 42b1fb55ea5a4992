"""A sector takes the loads and supports that repeat around its ring, and refuses all others."""

import numpy as np
import pytest

from analytic import InputError
from fem import (
    BodyForce,
    Force,
    Material,
    Moment,
    Pressure,
    Problem,
    Reading,
    Spin,
    Support,
    Temperature,
    Traction,
)
from fem.analysis.solving import Analysis
from meshes.grid import grid
from meshes.mesh import Mesh

BORE, RIM = "hypot(x, y) == 40", "hypot(x, y) == 50"
CLAMPED = Support(BORE)


def analysis(load, support=CLAMPED):
    """A sector of 60° that is symmetric about the x axis."""
    flat = grid([40, 45, 50], np.radians(np.linspace(-30, 30, 7)))
    radius, angle = flat.points.T
    mesh = Mesh(np.column_stack([radius * np.cos(angle), radius * np.sin(angle)]), flat.blocks)
    problem = Problem(
        mesh,
        kind="plane-stress",
        thickness=1,
        materials=Material(2e5, 0.3, density=8e-9, expansion=1e-5),
        supports=[Support("y == -x*tan(pi/6)", repeats="y == x*tan(pi/6)"), support],
        loads=[load],
        readings={"u": Reading("ux", at=[50, 0])},
    )
    return Analysis(problem, mesh)


@pytest.mark.parametrize(
    "load",
    [
        BodyForce("all", [0, -1]),
        BodyForce("x > 47", [lambda p: p[:, 0], 0]),
        Traction(RIM, [0, -1]),
        Force(RIM, [0, -1]),
        Pressure(RIM, lambda p: p[:, 0]),
        Temperature("all", lambda p: p[:, 0]),
    ],
    ids=lambda load: load.key,
)
def test_a_load_that_does_not_repeat_is_refused(load):
    with pytest.raises(InputError, match=f"load 1, {load.key}: .* next sector, 60° further on"):
        analysis(load)


@pytest.mark.parametrize("support", [Support(BORE, "x"), Support(BORE, "y", {"x": 0.1})])
def test_a_support_that_does_not_repeat_is_refused(support):
    with pytest.raises(InputError, match=r"support 2: .* r and theta"):
        analysis(Pressure(RIM, 1), support)


@pytest.mark.parametrize(
    "load",
    [
        BodyForce("all", lambda p: p),
        Spin("all", 100),
        Moment(RIM, 1000),
        Force(f"{RIM} and abs(y) < 3", [1, 1]),
        Pressure(RIM, lambda p: np.cos(6 * np.arctan2(p[:, 1], p[:, 0]))),
        Pressure(f"{RIM} and abs(y) > 3", 1),
        Temperature("all", lambda p: np.hypot(*p.T)),
    ],
    ids=lambda load: load.key,
)
def test_a_load_that_repeats_moves_the_sector(load):
    assert np.abs(analysis(load).solution().displacement).max() > 0
