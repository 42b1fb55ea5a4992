"""Triangulates rigid obstacles: as a filled area in a plane model, and as a closed surface in a solid one."""

from collections.abc import Callable
from itertools import permutations

import numpy as np
import scipy

from analytic.common.arrays import Array
from fem.contact.outline import Outline

_Formula = Callable[[Array], Array]

_OUTLINE_POINTS = 240
_DIVISIONS = {2: 48, 3: 20}  # grid cells along the longest edge of the box, by the model's dimension
_MARGIN = 0.25  # an endless obstacle is drawn this fraction of the contact's size beyond the faces
_FEWEST = 4  # grid cells along a short edge of the box
_HALVINGS = 10  # bisection steps that find the obstacle's surface on an edge of the grid
_NARROWINGS = 7  # how many times the box is shrunk in the search for a small obstacle


def prism(outline: Outline, low: Array, high: Array) -> Array:
    """Return the triangles (n, 3, dim) of an obstacle that is given by its outline.

    `low` and `high` (dim,) are opposite corners of a box. In a solid model the outline is extruded along z
    through that box.
    """
    loop = outline.samples[np.unique(np.linspace(0, len(outline.samples) - 1, _OUTLINE_POINTS).astype(int))]
    section = loop[scipy.spatial.Delaunay(loop).simplices]
    section = section[outline(section.mean(axis=1))[0] < 0]
    if len(low) == 2:
        return section

    def at(height: float, points: Array) -> Array:
        return np.concatenate([points, np.full((*points.shape[:-1], 1), height)], axis=-1)

    below, above = at(low[2], loop), at(high[2], loop)
    wall = np.stack([below, np.roll(below, -1, axis=0), np.roll(above, -1, axis=0), above], axis=1)
    return np.vstack([at(low[2], section), at(high[2], section), wall[:, [0, 1, 2]], wall[:, [0, 2, 3]]])


def region(formula: _Formula, low: Array, high: Array, least_x: float = -np.inf) -> Array:
    """Return the triangles (n, 3, dim) of the region where a formula is negative.

    Args:
        formula: A function from positions (n, dim) to values (n,).
        low, high: Opposite corners (dim,) of the box in and around which the region is drawn, in mm.
        least_x: Nothing is drawn at a smaller x, such as beyond the axis of an axisymmetric model.
    """
    dim = len(low)
    reach = np.full(dim, np.linalg.norm(high - low))
    values = _on_grid(formula, low - reach, high + reach, [_DIVISIONS[dim]] * dim)[1]
    varies = np.array([np.diff(values, axis=axis).any() for axis in range(dim)])
    goes_on = any((values.take([0, -1], axis) < 0).any() for axis in np.flatnonzero(varies))
    margin = reach * (_MARGIN if goes_on else 1)
    margin[~varies & (high > low)] = 0  # an extruded obstacle ends where the contact faces end
    low, high = low - margin, high + margin
    low[0] = max(low[0], least_x)
    counts = np.where(varies, _DIVISIONS[dim], 1).tolist()
    low, high = _narrowed(formula, low, high, counts)
    lengths = np.where(varies, high - low, 0)
    counts = np.maximum(
        np.ceil(_DIVISIONS[dim] * lengths / (lengths.max() or 1)), np.minimum(counts, _FEWEST)
    )
    return _Grid(formula, low, high, counts.astype(int).tolist()).inside()


def _narrowed(formula: _Formula, least: Array, most: Array, counts: list[int]) -> tuple[Array, Array]:
    """Return the lowest and highest corner of a smaller box around the region where `formula` is negative.

    The search starts with the box from `least` to `most`, on a grid with `counts` cells along each axis. The
    box shrinks in steps, because a coarse grid can miss a thin region.
    """
    low, high = least, most
    for _ in range(_NARROWINGS):
        points, values = _on_grid(formula, low, high, counts)
        inside, lengths = points[values <= max(values.min(), 0)], high - low
        first, last = inside.min(axis=0), inside.max(axis=0)
        low = np.maximum(least, first - np.where(first > low, lengths / counts, lengths))
        high = np.minimum(most, last + np.where(last < high, lengths / counts, lengths))
    return low, high


