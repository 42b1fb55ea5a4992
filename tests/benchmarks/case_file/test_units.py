"""Units that are easily misread, and the kinds of formulas. Each figure is a definition or one division."""

import math
import re
from pathlib import Path

import numpy as np
import pytest

from analytic import InputError
from benchmarks import run_case
from benchmarks.case_file.schema import ParameterTable
from benchmarks.case_file.scope import Scope
from benchmarks.units import parse_value

INPUTS = Path(__file__).parent / "inputs/units"


def scope_of(**values):
    tables = {name: given if isinstance(given, dict) else {"value": given} for name, given in values.items()}
    return Scope.of({name: ParameterTable(**table) for name, table in tables.items()}, {})


def test_a_pound_is_refused_in_a_file_and_in_a_setting():
    with pytest.raises(InputError, match=r"For a force, write lbf\. For a mass, write lbm"):
        run_case(INPUTS / "lb.toml", analytic_only=True)
    with pytest.raises(InputError, match="write lbf"):
        Scope.of({"F": ParameterTable(value="1 kN")}, {"F": "1000 lb"})


@pytest.mark.parametrize(
    ("name", "slip", "meant", "stress"),
    [("lb", "500 lb", "500 lbf", 111.2), ("mil", "400 mil", "400 thou", 9.84)],
)
def test_the_unit_that_the_refusal_suggests_gives_the_right_stress(tmp_path, name, slip, meant, stress):
    with pytest.raises(InputError, match=f"write {meant.split()[1]}"):
        run_case(INPUTS / f"{name}.toml", analytic_only=True)
    text = (INPUTS / f"{name}.toml").read_text().replace(slip, meant)
    (tmp_path / "case.toml").write_text(text.replace("plate.geo", (INPUTS / "plate.geo").as_posix()))
    table = run_case(tmp_path / "case.toml", fidelity="quick")
    assert table.fem[0] == pytest.approx(stress, rel=1e-3) and table.attrs["warnings"] == []


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("d2", r"lacks an operator. Write 0.785\*d\^2"),
        ("limits", "10.16 mm is out of range: it must be < 1 mm. Limits are in mm"),
    ],
)
def test_a_sure_mistake_is_refused(name, message):
    with pytest.raises(InputError, match=message):
        run_case(INPUTS / f"{name}.toml", analytic_only=True)


def test_half_of_an_angle_in_degrees_may_stand_in_a_sine():
    assert run_case(INPUTS / "half.toml", analytic_only=True).value[0] == pytest.approx(200 * 0.5 / 10)


def test_a_converted_parameter_is_shown_both_ways(desk):
    assert "T = 20 degC = 20 K" in desk.run(f"run {INPUTS / 'degC.toml'} --fidelity quick").stdout
    assert float(desk.table("results/errors.csv")[0]["fem"]) == pytest.approx(10)
    assert "given as 20 degC" in (desk.folder / "results/report.html").read_text(encoding="utf-8")
    assert "length = 10in = 254 mm" in desk.run("run beam.py --set length=10in --out beam").stdout


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("2 ton", "2000 lb"), ("5 kn", "write kN"), ("5 kt", "knot"), ("30 grad", "write deg"),
        ("9 mPa", "write MPa"), ("3 Mm", "write mm"), ("2 d", "day"), ("5 lb*in", "lbf"),
        ("3 oz", "ozf"), ("4 a", "year"),
    ],
)  # fmt: skip
def test_a_foreign_or_ambiguous_unit_is_refused_with_its_meanings(text, words):
    with pytest.raises(InputError, match=words):
        scope_of(value=text)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1 lbm", 0.45359237e-3), ("1 lb/in^3", 0.45359237e-3 / 25.4**3), ("100 gon", 90), ("1 day", 86400),
        ("1 short_ton", 0.90718474), ("1 short_ton_force", 8896.44323), ("1 avoirdupois_ounce", 28.349523e-6),
        ("1 millipascal", 1e-9), ("1 metric_horsepower", 735498.75), ("1 standard_gravity", 9806.65),
        ("250 mNm", 250), ("2 daNm", 2e4), ("2 MNm", 2e9), ("3 Ncm", 30), ("5 N-m", 5000), ("5 N⋅m", 5000),
        ("1 ft-lbf", 1355.817948), ("2 Nm/rad", 2000), ("2.1E+08 kg/(mm*s^2)", 210e3), ("12 µm/(m*K)", 12e-6),
        ("12 µm/(m·°C)", 12e-6), ("12 µm/m K", 12e-6), ("12 µm/m-°C", 12e-6), ("12 µm/m·K", 12e-6),
        ("12e-6 K⁻¹", 12e-6), ("12e-6 K-1", 12e-6), ("3000 min⁻¹", 50), ("2 cm⁴", 2e4), ("2 N*mm^(-2)", 2),
        ("7850 kg m-3", 7.85e-9), ("2 ‰", 0.002), ("9 delta_degF", 5), ("2.1×10⁵", 210e3), ("10⁻³", 1e-3),
        ("2.1×10⁵ MPa", 210e3), ("12·10^-6 /K", 12e-6), ("1/2 in", 12.7), ("1 1/2 in", 38.1),
        ({"value": "1/2", "unit": "in"}, 12.7),
    ],
)  # fmt: skip
def test_a_spelling_has_its_defined_value(text, value):
    assert scope_of(value=text).values["value"] == pytest.approx(value, rel=1e-7)


