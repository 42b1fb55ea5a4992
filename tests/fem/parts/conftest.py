import pytest

from fem.analysis.pilot import run_pilot_solves
from fem.analysis.solving import Analysis


@pytest.fixture
def solve_at():
    """A function that solves a problem at one resolution, after its pilot solves."""

    def solve(problem, resolution):
        problem, starts = run_pilot_solves(problem)
        return Analysis(problem, problem.mesh(resolution), starts=starts).solution()

    return solve
