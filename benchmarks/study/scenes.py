"""The scenes from which the report's pictures of a case's problems are drawn."""

from collections.abc import Sequence
from dataclasses import replace

from benchmarks.scene import SolvedScene
from fem import Body, Problem, Reading
from fem.analysis.solving import Analysis, AnalysisResults


def stated_scene(problem: Problem, body: Body) -> SolvedScene:
    """Return the scene of a problem on its body, before anything is solved."""
    return SolvedScene(
        supports=list(problem.labelled_supports.values()),
        loads=list(problem.labelled_loads.values()),
        contacts=list(problem.labelled_contacts.values()),
        readings={name: _as_marked(reading) for name, reading in problem.named_readings.items()},
        body=body,
        close_up=problem.close_up,
    )


def _as_marked(reading: Reading) -> Reading:
    """Return the reading as the picture marks it.

    A function does not tell where it found an extreme, so the picture marks its whole place.
    """
    if callable(reading.field) and reading.way in ("max", "min"):
        return replace(reading, mean=reading.place, max=None, min=None)
    return reading


def scene_of_analyses(analyses: Sequence[Analysis], results: Sequence[AnalysisResults]) -> SolvedScene:
    """Return the scene of solved problems. It keeps their solutions, but not their factorised matrices."""
    scenes = []
    for analysis, result in zip(analyses, results, strict=True):
        readings = analysis.problem.named_readings.values()
        load_cases = [reading.load_case for reading in readings if not reading.mode]
        solutions = {load_case: analysis.solution(load_case) for load_case in load_cases}
        scene = stated_scene(analysis.problem, analysis.body)
        scenes.append(replace(scene, solutions=solutions, fields=result.fields))
    return replace(scenes[0], others=scenes[1:])
