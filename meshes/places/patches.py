"""A patch: a part of a surface whose border cuts through sides of cells, such as "z == 10 and x > 90".

If only whole sides were taken, the patch's area would jump from mesh to mesh. So each side that the border
cuts is divided into a fine lattice of simplices, and the simplices are clipped at the border.
"""

from dataclasses import dataclass
from functools import cache
from itertools import combinations, product

import numpy as np

from analytic.common.arrays import Array
from meshes.cells import CellType
from meshes.measure import Quadrature, jacobians, quadrature, side_normals
from meshes.mesh import Cells
from meshes.places.borders import signs_within
from meshes.places.conditions import EQUALITIES, Border, Signs, inner_sign
from meshes.places.place import Place
from meshes.places.regions import Regions

_FINE_LATTICE = {1: 2000, 2: 30}  # divisions along each direction of a cut side, by the side's dimension
_COARSE_LATTICE = 6  # divisions along each direction of any side, to test whether a border cuts it


@dataclass(frozen=True)
class Patch:
    """The sides of a patch, in blocks with their integration points. Points outside have zero weight."""

    pieces: list[tuple[Cells, Quadrature]]


def cut_patch(place: Place, regions: Regions, of_boundary: bool = False) -> Patch | None:
    """Return the patch that `place` describes, or None if the place needs no patch.

    A place needs a patch if it is a part of a surface, and its border cuts through sides of cells. With
    `of_boundary`, a condition that describes a volume stands for the outer surface within that volume.
    """
    mesh = regions.mesh
    relations = place.condition.relations if place.condition else set()
    has_border = bool(relations - set(EQUALITIES))
    names_surface = bool(place.groups) or "==" in relations or of_boundary
    if not (has_border and names_surface):
        return None
    surface = regions.named(place) if place.groups else mesh.boundary
    if surface.dim != mesh.dim - 1:
        return None

    whole_pieces, cut_pieces, thin_layers = [], [], regions.thin_layers(place)
    for block in surface.blocks:
        signs = _signs_on_sides(block, place, regions, thin_layers)
        is_inside, is_near = _inside_and_near(block, place, regions, signs)
        if is_near.any():
            near = block.subset(is_near)
            gauss, fractions = _clipped(near, place, regions, {n: s[is_near] for n, s in signs.items()})
            is_inside[is_near] = (fractions == 1).all(axis=1)
            is_cut = np.logical_and(fractions.any(axis=1), (fractions < 1).any(axis=1))
            if is_cut.any():
                arrays = gauss.positions, gauss.weights, np.asarray(gauss.normals)
                cut_pieces.append(
                    (near.subset(is_cut), Quadrature(gauss.shapes, *(a[is_cut] for a in arrays)))
                )
        if is_inside.any():
            whole_pieces.append((block.subset(is_inside), quadrature(mesh.points, block.subset(is_inside))))
    return Patch(whole_pieces + cut_pieces) if cut_pieces else None


def _signs_on_sides(sides: Cells, place: Place, regions: Regions, thin_layers: set[int]) -> Signs:
    """Return the signs (sides,) that the nodes of the `sides` decide. The other signs are NaN.

    Between its nodes, a side departs from a curved surface. So the nodes decide whether it is on a surface or
    in a thin layer, and which way it leads from a border that it touches.
    """
    at_nodes = regions.signs(place)
    signs = {}
    for number, within in signs_within(sides.nodes, at_nodes).items():
        signs[number] = np.where((at_nodes[number][sides.nodes] == 0).any(axis=1), within, np.nan)
    for number in thin_layers:
        inner = inner_sign(regions.at_nodes(place)[number].relation)
        signs[number] = np.where((at_nodes[number][sides.nodes] == inner).all(axis=1), 1.0 * inner, -inner)
    return signs | regions.equalities_on(place, sides.nodes, at_nodes)


def _inside_and_near(sides: Cells, place: Place, regions: Regions, signs: Signs) -> tuple[Array, Array]:
    """Return masks of the `sides` that lie wholly inside the place, and of those that a border may cut."""
    kind, points = sides.type, regions.mesh.points
    probes = kind.shapes(_lattice(kind, _COARSE_LATTICE)[0])[0] @ points[sides.nodes]
    is_crossed = np.zeros(len(sides), bool)
    for number, comparison in enumerate(regions.comparisons(place, probes)):
        if number in signs:
            at_probes = comparison.signs.reshape(len(sides), -1)
            is_crossed |= np.isnan(signs[number]) & (at_probes.min(axis=1) * at_probes.max(axis=1) < 0)
    known = {number: each[:, None] for number, each in signs.items()}
    is_inside = regions.closure(place, probes, known).all(axis=1)
    is_inside &= regions.holds(place, probes, signs=known).any(axis=1)
    if "not" not in place.where:
        is_crossed &= regions.holds(place, probes[:, :1], Border.ANYWHERE, signs=known)[:, 0]
    return is_inside & ~is_crossed, is_crossed


