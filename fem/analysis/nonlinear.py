"""A problem with contact or in large displacement, on one mesh."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from fem.assembly.thermal import ThermalLoad
from fem.contact.interface import Interface, oriented
from fem.contact.solution import ContactSolution
from fem.contact.solving import ContactModel
from fem.contact.state import ContactState
from fem.contact.surface import Surface
from fem.loads.following import following_heat
from fem.loads.load import Load
from fem.model.body import Body
from fem.model.constraints import Constraint, HeldAlong
from fem.post.nodal_fields import NodalField
from fem.post.solution import Solution
from fem.post.transfer import transferred
from fem.problem import Problem
from meshes.mesh import point_text
from meshes.places.regions import Regions
from meshes.text.names import naming

_CURVED = 0.999  # a support whose directions have a smaller cosine between them lies on a curve
_FAR_ALONG = 0.01  # of its place's size: a node that slides so far along the tangent has left the curve
_FALSE_GAP, _FALSE_AREA = 0.05, 0.1  # of the deformation; and of the loaded area, some of which lies at edges
# Contact needs a direct solve, large displacement several, and with friction several in each load step.
_COST_OF_CONTACT, _COST_OF_LARGE, _COST_OF_PATH = 2, 4, 16
_BURIED = 0.5  # of a face's size and the largest displacement: beside an edge a node may lie less deep
_POINTS_CHECKED = 1000


class NonlinearAnalysis:
    """Finds the contacts' faces at once, and solves each load case from no load."""

    def __init__(
        self, problem: Problem, body: Body, regions: Regions, constraints: Sequence[Constraint]
    ) -> None:
        self._large, self._body = problem.large_displacement, body
        self._regions, self._constraints = regions, constraints
        self.interfaces: dict[str, Interface] = {}
        for label, contact in problem.labelled_contacts.items():
            with regions.about(label):
                self.interfaces[label] = contact.on_mesh(body, regions)

    @property
    def sides(self) -> list[Surface]:
        """Those of all the contacts."""
        return [side for interface in self.interfaces.values() for side in interface.sides]

    def solve(
        self, loads: Sequence[Load], forces: Array, thermal: ThermalLoad | None, start: Solution | None = None
    ) -> Solution:
        """Solve one load case.

        Args:
            loads: The loads of the load case.
            forces: Their nodal forces on the undeformed body, (nodes, dim) in N, without those of heat.
            thermal: The thermal load, if there is one.
            start: The solution of the same load case on a coarser mesh, from which Newton's method starts.
        """
        following, heat, guess = [], np.zeros(forces.shape), None
        if start is not None and self._model.takes_a_start:
            guess = transferred(start.displacement, start.body.mesh, self._body.mesh)
        if self._large:
            following = [own for load in loads for own in load.following(self._body, self._regions)]
        if thermal is None:
            solution = self._model.solve(forces, following, start=guess)
        else:
            # To the solver, heat is one more set of nodal forces. They are no loads, and store no energy.
            turning = [following_heat(self._body, thermal.heating)] if self._large else []
            solution = self._model.solve(forces + thermal.forces, [*following, *turning], start=guess)
            heat += sum(own.change(solution.displacement) for own in turning)
            work = np.vdot(thermal.forces + heat / 2, solution.displacement)
            energy = float(solution.strain_energy - work + thermal.energy)
            solution = replace(
                solution, loads=solution.loads - thermal.forces - heat, strain_energy=energy, thermal=thermal
            )
        for label, state in zip(self.interfaces, solution.contacts, strict=True):
            with naming(label):
                _refuse_buried(state)
        return replace(solution, warnings=(*solution.warnings, *self._warnings(solution)))

    @cached_property
    def _model(self) -> ContactModel:
        interfaces = [oriented(interface, self._large) for interface in self.interfaces.values()]
        return ContactModel(self._body, self._constraints, interfaces, self._large)

    def _warnings(self, solution: ContactSolution) -> Iterator[str]:
        points = self._body.mesh.points
        for label, state, edges in zip(self.interfaces, solution.contacts, solution.edges, strict=True):
            if not state.normal_forces.any():
                why = "do not touch under this load" if state.pairing.areas.any() else "lie opposite nothing"
                yield f"{label}: its faces {why}."
            if edges.cut_off.any():
                where = point_text(points[state.interface.own.corners[edges.cut_off][0]])
                yield f"{label}: it presses right up to the end of its faces, at {where}. Name larger ones."
            if not self._large and _outgrows_small_displacement(state):
                yield f"{label}: it slides or turns too far for small displacement. Set large_displacement."
        for held in self._constraints:
            if self._large and isinstance(held, HeldAlong) and _leaves_its_curve(held, solution):
                yield (
                    f"the support on '{held.on.name}' keeps its undeformed directions, though its "
                    "nodes slide far. To guide them along a curve, use a contact."
                )


