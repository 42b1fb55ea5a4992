"""Case files as people save them, and as they get them wrong."""

import re
import sys
from pathlib import Path

import pytest

from analytic import InputError
from benchmarks import run_case
from benchmarks.case_file import case_files_in, load_case_file
from benchmarks.cli import main

GEO = """SetFactory("OpenCASCADE"); Rectangle(1) = {0, 0, 0, L, 2};
Physical Surface("bar") = {1}; Physical Curve("côté") = {4}; Physical Curve("tip", 12) = {2};
"""
CASE = """name = "tôle"
[parameters]
L = 8
P = "1 kN"
A = "2*t"
t = 0.5
[mesh]
file = "my parts/bar.geo"
size = 2
[model]
kind = "plane-stress"
thickness = "t"
[[material]]
youngs_modulus = "200 GPa"
poisson = 0.0
[[support]]
on = "côté"
fix = ["x", "y"]
[[load]]
on = "tip"
force = ["P", 0]
[[quantity]]
name = "stretch"
field = "ux"
mean = "tip"
reference = "P*L/(2*10**5*A)"
"""


@pytest.fixture
def case(tmp_path):
    (tmp_path / "my parts").mkdir()
    (tmp_path / "my parts" / "bar.geo").write_text(GEO, "utf-8")

    def write(old="", new="", encoding="utf-8"):
        assert old in CASE
        (tmp_path / "my case.toml").write_bytes(CASE.replace(old, new).encode(encoding))
        return tmp_path / "my case.toml"

    return write


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def call(*arguments):
        monkeypatch.setattr(sys, "argv", ["gearproof", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, "".join(capsys.readouterr())

    return call


@pytest.mark.parametrize(
    "change",
    [
        *(("\n", "\r\n", encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "cp1252")),
        ("my parts/bar.geo", "my parts\\bar.geo"),
        ("my parts/bar.geo", ".\\\\My Parts\\\\BAR.GEO"),
        ("2*10**5", "2 × 10^5"),
        ("côté", "CO\u0302TE\u0301"),
        ('on = "tip"', "on = 12"),
        ('on = "côté"', 'where = "x == 0"'),
        ('"1 kN"', '"1\u00a0kN"'),
        ("L = 8", "L\u00a0=\u202f8"),
        ("P*L/", "P\u00a0*\u2009L/"),
        ("[[material]]", "[material]"),
        ("t = 0.5", 't = "1/lambda"\nlambda = 2'),
        ("L = 8", 'L = { value = 0.8, unit = "cm" }'),
    ],
)
def test_a_file_as_people_save_it(case, change):
    row = run_case(case(*change), fidelity="quick").iloc[0]
    assert (row.case, row.verdict) == ("tôle", "agrees")
    assert (row.value, row.fem) == pytest.approx((0.04, 0.04))


def test_a_guessed_code_page_is_said(case):
    assert "read as cp1252" in run_case(case(encoding="cp1252"), fidelity="quick").attrs["warnings"][0]


def test_a_file_in_two_encodings_is_not_garbled_silently(case):
    path = case()
    path.write_bytes(path.read_bytes() + b"# 20 \xb0C\n")
    assert "save the file as UTF-8" in load_case_file(path).file.warnings[0]
    path = case("L = 8", 'L = "8000 µm"')
    path.write_bytes(path.read_bytes() + b"# 20 \xb0C\n")
    with pytest.raises(InputError, match=r"(?s)\[parameters\], L: .*save the file as UTF-8"):
        load_case_file(path)


@pytest.mark.parametrize("value", ["10⁵", "1²", "1½", "①"])
def test_a_superscript_does_not_become_a_digit(case, value):
    """Unicode's NFKC form of 10⁵ is 105."""
    with pytest.raises(InputError, match="not valid TOML"):
        load_case_file(case("L = 8", f"L = {value}"))


def test_settings_reach_formulas_and_the_geometry(case):
    row = run_case(case(), {"L": "1.6 cm", "t": 2, "P": "500 N"}, fidelity="quick").iloc[0]
    assert (row.value, row.fem) == pytest.approx((0.01, 0.01))
    with pytest.raises(InputError, match="cannot be in N"):
        run_case(case(), {"L": "2 kN"})


@pytest.mark.parametrize(
    ("formula", "value"),
    [("-2^2", -4), ("2^3^2", 512), ("L² + 1", 65), ("max(1, L, 3) if L > 2 and t < 1 else 0", 8),
     ("sin(radians(30))", 0.5), ("2 in", 50.8), ("1/t", 2), ("−1e1", -10),
     ("2.1×10⁵", 2.1e5), ("10⁻³", 1e-3), ("10²²", 1e22)],
)  # fmt: skip
def test_formulas(case, formula, value):
    table = run_case(case("P*L/(2*10**5*A)", formula), analytic_only=True)
    assert table.value[0] == pytest.approx(value)


@pytest.mark.parametrize(
    "formula",
    ["__import__('os').getcwd()", "L.real", "(lambda: 1)()", "[1][0]", "open('f', 'w')", "'a'*9", "9**9**9",
     "9^9^9^9", "1/0", "sqrt(-1)", "1 << 99", "sqrt(1, L)", "-" * 500 + "1", "(" * 500,
     "1" * 400, "1; 2", "", "2₁"],
)  # fmt: skip
def test_a_formula_runs_no_code_and_stays_finite(case, formula):
    with pytest.raises(InputError, match=r"my case.toml: \[\[quantity\]\] 'stretch', reference: "):
        load_case_file(case("P*L/(2*10**5*A)", formula))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("poisson", "poison", "[[material]] 1: unknown key 'poison'. Did you mean 'poisson'?"),
        ("[[load]]", "[[loads]]", "unknown key 'loads'. Did you mean 'load'?"),
        ("poisson = 0.0\n", "", "[[material]] 1: the key 'poisson' is missing"),
        ("poisson = 0.0", "poisson = 0,3", "decimal mark"),
        ("poisson = 0.0", "poisson = 0.5", "[[material]] 1: poisson must lie above -1 and below 0.5"),
        ("poisson = 0.0", "poisson = nan", "poisson: 'nan' gives nan"),
        ('"1 kN"', "“1 kN”", "straight quotes"),
        ('"1 kN"', '"1,5 kN"', "decimal mark"),
        ('"1 kN"', '"1 MPa"', "force: 'P' is in MPa, but this value is in N"),
        ("200 GPa", "200 mm", "'mm' does not convert to MPa"),
        ('"2*t"', '"2 t"', "Write 2*t"),
        ("t = 0.5", 't = "A/2"', "circular"),
        ("t = 0.5", 't = "sin(a)"\na = "30 mm"', "is in mm, but it must be in rad"),
        ("P*L/", "P*l/", "unknown parameter 'l'. Did you mean 'L'?"),
        (
            'on = "tip"',
            'on = "tpi"',
            "[[load]] 1, force: unknown group 'tpi'. Did you mean 'tip'? Choose from:",
        ),
        ('on = "tip"', 'where = "x == 9"', "selects nothing. The mesh has x from 0 to 8"),
        ('on = "tip"', 'where = "x = 8"', "Compare with =="),
        ('["P", 0]', '["P", 0, 0]', "a 2-D model takes 2 components"),
        ('["P", 0]', '["P*y", 0]', "may vary with position"),
        ('["P", 0]', '["P", 0]\npressure = 1', "both 'force' and 'pressure'"),
        ('["x", "y"]', '["x"]', "rigid body: translation along y"),
        ('mean = "tip"', "at = [9, 1]", "'stretch', at: the point (9, 1) lies outside the body"),
        ('mean = "tip"', 'total = "tip"', "ux takes at, mean, max, min or along"),
        ('mean = "tip"', 'mean = "tip"\nload_case = "wind"', "unknown load case 'wind'"),
        ('mean = "tip"', 'mean = "tip"\ntolerance = 2', "write 0.02"),
        ('"ux"', '"uz"', "unknown field 'uz'"),
        ("poisson = 0.0", 'poisson = 0.0\nwhere = "x < 4"', "cells have no material"),
        ("poisson = 0.0", 'poisson = 0.0\non = "tip"', "groups of faces are: bar"),
        ('"plane-stress"', '"axisymmetric"', "thickness: only a plane model has a thickness"),
        ("bar.geo", "rod.geo", "'my parts/rod.geo' does not exist"),
        ("size = 2", "size = 1e-5", "past the limit of 1,500,000"),
        ("size = 2", "size = 2\nmax_unknowns = 100", "past the limit of 100"),
    ],
)
def test_bad_input_names_the_file_the_key_and_the_fix(case, old, new, message):
    with pytest.raises(InputError, match=f"(?s)my case.toml: .*{re.escape(message)}"):
        run_case(case(old, new), fidelity="quick")


