"""Floating bodies, whose rigid-body motion is prevented by contact and not by supports.

Springs at a few nodes make the stiffness matrix positive definite. The springs never carry load, because of
inertia relief: the resultant is removed from each force vector, and the mean rigid-body motion from each
displacement. The rigid-body motion is then an unknown of the contact problem.

A rigid-body motion is *neutral* if no contact can resist it, like the turning of a frictionless shaft in its
bore. No load may drive a neutral motion, and its mean is kept at zero. All other motions are *resisted*.
"""

from dataclasses import dataclass

import numpy as np
from scipy import linalg, sparse

from analytic.common.arrays import Array
from fem.loads.nodal import mean_weights
from fem.model.body import Body
from fem.model.dofs import DegreesOfFreedom
from fem.solvers.rigid_motion import FreeMotions

# A tangential motion counts as resisted, by friction, if more than this fraction of it is not neutral.
_NOT_NEUTRAL = 0.1


@dataclass(frozen=True)
class RigidBodyModes:
    """The rigid-body modes of the floating bodies in one configuration.

    Attributes:
        modes: The displacement of each mode, (free unknowns, motions).
        duals: The dual basis, of the same shape. `duals.T @ displacement` is the mean rigid-body motion. As a
            force vector, each column has a unit resultant on its own mode and none on the other modes.
        resisted: The number of modes that contact can resist. They come first, and the neutral modes follow.
    """

    modes: Array
    duals: Array
    resisted: int

    def without_resultant(self, forces: Array) -> Array:
        """Return the `forces` (free unknowns,) after inertia relief, so that they have no resultant."""
        return forces - self.duals @ (self.modes.T @ forces)

    def without_rigid_motion(self, displacement: Array) -> Array:
        """Return the `displacement` (free unknowns,) without its mean rigid-body motion."""
        return displacement - self.modes @ (self.duals.T @ displacement)


class FloatingBodies:
    """The rigid-body motions that the supports leave free, split into resisted and neutral motions.

    Args:
        body: The mesh and its materials.
        dofs: The degrees of freedom that the constraints leave.
        motions: The free rigid-body motions.
        neutral: A basis of the motions that no contact resists, as combinations of the free motions.
        tangential: A basis of the motions that change no gap, in the same form.

    Attributes:
        resisted: The number of motions that are not neutral.
        basis: The resisted and then the neutral motions, as combinations of the free motions.
        normal_projector: The matrix (resisted, resisted) that removes the tangential part of a motion.
    """

    def __init__(
        self, body: Body, dofs: DegreesOfFreedom, motions: FreeMotions, neutral: Array, tangential: Array
    ) -> None:
        self.motions, self._dofs, self._points = motions, dofs, body.mesh.points
        self._masses = np.repeat(mean_weights(body, body.mesh.body), body.mesh.dim)[:, None]
        modes = motions.displacements()
        inertia = modes.T @ (self._masses * modes)
        resisted = linalg.null_space(neutral.T @ inertia) if neutral.size else np.eye(len(motions))
        self.resisted = resisted.shape[1]
        self.basis = np.hstack([resisted, neutral])
        components = np.linalg.solve(self.basis, tangential)
        sliding = components[: self.resisted] / np.linalg.norm(components, axis=0)
        directions, sizes, _ = np.linalg.svd(sliding, full_matrices=False)
        frictional = directions[:, sizes > _NOT_NEUTRAL]
        self.normal_projector = np.eye(self.resisted) - frictional @ frictional.T
        self._undeformed = self._modes_of(modes)

    def rigid_modes(self, displacement: Array | None) -> RigidBodyModes:
        """Return the modes at a large `displacement` (nodes, dim), or for None on the undeformed body."""
        if displacement is None:
            return self._undeformed
        return self._modes_of(self.motions.displacements(self._points + displacement))

    def neutral_forces(self, forces: Array, displacement: Array | None) -> Array:
        """Return the part of the `forces` (unknowns,) that drives the neutral motions.

        Those are the rigid motions that no contact resists, such as the turning of a smooth shaft in its
        bore. The part is distributed like inertia forces. `displacement` is as for `rigid_modes`.
        """
        nodal = np.zeros(len(forces))
        if self.resisted < len(self.motions):
            rigid = self.rigid_modes(displacement)
            resultants = rigid.modes[:, self.resisted :].T @ self._dofs.reduce(forces)
            nodal[self._dofs.free] = rigid.duals[:, self.resisted :] @ resultants
        return nodal

    def _modes_of(self, displacements: Array) -> RigidBodyModes:
        modes = displacements @ self.basis
        momenta = self._masses * modes
        duals = self._dofs.reduce(momenta) @ np.linalg.inv(modes.T @ momenta)
        return RigidBodyModes(modes[self._dofs.free], duals, self.resisted)


def with_springs(stiffness: sparse.csr_array, modes: Array) -> sparse.csr_array:
    """Add one spring for each of the `modes` to the lower triangle `stiffness`, in place, and return it.

    A QR factorisation with pivoting chooses the unknowns at which springs restrain the modes best.
    """
    if not modes.shape[1]:
        return stiffness
    unknowns = linalg.qr(modes.T, mode="r", pivoting=True)[1][: modes.shape[1]]
    for unknown in unknowns:  # in a lower triangle, the last column of a row is on the diagonal
        start, end = stiffness.indptr[unknown : unknown + 2]
        diagonal = start + stiffness.indices[start:end].argmax()
        stiffness.data[diagonal] += abs(stiffness.data[diagonal])
    return stiffness
