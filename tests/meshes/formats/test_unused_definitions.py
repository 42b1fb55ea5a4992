"""A case uses the unit that its mesh file states, and is refused if the file's ties or masses matter."""

import shutil
from pathlib import Path

import pytest

from analytic import InputError
from benchmarks import run_case
from benchmarks.case_file.starter import write_starter

INPUTS = Path(__file__).parents[1] / "inputs" / "formats"
FREQUENCY = 'field = "frequency"\nmode = 1'


def edited(tmp_path, name, old, new):
    path = shutil.copytree(INPUTS / name, tmp_path / name, dirs_exist_ok=True) / "case.toml"
    path.write_text(path.read_text().replace(old, new))
    return path


@pytest.mark.parametrize("line", ["", 'unit = "m"'])
def test_a_bar_in_metres_is_scaled_once(tmp_path, line):
    case = edited(tmp_path, "file-states-unit", "[mesh]", f"[mesh]\n{line}")
    assert run_case(case, fidelity="quick").fem[0] == pytest.approx(-100 * 10 * 2)


def test_a_unit_that_contradicts_the_file_is_refused(tmp_path):
    with pytest.raises(InputError, match="its unit is m, but the unit is given as mm"):
        run_case(edited(tmp_path, "file-states-unit", "[mesh]", '[mesh]\nunit = "mm"'))


def test_a_starter_runs_on_a_file_in_metres(tmp_path):
    (starter,) = write_starter(str(tmp_path / "new"), INPUTS / "file-states-unit/part.unv")
    assert run_case(starter, fidelity="quick").fem.iloc[-1] == pytest.approx(1000)  # the reaction to its 1 kN


def test_a_tie_is_refused():
    with pytest.raises(InputError, match="TIE, which joins 'BOTB' and 'TOPA'"):
        run_case(INPUTS / "deck-constraints/case.toml")


def test_a_mass_is_refused_for_a_frequency_and_not_for_a_force(tmp_path):
    with pytest.raises(InputError, match="MASS, which adds mass"):
        run_case(INPUTS / "deck-masses/case.toml")
    pulled = 'field = "ux"\nmean = "x == 100"\n[[load]]\nwhere = "x == 100"\nforce = [400, 0]\n#'
    case = edited(tmp_path, "deck-masses", FREQUENCY + "\n", pulled)
    assert run_case(case, fidelity="quick").fem[0] == pytest.approx(400 * 100 / (200_000 * 20))