@pytest.mark.parametrize(
    "text",
    [
        "1 in", "2 ft", "3 µm", "3 um", "4 kN", "5 lbf", "5 kgf", "2 kip", "6 psi", "30 ksi", "7 bar",
        "8 N/mm²", "9 Nm", "9 lbf*in", "7850 kg/m^3", "7.85 g/cm3", "7.85e-9 t/mm^3", "3000 rpm", "50 Hz",
        "3000 1/min", "2 %", "5 arcmin", "0.1 rad", "20°", "20 °C", "68 degF", "12e-6/K", "12 ppm/K", "3 kW",
        "9.81 m/s^2", "2 daN", "2 J", "1 thou",
    ],
)  # fmt: skip
def test_the_units_of_machine_design_get_no_warning(text):
    assert scope_of(value=text).warnings == []


def test_a_doubtful_unit_on_the_command_line_is_refused_too():
    with pytest.raises(InputError, match="write deg"):
        run_case("stator-tooth", {"load_angle": "30 grad"}, analytic_only=True)


@pytest.mark.parametrize(
    "text", ["2 b h", "0.5 b*h", "3 h²", "2 pi*b", "4 b/h", "2b", "0.1 t*h^3", "2 b^2 h"]
)
def test_a_forgotten_operator_is_refused(text):
    with pytest.raises(InputError, match="lacks an operator"):
        scope_of(b=2, h=3, t=4, value=text)


@pytest.mark.parametrize(
    ("text", "value", "warns"),
    [("2 m", 2000, True), ("9.81 m/s^2", 9810, True), ("8e-9 t/mm^3", 8e-9, False), ("3 1/s", 3, False),
     ("5 s^-1", 5, True), ("1/t", 0.25, False), ("1 if s else t", 1, False)],
)  # fmt: skip
def test_a_unit_that_shares_a_parameters_name_keeps_its_meaning(text, value, warns):
    scope = scope_of(m="2 kg", s=3, t=4, value=text)
    assert scope.values["value"] == pytest.approx(value) and bool(scope.warnings) == warns


@pytest.mark.parametrize("module", [2, "2 mm"])
def test_a_multiple_of_the_module_is_not_read_as_metres(module):
    with pytest.raises(InputError, match=r"Write 1.25 meter, or 1.25\*m"):
        scope_of(m=module, dedendum="1.25 m")


PARAMETERS = {
    "F": "2 kN", "L": "1 m", "E": "210 GPa", "mass": "50 kg", "g": "9.81 m/s^2", "rho": "7850 kg/m^3",
    "n": "3000 rpm", "alpha": "60 deg", "beta": "30 deg", "half": "alpha/2", "k": 1.5, "to_rad": "pi/180",
    "share": "mass/4", "w": 314, "dT": "36 degF", "expansion": "12e-6/K",
}  # fmt: skip


@pytest.mark.parametrize(
    ("formula", "unit"),
    [
        ("mass*g", "N"), ("mass*9810", "N"), ("9.81*mass*1000", "N"), ("F/2/10", "MPa"),
        ("F*L^3/(3*E*k)", "mm"), ("rho*n^2*L", "N/mm^3"), ("rho*w^2*L", "N/mm^3"), ("rho*g", "N/mm^3"),
        ("sqrt(F/E)", "mm"), ("F*L", "N·mm"), ("L*radians(alpha)", "mm"), ("L*alpha*pi/180", "mm"),
        ("L*alpha/360", "mm"), ("F*beta/alpha", "N"), ("E*expansion*dT", "MPa"),
        ("max(F, 100) if L > 2 else -F", "N"), ("(F/E)^(1/2) + 3", "mm"), ("L^k", "mm"),
        ("sqrt(E/rho)/L", "Hz"), ("F*sin(alpha*to_rad)", "N"), ("F*cos(half/57.3)", "N"),
        ("F*tan(radians(half))", "N"),
    ],
)  # fmt: skip
def test_a_right_formula_gets_no_warning(formula, unit):
    scope = scope_of(**PARAMETERS)
    scope.number(formula, unit)
    assert scope.warnings == []


