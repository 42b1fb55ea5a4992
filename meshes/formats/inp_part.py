"""The nodes and elements of one part of an input deck, or of a deck that has no parts."""

import re
from collections import Counter
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from meshes.cells import CELL_TYPES
from meshes.formats.inp_cards import Card
from meshes.formats.listing import Numbering, counted_only, damaged, parse_numbers
from meshes.formats.node_order import centres_by_position
from meshes.gmsh_tasks.conversion import gmsh_cells
from meshes.mesh import Cells, cells_at, joined_indices

# The name of an element type gives its node count. The name of a beam type gives its order instead.
_SOLID_TYPE = re.compile(r"[DF]?C?3D(\d\d?)[A-Z]*")
_FACE_TYPE = re.compile(r"(CPS|CPEG?|CAX|DC2D|DCAX|M3D|R3D|SFM3D|DS|S|STRI)(\d)[A-Z]*5?")
_LINE_TYPE = re.compile(r"T[23]D(?P<nodes>[23])[A-Z]*|B[23](?P<order>[123])[A-Z]*|R2D2")
# Reference points, masses and dampers, which have no stiffness.
_HARMLESS_TYPE = re.compile(r"DCOUP[23]D|MASS|ROTARYI|HEATCAP|DASHPOT[12A]")
# Our kinds, by node count.
_SOLIDS = {
    4: "tet4", 10: "tet10", 8: "hex8", 20: "hex20", 27: "hex27", 6: "prism6", 15: "prism15", 18: "prism18",
    5: "pyramid5", 13: "pyramid13", 14: "pyramid14",
}  # fmt: skip
_FACES = {3: "tri3", 6: "tri6", 4: "quad4", 8: "quad8", 9: "quad9"}
# The kind of model that each family of plane elements is meant for.
_MODEL_KINDS = {
    "CPS": "plane-stress", "CPE": "plane-strain", "CPEG": "plane-strain", "CAX": "axisymmetric",
    "DCAX": "axisymmetric",
}  # fmt: skip
_SHELLS = ("S", "STRI", "DS", "M3D")
_LAST_LINE_OF_ELEMENT = re.compile(r"[^,\s][ \t]*$", re.M)  # an element's earlier lines end with a comma


def _kind(name: str) -> str:
    """Return our name for an element type, or the deck's name if the type is unsupported."""
    if solid := _SOLID_TYPE.fullmatch(name):
        return _SOLIDS.get(int(solid[1]), name)
    if face := _FACE_TYPE.fullmatch(name):
        return _FACES.get(int(face[2]), name)
    if line := _LINE_TYPE.fullmatch(name):
        return "line3" if line["nodes"] == "3" or line["order"] == "2" else "line2"
    return name


def _family(name: str) -> str:
    """Return the family of a plane or shell element type, such as "CPS" for "CPS4R". Other types give ""."""
    face = _FACE_TYPE.fullmatch(name)
    return face[1] if face else ""


def model_kinds(cards: list[Card]) -> tuple[str, ...]:
    """Return the kinds of model that a plane deck's element types are meant for."""
    types = [card.option("TYPE").upper() for card in cards if card.keyword == "ELEMENT"]
    families = [_family(name) for name in types if name != "CAX4P"]  # meshio writes this for any quadrangle
    return tuple(dict.fromkeys(_MODEL_KINDS[family] for family in families if family in _MODEL_KINDS))


