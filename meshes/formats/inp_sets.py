"""The node sets, element sets and surfaces of an input deck."""

from dataclasses import dataclass, field

import numpy as np

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from meshes.formats.inp_cards import Card
from meshes.formats.inp_part import Part
from meshes.formats.inp_surfaces import sides
from meshes.formats.listing import cell_groups, damaged, empty_group, node_set
from meshes.mesh import Cells, Group, joined_indices

# Numbers of nodes or elements, as pairs of a part and the numbers within that part.
_Members = list[tuple[Part, Array]]
_MOST_DIGITS = 18  # the number of digits that always fit into a 64-bit integer


@dataclass
class Sets:
    """The named sets of a deck. Names ignore letter case, and an instance's sets have a prefix: "bolt.head".

    Attributes:
        parts: The instances, by prefix in capitals. The cards outside all instances have the prefix "".
        members: The members of each set, by the keyword (NSET or ELSET) and the name in capitals.
        surfaces: The cell sides of each surface, by the name in capitals.
        spelling: Each name as the deck first wrote it, by the name in capitals.
    """

    parts: dict[str, Part]
    members: dict[tuple[str, str], _Members] = field(default_factory=dict)
    surfaces: dict[str, list[Cells]] = field(default_factory=dict)
    spelling: dict[str, str] = field(default_factory=dict)

    def read(self, cards: list[Card], prefix: str) -> None:
        """Add the sets of one instance's cards."""
        part = self.parts[prefix.upper()]
        for keyword, name, numbers in part.own_sets:
            self._add(keyword, prefix + name, [(part, numbers)])
        for card in cards:
            if card.keyword in ("NSET", "ELSET"):
                scope = card.option("INSTANCE") + "." if "INSTANCE" in card.options else prefix
                self._add(card.keyword, prefix + card.option(card.keyword), self._listed(card, scope))
        for card in cards:
            if card.keyword == "SURFACE":
                self._add_surface(card, prefix)

    def group_name(self, name: str) -> str:
        """Return the name of a set's group. A lone instance needs no prefix, if the name stays unique."""
        instances = [prefix for prefix in self.parts if prefix]
        prefix, key = instances[0] if len(instances) == 1 else "", name.upper()
        name = self.spelling.get(key, name)
        if key.startswith(prefix) and key.removeprefix(prefix) not in self.spelling:
            return name[len(prefix) :]
        return name

    def groups(self) -> list[Group]:
        """Return all sets as groups."""
        names = {key: self.group_name(key) for key in self.spelling}
        groups = []
        for (keyword, key), members in self.members.items():
            name = names[key]
            user = f"set '{name}'"
            if keyword == "NSET":
                nodes = [part.nodes.indices(numbers, user) + part.offset for part, numbers in members]
                groups.append(node_set(name, joined_indices(nodes)))
            else:
                blocks = [cells for part, numbers in members for cells in part.cells_numbered(numbers, user)]
                groups += cell_groups(name, blocks) or [empty_group(name)]
        for key, blocks in self.surfaces.items():
            groups += cell_groups(names[key], blocks) or [empty_group(names[key])]
        return groups

    def elements(self, name: str, prefix: str) -> list[Cells] | None:
        """Return the cells of the element set `name` in the instance `prefix`, or None if it is undefined."""
        members = self.members.get(("ELSET", (prefix + name).upper()))
        if members is None:
            return None
        return [cells for part, numbers in members for cells in part.cells_numbered(numbers, f"set '{name}'")]

    def nodes(self, word: str, prefix: str) -> Array:
        """Return the indices of the node or the node set that `word` names in the instance `prefix`."""
        members = self._named("NSET", word, prefix)
        return joined_indices(part.nodes.indices(numbers) + part.offset for part, numbers in members)

    def _add(self, keyword: str, name: str, members: _Members) -> None:
        self.spelling.setdefault(name.upper(), name)
        self.members.setdefault((keyword, name.upper()), []).extend(members)

    def _listed(self, card: Card, scope: str) -> _Members:
        """Return the members of an *NSET or *ELSET card: numbers, names, ranges, or the nodes of elements."""
        part = self.parts.get(scope.upper())
        if part is None:
            raise damaged(f"a set refers to instance '{scope.removesuffix('.')}', which is not defined")
        if card.keyword == "NSET" and "ELSET" in card.options:
            return _nodes_of(self._named("ELSET", card.option("ELSET"), scope))
        if "GENERATE" in card.options:
            return _generated(card, part)
        numbers = card.integers()
        if numbers is not None:
            return [(part, numbers)]
        words = [word for row in card.rows() for word in row if word]
        return [member for word in words for member in self._named(card.keyword, word, scope)]

    def _named(self, keyword: str, word: str, scope: str) -> _Members:
        """Return the set, node or element that `word` names. The word may start with an instance's prefix."""
        name = (scope + word).upper()
        instance, dot, last = name.rpartition(".")
        if last.isdecimal() and len(last) <= _MOST_DIGITS and instance + dot in self.parts:
            return [(self.parts[instance + dot], np.array([int(last)]))]
        if (keyword, name) not in self.members:
            raise damaged(f"it refers to the {keyword} '{word}', which is not defined")
        return list(self.members[keyword, name])

    def _add_surface(self, card: Card, prefix: str) -> None:
        name = prefix + card.option("NAME")
        kind = card.options.get("TYPE", "ELEMENT").upper()
        if kind == "NODE":
            members = [member for word, *_ in card.rows() for member in self._named("NSET", word, prefix)]
            self._add("NSET", name, members)
            return
        self.spelling.setdefault(name.upper(), name)
        blocks = self.surfaces.setdefault(name.upper(), [])
        if kind != "ELEMENT":  # an analytic rigid surface, which is not part of the body
            return
        if "COMBINE" in card.options:
            raise InputError(f"surface '{name}' uses COMBINE, which is not supported. List its faces.")
        by_side: dict[tuple[Part, str], list[Array]] = {}
        for word, *labels in card.rows():
            label = labels[0].upper() if labels else ""
            for part, numbers in self._named("ELSET", word, prefix):
                by_side.setdefault((part, label), []).append(numbers)
        for (part, label), lists in by_side.items():
            blocks += sides(part, np.concatenate(lists), label, f"surface '{name}'")


def _nodes_of(elements: _Members) -> _Members:
    nodes = []
    for part, numbers in elements:
        for cells in part.cells_numbered(numbers, "a set"):
            nodes.append((part, part.nodes.numbers[np.unique(cells.nodes) - part.offset]))
    return nodes


def _generated(card: Card, part: Part) -> _Members:
    """Return the members of a GENERATE card, whose lines give a first number, a last and perhaps a step."""
    numbering = part.nodes if card.keyword == "NSET" else part.elements
    members = []
    for first, last, step in card.reals(3).astype(np.int64):
        if last < first or step < 0:
            raise damaged(f"a range of set '{card.option(card.keyword)}' runs backwards")
        members.append((part, numbering.between(first, last, step or 1)))
    return members