@pytest.mark.parametrize(
    ("formula", "unit", "words"),
    [
        ("mass*k", "N", "is a mass"), ("-2*share", "N", "is a mass"), ("mass*9.81", "N", "is a mass"),
        ("mass/L^2", "MPa", "is in t/mm^2"), ("F/L", "MPa", "is in N/mm, but it must be in MPa"),
        ("F + mass", "N", "one that is a mass"), ("rho*9.81", "N/mm^3", "gravity ="),
        ("rho*10*L", "MPa", "m/s^2"), ("rho*386.1", "N/mm^3", "m/s^2"), ("rho*9.81*k^2", "N", "m/s^2"),
        ("7.85e-9*9.81", "N/mm^3", "mm/s²"), ("7850*9.81", "N/mm^3", "N/m³"), ("50*g", "N", "50 kg"),
        ("F + mass*9.81", "N", "is a mass"), ("F*alpha/45", "N", "degrees(angle)"),
        ("20*alpha", "mm", "radians(angle)"), ("F*sin(pi*alpha/45)", "N", "radians(angle)"),
        ("F*1000", "N", "twice"), ("rho*(2*pi*n)^2*L", "N/mm^3", "again"), ("F*(n/3000)^2", "N", "its unit"),
        ("F if n > 3000 else 0", "N", "3000 rpm"), ("dT - 32", "K", "68 degF"), ("sin(L)", "", "in mm"),
        ("exp(F)", "", "in N"), ("pi*L*n", "mm/s", "again"),
        ("2 g", "mm/s^2", "operator"), ("2 gram", "mm/s^2", "standard_gravity"),
        ("L + alpha", "mm", "in deg"),
    ],
)  # fmt: skip
def test_a_formula_of_the_wrong_kind_is_refused(formula, unit, words):
    with pytest.raises(InputError, match=re.escape(words)):
        scope_of(**PARAMETERS).number(formula, unit)


@pytest.mark.parametrize("angle", ["60 deg", f"{math.pi / 3} rad", "3600 arcmin"])
@pytest.mark.parametrize(
    ("formula", "unit", "value"),
    [
        ("L*alpha", "mm", 1000 * math.pi / 3), ("L*alpha/2", "mm", 500 * math.pi / 3),
        ("L*radians(alpha)", "mm", 1000 * math.pi / 3), ("F*degrees(alpha)/45", "N", 2000 * 60 / 45),
        ("L*(tan(alpha) - alpha)", "mm", 1000 * (3**0.5 - math.pi / 3)), ("sin(pi/2 - alpha)", "", 0.5),
        ("sin(alpha*0.5)", "", 0.5), ("tan(alpha - atan(1/sqrt(3)))", "", 3**-0.5),
        ("alpha*180/pi", "deg", 60), ("2*arc", "mm", 2000 * math.pi / 3),
        ("L + arc", "mm", 1000 + 1000 * math.pi / 3), ("F*beta/alpha", "N", 1000),
        ("E/(2*(1 + k))*alpha", "MPa", 42e3 * math.pi / 3), ("F/(2*E*L^2) + alpha", "rad", math.pi / 3),
        ("atan2(2, 1) > alpha", "", 1), ("atan2(1, 1)*180/pi > alpha", "", 0), ("degrees(1) > alpha", "", 0),
        ("max(alpha, atan(1))", "rad", math.pi / 3), ("1 - alpha^2/2", "", 1 - math.pi**2 / 18),
    ],
)  # fmt: skip
def test_an_angle_counts_alike_in_every_unit(angle, formula, unit, value):
    scope = scope_of(**PARAMETERS | {"alpha": angle}, arc="L*alpha")
    assert scope.number(formula, unit) == pytest.approx(value)
    assert scope.values["arc"] == pytest.approx(1000 * math.pi / 3)  # a geometry gets this number


