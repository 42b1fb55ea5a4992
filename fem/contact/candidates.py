"""The contact candidates, which are the slave corners that the solver is given, and their gaps.

The solver's matrices are dense, with a row for each contact force. On a large surface, therefore, only the
corners that touch or nearly touch are candidates.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from fem.contact.interface import Interface
from fem.contact.pairing import Pairing
from fem.contact.state import ContactState
from fem.solvers.nonlinear.gaps import Friction, GapFunction, Gaps

MOST_FORCES = 6000  # each dense matrix then takes 290 MB, and a solve stores about six of them
_FIRST_FORCES = 1500  # this many contact forces cost little compared with the factorisation
_TOUCHING = 1e-6  # a smaller gap counts as closed, as a fraction of the mesh's extent
_PENETRATING = 1e-6  # the allowed penetration, as a fraction of the largest displacement

# In large displacement, the projections are computed again once a node has moved by this fraction of the
# smallest face. After this many pairings in one load step, the fraction doubles with each further pairing.
# Otherwise a point at an edge could enter and leave the contact for ever.
_PAIR_AGAIN, _FREE_PAIRINGS = 2e-3, 8


def forces_per_point(interface: Interface) -> int:
    """Return the number of force components at a contact point: 1, or with friction 2 in 2-D and 3 in 3-D."""
    return interface.body.mesh.dim if interface.friction else 1


def initial_candidates(interfaces: Sequence[Interface], large: bool) -> list[Array]:
    """Return the first contact candidates of each interface, as indices into its slave corners.

    They are the corners that touch before any load, and as many of the nearest other corners as cost little.
    Unless the displacement is `large`, a corner that faces nothing can never touch and is left out.
    """
    candidates = []
    for interface in interfaces:
        gaps = interface.undeformed.mean_gaps() - interface.interference
        touching = np.count_nonzero(gaps <= _TOUCHING * interface.body.mesh.extent)
        count = max(touching, _FIRST_FORCES // (len(interfaces) * forces_per_point(interface)))
        nearest = np.sort(np.argsort(gaps, kind="stable")[:count])
        candidates.append(nearest if large else nearest[np.isfinite(gaps[nearest])])
    return candidates


def refuse_too_many(interfaces: Sequence[Interface], candidates: Sequence[Array]) -> None:
    """Raise `InputError` if the contacts have too many unknown forces for the solver's dense matrices.

    `candidates` holds, for each of the `interfaces`, the indices of the slave corners that may touch.
    """
    forces = sum(len(chosen) * forces_per_point(i) for i, chosen in zip(interfaces, candidates, strict=True))
    if forces > MOST_FORCES:
        points = sum(map(len, candidates))
        with_friction = "" if forces == points else " with this friction"
        raise InputError(
            f"{points:,} contact points touch or nearly touch, which exceeds the limit of "
            f"{MOST_FORCES * points // forces:,}{with_friction}. Use a coarser mesh on the contact, or "
            "model a half or a sector of the part, or use an axisymmetric model."
        )


@dataclass(frozen=True)
class _Linearised:
    """The gaps of the candidates, and the gradient of their gaps and slips, at one displacement."""

    displacement: Array
    pairings: list[Pairing]
    gaps: Array
    gradient: sparse.csr_array


class ContactCandidates:
    """The slave corners of all contacts that may touch, numbered as the unknowns of one contact problem.

    Each unknown force has one row in the solver's matrices. The rows of the gaps of all candidates come
    first. The rows of the slips of the candidates that have friction follow.

    Args:
        interfaces: The contacts on this mesh.
        corners: The candidates of each interface, as indices into its slave corners.
        large: Whether the displacement is large, so that the projections must follow the bodies.
    """

    def __init__(self, interfaces: Sequence[Interface], corners: Sequence[Array], large: bool) -> None:
        refuse_too_many(interfaces, corners)
        self.interfaces, self.corners, self._large = interfaces, corners, large
        self._mesh = mesh = interfaces[0].body.mesh
        counts = [len(chosen) for chosen in corners]
        self._starts = np.cumsum([0, *counts])
        coefficients = np.repeat([interface.friction for interface in interfaces], counts)
        self.friction = Friction(np.flatnonzero(coefficients), coefficients[coefficients > 0], mesh.dim - 1)
        self.rows = sum(counts) + len(self.friction.points) * self.friction.directions
        # The slip directions of a corner are oriented by the coordinate axis that is furthest from its
        # normal.
        self._axes = [
            np.eye(mesh.dim)[np.abs(i.undeformed.means[chosen] @ i.undeformed.normals).argmin(axis=1)]
            for i, chosen in zip(interfaces, corners, strict=True)
        ]
        self._last = self._linearise(np.zeros(mesh.points.shape), [i.undeformed for i in interfaces])
        self._initial_overlaps = np.maximum(-self._last.gaps, 0)
        self._interferences = np.repeat([interface.interference for interface in interfaces], counts)
        sizes = [i.slave.sizes.min() if i.slave.dim else mesh.extent / len(i.slave) for i in interfaces]
        self._pair_again = _PAIR_AGAIN * min(sizes)

    def gaps_at(self, load_factor: float, origin: Array) -> GapFunction:
        """Return the function that gives the gaps and slips in one load step.

        Args:
            load_factor: The fraction of the initial overlaps and of the interferences that acts.
            origin: The displacement (unknowns,) at the start of the step, from which the slips are measured.
        """
        gap_offsets = (1 - load_factor) * self._initial_overlaps - load_factor * self._interferences
        pairings = 0

        def gaps(displacement: Array, _motion: Array) -> Gaps:
            nonlocal pairings
            allowed = self._pair_again * 2.0 ** max(pairings - _FREE_PAIRINGS, 0)
            if self._large and not np.abs(displacement - self._last.displacement).max() <= allowed:
                points = self._mesh.points + displacement
                self._last = self._linearise(displacement, [i.pair(points) for i in self.interfaces])
                pairings += 1
            last = self._last
            values = last.gradient @ (displacement.ravel() - origin)
            opened = last.gradient @ (displacement - last.displacement).ravel()
            values[: len(gap_offsets)] = last.gaps + opened[: len(gap_offsets)] + gap_offsets
            return Gaps(values, last.gradient, friction=self.friction)

        return gaps

    def states(self, displacement: Array, forces: Array) -> list[ContactState]:
        """Return a `ContactState` for each contact, with its pressures, gaps, forces and touching area.

        `displacement` (nodes, dim) is the solution in mm. `forces` holds the solved contact forces in N: the
        normal force of every candidate, then the tangential forces of the candidates that have friction.
        """
        tangential = np.zeros((self._starts[-1], self.friction.directions))
        tangential[self.friction.points] = forces[self.friction.tangent_rows(len(forces))]
        states = []
        for number, interface in enumerate(self.interfaces):
            rows = slice(*self._starts[number : number + 2])
            by_corner = []
            for values in (forces[rows], tangential[rows], self._axes[number]):
                by_corner.append(np.zeros((len(interface.slave.corners), *values.shape[1:])))
                by_corner[-1][self.corners[number]] = values
            normal, friction, axes = by_corner
            pairing = self._last.pairings[number]
            states.append(ContactState(interface, pairing, normal, friction, axes, displacement, self._large))
        return states

    def extended(self, displacement: Array, forces: Array) -> list[Array] | None:
        """Return new candidates if a corner that is no candidate penetrates in this solution, else None.

        The corners that penetrate or nearly touch are added. If the candidates are then too many, the old
        candidates that carry no force are dropped.

        `displacement` and `forces` are the solution, as for `states`. The result holds the indices of slave
        corners for each contact.
        """
        change, found, missed = displacement - self._last.displacement, [], False
        for state, chosen in zip(self.states(displacement, forces), self.corners, strict=True):
            gaps = state.pairing.mean_gaps(change) - state.interface.interference
            others = np.setdiff1d(np.arange(len(gaps)), chosen)
            depth = -gaps[others].min(initial=0)
            missed |= bool(depth > _PENETRATING * np.abs(displacement).max())
            found.append((chosen, np.flatnonzero(state.normal_forces), others[gaps[others] < depth / 2]))
        if not missed:
            return None
        kept = [np.union1d(chosen, new) for chosen, _, new in found]
        if (
            sum(len(chosen) * forces_per_point(i) for i, chosen in zip(self.interfaces, kept, strict=True))
            <= MOST_FORCES
        ):
            return kept
        return [np.union1d(closed, new) for _, closed, new in found]

    def with_far_corners(self) -> list[Array] | None:
        """Return the candidates and a sample of the other corners, or None if there are no others.

        A floating body that the nearest corners cannot stop may be stopped by corners that are further away.
        """
        extended = []
        for interface, chosen in zip(self.interfaces, self.corners, strict=True):
            others = np.setdiff1d(np.flatnonzero(interface.undeformed.areas), chosen)
            extended.append(np.union1d(chosen, others[:: 1 + 2 * len(others) // max(len(chosen), 1)]))
        return extended if sum(map(len, extended)) > self._starts[-1] else None

    def _linearise(self, displacement: Array, pairings: list[Pairing]) -> _Linearised:
        gaps, gap_rows, slip_rows = [], [], []
        for interface, pairing, chosen, axes in zip(
            self.interfaces, pairings, self.corners, self._axes, strict=True
        ):
            gaps.append(np.minimum(pairing.mean_gaps()[chosen], self._mesh.extent))
            gap_rows.append(pairing.gap_gradient(chosen))
            if interface.friction:
                slip_rows.append(pairing.slip_gradient(chosen, axes))
        gradient = sparse.vstack([*gap_rows, *slip_rows], format="csr")
        return _Linearised(displacement.copy(), pairings, np.concatenate(gaps), gradient)
