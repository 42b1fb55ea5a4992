"""Finding cells that touch but are not joined: hanging nodes, duplicate nodes and slits."""

from dataclasses import dataclass

import numpy as np
import scipy

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from meshes.mesh import Mesh, point_text
from meshes.rows import distinct, first_rows, label_rows, occurs_once

_OPPOSITE = -0.9  # two sides face each other if the cosine between their normals is below this
# A point still lies over a side if it is outside the side's outline by this fraction of the side's radius.
_BEYOND_OUTLINE = 0.05
# A mesher may move a hanging node onto the true curve, of which the coarse side is a chord. That opens a gap
# or an overlap. A gap may be the first fraction of the side's radius, and an overlap the second fraction of
# the distance from the side to its cell's centre.
_WIDEST_GAP, _DEEPEST_OVERLAP = 0.2, 0.25
_NEIGHBOURS = 6  # so many nearest sides are tested for lying against each side
_PAIRS_AT_ONCE = 200_000

# The start of the note about unbonded bodies. That note is dropped if the bodies are in a stated contact.
SEPARATE_BODIES = "separate bodies touch"


def notes_on_unjoined_cells(mesh: Mesh) -> list[str]:
    """Return notes on where cells touch without being joined. The mesh is not changed.

    A slit gives only a note, because the user may mean it as a crack.

    Raises:
        InputError: If the mesh is not conforming, as with hanging nodes: neighbouring cells share the corners
            of a side, but not the side itself.
    """
    boundary = _BoundarySides.of(mesh)
    over, under, gaps = boundary.facing_pairs()
    _refuse_hanging(mesh, boundary, over, under)
    doubled, originals = _doubled_nodes(mesh)
    if len(doubled):
        what = f"{len(doubled)} node(s) are doubled"
        return [_note(mesh, what, mesh.points[doubled], doubled, originals)]
    touching = np.abs(gaps) <= 2 * mesh.round_off
    if touching.any():
        over, under = over[touching], under[touching]
        what = f"{len(distinct(over))} side(s) of cells lie on others that they do not match"
        return [
            _note(mesh, what, boundary.centres[over], boundary.corners[over, 0], boundary.corners[under, 0])
        ]
    joints = non_manifold_joints(mesh)
    if len(joints):
        place = point_text(mesh.points[joints[0]].mean(axis=0))
        return [
            f"cells touch only at {'an edge' if mesh.dim == 3 else 'a node'} in {len(joints)} place(s), the "
            f"first at {place}. Check that the export left no cells out"
        ]
    return []


def non_manifold_joints(mesh: Mesh) -> Array:
    """Return where the boundary touches itself, as it does where cells are missing.

    The result holds nodes (joints, 1) in two dimensions, and the end nodes of edges (joints, 2) in three.
    """
    joints = [np.empty((0, mesh.dim - 1), np.int64)]
    for block in mesh.boundary.blocks:
        corners = block.corners[~_has_repeated_node(block.corners)]
        if mesh.dim == 2:
            joints.append(corners.reshape(-1, 1))
        else:
            joints.append(np.stack([corners, np.roll(corners, 1, axis=1)], axis=-1).reshape(-1, 2))
    rows = np.sort(np.vstack(joints), axis=1)
    labels = label_rows(rows)
    non_manifold = rows[np.bincount(labels)[labels] > 2]
    return non_manifold[first_rows(non_manifold)]


def _has_repeated_node(corners: Array) -> Array:
    """Return a mask of the rows of `corners` that list a node twice, as collapsed cells do."""
    return np.asarray((np.diff(np.sort(corners, axis=1), axis=1) == 0).any(axis=1))


