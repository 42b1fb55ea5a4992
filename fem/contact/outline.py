"""A rigid prism along z, from the points of its outline."""

import re
from pathlib import Path

import numpy as np
import scipy

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from meshes.text.files import read_text
from meshes.text.names import naming

_LEAST_POINTS = 4
_SAME_POINT = 1e-9  # of the outline's size
# An outline is open if the way back from its last point is so many times the steps on either side of it,
# and also longer than every other step by the second factor.
_OPEN_BESIDE, _OPEN_OVERALL = 2.5, 1.5
_SAMPLES = 4096  # of the spline at the least: starts for the nearest point, and pieces that might cross
_NEWTON_STEPS = 4  # from the nearest sample, enough for round-off


class Outline:
    """The `Distance` from the inside of a closed cubic spline through `points` (n, 2), in either sense."""

    def __init__(self, points: Array) -> None:
        loop = _closed_loop(np.asarray(points, float))
        run = np.concatenate([[0], np.cumsum(np.linalg.norm(np.diff(loop, axis=0), axis=1))])
        self._spline = scipy.interpolate.CubicSpline(run, loop, bc_type="periodic")
        pieces = len(run) - 1
        between = max(2, _SAMPLES // pieces + 1)
        self._runs = np.interp(np.arange(pieces * between) / between, np.arange(len(run)), run)
        self._spacings = np.diff(self._runs, append=run[-1])
        self.samples = samples = self._spline(self._runs)
        self._tree = scipy.spatial.KDTree(samples)
        _refuse_crossing(samples, self._tree)
        self._sense = np.sign(_cross(samples, np.roll(samples, -1, axis=0)).sum())  # 1 if anticlockwise

    @classmethod
    def read(cls, path: Path) -> "Outline":
        """From a text file with x and y in mm on each line. It may have a header."""
        with naming(path.name):
            return cls(_parse(read_text(path)))

    def __call__(self, points: Array) -> tuple[Array, Array]:
        plane = points[:, :2]
        nearest = self._tree.query(plane)[1]
        run = self._runs[nearest]
        low, high = run - self._spacings[nearest - 1], run + self._spacings[nearest]
        for _ in range(_NEWTON_STEPS):
            way, tangent, bend = plane - self._spline(run), self._spline(run, 1), self._spline(run, 2)
            speed = (tangent**2).sum(axis=1)
            slope = np.maximum(speed - (way * bend).sum(axis=1), 0.1 * speed)  # zero at a centre of curvature
            run = np.clip(run + (way * tangent).sum(axis=1) / slope, low, high)
        tangent = self._spline(run, 1)
        tangent *= self._sense / np.linalg.norm(tangent, axis=1, keepdims=True)
        normals = np.zeros_like(points)
        normals[:, 0], normals[:, 1] = tangent[:, 1], -tangent[:, 0]
        return ((plane - self._spline(run)) * normals[:, :2]).sum(axis=1), normals


def _parse(text: str) -> Array:
    rows: list[list[float]] = []
    has_header = False
    for number, line in enumerate(text.splitlines(), 1):
        line = line.partition("#")[0].replace('"', "").strip(" \t,;")
        if not line:
            continue
        if ";" in line or "\t" in line:  # such a spreadsheet may write decimal commas
            line = re.sub(r"(?<=\d),(?=\d)", ".", line)
        try:
            row = [float(word) for word in re.split(r"[\s,;]+", line)]
        except ValueError:
            if not rows and not has_header:
                has_header = True
                _refuse_other_unit(line)
                continue
            row = []
        is_point = len(row) == 2 or (len(row) == 3 and row[2] == 0)
        if not is_point or not np.isfinite(row).all():
            raise InputError(
                f"line {number}, {line[:40]!r}, is no point. Write x and y in mm, as in 15.2,0.4."
            )
        rows.append(row[:2])
    return np.array(rows).reshape(-1, 2)


def _refuse_other_unit(header: str) -> None:
    if unit := re.search(r"\bx[\s_(\[/]+(m|cm|um|µm|in|inch)\b", header, re.IGNORECASE):
        raise InputError(f"its header gives the unit '{unit[1]}', but an outline is read in mm. Convert it.")


def _closed_loop(points: Array) -> Array:
    """The points without repeats, and the first one again."""
    if points.ndim != 2 or points.shape[1] != 2 or not np.isfinite(points).all():
        raise InputError("an outline is a list of points, each with a finite x and y.")
    if len(points):
        near = _SAME_POINT * np.ptp(points, axis=0).max()
        steps = np.linalg.norm(np.diff(points, axis=0), axis=1)
        points = points[np.concatenate([[True], steps > near])]
        way_back = float(np.linalg.norm(points[-1] - points[0]))
        if way_back <= near:
            points = points[:-1]
        elif len(points) >= _LEAST_POINTS:
            _refuse_open(steps[steps > near], way_back)
    if len(points) < _LEAST_POINTS:
        raise InputError(f"the outline has {len(points)} distinct points. Give at least {_LEAST_POINTS}.")
    return np.vstack([points, points[:1]])


def _refuse_open(steps: Array, way_back: float) -> None:
    if way_back > _OPEN_BESIDE * max(steps[0], steps[-1]) and way_back > _OPEN_OVERALL * steps.max():
        raise InputError(
            f"the outline is open: its last point is {way_back:.4g} mm from its first, and no other step is "
            f"longer than {steps.max():.4g} mm. List points all the way round."
        )


def _refuse_crossing(samples: Array, tree: "scipy.spatial.KDTree") -> None:
    pieces = np.roll(samples, -1, axis=0) - samples
    # Of two pieces that cross, the longer starts within twice its length of the other's start.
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
            f"the outline crosses itself near ({x:.4g}, {y:.4g}). List its points once, in their order round "
            "it, and space them closely at sharp bends."
        )


def _cross(first: Array, second: Array) -> Array:
    return first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0]
