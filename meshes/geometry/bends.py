"""Cell sizes at bends, such as holes and fillets, for a geometry file that sets no sizes.

Throughout, `cap` is the largest cell size, in gmsh's unit.
"""

import math
from collections.abc import Iterator, Mapping
from itertools import product
from typing import Any

import numpy as np

from analytic.common.arrays import Array
from meshes.geometry.size_field import SizeField, add_size_field, ramp_field

# The tables are by dimension, since plane models can afford more cells.
CELLS_PER_TURN = {2: 32, 3: 12}  # the number of cells around a full circle
_GROWTH = {2: 0.25, 3: 0.5}  # the increase in cell size for each unit of distance from a bend
_GROWTH_FROM_SMALL_SIDES = 1.0
# The limit on the cells of all bends together. It counts a bend's length / size, or its area / size².
_MOST_BEND_CELLS = {2: 400, 3: 1500}
_FEWEST_CELLS_PER_TURN = 8  # in a plane model
# The mesh is graded around a bend if the ratio of the cap to the bend's cell size lies between these limits.
# A smaller ratio needs no grading, and a larger ratio comes from round-off on a degenerate curve.
_LEAST_SHRINK, _MOST_SHRINK = 1.5, 1e4
_CURVE_SAMPLES, _FACE_SAMPLES = 33, 3  # the number of curvature samples along each parameter
_END = 1e-3  # the first and last samples lie this fraction of the parameter's range inside the range
_DISTANCE_SAMPLES = 60  # the number of points on each curve from which gmsh measures distances
# By dimension, gmsh's types of entity that have no bend to follow. An extruded spline is an "Unknown" face.
_STRAIGHT = {1: ("Line", "Unknown", "Discrete curve"), 2: ("Plane", "Discrete surface")}


def has_exact_curvatures(gmsh: Any) -> bool:
    """Return whether the geometry's faces come from OpenCASCADE, and not from gmsh's built-in kernel."""
    return gmsh.model.occ.getMaxTag(2) > 0


def cells_per_turn(gmsh: Any, cap: float) -> float:
    """Return the number of cells around a full circle. It is lower if there are many bends, as on a gear.

    For a solid with many bends the result is 0, and the curvature is ignored. Otherwise each fillet would
    need cells as small as its radius along its whole length.
    """
    dim = gmsh.model.getDimension()
    usual = CELLS_PER_TURN[dim]
    measurable = {tag for _, tag in gmsh.model.occ.getEntities(dim - 1)}  # only OpenCASCADE can measure
    cells = 0.0
    for tag, curvature in _median_curvatures(gmsh, dim - 1):
        size = _size(curvature, usual)
        if not _LEAST_SHRINK < cap / size < _MOST_SHRINK:
            continue
        if tag in measurable:
            cells += gmsh.model.occ.getMass(dim - 1, tag) / size ** (dim - 1)
        elif dim == 2:
            cells += curve_length(gmsh, tag) / size
    if cells <= _MOST_BEND_CELLS[dim]:
        return usual
    return 0 if dim == 3 else max(usual * _MOST_BEND_CELLS[dim] / cells, _FEWEST_CELLS_PER_TURN)


def bend_fields(gmsh: Any, cap: float, per_turn: float) -> list[int]:
    """Add size fields that let the cells grow steadily away from bends, and return the fields' numbers.

    Without these fields, gmsh puts the largest cells directly beside the small cells of a bend.
    """
    dim, field = gmsh.model.getDimension(), gmsh.model.mesh.field
    by_size: dict[
        float, list[int]
    ] = {}  # the curves by their cell size, rounded so that few fields are needed
    tips = []  # points at which a curve bends far more than elsewhere, as at the tips of an ellipse
    for curve, along in _samples(gmsh, 1):
        sizes = _size(_curvatures(gmsh, 1, curve, along), per_turn)
        usual = min(float(np.median(sizes)), cap)
        if _LEAST_SHRINK < cap / usual < _MOST_SHRINK:
            half_octaves = round(2 * math.log2(cap / usual))
            by_size.setdefault(cap / 2 ** (half_octaves / 2), []).append(curve)
        is_tip = (sizes < usual / _LEAST_SHRINK**2) & (sizes > cap / _MOST_SHRINK)
        if is_tip.any():
            positions = np.reshape(gmsh.model.getValue(1, curve, along[is_tip]), (-1, 3))
            tips.append(SizeField(positions[:, :dim], sizes[is_tip]))
    fields = add_size_field(gmsh, SizeField.joined(dim, tips), unit=1, size_factor=1)
    for size, curves in by_size.items():
        distance = field.add("Distance")
        field.setNumbers(distance, "CurvesList", curves)
        field.setNumber(distance, "Sampling", _DISTANCE_SAMPLES)
        fields.append(ramp_field(gmsh, distance, size, _GROWTH[dim]))
    return fields


