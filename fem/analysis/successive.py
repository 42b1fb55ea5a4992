"""One problem on one mesh after another: its pilot meshes, its trial meshes and the levels of its study."""

from analytic.common.errors import InputError
from fem.analysis.solving import Analysis, request_of
from fem.post.solution import Solution
from fem.problem import Problem
from meshes.mesh import Mesh
from meshes.progress import PROGRESS
from meshes.sequence.built import BuiltSequence
from meshes.text.names import naming

_MOST_PILOT_SOLVES = 8


class SuccessiveAnalyses:
    """Makes the analyses of one problem, and lets each nonlinear solve start from the previous solution.

    The problem's pilot solves, if it has any, are run at once.

    Attributes:
        problem: The problem as the last pilot solve has restated it.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._starts: dict[str, Solution] = {}
        self._trial: tuple[Mesh, Analysis] | None = None
        with naming("pilot"):
            self._run_pilot_solves()

    def on(self, mesh: Mesh) -> Analysis:
        """Return the analysis on a `mesh` of the convergence study.

        If the mesh was the last one given to `trial_on`, its analysis is reused and not solved again.
        """
        if self._trial and self._trial[0] is mesh:
            (_, analysis), self._trial = self._trial, None
            self._starts = analysis.next_starts
            return analysis
        PROGRESS.info(f"solving {mesh.points.size:,} unknowns")
        return self._new_analysis(mesh)

    def trial_on(self, mesh: Mesh) -> Analysis:
        """Return the analysis on a trial `mesh`, which is solved only to see where to refine.

        The analysis is kept, because the convergence study may use the same mesh next.
        """
        self.forget_trial()
        analysis = self._for_refinement(mesh)
        analysis.find_places()
        self._trial = mesh, analysis
        return analysis

    def forget_trial(self) -> None:
        """Free the memory of the last trial, once it is known that its mesh will not become a level."""
        self._trial = None

    def _run_pilot_solves(self) -> None:
        for _ in range(_MOST_PILOT_SOLVES):
            if self.problem.pilot is None:
                return
            analysis = self._for_refinement(_pilot_mesh(self.problem))
            first_reading = next(iter(self.problem.named_readings.values()))
            self.problem = self.problem.pilot.restate(analysis.solution(first_reading.load_case))
            if not isinstance(self.problem, Problem):
                raise InputError(
                    f"restate gave a {type(self.problem).__name__}. The function `restate` of the problem's "
                    "PilotSolve must return a fem.Problem."
                )
        if self.problem.pilot is not None:
            raise InputError(
                f"the problem still asks for a pilot solve after {_MOST_PILOT_SOLVES} of them. Let restate "
                "return a problem with pilot=None once the mesh is good enough."
            )

    def _for_refinement(self, mesh: Mesh) -> Analysis:
        PROGRESS.info(f"solving {mesh.points.size:,} unknowns, to see where to refine")
        return self._new_analysis(mesh)

    def _new_analysis(self, mesh: Mesh) -> Analysis:
        analysis = Analysis(self.problem, mesh, self._starts)
        self._starts = analysis.next_starts
        return analysis


def _pilot_mesh(problem: Problem) -> Mesh:
    assert problem.pilot is not None
    if not callable(problem.source):
        raise InputError("a pilot solve needs a mesh that is a function of the resolution. Remove the pilot.")
    request = request_of(problem, "standard", {"standard": [problem.pilot.resolution]})
    return BuiltSequence(problem.source, request).next_mesh().mesh
