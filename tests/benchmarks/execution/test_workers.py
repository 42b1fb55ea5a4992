"""The number of workers, crashes and hangs in a worker, and Ctrl-C at any moment."""

import multiprocessing
import os
import sys
import time

import psutil
import pytest

from benchmarks.execution import workers
from benchmarks.execution.executor import WorkerDied

# A case file that keeps gmsh busy for years while it is loaded, or with IN_WORKER while it is solved.
STUCK = """
import gmsh, multiprocessing, pathlib
if not IN_WORKER or multiprocessing.parent_process():
    gmsh.initialize(interruptible=False)
    gmsh.open("endless.geo")
exec(pathlib.Path("beam.py").read_text())
"""
ENDLESS = 'Printf("begun") > "begun";\nFor i In {1:1e9}\nFor j In {1:1e9}\nk = j;\nEndFor\nEndFor\n'
SLOW_IMPORT = """
import time
while True:
    try:
        open("begun", "w").close()
        time.sleep(1000)
    except KeyboardInterrupt:
        {reaction}
"""
STARTS_A_PROGRAM = """
import subprocess, sys
subprocess.run([sys.executable, "-c", "import time; open('begun', 'w').close(); time.sleep(1000)"])
"""


def test_the_workers_stay_within_what_windows_can_wait_for(monkeypatch):
    monkeypatch.setattr(workers, "available_cores", lambda: 128)
    assert workers.Processes().count() < 61
    monkeypatch.setattr(sys, "platform", "linux")
    assert workers.Processes(100).count() == 100
    monkeypatch.setattr(sys, "platform", "win32")
    assert workers.Processes(100).count() < 61


posix_only = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")


def interrupt_when_begun(desk, line):
    """Press Ctrl-C once the file `begun` exists, and check that the command and its children end."""
    process = desk.start_in_terminal(line)
    desk.wait_for(lambda: (desk.folder / "begun").exists() or process.poll() is not None)
    children = psutil.Process(process.pid).children(recursive=True)
    desk.press_ctrl_c(process)
    _, stderr = process.communicate(timeout=20)
    assert process.returncode == 130 and "Traceback" not in stderr
    desk.wait_for(lambda: all(desk.has_ended(child.pid) for child in children))
    return children


@posix_only
@pytest.mark.parametrize(("line", "in_worker"), [("list stuck.py", False), ("run stuck.py", True)])
def test_ctrl_c_stops_a_command_that_is_stuck_in_a_library(desk, line, in_worker):
    (desk.folder / "endless.geo").write_text(ENDLESS)
    (desk.folder / "stuck.py").write_text(STUCK.replace("IN_WORKER", str(in_worker)))
    assert bool(interrupt_when_begun(desk, line)) == in_worker


@posix_only
@pytest.mark.parametrize("reaction", ["raise", "raise ImportError('failed to load')", "pass"])
def test_ctrl_c_stops_a_command_during_an_import_whatever_the_module_makes_of_it(desk, reaction):
    (desk.folder / "slow_library.py").write_text(SLOW_IMPORT.format(reaction=reaction))
    add_to_beam(desk, "import slow_library")
    assert interrupt_when_begun(desk, "run beam.py") == []


@posix_only
def test_ctrl_c_ends_the_programs_that_a_case_has_started(desk):
    (desk.folder / "beam_shear.py").write_text(STARTS_A_PROGRAM)
    assert len(interrupt_when_begun(desk, "sweep beam.py --vary length=200,300 --jobs 1")) == 2


def add_to_beam(desk, code):
    (desk.folder / "beam.py").write_text(code + "\n" + (desk.folder / "beam.py").read_text())


@posix_only
@pytest.mark.parametrize(
    ("crash", "cause"),
    [
        ("os._exit(0)", "ended with status 0"),  # as STOP in a Fortran library does
        ("__import__('ctypes').string_at(0)", "killed by signal 11"),
        ("os.kill(os.getpid(), 9)", "may have run out of memory"),
    ],
)
def test_any_kind_of_crash_costs_only_its_design(desk, crash, cause):
    beam = desk.folder / "beam.py"
    beam.write_text(beam.read_text().replace("os._exit(7)", crash))
    assert desk.run("sweep beam.py --vary length=777,200,300 --vary height=1:5:10 --jobs 2").returncode == 3
    rows = desk.table()
    assert all(cause in row["note"] for row in rows[:10])
    assert [row["verdict"] for row in rows] == [""] * 10 + ["agrees"] * 20


def test_a_design_that_hangs_holds_up_no_other(desk):
    (desk.folder / "wait-200").touch()
    process = desk.start("sweep beam.py --vary length=200:600:21 --jobs 2")
    desk.wait_for(lambda: len(desk.solved()) == 21)
    psutil.Process(dict(desk.solved())[200]).kill()
    process.communicate(timeout=60)
    assert process.returncode == 3
    assert [row["verdict"] for row in desk.table()] == [""] + ["agrees"] * 20


@pytest.mark.skipif(sys.platform != "linux", reason="reads the worker's state as Linux reports it")
def test_a_worker_that_is_killed_while_it_sends_a_large_result_costs_only_that_task():
    tasks = [(0, "bytes(50_000_000)"), (1, "1 + 1"), (2, "2 + 2")]
    before = set(multiprocessing.active_children())
    with workers.Processes(1).run(eval, tasks) as results:
        (child,) = set(multiprocessing.active_children()) - before
        worker, deadline = psutil.Process(child.pid), time.monotonic() + 60
        while worker.io_counters().write_count == 0 or worker.status() != psutil.STATUS_SLEEPING:
            assert time.monotonic() < deadline  # nobody reads the pipe yet, so the worker soon blocks
            time.sleep(0.05)
        worker.kill()
        found = dict(results)
    assert isinstance(found.pop(0), WorkerDied) and found == {1: 2, 2: 4}
