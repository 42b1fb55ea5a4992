"""Cell sizes at holes and fillets, for a geometry that sets none of its own."""

import math
from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np

from analytic.common.arrays import Array
from meshes.geometry.size_field import SizeField, ramp_field, spot_fields

# Tables are by dimension: plane models can afford more cells.
CELLS_PER_TURN = {2: 32, 3: 12}
_GROWTH = {2: 0.25, 3: 0.5}  # of the cell size, for each unit of distance from a bend
_MOST_BEND_CELLS = {2: 400, 3: 1500}  # lengths or squares of their size, on all bends together
_FEWEST_CELLS_PER_TURN = 8  # in a plane model
# A bend is graded from if its cells are so many times smaller than the cap. Less needs no grading, and more
# is the noise of a degenerate curve.
_LEAST_SHRINK, _MOST_SHRINK = 1.5, 1e4
_CURVE_SAMPLES, _FACE_SAMPLES = 33, 3  # of the curvature, along each parameter
_END = 1e-3  # of a parameter's range: how far inside it the first and last samples lie
_DISTANCE_SAMPLES = 60  # on each curve, from which gmsh measures distances
_STRAIGHT = ("Line", "Plane", "Unknown", "Discrete curve", "Discrete surface")


def cells_per_turn(gmsh: Any, cap: float) -> float:
    """How finely the bends are followed. Where they are many, as on a gear, they stay coarse.

    In a solid that means not at all: cells as small as a fillet's radius would be needed all along it.
    """
    dim = gmsh.model.getDimension()
    usual = CELLS_PER_TURN[dim]
    measurable = {tag for _, tag in gmsh.model.occ.getEntities(dim - 1)}  # not those of gmsh's own kernel
    cells = 0.0
    for tag, curvature in _median_curvatures(gmsh, dim - 1):
        size = _size(curvature, usual)
        if _LEAST_SHRINK < cap / size < _MOST_SHRINK and tag in measurable:
            cells += gmsh.model.occ.getMass(dim - 1, tag) / size ** (dim - 1)
    if cells <= _MOST_BEND_CELLS[dim]:
        return usual
    return 0 if dim == 3 else max(usual * _MOST_BEND_CELLS[dim] / cells, _FEWEST_CELLS_PER_TURN)


def bend_fields(gmsh: Any, cap: float, per_turn: float) -> list[int]:
    """Fields that let cells grow steadily away from bends. gmsh would put the largest beside them."""
    dim, field = gmsh.model.getDimension(), gmsh.model.mesh.field
    by_size: dict[float, list[int]] = {}  # rounded, so that few fields serve all
    tips = []  # where a curve bends far more than usual, as an ellipse does
    for curve, along in _samples(gmsh, 1):
        sizes = _size(np.asarray(gmsh.model.getCurvature(1, curve, along)), per_turn)
        usual = min(float(np.median(sizes)), cap)
        if _LEAST_SHRINK < cap / usual < _MOST_SHRINK:
            half_octaves = round(2 * math.log2(cap / usual))
            by_size.setdefault(cap / 2 ** (half_octaves / 2), []).append(curve)
        is_tip = (sizes < usual / _LEAST_SHRINK**2) & (sizes > cap / _MOST_SHRINK)
        if is_tip.any():
            positions = np.reshape(gmsh.model.getValue(1, curve, along[is_tip]), (-1, 3))
            tips.append(SizeField(positions[:, :dim], sizes[is_tip]))
    fields = spot_fields(gmsh, SizeField.joined(dim, tips), unit=1, size_factor=1)
    for size, curves in by_size.items():
        distance = field.add("Distance")
        field.setNumbers(distance, "CurvesList", curves)
        field.setNumber(distance, "Sampling", _DISTANCE_SAMPLES)
        fields.append(ramp_field(gmsh, distance, size, _GROWTH[dim]))
    return fields


def _size(curvature: Any, per_turn: float) -> Any:
    return 2 * math.pi / (per_turn * np.maximum(np.abs(curvature), np.finfo(float).eps))


def _median_curvatures(gmsh: Any, dim: int) -> Iterator[tuple[int, float]]:
    for tag, parameters in _samples(gmsh, dim):
        yield tag, float(np.median(np.abs(gmsh.model.getCurvature(dim, tag, parameters))))


def _samples(gmsh: Any, dim: int) -> Iterator[tuple[int, Array]]:
    """Each bent curve or face, with the parameters of points on it as gmsh takes them."""
    along = np.linspace(_END, 1 - _END, _CURVE_SAMPLES)[:, None]
    if dim == 2:
        along = (np.array(list(product(range(_FACE_SAMPLES), repeat=2))) + 0.5) / _FACE_SAMPLES
    for _, tag in gmsh.model.getEntities(dim):
        if gmsh.model.getType(dim, tag) not in _STRAIGHT:
            low, high = map(np.asarray, gmsh.model.getParametrizationBounds(dim, tag))
            yield tag, (low + along * (high - low)).ravel()
