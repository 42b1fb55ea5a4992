"""Resolving a place on one mesh into the cells, sides, edges or nodes that a load or a reading needs."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property

import numpy as np

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from meshes.mesh import DIMENSION_WORDS, Cells, Group, Mesh, joined_indices, merge_blocks
from meshes.places.conditions import Border, Conditions
from meshes.places.groups import named_groups, node_group, node_mask, without_repeats
from meshes.places.place import AXES, Place
from meshes.text.names import folded, naming

# A node set stands for faces or edges if they cover this fraction of its nodes. The set may have a few extra
# nodes, inside thin corners or from a box selection.
_MIN_COVERAGE = 0.75
# Factors on the round-off, for points on a side between its nodes. A curved side departs slightly from the
# true surface, and a flat facet may depart by any amount.
_CURVED_SIDE_FACTOR, _FACET_FACTOR = 1e3, 1e12


class Regions(Conditions):
    """Finds places on one mesh, and collects the `warnings` that arise."""

    def __init__(self, mesh: Mesh) -> None:
        super().__init__(mesh)
        self.warnings: list[str] = []

    @contextmanager
    def labelled(self, label: str, key: str = "") -> Iterator[None]:
        """Prefix a `label`, such as "load 2", to the warnings and errors that arise in the `with` block.

        Errors also get the `key`, as in "load 2, force".
        """
        first = len(self.warnings)
        with naming(f"{label}, {key}" if key else label):
            yield
        self.warnings[first:] = [f"{label}: {warning}" for warning in self.warnings[first:]]

    def named(self, place: Place) -> Group:
        """Return the union of the place's groups, or the whole body. The place's condition is ignored."""
        group = named_groups(self.mesh, place.groups)
        sides = DIMENSION_WORDS[self.mesh.dim - 1]
        for name in place.groups:
            if folded(f"{name} ({sides})") in folded(group.name) and not self._has_warned_of(name):
                self.warnings.append(
                    f"several of the mesh's groups are called '{name}'. Its {sides} were taken."
                )
        return group

    def _has_warned_of(self, name: str) -> bool:
        return any(f"are called '{name}'" in warning for warning in self.warnings)

    def cells(self, place: Place) -> Group:
        """Return the cells of a place, for a material, a body force or an energy.

        A cell is chosen if the place's condition is true at the cell's centre.
        """
        mesh = self.mesh
        group = named_groups(mesh, place.groups, prefer_cells=True)
        if group.dim == 0:
            group = self._spanned(group, [mesh.dim])
        if group.indices is None:
            wanted, found = DIMENSION_WORDS[mesh.dim], DIMENSION_WORDS[group.dim]
            choices = ", ".join(g.name for g in mesh.groups.values() if g.indices is not None) or "none"
            raise InputError(
                f"the place must be a group of {wanted}, but '{group.name}' is a group of {found}. The "
                f"mesh's groups of {wanted} are: {choices}."
            )
        if place.condition is None:
            return group
        centres = np.vstack([mesh.points[block.corners].mean(axis=1) for block in group.blocks])
        chosen = mesh.cell_group(place.condition.text, group.indices[self.holds(place, centres)])
        self._refuse_empty(chosen, place)
        if not self.closure(place, mesh.points[chosen.nodes]).all():
            self._warn_of_cut(place, "cells")
        return chosen

    def sides(self, place: Place) -> Group:
        """Return the sides of a place, for a pressure or a traction. A condition prefers boundary sides."""
        dim = self.mesh.dim - 1
        group = self.entities_of(place, [dim])
        if group.dim != dim:
            raise InputError(
                f"the place must consist of {DIMENSION_WORDS[dim]}, but '{group.name}' holds only "
                f"{DIMENSION_WORDS[group.dim]}. Choose another place, or give a total force."
            )
        return group

    def entities_of(self, place: Place, dims: Sequence[int]) -> Group:
        """Return the place as a group of cells, sides or edges, or else as a group of nodes.

        A named group of cells, sides or edges is returned unchanged. A node set or a condition gives the
        entities that its nodes form, in the first of the dimensions `dims` that has any.
        """
        group = self.named(place)
        if place.condition is None:
            return self._spanned(group, dims) if group.dim == 0 else group
        inside, closure = self._masks(place, group)
        nodes = node_group(place.condition.text, np.flatnonzero(inside))
        self._refuse_empty(nodes, place)
        for dim in dims:
            beyond_the_group = 0 < group.dim < dim
            is_surface = dim == self.mesh.dim and "==" in place.condition.relations
            if beyond_the_group or is_surface:
                continue
            found = self._entities(nodes.name, dim, inside, closure, group)
            if len(found):
                if dim >= min(group.dim or dim, self.mesh.dim - 1):
                    self._warn_of_left_over_nodes(place, found, nodes)
                return found
        return nodes

    def nodes(self, place: Place, required: bool = True) -> Group:
        """Return a group that has the place's nodes, for a support, a reaction or an extreme value.

        If the place is `required`, a condition that selects no node raises `InputError`.
        """
        group = self.named(place)
        if place.condition is None:
            return group
        found = node_group(place.condition.text, np.flatnonzero(self._masks(place, group)[0]))
        if required:
            self._refuse_empty(found, place)
        return found

    def cut_cells_message(self, place: Place, only: str = "==") -> str:
        """Return a message if the border of the place's condition passes between nodes, or else "".

        Only comparisons with the operator `only` count, or all of them if `only` is "". The message has no
        final full stop, so that the caller can extend it.
        """
        if self._parent:
            return self._parent.cut_cells_message(place, only)
        if place.condition is None or not self.crossings(place, self.named(place), only).between_nodes:
            return ""
        return (
            f"'{place.condition.text}' runs through cells, so it selects only the nodes that happen to lie "
            "there. Split the geometry there"
        )

    def on_surface(self, place: Place) -> Array:
        """Return a mask of the nodes that meet the condition's equalities. Its inequalities are ignored."""
        found = self.holds(place, self.mesh.points, Border.ANYWHERE)
        if not _names_curved_surface(place):
            return found
        # The nodes of a subdivided mesh lie on the parent's cells, and not on the true surface.
        if self._parent and self.mesh.parent:
            return self.mesh.parent.inherited_mask(self._parent.on_surface(place))
        found[self._on_facets(found)] = True
        return found

    def surface_tolerance_factor(self, place: Place) -> float:
        """Return the `tolerance_factor` of `holds` for points on a side whose nodes are `on_surface`."""
        return (
            _FACET_FACTOR
            if _names_curved_surface(place) and not self.mesh.has_true_shape
            else _CURVED_SIDE_FACTOR
        )

    @cached_property
    def _parent(self) -> "Regions | None":
        return Regions(self.mesh.parent.mesh) if self.mesh.parent else None

    def _on_facets(self, mask: Array) -> Array:
        """Return all nodes of the boundary sides whose corners are in `mask`, if no side is wholly in it.

        That happens on a mesh made from linear cells, where only the corners lie on a curved surface.
        """
        sides = self.mesh.boundary.blocks
        if any(mask[block.nodes].all(axis=1).any() for block in sides):
            return joined_indices([])
        return joined_indices(block.nodes[mask[block.corners].all(axis=1)].ravel() for block in sides)

    def _masks(self, place: Place, group: Group) -> tuple[Array, Array]:
        """Return two masks of the group's nodes that meet the condition, without and with its border."""
        assert place.condition is not None
        points = self.mesh.points[group.nodes]
        inside = node_mask(self.mesh, group.nodes[self.holds(place, points)])
        closure = node_mask(self.mesh, group.nodes[self.closure(place, points)])
        if not _names_curved_surface(place):
            return inside, closure
        if self._parent:
            nodes = group.nodes[self.on_surface(place)[group.nodes]]
            points = self.mesh.points[nodes]
            inside[nodes] = self.holds(place, points, tolerance_factor=_FACET_FACTOR)
            closure[nodes] = inside[nodes] | self.holds(place, points, Border.INCLUDED, _FACET_FACTOR)
        else:
            chosen = self._on_facets(closure)
            inside[chosen] = closure[chosen] = True
        return inside, closure

    def _entities(self, name: str, dim: int, inside: Array, closure: Array, among: Group) -> Group:
        """Return the entities of dimension `dim` with all nodes in `closure` and at least one in `inside`.

        If `among` has that dimension, they are chosen from it. Otherwise, sides on the boundary are preferred
        to inner sides.
        """
        mesh = self.mesh

        def within(block: Cells) -> Array:
            return np.logical_and(closure[block.nodes].all(axis=1), inside[block.nodes].any(axis=1))

        def chosen(blocks: Iterable[Cells]) -> tuple[Cells, ...]:
            return merge_blocks(Cells(block.kind, block.nodes[within(block)]) for block in blocks)

        if dim == mesh.dim:
            return mesh.cell_group(name, np.flatnonzero(np.concatenate([within(b) for b in mesh.blocks])))
        if dim == among.dim:
            return Group(name, dim, chosen(among.blocks))
        if dim == mesh.dim - 1 and (outer := chosen(mesh.boundary.blocks)):
            return Group(name, dim, outer)
        return Group(name, dim, without_repeats(chosen(mesh.entities(dim, touching=inside))))

    def _spanned(self, nodes: Group, dims: Sequence[int]) -> Group:
        """Return the cells, faces or edges that the node set forms, or the set itself if it forms none."""
        inside = node_mask(self.mesh, nodes.nodes)
        for dim in sorted(dims, reverse=True):
            found = self._entities(nodes.name, dim, inside, inside, nodes)
            coverage = 1 if dim == self.mesh.dim else _MIN_COVERAGE
            if len(found.nodes) >= coverage * len(nodes.nodes):
                return found
        return nodes

    def _refuse_empty(self, group: Group, place: Place) -> None:
        if len(group):
            return
        if message := self.cut_cells_message(place):
            raise InputError(f"{message}: on this mesh, it selects no node at all.")
        spans = zip(AXES, self.mesh.points.min(axis=0), self.mesh.points.max(axis=0), strict=False)
        box = ", ".join(f"{axis} from {low:.9g} to {high:.9g}" for axis, low, high in spans)
        among = f" of '{' + '.join(place.groups)}'" if place.groups else ""
        raise InputError(f"'{group.name}' selects nothing{among}. The mesh has {box} mm.")

    def _warn_of_left_over_nodes(self, place: Place, found: Group, nodes: Group) -> None:
        """Warn if some nodes meet the condition but belong to no chosen entity: the border cuts cells."""
        left_over = np.setdiff1d(nodes.nodes, found.nodes)
        if not len(left_over):
            return
        if found.dim == self.mesh.dim:
            self._warn_of_cut(place, "cells")
        elif place.groups or np.isin(left_over, self.mesh.boundary.nodes).any():
            self._warn_of_cut(place, "the sides of cells")

    def _warn_of_cut(self, place: Place, what: str) -> None:
        self.warnings.append(
            f"the border of '{place.where}' cuts through {what}, so the selected region changes from mesh "
            "to mesh. Split the geometry there."
        )


def _names_curved_surface(place: Place) -> bool:
    """Return whether the place's condition has an equality that may describe a curved surface."""
    return place.condition is not None and place.condition.curved and "==" in place.condition.relations
