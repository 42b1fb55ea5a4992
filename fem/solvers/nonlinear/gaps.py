"""Contact as the solvers see it: gaps that must not become negative, and slips that friction resists."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from analytic.common.arrays import Array

AT_LIMIT = 1 - 1e-6  # a tangential force this near to μ times the normal one slips


@dataclass(frozen=True)
class Friction:
    """Coulomb friction at some of the gaps. Their slips are further rows, which follow all the gaps.

    Attributes:
        points: The rows of those gaps.
        coefficients: μ at each.
        directions: How many slips each has: one in two dimensions, two in three.
    """

    points: Array
    coefficients: Array
    directions: int

    def normal_rows(self, rows: int) -> int:
        """How many of so many rows are gaps."""
        return rows - len(self.points) * self.directions

    def tangent_rows(self, rows: int) -> Array:
        """The rows of each point's slips, (points, directions)."""
        return np.arange(self.normal_rows(rows), rows).reshape(len(self.points), self.directions)

    def sticking(self, forces: Array) -> Array:
        """A mask (points,) of those whose tangential force is within its limit."""
        tangential = np.linalg.norm(forces[self.tangent_rows(len(forces))], axis=1)
        return tangential < AT_LIMIT * self.coefficients * forces[self.points]


NO_FRICTION = Friction(np.empty(0, int), np.empty(0), 1)


@dataclass(frozen=True)
class Gaps:
    """Gaps in mm, positive when open, then any slips, and their derivatives. Each row has a force, in N."""

    values: Array
    gradient: sparse.csr_array  # by the flat displacement, (rows, unknowns)
    rigid_gradient: Array | None = None  # by the free motions of rigid counter-bodies, (rows, motions)
    friction: Friction = NO_FRICTION

    def violations(self, forces: Array) -> Array:
        """By how much, in mm, the rows break the laws of contact under these forces."""
        normal = slice(self.friction.normal_rows(len(forces)))
        gaps = self.values[normal]
        wrong_gaps = np.where(forces[normal] > 0, gaps, np.minimum(gaps, 0))

        # A point that sticks must not slip, and one that slips must do so against its force.
        rows = self.friction.tangent_rows(len(forces))
        slips, tangential = self.values[rows], forces[rows]
        sizes = np.linalg.norm(tangential, axis=1, keepdims=True) + np.finfo(float).tiny
        allowed = -np.linalg.norm(slips, axis=1, keepdims=True) * (tangential / sizes)
        allowed[self.friction.sticking(forces)] = 0
        wrong_slips = (slips - allowed)[forces[self.friction.points] > 0]
        return np.concatenate([wrong_gaps, wrong_slips.ravel()])


def holding_rows(forces: Array, friction: Friction) -> Array:
    """A mask of the rows that these forces keep at zero: closed gaps, and the slips of points that stick."""
    holding = forces > 0
    holding[friction.tangent_rows(len(forces))] = friction.sticking(forces)[:, None]
    return holding


# From the displacement (nodes, dim) and the rigid motions to the gaps, which keep their number and order.
GapFunction = Callable[[Array, Array], Gaps]
