"""Each gmsh task starts clean, can be stopped, and leaves the caller's own gmsh alone.

The launcher is a copy of the caller or a new Python process, depending on the state of the caller. So most
tests run a small script, without a `__main__` guard, once for each kind of caller.
"""

import multiprocessing
import os
import select
import shutil
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from meshes.gmsh_tasks.running import run_gmsh_task
from meshes.grid import grid
from meshes.measure import measure

SCRIPTS = Path(__file__).parents[1] / "inputs" / "scripts"
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs signals and fork")

TASKS = """
from meshes.gmsh_tasks.child import step

def merge(gmsh, path, seconds):
    with step("merge", seconds):
        gmsh.merge(str(path))
"""
START = """
import multiprocessing, signal
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from meshes import Geometry
from meshes.gmsh_tasks.running import GmshStoppedError, run_gmsh_task
from meshes.measure import measure
from tasks import merge
signal.signal(signal.SIGINT, signal.default_int_handler)
"""
# Each of these calls the function `work`.
CALLERS = {
    "plain script": "work()",
    "script with gmsh": "import gmsh; gmsh.initialize(interruptible=False); work()",
    "thread": "ThreadPoolExecutor().submit(work).result()",
    "daemonic worker": "with multiprocessing.get_context('fork').Pool(1) as pool: pool.apply(work)",
}
every_caller = pytest.mark.parametrize("caller", CALLERS)


def command(folder, work, caller):
    """Write a script that defines `work` and calls it, and return the command that runs the script."""
    (folder / "tasks.py").write_text(TASKS)
    (folder / "script.py").write_text(f"{START}\ndef work():{work}\n{CALLERS[caller]}\n")
    return [sys.executable, str(folder / "script.py")]


def printed(folder, work, caller):
    done = subprocess.run(command(folder, work, caller), cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.splitlines()


@posix_only
@every_caller
def test_one_script_s_unit_does_not_scale_the_next_file(tmp_path, caller):
    shutil.copytree(SCRIPTS / "unit-leak", tmp_path, dirs_exist_ok=True)
    work = """
    in_metres, in_mm = Geometry("in_metres.geo", size=10, scale=1000), Geometry("bar.step", size=10)
    for part in (in_metres, in_mm, in_metres):
        print(measure(part.mesh()), flush=True)"""
    assert list(map(float, printed(tmp_path, work, caller))) == pytest.approx([40 * 10 * 10] * 3)


def test_the_caller_s_own_model_is_neither_mixed_in_nor_closed(tmp_path):
    """The caller's script sets OpenCASCADE's unit to metres, which even `gmsh.finalize` would not undo."""
    shutil.copytree(SCRIPTS / "unit-leak", tmp_path, dirs_exist_ok=True)
    work = """
    gmsh.option.setNumber("General.Terminal", 0)
    gmsh.model.add("mine")
    gmsh.merge("in_metres.geo")
    gmsh.option.setNumber("Mesh.RecombineAll", 1)
    mesh = Geometry("bar.step", size=10).mesh()
    print([block.kind for block in mesh.blocks], round(measure(mesh), 6))
    print(gmsh.model.getCurrent(), gmsh.model.getEntities(3), gmsh.option.getNumber("Mesh.RecombineAll"))"""
    assert printed(tmp_path, work, "script with gmsh") == ["['tet10'] 4000.0", "mine [(3, 1)] 1.0"]


def area_of_strip(length):
    return measure(grid(range(length + 1), [0, 1]))


def test_threads_each_get_their_own_gmsh():
    with ThreadPoolExecutor(2) as threads:
        assert list(threads.map(area_of_strip, range(2, 8))) == pytest.approx(range(2, 8))


@posix_only
def test_forked_workers_do_not_share_their_parent_s_launcher():
    with ThreadPoolExecutor(1) as thread:
        assert thread.submit(area_of_strip, 12).result() == pytest.approx(12)
    with multiprocessing.get_context("fork").Pool(2) as pool:
        assert pool.map(area_of_strip_in_thread, range(13, 19), chunksize=1) == pytest.approx(range(13, 19))
    assert area_of_strip_in_thread(19) == pytest.approx(19)


def area_of_strip_in_thread(length):
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(area_of_strip, length).result()


@posix_only
@every_caller
def test_a_crash_or_a_time_limit_costs_only_its_task(tmp_path, caller):
    (tmp_path / "quit.geo").write_text("Exit 7;\n")
    work = f"""
    for path, seconds in ((Path("quit.geo").resolve(), 60), ({str(SCRIPTS / "runaway/loop.geo")!r}, 0.1)):
        try:
            run_gmsh_task(merge, path, seconds)
        except GmshStoppedError as error:
            print(error.step, error)
    print(round(measure(Geometry({str(SCRIPTS / "relative/exists.geo")!r}).mesh()), 6), flush=True)"""
    crash, hang, area = printed(tmp_path, work, caller)
    assert crash.startswith("merge gmsh crashed with status")
    assert hang == "merge gmsh had not finished after 0.1 s"
    assert area == "400.0"


@posix_only
@pytest.mark.parametrize("caller", ["plain script", "script with gmsh"])
@pytest.mark.parametrize("stop", ["SIGINT", "SIGKILL"])
def test_a_gmsh_that_hangs_ends_with_its_caller(tmp_path, stop, caller):
    """gmsh waits for text from a named pipe, whose writing end reports an error once gmsh is gone."""
    os.mkfifo(tmp_path / "pipe.txt")
    (tmp_path / "wait.geo").write_text('a() = ListFromFile("pipe.txt");\n')
    work = ' run_gmsh_task(merge, Path("wait.geo").resolve(), 600)'
    process = subprocess.Popen(command(tmp_path, work, caller), cwd=tmp_path, stderr=subprocess.DEVNULL)
    try:
        with (tmp_path / "pipe.txt").open("w") as pipe:
            process.send_signal(getattr(signal, stop))
            errors = select.poll()
            errors.register(pipe, select.POLLERR)
            assert errors.poll(60_000)
        assert process.wait(60) == -getattr(signal, stop)
    finally:
        process.kill()


@pytest.mark.parametrize("caller", ["plain script", "thread"])
def test_missing_system_libraries_are_named_with_the_command_that_installs_them(tmp_path, caller):
    (tmp_path / "gmsh.py").write_text('raise OSError("libGLU.so.1: cannot open shared object file")\n')
    work = """
    from analytic import InputError
    from meshes.grid import grid
    try:
        grid([0, 1], [0, 1])
    except InputError as error:
        print(error)"""
    (message,) = printed(tmp_path, work, caller)
    assert "gmsh cannot load (libGLU.so.1" in message and "apt-get install libglu1-mesa" in message


@posix_only
def test_the_launcher_does_not_keep_the_caller_s_pipes_open(tmp_path):
    """`cat` ends only when every process has closed the pipe to its input."""
    work = """
    import subprocess
    from meshes.grid import grid
    cat = subprocess.Popen("cat", stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
    grid([0, 1], [0, 1])
    print(cat.communicate("ended", timeout=60)[0])"""
    assert printed(tmp_path, work, "plain script") == ["ended"]


def divide_by_the_number_of_nodes(gmsh):
    return 1 / len(gmsh.model.mesh.getNodes()[0])


def test_a_bug_in_a_task_is_raised_with_its_traceback():
    with pytest.raises(ZeroDivisionError) as raised:
        run_gmsh_task(divide_by_the_number_of_nodes)
    assert "in divide_by_the_number_of_nodes" in raised.value.__notes__[0]
