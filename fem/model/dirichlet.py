"""The Dirichlet conditions of each node, combined from all the constraints that act on that node."""

from collections.abc import Sequence

import numpy as np

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from fem.model.constraints import Constraint, Fixed, FixedAlong
from meshes.mesh import Mesh
from meshes.places.place import AXES

_SAME_DISPLACEMENT = 1e-12  # displacements this close are equal; a fraction of the mesh's extent
# Two displacements along nearly the same direction may differ by this many times the difference that the
# direction's angle tolerance can explain.
_TOLERANCE_MARGIN = 3


class DirichletConditions:
    """The combined effect of all `Fixed` and `FixedAlong` constraints on each node.

    Raises `InputError` if two constraints prescribe different displacements in the same direction.

    Attributes:
        fixed: A mask (nodes, dim) of the displacement components that a `Fixed` prescribes.
        displacement: Each node's prescribed displacement, (nodes, dim), in mm. It is zero in free directions.
        skew_nodes: The ascending indices of the nodes that have a `FixedAlong` constraint.
    """

    def __init__(self, mesh: Mesh, constraints: Sequence[Constraint]) -> None:
        values = _prescribed_displacements(mesh, [c for c in constraints if isinstance(c, Fixed)])
        self.fixed, self.displacement = ~np.isnan(values), np.nan_to_num(values)
        skew = sorted((c for c in constraints if isinstance(c, FixedAlong)), key=lambda c: c.angle_tolerance)
        self.skew_nodes = np.unique(np.concatenate([np.empty(0, int), *(c.on.nodes for c in skew)]))
        self._skew_projectors = self.fixed[self.skew_nodes, :, None] * np.eye(mesh.dim)
        # The most accurate directions come first, so they are kept where two directions are the same.
        for condition in skew:
            self._add(condition, mesh.extent)

    def projectors(self, nodes: Array) -> Array:
        """Return for each of `nodes` the projection matrix onto its fixed directions, (nodes, dim, dim)."""
        projectors = self.fixed[nodes, :, None] * np.eye(self.fixed.shape[1])
        is_skew = np.isin(nodes, self.skew_nodes)
        projectors[is_skew] = self._skew_projectors[np.searchsorted(self.skew_nodes, nodes[is_skew])]
        return projectors

    def _add(self, condition: FixedAlong, extent: float) -> None:
        """Add the directions of one constraint to the projectors, by a Gram–Schmidt step at each node.

        A direction that is already fixed adds nothing, but its displacement must agree with the earlier one.
        """
        nodes, directions = condition.on.nodes, condition.directions
        rows = np.searchsorted(self.skew_nodes, nodes)
        orthogonal = directions - np.einsum("nij,nj->ni", self._skew_projectors[rows], directions)
        lengths = np.linalg.norm(orthogonal, axis=1)
        remainder = condition.value - (self.displacement[nodes] * directions).sum(axis=1)
        is_independent = lengths > condition.angle_tolerance

        magnitudes = np.linalg.norm(self.displacement[nodes], axis=1)
        allowed = _TOLERANCE_MARGIN * condition.angle_tolerance * magnitudes + _SAME_DISPLACEMENT * extent
        if (np.abs(remainder) > allowed)[~is_independent].any():
            raise _conflict_error(condition.on.name, "")
        units = orthogonal[is_independent] / lengths[is_independent, None]
        self._skew_projectors[rows[is_independent]] += units[:, :, None] * units[:, None]
        self.displacement[nodes[is_independent]] += (
            units * (remainder[is_independent] / lengths[is_independent])[:, None]
        )


def _prescribed_displacements(mesh: Mesh, supports: Sequence[Fixed]) -> Array:
    """Return the displacements (nodes, dim) that the supports prescribe, with NaN for free components."""
    values, names = np.full(mesh.points.shape, np.nan), AXES[: mesh.dim]
    for support in supports:
        group = mesh.group(support.on)
        if not len(group) or not np.isfinite(support.value).all():
            raise InputError(
                f"the support on '{group.name}' selects nothing, or its displacement is not finite."
            )
        for axis in names if support.axes is None else support.axes:
            if axis not in names:
                raise InputError(f"a {mesh.dim}-D model has no axis '{axis}' to fix. Use {', '.join(names)}.")
            earlier = values[group.nodes, names.index(axis)]
            if (np.abs(earlier - support.value) > _SAME_DISPLACEMENT * mesh.extent).any():
                raise _conflict_error(group.name, f"{axis} ")
            values[group.nodes, names.index(axis)] = support.value
    return values


def _conflict_error(name: str, axis: str) -> InputError:
    return InputError(
        f"'{name}' shares nodes with another support that prescribes a different {axis}displacement. Give "
        "both supports the same displacement, or choose places that share no nodes."
    )
