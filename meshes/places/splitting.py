"""Splitting the cells of a mesh along the border of a condition, so that the mesh follows that border.

Whole cells or nodes cannot stand for a place whose border cuts through cells. Every level of a study may
round that border to the same nodes, and the error would then not show in the uncertainty band.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from meshes.mesh import Cells, Mesh, joined_indices, point_text
from meshes.places.bisection import Division, bisected, families, sheets, triangulated
from meshes.places.borders import Borders, SplitParent
from meshes.places.conditions import EQUALITIES, Border
from meshes.places.groups import named_groups, node_mask
from meshes.places.place import Place

# The new sides are chords of a curved border. They may miss it by this fraction of their length, which
# is about the sag of an arc of 45°.
_MOST_SAG = 0.1
_AT_MIDDLE = 1e-5  # a crossing is on the mid-edge node if that node's shape function is this near to 1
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
    return isinstance(mesh.parent, SplitParent)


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

    # The border of a volume may also pass through a cell's diagonal, or enter and leave through one edge.
    if not any(each.relation in EQUALITIES for each in borders.at_nodes(place)) and not demand.of_nodes:
        inside = np.all(
            [borders.holds(place, mesh.points, b) for b in (Border.INCLUDED, Border.EXCLUDED)], axis=0
        )
        outside = ~borders.closure(place, mesh.points)
        for block, mask in zip(mesh.blocks, cut, strict=True):
            is_mixed = inside[block.nodes].any(axis=1) & outside[block.nodes].any(axis=1)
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
    """Return the mesh with the `cut` cells split along the border of one comparison."""
    mesh, signs = borders.mesh, borders.signs(place)[comparison]
    if mesh.dim == 2 and any(_is_skewed(block, signs).any() for block in mesh.blocks):
        division = triangulated(mesh, lambda block: _is_skewed(block, signs), signs == 0)
        new_signs = _signs_after(division, signs, np.zeros(len(signs), bool))
        return replace(
            division.mesh, parent=SplitParent(mesh, division.weights, place, comparison, new_signs)
        )
    near = node_mask(mesh, joined_indices(b.nodes[m].ravel() for b, m in zip(mesh.blocks, cut, strict=True)))
    edges, sheet = borders.crossed_edges(signs), sheets(mesh)
    edges = edges[np.isin(sheet[edges[:, 2]], sheet[edges[near[edges[:, 2]], 2]])]
    is_divided = node_mask(mesh, edges[:, 2])
    for block, mask in zip(mesh.blocks, cut, strict=True):
        is_stuck = _is_skewed(block, signs) & (mask | is_divided[block.nodes].any(axis=1))
        if is_stuck.any():
            centre = point_text(mesh.points[block.corners[is_stuck][0]].mean(axis=0))
            raise InputError(
                f"the border of '{place.where}' cuts through cells at an angle, as near {centre}, and only "
                f"tetrahedra can be split in that way. {_NAME_A_GROUP} Or use a mesh of tetrahedra."
            )
    if len(edges):
        division = bisected(mesh, edges, borders.locate_on_edges(place, comparison, edges))
    else:
        division = Division(
            mesh, sparse.eye_array(len(mesh.points), format="csr"), np.arange(len(mesh.points))
        )
    new_signs = _signs_after(division, signs, near)
    split = replace(division.mesh, parent=SplitParent(mesh, division.weights, place, comparison, new_signs))
    _check_sag(Borders(split), place, comparison, (division.old_nodes < 0) | near[division.old_nodes])
    return split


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

    The new corners lie on the border. A node between corners takes the side of those corners, if it is new
    or if it is among the old nodes that are `near` the border.
    """
    is_new = division.old_nodes < 0
    new_signs = np.where(is_new, 0, signs[division.old_nodes])
    is_open = is_new | near[division.old_nodes]
    for block in division.mesh.blocks:
        for middle, between in enumerate(block.type.middles, len(block.type.corners)):
            rows = block.nodes[is_open[block.nodes[:, middle]]]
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