def _clipped(sides: Cells, place: Place, regions: Regions, signs: Signs) -> tuple[Quadrature, Array]:
    """Return a midpoint rule on a fine lattice over the part of the `sides` that lies in the place.

    Also returns the fraction of each simplex of the lattice that lies in the place, (sides, simplices).
    """
    kind, nodes = sides.type, regions.mesh.points[sides.nodes]
    count = _FINE_LATTICE[kind.dim]
    local, simplices = _lattice(kind, count)
    shapes, gradients = kind.shapes(local[simplices].mean(axis=1))
    normals, positions = side_normals(jacobians(nodes, gradients)), shapes @ nodes
    fractions = 1.0 * regions.holds(place, positions, signs={n: each[:, None] for n, each in signs.items()})

    vertices = kind.shapes(local)[0] @ nodes
    comparisons = regions.comparisons(place, vertices)
    differences = {  # (sides, simplices, vertices of a simplex); zero on the border
        number: (np.abs(comparisons[number].signs) * comparisons[number].difference).reshape(len(sides), -1)[
            :, simplices
        ]
        for number in signs
        if np.isnan(signs[number]).any()
    }
    is_cut = np.zeros(fractions.shape, bool)
    for number, each in differences.items():
        is_cut |= np.isnan(signs[number])[:, None] & (each.min(axis=2) * each.max(axis=2) < 0)
    side, simplex = np.nonzero(is_cut)
    corners = vertices[side[:, None], simplices[simplex]]
    values = np.stack([each[is_cut] for each in differences.values()], axis=-1)
    owners, sizes, centres, means = _cut_at_zeros(corners, values)
    known = {number: each[side[owners]] for number, each in signs.items()}
    for column, number in enumerate(differences):
        known[number] = np.where(np.isnan(known[number]), np.sign(means[:, column]), known[number])
    is_inside = regions.holds(place, centres, signs=known)
    inside = np.bincount(owners, sizes * is_inside, len(side))
    fractions[is_cut] = inside / np.bincount(owners, sizes, len(side))
    # A load's formula need not be finite outside the place, so it is evaluated inside.
    moments = np.zeros(corners[:, 0].shape)
    np.add.at(moments, owners, (sizes * is_inside)[:, None] * centres)
    reached = inside > 0
    positions[side[reached], simplex[reached]] = moments[reached] / inside[reached, None]

    stretch = np.linalg.norm(normals, axis=-1)
    weights = fractions * stretch / (kind.dim * count**kind.dim)
    return Quadrature(shapes, positions, weights, normals / stretch[..., None]), fractions


def _cut_at_zeros(corners: Array, values: Array) -> tuple[Array, Array, Array, Array]:
    """Cut simplices into parts in which none of some linear functions changes its sign.

    `corners` is (simplices, vertices, dim), and `values` (simplices, vertices, functions). Returns for each
    part its simplex, its size as a fraction of that simplex, its centre, and the values at its centre.
    """
    dim = corners.shape[2]
    data, owners, sizes = np.dstack([corners, values]), np.arange(len(corners)), np.ones(len(corners))
    for column, (one, other) in product(range(dim, data.shape[2]), combinations(range(data.shape[1]), 2)):
        cut = np.flatnonzero(data[:, one, column] * data[:, other, column] < 0)
        start, end = data[cut, one], data[cut, other]
        along = start[:, column] / (start[:, column] - end[:, column])
        crossing = start + along[:, None] * (end - start)
        crossing[:, column] = 0
        far_parts, far_sizes = data[cut], (1 - along) * sizes[cut]
        far_parts[:, one] = data[cut, other] = crossing
        sizes[cut] *= along
        data, owners, sizes = (
            np.vstack([data, far_parts]),
            np.append(owners, owners[cut]),
            np.append(sizes, far_sizes),
        )
    centres = data.mean(axis=1)
    return owners, sizes, centres[:, :dim], centres[:, dim:]


@cache
def _lattice(kind: CellType, count: int) -> tuple[Array, Array]:
    """Divide a reference side into equal simplices, `count` along each edge.

    Returns the vertices (vertices, side dimension), and the vertices of each simplex (simplices, vertices).
    """
    grid = np.array(list(product(range(count + 1), repeat=kind.dim)))
    if kind.dim == 1:
        return grid / count, np.arange(count)[:, None] + [0, 1]
    origins, row = np.flatnonzero((grid < count).all(axis=1))[:, None], count + 1
    triangles = np.vstack([origins + np.array([0, row, 1]), origins + np.array([row + 1, 1, row])])
    if kind.simplex:
        triangles = triangles[grid[triangles].sum(axis=2).max(axis=1) <= count]
    used, triangles = np.unique(triangles, return_inverse=True)
    return grid[used] / count, triangles.reshape(-1, 3)
