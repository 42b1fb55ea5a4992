"""The keys for torque, sectors, heat, frequencies, named formulas and paths, as a case file writes them."""

import re

import numpy as np
import pytest

from analytic import InputError
from benchmarks import run_case
from benchmarks.case_file import load_case_file
from benchmarks.results.format import Options
from benchmarks.study.evaluation import evaluate

GEO = """SetFactory("OpenCASCADE");
Point(1) = {10, 0, 0}; Point(2) = {20, 0, 0}; Line(1) = {1, 2}; Extrude{{0, 0, 1}, {0, 0, 0}, Pi/2}{Curve{1};}
Physical Surface("disc") = {1}; Physical Curve("first") = {1}; Physical Curve("second") = {4};
Physical Curve("bore") = {2}; Physical Curve("rim") = {3};
"""
CASE = """
[parameters]
r = 10
theta = "0.01 deg"
[mesh]
file = "disc.geo"
size = 3
[model]
kind = "plane-stress"
thickness = 2
[[material]]
youngs_modulus = 2.6e5
poisson = 0.3
density = "8 g/cm^3"
[[support]]
on = "bore"
fix = ["r", "theta"]
[[support]]
on = "first"
repeats = "second"
[[load]]
on = "rim"
moment = "1 N*m"
[[quantity]]
name = "twist"
field = "rotation_z"
mean = "rim"
reference = "4e3/(4*pi*1e5*2) * (1/r^2 - 1/20^2)"
"""
READING = CASE[CASE.index('field = "rotation_z"') :]
SHEAR = "4e3/(2*pi*2*(x^2 + y^2))"


@pytest.fixture
def case(tmp_path):
    def write(*changes):
        text = CASE
        for old, new in zip(changes[::2], changes[1::2], strict=True):
            assert old in text
            text = text.replace(old, new)
        (tmp_path / "disc.geo").write_text(GEO)
        (tmp_path / "disc.toml").write_text(text)
        return tmp_path / "disc.toml"

    return write


def test_a_sector_twists_under_its_share_of_the_torque(case):
    row = run_case(case(), fidelity="quick").iloc[0]
    assert (row.unit, row.verdict) == ("rad", "agrees") and abs(row.error) < 1e-4


@pytest.mark.parametrize(
    "written", ['"0.01 deg"', '"theta"', '"2*theta/2"', '"radians(theta)"', "1.7453293e-4"]
)
def test_a_rotations_reference_in_degrees_is_converted(case, written):
    table = run_case(
        case(READING, f'field = "rotation_z"\nmean = "rim"\nreference = {written}'), analytic_only=True
    )
    assert table.value[0] == pytest.approx(np.radians(0.01))


@pytest.mark.parametrize("speed", ['"3000 rpm"', '"50 Hz"', '"3000 1/min"', '"100*pi"'])
def test_a_spin_counts_turns_or_radians(case, speed):
    spun = case('on = "rim"\nmoment = "1 N*m"', f"spin = {speed}")
    design = (loaded := load_case_file(spun)).design_for({})
    assert loaded.problem(design).loads[0].angular_speed == pytest.approx(100 * np.pi)


def test_each_named_formula_has_a_row_and_its_own_expectation(case):
    named = 'reference = { exact = "3e-3/(80*pi)", rough = 1.25e-5 }\n'
    named += 'expect = { rough = "differs" }\nreason = "rounded"'
    table = run_case(case(READING, f'field = "rotation_z"\nmean = "rim"\n{named}'), fidelity="quick")
    assert list(table.model) == ["exact", "rough"] and list(table.tolerance) == [0.01, 0.01]
    assert list(table.verdict) == list(table.expected) == ["agrees", "differs"]


@pytest.mark.parametrize(
    ("path", "length"), [("[[6, 8], [12, 16]]", 10), ('"second"', 10), ('["rim", "first"]', 41.416)]
)
def test_a_formula_along_a_path_is_judged_where_it_differs_most(case, path, length):
    # The second formula is off by a bump of 0.5 MPa at the radius 15.
    formulas = f'{{ exact = "{SHEAR}", bumped = "{SHEAR} + 0.5*exp(-(hypot(x, y) - 15)^2)" }}'
    loaded = load_case_file(
        case(READING, f'field = "srt"\nalong = {path}\nreference = {formulas}', "size = 3", "size = 1")
    )
    result = evaluate(loaded, {}, Options("quick")).result
    exact, bumped = result.rows
    largest = 10 / np.pi
    assert abs(exact.error) < 0.005 and exact.scale == pytest.approx(largest, rel=0.005)
    assert (bumped.fem, bumped.error) == pytest.approx((largest / 1.5**2, 0.5 / largest), rel=0.01)
    (curve,) = result.curves
    assert [series.label for series in curve.series] == ["FEM", "exact", "bumped"]
    assert curve.series[0].x[-1] == pytest.approx(length, rel=1e-4)
    assert run_case(loaded, analytic_only=True).value.isna().all()


FREQUENCY = READING, 'field = "frequency"\nmode = 1'
SECTOR = '[[support]]\non = "first"\nrepeats = "second"\n'


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            ('density = "8 g/cm^3"', "", 'moment = "1 N*m"', "spin = 5"),
            "[[load]] 1, spin: it needs the material's density",
        ),
        (('density = "8 g/cm^3"', "", *FREQUENCY, SECTOR, ""), "frequency: it needs the material's density"),
        (
            ('on = "rim"\nmoment = "1 N*m"', "temperature = 5"),
            "temperature: it needs the material's expansion",
        ),
        (
            ('repeats = "second"', 'repeats = "rim"'),
            "[[support]] 2, repeats: 'first' and 'rim' are not rotated copies",
        ),
        (FREQUENCY, "most would be missed. Model the whole ring"),
        ((READING, 'field = "frequency"\nmode = 1.5'), "mode: it is a whole number"),
        (('moment = "1 N*m"', "bearing = [1, 0]"), "[[load]] 1, bearing: the place is no bore"),
        (
            (SECTOR, "", 'on = "rim"\n', 'where = "x == 20"\n'),
            "[[load]] 1, moment: a single point has no arm",
        ),
        (('"1 N*m"', "[0, 0, 1]"), "in a plane model it is one number"),
        ((READING, 'field = "srr"\nalong = [[10, 0], [0, 10]]'), "along: the path leaves the body"),
        ((READING, 'field = "srr"\nalong = [10, 0.5]'), "along: must be two points"),
        (("thickness = 2", 'thickness = 2\naxis = "w"'), "[model], axis: unknown axis 'w'"),
        (
            ("thickness = 2", "thickness = 2\naxis = { direction = [0, 0, 0] }"),
            "[model], axis: its direction is zero",
        ),
        (('mean = "rim"', 'mean = "rim"\nexpect = { iso = "differs" }'), "unknown formula 'iso'"),
        (('"rotation_z"', '"rotation_x"'), "unknown field 'rotation_x' in a model that is plane-stress"),
    ],
)
def test_bad_input_names_the_key_and_the_fix(case, changes, message):
    with pytest.raises(InputError, match=f"disc.toml: .*{re.escape(message)}"):
        run_case(case(*changes), fidelity="quick")