@dataclass(frozen=True)
class _BoundarySides:
    """The sides on a mesh's boundary, approximated as flat polygons.

    Attributes:
        corners: The corner nodes, (sides, 2 or 4). A triangle repeats its last corner.
        is_triangle: A mask (sides,) of the triangles.
        outlines: The coordinates of the corners, (sides, 2 or 4, dim), in mm.
        centres: The centres of the sides, (sides, dim), in mm.
        normals: The outward unit normals, (sides, dim). A fully collapsed side has a zero normal.
        radii: The distance from each centre to the farthest corner, (sides,), in mm.
        depths: The distance from each side to the centre of its cell, (sides,), in mm.
    """

    corners: Array
    is_triangle: Array
    outlines: Array
    centres: Array
    normals: Array
    radii: Array
    depths: Array

    @classmethod
    def of(cls, mesh: Mesh) -> "_BoundarySides":
        blocks, width = mesh.boundary.blocks, 2 if mesh.dim == 2 else 4
        padded = [np.pad(b.corners, ((0, 0), (0, width - b.corners.shape[1])), "edge") for b in blocks]
        corners = np.vstack([np.empty((0, width), int), *padded])
        counts = np.repeat([block.corners.shape[1] for block in blocks], [len(block) for block in blocks])
        outlines = mesh.points[corners]
        is_triangle = counts == 3
        centres = np.where(is_triangle[:, None], outlines[:, :3].mean(axis=1), outlines.mean(axis=1))
        if mesh.dim == 2:
            normals = (outlines[:, 1] - outlines[:, 0])[:, ::-1] * [1, -1]
        else:
            normals = np.cross(outlines[:, 2] - outlines[:, 0], outlines[:, 3] - outlines[:, 1])
        normals /= np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), np.finfo(float).tiny)
        radii = np.linalg.norm(outlines - centres[:, None], axis=2).max(axis=1)
        owners, labels = mesh.side_labels
        cell_centres = np.vstack([mesh.points[block.corners].mean(axis=1) for block in mesh.blocks])
        depths = _dot(centres - cell_centres[owners[occurs_once(labels)]], normals)
        return cls(corners, is_triangle, outlines, centres, normals, radii, depths)

    def facing_pairs(self) -> tuple[Array, Array, Array]:
        """Find the pairs of sides that face each other closely.

        Returns three arrays (pairs,): the sides `over`, the sides `under` over which their centres lie, and
        the gaps between the two in mm.
        """
        found = [(np.empty(0, int), np.empty(0, int), np.empty(0))]
        candidates = self._candidates()
        for start in range(0, len(candidates), _PAIRS_AT_ONCE):
            over, under = candidates[start : start + _PAIRS_AT_ONCE].T
            opposite = _dot(self.normals[over], self.normals[under]) < _OPPOSITE
            over, under = over[opposite], under[opposite]
            gaps = _dot(self.centres[over] - self.centres[under], self.normals[under])
            close = (gaps <= _WIDEST_GAP * self.radii[under]) & (
                gaps >= -_DEEPEST_OVERLAP * self.depths[under]
            )
            over, under, gaps = over[close], under[close], gaps[close]
            facing = self.lies_over(self.centres[over], under)
            found.append((over[facing], under[facing], gaps[facing]))
        over, under, gaps = (np.concatenate(parts) for parts in zip(*found, strict=True))
        return over, under, gaps

    def _candidates(self) -> Array:
        """Return the pairs of sides, (pairs, 2), that share a corner or whose centres are close."""
        count, width = self.corners.shape
        if not count:
            return np.empty((0, 2), int)
        sides = np.repeat(np.arange(count), width)
        incidence = scipy.sparse.csr_array((np.ones(len(sides), bool), (sides, self.corners.ravel())))
        sharing = (incidence @ incidence.T).nonzero()
        neighbours = min(1 + _NEIGHBOURS, count)
        _, nearest = scipy.spatial.KDTree(self.centres).query(self.centres, neighbours)
        near = np.repeat(np.arange(count), neighbours), nearest.ravel()
        return np.vstack([np.column_stack(sharing), np.column_stack(near)])

    def lies_over(self, points: Array, sides: Array) -> Array:
        """Return a mask of the `points` that lie within the outline of their side, seen along its normal."""
        outlines, margin = self.outlines[sides], _BEYOND_OUTLINE * self.radii[sides, None]
        edges = np.roll(outlines, -1, axis=1) - outlines
        inwards = edges if outlines.shape[1] == 2 else np.cross(self.normals[sides, None], edges)
        distances = _dot(points[:, None] - outlines, inwards)  # times the edge's length
        return np.asarray((distances >= -margin * np.linalg.norm(edges, axis=2)).all(axis=1))


def _dot(first: Array, second: Array) -> Array:
    return np.einsum("...i,...i->...", first, second)


