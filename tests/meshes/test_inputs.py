"""Small cases rebuilt from public bug reports. Each expected value is that of a bar or a tube, by hand."""

import csv
import random
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from analytic import InputError
from benchmarks import run_case
from benchmarks.case_file.starter import write_starter
from meshes import read_mesh
from meshes.measure import measure

INPUTS = Path(__file__).parent / "inputs"


def command(folder, line):
    """Run gearproof in this folder, and return the FEM values from errors.csv by case and quantity."""
    program = "from benchmarks.cli import main; main()"
    done = subprocess.run([sys.executable, "-c", program, *line.split()], cwd=folder, capture_output=True)
    assert done.returncode in (0, 1), done.stderr
    with (folder / "results" / "errors.csv").open(encoding="utf-8-sig") as table:
        return {(row["case"], row["quantity"]): float(row["fem"]) for row in csv.DictReader(table)}


def test_a_macro_drills_its_holes_at_every_level():
    """The strip with holes stretches more than a full strip, 10 mm high, and less than a strip of 6 mm."""
    (stretch,) = run_case(INPUTS / "scripts/macro/holes.toml", fidelity="quick").fem
    assert 1.1 * 100 * 40 / (1000 * 10) < stretch < 100 * 40 / (1000 * 6)


def test_tiny_point_sizes_are_refused_before_meshing():
    with pytest.raises(InputError, match="would have about"):
        run_case(INPUTS / "scripts/runaway/pts.toml")


def test_resume_sees_an_edit_of_an_included_script(tmp_path):
    folder = shutil.copytree(INPUTS / "scripts/resume", tmp_path / "case")
    line = "run quotes.toml --fidelity quick --resume"
    assert command(folder, line) == {("quotes", "stress"): pytest.approx(100 / 10)}
    (folder / "dims.geo").write_text("h = 20;\n")
    assert command(folder, line) == {("quotes", "stress"): pytest.approx(100 / 20)}


@pytest.mark.parametrize(
    ("name", "value", "warning"),
    [
        ("formats/bar_unv", 1000 * 40 / (200_000 * 100), ""),
        ("formats/bar_vtk", 1000 * 40 / (200_000 * 100), ""),
        ("prisms/disc", 10 * 20 / 200_000, ""),
        ("point-elements/bar", 1000 * 40 / (200_000 * 100), "left out: 1 DCOUP3D"),
        ("spare-nodes/bar", 1000 * 40 / (200_000 * 100), "'ROOT' lists 2 node(s) that no cell has"),
        ("same-name/bar", 10 * 40 / 200_000, "called 'TIP'. Its faces were taken"),
        ("quarter-point/cell", 1000 * 10 / (200_000 * 5), "quarter-point"),
        ("rounded/tube", -30 * 10, ""),
    ],
)
def test_harmless_oddities_give_the_right_value(name, value, warning):
    table = run_case(INPUTS / f"meshes/{name}.toml", fidelity="quick")
    assert table.fem.iloc[-1] == pytest.approx(value)
    others = [text for text in table.attrs["warnings"] if "single mesh" not in text]
    assert [warning in text for text in others] == ([True] if warning else [])


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("hanging/adaptive", r"1 hanging node\(s\), the first at \(25, 2.5\)"),
        ("decks/truss", r"trusses, shells or beams \(2 line2\)"),
        ("several/bar", 'holds 2 meshes: coarse, copy. Choose one, as with name = "coarse"'),
    ],
)
def test_what_cannot_be_solved_is_named(name, message):
    with pytest.raises(InputError, match=message):
        run_case(INPUTS / f"meshes/{name}.toml")


def edited(tmp_path, name, file, old, new):
    path = shutil.copytree(INPUTS / "meshes" / name, tmp_path / name) / file
    path.write_text(path.read_text().replace(old, new))
    return path


def test_doubled_nodes_are_named_and_not_merged(tmp_path):
    table = run_case(INPUTS / "meshes/seam/seam.toml")
    assert any("doubled, so the body is slit at (50, " in text for text in table.attrs["warnings"])
    assert table.fem[0] > 1.2 * 0.05
    merged = edited(tmp_path, "seam", "seam1.inp", "29, 5028", "29, 28")
    assert read_mesh(merged).notes == ("1 unused node(s) were left out",)


