"""Subdividing a finished mesh so that the new nodes lie on the part's curved faces, and not on its facets."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from analytic.common.arrays import Array
from meshes.cells import CELL_TYPES, SERENDIPITY_KINDS
from meshes.mesh import Cells, Group, Mesh, Parent, point_text
from meshes.orientation import jacobian_range
from meshes.sequence.children import children_of
from meshes.sequence.facets import Facets
from meshes.sequence.quadrics import fitted_quadrics
from meshes.sequence.request import NoFinerMeshError
from meshes.sequence.subdivision import subdivided

_NEWTON_STEPS = 5
_DAMPING = 0.02  # keeps a node from sliding far along two faces that are nearly tangent
_PLANE_WEIGHT = (
    1e8  # keeps the nodes of a flat face in its plane, where a condition such as x == 0 finds them
)
_SQUEEZED = 0.6  # a cell whose smallest Jacobian falls below this fraction has its other edges bent as well
_MOST_LAYERS = 30  # of thin cells under a curved face that are bent with it
_FACETS_GROUP = "\0facets"


class _Targets(NamedTuple):
    """Conditions on the position of nodes. Each condition is a weighted mean of f(x) = level over quadrics.

    Attributes:
        nodes: The node of each condition, (conditions,).
        is_flat: Whether the condition is a flat face's, (conditions,).
        quadrics, levels, weights: The terms of each condition, (conditions, terms).
    """

    nodes: Array
    is_flat: Array
    quadrics: Array
    levels: Array
    weights: Array


class SmoothedMesh:
    """A finished mesh together with the curved faces that are estimated from its `facets`.

    The mesh's own nodes on the faces stay where they are. First the straight edges of linear cells are bent
    onto the faces. Each subdivision of that quadratic mesh then needs only a small correction.

    Raises:
        NoFinerMeshError: If cells fold over when they follow the faces.
    """

    def __init__(self, mesh: Mesh, facets: Facets) -> None:
        self._facets, self._quadrics = facets, fitted_quadrics(mesh, facets)
        self._bent = moved(mesh, self._bent_points(mesh))

    def subdivided(self, parts: int) -> Mesh:
        """Return the mesh with every edge cut into `parts` edges, and the new nodes on the curved faces."""
        if parts == 1:
            return self._bent
        blocks = self._facets.blocks
        fine = subdivided(self._bent.with_groups(Group(_FACETS_GROUP, self._bent.dim - 1, blocks)), parts)
        nodes, references = [], []
        for block, children in zip(blocks, fine.groups[_FACETS_GROUP].blocks, strict=True):
            ((_, local),) = children_of(block.type, parts)
            points, first = np.unique(local.reshape(-1, block.type.dim), axis=0, return_index=True)
            nodes.append(children.nodes.reshape(len(block), -1)[:, first])
            references.append(points)
        targets = list(self._on_facets(self._bent.points, nodes, references, are_bent=True))
        points = self._solved(fine, targets)
        _refuse_folded(fine, points)
        assert fine.parent is not None
        groups = {name: group for name, group in fine.groups.items() if name != _FACETS_GROUP}
        return replace(fine, points=points, groups=groups, parent=replace(fine.parent, mesh=self._bent))

    def _bent_points(self, mesh: Mesh) -> Array:
        """Return the mesh's points, with the mid-side nodes of linear cells moved onto the curved faces."""
        blocks = self._facets.blocks
        nodes, references = [block.nodes for block in blocks], [block.type.nodes for block in blocks]
        targets = list(self._on_facets(mesh.points, nodes, references, are_bent=False))
        is_placed = _on_curved_faces(len(mesh.points), targets)
        points = self._solved(mesh, targets)
        for _ in range(_MOST_LAYERS):
            squeezed = _cells_below(mesh, points, _SQUEEZED)
            if not squeezed:
                break
            edges = Mesh(mesh.points, squeezed).entities(1)[0].nodes
            free = edges[~is_placed[edges[:, 2]]]
            if not len(free):
                break
            targets.append(self._parallel_to_face(mesh.points, free))
            is_placed[targets[-1].nodes] = True
            points = self._solved(mesh, targets)
        return points

    def _on_facets(
        self, points: Array, nodes: Sequence[Array], references: Sequence[Array], are_bent: bool
    ) -> Iterator[_Targets]:
        """Yield the conditions that put nodes on the faces, for each block of facets.

        The quadrics at a facet's corners are blended, in favour of those that fit well. Where a quadric
        misses the facet's known nodes, its level is interpolated between them, so that those nodes stay.

        Args:
            points: The points of the unrefined mesh.
            nodes: For each block, the nodes to place on each facet, (facets, n).
            references: For each block, the reference coordinates of those nodes, (n, dim - 1).
            are_bent: Whether all nodes of the facets lie on the faces already.
        """
        facets, first_facet, first_corner = self._facets, 0, 0
        for block, placed, reference in zip(facets.blocks, nodes, references, strict=True):
            span = slice(first_facet, first_facet + len(block))
            quadrics = self._quadrics.of_corner[first_corner : first_corner + block.corners.size]
            first_facet, first_corner = span.stop, first_corner + block.corners.size
            count = len(block.type.corners)
            known = np.repeat(points[block.nodes], count, axis=0)
            values, _ = self._quadrics.evaluate(np.repeat(quadrics, known.shape[1]), np.vstack(list(known)))
            values, quadrics = values.reshape(len(block), count, -1), quadrics.reshape(len(block), 1, count)
            linear, quadratic = block.type.linear_shapes(reference), block.type.shapes(reference)[0]
            keeps_middles = (facets.is_quadratic | facets.is_flat | are_bent)[span, None, None]
            levels = np.where(keeps_middles, values @ quadratic.T, values[..., :count] @ linear.T)
            weights = linear / np.maximum(self._quadrics.misfits[quadrics], 1e-4)
            yield _Targets(
                placed.ravel(),
                np.repeat(facets.is_flat[span], len(reference)),
                np.broadcast_to(quadrics, weights.shape).reshape(-1, count),
                levels.swapaxes(1, 2).reshape(-1, count),
                (weights / weights.sum(axis=2, keepdims=True)).reshape(-1, count),
            )

    def _parallel_to_face(self, points: Array, edges: Array) -> _Targets:
        """Return the conditions that bend inner `edges` (edges, 3) like the nearest curved face."""
        from scipy.spatial import KDTree

        facets, quadrics = self._facets, self._quadrics
        curved = np.unique(quadrics.of_corner[~facets.is_flat[facets.corner_facets]])
        nearest = curved[KDTree(quadrics.origins[curved]).query(points[edges[:, 2]])[1]]
        levels = np.mean([quadrics.evaluate(nearest, points[edges[:, end]])[0] for end in (0, 1)], axis=0)
        ones = np.ones((len(edges), 1))
        return _Targets(edges[:, 2], np.zeros(len(edges), bool), nearest[:, None], levels[:, None], ones)

    def _solved(self, mesh: Mesh, targets: Sequence[_Targets]) -> Array:
        """Return the mesh's points, moved by damped Gauss-Newton steps until they meet the `targets`.

        A node on an edge of the part has a condition for each face, so it moves to their intersection.
        """
        is_moved = _on_curved_faces(len(mesh.points), targets)
        targets = [_Targets(*(field[is_moved[target.nodes]] for field in target)) for target in targets]
        row_of_node, dim = np.cumsum(is_moved) - 1, mesh.dim
        points = mesh.points.copy()
        for _ in range(_NEWTON_STEPS):
            matrices = np.tile(_DAMPING * np.eye(dim), (int(is_moved.sum()), 1, 1))
            right = np.zeros((len(matrices), dim, 1))
            for target in targets:
                normals, gaps = self._gaps(target, points)
                weighted = (np.where(target.is_flat, _PLANE_WEIGHT, 1.0)[:, None] * normals)[..., None]
                np.add.at(matrices, row_of_node[target.nodes], weighted * normals[:, None])
                np.add.at(right, row_of_node[target.nodes], weighted * gaps[:, None, None])
            points[is_moved] += np.linalg.solve(matrices, right)[..., 0]
        return mesh.points + with_inner_nodes(mesh, points - mesh.points, is_moved)

    def _gaps(self, target: _Targets, points: Array) -> tuple[Array, Array]:
        """Return each condition's normal (conditions, dim), and how far its node must move along it."""
        at = np.repeat(points[target.nodes], target.quadrics.shape[1], axis=0)
        values, gradients = self._quadrics.evaluate(target.quadrics.ravel(), at)
        weights = target.weights / np.linalg.norm(gradients, axis=1).reshape(target.weights.shape)
        normals = (weights[..., None] * gradients.reshape(*weights.shape, points.shape[1])).sum(axis=1)
        return normals, (weights * (target.levels - values.reshape(weights.shape))).sum(axis=1)


