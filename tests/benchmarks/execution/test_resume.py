"""Long runs survive Ctrl-C and kills, and never reuse a stale result."""

import json
import os
import shutil
from contextlib import suppress

import pytest

from benchmarks.execution.journal import Journal

SWEEP = "sweep beam.py --vary length=200:600:5 --jobs 1"


def saved_results(journal):
    """Count the committed results in a copy of a journal, without disturbing the command that writes it."""
    copy = journal.parent.parent / "copy"
    with suppress(FileNotFoundError):
        shutil.copy(journal, copy)
        # SQLite zeroes the start of its rollback file when a commit is complete.
        if any(journal.with_name(f"{journal.name}-journal").read_bytes()[:8]):
            return 0
    with Journal(copy, resume=True) as saved:
        return len(list(saved))


def lengths(desk):
    return sorted(length for length, _ in desk.solved(forget=True))


@pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
@pytest.mark.parametrize("how", ["ctrl-c", "kill"])
def test_a_stopped_sweep_leaves_no_worker_and_resumes_where_it_was(desk, how):
    (desk.folder / "wait-400").touch()
    process = desk.start_in_terminal(SWEEP)
    journal = desk.folder / "results/.sweep.journal"
    worker = desk.wait_for(lambda: dict(desk.solved()).get(400))
    desk.wait_for(lambda: saved_results(journal) == 2)
    if how == "kill":
        process.kill()
    else:
        desk.press_ctrl_c(process)
    _, stderr = process.communicate(timeout=60)
    if how == "ctrl-c":
        assert process.returncode == 130 and "--resume" in stderr and "Traceback" not in stderr
        assert desk.has_ended(worker)
    desk.wait_for(lambda: desk.has_ended(worker))
    (desk.folder / "wait-400").unlink()
    assert lengths(desk) == [200, 300, 400]

    assert "2 reused" in desk.run(f"{SWEEP} --resume").stdout
    assert lengths(desk) == [400, 500, 600]
    desk.run(f"{SWEEP} --out afresh")
    assert desk.table() == desk.table("afresh/sweep.csv")


def test_resume_reuses_nothing_whose_inputs_files_or_code_changed(desk, tmp_path):
    desk.code = shutil.copytree(desk.code, tmp_path / "code")
    sweep = "sweep beam.py --vary length=200,300 --resume"

    def redone(line):
        assert desk.run(line).returncode == 0
        return lengths(desk)

    assert redone(sweep) == [200, 300]
    assert redone(sweep) == []
    assert redone(sweep.replace("300", "300,400")) == [400]
    assert redone(f"{sweep} --set height=9") == [200, 300]
    assert redone(f"{sweep} --tolerance 0.1") == [200, 300]
    edited = [desk.folder / name for name in ("load.txt", "beam.py", "beam_shear.py")]
    for path in (*edited, desk.code / "fem/model/body.py"):
        path.write_bytes(path.read_bytes() + b"\n")
        assert redone(sweep) == [200, 300], path.name
    assert redone(sweep.removesuffix(" --resume")) == [200, 300]


def test_a_run_resumes_case_by_case(desk):
    def reused():
        assert desk.run("run beam.py plate.toml --fidelity quick --resume").returncode == 0
        results = json.loads((desk.folder / "results/results.json").read_bytes())
        return results["reused"], results["cases"]

    count, cases = reused()
    assert count == 0 and reused() == (2, cases)
    (desk.folder / "results/plate.vtu").unlink()
    assert reused()[0] == 1 and (desk.folder / "results/plate.vtu").exists()
    geometry = desk.folder / "parts/plate.geo"
    geometry.write_text(geometry.read_text().replace("{4, 0, 0}", "{4, -1e-3, 0}"))
    assert reused()[0] == 1
    assert len(desk.solved()) == 1


def test_a_sweep_stops_when_its_files_change_under_it(desk):
    (desk.folder / "wait-300").touch()
    process = desk.start(SWEEP)
    desk.wait_for(lambda: dict(desk.solved()).get(300))
    (desk.folder / "load.txt").write_text("2.0")
    (desk.folder / "wait-300").unlink()
    assert "changed during the sweep" in process.communicate(timeout=60)[1] and process.returncode == 2


@pytest.mark.parametrize("damage", ["a digit", "cut short", "zeroed page", "other format"])
def test_a_damaged_journal_gives_no_wrong_number_and_is_repaired(desk, damage):
    desk.run(SWEEP)
    correct, journal = desk.table(), desk.folder / "results/.sweep.journal"
    assert lengths(desk) == [200, 300, 400, 500, 600]
    content, value = journal.read_bytes(), correct[0]["fem"].encode()
    assert value in content
    journal.write_bytes(
        {
            "a digit": content.replace(value, b"7" + value[1:]),
            "cut short": content[: len(content) // 2],
            "zeroed page": content[:4096] + bytes(4096) + content[8192:],
            "other format": b"neither text \xff nor a database\n" * 200,
        }[damage]
    )
    assert desk.run(f"{SWEEP} --resume").returncode == 0
    assert desk.table() == correct
    assert lengths(desk) == ([200] if damage == "a digit" else [200, 300, 400, 500, 600])
    assert "5 reused" in desk.run(f"{SWEEP} --resume").stdout


def test_a_sweep_that_is_killed_again_and_again_resumes_to_the_same_table(desk):
    """The designs are so quick that the command spends much of its time in writing the journal."""
    sweep = "sweep beam.py --vary length=100:600:3000 --analytic-only"
    journal = desk.folder / "results/.sweep.journal"
    for size in (30_000, 90_000, 150_000):
        process = desk.start(f"{sweep} --resume")
        desk.wait_for(lambda size=size: journal.exists() and journal.stat().st_size > size)
        process.kill()
        process.wait()
    desk.run(f"{sweep} --resume")
    assert json.loads((desk.folder / "results/results.json").read_bytes())["reused"] > 500
    desk.run(f"{sweep} --out afresh")
    assert desk.table() == desk.table("afresh/sweep.csv")


def test_a_killed_run_resumes_to_the_same_table(desk):
    beam = (desk.folder / "beam.py").read_text()
    (desk.folder / "second.py").write_text(beam.replace('"beam"', '"second"').replace("(200,", "(300,"))
    run, out = "run beam.py second.py --jobs 1", "--out 50%25#ü"  # SQLite takes the path as a URI
    (desk.folder / "wait-300").touch()
    process = desk.start(f"{run} {out}")
    journal = desk.folder / "50%25#ü/.run.journal"
    desk.wait_for(lambda: dict(desk.solved()).get(300) and saved_results(journal) == 1)
    process.kill()
    process.wait()
    (desk.folder / "wait-300").unlink()
    assert "1 of 2 cases reused" in desk.run(f"{run} {out} --resume").stdout
    desk.run(run)
    assert desk.table("50%25#ü/errors.csv") == desk.table("results/errors.csv")