def test_name_chooses_a_mesh(tmp_path):
    case = edited(tmp_path, "several", "bar.toml", "[mesh]", '[mesh]\nname = "copy"')
    assert run_case(case).fem[0] == pytest.approx(0.002)
    (starter,) = write_starter(str(tmp_path / "new"), case.with_name("study.med"))
    assert 'name = "coarse"  # or "copy"' in starter.read_text()


def test_a_deck_s_kind_is_kept_and_checked(tmp_path):
    with pytest.raises(InputError, match=r'meant for axisymmetric.* Write kind = "axisymmetric"'):
        run_case(INPUTS / "meshes/kind/tube.toml")
    case = edited(tmp_path, "kind", "tube.toml", '"plane-stress"\nthickness = 1', '"axisymmetric"')
    table = run_case(case)
    assert table.fem[0] == pytest.approx(100 * 10 / 200_000 * (400 - 100) / (400 + 100), rel=1e-3)  # Lamé
    assert not any("meant for" in text for text in table.attrs["warnings"])
    deck = case.with_name("tube.inp")
    from_meshio = deck.with_name("from_meshio.inp")
    from_meshio.write_text(deck.read_text().replace("CAX4", "CAX4P"))
    assert read_mesh(from_meshio).model_kinds == ()
    for element, kind in (("CAX4", "axisymmetric"), ("CPE4", "plane-strain")):
        deck.write_text(deck.read_text().replace("CAX4", element))
        (starter,) = write_starter(str(tmp_path / kind), deck)
        assert f'kind = "{kind}"' in starter.read_text()
        assert run_case(starter).fem.iloc[-1] == pytest.approx(1000)  # the reaction to the starter's 1 kN


def test_decks_as_calculix_reads_them():
    shell = read_mesh(INPUTS / "meshes/decks/quad.inp")
    assert shell.points[shell.group("TIP").nodes, 0].tolist() == [20, 20, 20]
    assert measure(read_mesh(INPUTS / "meshes/decks/free_surface.inp"), "OUT") == pytest.approx(1000)
    bar = read_mesh(INPUTS / "meshes/decks/continued_keyword.inp")
    assert sorted(bar.points[bar.group("G").nodes, 0]) == [0, 5, 10, 15, 20]


STRIP = """SetFactory("OpenCASCADE");
Mesh.MeshSizeMax = 20;
{start}
Macro Strip
Rectangle(1) = {{0, 0, 0, 40, {height}}};
Return
Call Strip;
"""


def test_a_folder_of_cases_gives_the_same_in_any_order_or_alone(tmp_path):
    """Each script leaves something behind in gmsh: a unit, a macro, a variable or an option."""
    shutil.copytree(INPUTS / "scripts/unit-leak", tmp_path, dirs_exist_ok=True)
    strips = {
        "quads": STRIP.format(start="Mesh.RecombineAll = 1; H = 4;", height="2*H"),
        "default": STRIP.format(start="DefineConstant[H = 10];", height="H"),
    }
    case = (INPUTS / "scripts/macro/holes.toml").read_text()
    for name, script in strips.items():
        (tmp_path / f"{name}.geo").write_text(script)
        (tmp_path / f"{name}.toml").write_text(case.replace("holes.geo", f"{name}.geo"))
    cases = sorted(tmp_path.glob("*.toml"))
    tables = {}
    for seed in (0, 6):  # each script then runs once before and once after the case that it could spoil
        for case in random.Random(seed).sample(cases, len(cases)):
            table = run_case(case, fidelity="quick")
            assert table.equals(tables.setdefault(case, table))
    exact = [0.002, 0.002, 100 * 40 / (1000 * 10), 100 * 40 / (1000 * 8)]
    assert [tables[case].fem[0] for case in cases] == pytest.approx(exact)
    alone = command(tmp_path, "run b_second.toml --fidelity quick")
    assert alone["b_second", "u"] == pytest.approx(tables[tmp_path / "b_second.toml"].fem[0], rel=1e-12)
