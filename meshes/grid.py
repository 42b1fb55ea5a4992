"""Structured rectangular meshes, which `meshes.build.mapped` can then bend into the shape of a part."""

from collections.abc import Callable, Sequence
from copy import deepcopy
from functools import lru_cache
from typing import Any

import numpy as np

from analytic.common.arrays import Array
from meshes.gmsh_tasks.child import set_options
from meshes.gmsh_tasks.conversion import from_gmsh
from meshes.gmsh_tasks.running import run_gmsh_task
from meshes.mesh import Mesh

__all__ = ["at", "graded", "grid"]

_ROUND_OFF = 1e-10  # of a coordinate, as a fraction of the mesh's width
_SIZE_SAMPLES = 4001  # the number of points at which `graded` integrates the density of cells


def grid(*axes: Sequence[float] | Array, serendipity: bool = False, simplices: bool = False) -> Mesh:
    """Return a rectangle of quad9 cells or a box of hex27 cells, without groups.

    Args:
        axes: For x, y and perhaps z, the ascending coordinates of the cell edges, in mm.
        serendipity: Make quad8 or hex20 instead.
        simplices: Make tri6 or tet10 instead.

    Example:
        >>> grid([0, 1, 3], [0, 2], [0, 1, 2]).cell_count
        4
    """
    edges = [np.asarray(axis, float) for axis in axes]
    # gmsh meshes unit cells, so that its geometric tolerance cannot merge the finest layers.
    unit = _unit_cells(tuple(len(axis) - 1 for axis in edges), serendipity, simplices)
    steps = np.round(2 * unit.points) / 2  # whole numbers at the cells' corners, and halves between them
    columns = [np.interp(step, np.arange(len(axis)), axis) for step, axis in zip(steps.T, edges, strict=True)]
    return Mesh(np.column_stack(columns), deepcopy(unit.blocks))


@lru_cache(maxsize=16)  # the blocks and designs of one study often have the same numbers of cells
def _unit_cells(counts: tuple[int, ...], serendipity: bool, simplices: bool) -> Mesh:
    """Return a grid with `counts` cells of length 1 along the axes."""
    return run_gmsh_task(_extrude_point, counts, serendipity, simplices)


def _extrude_point(gmsh: Any, counts: tuple[int, ...], serendipity: bool, simplices: bool) -> Mesh:
    """Extrude a point along each axis in turn, in layers of height 1, and return the mesh."""
    options = {"Mesh.ElementOrder": 2, "Mesh.SecondOrderIncomplete": serendipity, "Mesh.SecondOrderLinear": 1}
    set_options(gmsh, options)
    shape = (0, gmsh.model.geo.addPoint(0, 0, 0))
    for direction, count in zip(np.eye(3), counts, strict=False):
        _, shape, *_ = gmsh.model.geo.extrude([shape], *(count * direction), [count], recombine=not simplices)
    gmsh.model.geo.synchronize()
    gmsh.model.mesh.generate(len(counts))
    return from_gmsh(gmsh)


def at(axis: int, value: float) -> Callable[[Array], Array]:
    """Return a condition for `Mesh.select` that picks the points on a coordinate plane, up to round-off.

    Args:
        axis: 0, 1 or 2, for x, y or z.
        value: The coordinate of the plane along that axis, in mm.
    """
    return lambda points: np.abs(points[:, axis] - value) <= _ROUND_OFF * np.ptp(points[:, axis])


def graded(start: float, stop: float, count: int, size: Callable[[Array], Array]) -> Array:
    """Return unevenly spaced cell edges for `grid`.

    Every `count` samples the same smooth mapping, so coarse and fine meshes are graded in the same way.

    Args:
        start: The first edge.
        stop: The last edge.
        count: The number of cells.
        size: A function that returns the cell size at an array of coordinates. Only the ratios of the sizes
            matter.

    Returns:
        The edges, (count + 1,).

    Example:
        >>> graded(1, 8, 3, lambda x: x).round(3).tolist()
        [1.0, 2.0, 4.0, 8.0]
    """
    # The samples crowd towards both ends, where the cells tend to be smallest.
    x = start + (stop - start) * (1 - np.cos(np.linspace(0, np.pi, _SIZE_SAMPLES))) / 2
    midpoints = (x[1:] + x[:-1]) / 2
    cells_before = np.concatenate([[0], np.cumsum(np.diff(x) / size(midpoints))])
    edges = np.interp(np.linspace(0, 1, count + 1), cells_before / cells_before[-1], x)
    edges[[0, -1]] = start, stop
    return edges
