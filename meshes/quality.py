"""Measures of the size and the shape of a mesh's cells."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from analytic.common.arrays import Array
from meshes.mesh import Cells, Mesh
from meshes.orientation import jacobian_range

# The smallest height of a cell whose edges all have the length 1.
_REGULAR_HEIGHTS = {
    "tri": np.sqrt(3 / 4), "quad": 1.0, "tet": np.sqrt(2 / 3), "hex": 1.0, "prism": np.sqrt(3 / 4),
    "pyramid": np.sqrt(1 / 2),
}  # fmt: skip


@dataclass(frozen=True)
class Quality:
    """Measures of quality, each with one value for every cell of the mesh, (cells,).

    Attributes:
        longest_edge: The longest distance between the two corners of an edge, in mm.
        aspect_ratio: The longest edge divided by the smallest height, scaled to be 1 for a regular cell.
        jacobian_ratio: The smallest Jacobian determinant divided by the largest. It is 1 without distortion.
    """

    longest_edge: Array
    aspect_ratio: Array
    jacobian_ratio: Array


def quality(mesh: Mesh) -> Quality:
    """Return the sizes and the shape measures of all cells."""
    parts = [_block_quality(mesh.points, block) for block in mesh.blocks]
    return Quality(
        np.concatenate([part.longest_edge for part in parts]),
        np.concatenate([part.aspect_ratio for part in parts]),
        np.concatenate([part.jacobian_ratio for part in parts]),
    )


def _block_quality(points: Array, cells: Cells) -> Quality:
    kind = cells.type
    ends = cells.nodes[:, kind.edges]  # (cells, edges, 2)
    longest = np.linalg.norm(points[ends[..., 0]] - points[ends[..., 1]], axis=-1).max(axis=1)
    least, greatest = jacobian_range(points, cells)
    # For every shape, the cell's determinant is its height times the determinant of its base.
    determinant = (least + greatest) / 2
    largest_base = np.max([_side_determinant(points[cells.nodes[:, side]]) for side in kind.sides], axis=0)
    regular_height = _REGULAR_HEIGHTS[kind.shape]
    return Quality(longest, regular_height * longest * largest_base / determinant, least / greatest)


def _side_determinant(corners: Array) -> Array:
    """Return the length of each edge, the area of each quadrilateral, or twice the area of each triangle.

    `corners` holds the coordinates of the sides' corners, (sides, corners, dim).
    """
    spokes = (corners[:, 1:] - corners[:, :1]).transpose(1, 0, 2)  # from the first corner to each other one
    if len(spokes) == 1:
        return np.linalg.norm(spokes[0], axis=1)
    parallelograms = [np.cross(first, second) for first, second in pairwise(spokes)]
    return np.linalg.norm(np.mean(parallelograms, axis=0), axis=1)
