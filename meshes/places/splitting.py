"""Splitting the cells of a mesh along the border of a condition, so that the mesh follows that border.

Whole cells or nodes cannot stand for a place whose border cuts through cells. Every level of a study may
round that border to the same nodes, and the error would then not show in the uncertainty band.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from meshes.measure import quadrature
from meshes.mesh import Cells, Mesh, Parent, joined_indices, point_text
from meshes.places.bisection import Division, bisected, families, into_simplices, sheets
from meshes.places.borders import Borders, SplitParent
from meshes.places.conditions import EQUALITIES, Border
from meshes.places.curving import curved
from meshes.places.groups import named_groups, node_mask
from meshes.places.place import Place

# The new sides are chords of a curved border. They may miss it by this fraction of their length, which
# is about the sag of an arc of 45°.
_MOST_SAG = 0.1
_AT_MIDDLE = 1e-5  # a crossing is on the mid-edge node if that node's shape function is this near to 1
_ENCLOSING = 3  # this many borders may enclose a region that touches no edge of its cell
_SPLITS_PER_COMPARISON = 4  # where borders meet, a split for one border makes new edges for the other
_NAME_A_GROUP = 'Split the geometry there, and name the part with on = "group".'


@dataclass(frozen=True)
class Demand:
    """How closely a mesh must follow the border of a place.

    Attributes:
        place: The place.
        of_cells: Whether the place must consist of cells. A very thin layer then gets cells of its own.
            Otherwise that layer stands for the face that it lies on.
        of_nodes: Whether only the nodes of the place are used. The border may then pass mid-edge nodes.
        among: If given, the border matters only on these places.
    """

    place: Place
    of_cells: bool = False
    of_nodes: bool = False
    among: tuple[Place, ...] | None = None


def is_split(mesh: Mesh) -> bool:
    """Return whether cells of the mesh were split along the border of a condition."""
    return isinstance(mesh.parent, SplitParent) or (mesh.parent is not None and is_split(mesh.parent.mesh))


def following(mesh: Mesh, demand: Demand) -> Mesh:
    """Return the mesh with its cells split along the border of a place, or the same mesh if none is cut.

    Raises:
        InputError: If the cells cannot be split there.
    """
    place = demand.place
    borders = Borders(mesh)
    for _ in range(_SPLITS_PER_COMPARISON * len(borders.signs(place)) + 1):
        cut, comparison = _cut_cells(borders, demand)
        if comparison is None:
            return borders.mesh
        borders = Borders(_split(borders, place, comparison, cut))
    raise InputError(
        f"the border of '{place.where}' cuts through cells, and is too intricate. {_NAME_A_GROUP}"
    )


def with_corners(mesh: Mesh, place: Place) -> Mesh:
    """Return the mesh split along a place's border if two parts of that border cut the same cell.

    An extreme value is sought at the nodes, and where the border crosses edges. That misses such a corner.
    A locally refined mesh is returned unchanged, since each of its levels misses the corner by a different
    amount. So is a mesh that cannot be split, or a solid that would have to become tetrahedra.
    """
    if place.condition is None or place.condition.relations <= {"=="} or mesh.is_refined_locally:
        return mesh
    borders = Borders(mesh)
    signs = borders.signs(place).values()
    if all(np.max(sum(_straddle(each, block.nodes) for each in signs)) < 2 for block in mesh.blocks):
        return mesh
    try:
        split = following(mesh, Demand(place))
    except InputError:
        return mesh
    keeps_kinds = {block.kind for block in split.blocks} == {block.kind for block in mesh.blocks}
    return split if keeps_kinds or mesh.dim == 2 else mesh


def _cut_cells(borders: Borders, demand: Demand) -> tuple[list[Array], int | None]:
    """Return for each block a mask of the cells that the border cuts, and the first comparison that cuts.

    The comparison is None if the mesh follows the border.
    """
    mesh, place = borders.mesh, demand.place
    signs = {number: each for number, each in borders.signs(place).items() if each.min() * each.max() < 0}
    if signs and not demand.of_cells:
        thin = borders.thin_layers(place)
        signs = {number: each for number, each in signs.items() if number not in thin}
    if not signs:
        return [], None
    group = named_groups(mesh, place.groups, prefer_cells=demand.of_cells)
    matters = node_mask(mesh, group.nodes)
    if demand.among is not None:
        matters &= np.any([_nodes_of(borders, other) for other in demand.among], axis=0)
    crossings = borders.crossings(place, group)
    counts = np.isin(crossings.comparisons, list(signs)) & matters[crossings.nodes].all(axis=1)
    if demand.of_nodes and (crossings.shapes[counts, 2] > 1 - _AT_MIDDLE).all():
        return [], None
    crossed = node_mask(mesh, crossings.nodes[counts, 2])
    cut = [np.asarray(crossed[block.nodes].any(axis=1)) for block in mesh.blocks]
    numbers = set(crossings.comparisons[counts].tolist())

    # The border of a volume may also follow a cell's diagonal, graze an edge, or lie within one cell.
    if not any(each.relation in EQUALITIES for each in borders.at_nodes(place)) and not demand.of_nodes:
        inside = np.all(
            [borders.holds(place, mesh.points, b) for b in (Border.INCLUDED, Border.EXCLUDED)], axis=0
        )
        outside = ~borders.closure(place, mesh.points)
        for block, mask in zip(mesh.blocks, cut, strict=True):
            is_mixed = inside[block.nodes].any(axis=1) & outside[block.nodes].any(axis=1)
            is_mixed |= sum(_straddle(each, block.nodes) for each in signs.values()) >= _ENCLOSING
            is_mixed &= matters[block.nodes].all(axis=1)
            mask |= is_mixed
            if not numbers:
                numbers = {n for n, each in signs.items() if _straddle(each, block.nodes[is_mixed]).any()}
    return cut, min(numbers, default=None)


def _nodes_of(borders: Borders, place: Place) -> Array:
    nodes = node_mask(borders.mesh, named_groups(borders.mesh, place.groups).nodes)
    return nodes & borders.closure(place, borders.mesh.points) if place.condition else nodes


def _straddle(signs: Array, cells: Array) -> Array:
    """Return a mask of the `cells` (cells, nodes) that have nodes on both sides of a border."""
    return np.asarray(signs[cells].min(axis=1) * signs[cells].max(axis=1) < 0)


def _split(borders: Borders, place: Place, comparison: int, cut: list[Array]) -> Mesh:
    """Return the mesh with the `cut` cells split along the border of one comparison.

    If the border cuts cells at an angle, this step only divides cells into simplices. The next step splits.
    """
    mesh, signs = borders.mesh, borders.signs(place)[comparison]
    near = node_mask(mesh, joined_indices(b.nodes[m].ravel() for b, m in zip(mesh.blocks, cut, strict=True)))
    edges, sheet = borders.crossed_edges(signs), sheets(mesh)
    edges = edges[np.isin(sheet[edges[:, 2]], sheet[edges[near[edges[:, 2]], 2]])]
    is_reached = near | node_mask(mesh, edges[:, 2])

    def is_skewed(block: Cells) -> Array:
        return _is_skewed(block, signs) & is_reached[block.nodes].any(axis=1)

    def is_no_simplex(block: Cells) -> Array:
        return np.full(len(block), not block.type.simplex)

    if any(is_skewed(block).any() for block in mesh.blocks):
        # A tetrahedron fits no face of a hexahedron, so a solid is divided as a whole.
        division = into_simplices(mesh, is_skewed if mesh.dim == 2 else is_no_simplex, signs == 0)
        _check_orientation(division.mesh, place)
        return replace(division.mesh, parent=Parent(mesh, division.weights))
    if len(edges):
        division = bisected(mesh, edges, borders.locate_on_edges(place, comparison, edges))
    else:  # the border only grazes edges
        division = Division(mesh, sparse.eye_array(len(signs), format="csr"), np.arange(len(signs)))
    near = (division.old_nodes < 0) | near[division.old_nodes]
    parent = SplitParent(mesh, division.weights, place, comparison, _signs_after(division, signs, near))
    split = Borders(replace(division.mesh, parent=parent))
    _check_sag(split, place, comparison, near)
    return curved(split, place, comparison, division.old_nodes < 0)


def _check_orientation(mesh: Mesh, place: Place) -> None:
    """Refuse a mesh in which dividing distorted cells has turned a simplex inside out."""
    for block in mesh.blocks:
        gauss = quadrature(mesh.points, block)
        if (gauss.weights <= 0).any():
            raise InputError(
                f"the border of '{place.where}' cuts through cells, and the cells near "
                f"{point_text(gauss.positions[gauss.weights <= 0][0])} are too distorted to be split. "
                f"{_NAME_A_GROUP}"
            )


def _is_skewed(block: Cells, signs: Array) -> Array:
    """Return a mask of the cells that a border cuts, but not across whole families of edges."""
    if block.type.simplex:
        return np.zeros(len(block), bool)
    is_crossed, is_even = np.zeros(len(block), bool), np.ones(len(block), bool)
    for family in families(block.type):
        starts, ends = (signs[block.nodes[:, family[:, end]]] for end in (0, 1))
        crossed = starts * ends < 0
        is_whole = crossed.all(axis=1) & (np.ptp(starts, axis=1) == 0)
        is_crossed |= is_whole
        is_even &= is_whole | ~crossed.any(axis=1)
    return _straddle(signs, block.corners) & ~(is_crossed & is_even)


def _signs_after(division: Division, signs: Array, near: Array) -> Array:
    """Return the signs at the nodes of a divided mesh, from the `signs` at the old nodes.

    The new corners lie on the border. A node between corners takes the side of those corners, if it is in
    the mask `near`.
    """
    new_signs = np.where(division.old_nodes < 0, 0, signs[division.old_nodes])
    for block in division.mesh.blocks:
        for middle, between in enumerate(block.type.middles, len(block.type.corners)):
            rows = block.nodes[near[block.nodes[:, middle]]]
            ends = rows[:, between]
            # Where the border does not matter, an edge may remain crossed. Its middle must not be on it.
            sides = np.where(
                _straddle(new_signs, ends), new_signs[ends].max(axis=1), new_signs[ends].sum(axis=1)
            )
            new_signs[rows[:, middle]] = np.sign(sides)
    return new_signs


def _check_sag(borders: Borders, place: Place, comparison: int, near: Array) -> None:
    """Refuse a split mesh whose edges among the nodes `near` the border miss the curved border by far."""
    mesh, signs = borders.mesh, borders.signs(place)[comparison]
    edges = mesh.entities(1, touching=near)[0].nodes
    edges = edges[near[edges[:, 2]] & ~_straddle(signs, edges[:, :2])]
    edges = edges[signs[edges[:, 2]] != borders.at_nodes(place)[comparison].signs[edges[:, 2]]]
    # The ends of an edge may be off the border too, if they lie on a chord from an earlier split.
    distances = borders.distances(place, comparison)[edges]
    sags = distances[:, 2] - np.where(signs[edges[:, :2]] == 0, distances[:, :2], 0).max(axis=1)
    lengths = np.linalg.norm(mesh.points[edges[:, 0]] - mesh.points[edges[:, 1]], axis=1)
    is_far = sags > _MOST_SAG * lengths + borders.round_off
    if is_far.any():
        raise InputError(
            f"the border of '{place.where}' cuts through cells that are too large to follow its curve, as "
            f"near {point_text(mesh.points[edges[is_far][0, 2]])}. {_NAME_A_GROUP} Or give a smaller 'size'."
        )
