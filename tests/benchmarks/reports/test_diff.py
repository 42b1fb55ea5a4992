"""gearproof diff, and writing and reading results.json, including the files of earlier versions."""

import json
import math
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from analytic import InputError
from benchmarks.reports.common.diff import compare_runs
from benchmarks.reports.files import write_reports
from benchmarks.results.format import CaseResult, Options, Row, Run
from benchmarks.results.loading import load_run
from benchmarks.results.storage import file_stem, save_run

# Earlier versions wrote these files: run-with-picture.json is from commit e0be251, and the others are older.
# Never write them again, because every later version must open them as they are.
FORMAT_1 = Path(__file__).parent / "format-1"
ROW = Row("tip", "mm", "paper", value=1.0, fem=2.0, fem_uncertainty=0.01, scale=2.0)

REMARK = {"kind": "warning", "text": "Too thin."}


def run_of(*rows, fidelity="standard"):
    case = CaseResult("beam", rows=list(rows))
    return Run(created="", versions={}, options=Options(fidelity), seconds=0, cases=[case])


@pytest.mark.parametrize("name", ["run.json", "sweep.json", "run-with-picture.json"])
def test_format_1_still_opens(name, tmp_path):
    run = load_run(FORMAT_1 / name)
    rows = run.sweep.rows(1) if run.sweep else run.cases[0].rows
    reference = next(row for row in rows if row.role == "reference")
    assert (reference.quantity, reference.verdict) == ("stretch", "agrees")
    assert reference.fem == pytest.approx(10 * 4 / 1000)
    assert "report.html" in write_reports(run, tmp_path)
    save_run(run, tmp_path)
    found = compare_runs(run, load_run(tmp_path))
    assert found.compared > 0 and found.exit_status == 0
    assert_contains(*(json.loads(path.read_bytes()) for path in (tmp_path / "results.json", FORMAT_1 / name)))


def assert_contains(new, old):
    """Everything in the JSON `old` is in the JSON `new`, which may have further keys."""
    if isinstance(old, dict):
        for key in old:
            assert_contains(new[key], old[key])
    elif isinstance(old, list):
        for pair in zip(new, old, strict=True):
            assert_contains(*pair)
    else:
        assert new == old


def test_the_models_of_an_earlier_version_get_their_roles(tmp_path):
    content = json.loads((FORMAT_1 / "run-with-picture.json").read_bytes())
    rows = content["cases"][0]["rows"]
    content["options"]["cross_check"] = "calculix"
    rows += [rows[0] | {"model": "calculix"}, rows[0] | {"model": "published-by-me", "role": "formula"}]
    (tmp_path / "results.json").write_text(json.dumps(content))
    assert {row.model: row.role for row in load_run(tmp_path).cases[0].rows} == {
        "paper": "paper",
        "refined": "refined",
        "published-fem": "published",
        "reference": "reference",
        "textbook": "formula",
        "calculix": "solver",
        "published-by-me": "formula",
        None: "",
    }


def test_every_number_is_saved_exactly_and_as_strict_json(tmp_path):
    numbers = [math.nan, math.inf, -math.inf, -0.0, 5e-324, 0.1 + 0.2, 1.7976931348623157e308]
    numbers += [*np.random.default_rng(1).lognormal(0, 50, 200), np.float32(0.5), np.int64(3)]
    save_run(run_of(*(replace(ROW, value=number) for number in numbers)), tmp_path)
    json.loads((tmp_path / "results.json").read_bytes(), parse_constant=pytest.fail)
    loaded = [row.value for row in load_run(tmp_path).cases[0].rows]
    assert [number.hex() for number in loaded] == [float(number).hex() for number in numbers]


def test_a_file_name_that_is_not_unicode_loses_no_result(tmp_path):
    name = b"Tr\xe4ger".decode(errors="surrogateescape")
    save_run(replace(run_of(), cases=[CaseResult(name, rows=[ROW], files=[file_stem(name)])]), tmp_path)
    (case,) = load_run(tmp_path).cases
    assert case.name == "Tr?ger" and case.rows[0].value == ROW.value and case.files[0].startswith("Tr_ger-")


@pytest.mark.parametrize(
    ("change", "moved"),
    [
        ({}, []),
        ({"fem": 2.019}, []),  # the two bands still overlap
        ({"fem": 2.021}, [None]),
        ({"value": 1 + 1e-9}, []),
        ({"value": 1.0001}, ["paper"]),  # a formula has no uncertainty
        ({"value": math.nan}, ["paper"]),
        ({"fem": math.nan, "fem_uncertainty": math.nan}, [None]),
        ({"fem_uncertainty": math.inf}, [None]),
        ({"unit": "N"}, [None, "paper"]),
    ],
)
def test_what_counts_as_moved(change, moved):
    found = compare_runs(run_of(ROW), run_of(replace(ROW, **change)))
    assert [move.model for move in found.moves] == moved and found.exit_status == bool(moved)


