"""The output folder: it holds one run, loses no other, and takes one command at a time."""

import json
import os
import zlib

import psutil
import pytest

from benchmarks.results.loading import load_run

RUN_FILES = {"results.json", "report.html", "junit.xml", "errors.csv", "errors.md", "errors.tex"}
FORKS_WHILE_IT_HOLDS_THE_LOCK = """
import os, pathlib, time
from benchmarks.results.lock import locked
with locked(pathlib.Path()):
    if os.fork() == 0:
        print(os.getpid(), flush=True)
    time.sleep(300)
"""
NO_LOCKS = """
import errno, fcntl
def refuse(*_):
    raise OSError(errno.{error}, "no locks")
fcntl.flock = refuse
"""


def visible(folder):
    return {path.name for path in folder.iterdir() if not path.name.startswith(".")}


def test_one_case_run_into_a_larger_runs_folder_sets_that_aside_whole(desk):
    beam = desk.folder / "beam.py"
    beam.write_text(beam.read_text().replace("files=[", 'exports=lambda _: {"shape.csv": "x"}, files=['))
    out = desk.folder / "results"
    desk.run("run beam.py plate.toml --fidelity quick")
    (out / "my notes.vtu").write_text("mine")
    before = {name: (out / name).read_bytes() for name in visible(out) - {"my notes.vtu"}}
    assert set(before) == RUN_FILES | {"plate.vtu", "beam-shape.csv"}

    done = desk.run("run beam.py --fidelity quick --resume")
    (kept,) = (out / "earlier").iterdir()
    assert "earlier run of 2 cases" in done.stderr and kept.name in done.stderr
    assert {name: (kept / name).read_bytes() for name in visible(kept)} == before
    assert (kept / ".run.journal").exists()
    assert visible(out) == RUN_FILES | {"beam-shape.csv", "earlier", "my notes.vtu"}

    # The same case again loses nothing, and must not push the larger run out.
    assert desk.run("run beam.py --fidelity quick --resume").stderr == ""
    assert list((out / "earlier").iterdir()) == [kept]
    assert "2 of 2 cases reused" in desk.run("run beam.py plate.toml --fidelity quick --resume").stdout
    assert (out / "plate.vtu").read_bytes() == before["plate.vtu"]


def test_whatever_would_lose_a_result_keeps_it(desk):
    out, kept = desk.folder / "results", []

    def sets_aside(line):
        said = "It is kept in" in desk.run(line).stderr
        added = set(out.glob("earlier/*")) - set(kept)
        kept.extend(added)
        assert said == bool(added)
        return said

    assert not sets_aside("run beam.py")
    assert sets_aside("run beam.py --analytic-only")
    assert load_run(kept[0]).cases[0].rows[0].verdict == "agrees"
    assert sets_aside("sweep beam.py --vary length=200,300")
    assert visible(out) == {"results.json", "report.html", "junit.xml", "sweep.csv", "earlier"}
    assert not sets_aside("sweep beam.py --vary length=300,200,400")
    (out / "results.json").write_text("[not ours]")
    assert sets_aside("run beam.py")
    assert (kept[-1] / "results.json").read_text() == "[not ours]"


def test_a_case_that_now_crashes_keeps_its_earlier_result(desk):
    desk.run("run beam.py plate.toml --fidelity quick")
    assert desk.run("run beam.py plate.toml --fidelity quick --set length=666").returncode == 3
    (kept,) = (desk.folder / "results/earlier").iterdir()
    assert [case.status for case in load_run(kept).cases] == ["ok", "ok"]


def test_the_case_that_took_longest_last_time_starts_first(desk):
    beam = (desk.folder / "beam.py").read_text()
    (desk.folder / "slow.py").write_text(beam.replace('"beam"', '"slow"').replace("(200,", "(300,"))
    desk.run("run beam.py slow.py --jobs 1")
    assert [length for length, _ in desk.solved(forget=True)] == [200, 300]
    path = desk.folder / "results/results.json"
    content = json.loads(path.read_bytes())
    content["cases"][1]["timings"]["fem"] = 1000
    path.write_text(json.dumps(content))
    desk.run("run beam.py slow.py --jobs 1")
    assert [length for length, _ in desk.solved()] == [300, 200]


def test_results_json_cannot_have_a_file_outside_its_folder_removed(desk):
    desk.run("run beam.py")
    path = desk.folder / "results/results.json"
    content = json.loads(path.read_bytes())
    content["cases"][0]["files"] = ["../load.txt"]
    path.write_text(json.dumps(content))
    assert desk.run("run beam.py").returncode == 0
    assert (desk.folder / "load.txt").exists()


def test_a_second_command_is_refused_while_the_first_runs_and_not_after_it_is_killed(desk):
    desk.run("run beam.py --set length=300")
    (desk.folder / "wait-200").touch()
    first = desk.start("run beam.py")
    desk.wait_for(lambda: dict(desk.solved()).get(200))
    for line in ("run beam.py --set length=300", "sweep beam.py --vary length=300,400", "report results"):
        second = desk.run(line)
        assert second.returncode == 2 and "another gearproof is writing" in second.stderr
    first.kill()
    first.wait()
    assert desk.run("run beam.py --set length=300").returncode == 0


@pytest.mark.skipif(os.name != "posix", reason="forks")
def test_a_killed_command_frees_the_folder_while_its_forked_child_lives(desk):
    holder = desk.spawn("-c", FORKS_WHILE_IT_HOLDS_THE_LOCK)
    child = int(holder.stdout.readline())
    try:
        assert "another gearproof is writing" in desk.run("run beam.py --out .").stderr
        holder.kill()
        holder.wait()
        assert desk.run("run beam.py --out .").returncode == 0
        assert not desk.has_ended(child)
    finally:
        psutil.Process(child).kill()


@pytest.mark.skipif(os.name != "posix", reason="imitates a POSIX file system")
@pytest.mark.parametrize("error", ["ENOLCK", "ENOTSUP", "ENOSYS"])
def test_a_file_system_without_locks_stops_no_run(desk, error):
    beam = desk.folder / "beam.py"
    beam.write_text(NO_LOCKS.format(error=error) + beam.read_text())
    assert desk.run("run beam.py").returncode == 0
    assert [row["verdict"] for row in desk.table("results/errors.csv")] == ["agrees"]


def test_the_text_journal_of_version_0_1_still_tells_which_files_are_gearproofs(desk):
    """The folder is that of a run that was killed after its first case, in the middle of a line."""
    out = desk.folder / "results"
    out.mkdir()
    files = {"old.vtu": zlib.crc32(b"mesh"), "edited.vtu": zlib.crc32(b"as it was")}
    entry = b'0123456789abcdef {"result":{"name":"old"},"files":%s}\n' % json.dumps(files).encode()
    (out / ".run.journal").write_bytes(b"\n%08x %s%s" % (zlib.crc32(entry), entry, entry[:30]))
    for name in ("old.vtu", "edited.vtu", "mine.vtu"):
        (out / name).write_text("mesh")
    assert desk.run("run beam.py --resume").returncode == 0
    assert visible(out) == RUN_FILES | {"mine.vtu", "edited.vtu", "earlier"}
    (kept,) = out.glob("earlier/*")
    assert visible(kept) == {"old.vtu"} and (kept / ".run.journal").exists()
    assert "1 of 1 case" in desk.run("run beam.py --resume").stdout