class Part:
    """The nodes and elements of one instance.

    Attributes:
        offset: The number of points that earlier parts have. The node indices in `cells` start there.
        points: Coordinates in the deck's unit, (nodes, 3).
        nodes: The deck's numbers of the points.
        cells: A block for each *ELEMENT card, except for the elements in `left_out`.
        left_out: The number of elements without a stiffness, by element type.
        own_sets: The keyword, name and numbers of each NSET= or ELSET= on a *NODE or *ELEMENT card.
    """

    def __init__(self, cards: list[Card], offset: int) -> None:
        self.offset = offset
        self.own_sets: list[tuple[str, str, Array]] = []
        tables = [self._read_nodes(card) for card in cards if card.keyword == "NODE"]
        table = np.vstack([np.empty((0, 4)), *tables])
        self.points = table[:, 1:]
        self.nodes = Numbering(table[:, 0].astype(np.int64), "node")
        element_cards = [card for card in cards if card.keyword == "ELEMENT"]
        numbered = [self._read_elements(card) for card in element_cards]
        self._element_numbers = joined_indices(numbers for numbers, _ in numbered)
        self._blocks = [cells for _, cells in numbered]
        are_shells = [_family(card.option("TYPE").upper()) in _SHELLS for card in element_cards]
        self._is_shell = np.repeat(np.array(are_shells, bool), [len(block) for block in self._blocks])
        self.cells: list[Cells] = []
        self.left_out: Counter[str] = Counter()
        for block in self._blocks:
            if _HARMLESS_TYPE.fullmatch(block.kind):
                self.left_out[block.kind] += len(block)
            else:
                self.cells.append(block)

    @cached_property
    def elements(self) -> Numbering:
        """The numbering of the cells, block after block."""
        return Numbering(self._element_numbers, "element")

    def cells_numbered(self, numbers: Array, user: str) -> Iterator[Cells]:
        """Yield the cells with these element numbers. `user` names the referring set in an error message."""
        for cells in cells_at(self._blocks, self.elements.indices(numbers, user)):
            if cells.kind in CELL_TYPES:
                yield cells

    def are_shells(self, numbers: Array, user: str) -> Array:
        """Return whether each of these elements is a shell. `user` names the referring set in an error."""
        return self._is_shell[self.elements.indices(numbers, user)]

    def _read_nodes(self, card: Card) -> Array:
        """Return the rows of a *NODE card, (nodes, 4): the node's number, x, y and z."""
        if card.options.get("SYSTEM", "R").upper() != "R":
            raise InputError("*NODE with SYSTEM= is not supported. Export Cartesian coordinates.")
        table = card.reals(4)
        if "NSET" in card.options:
            self.own_sets.append(("NSET", card.option("NSET"), table[:, 0].astype(np.int64)))
        return table

    def _read_elements(self, card: Card) -> tuple[Array, Cells]:
        """Return the element numbers and the cells of an *ELEMENT card."""
        name = card.option("TYPE").upper()
        kind = _kind(name)
        if name == "B33H" and {len(row) for row in card.rows()} == {4}:
            kind = "line3"  # meshio's name for it, although Abaqus gives that beam two nodes
        if kind == "prism6" and _first_node_count(card) == len(CELL_TYPES["prism18"].nodes):
            kind = "prism18"  # gmsh writes this cell as C3D6, with the nodes in gmsh's order
        if kind in CELL_TYPES:
            values, node_count = card.integers(), len(CELL_TYPES[kind].nodes)
            if values is None or len(values) % (1 + node_count):
                raise damaged(f"a {name} element does not have its {node_count} nodes")
            rows = values.reshape(-1, 1 + node_count)
            if not rows[:, 1 + len(CELL_TYPES[kind].corners) :].all() and 0 not in self.nodes.numbers:
                raise InputError(
                    f"a {name} element omits a mid-edge node, which is not supported. Export all its nodes."
                )
            numbers, nodes = rows[:, 0], self.nodes.indices(rows[:, 1:])
            if kind == "line3":
                nodes = _ends_first(self.points, nodes)
            if kind == "prism18" and name.startswith("C3D6"):
                nodes = gmsh_cells(kind, nodes).nodes
            nodes = centres_by_position(self.points, Cells(kind, nodes)).nodes
        elif _HARMLESS_TYPE.fullmatch(name):
            # Only the element's number is read. Its node may be written with an instance, as in "bolt.5".
            listed = parse_numbers(" ".join(row[0] for row in card.rows()), int)
            if listed is None:
                raise damaged(f"a {name} element does not start with its number")
            numbers = listed
            nodes = counted_only(len(numbers))
        else:
            nodes = counted_only(len(_LAST_LINE_OF_ELEMENT.findall(card.data)) or len(card.rows()))
            numbers = nodes[:, 0]
        if "ELSET" in card.options:
            self.own_sets.append(("ELSET", card.option("ELSET"), numbers))
        return numbers, Cells(kind, nodes + self.offset)


def _first_node_count(card: Card) -> int:
    end = _LAST_LINE_OF_ELEMENT.search(card.data)
    return card.data.count(",", 0, end.end()) if end else 0


def _ends_first(points: Array, nodes: Array) -> Array:
    """Return 3-node lines with the middle node last. Abaqus lists it second, and other programs last."""
    first, second, third = points[nodes].transpose(1, 0, 2)
    middle_is_second = np.linalg.norm(third - first, axis=1) > np.linalg.norm(second - first, axis=1)
    return np.where(middle_is_second[:, None], nodes[:, [0, 2, 1]], nodes)
