"""Resolving a place on one mesh into the cells, sides, edges or nodes that a load or a reading needs."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from meshes.mesh import DIMENSION_WORDS, Cells, Group, Mesh, merge_blocks
from meshes.places.borders import Borders, signs_within
from meshes.places.groups import named_groups, node_group, node_mask, without_repeats
from meshes.places.place import AXES, Place
from meshes.text.names import folded, naming

# A node set stands for faces or edges if they cover this fraction of its nodes. The set may have a few extra
# nodes, inside thin corners or from a box selection.
_MIN_COVERAGE = 0.75


class Regions(Borders):
    """Finds places on one mesh, and collects the `warnings` that arise.

    A place is made of whole cells, sides, edges or nodes. For that to be exact, the mesh must follow the
    place's border: see `meshes.places.splitting`.
    """

    def __init__(self, mesh: Mesh) -> None:
        super().__init__(mesh)
        self.warnings: list[str] = []
        self._found: dict[Place, tuple[Array, Array]] = {}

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
        is_chosen = []
        for block in group.blocks:
            # The centre of a thin curved cell may lie outside the cell, so the nodes decide if they can.
            within = signs_within(block.nodes, self.signs(place))
            signs = {number: np.where(each == 0, np.nan, each) for number, each in within.items()}
            is_chosen.append(self.holds(place, mesh.points[block.corners].mean(axis=1), signs=signs))
        chosen = mesh.cell_group(place.condition.text, group.indices[np.concatenate(is_chosen)])
        self._refuse_empty(chosen, place)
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

    def cut_cells_message(self, place: Place) -> str:
        """Return a message if an equality of the place's condition crosses edges of cells, or else "".

        The message has no final full stop, so that the caller can extend it.
        """
        if place.condition is None:
            return ""
        crossing = set(self.crossings(place, self.named(place)).comparisons.tolist())
        if not any(self.at_nodes(place)[number].relation == "==" for number in crossing):
            return ""
        return (
            f"'{place.condition.text}' runs through cells, so it selects only the nodes that happen to lie "
            "there. Split the geometry there"
        )

    def _masks(self, place: Place, group: Group) -> tuple[Array, Array]:
        """Return two masks of the group's nodes that meet the condition, without and with its border.

        A border along which cells were split belongs to the place, however the condition is written.
        """
        if place not in self._found:
            closure = self.closure(place, self.mesh.points)
            inside = closure if self.was_split_for(place) else self.holds(place, self.mesh.points)
            self._found[place] = inside, closure
        in_group = node_mask(self.mesh, group.nodes)
        inside, closure = self._found[place]
        return inside & in_group, closure & in_group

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
