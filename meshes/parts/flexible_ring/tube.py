"""Two meshes of the piezodrive's ring: its section through the axis, and half of the tube."""

import math
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from analytic.common.arrays import Array
from analytic.flexible_ring.design import FlexibleRing
from meshes.build import mapped
from meshes.grid import at, graded, grid
from meshes.mesh import Mesh

_SLIVER = 1e-7  # An interval shorter than this fraction of the next interval gets no cell.
_WIDEST_CELL = 0.25  # radians; a wider thin curved cell locks in bending


def section_mesh(ring: FlexibleRing, resolution: int) -> Mesh:
    """Return the mesh of the wall in the (r, z) plane, with the curve groups "root", "tip" and "patch".

    The quad9 cells shrink towards the inner and outer face, both ends and the edge of the patch. The cell
    counts in both directions are proportional to `resolution`.
    """
    return _with_groups(ring, grid(_radial_boundaries(ring, resolution), _axial_boundaries(ring, resolution)))


def tube_mesh(ring: FlexibleRing, around: int) -> Mesh:
    """Return the half tube x ≥ 0 in hex20 cells, made by revolving the coarsest section about the z axis.

    The load line lies on the positive y side. The face groups are "root", "tip", "patch" and "symmetry". The
    number of cells around the tube is proportional to `around`.
    """
    half_patch = ring.patch_arc / (2 * ring.radius)
    finest = min(half_patch, ring.edge_zone / ring.radius)

    def size(angle: Array) -> Array:
        return np.minimum(finest + 0.5 * angle, _WIDEST_CELL)

    angles = _graded([0, half_patch, math.pi], size, around)
    block = grid(_radial_boundaries(ring, 1), _axial_boundaries(ring, 1), angles, serendipity=True)
    r, z, angle = block.points.T
    block = _with_groups(ring, block, angle <= half_patch * (1 + 2 * _SLIVER))
    cut = block.select("symmetry", 2, lambda points: at(2, 0)(points) | at(2, math.pi)(points))
    return mapped(block.with_groups(cut), np.column_stack([r * np.sin(angle), r * np.cos(angle), z]))


def _with_groups(ring: FlexibleRing, mesh: Mesh, within_arc: Array | bool = True) -> Mesh:
    """Add the groups "root", "tip" and "patch". `within_arc` marks the nodes within `patch_arc`."""
    outer, side = at(0, ring.radius + ring.thickness / 2), mesh.dim - 1
    start = ring.length - ring.patch_length * (1 + 2 * _SLIVER)
    return mesh.with_groups(
        mesh.select("root", side, at(1, 0)),
        mesh.select("tip", side, at(1, ring.length)),
        mesh.select("patch", side, lambda points: outer(points) & (points[:, 1] >= start) & within_arc),
    )


def _radial_boundaries(ring: FlexibleRing, resolution: int) -> Array:
    """Return the radii of the cell boundaries. Cells are thinnest at the faces and under the patch."""
    half = ring.thickness / 2

    def size(x: Array) -> Array:
        under_patch = 0.25 * min(ring.patch_length, ring.patch_arc) + 0.8 * (half - x)
        return np.minimum(2.25 * (1.5 * half - np.abs(x)), under_patch)

    return ring.radius + _graded([-half, half], size, resolution)


def _axial_boundaries(ring: FlexibleRing, resolution: int) -> Array:
    """Return the z of the cell boundaries. Cells are shortest at both ends and at the patch's edge."""
    edge = ring.length - ring.patch_length
    at_root = 0.25 * min(ring.thickness, ring.length)
    at_patch = min(0.5 * ring.thickness, 0.25 * ring.patch_length, 0.25 * ring.patch_arc)

    def size(z: Array) -> Array:
        near_patch = at_patch + 0.8 * np.minimum(np.abs(z - edge), ring.length - z)
        return np.minimum(np.minimum(at_root + 0.8 * z, near_patch), ring.length / 8)

    return _graded([0, edge, ring.length], size, resolution)


def _graded(breakpoints: list[float], size: Callable[[Array], Array], resolution: int) -> Array:
    """Return cell boundaries that pass through two or three `breakpoints` and follow the `size` function.

    The middle breakpoint is dropped if it would leave a very short cell.
    """
    if np.diff(breakpoints).min() < _SLIVER * np.diff(breakpoints).max():
        breakpoints = [breakpoints[0], breakpoints[-1]]
    edges = [np.array(breakpoints[:1], float)]
    for start, stop in pairwise(breakpoints):
        samples = graded(start, stop, 200, size)
        cells = np.sum(np.diff(samples) / size((samples[1:] + samples[:-1]) / 2))
        edges.append(graded(start, stop, resolution * math.ceil(cells), size)[1:])
    return np.concatenate(edges)
