"""The cell sizes of a solved mesh, and the number of unknowns that smaller cells would add."""

import numpy as np
import scipy

from analytic.common.arrays import Array
from fem.post.error_indicator import cell_sizes, mean_at_nodes
from meshes.cells import rule
from meshes.geometry.size_field import CLEARLY_SMALLER, SizeField
from meshes.measure import determinants, jacobians
from meshes.mesh import Mesh

MOST_SHRINK = (
    6.0  # the largest factor by which one round shrinks a cell; a coarse estimate reaches no further
)
RETREAT = 1.3  # sizes that cost too many unknowns are multiplied by this factor until they fit the budget
_UNKNOWNS_PER_CUBE = {2: 9.5, 3: 30.0}  # of a graded mesh, in a square or cube whose edge is the cell size


class Sizing:
    """Accepts local cell sizes for one mesh until the budget of unknowns is spent.

    Args:
        mesh: The mesh that was solved.
        present: The size field that the mesh was made with.
        budget: The number of unknowns that smaller cells may add.

    Attributes:
        at_nodes: For each node, the mean edge length of the cells around it, in mm.
        budget: The part of the budget that is not spent yet.
        accepted: The sizes that have been accepted so far.
    """

    def __init__(self, mesh: Mesh, present: SizeField, budget: float) -> None:
        self.mesh, self._present, self.budget = mesh, present, budget
        self.accepted = SizeField.joined(mesh.dim)
        of_cells = cell_sizes(mesh)
        self.at_nodes = mean_at_nodes(mesh, of_cells)
        self._node_tree = scipy.spatial.KDTree(mesh.points)
        # The cost of a size field is integrated over the reduced Gauss points of all cells.
        rules = [rule(block.type, reduced=True) for block in mesh.blocks]
        points, volumes = [], []
        for block, gauss in zip(mesh.blocks, rules, strict=True):
            nodes = mesh.points[block.nodes]
            points.append((gauss.shapes @ nodes).reshape(-1, mesh.dim))
            volumes.append(determinants(jacobians(nodes, gauss.gradients)) * gauss.weights)
        self._points, self._volumes = np.vstack(points), np.concatenate([part.ravel() for part in volumes])
        points_of_cell = np.concatenate([np.full(*part.shape) for part in volumes])
        self._sizes = np.minimum(np.repeat(of_cells, points_of_cell), present.size_at(self._points))

    @property
    def is_first_round(self) -> bool:
        """Whether the mesh was made without a size field."""
        return not self._present

    def shrunk(self, nodes: Array, shrink: Array, positions: Array | None = None) -> SizeField:
        """Return the size field that divides the cell size at each of the `nodes` by its factor `shrink`.

        The field's points are the nodes, unless `positions` (nodes, dim) are given.
        """
        positions = self.mesh.points[nodes] if positions is None else positions
        sizes = np.minimum(self.at_nodes[nodes], self._present.size_at(positions))
        return SizeField(positions, sizes / np.clip(shrink, 1 / MOST_SHRINK, MOST_SHRINK))

    def affordable(self, wanted: SizeField, unknowns: float) -> SizeField:
        """Return the `wanted` field with its smallest sizes raised until it adds at most these `unknowns`."""
        wanted = self._clearly_smaller(wanted)
        while wanted and self.cost(wanted) > unknowns:
            floor = RETREAT * wanted.sizes.min()
            wanted = self._clearly_smaller(SizeField(wanted.positions, np.maximum(wanted.sizes, floor)))
        return wanted

    def accept(self, wanted: SizeField) -> None:
        """Add as much of the `wanted` field to `accepted` as the remaining budget allows."""
        wanted = self.affordable(wanted, self.budget)
        self.budget -= self.cost(wanted)
        self._sizes = np.minimum(self._sizes, wanted.size_at(self._points))
        self.accepted = SizeField.joined(self.mesh.dim, [self.accepted, wanted])

    def cost(self, wanted: SizeField) -> float:
        """Estimate the number of unknowns that the `wanted` field would add."""
        dim, wanted = self.mesh.dim, self._clearly_smaller(wanted)
        added = np.maximum(wanted.size_at(self._points) ** -dim - self._sizes**-dim, 0)
        return _UNKNOWNS_PER_CUBE[dim] * float(self._volumes @ added)

    def _clearly_smaller(self, wanted: SizeField) -> SizeField:
        """Return the part of `wanted` with clearly smaller cells than the mesh has or is about to get."""
        nearest = self._node_tree.query(wanted.positions)[1]
        wanted = wanted.subset(wanted.sizes < CLEARLY_SMALLER * self.at_nodes[nearest])
        return wanted.beyond(self._present).beyond(self.accepted)