def test_values_without_a_band_must_repeat_on_the_same_meshes():
    for band in (None, math.inf):
        old = replace(ROW, fem_uncertainty=band)
        assert compare_runs(run_of(old), run_of(replace(old, fem=2.001))).exit_status == 1
    assert compare_runs(run_of(old), run_of(replace(old, fem=3.0), fidelity="fine")).exit_status == 0


def test_round_off_around_zero_is_no_move():
    old, new = (run_of(ROW, Row("side", "mm", "paper", value)) for value in (1e-17, -3e-17))
    assert compare_runs(old, new).exit_status == 0


def test_a_lost_result_fails_and_a_new_one_does_not():
    few, many = run_of(ROW), run_of(ROW, replace(ROW, model="refined"))
    assert compare_runs(few, many).exit_status == 0
    assert compare_runs(many, few).lost == ["beam: the new run lacks tip (refined)"]
    assert compare_runs(few, replace(few, cases=[CaseResult("beam", "crashed", "oh")])).exit_status == 1


def test_the_command_names_what_moved_and_what_else_changed(desk):
    for out, flags in {"old": "", "finer": "--fidelity fine", "new": "--set height=12"}.items():
        desk.run(f"run beam.py --out {out} {flags}")
    assert desk.run("diff old finer").returncode == 0
    done = desk.run("diff old new")
    assert done.returncode == 1
    assert all(text in done.stdout for text in ("1.0288", "+0.863 %", "height = 10 mm → 12 mm"))
    shutil.copy(FORMAT_1 / "sweep.json", desk.folder / "new/results.json")
    done = desk.run("diff old new")
    assert done.returncode == 2 and "a sweep and the other a run" in done.stderr


def test_sweeps_are_compared_design_by_design(desk):
    desk.run("sweep beam.py --vary length=200,300 --vary height=5,6 --out old")
    desk.run("sweep beam.py --vary height=6,5 --vary length=400,300,200 --out new")
    assert desk.run("diff old new").returncode == 0
    (desk.folder / "load.txt").write_text("1.01")
    desk.run("sweep beam.py --vary length=200,300 --vary height=5,6 --out new")
    assert "4 of 8 values moved" in desk.run("diff old new").stdout


@pytest.mark.parametrize(
    ("name", "damage", "message"),
    [
        ("run", lambda run: run.update(format=2), "format 2, newer"),
        ("run", lambda run: run.pop("format"), "no format number"),
        ("run", lambda run: run.pop("cases"), "damaged at cases"),
        ("run", lambda run: run["cases"][0]["rows"][0].update(fem="much"), "damaged at cases.0.rows.0.fem"),
        ("run", lambda run: run["cases"][0]["levels"].pop(), "one value for each mesh"),
        ("run", lambda run: run["cases"].clear(), "damaged at cases: List should have at least 1"),
        ("run", lambda run: run["cases"][0]["rows"][0].update(verdict="fine"), "rows.0.verdict"),
        ("run", lambda run: run["cases"][0]["rows"][0].update(tolerance=-1), "rows.0.tolerance"),
        ("run", lambda run: run["cases"][0]["rows"][0].update(tolerance="NaN"), "rows.0.tolerance"),
        ("run", lambda run: run["cases"][0]["levels"][0].update(size=0), "levels.0.size"),
        ("run", lambda run: run["cases"][0]["levels"][0].update(size="Infinity"), "levels.0.size"),
        ("run", lambda run: run["cases"][0]["studies"][0]["values"].clear(), "studies.0.values"),
        ("sweep", lambda run: run["sweep"]["tracks"][0]["fem"].pop(), "differ in length"),
        ("sweep", lambda run: run["sweep"]["varied"].clear(), "sweep.varied"),
        ("sweep", lambda run: run["sweep"]["varied"][0]["values"].clear(), "varied.0.values"),
        ("sweep", lambda run: run["sweep"]["tracks"][0].update(verdict=["fine"]), "verdict.0"),
        ("sweep", lambda run: run["sweep"].update(remarks=[REMARK | {"designs": []}]), "remarks.0.designs"),
        ("sweep", lambda run: run["sweep"].update(remarks=[REMARK | {"designs": [9]}]), "not in the sweep"),
    ],
)
def test_a_damaged_file_is_refused_with_the_reason(tmp_path, name, damage, message):
    content = json.loads((FORMAT_1 / f"{name}.json").read_bytes())
    damage(content)
    (tmp_path / "results.json").write_text(json.dumps(content))
    with pytest.raises(InputError, match=message):
        load_run(tmp_path)


def test_report_exits_2_on_a_cut_or_missing_file(desk):
    (desk.folder / "results.json").write_bytes((FORMAT_1 / "run.json").read_bytes()[:500])
    for folder, message in ((".", "is damaged"), ("parts", "cannot read")):
        done = desk.run(f"report {folder}")
        assert done.returncode == 2 and message in done.stderr