def test_the_case_lists_every_file_that_it_depends_on(case, tmp_path):
    (tmp_path / "my parts" / "shape.geo").write_text(GEO, "utf-8")
    (tmp_path / "my parts" / "bar.geo").write_text('Include "shape.geo";')
    assert [Path(file).name for file in load_case_file(case()).files] == ["bar.geo", "shape.geo"]


def test_a_folder_holds_cases_beside_other_files(case, tmp_path):
    (tmp_path / "pyproject.toml").write_text('[project]\nname = "mine"\n')
    (tmp_path / "fem.py").write_text("raise SystemExit\n")
    (tmp_path / "broken.py").write_text("from benchmarks import Case\ncase = Case(nome=1)\n")
    own = case()
    assert case_files_in(tmp_path) == [tmp_path / "broken.py", own]
    with pytest.raises(InputError, match=r"broken.py: line 2: Case: unknown argument 'nome'"):
        load_case_file(tmp_path / "broken.py")


def test_a_new_case_runs_as_written_and_overwrites_nothing(command):
    assert command("new", "my beam")[0] == 0
    table = run_case("my beam.toml", fidelity="quick")
    assert list(table.error) == pytest.approx([0, 0], abs=0.01)
    status, text = command("new", "my beam")
    assert status == 2 and "exists already" in text


