"""Where the border of a condition lies in a mesh: on which nodes, and across which edges.

Each comparison of a condition has a sign at each node, which is zero on the comparison's border. The sign is
usually computed from the node's position. It is corrected where the position misleads: on flat facets of a
curved surface, and where the surface of a face continues into the body.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from analytic.common.arrays import Array
from meshes.cells import CELL_TYPES
from meshes.measure import quadrature
from meshes.mesh import Cells, Group, Mesh, Parent, joined_indices
from meshes.places.conditions import EQUALITIES, Border, Comparison, Conditions, Signs
from meshes.places.groups import named_groups, node_mask
from meshes.places.place import Place

_BISECTIONS = 36
# An inequality such as "x < 0.001" describes a face if the layer that it selects is thinner than both this
# fraction of the mesh's extent and this fraction of a cell.
_LAYER_OF_EXTENT, _LAYER_OF_CELL = 1e-3, 0.05
# A facet lies along a surface if at least this fraction of the surface's gradient is normal to the facet.
_ALONG_SURFACE = 0.4


@dataclass(frozen=True, eq=False)
class SplitParent(Parent):
    """The mesh from which a mesh was made by splitting cells along the border of one comparison.

    Attributes:
        place: The place whose condition has the comparison.
        comparison: The number of the comparison in that condition.
        signs: The comparison's sign at each node of the new mesh.
    """

    place: Place
    comparison: int
    signs: Array


@dataclass(frozen=True)
class Crossings:
    """The points at which the border of a condition crosses edges of cells.

    Attributes:
        nodes: The three nodes of each crossed edge, (points, 3).
        shapes: The shape functions of those nodes at the crossing, (points, 3).
        comparisons: The number of the comparison whose border crosses there, (points,).
    """

    nodes: Array
    shapes: Array
    comparisons: Array


class Borders(Conditions):
    """Locates the borders of conditions among the nodes and edges of one mesh."""

    def __init__(self, mesh: Mesh) -> None:
        super().__init__(mesh)
        self._at_nodes: dict[Place, list[Comparison]] = {}
        self._corrections: dict[Place, tuple[Signs, set[int]]] = {}

    def holds(
        self,
        place: Place,
        points: Array,
        border: Border = Border.AS_WRITTEN,
        tolerance_factor: float = 1,
        signs: Signs | None = None,
    ) -> Array:
        """As `Conditions.holds`. If `points` is the mesh's own array, the corrected signs count."""
        if signs is None and points is self.mesh.points:
            signs = self._corrected(place)[0]
        return super().holds(place, points, border, tolerance_factor, signs)

    def at_nodes(self, place: Place) -> list[Comparison]:
        """Return the comparisons of the place's condition, as computed at all nodes."""
        if place not in self._at_nodes:
            self._at_nodes[place] = self.comparisons(place, self.mesh.points)
        return self._at_nodes[place]

    def signs(self, place: Place) -> Signs:
        """Return the corrected signs (nodes,) of each comparison that has a border."""
        return {**self._computed_signs(place), **self._corrected(place)[0]}

    def crossings(self, place: Place, group: Group) -> Crossings:
        """Return the points at which the border of the place's condition crosses the edges of `group`."""
        return self._crossings(place, group, self.signs(place))

    def crossed_edges(self, signs: Array) -> Array:
        """Return the nodes (edges, 3) of the edges whose two ends have opposite `signs` (nodes,)."""
        if signs.min() * signs.max() >= 0:
            return np.empty((0, 3), int)
        return self._edges[signs[self._edges[:, 0]] * signs[self._edges[:, 1]] < 0]

    def locate_on_edges(self, place: Place, comparison: int, edges: Array) -> Array:
        """Return where a comparison changes its sign on `edges` (edges, 3), as fractions of their lengths."""
        signs_at_start = np.sign(self.at_nodes(place)[comparison].difference[edges[:, 0]])
        along = np.full(len(edges), 0.5)
        for step in 0.25 / 2 ** np.arange(_BISECTIONS):
            positions = np.einsum("en,eni->ei", _edge_shapes(along), self.mesh.points[edges])
            along += (
                step * signs_at_start * np.sign(self.comparisons(place, positions)[comparison].difference)
            )
        return along

    def distances(self, place: Place, comparison: int) -> Array:
        """Return about how far each node lies from the border of a comparison, (nodes,), in mm."""
        computed = self.at_nodes(place)[comparison]
        slopes = np.maximum(computed.round_off / self.round_off, np.finfo(float).eps)
        return np.asarray(np.abs(computed.difference) / slopes)

    def thin_layers(self, place: Place) -> set[int]:
        """Return the numbers of the inequalities that only widen a face a little, as "x < 0.001" does."""
        if self._parent:
            return self._parent.thin_layers(place)
        points, signs, thin = self.mesh.points, self.signs(place), set()
        inequalities = [number for number in signs if self.at_nodes(place)[number].relation not in EQUALITIES]
        for number in inequalities:
            edges = self.crossed_edges(signs[number])
            if not len(edges):
                continue
            # The selected corners that the condition would not select on the other side of this border.
            mirrored = self.holds(place, points, signs={**signs, number: -signs[number]})
            selected = self.holds(place, points) & ~mirrored & node_mask(self.mesh, self._edges[:, :2])
            selected &= node_mask(self.mesh, named_groups(self.mesh, place.groups).nodes)
            distances = self.distances(place, number)
            if selected.any():
                cell = distances[edges[selected[edges].any(axis=1)]].max(initial=0)
                if distances[selected].max() <= min(
                    _LAYER_OF_EXTENT * self.mesh.extent, _LAYER_OF_CELL * cell
                ):
                    thin.add(number)
        return thin

    def was_split_for(self, place: Place) -> bool:
        """Return whether cells were split along the border of the place's condition to make this mesh."""
        parent = self.mesh.parent
        if isinstance(parent, SplitParent) and _same_condition(parent.place, place):
            return True
        return self._parent is not None and self._parent.was_split_for(place)

    @cached_property
    def _parent(self) -> "Borders | None":
        return Borders(self.mesh.parent.mesh) if self.mesh.parent else None

    @cached_property
    def _edges(self) -> Array:
        """The nodes of every edge of the mesh, (edges, 3): its two ends, then its middle."""
        edges = self.mesh.entities(1)[0].nodes
        return edges[np.unique(edges[:, 2], return_index=True)[1]]

    def _computed_signs(self, place: Place) -> dict[int, Array]:
        return {number: each.signs for number, each in enumerate(self.at_nodes(place)) if each.has_border}

    def _corrected(self, place: Place) -> tuple[Signs, set[int]]:
        """Return the signs that differ from the computed signs, and the equalities that mean only a face."""
        if place not in self._corrections:
            self._corrections[place] = self._inherited(place) if self._parent else self._on_faces(place)
        return self._corrections[place]

    def _inherited(self, place: Place) -> tuple[Signs, set[int]]:
        """Return `_corrected` for a mesh with a parent, whose new nodes are not on the true surfaces."""
        parent = self.mesh.parent
        assert parent is not None and self._parent is not None and place.condition is not None
        of_parent, faces = self._parent._corrected(place)
        corrected = {}
        for number, computed in self._computed_signs(place).items():
            is_split = isinstance(parent, SplitParent) and parent.comparison == number
            if is_split and isinstance(parent, SplitParent) and _same_condition(parent.place, place):
                corrected[number] = parent.signs
            elif place.condition.curved or number in of_parent:
                old = self._parent.signs(place).get(number, np.full(len(parent.mesh.points), np.nan))
                below, on, above = (parent.weights @ (old == sign) > 0 for sign in (-1, 0, 1))
                is_inherited = (on & ~(below & above)) | (number in faces)
                corrected[number] = np.where(is_inherited, 1.0 * above - below, computed)
        return corrected, faces

    def _on_faces(self, place: Place) -> tuple[Signs, set[int]]:
        """Return `_corrected` for a mesh without a parent.

        The surface of an outer face may continue into the body, as the plane of a shoulder does. If the
        surface runs through cells there, then the equality means the face alone.
        """
        assert place.condition is not None
        signs, corrected = self._computed_signs(place), {}
        if place.condition.curved and not self.mesh.has_true_shape:
            for number in signs:
                if len(nodes := self._on_facets(place, number)):
                    corrected[number] = np.where(node_mask(self.mesh, nodes), 0, signs[number])
        signs |= corrected
        faces = set()
        for number, of_nodes in signs.items():
            if self.at_nodes(place)[number].relation != "==" or of_nodes.min() * of_nodes.max() >= 0:
                continue
            sides = [b.subset((of_nodes[b.nodes] == 0).all(axis=1)) for b in self.mesh.boundary.blocks]
            group = named_groups(self.mesh, place.groups)
            if any(self._reaches(place, group, block, signs) for block in sides if len(block)) and len(
                self._crossings(place, group, signs, only=number).nodes
            ):
                on_face = node_mask(self.mesh, joined_indices(block.nodes.ravel() for block in sides))
                corrected[number] = np.where(on_face, 0.0, 1.0)
                faces.add(number)
        return corrected, faces

    def _reaches(self, place: Place, group: Group, sides: Cells, signs: Signs) -> bool:
        """Return whether the place covers a part of any of the `sides` that belong to `group`."""
        nodes = sides.nodes[node_mask(self.mesh, group.nodes)[sides.nodes].all(axis=1)]
        known = {number: each[:, None] for number, each in self.equalities_on(place, nodes, signs).items()}
        return bool(self.holds(place, self.mesh.points[nodes], Border.EXCLUDED, signs=known).any())

    def equalities_on(self, place: Place, entities: Array, signs: Signs) -> dict[int, Array]:
        """Return the signs (entities,) of the equalities: 0 where all nodes of an entity are on the surface.

        `entities` holds the nodes of sides or edges, (entities, nodes), and `signs` the signs at all nodes.
        """
        equalities = [number for number in signs if self.at_nodes(place)[number].relation in EQUALITIES]
        return {number: np.abs(signs[number][entities]).max(axis=1) for number in equalities}

    def _on_facets(self, place: Place, comparison: int) -> Array:
        """Return the nodes of the flat facets that stand for the curved border of a comparison.

        On a mesh made from linear cells, only the corners of such facets lie on the border. Inside the body,
        the border of an inequality stays curved, because cells can be split along it.
        """
        mesh, on_border = self.mesh, self.at_nodes(place)[comparison].signs == 0
        if not on_border.any():
            return joined_indices([])
        is_equality = self.at_nodes(place)[comparison].relation in EQUALITIES
        for is_outer in (True, False) if is_equality else (True,):
            blocks = mesh.boundary.blocks if is_outer else mesh.entities(mesh.dim - 1, touching=on_border)
            facets = [block.subset(on_border[block.corners].all(axis=1)) for block in blocks]
            facets = [
                block.subset(self._lie_along(place, comparison, block)) for block in facets if len(block)
            ]
            nodes = joined_indices(block.nodes.ravel() for block in facets)
            if len(nodes):
                return nodes[:0] if on_border[nodes].all() else nodes
        return joined_indices([])

    def _lie_along(self, place: Place, comparison: int, sides: Cells) -> Array:
        """Return a mask of the `sides` that are tangent to a comparison's border, and do not span it.

        A triangle on the flat end of a shaft may have all its corners on the shaft's cylinder too.
        """
        gauss = quadrature(self.mesh.points, sides)
        centres, normals = gauss.positions.mean(axis=1), np.asarray(gauss.normals).mean(axis=1)
        on, beside = (
            self.comparisons(place, centres + k * self.round_off * normals)[comparison] for k in (0, 1)
        )
        return np.asarray(np.abs(beside.difference - on.difference) >= _ALONG_SURFACE * on.round_off)

    def _crossings(self, place: Place, group: Group, signs: Signs, only: int | None = None) -> Crossings:
        """Return `crossings` for these `signs`: of all comparisons, or `only` of that one."""
        nodes, shapes, numbers = [np.empty((0, 3), int)], [np.empty((0, 3))], [np.empty(0, int)]
        for number in signs if only is None else [only]:
            edges = self.crossed_edges(signs[number])
            if len(edges):
                edges = edges[node_mask(self.mesh, group.nodes)[edges].all(axis=1)]
            others = signs_within(edges, signs)
            # Leave out the edges along which the other comparisons are sure to decide the condition.
            is_open = np.isnan([others[other] for other in others if other != number]).any(axis=0)
            edges = edges[is_open | self._decides(place, number, self.mesh.points[edges[:, 2]], others)]
            if not len(edges):
                continue
            weights = _edge_shapes(self.locate_on_edges(place, number, edges))
            positions = np.einsum("en,eni->ei", weights, self.mesh.points[edges])
            # An equality whose difference jumps across zero, as atan2 does, has no border there.
            is_border = self.comparisons(place, positions)[number].signs == 0
            is_border &= self._decides(place, number, positions, signs_within(edges, signs))
            nodes.append(edges[is_border])
            shapes.append(weights[is_border])
            numbers.append(np.full(is_border.sum(), number))
        return Crossings(np.vstack(nodes), np.vstack(shapes), np.concatenate(numbers))

    def _decides(self, place: Place, comparison: int, points: Array, signs: Signs) -> Array:
        """Return a mask of the `points` at which the condition depends on the sign of one comparison."""
        if not len(points):
            return np.zeros(0, bool)
        below, on, above = (
            self.closure(place, points, {**signs, comparison: np.array(sign)}) for sign in (-1.0, 0.0, 1.0)
        )
        return np.asarray((below != on) | (above != on))


def signs_within(entities: Array, signs: Signs) -> dict[int, Array]:
    """Return the signs (entities,) inside cells, sides or edges, from the `signs` at their nodes.

    `entities` is (entities, nodes). The sign is NaN in an entity that has nodes on both sides of the border.
    """
    within = {}
    for number, of_nodes in signs.items():
        lowest, highest = of_nodes[entities].min(axis=1), of_nodes[entities].max(axis=1)
        within[number] = np.where(lowest * highest < 0, np.nan, np.sign(lowest + highest))
    return within


def _edge_shapes(along: Array) -> Array:
    return CELL_TYPES["line3"].shapes(along[:, None])[0]


def _same_condition(one: Place, other: Place) -> bool:
    return one.where == other.where and one.parameters == other.parameters
