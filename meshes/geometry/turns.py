"""Find where the linear cells of gmsh's current mesh cut across a bend. This runs in gmsh's process.

gmsh reports no error if its cells are too large for a bend. Its triangles then cut straight across a slender
hole, so that the hole is closed or flattened, and one edge may pass over a whole notch in a spline.

A *side* is a face of a solid geometry, or a curve of a plane geometry. Lengths are in gmsh's unit.
"""

import math
from typing import Any

import numpy as np

from analytic.common.arrays import Array
from meshes.geometry.bends import curve_length, radius_of
from meshes.geometry.sizes import box_sides

# The widest arc that the edge of a cell may span. A quadratic edge follows it to within 4 % of the radius.
_WIDEST_TURN = math.radians(135)
_CELLS_PER_TURN = 5  # on a side that was lost; the fewest with which the longest edges stay below that angle
_WITHOUT_TURN = ("Plane", "Discrete surface")
_WITHOUT_NOTCHES = ("Line", "Circle", "Ellipse", "Discrete curve")
_SAMPLES_ACROSS = 4000  # a spline that is as long as the model is wide is sampled at this many points


def sides_cut_across(gmsh: Any) -> dict[int, float]:
    """Return the sides on which an edge spans too wide an arc, each with a cell size that keeps its shape."""
    faces = curved_faces(gmsh)
    sizes = {face: size_that_keeps(gmsh, face) for face in faces if _is_cut_across(gmsh, face)}
    spacing = box_sides(gmsh).max() / _SAMPLES_ACROSS
    for _, curve in gmsh.model.getEntities(1):
        if gmsh.model.getType(1, curve) in _WITHOUT_NOTCHES:
            continue
        adjacent = set(map(int, gmsh.model.getAdjacencies(1, curve)[0]))
        if adjacent and (size := _size_at_notch(gmsh, curve, spacing)):
            for side in [curve] if gmsh.model.getDimension() == 2 else adjacent.intersection(faces):
                sizes[side] = min(size, sizes.get(side, math.inf))
    return sizes


def size_that_keeps(gmsh: Any, side: int) -> float:
    """Return a cell size with which a lost side should keep its shape."""
    dim = gmsh.model.getDimension() - 1
    box = np.reshape(gmsh.model.getBoundingBox(dim, side), (2, 3))
    return (
        min(2 * math.pi * radius_of(gmsh, dim, side), math.pi * np.ptp(box, axis=0).max()) / _CELLS_PER_TURN
    )


def curved_faces(gmsh: Any) -> list[int]:
    """Return the tags of the curved faces of all solids. A plane model has none."""
    faces = gmsh.model.getBoundary(gmsh.model.getEntities(3), combined=False, oriented=False)
    return sorted({face for _, face in faces if gmsh.model.getType(2, face) not in _WITHOUT_TURN})


def cell_edges(gmsh: Any, face: int) -> Array:
    """Return the tags of the end nodes of each edge of each cell on a face, (edges, 2)."""
    mesh = gmsh.model.mesh
    ends = [mesh.getElementEdgeNodes(code, face, primary=True) for code in mesh.getElementTypes(2, face)]
    return np.concatenate([np.empty(0, np.uint64), *ends]).astype(np.int64).reshape(-1, 2)


def _is_cut_across(gmsh: Any, face: int) -> bool:
    """Return whether the face's normals at the two ends of some edge differ by too wide an angle."""
    edges = cell_edges(gmsh, face)
    nodes, _, parameters = gmsh.model.mesh.getNodes(2, face, includeBoundary=True)
    if not len(edges) or len(parameters) != 2 * len(nodes) or not np.isin(edges, nodes).all():
        return False  # the cells of a compound surface do not follow its single faces
    normals = np.reshape(gmsh.model.getNormal(face, parameters), (-1, 3))
    order = np.argsort(nodes)
    ends = normals[order[np.searchsorted(nodes, edges, sorter=order)]]
    return bool((np.sum(ends[:, 0] * ends[:, 1], axis=1) < math.cos(_WIDEST_TURN)).any())


def _size_at_notch(gmsh: Any, curve: int, spacing: float) -> float | None:
    """Return the cell size for a spline's sharpest bend if one cell passes over too much bending, else None.

    Bends to the left and to the right add up. The spline is sampled at intervals of about `spacing`.
    """
    count = math.ceil(curve_length(gmsh, curve) / spacing)
    if count < _CELLS_PER_TURN:  # a degenerate curve, as at the pole of a sphere
        return None
    (low,), (high,) = gmsh.model.getParametrizationBounds(1, curve)
    parameters = np.linspace(low, high, count)
    chords = np.diff(np.reshape(gmsh.model.getValue(1, curve, parameters), (-1, 3)), axis=0)
    before, after = chords[:-1], chords[1:]
    angles = np.arctan2(np.linalg.norm(np.cross(before, after), axis=1), np.sum(before * after, axis=1))
    cell_of_sample = np.searchsorted(np.sort(gmsh.model.mesh.getNodes(1, curve)[2]), parameters[1:-1])
    if np.bincount(cell_of_sample, angles).max() <= _WIDEST_TURN:
        return None
    turned, travelled = np.cumsum(angles), np.cumsum(np.linalg.norm(before, axis=1))
    ends = np.searchsorted(turned, turned + 2 * math.pi / _CELLS_PER_TURN)
    lengths = travelled[ends[ends < len(turned)]] - travelled[ends < len(turned)]
    return float(max(lengths.min(initial=travelled[-1]), spacing))
