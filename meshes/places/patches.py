"""A patch: a part of a surface whose border cuts through sides of cells, such as "z == 10 and x > 90".

If only whole sides were taken, the patch's area would jump from mesh to mesh. So the sides that the border
cuts are integrated on a fine lattice of points.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np

from analytic.common.arrays import Array
from meshes.cells import CellType
from meshes.measure import Quadrature, jacobians, quadrature, side_normals
from meshes.mesh import Cells
from meshes.places.conditions import Border
from meshes.places.place import Place
from meshes.places.regions import Regions

_FINE_LATTICE = {1: 2000, 2: 40}  # points along each direction of a cut side, by the side's dimension
_COARSE_LATTICE = 5  # points along each direction of any side, to test whether the border cuts it


@dataclass(frozen=True)
class Patch:
    """The sides of a patch, in blocks with their integration points. Points outside have zero weight."""

    pieces: list[tuple[Cells, Quadrature]]


def cut_patch(place: Place, regions: Regions) -> Patch | None:
    """Return the patch that `place` describes, or None if the place needs no patch.

    A place needs a patch if it is a part of a surface, and its border cuts through sides of cells.
    """
    mesh = regions.mesh
    relations = place.condition.relations if place.condition else set()
    has_border = bool(relations - {"==", "!="})
    names_surface = bool(place.groups) or "==" in relations
    if not (has_border and names_surface):
        return None
    surface = regions.named(place) if place.groups else mesh.boundary
    if surface.dim != mesh.dim - 1:
        return None

    on_surface = regions.on_surface(place)
    whole_pieces, cut_pieces = [], []
    for block in surface.blocks:
        whole, cut = _whole_and_cut(
            Cells(block.kind, block.nodes[on_surface[block.nodes].all(axis=1)]), place, regions
        )
        if len(whole):
            whole_pieces.append((whole, quadrature(mesh.points, whole)))
        if len(cut):
            cut_pieces.append((cut, _lattice_quadrature(cut, place, regions)))
    if not any(points.weights.any() for _, points in cut_pieces):
        return None
    return Patch(whole_pieces + cut_pieces)


def _whole_and_cut(sides: Cells, place: Place, regions: Regions) -> tuple[Cells, Cells]:
    """Return the sides that lie wholly inside the place, and the sides that the place's border cuts."""
    kind = sides.type
    probes = kind.shapes(np.vstack([kind.nodes, _lattice(kind, _COARSE_LATTICE)[0]]))[0]
    positions = probes @ regions.mesh.points[sides.nodes]
    factor = regions.surface_tolerance_factor(place)
    inside = regions.holds(place, positions, Border.INCLUDED, factor).all(axis=1)
    touched = regions.holds(place, positions, Border.EXCLUDED, factor).any(axis=1)
    return Cells(sides.kind, sides.nodes[touched & inside]), Cells(sides.kind, sides.nodes[touched & ~inside])


def _lattice_quadrature(sides: Cells, place: Place, regions: Regions) -> Quadrature:
    """Return a midpoint rule on a fine lattice over the `sides`, with zero weight outside the place."""
    local, reference_weight = _lattice(sides.type, _FINE_LATTICE[sides.type.dim])
    shapes, gradients = sides.type.shapes(local)
    nodes = regions.mesh.points[sides.nodes]
    normals, positions = side_normals(jacobians(nodes, gradients)), shapes @ nodes
    stretch = np.linalg.norm(normals, axis=-1)
    inside = regions.holds(place, positions, tolerance_factor=regions.surface_tolerance_factor(place))
    weights = np.where(inside, reference_weight * stretch, 0)
    return Quadrature(shapes, positions, weights, normals / stretch[..., None])


def _lattice(kind: CellType, count: int) -> tuple[Array, float]:
    """Divide a reference side into equal parts, `count` along each edge.

    Returns the centres of the parts, (points, side dimension), and the length or area of one part.
    """
    corners = np.array(list(product(range(count), repeat=kind.dim)), float)
    if kind.dim == 2 and kind.simplex:
        centres = np.vstack([corners + 1 / 3, corners + 2 / 3]) / count
        return centres[centres.sum(axis=1) < 1], 0.5 / count**2
    return (corners + 0.5) / count, 1 / count**kind.dim