def _refuse_hanging(mesh: Mesh, boundary: _BoundarySides, over: Array, under: Array) -> None:
    """Raise `InputError` at hanging nodes, and at faces that share their corners but do not match.

    Both show as a side whose corners all belong to other sides that lie against it.
    """
    under_is_shared = (boundary.corners[under, :, None] == boundary.corners[over, None]).any(
        axis=2
    )  # (pairs, corners)
    over_is_shared = (boundary.corners[over, :, None] == boundary.corners[under, None]).any(axis=2)
    # Two collapsed bricks may repeat different corners of their common face, and still be properly joined.
    is_collapsed = ~boundary.is_triangle & _has_repeated_node(boundary.corners)
    are_alike = (
        is_collapsed[over] & is_collapsed[under] & under_is_shared.all(axis=1) & over_is_shared.all(axis=1)
    )
    covered = np.zeros(boundary.corners.shape, bool)
    np.logical_or.at(covered, under[~are_alike], under_is_shared[~are_alike])
    is_unmatched = np.asarray(covered.all(axis=1))
    if not is_unmatched.any():
        return
    over, under, over_is_shared = (array[is_unmatched[under]] for array in (over, under, over_is_shared))
    pairs, columns = np.nonzero(~over_is_shared)
    others = boundary.corners[over[pairs], columns]  # the other corners of the sides that lie against it
    hanging = distinct(others[boundary.lies_over(mesh.points[others], under[pairs])])
    if len(hanging):
        place = point_text(mesh.points[hanging[0]])
        raise InputError(
            f"the mesh has {len(hanging)} hanging node(s), the first at {place}. A hanging node lies on the "
            "side of a cell but is not a node of that cell, so a gap would open there. Export a conforming "
            "mesh."
        )
    # At the tip of a crack, the other corners belong to the two faces of the crack.
    at_crack = under[pairs[~np.isin(others, boundary.corners[is_unmatched])]]
    mismatched = np.setdiff1d(under, at_crack)
    if len(mismatched):
        raise InputError(
            "neighbouring cells share the corners of a face, but their faces do not match, first at "
            f"{point_text(boundary.centres[mismatched[0]])}. Join bricks to tetrahedra by pyramids, "
            "and give all cells the same order."
        )


def _doubled_nodes(mesh: Mesh) -> tuple[Array, Array]:
    """Return the nodes that coincide with a node of a lower index, and those earlier nodes.

    If any corner nodes coincide, only corner nodes are returned. Only nodes on the boundary count, since the
    faces of a slit belong to the boundary. Inside a body, the middles of a flat cell's edges may coincide.
    """
    is_corner, is_collapsed = np.zeros((2, len(mesh.points)), bool)
    for block in mesh.blocks:
        is_corner[block.corners] = True
        collapsed = block.nodes[_has_repeated_node(block.corners)]
        is_collapsed[collapsed] = True  # a collapsed cell has coincident nodes by design
    nodes = mesh.boundary.nodes
    nodes = nodes[is_corner[nodes] | ~is_collapsed[nodes]]
    nodes = nodes[_may_coincide(mesh.points[nodes], 2 * mesh.round_off)]
    tree = scipy.spatial.KDTree(mesh.points[nodes], balanced_tree=False, compact_nodes=False)
    pairs = nodes[tree.query_pairs(2 * mesh.round_off, p=np.inf, output_type="ndarray")]
    of_corners = is_corner[pairs].all(axis=1)
    if of_corners.any():
        pairs = pairs[of_corners]
    pairs = pairs[np.argsort(pairs[:, 1], kind="stable")]
    earlier, later = pairs[first_rows(pairs[:, 1:])].T
    return later, earlier


def _may_coincide(points: Array, tolerance: float) -> Array:
    """Return a mask of the points that may lie within `tolerance` of another point.

    This is a quick filter: it projects the points onto one skew line, and sorts them.
    """
    weights = np.sqrt([2, 3, 5][: points.shape[1]])
    along = points @ weights / weights.sum()
    order = np.argsort(along)
    is_near = np.diff(along[order]) <= tolerance
    mask = np.zeros(len(points), bool)
    mask[order[:-1][is_near]] = mask[order[1:][is_near]] = True
    return mask


def _note(mesh: Mesh, what: str, positions: Array, nodes: Array, facing_nodes: Array) -> str:
    """Return the note on an unjoined region: `what` is wrong, where, and how to mend it.

    `positions` are the points of the defect. `nodes` and `facing_nodes` lie on its two opposite faces.
    """
    bodies = body_of_node(mesh)
    in_one_body = bodies[nodes] == bodies[facing_nodes]
    if in_one_body.any():
        positions = positions[in_one_body]
    positions = np.where(np.abs(positions) <= mesh.round_off, 0.0, positions)
    low, high = point_text(positions.min(axis=0)), point_text(positions.max(axis=0))
    where = (
        f"at {low}" if low == high else f"at {point_text(positions[0])} and elsewhere from {low} to {high}"
    )
    fix = "merge the nodes in the mesher, or fuse the bodies of the geometry"
    if in_one_body.any():
        return f"{what}, so the body is slit {where}. Unless a crack is meant, {fix}"
    return f"{SEPARATE_BODIES} {where}, but are not bonded: {what}. To bond them, {fix}"


def body_of_node(mesh: Mesh) -> Array:
    """Return for each node the index of the connected body that it belongs to, (nodes,)."""
    firsts = np.concatenate([np.repeat(block.nodes[:, 0], block.nodes.shape[1]) for block in mesh.blocks])
    others = np.concatenate([block.nodes.ravel() for block in mesh.blocks])
    links = scipy.sparse.coo_array(
        (np.ones(len(firsts), bool), (firsts, others)), shape=(len(mesh.points),) * 2
    )
    return scipy.sparse.csgraph.connected_components(links, directed=False)[1]
