"""From a place to the cells, sides, edges or nodes that its purpose needs."""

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

# The share of a node set that faces or edges must cover. It may have a few nodes to spare, inside thin
# corners or from a box selection.
_COVERED = 0.75
# Times the round-off: how far a side strays from the true surface between its nodes, and how far a facet may.
_STRAYING, _ANY_MISS = 1e3, 1e12


class Regions(Conditions):
    """Finds places on one mesh, and collects the `warnings` about them."""

    def __init__(self, mesh: Mesh) -> None:
        super().__init__(mesh)
        self.warnings: list[str] = []

    @contextmanager
    def about(self, label: str, key: str = "") -> Iterator[None]:
        """Put a label such as "load 2" before the warnings and errors that arise, and in errors its `key`."""
        first = len(self.warnings)
        with naming(f"{label}, {key}" if key else label):
            yield
        self.warnings[first:] = [f"{label}: {warning}" for warning in self.warnings[first:]]

    def named(self, place: Place) -> Group:
        """The groups of a place as one, whatever its condition."""
        group = named_groups(self.mesh, place.groups)
        sides = DIMENSION_WORDS[self.mesh.dim - 1]
        for name in place.groups:
            if folded(f"{name} ({sides})") in folded(group.name) and not self._explained(name):
                self.warnings.append(
                    f"several of the mesh's groups are called '{name}'. Its {sides} were taken."
                )
        return group

    def _explained(self, name: str) -> bool:
        return any(f"are called '{name}'" in warning for warning in self.warnings)

    def cells(self, place: Place) -> Group:
        """Cells, for a material, a body force or an energy. A condition is tested at their centres."""
        mesh = self.mesh
        group = named_groups(mesh, place.groups, prefer_cells=True)
        if group.dim == 0:
            group = self._spanned(group, [mesh.dim])
        if group.indices is None:
            wanted, found = DIMENSION_WORDS[mesh.dim], DIMENSION_WORDS[group.dim]
            choices = ", ".join(g.name for g in mesh.groups.values() if g.indices is not None) or "none"
            raise InputError(
                f"it needs a group of {wanted}, and '{group.name}' is one of {found}. "
                f"The mesh's groups of {wanted} are: {choices}."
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
        """Sides, for a pressure or a traction. A condition picks among the boundary's."""
        dim = self.mesh.dim - 1
        group = self.spread(place, [dim])
        if group.dim != dim:
            raise InputError(
                f"it acts on {DIMENSION_WORDS[dim]}, but '{group.name}' holds only "
                f"{DIMENSION_WORDS[group.dim]}. Choose another place, or give a total force."
            )
        return group

    def spread(self, place: Place, dims: Sequence[int]) -> Group:
        """A group as it is. Of a node set or a condition, what it spans in the first possible of `dims`."""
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
                    self._warn_of_strays(place, found, nodes)
                return found
        return nodes

    def nodes(self, place: Place, required: bool = True) -> Group:
        """Anything whose nodes are wanted: for a support, a reaction or an extreme."""
        group = self.named(place)
        if place.condition is None:
            return group
        found = node_group(place.condition.text, np.flatnonzero(self._masks(place, group)[0]))
        if required:
            self._refuse_empty(found, place)
        return found

    def misfit(self, place: Place, only: str = "==") -> str:
        """Words on a condition that runs through cells, so that nodes meet it only by chance; or ""."""
        if self._parent:
            return self._parent.misfit(place, only)
        if place.condition is None or not self.crossings(place, self.named(place), only).between_nodes:
            return ""
        return (
            f"'{place.condition.text}' runs through cells, so only the nodes that happen to lie there meet "
            "it. Split the geometry there"
        )

    def on_surface(self, place: Place) -> Array:
        """A mask of the nodes that meet the condition's equalities, whatever its inequalities say."""
        found = self.holds(place, self.mesh.points, Border.ANYWHERE)
        if not _names_curved_surface(place):
            return found
        if self._parent and self.mesh.parent:  # new nodes lie on the old cells, and not on the true surface
            return self.mesh.parent.handed_down(self._parent.on_surface(place))
        found[self._on_facets(found)] = True
        return found

    def looseness(self, place: Place) -> float:
        """How far equalities may miss on a side whose nodes are `on_surface`, as `holds` takes it."""
        return _ANY_MISS if _names_curved_surface(place) and not self.mesh.has_true_shape else _STRAYING

    @cached_property
    def _parent(self) -> "Regions | None":
        return Regions(self.mesh.parent.mesh) if self.mesh.parent else None

    def _on_facets(self, mask: Array) -> Array:
        """A mesh of linear cells has only its corners on a curved surface. These are its sides' nodes."""
        sides = self.mesh.boundary.blocks
        if any(mask[block.nodes].all(axis=1).any() for block in sides):
            return joined_indices([])
        return joined_indices(block.nodes[mask[block.corners].all(axis=1)].ravel() for block in sides)

    def _masks(self, place: Place, group: Group) -> tuple[Array, Array]:
        """Masks of the group's nodes where the condition holds, and of those on its border too."""
        assert place.condition is not None
        points = self.mesh.points[group.nodes]
        inside = node_mask(self.mesh, group.nodes[self.holds(place, points)])
        closure = node_mask(self.mesh, group.nodes[self.closure(place, points)])
        if not _names_curved_surface(place):
            return inside, closure
        if self._parent:
            nodes = group.nodes[self.on_surface(place)[group.nodes]]
            points = self.mesh.points[nodes]
            inside[nodes] = self.holds(place, points, loosen=_ANY_MISS)
            closure[nodes] = inside[nodes] | self.holds(place, points, Border.INCLUDED, _ANY_MISS)
        else:
            chosen = self._on_facets(closure)
            inside[chosen] = closure[chosen] = True
        return inside, closure

    def _entities(self, name: str, dim: int, inside: Array, closure: Array, among: Group) -> Group:
        """The cells, sides or edges that lie in the `closure` and reach `inside`. Outer ones come first."""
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
        """The cells, faces or edges that consist of a set's nodes, or else the set."""
        inside = node_mask(self.mesh, nodes.nodes)
        for dim in sorted(dims, reverse=True):
            found = self._entities(nodes.name, dim, inside, inside, nodes)
            share = 1 if dim == self.mesh.dim else _COVERED
            if len(found.nodes) >= share * len(nodes.nodes):
                return found
        return nodes

    def _refuse_empty(self, group: Group, place: Place) -> None:
        if len(group):
            return
        if misfit := self.misfit(place):
            raise InputError(f"{misfit}: on this mesh, none does.")
        spans = zip(AXES, self.mesh.points.min(axis=0), self.mesh.points.max(axis=0), strict=False)
        box = ", ".join(f"{axis} from {low:.9g} to {high:.9g}" for axis, low, high in spans)
        among = f" of '{' + '.join(place.groups)}'" if place.groups else ""
        raise InputError(f"'{group.name}' selects nothing{among}. The mesh has {box} mm.")

    def _warn_of_strays(self, place: Place, found: Group, nodes: Group) -> None:
        """Nodes that meet the condition but lie on nothing chosen show that its border runs between nodes."""
        strays = np.setdiff1d(nodes.nodes, found.nodes)
        if not len(strays):
            return
        if found.dim == self.mesh.dim:
            self._warn_of_cut(place, "cells")
        elif place.groups or np.isin(strays, self.mesh.boundary.nodes).any():
            self._warn_of_cut(place, "the sides of cells")

    def _warn_of_cut(self, place: Place, what: str) -> None:
        self.warnings.append(
            f"the border of '{place.where}' cuts through {what}, so what it selects changes from mesh to "
            "mesh. Split the geometry there."
        )


def _names_curved_surface(place: Place) -> bool:
    return place.condition is not None and place.condition.curved and "==" in place.condition.relations
