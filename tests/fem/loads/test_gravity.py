"""The weight of a body, checked by equilibrium and by the bar that hangs under its own weight."""

import math

import pytest

from analytic import InputError
from fem import Gravity, Material, Reading, Support
from meshes.grid import grid

G, DENSITY, MODULUS = 9810, 8e-9, 2e5
STEEL = Material(MODULUS, 0, density=DENSITY)


@pytest.mark.parametrize(
    ("model", "area"),
    [
        ({"kind": "plane-stress", "thickness": 3}, 30),
        ({"kind": "plane-strain", "thickness": 3}, 30),
        ({"kind": "axisymmetric"}, math.pi * 100),
        ({"kind": "solid"}, 50),
        ({"kind": "plane-stress", "thickness": 3, "large_displacement": True}, 30),
    ],
)
def test_a_hanging_bar_stretches_under_its_weight(parts, model, area):
    dim = 3 if model["kind"] == "solid" else 2
    weight, stretch = parts.read(
        parts.block(10, 10, 40, height=5 * (dim - 2)),
        Reading("reaction_y", total="y == 40"),
        Reading("uy", mean="y == 0"),
        materials=STEEL,
        supports=[Support("y == 40")],
        loads=[Gravity("all", [0, -G, 0][:dim])],
        **model,
    )
    assert weight == pytest.approx(DENSITY * G * area * 40)
    assert stretch == pytest.approx(-DENSITY * G * 40**2 / (2 * MODULUS), rel=1e-4)


def test_each_material_weighs_with_its_own_density_in_each_load_case(parts):
    mesh = grid([0, 5, 10], [0, 20, 40])
    weights = parts.read(
        mesh,
        Reading("reaction_y", total="y == 40", load_case="rest"),
        Reading("reaction_y", total="y == 40", load_case="shock"),
        materials=[STEEL, Material(7e4, 0.3, density=DENSITY / 4, on="y <= 20")],
        supports=[Support("y == 40")],
        loads=[Gravity("all", [0, -G], load_case="rest"), Gravity("y <= 20", [0, -8 * G], load_case="shock")],
    )
    assert weights == pytest.approx([1.25 * DENSITY * G * 200, 2 * DENSITY * G * 200])


@pytest.mark.parametrize(
    ("acceleration", "more", "words"),
    [
        ([0, -9.81], {}, "Write 9810"),
        ([G, 0], {"kind": "axisymmetric"}, "only along y"),
        ([0, -G], {"supports": [Support("y == 0", repeats="x == 0")]}, "whole ring"),
        ([0, -G], {"materials": Material(MODULUS, 0.3)}, "needs the material's density"),
        ([0, -G], {"materials": Material(MODULUS, 0.3, density=7850)}, "write 7.85e-09"),
        ([0, -G], {"materials": Material(210e9, 0.3, density=DENSITY)}, "write 210000"),
    ],
)
def test_a_weight_without_a_meaning_is_refused(parts, acceleration, more, words):
    with pytest.raises(InputError, match=words):
        parts.read(
            parts.block(10, 10, 40), Reading("u", max="all"), loads=[Gravity("all", acceleration)], **more
        )
