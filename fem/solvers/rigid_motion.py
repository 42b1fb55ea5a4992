"""Rigid-body motion: finding it, and refusing a model that can make one."""

from collections.abc import Sequence
from typing import TypeGuard

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from fem.model.body import Body
from fem.model.constraints import LEAST_SLACK, Constraint, Fixed, HeldAlong, Tied
from fem.model.dofs import DegreesOfFreedom
from fem.model.pattern import incidence
from meshes.places.groups import node_group

_MOST_PARTS = 400  # their motions make a dense eigenproblem
_FREE = 1e-13  # the eigenvalue of a motion that nothing resists, over the largest
_IN_SPAN = 1e-2  # a singular value of unit vectors
_ALONG_AXIS = 1 - 1e-5
_WITHIN_SLACK = 0.25  # a mean square; slack is the largest error, and a true support gives many times more
_CUT_SLACK = 10 * LEAST_SLACK  # of the body's size: how far two meshes of a curved cut may lie apart


def supported(body: Body, constraints: Sequence[Constraint]) -> DegreesOfFreedom:
    """The freedoms of a body that its constraints hold still."""
    freedoms = freedoms_of(body, constraints)
    refuse_free_motion(body, freedoms)
    if any(map(_is_inexact, constraints)):
        motions = nearly_free_motions(body, constraints)
        if len(motions):
            raise InputError(motions.describe())
    return freedoms


def freedoms_of(body: Body, constraints: Sequence[Constraint]) -> DegreesOfFreedom:
    """The freedoms that constraints leave. Nodes on an axis of revolution stay on it."""
    if body.on_axis.any():
        constraints = [*constraints, Fixed(node_group("the axis", np.flatnonzero(body.on_axis)), "x")]
    return DegreesOfFreedom(body.mesh, constraints)


def rigid_modes(body: Body, positions: Array) -> Array:
    """Translations, then rotations of about the same size, (nodes, dim, modes)."""
    dim = body.mesh.dim
    shifts = np.broadcast_to(np.eye(dim), (len(positions), dim, dim))
    if body.axisymmetric:
        return shifts[..., 1:]
    arms = np.zeros((len(positions), 3))
    arms[:, :dim] = (positions - body.mesh.points.mean(axis=0)) / body.mesh.extent
    axes = np.eye(3) if dim == 3 else np.eye(3)[2:]
    turns = [np.cross(axis, arms)[:, :dim] for axis in axes]
    return np.concatenate([shifts, np.stack(turns, axis=-1)], axis=-1)


def parts_of(body: Body) -> tuple[int, Array]:
    """How many sets of cells are joined by whole sides, and the set of each cell."""
    cells, sides = body.mesh.side_labels
    count = body.mesh.cell_count
    size = count + int(sides.max()) + 1
    graph = sparse.coo_array((np.ones(len(cells), bool), (cells, count + sides)), shape=(size, size))
    parts, labels = connected_components(graph, directed=False)
    return parts, labels[:count]