def moved(mesh: Mesh, points: Array) -> Mesh:
    """Return the mesh with new `points`. A condition on a curved face is still evaluated at the old points.

    Raises:
        NoFinerMeshError: If a cell folds over.
    """
    _refuse_folded(mesh, points)
    same_nodes = Parent(mesh, sparse.eye_array(len(points), format="csr"))
    return replace(mesh, points=points, parent=same_nodes, has_true_shape=False)


def _on_curved_faces(node_count: int, targets: Sequence[_Targets]) -> Array:
    mask = np.zeros(node_count, bool)
    for target in targets:
        mask[target.nodes[~target.is_flat]] = True
    return mask


def with_inner_nodes(mesh: Mesh, moves: Array, is_moved: Array) -> Array:
    """Complete the `moves` (nodes, dim) of the nodes that are not in the mask `is_moved`, and return them.

    A mid-edge node follows its corners, and a centre node follows the edges around it.
    """
    for block in mesh.blocks:
        nodes = block.nodes[is_moved[block.nodes].any(axis=1)]
        kind = block.type
        without_centres = CELL_TYPES[{**SERENDIPITY_KINDS, "quad9": "quad8"}.get(kind.name, kind.name)]
        for shapes in (kind.linear_shapes(kind.nodes), without_centres.shapes(kind.nodes)[0]):
            followed = shapes @ moves[nodes[:, : shapes.shape[1]]]
            moves[nodes[~is_moved[nodes]]] = followed[~is_moved[nodes]]
    return moves


def _cells_below(mesh: Mesh, points: Array, fraction: float) -> tuple[Cells, ...]:
    """Return the cells that would be squeezed too much if the nodes moved to `points`.

    The smallest Jacobian determinant of such a cell falls to `fraction` times its former value, or less.
    """
    has_moved, found = (points != mesh.points).any(axis=1), []
    for block in mesh.blocks:
        cells = block.subset(has_moved[block.nodes].any(axis=1))
        before, after = (jacobian_range(at, cells, with_nodes=False)[0] for at in (mesh.points, points))
        found.append(cells.subset(~(after > fraction * before)))
    return tuple(cells for cells in found if len(cells))


def _refuse_folded(mesh: Mesh, points: Array) -> None:
    if folded := _cells_below(mesh, points, 0.0):
        place = point_text(mesh.points[folded[0].corners[0]].mean(axis=0))
        raise NoFinerMeshError(
            f"the cells near {place} fold over when they follow the curved face that their facets suggest. "
            "Give a mesh of quadratic cells with their mid-side nodes on the faces, or give the geometry."
        )
