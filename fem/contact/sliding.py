"""Finds the rigid-body motions that slide along the contacts, such as the turning of a shaft in its bore."""

from collections.abc import Iterable, Sequence
from itertools import product

import numpy as np
from scipy import linalg

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from fem.contact.interface import Interface
from fem.solvers.rigid_motion import FreeMotions

# A motion slides on a surface if its part along the normals is below this fraction of its size.
_TANGENT = 0.01
# A motion is new if more than this fraction of it is independent of the neutral motions found so far.
_DISTINCT = 0.2
# The loads drive a motion if their resultant exceeds this fraction of their size. The facets of a mesh give a
# pressure a smaller resultant than this.
_DRIVEN = 1e-3
_MAX_COMBINED = 4  # up to this many contacts, every combination of their sides is tried


class Sliding:
    """Classifies the free rigid-body motions by how they move the integration points of the contacts.

    Each method returns a basis, whose columns are combinations of the free motions.

    Args:
        interfaces: The contacts.
        motions: The rigid-body motions that the supports leave free.
    """

    def __init__(self, interfaces: Sequence[Interface], motions: FreeMotions) -> None:
        self._motions, self._modes = motions, motions.displacements()
        self._interfaces = [interface for interface in interfaces if len(interface.undeformed.weights)]
        by_node = self._modes.reshape(len(interfaces[0].body.mesh.points), -1)
        # For each contact, the relative displacement (points, dim, motions). It is weighted so that its sum
        # of squares is a mean over the area.
        self._relative = []
        for pairing in (interface.undeformed for interface in self._interfaces):
            roots = np.sqrt(pairing.weights / pairing.weights.sum())[:, None]
            self._relative.append(
                (roots * (pairing.relative @ by_node)).reshape(len(roots), -1, len(motions))
            )
        # The first term gives a size even to a motion that moves no face of a contact.
        self._sizes = _TANGENT**2 * self._modes.T @ self._modes / len(by_node) + sum(
            map(_square, self._relative)
        )

    def tangential(self) -> Array:
        """Return the motions that change no gap, apart from the effect of the mesh's facets."""
        normals = [interface.undeformed.normals for interface in self._interfaces]
        return self._unresisted(list(map(_square, self._relative, normals)))

    def neutral(self, forces: Array) -> Array:
        """Return the neutral motions, which no contact can resist.

        In every contact, such a motion runs along one of the two surfaces and meets no friction.

        Raises:
            InputError: If the nodal `forces` (unknowns,) drive a neutral motion.
        """
        work, size_of_work = forces @ self._modes, np.abs(forces) @ np.abs(self._modes)
        candidates = []
        for sliding in map(self._unresisted, self._choices_of_sides()):
            if sliding.size:  # rotate the basis so that the loads do work on its last motion only
                candidates += list(np.linalg.svd((work @ sliding)[None])[2][::-1] @ sliding.T)

        neutral = np.empty((len(self._motions), 0))
        for combination in sorted(candidates, key=lambda combination: abs(work @ combination)):
            new = combination - neutral @ (neutral.T @ self._sizes @ combination)
            length = np.sqrt(new @ self._sizes @ new)
            if length <= _DISTINCT:
                continue
            if abs(work @ combination) > _DRIVEN * size_of_work.max() * np.abs(combination).max():
                body, motion = self._motions.named(combination)
                raise InputError(
                    f"{body} is free: it is loaded along a motion that neither a support nor a contact can "
                    f"stop ({motion}). Check that the contact's faces lie opposite each other, or add a "
                    "support or friction."
                )
            neutral = np.column_stack([neutral, new / length])
        return neutral

    def _choices_of_sides(self) -> Iterable[Sequence[Array]]:
        """Return the combinations of one side from each contact, each side as the motion that it resists.

        The resisted motion is a quadratic form (motions, motions). With friction, all motion is resisted.
        """
        sides = []
        for interface, relative in zip(self._interfaces, self._relative, strict=True):
            normals = interface.undeformed.slave_normals, interface.undeformed.master_normals
            sides.append(
                [_square(relative)] if interface.friction else [_square(relative, n) for n in normals]
            )
        if len(sides) <= _MAX_COMBINED:
            return product(*sides)
        return ([forms[choice] for forms in sides] for choice in (0, -1))

    def _unresisted(self, resisted: Sequence[Array]) -> Array:
        """Return a basis of the motions for which the sum of the quadratic forms `resisted` is negligible."""
        eigenvalues, combinations = linalg.eigh(sum(resisted, np.zeros(self._sizes.shape)), self._sizes)
        return combinations[:, eigenvalues < _TANGENT**2]


def _square(relative: Array, normals: Array | None = None) -> Array:
    """Return the mean square of the relative motion, or of its part along `normals`, as a quadratic form."""
    parts = (
        relative.reshape(-1, relative.shape[-1])
        if normals is None
        else np.einsum("pi,pim->pm", normals, relative)
    )
    return parts.T @ parts