@pytest.mark.parametrize(
    ("formula", "unit", "value"),
    [("pi/6", "rad", 30), ("1/k", "rad", math.degrees(1 / 1.5)), ("45/k", "deg", 30),
     ("atan(k/k)", "deg", 45), ("2*F", "kN", 4000), ("n/2", "Hz", 25)],
)  # fmt: skip
def test_a_formula_may_be_given_a_unit(formula, unit, value):
    scope = scope_of(**PARAMETERS, value={"value": formula, "unit": unit})
    assert scope.values["value"] == pytest.approx(value)


def test_a_formula_of_bare_parameters_cannot_take_another_unit():
    with pytest.raises(InputError, match="may be in kN or in N"):
        scope_of(k=2, F={"value": "3*k", "unit": "kN"})


def test_an_angle_that_the_file_gives_in_radians_is_not_set_in_degrees():
    tables = {"alpha": ParameterTable(value="pi/9")}
    with pytest.raises(InputError, match=r"such as radians\(25\)"):
        Scope.of(tables, {"alpha": "25 deg"})
    assert Scope.of(tables, {"alpha": "radians(25)"}).values["alpha"] == pytest.approx(math.radians(25))


def test_a_condition_compares_angles_in_one_unit():
    scope = scope_of(alpha="30 deg")
    condition = scope.function(scope.place((), "atan2(y, x) < alpha").condition)
    assert condition(np.array([[2.0, 1.0], [1.0, 1.0]])).tolist() == [1, 0]


@pytest.mark.parametrize(
    ("hot", "cold"),
    [("120 degC", "20 degC"), ("393.15 K", "20 degC"), ("248 °F", "20 °C"), ("120 degC", "293.15 K"),
     ("248 degF", "68 degF"), ("707.67 degR", "68 degF")],
)  # fmt: skip
@pytest.mark.parametrize("rise", ["T1 - T0", "-T0 + T1", "copy - T0", "(T1 - T0)*(T1 > T0)"])
def test_temperatures_on_any_scales_give_their_difference(hot, cold, rise):
    assert scope_of(T1=hot, T0=cold, copy="T1").number(rise, "K") == pytest.approx(100)


@pytest.mark.parametrize("rise", ["small - T0", "(T1 + T2)/2 - T0", "max(T1, T0)", "(T0 + T1)/2 - T2"])
def test_temperatures_that_may_be_differences_are_refused(rise):
    with pytest.raises(InputError, match="one scale"):
        scope_of(T0="20 degC", T1="400 K", T2="420 K", small="77 K").number(rise, "K")


@pytest.mark.parametrize(
    ("angle", "degrees"),
    [("alpha/2", 30), ("90 - alpha", 30), ("-half", -30), ("alpha + beta", 90),
     ("degrees(0.5)", math.degrees(0.5)), ("abs(2*half)", 60), ("half*0.3", 9)],
)  # fmt: skip
def test_degrees_are_followed_into_a_sine(angle, degrees):
    scope = scope_of(**PARAMETERS, angle=angle, value="cos(angle)")
    assert scope.values["value"] == pytest.approx(math.cos(math.radians(degrees)))


@pytest.mark.parametrize(
    "angle", ["radians(alpha)/2", "alpha*pi/360", "half*0.0174533", "half*to_rad", "alpha/4*pi/90"]
)
def test_degrees_that_were_converted_are_radians(angle):
    scope = scope_of(**PARAMETERS, angle=angle, value="sin(angle)")
    assert scope.values["value"] == pytest.approx(0.5, rel=1e-5) and scope.warnings == []


@pytest.mark.parametrize(
    ("value", "unit", "number"),
    [
        ("20 degC", "K", 20), ("36 °F", "K", 20), ("２０ ℃", "K", 20), ("dT", "K", 20),
        ("12e-6/degC", "1/K", 12e-6), ("5e-6 1/degF", "1/K", 9e-6), ("12e-6/°C", "1/K", 12e-6),
        ("expansion", "1/K", 12e-6), ("rho", "t/mm³", 7.85e-9), ("alpha", "rad", math.pi / 3),
        ("alpha/2", "rad", math.pi / 6), ("90 deg", "rad", math.pi / 2), (0.5, "rad", 0.5),
        ("２＊Ｌ", "mm", 2000), ("１．５ ㎝", "mm", 15),
    ],
)  # fmt: skip
def test_a_value_comes_in_the_unit_that_is_asked_for(value, unit, number):
    assert scope_of(**PARAMETERS).number(value, unit) == pytest.approx(number)


