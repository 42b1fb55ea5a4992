"""Solves a problem with contact or in large displacement on one mesh, and checks the result."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from fem.assembly.thermal import ThermalLoad
from fem.contact.contact import Contact
from fem.contact.interface import Interface, oriented
from fem.contact.solution import ContactSolution
from fem.contact.solving import ContactModel
from fem.contact.state import ContactState
from fem.contact.surface import Surface
from fem.loads.follower import thermal_follower_load
from fem.loads.load import Load
from fem.model.body import Body
from fem.model.constraints import Constraint, FixedAlong
from fem.post.nodal_fields import NodalField
from fem.post.solution import Solution
from fem.post.transfer import transferred
from fem.problem import Problem
from meshes.mesh import point_text
from meshes.places.place import Place, as_place
from meshes.places.regions import Regions
from meshes.text.names import naming

_CURVED = 0.999  # a support whose directions have a smaller cosine between them lies on a curve
# A node has left a curved support once it slides along the tangent by this fraction of the support's size.
_FAR_ALONG = 0.01
# Small displacement is doubtful if the linearised gaps are wrong by more than the first fraction of the
# deformation, on more than the second fraction of the loaded area. Some of that area always lies at edges.
_GAP_ERROR, _WRONG_AREA = 0.05, 0.1
# Costs in linear solves. Contact needs a direct solve, large displacement needs several, and with friction it
# needs several in each load step.
_COST_OF_CONTACT, _COST_OF_LARGE, _COST_OF_PATH = 2, 4, 16
# A node is inside an obstacle if it is deeper than this fraction of its face's size plus the largest
# displacement. Beside an edge of the obstacle, a smaller depth is normal.
_MAX_DEPTH = 0.5
_POINTS_CHECKED = 1000


class NonlinearAnalysis:
    """A problem with contact or in large displacement, on one mesh.

    The faces of the contacts are found at once. Each load case is solved independently of the others.

    Args:
        problem: The problem.
        body: The mesh and its materials.
        regions: Finds the problem's places on the mesh.
        constraints: The constraints of the supports.
    """

    def __init__(
        self, problem: Problem, body: Body, regions: Regions, constraints: Sequence[Constraint]
    ) -> None:
        self._large, self._body = problem.large_displacement, body
        self._regions, self._constraints = regions, constraints
        self._contacts = problem.labelled_contacts
        self.interfaces: dict[str, Interface] = {}
        for label, contact in self._contacts.items():
            with regions.labelled(label):
                self.interfaces[label] = contact.on_mesh(body, regions)

    @property
    def sides(self) -> list[Surface]:
        """The surfaces of all contacts."""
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
            following = [follower for load in loads for follower in load.following(self._body, self._regions)]
        if thermal is None:
            solution = self._model.solve(forces, following, start=guess)
        else:
            # The solver treats heat as one more set of nodal forces. Afterwards, these forces are removed
            # from the loads, and the strain energy is corrected for them.
            thermal_followers = [thermal_follower_load(self._body, thermal.heating)] if self._large else []
            solution = self._model.solve(
                forces + thermal.forces, [*following, *thermal_followers], start=guess
            )
            heat += sum(follower.change(solution.displacement) for follower in thermal_followers)
            work = np.vdot(thermal.forces + heat / 2, solution.displacement)
            energy = float(solution.strain_energy - work + thermal.energy)
            solution = replace(
                solution, loads=solution.loads - thermal.forces - heat, strain_energy=energy, thermal=thermal
            )
        for label, state in zip(self.interfaces, solution.contacts, strict=True):
            with naming(label):
                _refuse_faces_inside_obstacle(state)
        return replace(solution, warnings=(*solution.warnings, *self._warnings(solution)))

    @cached_property
    def _model(self) -> ContactModel:
        interfaces = [oriented(interface, self._large) for interface in self.interfaces.values()]
        return ContactModel(self._body, self._constraints, interfaces, self._large)

    def _warnings(self, solution: ContactSolution) -> Iterator[str]:
        points = self._body.mesh.points
        for label, state, edges in zip(self.interfaces, solution.contacts, solution.edges, strict=True):
            if not state.normal_forces.any():
                yield f"{label}: {_why_open(self._contacts[label], state)}"
            if edges.cut_off.any():
                where = point_text(points[state.interface.slave.corners[edges.cut_off][0]])
                yield (
                    f"{label}: the contact presses right up to the end of its faces, at {where}, although "
                    "both bodies continue there. Name larger faces in the contact."
                )
            if not self._large and _exceeds_small_displacement(state):
                yield (
                    f"{label}: the faces slide or turn too far for a solve in small displacement. "
                    "Set large_displacement."
                )
        for constraint in self._constraints:
            if self._large and isinstance(constraint, FixedAlong) and _leaves_its_curve(constraint, solution):
                yield (
                    f"the support on '{constraint.on.name}' keeps the directions of the undeformed part, "
                    "although its nodes slide far. To guide the nodes along a curve, use a contact."
                )


def _why_open(contact: Contact, state: ContactState) -> str:
    """Return the warning for a contact that carries no force."""
    faces = _place_name(contact.place)
    opposite = "the rigid body" if contact.against is None else _place_name(as_place(contact.against))
    if state.pairing.areas.any():
        return f"{faces} and {opposite} do not touch under this load."
    keys = "the contact's faces and the rigid body's position" if contact.against is None else "`against`"
    return f"no face of {faces} lies opposite {opposite}, so they cannot touch. Check {keys}."


def _place_name(place: Place) -> str:
    """Return the groups of a place, or else its condition, in quotes."""
    return f"'{' + '.join(place.groups) or place.where or 'all'}'"


def _refuse_faces_inside_obstacle(state: ContactState) -> None:
    """Raise `InputError` if slave faces remain deep inside a rigid obstacle.

    A face that lies past the middle of an obstacle is nearest to its far side, so nothing pushes it out.
    """
    interface = state.interface
    if isinstance(interface.master, Surface):
        return
    slave, points = interface.slave, interface.body.mesh.points
    face_points, nodes = slave.node_points()
    projection = interface.project(face_points, points + state.displacement)
    allowed = _MAX_DEPTH * (slave.sizes[face_points.faces] + np.abs(state.displacement).max())
    inside = ~projection.facing & (projection.gaps - min(interface.interference, 0) < -allowed)
    if inside.any():
        raise InputError(
            f"the faces stay inside the obstacle at {point_text(points[nodes[inside][0]])}, because they do "
            "not face the nearest surface of the obstacle. Check that the obstacle's formula is negative "
            "inside it. To press deeply, move the part with a support's displacement, not with an overlap."
        )


def _exceeds_small_displacement(state: ContactState) -> bool:
    """Return whether the linearised gaps of the loaded points are far from their true, deformed gaps.

    The difference is compared with the largest overlap, closed gap or normal displacement.
    """
    interface, pairing, u = state.interface, state.pairing, state.displacement
    loaded = np.flatnonzero(pairing.corner_hats @ state.corner_pressures)
    if not len(loaded):
        return False
    loaded = loaded[:: 1 + len(loaded) // _POINTS_CHECKED]
    displaced = interface.project(pairing.face_points[loaded], interface.body.mesh.points + u)
    normal_displacement = np.vecdot(
        pairing.normals[loaded], interface.slave.sampling(pairing.face_points[loaded]) @ u
    )
    scale = max(
        np.abs(pairing.gaps[loaded] - interface.interference).max(), np.abs(normal_displacement).max()
    )
    wrong = ~displaced.facing | (np.abs(displaced.gaps - pairing.point_gaps(u)[loaded]) > _GAP_ERROR * scale)
    return bool(np.average(wrong, weights=pairing.weights[loaded]) > _WRONG_AREA)


def _leaves_its_curve(constraint: FixedAlong, solution: Solution) -> bool:
    """Return whether the nodes of a support on a curved place slide so far that they leave the curve."""
    nodes = constraint.on.nodes
    if np.abs(constraint.directions @ constraint.directions[0]).min() > _CURVED:
        return False
    moved = solution.displacement[nodes]
    _, spreads, axes = np.linalg.svd(constraint.directions, full_matrices=False)
    curved = axes[spreads > (1 - _CURVED) * spreads[0]]  # the plane or space in which the directions turn
    tangential = (moved - np.vecdot(moved, constraint.directions)[:, None] * constraint.directions) @ curved.T
    size = np.linalg.norm(np.ptp(solution.body.mesh.points[nodes], axis=0))
    return bool(np.abs(tangential).max() > _FAR_ALONG * size)


def relative_cost(problem: Problem) -> float:
    """Return roughly how many linear solves cost as much as one solve of the `problem`."""
    contacts = problem.labelled_contacts.values()
    if not problem.large_displacement:
        return _COST_OF_CONTACT if contacts else 1
    return _COST_OF_PATH if any(contact.friction for contact in contacts) else _COST_OF_LARGE


def contact_fields(solution: Solution) -> list[NodalField]:
    """Return the contact pressure and the gap of a `solution`, for the report and the .vtu file.

    Both are zero outside the faces of the contacts. Without contacts the list is empty.
    """
    if not isinstance(solution, ContactSolution) or not solution.contacts:
        return []
    gap = NodalField("gap", "mm", np.nan_to_num(solution.gap))
    if not all(state.interface.slave.has_normals for state in solution.contacts):
        return [gap]  # nodes have forces, but no pressure
    return [NodalField("contact_pressure", "MPa", np.nan_to_num(solution.contact_pressure)), gap]
