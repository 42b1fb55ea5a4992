"""Whole case files with units that are easily misread. Each gives its closed form, or is refused."""

import math
import shutil
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest

from analytic import InputError
from benchmarks import run_case
from benchmarks.case_file import load_case_file
from benchmarks.designs.designs import grid
from benchmarks.designs.table import read_table
from benchmarks.results.format import Options
from benchmarks.study.evaluation import evaluate

INPUTS = Path(__file__).parent / "inputs/unit-slips"
WEIGHT = 7.85e-9 * 9810 * 1000 * 20 * 10  # N, of the steel cantilever


@pytest.fixture
def edited(tmp_path):
    def edit(name, *replacements):
        path = Path(shutil.copytree(INPUTS / name, tmp_path / name)) / "case.toml"
        text = path.read_text(encoding="utf-8")
        for old, new in replacements:
            assert old in text
            text = text.replace(old, new)
        path.write_text(text, encoding="utf-8")
        return path

    return edit


def fem_value(path, settings=None):
    return run_case(path, settings, fidelity="quick").fem[0]


@pytest.mark.parametrize(
    ("name", "value", "within"),
    [
        ("superscript-power", 900 * 60 / (2.1e5 * 12), 1e-6),
        ("radians-times-length", 10, 1e-6),
        ("torque-prefix", 0.0046875, 1e-6),
        ("bracket-units", -126, 1e-6),
        ("temperature-scales", 0.096, 1e-6),
    ],
)
def test_a_right_unit_gives_the_right_value(name, value, within):
    assert fem_value(INPUTS / name / "case.toml") == pytest.approx(value, rel=within)


@pytest.mark.parametrize(
    ("name", "words", "slip", "meant", "value"),
    [
        ("gravity-in-metres", '"9.81 m/s^2"', "g = 9.81\n", 'g = "9.81 m/s^2"\n', WEIGHT),
        ("mass-as-force", "write lbf", '"500 lb"', '"500 lbf"', 11.1206),
        ("odd-unit", "write MPa", '"50 mPa"', '"50 MPa"', -50),
        ("speed-in-formula", "in rpm", '"3000 1/min"', '"3000 rpm"', 15.495),
        ("impossible-material", '"7850 kg/m^3"', "rho = 7850", 'rho = "7850 kg/m^3"', 81.54),
        ("modulus-in-pa", '"2.1e+11 Pa"', "E = 210000000000.0", 'E = "2.1e+11 Pa"', 1000 * 80 / 8 / 210e3),
    ],
)
def test_a_slip_is_refused_with_the_line_that_gives_the_value(edited, name, words, slip, meant, value):
    with pytest.raises(InputError) as refusal:
        load_case_file(INPUTS / name / "case.toml")
    assert words in str(refusal.value)
    assert fem_value(edited(name, (slip, meant))) == pytest.approx(value, rel=2e-3)


def test_a_value_that_no_solid_has_is_accepted_with_its_unit(edited):
    case = load_case_file(edited("modulus-in-pa", ("E = 210000000000.0", 'E = "2e9 MPa"')))
    assert case.problem(case.design_for({})).materials[0].youngs_modulus == 2e9


def with_gravity(edited, vector):
    return edited(
        "gravity-in-metres",
        ("g = 9.81\n", 'g = "9.81 m/s^2"\n'),
        ("poisson = 0", 'poisson = 0\ndensity = "rho"'),
        ('body_force = [0, "-rho*g"]', f"gravity = {vector}"),
    )


@pytest.mark.parametrize("vector", ['[0, "-g"]', "[0, -9810]", '[0, "-32.185 ft/s²"]'])
def test_the_supports_carry_the_weight(edited, vector):
    assert fem_value(with_gravity(edited, vector)) == pytest.approx(WEIGHT, rel=1e-5)


@pytest.mark.parametrize(
    ("vector", "words"),
    [("[0, -9.81]", '"9.81 m/s\\^2"'), ("[0, -386]", "has no unit"), ('[0, "-1 kg"]', "does not convert")],
)
def test_gravity_in_another_unit_is_refused(edited, vector, words):
    with pytest.raises(InputError, match=words):
        load_case_file(with_gravity(edited, vector))


