"""gearproof sweep, from the command line to its files."""

import json
import os
import re
from xml.etree import ElementTree

import pytest

from meshes.machine import available_cores

CONTRACT = "case,quantity,unit,model,value,fem,fem_uncertainty,error,tolerance,verdict,expected"


def test_a_sweep_finds_where_the_formula_starts_to_hold(desk):
    done = desk.run("sweep beam.py --vary length=20:160:8")
    assert "tip (paper): within 5 % for length above 124 mm" in done.stdout  # 123.3, rounded inwards
    assert done.returncode == 1  # a user's case expects agreement in every design
    rows = desk.table()
    assert ",".join(rows[0]).startswith(CONTRACT) and list(rows[0])[-1] == "length"
    assert [float(row["length"]) for row in rows] == list(range(20, 161, 20))
    for row in rows:
        assert float(row["error"]) == pytest.approx(1 / (1 + 800 / float(row["length"]) ** 2) - 1, abs=1e-9)
    assert ElementTree.parse(desk.folder / "results/junit.xml").getroot().get("failures") == "1"

    written = {name: (desk.folder / "results" / name) for name in ("sweep.csv", "report.html")}
    before = [path.read_bytes() for path in written.values()]
    for path in written.values():
        path.unlink()
    assert desk.run("report results").returncode == 0
    assert [path.read_bytes() for path in written.values()] == before


@pytest.mark.parametrize("spawned", [False, True])
def test_designs_that_fail_get_their_own_rows_and_the_rest_run(desk, spawned):
    if spawned:  # beside another thread, workers start as they do on Windows and macOS
        thread = "import threading\nthreading.Thread(target=threading.Event().wait, daemon=True).start()\n"
        (desk.folder / "beam.py").write_text(thread + (desk.folder / "beam.py").read_text())
    done = desk.run("sweep beam.py --vary length=-5,666,777,200,300 --jobs 1")
    assert done.returncode == 3
    notes = [row["note"] for row in desk.table()]
    assert re.match("invalid: length = -5 mm is out of range", notes[0])
    assert re.match("crashed: ZeroDivisionError: a bug in the model", notes[1])
    assert re.match("crashed: .* ended with status 7", notes[2])
    assert [row["verdict"] for row in desk.table()] == ["", "", "", "agrees", "agrees"]
    assert desk.run("sweep beam.py --vary length=-5,200").returncode == 0


def test_a_sweep_stores_the_stated_role_of_each_model(desk):
    beam = desk.folder / "beam.py"
    beam.write_text(beam.read_text().replace('{"tip": 1.0})', '{"tip": 1.0}, role="refined")'))
    desk.run("sweep beam.py --vary length=200,300")
    (track,) = json.loads((desk.folder / "results/results.json").read_bytes())["sweep"]["tracks"]
    assert (track["model"], track["role"]) == ("paper", "refined")


def test_a_grid_of_a_built_in_case_equals_its_single_runs(desk):
    done = desk.run(
        "sweep stator-tooth --vary width=0.4in:0.5in:2 --vary supports=CLAMPED,pinned --analytic-only"
    )
    assert done.returncode == 0
    desk.run("run stator-tooth --set width=10.16 --set supports=pinned --analytic-only --out one")
    swept = [row["value"] for row in desk.table() if (row["width"], row["supports"]) == ("10.16", "pinned")]
    assert swept == [row["value"] for row in desk.table("one/errors.csv")] != []


def test_a_case_file_is_swept_over_a_table_with_units(desk):
    (desk.folder / "designs.csv").write_text("pull [GPa];E\n0,02;1000\n0,03;500\n")
    assert desk.run("sweep plate.toml --table designs.csv --fidelity quick").returncode == 0
    assert [float(row["fem"]) for row in desk.table()] == pytest.approx([20 * 4 / 1000, 30 * 4 / 500])
    assert [float(row["pull"]) for row in desk.table()] == [20, 30]


def test_the_rings_formula_improves_with_length(desk):
    assert desk.run("sweep flexible-ring --vary length=20:160:2 --fidelity quick").returncode == 0
    rows = [row for row in desk.table() if (row["quantity"], row["model"]) == ("shear_compliance", "paper")]
    assert [round(100 * float(row["error"])) for row in rows] == [-68, -3]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("", "either by --vary"),
        ("--vary length=1:2:1000 --vary height=1:2:1000", "at most 200,000"),
        ("--vary length=1:2:3 --set length=4", "both varied and given by --set"),
        (
            "--vary length=1:2:3 --set height=-1",
            "no design gave a result. The first design failed with: height = -1 mm",
        ),
    ],
)
def test_bad_input_exits_2_and_writes_no_result(desk, flags, message):
    done = desk.run(f"sweep beam.py {flags}")
    assert (done.returncode, desk.solved()) == (2, []) and message in done.stderr
    assert not (desk.folder / "results/results.json").exists()


@pytest.mark.skipif(not hasattr(os, "sched_getaffinity"), reason="counts the cores as Linux does")
def test_workers_do_not_oversubscribe_the_cores(desk):
    """One library is loaded by the parent and one by the worker."""
    cores = available_cores()
    (desk.folder / "beam_shear.py").write_text(
        "import scipy.linalg, threadpoolctl\n"
        "FACTOR = max(p['num_threads'] for p in threadpoolctl.threadpool_info())"
    )
    case = desk.folder / "beam.py"
    case.write_text("import numpy\n" + case.read_text())
    unlimited = {name: value for name, value in os.environ.items() if not name.endswith("_THREADS")}
    desk.run("sweep beam.py --vary height=1,2 --set length=1 --jobs 2", env=unlimited)
    assert float(desk.table()[0]["fem"]) == pytest.approx(1 + max(1, cores // 2))