def _refuse_buried(state: ContactState) -> None:
    """Faces that lie past the middle of an obstacle see only its far side, and nothing pushes them out."""
    interface = state.interface
    if isinstance(interface.other, Surface):
        return
    own, points = interface.own, interface.body.mesh.points
    spots, nodes = own.node_spots()
    meeting = interface.meet(spots, points + state.displacement)
    allowed = _BURIED * (own.sizes[spots.faces] + np.abs(state.displacement).max())
    buried = ~meeting.facing & (meeting.gaps - min(interface.interference, 0) < -allowed)
    if buried.any():
        raise InputError(
            f"its faces stay inside the obstacle at {point_text(points[nodes[buried][0]])}, since they do "
            "not face its nearest surface. Check the obstacle's sign, and give a deep stroke as a support's "
            "displacement."
        )


def _outgrows_small_displacement(state: ContactState) -> bool:
    """Whether the loaded points' gaps between the displaced surfaces are far from their first-order values.

    That is judged against the largest of the overlap, the gaps that were closed and the normal displacement.
    """
    interface, pairing, u = state.interface, state.pairing, state.displacement
    loaded = np.flatnonzero(pairing.plain_hats @ state.corner_pressures)
    if not len(loaded):
        return False
    loaded = loaded[:: 1 + len(loaded) // _POINTS_CHECKED]
    displaced = interface.meet(pairing.spots[loaded], interface.body.mesh.points + u)
    own_way = np.vecdot(pairing.normals[loaded], interface.own.sampling(pairing.spots[loaded]) @ u)
    scale = max(np.abs(pairing.gaps[loaded] - interface.interference).max(), np.abs(own_way).max())
    wrong = ~displaced.facing | (np.abs(displaced.gaps - pairing.point_gaps(u)[loaded]) > _FALSE_GAP * scale)
    return bool(np.average(wrong, weights=pairing.weights[loaded]) > _FALSE_AREA)


def _leaves_its_curve(held: HeldAlong, solution: Solution) -> bool:
    nodes = held.on.nodes
    if np.abs(held.directions @ held.directions[0]).min() > _CURVED:
        return False
    moved = solution.displacement[nodes]
    _, spreads, axes = np.linalg.svd(held.directions, full_matrices=False)
    curved = axes[spreads > (1 - _CURVED) * spreads[0]]  # the plane or space in which the directions turn
    aside = (moved - np.vecdot(moved, held.directions)[:, None] * held.directions) @ curved.T
    size = np.linalg.norm(np.ptp(solution.body.mesh.points[nodes], axis=0))
    return bool(np.abs(aside).max() > _FAR_ALONG * size)


def relative_cost(problem: Problem) -> float:
    """Roughly, how many linear solves one of this problem's is worth."""
    contacts = problem.labelled_contacts.values()
    if not problem.large_displacement:
        return _COST_OF_CONTACT if contacts else 1
    return _COST_OF_PATH if any(contact.friction for contact in contacts) else _COST_OF_LARGE


def contact_fields(solution: Solution) -> list[NodalField]:
    """For the report and the .vtu file. They are zero off the contacts' faces."""
    if not isinstance(solution, ContactSolution) or not solution.contacts:
        return []
    gap = NodalField("gap", "mm", np.nan_to_num(solution.gap))
    if not all(state.interface.own.has_normals for state in solution.contacts):
        return [gap]  # nodes have forces, but no pressure
    return [NodalField("contact_pressure", "MPa", np.nan_to_num(solution.contact_pressure)), gap]
