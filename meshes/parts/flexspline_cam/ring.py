"""A quarter of the flexspline's ring in curved 9-node quadrilaterals."""

from collections.abc import Sequence

import numpy as np

from analytic.common.arrays import Array
from analytic.flexspline_cam.design import RingOnCam
from meshes.build import mapped
from meshes.grid import at, graded, grid
from meshes.mesh import Mesh

# A focus is an angle at which the cells are shortest. The length of a cell is this fraction of its distance
# from the nearest focus, so that neighbouring cells differ little.
_GROWTH = 0.3
_ON_THE_AXIS = 1e-9  # radians


def ring_mesh(ring: RingOnCam, resolution: int, foci: Sequence[float] = (), patch: float = 1) -> Mesh:
    """Return the mesh, with the curve groups "bore" and "outside", and "major" and "minor" on the two axes.

    Args:
        ring: The dimensions of the ring.
        resolution: The number of cells through the wall. The number around the ring is in proportion.
        foci: The angles at which the cells are shortest, in radians from the major axis.
        patch: The length of the shortest contact zone, in wall thicknesses and at most 1. Below 1, the cells
            shrink towards the bore.
    """
    wall = ring.thickness / ring.mean_radius
    # A thin curved cell locks unless it is short compared with √(radius × thickness).
    angles = around(resolution, foci, near=0.3 * patch * wall, far=0.3 * np.sqrt(wall))
    depths = graded(0, 1, resolution, lambda depth: patch + 2 * (1 - patch) * depth)
    radii = ring.mean_radius + ring.thickness * (depths - 0.5)
    block = grid(radii, angles)
    sides = {
        "bore": at(0, radii[0]),
        "outside": at(0, radii[-1]),
        "major": at(1, 0),
        "minor": at(1, np.pi / 2),
    }
    block = block.with_groups(*(block.select(name, 1, where) for name, where in sides.items()))
    radius, angle = block.points.T
    return mapped(block, radius[:, None] * np.column_stack([np.cos(angle), np.sin(angle)]))


def polar_angles(points: Array) -> Array:
    """Return the angle of each of the `points` (..., dim) from the major axis, in radians."""
    return np.arctan2(points[..., 1], points[..., 0])


def circles_of_nodes(mesh: Mesh, group: str, corners_only: bool = True) -> Array:
    """Return the nodes of a `group` of a ring's or a cup's `mesh`, as (circles about the axis, angles).

    The angles rise from the major axis. On a cylindrical face, the circles are in the order of rising z. With
    `corners_only`, the mid-side nodes are left out.
    """
    blocks = mesh.group(group).blocks
    nodes = np.unique([block.corners if corners_only else block.nodes for block in blocks])
    points = mesh.points[nodes]
    angles = polar_angles(points)
    circle_count = np.count_nonzero(np.isclose(angles, 0, atol=_ON_THE_AXIS))
    nodes = nodes[np.argsort(angles)].reshape(-1, circle_count).T
    # All sections have their nodes at the same r and z, so sorting by a function of r and z gives every
    # section the same order.
    points = mesh.points[nodes]
    order = np.argsort(
        np.hypot(points[..., 0], points[..., 1]) + np.pi * points[..., 2:].sum(axis=-1), axis=0
    )
    return np.take_along_axis(nodes, order, axis=0)


def around(resolution: float, foci: Sequence[float], near: float, far: float) -> Array:
    """Return the angles of the cells' edges over a quadrant, in radians.

    At `resolution` 1, a cell spans `near` radians at the angles `foci`, and `far` radians away from them.
    """

    def size(angle: Array) -> Array:
        distance = np.abs(angle[:, None] - np.asarray(foci)).min(axis=1, initial=np.inf)
        return np.minimum(far, np.hypot(near, _GROWTH * distance))

    cells = np.pi / 2 * np.mean(1 / size(np.linspace(0, np.pi / 2, 2001)))
    return graded(0, np.pi / 2, round(resolution * np.ceil(cells)), size)
