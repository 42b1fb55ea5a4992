"""A rigid obstacle for contact: a prism along z, whose cross-section is given by a list of points."""

import re
from pathlib import Path

import numpy as np
import scipy

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from meshes.text.names import naming
from meshes.text.numbers import read_number
from meshes.text.tables import Cell, read_numeric_columns

_LEAST_POINTS = 4
_SAME_POINT = 1e-9  # points closer than this fraction of the outline's size are the same point
# An outline is open if the step from its last point to its first point is longer than both neighbouring
# steps by the first factor, and longer than every other step by the second factor.
_OPEN_BESIDE, _OPEN_OVERALL = 2.5, 1.5
# The least number of samples of the spline. They start the search for the nearest point, and the segments
# between them are tested for crossings.
_SAMPLES = 4096
_NEWTON_STEPS = 4  # from the nearest sample, this many steps find the nearest point to round-off
_LONGEST_QUOTE = 40  # characters of a cell in a message
_MILLIMETRES = ("mm", "millimeter", "millimetre", "мм", "毫米")
# A unit of length in a free-form header, as in "x_um,y_um", "x in inch" or "X-value [m]". Any non-ASCII
# characters may be the µ of µm in a wrongly detected encoding.
_LENGTH = r"(mm|[cu]?m|[^\x00-\x7f]{1,2}m?|inch|inches|in(?! [a-xz])|ft)"
_UNIT_IN_TITLE = re.compile(rf"\b[xy](?: in |[\s_(\[/]+){_LENGTH}(?!\w)|[(\[]{_LENGTH}[)\]]", re.IGNORECASE)


