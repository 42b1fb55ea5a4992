"""The cell sizes of a mesh that was solved, and what smaller ones would cost."""

import numpy as np
from scipy.spatial import KDTree

from analytic.common.arrays import Array
from fem.post.error_indicator import cell_sizes, mean_around
from meshes.cells import rule
from meshes.geometry.size_field import WORTH_ASKING, SizeField
from meshes.measure import determinants, jacobians
from meshes.mesh import Mesh

MOST_SHRINK = 6.0  # in one round: a coarse mesh's estimate reaches no further
_UNKNOWNS_PER_CUBE = {2: 9.5, 3: 30.0}  # of a graded mesh, in a square or cube of its cell size
RETREAT = 1.3  # spots that cost too much are made so many times larger, until they fit


class Sizing:
    """Grants spots on one mesh, as far as there is room.

    Args:
        mesh: The mesh that was solved.
        given: The spots that it was made with.
        room: The unknowns that further spots may add.

    Attributes:
        of_cells: The mean length of each cell's edges, in mm.
        at_nodes: Its mean around each node.
        room: The unknowns that are left.
        granted: The further spots so far.
    """

    def __init__(self, mesh: Mesh, given: SizeField, room: float) -> None:
        self.mesh, self._given, self.room = mesh, given, room
        self.of_cells = cell_sizes(mesh)
        self.granted = SizeField.joined(mesh.dim)
        self.at_nodes = mean_around(mesh, self.of_cells)
        self._node_tree = KDTree(mesh.points)
        # Costs are summed over a few points in each cell.
        rules = [rule(block.type, reduced=True) for block in mesh.blocks]
        points, volumes = [], []
        for block, gauss in zip(mesh.blocks, rules, strict=True):
            nodes = mesh.points[block.nodes]
            points.append((gauss.shapes @ nodes).reshape(-1, mesh.dim))
            volumes.append(determinants(jacobians(nodes, gauss.gradients)) * gauss.weights)
        self._points, self._volumes = np.vstack(points), np.concatenate([own.ravel() for own in volumes])
        points_of_cell = np.concatenate([np.full(*own.shape) for own in volumes])
        self._sizes = np.minimum(np.repeat(self.of_cells, points_of_cell), given.size_at(self._points))

    @property
    def is_first_round(self) -> bool:
        return not self._given

    def shrunk(self, nodes: Array, shrink: Array, positions: Array | None = None) -> SizeField:
        """Sizes that make the cells at these nodes so many times smaller, there or at `positions`."""
        positions = self.mesh.points[nodes] if positions is None else positions
        sizes = np.minimum(self.at_nodes[nodes], self._given.size_at(positions))
        return SizeField(positions, sizes / np.clip(shrink, 1 / MOST_SHRINK, MOST_SHRINK))

    def affordable(self, spots: SizeField, unknowns: float) -> SizeField:
        """Those that ask for clearly less than there is, with a floor under their sizes to fit the cost."""
        spots = self._asking(spots)
        while spots and self.cost(spots) > unknowns:
            floor = RETREAT * spots.sizes.min()
            spots = self._asking(SizeField(spots.positions, np.maximum(spots.sizes, floor)))
        return spots

    def grant(self, spots: SizeField, share: float = 1.0) -> None:
        """Add them to `granted`, within this share of the room that is left."""
        spots = self.affordable(spots, share * self.room)
        self.room -= self.cost(spots)
        self._sizes = np.minimum(self._sizes, spots.size_at(self._points))
        self.granted = SizeField.joined(self.mesh.dim, [self.granted, spots])

    def _asking(self, spots: SizeField) -> SizeField:
        nearest = self._node_tree.query(spots.positions)[1]
        spots = spots.subset(spots.sizes < WORTH_ASKING * self.at_nodes[nearest])
        return spots.beyond(self._given).beyond(self.granted)

    def cost(self, spots: SizeField) -> float:
        """The unknowns that they would add."""
        dim, spots = self.mesh.dim, self._asking(spots)
        added = np.maximum(spots.size_at(self._points) ** -dim - self._sizes**-dim, 0)
        return _UNKNOWNS_PER_CUBE[dim] * float(self._volumes @ added)
