"""Contact as the solvers see it: gaps that must not become negative, and slips that friction resists."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from analytic.common.arrays import Array

AT_LIMIT = 1 - 1e-6  # a point slips if its tangential force reaches this fraction of Coulomb's limit


@dataclass(frozen=True)
class Friction:
    """Coulomb friction at some of the contact points. Their slips are rows that follow all the gaps.

    Attributes:
        points: The rows of the gaps that have friction, (points,).
        coefficients: The coefficient of friction μ at each of these points.
        directions: The number of slip components of a point: one in two dimensions, and two in three.
    """

    points: Array
    coefficients: Array
    directions: int

    def normal_rows(self, rows: int) -> int:
        """Return the number of gaps in a contact problem that has `rows` rows in total."""
        return rows - len(self.points) * self.directions

    def tangent_rows(self, rows: int) -> Array:
        """Return the rows of each point's slips, (points, directions), in a problem with `rows` rows."""
        return np.arange(self.normal_rows(rows), rows).reshape(len(self.points), self.directions)

    def sticking(self, forces: Array) -> Array:
        """Return a mask (points,) of the points whose tangential force is below Coulomb's limit."""
        tangential = np.linalg.norm(forces[self.tangent_rows(len(forces))], axis=1)
        return tangential < AT_LIMIT * self.coefficients * forces[self.points]


NO_FRICTION = Friction(np.empty(0, int), np.empty(0), 1)


@dataclass(frozen=True)
class Gaps:
    """The gaps and then any slips, in mm, with their derivatives. A gap is positive when it is open."""

    values: Array
    gradient: sparse.csr_array  # the derivative by the displacement, (rows, unknowns)
    rigid_gradient: Array | None = None  # the derivative by the counter-bodies' motions, (rows, motions)
    friction: Friction = NO_FRICTION

    def violations(self, forces: Array) -> Array:
        """Return by how much, in mm, the gaps and slips violate the contact conditions under the `forces`."""
        normal = slice(self.friction.normal_rows(len(forces)))
        gaps = self.values[normal]
        wrong_gaps = np.where(forces[normal] > 0, gaps, np.minimum(gaps, 0))

        # A point that sticks must not slip. A point that slips must move opposite to its tangential force.
        rows = self.friction.tangent_rows(len(forces))
        slips, tangential = self.values[rows], forces[rows]
        sizes = np.linalg.norm(tangential, axis=1, keepdims=True) + np.finfo(float).tiny
        allowed = -np.linalg.norm(slips, axis=1, keepdims=True) * (tangential / sizes)
        allowed[self.friction.sticking(forces)] = 0
        wrong_slips = (slips - allowed)[forces[self.friction.points] > 0]
        return np.concatenate([wrong_gaps, wrong_slips.ravel()])


def active_rows(forces: Array, friction: Friction) -> Array:
    """Return a mask of the rows that the `forces` keep at zero: closed gaps, and slips of sticking points."""
    active = forces > 0
    active[friction.tangent_rows(len(forces))] = friction.sticking(forces)[:, None]
    return active


# A function that takes the displacement (nodes, dim) and the motions of the rigid counter-bodies, and returns
# the gaps. The number and the order of the gaps must be the same in every call.
GapFunction = Callable[[Array, Array], Gaps]
