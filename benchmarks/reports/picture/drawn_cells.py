"""The cells that a picture shows: the whole mesh, or a close-up of one place."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from analytic.common.arrays import Array
from meshes.mesh import Cells, Group, Mesh, merge_blocks
from meshes.places.groups import node_mask
from meshes.places.place import PlaceLike, as_place
from meshes.places.regions import Regions
from meshes.text.names import naming


@dataclass(frozen=True, eq=False)
class DrawnCells:
    """The cells that a picture shows.

    Attributes:
        mesh: A mesh of these cells. It has all points of the model, so node numbers are those of the model.
        has_node: For each node of the model, whether a drawn cell has that node, (nodes,).
        extent: The diagonal of the box around the drawn cells, in mm.
    """

    mesh: Mesh
    has_node: Array
    extent: float

    @classmethod
    def of(cls, mesh: Mesh, close_up: PlaceLike = None) -> "DrawnCells":
        """Select the cells of the place `close_up`, or all cells of the mesh if `close_up` is None."""
        if close_up is None:
            return cls(mesh, np.ones(len(mesh.points), bool), mesh.extent)
        with naming("close_up"):
            cells = Regions(mesh).cells(as_place(close_up))
        extent = float(np.linalg.norm(np.ptp(mesh.points[cells.nodes], axis=0)))
        return cls(Mesh(mesh.points, cells.blocks), node_mask(mesh, cells.nodes), extent)

    @property
    def is_close_up(self) -> bool:
        return not self.has_node.all()

    def crop(self, group: Group) -> Group:
        """Return the members of a group that lie on the drawn cells. The result may be empty."""
        if not self.is_close_up:
            return group
        return Group(group.name, group.dim, cells_within(group.blocks, self.has_node))

    def contains(self, points: Array) -> Array:
        """Return for each of the points (n, dim) whether the nearest node of the model is drawn."""
        if not self.is_close_up:
            return np.ones(len(points), bool)
        distances = (np.linalg.norm(self.mesh.points - point, axis=1) for point in points)
        return np.array([to_nodes[self.has_node].min() == to_nodes.min() for to_nodes in distances])


def cells_within(blocks: Iterable[Cells], inside: Array) -> tuple[Cells, ...]:
    """Return the cells whose nodes all lie in the mask `inside`, (nodes,)."""
    return merge_blocks(Cells(block.kind, block.nodes[inside[block.nodes].all(axis=1)]) for block in blocks)
