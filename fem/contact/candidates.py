"""The contact points that the solver is given, and their gaps at each share of the load.

The solver's matrices are dense in them, so of large surfaces only those near to touching are watched.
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

MOST_FORCES = 6000  # each dense matrix then takes 290 MB, and a solve holds about six
_FIRST_FORCES = 1500  # so many cost little beside the factorisation
_TOUCHING = 1e-6  # of the mesh's extent
_PENETRATING = 1e-6  # of the largest displacement

# In large displacement the points are paired anew once a node has moved by this share of the smallest face.
# The share doubles after so many pairings in one step, since a point on an edge can come and go for ever.
_PAIR_AGAIN, _FREE_PAIRINGS = 2e-3, 8


def forces_per_point(interface: Interface) -> int:
    return interface.body.mesh.dim if interface.friction else 1


def first_watched(interfaces: Sequence[Interface], large: bool) -> list[Array]:
    """For each interface its corners that touch from the start, and as many of the nearest as come cheap."""
    watched = []
    for interface in interfaces:
        gaps = interface.undeformed.mean_gaps() - interface.interference
        touching = np.count_nonzero(gaps <= _TOUCHING * interface.body.mesh.extent)
        count = max(touching, _FIRST_FORCES // (len(interfaces) * forces_per_point(interface)))
        nearest = np.sort(np.argsort(gaps, kind="stable")[:count])
        watched.append(nearest if large else nearest[np.isfinite(gaps[nearest])])
    return watched


def refuse_too_many(interfaces: Sequence[Interface], watched: Sequence[Array]) -> None:
    forces = sum(len(own) * forces_per_point(i) for i, own in zip(interfaces, watched, strict=True))
    if forces > MOST_FORCES:
        points = sum(map(len, watched))
        with_friction = "" if forces == points else " with this friction"
        raise InputError(
            f"{points:,} contact points touch or nearly so, past the limit of "
            f"{MOST_FORCES * points // forces:,}{with_friction}. Use a coarser mesh on the contact, or "
            "a half, a sector or an axisymmetric model."
        )


@dataclass(frozen=True)
class _Linearised:
    """The watched rows at one displacement."""

    displacement: Array
    pairings: list[Pairing]
    gaps: Array
    gradient: sparse.csr_array


class Watch:
    """The `watched` corners of each interface, as the rows of one contact problem."""

    def __init__(self, interfaces: Sequence[Interface], watched: Sequence[Array], large: bool) -> None:
        refuse_too_many(interfaces, watched)
        self.interfaces, self.watched, self._large = interfaces, watched, large
        self._mesh = mesh = interfaces[0].body.mesh
        counts = [len(own) for own in watched]
        self._starts = np.cumsum([0, *counts])
        coefficients = np.repeat([interface.friction for interface in interfaces], counts)
        self.friction = Friction(np.flatnonzero(coefficients), coefficients[coefficients > 0], mesh.dim - 1)
        self.rows = sum(counts) + len(self.friction.points) * self.friction.directions
        # Each corner's slips are oriented by the coordinate axis that lies furthest from its normal.
        self._axes = [
            np.eye(mesh.dim)[np.abs(i.undeformed.means[own] @ i.undeformed.normals).argmin(axis=1)]
            for i, own in zip(interfaces, watched, strict=True)
        ]
        self._last = self._linearise(np.zeros(mesh.points.shape), [i.undeformed for i in interfaces])
        self._drawn_overlaps = np.maximum(-self._last.gaps, 0)
        self._interferences = np.repeat([interface.interference for interface in interfaces], counts)
        sizes = [i.own.sizes.min() if i.own.dim else mesh.extent / len(i.own) for i in interfaces]
        self._pair_again = _PAIR_AGAIN * min(sizes)

    def gaps_at(self, share: float, origin: Array) -> GapFunction:
        """With a share of the overlaps, and with slips counted from the flat displacement `origin`."""
        relief = (1 - share) * self._drawn_overlaps - share * self._interferences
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
            values[: len(relief)] = last.gaps + opened[: len(relief)] + relief
            return Gaps(values, last.gradient, friction=self.friction)

        return gaps

    def states(self, displacement: Array, forces: Array) -> list[ContactState]:
        """Of each interface, from the displacement (nodes, dim) and the rows' forces that were solved for."""
        tangential = np.zeros((self._starts[-1], self.friction.directions))
        tangential[self.friction.points] = forces[self.friction.tangent_rows(len(forces))]
        states = []
        for number, interface in enumerate(self.interfaces):
            rows = slice(*self._starts[number : number + 2])
            by_corner = []
            for values in (forces[rows], tangential[rows], self._axes[number]):
                by_corner.append(np.zeros((len(interface.own.corners), *values.shape[1:])))
                by_corner[-1][self.watched[number]] = values
            normal, friction, axes = by_corner
            pairing = self._last.pairings[number]
            states.append(ContactState(interface, pairing, normal, friction, axes, displacement, self._large))
        return states

    def widened(self, displacement: Array, forces: Array) -> list[Array] | None:
        """The corners to watch instead, if this solution has others penetrate; or None."""
        change, found, missed = displacement - self._last.displacement, [], False
        for state, own in zip(self.states(displacement, forces), self.watched, strict=True):
            gaps = state.pairing.mean_gaps(change) - state.interface.interference
            others = np.setdiff1d(np.arange(len(gaps)), own)
            depth = -gaps[others].min(initial=0)
            missed |= bool(depth > _PENETRATING * np.abs(displacement).max())
            found.append((own, np.flatnonzero(state.normal_forces), others[gaps[others] < depth / 2]))
        if not missed:
            return None
        kept = [np.union1d(own, new) for own, _, new in found]
        if (
            sum(len(own) * forces_per_point(i) for i, own in zip(self.interfaces, kept, strict=True))
            <= MOST_FORCES
        ):
            return kept
        return [np.union1d(closed, new) for _, closed, new in found]

    def with_far_corners(self) -> list[Array] | None:
        """The watched corners and a sample of the others, which may stop a body; None if none is left."""
        wider = []
        for interface, own in zip(self.interfaces, self.watched, strict=True):
            others = np.setdiff1d(np.flatnonzero(interface.undeformed.areas), own)
            wider.append(np.union1d(own, others[:: 1 + 2 * len(others) // max(len(own), 1)]))
        return wider if sum(map(len, wider)) > self._starts[-1] else None

    def _linearise(self, displacement: Array, pairings: list[Pairing]) -> _Linearised:
        gaps, gap_rows, slip_rows = [], [], []
        for interface, pairing, own, axes in zip(
            self.interfaces, pairings, self.watched, self._axes, strict=True
        ):
            gaps.append(np.minimum(pairing.mean_gaps()[own], self._mesh.extent))
            gap_rows.append(pairing.gap_gradient(own))
            if interface.friction:
                slip_rows.append(pairing.slip_gradient(own, axes))
        gradient = sparse.vstack([*gap_rows, *slip_rows], format="csr")
        return _Linearised(displacement.copy(), pairings, np.concatenate(gaps), gradient)