def test_the_picture_names_gravity(edited, desk):
    assert desk.run(f"run {with_gravity(edited, [0, -9810])} --fidelity quick").returncode == 0
    assert "gravity (0, -9810)" in (desk.folder / "results/results.json").read_text(encoding="utf-8")


@pytest.mark.skipif(not shutil.which("ccx"), reason="CalculiX's ccx is not installed")
def test_calculix_finds_the_same_stretch_under_gravity(tmp_path):
    (tmp_path / "bar.geo").write_text('SetFactory("OpenCASCADE"); Box(1) = {0, 0, 0, 10, 10, 20};')
    (tmp_path / "bar.toml").write_text(
        'mesh.file = "bar.geo"\nmaterial = { youngs_modulus = 2e5, poisson = 0, density = 8e-9 }\n'
        'support = { where = "z == 20", fix = ["x", "y", "z"] }\nload = { gravity = [0, 0, -9810] }\n'
        'quantity = { name = "stretch", field = "uz", mean = "z == 0" }\n'
    )
    case = load_case_file(tmp_path / "bar.toml")
    rows = evaluate(case, {}, Options("quick", cross_check="calculix")).result.rows
    assert [row.value for row in rows if row.model] == pytest.approx([-8e-9 * 9810 * 20**2 / 4e5], rel=1e-4)


def test_a_bare_setting_asks_for_the_unit_of_the_file(tmp_path):
    path = INPUTS / "set-drops-unit/case.toml"
    case, table = load_case_file(path), tmp_path / "designs.csv"
    table.write_text("F\n8\n")
    for attempt in (
        lambda: case.design_for({"F": "8"}),
        lambda: case.design_for({"F": "2*4"}),
        lambda: grid({"F": "8:10:3"}, case.parameters),
        lambda: read_table(table, case.parameters),
    ):
        with pytest.raises(InputError, match="Write '8 kN', or '8 N'"):
            attempt()
    assert fem_value(path, {"F": "8 kN"}) == pytest.approx(80)
    designs = grid({"F": "0:8kN:3"}, case.parameters)
    assert [case.design_for(designs.settings(index)).F for index in range(3)] == [0, 4000, 8000]


@pytest.mark.parametrize(
    ("values", "rise"), [("50,60", 70), ("122degF,140degF", 70), ("323.15K,333.15K", 70)]
)
def test_a_varied_temperature_keeps_its_scale(values, rise):
    case = load_case_file(INPUTS / "temperature-scales/case.toml")
    design = case.design_for(grid({"T0": values}, case.parameters).settings(0))
    assert case.problem(design).loads[0].rise == pytest.approx(rise)


def test_a_workbook_shows_percentages():
    case = load_case_file(INPUTS / "xlsx-percent/case.toml")
    designs = read_table(INPUTS / "xlsx-percent/designs.xlsx", case.parameters)
    assert fem_value(case.path, designs.settings(0)) == pytest.approx(400)


@pytest.mark.parametrize(
    ("heading", "stored", "shown_as"),
    [("strain [%]", 0.01234, "0.0%"), ("strain", 0.01234, "0.00 %"), ("strain [%]", 1.234, '0.0" %"'),
     ("strain [%]", 1.234, "0.0\\%"), ("strain [%]", 1.234, "General")],
)  # fmt: skip
def test_a_cell_means_what_it_shows(tmp_path, heading, stored, shown_as):
    book = openpyxl.Workbook()
    book.active["B3"], book.active["B4"] = heading, stored
    book.active["B4"].number_format = shown_as
    book.save(tmp_path / "designs.xlsx")
    parameters = load_case_file(INPUTS / "xlsx-percent/case.toml").parameters
    assert math.isclose(read_table(tmp_path / "designs.xlsx", parameters).settings(0)["strain"], 0.01234)


def test_a_file_without_units_does_not_load_pint(edited):
    path = edited(
        "modulus-in-pa",
        ("E = 210000000000.0", 'E = 210e3\nturned = "degrees(atan(1/2)) + 1"\nk = "sin(radians(30))"'),
        ('where = "x == 80"', 'where = "x == 80 and degrees(atan2(y, x)) < turned"'),
    )
    script = f"import sys, benchmarks.case_file as c; c.load_case_file({str(path)!r}); print(*sys.modules)"
    modules = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    ).stdout
    assert "fem.problem" in modules.split() and "pint" not in modules.split()
