"""Finite elements on scikit-fem's bases: linear elasticity, large displacement and contact."""

from fem.body import Body, Material
from fem.errors import SolveError
from fem.linear import LinearModel
from fem.loads import distributed, pressure, total_force
from fem.solution import Solution
from fem.supports import Fixed

__all__ = [
    "Body",
    "Fixed",
    "LinearModel",
    "Material",
    "Solution",
    "SolveError",
    "distributed",
    "pressure",
    "total_force",
]
