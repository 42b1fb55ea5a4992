"""A case that is written in other units or spellings gives the same values or a refusal, never other values.

The size of each unit is its definition, and the expected values are worked out here, in mm, N and radians.
"""

import math
import random

import numpy as np
import pytest

from analytic import InputError
from benchmarks.case_file import load_case_file

INCH, POUND, POUND_FORCE, TURN = 25.4, 0.45359237e-3, 4.4482216152605, 2 * math.pi
# Each unit with its size as its writer means it. The last units of most rows are ambiguous.
LENGTH = {
    "mm": 1,
    "m": 1e3,
    "cm": 10,
    "µm": 1e-3,
    "in": INCH,
    "ft": 12 * INCH,
    "㎜": 1,
    "mil": INCH / 1e3,
    "Mm": 1,
}
FORCE = {"N": 1, "kN": 1e3, "daN": 10, "lbf": POUND_FORCE, "kgf": 9.80665, "lb": POUND_FORCE, "kg": 9.80665}
STRESS = {
    "MPa": 1, "GPa": 1e3, "Pa": 1e-6, "N/mm²": 1, "N/mm2": 1, "kN/cm^2": 10, "N·mm⁻²": 1, "bar": 0.1,
    "kg/(mm*s^2)": 1e-3, "psi": POUND_FORCE / INCH**2, "lb/in^2": POUND_FORCE / INCH**2, "mPa": 1,
}  # fmt: skip
TORQUE = {
    "N*mm": 1,
    "Nm": 1e3,
    "N-m": 1e3,
    "mNm": 1,
    "daNm": 1e4,
    "kN.m": 1e6,
    "lbf·in": POUND_FORCE * INCH,
    "nm": 1e3,
}
ANGLE = {
    "deg": TURN / 360,
    "°": TURN / 360,
    "rad": 1,
    "mrad": 1e-3,
    "arcmin": TURN / 21600,
    "turn": TURN,
    "grad": TURN / 360,
}
DENSITY = {
    "t/mm^3": 1,
    "kg/m³": 1e-12,
    "g/cm3": 1e-9,
    "kg/dm^3": 1e-9,
    "lb/in^3": POUND / INCH**3,
    "ton/mm^3": 1,
}
SPEED = {
    "rpm": TURN / 60,
    "rad/s": 1,
    "r/min": TURN / 60,
    "deg/s": TURN / 360,
    "1/min": TURN / 60,
    "Hz": TURN,
    "1/s": 1,
}
ACCELERATION = {"m/s^2": 1e3, "mm/s²": 1, "ft/s2": 12 * INCH, "standard_gravity": 9806.65, "g": 9806.65}
EXPANSION = {"1/K": 1, "/°C": 1, "1/degF": 1.8, "µm/(m*K)": 1e-6, "µm/m·K": 1e-6, "ppm/K": 1e-6, "K⁻¹": 1}
PARAMETERS = {
    "L": (80, LENGTH), "F": (1250, FORCE), "E": (2.1e5, STRESS), "T": (4500, TORQUE), "phi": (0.02, ANGLE),
    "rho": (7.85e-9, DENSITY), "n": (150, SPEED), "a": (9810, ACCELERATION), "alpha": (1.2e-5, EXPANSION),
}  # fmt: skip
SCALES = {"K": (1, 0), "degC": (1, 273.15), "°C": (1, 273.15), "℃": (1, 273.15), "degF": (1.8, 459.67)}
CASE = """
mesh.file = "part.geo"
model = { kind = "plane-stress", thickness = "L/20" }
material = [{ youngs_modulus = "E", poisson = 0.3, density = "rho", expansion = "alpha" }]
support = [{ where = "x == 0", displacement = { x = "phi*y/2" } }]
load = [
    { where = "x == L", force = ["F*cos(phi)", "F*sin(radians(phi))"] },
    { where = "x == L", moment = "T/2 + F*L*phi" },
    { spin = "n/2" },
    { gravity = [0, "-a"] },
    { body_force = ["rho*n^2*x", "-rho*a"] },
    { temperature = "hot - cold" },
]
quantity = [{ name = "turn", field = "rotation_z", mean = "x == L", reference = "phi + T/(E*L^3)" }]
[parameters]
"""
EXPECTED = [
    4, 2.1e5, 7.85e-9, 1.2e-5, 0.02 * 3 / 2, 1250 * math.cos(0.02), 1250 * math.sin(0.02),
    2250 + 1250 * 80 * 0.02, 75, -9810, 7.85e-9 * 150**2 * 7, -7.85e-9 * 9810, 90,
    0.02 + 4500 / (2.1e5 * 80**3),
]  # fmt: skip


def spelled(number, chooser):
    """Return `number` as some person writes it."""
    mantissa, exponent = f"{number:.12e}".split("e")
    raised = str(int(exponent)).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
    plain = np.format_float_positional(number, 13, fractional=False, trim="-")
    usual = [
        plain, f"+{plain}", f"{mantissa}E{exponent}", f"{mantissa}×10{raised}",
        plain.translate({code: code + 0xFEE0 for code in range(0x21, 0x7F)}),
        f"{mantissa} * 10^{int(exponent)}",
    ]  # fmt: skip
    foreign = [
        plain.replace(".", ","),
        *(f"{number:,.24f}".rstrip("0").replace(",", mark) for mark in ", '_"),
    ]
    return chooser.choice(usual if chooser.random() < 0.97 else foreign)


def parameter_lines(chooser):
    for name, (value, units) in PARAMETERS.items():
        unit = chooser.choice(list(units)[: None if chooser.random() < 0.4 else 4])
        number = spelled(value / units[unit], chooser)
        if chooser.random() < 0.3:
            yield f'{name} = {{ value = "{number}", unit = "{unit}" }}'
        else:
            yield f'{name} = "{number} {unit}"'
    for name, kelvins in (("hot", 385), ("cold", 295)):
        unit, (size, zero) = chooser.choice(list(SCALES.items()))
        yield f'{name} = "{spelled(kelvins * size - zero, chooser)} {unit}"'


def values_of(path):
    """Return every number that the case hands to the FEM, and its reference."""
    case = load_case_file(path)
    design, point = case.design_for({}), np.array([[7.0, 3.0]])
    problem = case.problem(design)
    steel, (force, moment, spin, gravity, body, heat) = problem.materials[0], problem.loads
    return [
        problem.thickness, steel.youngs_modulus, steel.density, steel.expansion,
        problem.supports[0].displacement["x"](point)[0], *force.force, moment.moment, spin.angular_speed,
        gravity.acceleration[1], body.body_force[0](point)[0], body.body_force[1], heat.rise,
        case.models[0].values(design)["turn"],
    ]  # fmt: skip


def test_other_units_and_spellings_never_give_other_values(tmp_path):
    (tmp_path / "part.geo").write_text('SetFactory("OpenCASCADE"); Rectangle(1) = {0, 0, 0, 80, 8};')
    path, chooser, accepted = tmp_path / "case.toml", random.Random(1), 0
    for _ in range(120):
        lines = "\n".join(parameter_lines(chooser))
        path.write_text(CASE + lines, encoding="utf-8")
        try:
            values = values_of(path)
        except InputError:
            continue
        assert values == pytest.approx(EXPECTED, rel=1e-9, abs=0), lines
        accepted += 1
    assert 30 < accepted < 120