@pytest.mark.parametrize("formula", ["y", "hypot(x, y) + z", "sin(0.5)", "pi", "x > 5", "E*y/L"])
def test_a_formula_of_positions_and_numbers_may_be_any_load(formula):
    scope = scope_of(**PARAMETERS)
    scope.distribution(formula, "MPa")
    assert scope.warnings == []


def test_a_speed_in_turns_inside_a_load_is_refused():
    scope = scope_of(**PARAMETERS, f="3000 1/min")
    scope.distribution("rho*(2*pi*f)^2*x", "N/mm^3")
    assert scope.warnings == []
    for formula in ("rho*f^2*x", "rho*pi*L^2*f^2/L"):
        with pytest.raises(InputError, match="counts turns"):
            scope.distribution(formula, "N/mm^3")


def test_a_refused_unit_says_how_it_was_read():
    with pytest.raises(InputError, match="write lbf"):
        scope_of().number("500 lb", "N")


def test_a_designs_temperature_is_not_converted_as_a_difference():
    assert parse_value("oil", "80 °C", "degC") == 80
    with pytest.raises(InputError, match="Write it in degC"):
        parse_value("oil", "176 degF", "degC")


@pytest.mark.parametrize(
    "value",
    [
        "3000 rpm",
        "50 Hz",
        "3000 1/min",
        "3000/min",
        "3000 r/min",
        "n",
        "f",
        "copy",
        "2*pi*f",
        "2*n/2",
        100 * math.pi,
    ],
)
def test_an_angular_speed_is_in_radians_a_second(value):
    scope = scope_of(n="3000 rpm", f="3000 1/min", copy="f")
    assert scope.angular_speed(value) == pytest.approx(100 * math.pi) and scope.warnings == []


def test_an_angular_speed_keeps_its_sign_and_converts_a_formula_in_turns():
    scope = scope_of(f="50 Hz", L="2 mm")
    assert scope.angular_speed("-f") == pytest.approx(-100 * math.pi)
    assert scope.angular_speed("2*f") == pytest.approx(200 * math.pi)
    with pytest.raises(InputError, match="'L' is in mm"):
        scope.angular_speed("L")


@pytest.mark.parametrize(
    "parameters",
    [
        {"n1": "6000 1/min", "i": 2, "n": "n1/i"},
        {"n1": "6000 rpm", "i": 2, "n": "n1/i"},
        {"f": "50 Hz", "n": "2*pi*f"},
        {"f": "50 Hz", "n": {"value": "2*pi*f", "unit": "1/s"}},
        {"f": "25 Hz", "w": "2*pi*f", "n": "2*w"},
    ],
)
def test_a_derived_speed_counts_what_its_source_does(parameters):
    scope = scope_of(**parameters)
    assert scope.angular_speed("n") == pytest.approx(100 * math.pi) and scope.warnings == []


@pytest.mark.parametrize(
    ("speed", "formula"), [("3000 rpm", "2*pi*n"), ("3000 rpm", "n*pi/30"), ("3000 1/min", "2*pi*n/60")]
)
def test_a_speed_that_is_converted_twice_is_refused(speed, formula):
    with pytest.raises(InputError, match="Do not convert it again"):
        scope_of(n=speed).angular_speed(formula)


@pytest.mark.parametrize("value", ["50 1/s", "50 s^-1", "n", "2*n"])
def test_a_spin_per_second_may_count_turns_or_radians(value):
    with pytest.raises(InputError, match=r"For radians, write rad/s\. For turns, write Hz"):
        scope_of(n="50 1/s").angular_speed(value)


@pytest.mark.parametrize(
    ("speed", "torque"), [("3000 rpm", "P/n"), ("50 Hz", "P/(2*pi*n)"), ("50 Hz", "P/2/pi/n")]
)
def test_a_torque_comes_from_a_power_and_a_speed(speed, torque):
    scope = scope_of(P="3 kW", n=speed, d="20 mm", T=torque)
    assert scope.number("16*T/(pi*d^3)", "MPa") == pytest.approx(
        16 * 3e6 / (100 * math.pi) / (math.pi * 8000)
    )
    with pytest.raises(InputError, match="Do not convert it again"):
        scope.number("9550*P/n", "N·mm")


@pytest.mark.parametrize("value", ["50 Hz", "3000 rpm", "n", 50, "n/(2*pi)"])
def test_a_frequency_may_be_a_speed(value):
    assert scope_of(n="3000 rpm").frequency(value) == pytest.approx(50)