class Outline:
    """The signed distance from a closed cubic spline, which is positive outside the spline.

    Args:
        points: The points (n, 2) that the spline passes through, in mm, clockwise or anticlockwise.

    Attributes:
        samples: Closely spaced points (m, 2) on the spline, in mm.
    """

    def __init__(self, points: Array) -> None:
        loop = _closed_loop(np.asarray(points, float))
        # The spline's parameter is the cumulative chord length.
        chord = np.concatenate([[0], np.cumsum(np.linalg.norm(np.diff(loop, axis=0), axis=1))])
        self._spline = scipy.interpolate.CubicSpline(chord, loop, bc_type="periodic")
        pieces = len(chord) - 1
        between = max(2, _SAMPLES // pieces + 1)
        self._chords = np.interp(np.arange(pieces * between) / between, np.arange(len(chord)), chord)
        self._spacings = np.diff(self._chords, append=chord[-1])
        self.samples = samples = self._spline(self._chords)
        self._tree = scipy.spatial.KDTree(samples)
        _refuse_crossing(samples, self._tree)
        self._orientation = np.sign(_cross(samples, np.roll(samples, -1, axis=0)).sum())  # 1 if anticlockwise

    @classmethod
    def read(cls, path: Path) -> "Outline":
        """Read an outline from a table with x and y in mm in each row. The header may be left out."""
        with naming(path.name):
            return cls(_read_points(path))

    def __call__(self, points: Array) -> tuple[Array, Array]:
        """Return the signed distances (n,) of `points` (n, dim) in mm, and the outward normals (n, dim)."""
        plane = points[:, :2]
        nearest = self._tree.query(plane)[1]
        chord = self._chords[nearest]
        low, high = chord - self._spacings[nearest - 1], chord + self._spacings[nearest]
        for _ in range(_NEWTON_STEPS):
            offset = plane - self._spline(chord)
            tangent, bend = self._spline(chord, 1), self._spline(chord, 2)
            speed = (tangent**2).sum(axis=1)
            # The exact slope is zero at a centre of curvature, so it gets a lower bound.
            slope = np.maximum(speed - (offset * bend).sum(axis=1), 0.1 * speed)
            chord = np.clip(chord + (offset * tangent).sum(axis=1) / slope, low, high)
        tangent = self._spline(chord, 1)
        tangent *= self._orientation / np.linalg.norm(tangent, axis=1, keepdims=True)
        normals = np.zeros_like(points)
        normals[:, 0], normals[:, 1] = tangent[:, 1], -tangent[:, 0]
        return ((plane - self._spline(chord)) * normals[:, :2]).sum(axis=1), normals


def _read_points(path: Path) -> Array:
    """Return the points (n, 2) of a table, in mm. The table may have a column z, which must be zero."""
    table = read_numeric_columns(path, ("x", "y", "z"))
    units = [column.unit for column in table.columns.values() if column.unit]
    units = units or ["".join(groups) for groups in _UNIT_IN_TITLE.findall(table.title)]
    if other := next((unit for unit in units if unit.casefold() not in _MILLIMETRES), None):
        raise InputError(
            f"the header gives the unit '{other}', but an outline is read in mm. Give the points in mm, "
            "under the header x [mm],y [mm]."
        )
    coordinates: dict[str, list[float]] = {}
    for name in table.columns:
        coordinates[name] = []
        for line, cell in table.column(name).items():
            with naming(f"line {line}, {name}"):
                coordinates[name].append(_coordinate(name, cell, table.marks))
    return np.column_stack([coordinates["x"], coordinates["y"]])


def _coordinate(name: str, cell: Cell, marks: set[str]) -> float:
    """Return the coordinate in a cell, in mm. `marks` are the decimal marks that the table uses."""
    number, unit = read_number(cell, marks) or (None, "")
    if name == "z" and (cell == "" or number == 0):
        return 0.0
    if name == "z":
        raise InputError(
            f"the value is '{str(cell)[:_LONGEST_QUOTE]}', but an outline lies in the plane z = 0. Write "
            "only x and y in each line, with decimal points, as in 15.2,0.4."
        )
    if number is None or unit not in ("", "mm"):
        raise InputError(
            f"'{str(cell)[:_LONGEST_QUOTE]}' is not a number in mm. Write x and y in each line, as in "
            "15.2,0.4."
        )
    return number


def _closed_loop(points: Array) -> Array:
    """Return the points without consecutive duplicates, and with the first point repeated at the end."""
    if points.ndim != 2 or points.shape[1] != 2 or not np.isfinite(points).all():
        raise InputError("an outline must be a list of points, each with a finite x and y.")
    if len(points):
        near = _SAME_POINT * np.ptp(points, axis=0).max()
        steps = np.linalg.norm(np.diff(points, axis=0), axis=1)
        points = points[np.concatenate([[True], steps > near])]
        closing_step = float(np.linalg.norm(points[-1] - points[0]))
        if closing_step <= near:
            points = points[:-1]
        elif len(points) >= _LEAST_POINTS:
            _refuse_open(steps[steps > near], closing_step)
    if len(points) < _LEAST_POINTS:
        raise InputError(f"the outline has {len(points)} distinct points. Give at least {_LEAST_POINTS}.")
    return np.vstack([points, points[:1]])


def _refuse_open(steps: Array, closing_step: float) -> None:
    if closing_step > _OPEN_BESIDE * max(steps[0], steps[-1]) and closing_step > _OPEN_OVERALL * steps.max():
        raise InputError(
            f"the outline is open: its last point is {closing_step:.4g} mm from its first point, and no "
            f"other step is longer than {steps.max():.4g} mm. List points all the way round the obstacle."
        )


def _refuse_crossing(samples: Array, tree: "scipy.spatial.KDTree") -> None:
    pieces = np.roll(samples, -1, axis=0) - samples
    # If two segments cross, their starts are closer than twice the length of the longer segment.
    near = tree.query_ball_point(samples, 2 * np.linalg.norm(pieces, axis=1))
    one = np.repeat(np.arange(len(samples)), [len(others) for others in near])
    other = np.concatenate(near)
    apart = (one - other) % len(samples)
    distant = (apart > 1) & (apart < len(samples) - 1)
    one, other = one[distant], other[distant]

    def straddles(piece: Array, line: Array) -> Array:
        start = samples[piece] - samples[line]
        return _cross(pieces[line], start) * _cross(pieces[line], start + pieces[piece]) <= 0

    parallel = np.abs(_cross(pieces[one], pieces[other])) <= _SAME_POINT * (pieces[one] ** 2).sum(axis=1)
    coincide = np.linalg.norm(samples[one] - samples[other], axis=1) <= _SAME_POINT * np.ptp(samples)
    crossing = (straddles(one, other) & straddles(other, one) & ~parallel) | coincide
    if crossing.any():
        x, y = samples[one[crossing][0]].round(9) + 0.0
        raise InputError(
            f"the outline crosses itself near ({x:.4g}, {y:.4g}). List each point once, in order round the "
            "outline, and space the points closely at sharp bends."
        )


def _cross(first: Array, second: Array) -> Array:
    return first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0]
