"""Rigid-body motions: finding them, and refusing a model whose supports allow one."""

from collections.abc import Sequence
from typing import TypeGuard

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from fem.model.body import Body
from fem.model.constraints import MIN_ANGLE_TOLERANCE, Constraint, Fixed, FixedAlong, Tied
from fem.model.dofs import DegreesOfFreedom
from fem.model.pattern import incidence
from meshes.places.groups import node_group

_MAX_PARTS = 400  # the motions of all parts form a dense eigenvalue problem
_FREE = 1e-13  # a motion is free if its eigenvalue is below this fraction of the largest
_IN_SPAN = 1e-2  # a smaller singular value of a set of unit vectors counts as zero
_ALONG_AXIS = 1 - 1e-5
# A motion is free if its mean square violation of the constraints, in units of their tolerance, is below
# this. The tolerance is the largest error of the mesh, and a real support gives many times more.
_WITHIN_TOLERANCE = 0.25
# How far apart the meshes of a sector's two curved cut faces may lie, as a fraction of the body's size.
_CUT_TOLERANCE = 10 * MIN_ANGLE_TOLERANCE


def supported_dofs(body: Body, constraints: Sequence[Constraint]) -> DegreesOfFreedom:
    """Return the body's degrees of freedom, after checking that the constraints stop every rigid motion.

    Raises `InputError`, which names the motion, if the body or a part of it can move freely.
    """
    dofs = degrees_of_freedom(body, constraints)
    refuse_free_motion(body, dofs)
    if any(map(_is_inexact, constraints)):
        motions = nearly_free_motions(body, constraints)
        if len(motions):
            raise InputError(motions.describe())
    return dofs


def degrees_of_freedom(body: Body, constraints: Sequence[Constraint]) -> DegreesOfFreedom:
    """Return the degrees of freedom that the constraints leave, without checking for rigid motions.

    In an axisymmetric model, the nodes on the axis are also fixed in the radial direction.
    """
    if body.on_axis.any():
        constraints = [*constraints, Fixed(node_group("the axis", np.flatnonzero(body.on_axis)), "x")]
    return DegreesOfFreedom(body.mesh, constraints)


def rigid_modes(body: Body, positions: Array) -> Array:
    """Return the rigid-body modes at `positions` (nodes, dim), as displacements (nodes, dim, modes).

    The translations come first. The rotations are scaled to give displacements of about the same size.
    """
    dim = body.mesh.dim
    translations = np.broadcast_to(np.eye(dim), (len(positions), dim, dim))
    if body.axisymmetric:
        return translations[..., 1:]
    offsets = np.zeros((len(positions), 3))
    offsets[:, :dim] = (positions - body.mesh.points.mean(axis=0)) / body.mesh.extent
    axes = np.eye(3) if dim == 3 else np.eye(3)[2:]
    rotations = [np.cross(axis, offsets)[:, :dim] for axis in axes]
    return np.concatenate([translations, np.stack(rotations, axis=-1)], axis=-1)


def parts_of(body: Body) -> tuple[int, Array]:
    """Return the number of parts, and the part of each cell. A part is a set of cells joined by sides."""
    cells, sides = body.mesh.side_labels
    count = body.mesh.cell_count
    size = count + int(sides.max()) + 1
    graph = sparse.coo_array((np.ones(len(cells), bool), (cells, count + sides)), shape=(size, size))
    parts, labels = connected_components(graph, directed=False)
    return parts, labels[:count]


