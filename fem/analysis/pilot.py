"""The coarse solves that a problem asks for before its convergence study."""

from analytic.common.errors import InputError
from fem.analysis.solving import Analysis, request_of
from fem.post.solution import Solution
from fem.problem import PilotSolve, Problem
from meshes.progress import PROGRESS
from meshes.sequence.sources import built_mesh
from meshes.text.names import naming

_MOST_PILOT_SOLVES = 8


def run_pilot_solves(problem: Problem) -> tuple[Problem, dict[str, Solution]]:
    """Solve and restate the problem until it asks for no further pilot solve.

    Returns:
        The problem to study, and by load case the solution that its first nonlinear solve starts from.
    """
    starts: dict[str, Solution] = {}
    for _ in range(_MOST_PILOT_SOLVES):
        if problem.pilot is None:
            break
        with naming("pilot"):
            analysis = _pilot_analysis(problem, starts)
            first_reading = next(iter(problem.named_readings.values()))
            problem = problem.pilot.restate(analysis.solution(first_reading.load_case))
            if not isinstance(problem, Problem):
                raise InputError(f"restate gave a {type(problem).__name__}. Return a fem.Problem.")
        starts = analysis.next_starts
    if problem.pilot is not None:
        raise InputError(
            f"the problem still asks for a pilot solve after {_MOST_PILOT_SOLVES} of them. Let restate "
            "return a problem with pilot=None once the mesh is good enough."
        )
    return problem, starts


def _pilot_analysis(problem: Problem, starts: dict[str, Solution]) -> Analysis:
    if not isinstance(problem.pilot, PilotSolve):
        raise InputError(f"it is a {type(problem.pilot).__name__}. Give a fem.PilotSolve.")
    if not callable(problem.source):
        raise InputError("a pilot solve needs a mesh that is a function of the resolution. Remove the pilot.")
    request = request_of(problem, "standard", ())
    mesh = built_mesh(problem.source, problem.pilot.resolution, request)
    request.check_unknowns(mesh.points.size, "the mesh has", "Use a coarser resolution")
    PROGRESS.info(f"solving {mesh.points.size:,} unknowns, to see where to refine")
    return Analysis(problem, mesh, starts=starts)
