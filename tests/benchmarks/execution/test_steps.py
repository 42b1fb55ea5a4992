from benchmarks.execution.workers import Processes
from meshes.progress import listening

SLOW_STEPS = """
import time
from meshes.progress import PROGRESS
time.sleep(1.1)
PROGRESS.info("late")
"""


def test_a_long_task_tells_its_steps_to_whoever_listens():
    steps = []
    with listening(steps.append), Processes(1).run(exec, [(0, SLOW_STEPS)]) as results:
        assert list(results) == [(0, None)]
    assert steps == ["late"]
