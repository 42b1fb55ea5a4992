"""The rigid motions that the supports leave to the contact.

Springs at a few nodes make the stiffness positive definite. They never carry load: each force is first
relieved of its resultant, as if by inertia, and each displacement of its mean rigid motion. That motion is
then an unknown of the contact problem.
"""

from dataclasses import dataclass

import numpy as np
from scipy import linalg, sparse

from analytic.common.arrays import Array
from fem.loads.nodal import mean_weights
from fem.model.body import Body
from fem.model.dofs import DegreesOfFreedom
from fem.solvers.rigid_motion import FreeMotions

_NOT_IDLE = 0.1  # the part of a smooth motion that is left without the idle ones


@dataclass(frozen=True)
class Frame:
    """The motions at one position of the body, over its free unknowns.

    Attributes:
        modes: Their displacements, (free unknowns, motions).
        duals: The same shape; `duals.T @ displacement` is its mean rigid motion. As forces, each has a
            unit resultant on its own motion and none on the others.
        held: How many of them, the first, contact can stop. The others are idle, as is the turning of a
            smooth shaft in its bore: nothing drives them, and their mean is kept at zero.
    """

    modes: Array
    duals: Array
    held: int

    def relieved(self, forces: Array) -> Array:
        return forces - self.duals @ (self.modes.T @ forces)

    def centred(self, displacement: Array) -> Array:
        return displacement - self.modes @ (self.duals.T @ displacement)


class Loose:
    """The free `motions`. `idle` spans those that no contact resists, and `smooth` those that open no gap.

    Attributes:
        held: How many are not idle.
        mixtures: Our motions in terms of the free ones.
        lifting: Takes the smooth part out of a held motion, (held, held).
    """

    def __init__(
        self, body: Body, freedoms: DegreesOfFreedom, motions: FreeMotions, idle: Array, smooth: Array
    ) -> None:
        self.motions, self._freedoms, self._points = motions, freedoms, body.mesh.points
        self._masses = np.repeat(mean_weights(body, body.mesh.body), body.mesh.dim)[:, None]
        modes = motions.displacements()
        inertia = modes.T @ (self._masses * modes)
        held = linalg.null_space(idle.T @ inertia) if idle.size else np.eye(len(motions))
        self.held = held.shape[1]
        self.mixtures = np.hstack([held, idle])
        held_parts = np.linalg.solve(self.mixtures, smooth)
        sliding = held_parts[: self.held] / np.linalg.norm(held_parts, axis=0)
        directions, sizes, _ = np.linalg.svd(sliding, full_matrices=False)
        rubbing = directions[:, sizes > _NOT_IDLE]
        self.lifting = np.eye(self.held) - rubbing @ rubbing.T
        self._undeformed = self._frame(modes)

    def frame(self, displacement: Array | None) -> Frame:
        """At a large displacement (nodes, dim), or for None on the undeformed body."""
        if displacement is None:
            return self._undeformed
        return self._frame(self.motions.displacements(self._points + displacement))

    def idle_forces(self, forces: Array, displacement: Array | None) -> Array:
        """The part of flat nodal `forces` that drives the idle motions, spread as inertia would be."""
        nodal = np.zeros(len(forces))
        if self.held < len(self.motions):
            frame = self.frame(displacement)
            resultants = frame.modes[:, self.held :].T @ self._freedoms.reduce(forces)
            nodal[self._freedoms.kept] = frame.duals[:, self.held :] @ resultants
        return nodal

    def _frame(self, displacements: Array) -> Frame:
        modes = displacements @ self.mixtures
        momenta = self._masses * modes
        duals = self._freedoms.reduce(momenta) @ np.linalg.inv(modes.T @ momenta)
        return Frame(modes[self._freedoms.kept], duals, self.held)


def with_springs(stiffness: sparse.csr_array, modes: Array) -> sparse.csr_array:
    """The matrix with one spring for each of the `modes`, at the unknowns that hold them best."""
    if not modes.shape[1]:
        return stiffness
    places = linalg.qr(modes.T, mode="r", pivoting=True)[1][: modes.shape[1]]
    for place in places:  # in a lower triangle, the greatest column of a row is its diagonal
        start, end = stiffness.indptr[place : place + 2]
        diagonal = start + stiffness.indices[start:end].argmax()
        stiffness.data[diagonal] += abs(stiffness.data[diagonal])
    return stiffness