class FreeMotions:
    """The ways in which a body or its parts can move without straining.

    A part is a set of cells joined by whole sides, so a piece that hangs on one node or edge is found too.

    Attributes:
        amplitudes: How much of each part's rigid modes each free motion has, (parts, modes, motions).
    """

    def __init__(self, body: Body, freedoms: DegreesOfFreedom) -> None:
        self._body = body
        count, self._part_of_cell = parts_of(body)
        if count > _MOST_PARTS:
            raise InputError(f"the mesh falls into {count} separate parts. Merge its coincident nodes.")
        # A node is a member of each part that has it. Members are sorted by node.
        cells = np.arange(body.mesh.cell_count)
        membership = sparse.csr_array((np.ones(len(cells)), (self._part_of_cell, cells))) @ incidence(
            body.mesh
        )
        self._node, self._part = membership.T.tocsr().nonzero()
        self._nodal, mismatch = self._member_motions(body.mesh.points)
        violation = sparse.vstack([self._nodal - freedoms.basis @ self._nodal[freedoms.kept], mismatch])
        values, vectors = np.linalg.eigh((violation.T @ violation).toarray())
        free = vectors[:, values <= _FREE * max(values[-1], 1.0)]
        self.amplitudes = free.reshape(count, len(values) // count, free.shape[1])

    def __len__(self) -> int:
        return int(self.amplitudes.shape[-1])

    def displacements(self, positions: Array | None = None) -> Array:
        """The flat displacement of each motion, (unknowns, motions), with the nodes at `positions`."""
        nodal = self._nodal if positions is None else self._member_motions(positions)[0]
        return nodal @ self.amplitudes.reshape(nodal.shape[1], len(self))

    def named(self, mixture: Array) -> tuple[str, str]:
        """Words for the part that a `mixture` (motions,) moves most, and for how it moves."""
        amplitudes = self.amplitudes @ mixture
        part = int(np.linalg.norm(amplitudes, axis=1).argmax())
        centre = self._body.mesh.points[self._node[self._part == part]].mean(axis=0)
        name = "the body" if len(amplitudes) == 1 else f"the body around ({_numbers(centre.round(9), 4)})"
        return name, _in_words(self._body, amplitudes[part, :, None] / np.linalg.norm(amplitudes[part]))

    def describe(self) -> str:
        """The motion of the loosest part in words, and the fix."""
        count = len(self.amplitudes)
        loose = int(np.linalg.norm(self.amplitudes, axis=(1, 2)).argmax())
        motions = _in_words(self._body, self.amplitudes[loose])
        if count == 1:
            return f"the model can move as a rigid body: {motions}. Add a support that stops it."
        centre = self._body.mesh.points[self._node[self._part == loose]].mean(axis=0)
        return (
            f"of the mesh's {count} parts, that of {(self._part_of_cell == loose).sum()} cells around "
            f"({_numbers(centre.round(9), 6)}) is loose: {motions}. Support it, or let it share nodes with "
            "the rest (in gmsh: BooleanFragments)."
        )

    def _member_motions(self, positions: Array) -> tuple[sparse.csr_array, sparse.csr_array]:
        """From the parts' amplitudes to the flat displacement, and to how far shared nodes tear apart."""
        dim = self._body.mesh.dim
        modes = rigid_modes(self._body, positions[self._node])  # (members, dim, modes)
        width = modes.shape[-1]
        columns = np.broadcast_to(width * self._part[:, None, None] + np.arange(width), modes.shape)
        motion = sparse.csr_array((modes.ravel(), columns.ravel(), np.arange(0, modes.size + 1, width)))

        def of(members: Array) -> sparse.csr_array:
            return motion[(dim * members[:, None] + np.arange(dim)).ravel()]

        members = np.arange(len(self._node))
        first = np.searchsorted(self._node, self._node)  # the first member with the same node
        further = members != first
        return of(members[~further]), of(members[further]) - of(first[further])


def refuse_free_motion(body: Body, freedoms: DegreesOfFreedom) -> None:
    """Raise `InputError`, naming the motion, if the body or a part of it can move without straining."""
    motions = FreeMotions(body, freedoms)
    if len(motions):
        raise InputError(motions.describe())


def nearly_free_motions(body: Body, constraints: Sequence[Constraint]) -> FreeMotions:
    """The free motions, with those that are held only because directions or cuts are meshed inexactly.

    The normals of a meshed bore are a little off, so they would seem to stop a shaft from turning in it.
    """
    inexact = list(filter(_is_inexact, constraints))
    motions = FreeMotions(body, freedoms_of(body, [c for c in constraints if c not in inexact]))
    if not inexact or not len(motions):
        return motions
    moved = motions.displacements().reshape(*body.mesh.points.shape, -1)
    moved /= np.sqrt(np.mean(np.sum(moved**2, axis=1)))
    # For each constraint, the mean square of what the motions violate it by, over what its slack explains.
    violations = [_violation(constraint, moved) for constraint in inexact]
    squares, mixtures = np.linalg.eigh(sum(own.T @ own / len(own) for own in violations))
    motions.amplitudes = motions.amplitudes @ mixtures[:, squares < _WITHIN_SLACK]
    return motions


def _is_inexact(constraint: Constraint) -> TypeGuard[HeldAlong | Tied]:
    return isinstance(constraint, HeldAlong) or (isinstance(constraint, Tied) and bool(constraint.cuts))


def _violation(constraint: HeldAlong | Tied, moved: Array) -> Array:
    """How far each of the motions (nodes, dim, motions) breaks a constraint at its nodes, over its slack."""
    if isinstance(constraint, HeldAlong):
        return np.einsum("ni,nim->nm", constraint.directions, moved[constraint.on.nodes]) / constraint.slack
    leading = (constraint.leaders @ moved.reshape(len(moved), -1)).reshape(-1, *moved.shape[1:])
    apart = moved[constraint.followers] - np.asarray(constraint.rotation) @ leading
    return apart.reshape(-1, moved.shape[-1]) / _CUT_SLACK


def _in_words(body: Body, amplitudes: Array) -> str:
    """The space that the columns of `amplitudes` (modes, motions) span, as translations and rotations."""
    if body.axisymmetric:
        return "translation along y"
    dim = body.mesh.dim
    space = _span(amplitudes)
    turns = _span(space[dim:])
    without_turn = np.linalg.svd(space[dim:])[2][turns.shape[1] :].T
    shifts = _span(space @ without_turn)[:dim]
    words = [f"translation along {axis}" for axis in _axes(shifts, "xyz")]
    words += [f"rotation about {axis}" for axis in _axes(turns, "xyz" if dim == 3 else "z")]
    return ", ".join(words)


def _span(vectors: Array) -> Array:
    """An orthonormal basis of the columns."""
    basis, sizes, _ = np.linalg.svd(vectors, full_matrices=False)
    return basis[:, sizes > _IN_SPAN]


def _axes(space: Array, names: str) -> list[str]:
    """The coordinate axes that lie in a space by name, then its other directions by their components."""
    lies_in = np.linalg.norm(space, axis=1) > _ALONG_AXIS
    words = [names[i] for i in np.flatnonzero(lies_in)]
    for direction in _span(np.where(lies_in[:, None], 0, space)).T:
        forward = direction * np.sign(direction[np.abs(direction).argmax()])
        words.append(f"({_numbers(forward.round(3), 3)})")
    return words


def _numbers(vector: Array, digits: int) -> str:
    return ", ".join(f"{x:.{digits}g}" for x in vector + 0.0)  # adding zero turns −0 into 0
