"""The directions in which each node is held, once all constraints that meet there are put together."""

from collections.abc import Sequence

import numpy as np

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from fem.model.constraints import Constraint, Fixed, HeldAlong
from meshes.mesh import Mesh
from meshes.places.place import AXES

_SAME_DISPLACEMENT = 1e-12  # of the mesh's extent
_SLACK_MARGIN = 3  # how many times a direction's slack two prescribed displacements may differ by


class DirichletConditions:
    """What `Fixed` and `HeldAlong` constraints do to each node.

    Attributes:
        fixed: A mask (nodes, dim) of the components that a `Fixed` prescribes.
        displacement: Each node's displacement in its held directions, (nodes, dim), in mm.
        skew_nodes: The nodes that a `HeldAlong` reaches, ascending.
    """

    def __init__(self, mesh: Mesh, constraints: Sequence[Constraint]) -> None:
        values = _prescribed(mesh, [c for c in constraints if isinstance(c, Fixed)])
        self.fixed, self.displacement = ~np.isnan(values), np.nan_to_num(values)
        skew = sorted((c for c in constraints if isinstance(c, HeldAlong)), key=lambda c: c.slack)
        self.skew_nodes = np.unique(np.concatenate([np.empty(0, int), *(c.on.nodes for c in skew)]))
        self._skew_projectors = self.fixed[self.skew_nodes, :, None] * np.eye(mesh.dim)
        for held in skew:  # the most exact first, so that those decide where two are the same
            self._add(held, mesh.extent)

    def projectors(self, nodes: Array) -> Array:
        """Onto the held directions of each of these nodes, (nodes, dim, dim)."""
        projectors = self.fixed[nodes, :, None] * np.eye(self.fixed.shape[1])
        is_skew = np.isin(nodes, self.skew_nodes)
        projectors[is_skew] = self._skew_projectors[np.searchsorted(self.skew_nodes, nodes[is_skew])]
        return projectors

    def _add(self, held: HeldAlong, extent: float) -> None:
        """One step of Gram and Schmidt at each node. A direction that is already held adds nothing."""
        nodes, directions = held.on.nodes, held.directions
        places = np.searchsorted(self.skew_nodes, nodes)
        new = directions - np.einsum("nij,nj->ni", self._skew_projectors[places], directions)
        lengths = np.linalg.norm(new, axis=1)
        lacking = held.value - (self.displacement[nodes] * directions).sum(axis=1)
        adds = lengths > held.slack

        moved = np.linalg.norm(self.displacement[nodes], axis=1)
        allowed = _SLACK_MARGIN * held.slack * moved + _SAME_DISPLACEMENT * extent
        if (np.abs(lacking) > allowed)[~adds].any():
            raise _conflict(held.on.name, "")
        units = new[adds] / lengths[adds, None]
        self._skew_projectors[places[adds]] += units[:, :, None] * units[:, None]
        self.displacement[nodes[adds]] += units * (lacking[adds] / lengths[adds])[:, None]


def _prescribed(mesh: Mesh, supports: Sequence[Fixed]) -> Array:
    """The displacement (nodes, dim) that the supports prescribe, NaN where they do not."""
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
                raise _conflict(group.name, f"{axis} ")
            values[group.nodes, names.index(axis)] = support.value
    return values


def _conflict(name: str, axis: str) -> InputError:
    return InputError(
        f"'{name}' shares nodes with another support that prescribes a different {axis}displacement. "
        "Make them agree or keep them apart."
    )
