import pytest

from fem.analysis.successive import SuccessiveAnalyses


@pytest.fixture
def solve_at():
    """A function that solves a problem at one resolution, after its pilot solves."""

    def solve(problem, resolution):
        analyses = SuccessiveAnalyses(problem)
        return analyses.on(analyses.problem.mesh(resolution)).solution()

    return solve