class FreeMotions:
    """The rigid motions that the constraints allow to a body or to its parts.

    A part is a set of cells that are joined by whole sides. So a piece that is attached by only one node or
    one edge is a separate part, and its rotation is found too. `len` gives the number of free motions.

    Attributes:
        amplitudes: The amplitude of each part's rigid-body modes in each free motion,
            (parts, modes, motions).
    """

    def __init__(self, body: Body, dofs: DegreesOfFreedom) -> None:
        self._body = body
        count, self._part_of_cell = parts_of(body)
        if count > _MAX_PARTS:
            raise InputError(
                f"the mesh falls into {count} separate parts, and the limit is {_MAX_PARTS}. If the parts "
                "are meant to be joined, merge their coincident nodes in the program that made the mesh."
            )
        # A "member" is a pair of a node and a part that contains the node. Members are sorted by node.
        cells = np.arange(body.mesh.cell_count)
        membership = sparse.csr_array((np.ones(len(cells)), (self._part_of_cell, cells))) @ incidence(
            body.mesh
        )
        self._node, self._part = membership.T.tocsr().nonzero()
        self._nodal, mismatch = self._member_motions(body.mesh.points)
        violation = sparse.vstack([self._nodal - dofs.basis @ self._nodal[dofs.free], mismatch])
        values, vectors = np.linalg.eigh((violation.T @ violation).toarray())
        free = vectors[:, values <= _FREE * max(values[-1], 1.0)]
        self.amplitudes = free.reshape(count, len(values) // count, free.shape[1])

    def __len__(self) -> int:
        return int(self.amplitudes.shape[-1])

    def displacements(self, positions: Array | None = None) -> Array:
        """Return the displacements of the free motions, (unknowns, motions).

        The rotations are evaluated with the nodes at `positions` (nodes, dim); by default, undeformed.
        """
        nodal = self._nodal if positions is None else self._member_motions(positions)[0]
        return nodal @ self.amplitudes.reshape(nodal.shape[1], len(self))

    def named(self, mixture: Array) -> tuple[str, str]:
        """Describe a linear combination of the free motions, whose factors are `mixture` (motions,).

        Returns the name of the part that moves most, and its motion, such as "translation along x".
        """
        amplitudes = self.amplitudes @ mixture
        part = int(np.linalg.norm(amplitudes, axis=1).argmax())
        centre = self._body.mesh.points[self._node[self._part == part]].mean(axis=0)
        name = "the body" if len(amplitudes) == 1 else f"the body around ({_vector_text(centre.round(9), 4)})"
        return name, _in_words(self._body, amplitudes[part, :, None] / np.linalg.norm(amplitudes[part]))

    def describe(self) -> str:
        """Return the message that names the free motions of the part that moves most, and the remedy."""
        count = len(self.amplitudes)
        floating = int(np.linalg.norm(self.amplitudes, axis=(1, 2)).argmax())
        motions = _in_words(self._body, self.amplitudes[floating])
        if count == 1:
            return f"the model can move as a rigid body: {motions}. Add a support that stops it."
        centre = self._body.mesh.points[self._node[self._part == floating]].mean(axis=0)
        return (
            f"the mesh has {count} separate parts, and the part with "
            f"{(self._part_of_cell == floating).sum()} cells around ({_vector_text(centre.round(9), 6)}) "
            f"can move freely: {motions}. Support that part, or let it share nodes with the rest (in gmsh: "
            "BooleanFragments)."
        )

    def _member_motions(self, positions: Array) -> tuple[sparse.csr_array, sparse.csr_array]:
        """Return two sparse matrices that act on the amplitudes of all parts' rigid-body modes.

        The first gives the flat displacement. The second gives how far the parts separate at shared nodes.
        """
        dim = self._body.mesh.dim
        modes = rigid_modes(self._body, positions[self._node])  # (members, dim, modes)
        width = modes.shape[-1]
        columns = np.broadcast_to(width * self._part[:, None, None] + np.arange(width), modes.shape)
        motion = sparse.csr_array((modes.ravel(), columns.ravel(), np.arange(0, modes.size + 1, width)))

        def rows_of(members: Array) -> sparse.csr_array:
            return motion[(dim * members[:, None] + np.arange(dim)).ravel()]

        members = np.arange(len(self._node))
        first = np.searchsorted(self._node, self._node)  # the first member with the same node
        is_repeat = members != first
        return rows_of(members[~is_repeat]), rows_of(members[is_repeat]) - rows_of(first[is_repeat])


def refuse_free_motion(body: Body, dofs: DegreesOfFreedom) -> None:
    """Raise `InputError`, naming the motion, if the body or a part of it can move without straining."""
    motions = FreeMotions(body, dofs)
    if len(motions):
        raise InputError(motions.describe())


def nearly_free_motions(body: Body, constraints: Sequence[Constraint]) -> FreeMotions:
    """Return the free motions, including those that only the inaccuracy of the mesh would stop.

    For example, the normals of a meshed bore are slightly wrong, so they would seem to stop a shaft from
    turning in the bore. The cut faces of a sector are inaccurate in the same way.
    """
    inexact = list(filter(_is_inexact, constraints))
    motions = FreeMotions(body, degrees_of_freedom(body, [c for c in constraints if c not in inexact]))
    if not inexact or not len(motions):
        return motions
    moved = motions.displacements().reshape(*body.mesh.points.shape, -1)
    moved /= np.sqrt(np.mean(np.sum(moved**2, axis=1)))
    # For each constraint, take the mean square of the motions' violations, in units of its tolerance.
    violations = [_violation(constraint, moved) for constraint in inexact]
    squares, mixtures = np.linalg.eigh(
        sum(violation.T @ violation / len(violation) for violation in violations)
    )
    motions.amplitudes = motions.amplitudes @ mixtures[:, squares < _WITHIN_TOLERANCE]
    return motions


def _is_inexact(constraint: Constraint) -> TypeGuard[FixedAlong | Tied]:
    """Return whether the constraint depends on meshed directions or cut faces, which have small errors."""
    return isinstance(constraint, FixedAlong) or (isinstance(constraint, Tied) and bool(constraint.cuts))


def _violation(constraint: FixedAlong | Tied, moved: Array) -> Array:
    """Return how far each motion violates the constraint, divided by the tolerance, (equations, motions).

    `moved` holds the displacements of the motions, (nodes, dim, motions).
    """
    if isinstance(constraint, FixedAlong):
        return (
            np.einsum("ni,nim->nm", constraint.directions, moved[constraint.on.nodes])
            / constraint.angle_tolerance
        )
    leading = (constraint.leaders @ moved.reshape(len(moved), -1)).reshape(-1, *moved.shape[1:])
    apart = moved[constraint.followers] - np.asarray(constraint.rotation) @ leading
    return apart.reshape(-1, moved.shape[-1]) / _CUT_TOLERANCE


def _in_words(body: Body, amplitudes: Array) -> str:
    """Name the translations and rotations that the columns of `amplitudes` (modes, motions) span."""
    if body.axisymmetric:
        return "translation along y"
    dim = body.mesh.dim
    space = _span(amplitudes)
    rotations = _span(space[dim:])
    without_rotation = np.linalg.svd(space[dim:])[2][rotations.shape[1] :].T
    translations = _span(space @ without_rotation)[:dim]
    words = [f"translation along {axis}" for axis in _axes(translations, "xyz")]
    words += [f"rotation about {axis}" for axis in _axes(rotations, "xyz" if dim == 3 else "z")]
    return ", ".join(words)


def _span(vectors: Array) -> Array:
    """Return an orthonormal basis of the space that the columns of `vectors` span."""
    basis, sizes, _ = np.linalg.svd(vectors, full_matrices=False)
    return basis[:, sizes > _IN_SPAN]


def _axes(space: Array, names: str) -> list[str]:
    """Name the directions of a `space`: coordinate axes by their letter, and others by their components."""
    lies_in = np.linalg.norm(space, axis=1) > _ALONG_AXIS
    words = [names[i] for i in np.flatnonzero(lies_in)]
    for direction in _span(np.where(lies_in[:, None], 0, space)).T:
        forward = direction * np.sign(direction[np.abs(direction).argmax()])
        words.append(f"({_vector_text(forward.round(3), 3)})")
    return words


def _vector_text(vector: Array, digits: int) -> str:
    return ", ".join(f"{x:.{digits}g}" for x in vector + 0.0)  # adding zero turns −0 into 0
