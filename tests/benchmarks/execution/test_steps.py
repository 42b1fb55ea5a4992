"""Progress messages from a worker reach the command."""

import sys

import pytest

from benchmarks.execution.workers import Processes
from meshes.progress import listening

SLOW_STEPS = """
import time
from meshes.progress import PROGRESS
time.sleep(1.1)
PROGRESS.info("late")
"""
STEP_IN_A_CHILD = f"""{SLOW_STEPS}
import multiprocessing
child = multiprocessing.get_context("fork").Process(target=PROGRESS.info, args=("meshing",))
child.start()
child.join()
PROGRESS.info(f"the child exited with {{child.exitcode}}")
"""


def test_a_long_task_tells_its_steps_to_whoever_listens():
    steps = []
    with listening(steps.append), Processes(1).run(exec, [(0, SLOW_STEPS)]) as results:
        assert list(results) == [(0, None)]
    assert steps == ["late"]


@pytest.mark.skipif(sys.platform != "linux", reason="forks")
def test_a_forked_child_of_a_worker_may_report_progress_without_an_error():
    steps = []
    with listening(steps.append), Processes(1).run(exec, [(0, STEP_IN_A_CHILD)]) as results:
        assert list(results) == [(0, None)]
    assert steps == ["late", "the child exited with 0"]