def side_fields(gmsh: Any, sizes: Mapping[int, float]) -> list[int]:
    """Add size fields for the faces of a solid or the curves of a plane model, and return their numbers.

    `sizes` has the cell size for each tag. The cells grow quickly away from the sides, since the fields only
    have to keep the shape.
    """
    dim, field = gmsh.model.getDimension() - 1, gmsh.model.mesh.field
    by_size: dict[float, list[int]] = {}  # the sizes are rounded down, so that few fields are needed
    for tag, size in sizes.items():
        by_size.setdefault(2 ** (math.floor(4 * math.log2(size)) / 4), []).append(tag)
    fields = []
    for size, tags in by_size.items():
        on_sides = field.add("Constant")
        field.setNumbers(on_sides, "SurfacesList" if dim == 2 else "CurvesList", tags)
        field.setNumber(on_sides, "VIn", size)
        curves = tags
        if dim == 2:
            borders = gmsh.model.getBoundary([(2, tag) for tag in tags], combined=False, oriented=False)
            curves = sorted({curve for _, curve in borders})
        longest = max(curve_length(gmsh, curve) for curve in curves)
        distance = field.add("Distance")
        field.setNumbers(distance, "CurvesList", curves)
        field.setNumber(distance, "Sampling", max(math.ceil(longest / size), _DISTANCE_SAMPLES))
        fields += [on_sides, ramp_field(gmsh, distance, size, _GROWTH_FROM_SMALL_SIDES)]
    return fields


def radius_of(gmsh: Any, dim: int, tag: int) -> float:
    """Return the typical radius of a curve or a face. For a face, it is the smaller principal radius."""
    curvature = np.median(_curvatures(gmsh, dim, tag, _parameters(gmsh, dim, tag)))
    return float(1 / max(curvature, np.finfo(float).eps))


def curve_length(gmsh: Any, curve: int) -> float:
    """Return about the length of a curve of either kernel."""
    points = np.reshape(gmsh.model.getValue(1, curve, _parameters(gmsh, 1, curve)), (-1, 3))
    return float(np.linalg.norm(np.diff(points, axis=0), axis=1).sum())


def _size(curvature: Any, per_turn: float) -> Any:
    return 2 * math.pi / (per_turn * np.maximum(np.abs(curvature), np.finfo(float).eps))


def _curvatures(gmsh: Any, dim: int, tag: int, parameters: Array) -> Array:
    """Return the curvatures of a curve or a face at the sample points that have these `parameters`.

    The curvatures of gmsh's built-in kernel are mostly round-off: on a short arc they are 100 times too
    large. For that kernel, a curve's curvature is that of the circle through three close points, and a face
    takes the curvatures of its curves.
    """
    if has_exact_curvatures(gmsh):
        return np.abs(gmsh.model.getCurvature(dim, tag, parameters))
    if dim == 2:
        curves = gmsh.model.getBoundary([(2, tag)], combined=False, oriented=False)
        return np.array([1 / min(radius_of(gmsh, *curve) for curve in curves)])
    step = _END * np.ptp(parameters)
    before, middle, after = (
        np.reshape(gmsh.model.getValue(1, tag, parameters + shift), (-1, 3)) for shift in (-step, 0, step)
    )
    chords = np.linalg.norm([middle - before, after - middle, after - before], axis=2).prod(axis=0)
    twice_area = np.linalg.norm(np.cross(middle - before, after - middle), axis=1)
    return np.asarray(2 * twice_area / np.maximum(chords, np.finfo(float).tiny))


def _median_curvatures(gmsh: Any, dim: int) -> Iterator[tuple[int, float]]:
    for tag, parameters in _samples(gmsh, dim):
        yield tag, float(np.median(_curvatures(gmsh, dim, tag, parameters)))


def _samples(gmsh: Any, dim: int) -> Iterator[tuple[int, Array]]:
    """Yield the tag of each bent curve or face, with the parameters of sample points."""
    for _, tag in gmsh.model.getEntities(dim):
        if gmsh.model.getType(dim, tag) not in _STRAIGHT[dim]:
            yield tag, _parameters(gmsh, dim, tag)


def _parameters(gmsh: Any, dim: int, tag: int) -> Array:
    """Return the parameters of sample points on a curve or a face, as one flat array."""
    along = np.linspace(_END, 1 - _END, _CURVE_SAMPLES)[:, None]
    if dim == 2:
        along = (np.array(list(product(range(_FACE_SAMPLES), repeat=2))) + 0.5) / _FACE_SAMPLES
    low, high = map(np.asarray, gmsh.model.getParametrizationBounds(dim, tag))
    return (low + along * (high - low)).ravel()