@pytest.mark.parametrize("groups", ["", 'Physical Surface("disc") = {1};'])
def test_a_new_case_on_any_part_is_in_equilibrium(command, tmp_path, groups):
    (tmp_path / "disc.geo").write_text('SetFactory("OpenCASCADE"); Disk(1) = {0, 0, 0, 5, 3};' + groups)
    assert command("new", "cases/disc", "--mesh", "disc.geo")[0] == 0
    assert run_case("cases/disc.toml", fidelity="quick").fem[1] == pytest.approx(1000)


def test_the_mesh_command_shows_cells_and_groups(command, case):
    for arguments in ([case()], ["my parts/bar.geo", "--set", "L=8", "--size", "2"]):
        status, text = command("mesh", *arguments)
        assert status == 0 and re.search(r"area +16\n", text)
        assert re.search(r"tip +12 +1 line3 +length 2 +8, 1", text)
    status, text = command("mesh", "my parts/bar.geo")
    assert status == 2 and "Unknown variable 'L'" in text


@pytest.mark.parametrize("length", ["5 in", "127 mm", "5"])
def test_mesh_converts_a_length_for_a_script_that_states_its_unit(command, tmp_path, length):
    (tmp_path / "strip.geo").write_text(
        'SetFactory("OpenCASCADE"); Mesh.ScalingFactor = 25.4; Rectangle(1) = {0, 0, 0, L, 1};'
    )
    status, text = command("mesh", str(tmp_path / "strip.geo"), "--set", f"L={length}")
    assert status == 0 and "x 0 to 127, y 0 to 25.4 (mm)" in text


def test_the_five_minute_guide_reaches_its_verdict(tmp_path):
    guide = (Path(__file__).parents[3] / "docs" / "own-cases.md").read_text("utf-8")
    for name, language in (("strap.geo", "c"), ("strap.toml", "toml")):
        (tmp_path / name).write_text(re.search(f"```{language}\n(.*?)```", guide, re.S)[1], "utf-8")
    row = run_case(tmp_path / "strap.toml").iloc[0]
    assert row.verdict == "agrees" and f"{row.value:.5g}  {row.fem:.3g}" in guide