class _Grid:
    """A formula's values on a regular grid of points."""

    def __init__(self, formula: _Formula, low: Array, high: Array, counts: list[int]) -> None:
        points, values = _on_grid(formula, low, high, counts)
        self.formula, self.numbers = formula, np.arange(values.size).reshape(values.shape)
        self.points, self.values = points.reshape(-1, len(low)), values.ravel()

    def inside(self) -> Array:
        """Return triangles (n, 3, dim) that fill the negative region, or in three dimensions enclose it."""
        if self.numbers.ndim == 2:
            return _negative_parts(self, _simplices(self.numbers))
        walls = [_simplices(np.moveaxis(self.numbers, axis, 0)[end]) for axis in range(3) for end in (0, -1)]
        return np.vstack(
            [_negative_parts(self, np.vstack(walls)), _zero_surface(self, _simplices(self.numbers))]
        )


def _on_grid(formula: _Formula, low: Array, high: Array, counts: list[int]) -> tuple[Array, Array]:
    """Return grid points (..., dim) and the formula's values (...). An undefined value counts as outside."""
    axes = [np.linspace(start, end, count + 1) for start, end, count in zip(low, high, counts, strict=True)]
    points = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)
    flat = points.reshape(-1, len(low))
    with np.errstate(all="ignore"):
        values = np.broadcast_to(formula(flat), len(flat)).astype(float)
    outside = np.abs(values[np.isfinite(values)]).max(initial=1)
    return points, np.where(np.isfinite(values), values, outside).reshape(points.shape[:-1])


def _simplices(numbers: Array) -> Array:
    """Split a grid of point numbers into triangles or tetrahedra (Kuhn's triangulation)."""
    first = numbers[(slice(-1),) * numbers.ndim].ravel()
    strides = [int(np.diff(numbers, axis=axis).flat[0]) for axis in range(numbers.ndim)]
    return np.vstack([first[:, None] + np.cumsum([0, *order]) for order in permutations(strides)])


class _Cut:
    """The simplices in which the formula is negative at exactly `count` corners. Those corners come first."""

    def __init__(self, grid: _Grid, simplices: Array, count: int) -> None:
        cut = simplices[(grid.values[simplices] < 0).sum(axis=1) == count]
        self.corners = grid.points[np.take_along_axis(cut, grid.values[cut].argsort(axis=1), axis=1)]
        self._formula = grid.formula

    def zero(self, inner: int, outer: int) -> Array:
        """Return the points (n, dim) where the formula is zero on the edge between two corners.

        The search is by bisection, because a formula may have kinks.
        """
        inside, outside = self.corners[:, inner], self.corners[:, outer]
        for _ in range(_HALVINGS if len(inside) else 0):
            middle = (inside + outside) / 2
            with np.errstate(all="ignore"):
                is_inside = np.asarray(self._formula(middle) < 0)[..., None]
            inside, outside = np.where(is_inside, middle, inside), np.where(is_inside, outside, middle)
        return (inside + outside) / 2


def _negative_parts(grid: _Grid, triangles: Array) -> Array:
    one, two, three = (_Cut(grid, triangles, count) for count in (1, 2, 3))
    tips = _fan(one.corners[:, 0], one.zero(0, 1), one.zero(0, 2))
    stumps = _fan(two.corners[:, 0], two.corners[:, 1], two.zero(1, 2), two.zero(0, 2))
    return np.vstack([tips, stumps, three.corners])


def _zero_surface(grid: _Grid, tetrahedra: Array) -> Array:
    one, two, three = (_Cut(grid, tetrahedra, count) for count in (1, 2, 3))
    return np.vstack(
        [
            _fan(one.zero(0, 1), one.zero(0, 2), one.zero(0, 3)),
            _fan(two.zero(0, 2), two.zero(0, 3), two.zero(1, 3), two.zero(1, 2)),
            _fan(three.zero(0, 3), three.zero(1, 3), three.zero(2, 3)),
        ]
    )


def _fan(*corners: Array) -> Array:
    """Split polygons into triangles (n, 3, dim). Each argument is one corner of all, (polygons, dim)."""
    return np.vstack(
        [np.stack([corners[0], *corners[i : i + 2]], axis=1) for i in range(1, len(corners) - 1)]
    )
