"""What the pictures of a case's problems are drawn from."""

from collections.abc import Sequence
from dataclasses import replace

from benchmarks.scene import SolvedScene
from fem import Body, Problem, Reading
from fem.analysis.solving import Analysis, Readout


def stated_scene(problem: Problem, body: Body) -> SolvedScene:
    """A problem on its body, before anything is solved."""
    return SolvedScene(
        supports=list(problem.labelled_supports.values()),
        loads=list(problem.labelled_loads.values()),
        contacts=list(problem.labelled_contacts.values()),
        readings={name: _as_marked(reading) for name, reading in problem.named_readings.items()},
        body=body,
        close_up=problem.close_up,
    )


def _as_marked(reading: Reading) -> Reading:
    """A function does not tell where it found an extreme, so the picture marks its whole place."""
    if callable(reading.field) and reading.way in ("max", "min"):
        return replace(reading, mean=reading.place, max=None, min=None)
    return reading


def scene_of_analyses(analyses: Sequence[Analysis], readouts: Sequence[Readout]) -> SolvedScene:
    """It holds their solutions, and lets their factorised matrices go."""
    scenes = []
    for analysis, readout in zip(analyses, readouts, strict=True):
        readings = analysis.problem.named_readings.values()
        solutions = {own.load_case: analysis.solution(own.load_case) for own in readings if not own.mode}
        scene = stated_scene(analysis.problem, analysis.body)
        scenes.append(replace(scene, solutions=solutions, fields=readout.fields))
    return replace(scenes[0], others=scenes[1:])
