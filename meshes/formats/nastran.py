"""Read the nodes and elements of Nastran bulk data.

meshio's reader is not used. It silently skips cards in lower case or in large fields, shifts the nodes of an
element that omits a mid-edge node, and fails on blank coordinates, tabs and gmsh's complete quadratic cells.
"""

import re
from pathlib import Path

import numpy as np

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from meshes.cells import CELL_TYPES
from meshes.formats.left_over import refuse_cut_short, refuse_load_bearing
from meshes.formats.listing import Listing, Numbering, cell_groups, damaged, parse_numbers
from meshes.formats.nastran_cards import Card, bulk_cards, read_deck, real
from meshes.formats.nastran_unread import is_unknown, unread_cards
from meshes.formats.node_order import OMITTED, middles_by_position, with_omitted_nodes
from meshes.formats.units import StatedUnit, named_unit
from meshes.mesh import Cells, Group, joined_indices
from meshes.precision import written_precision
from meshes.unread import unread_thicknesses

# The kinds of cell that each element can be, linear and quadratic.
_PYRAMIDS = ("pyramid5", "pyramid13")
_ELEMENTS = {
    "CTETRA": ("tet4", "tet10"), "CHEXA": ("hex8", "hex20"), "CPENTA": ("prism6", "prism15"),
    "CPYRAM": _PYRAMIDS, "CPYRA": _PYRAMIDS, "CTRIA3": ("tri3",), "CTRIAR": ("tri3",),
    "CTRIA6": ("tri3", "tri6"), "CQUAD4": ("quad4",), "CQUADR": ("quad4",), "CQUAD8": ("quad4", "quad8"),
    "CQUAD9": ("quad4", "quad9"), "CQUAD": ("quad4", "quad8"), "CBAR": ("line2",), "CBEAM": ("line2",),
    "CROD": ("line2",),
}  # fmt: skip
# gmsh writes cells with face nodes, which Nastran lacks, on the card of the same shape.
_COMPLETE = {"hex": "hex27", "prism": "prism18", "pyramid": "pyramid14", "quad": "quad9"}
_ORDER_VARIES = (*_COMPLETE.values(), "pyramid13")
# Nastran lists the upright edges before the edges of the top face, and VTK lists them last.
_TO_VTK_ORDER = {
    "hex20": [*range(12), *range(16, 20), *range(12, 16)],
    "prism15": [*range(9), *range(12, 15), *range(9, 12)],
}
_SECTIONS = ("PSHELL", "PCOMP", "PCOMPG", "PLPLANE", "PBAR", "PBARL", "PBEAM", "PBEAML", "PROD")
_NX_UNIT = re.compile(r"^\$\* +\.\.\. LENGTH *: *(\w+)", re.M)  # in the banner that NX writes


def read(path: Path) -> Listing:
    """Read the file. The elements of each property become a group, such as "property 3"."""
    text = read_deck(path)
    cards = bulk_cards(text)
    elements = [card for card in cards if card[0] in _ELEMENTS]
    others = [card for card in cards if card[0] not in _ELEMENTS and card[0] != "GRID"]
    _refuse_unsupported(others)
    points, nodes = _nodes(cards)
    if not len(points) or not elements:
        raise InputError("the file lacks GRID cards or elements: it is truncated, or not a Nastran mesh.")
    precision = written_precision(points)
    cells, properties = _cells(elements, points, nodes)
    used = np.unique(joined_indices(block.nodes[block.nodes != OMITTED] for block in cells))
    unread, notes = unread_cards(others, set(nodes.numbers[used].tolist()))
    points, cells = with_omitted_nodes(points, cells)
    groups = _property_groups(cells, properties)

    dim = max(block.type.dim for block in cells)
    sections = {card[1].lstrip("0"): card for card in others if card[0] in _SECTIONS}
    with_section = [(group, sections[str(group.number)]) for group in groups if str(group.number) in sections]
    refuse_load_bearing([block for group, _ in with_section if group.dim < dim for block in group.blocks])
    if dim == 2:
        unread += unread_thicknesses([real(card[3]) for _, card in with_section if card[0] == "PSHELL"])
    if cards[-1][0] in _ELEMENTS:
        refuse_cut_short(points, cells, allows_spare_nodes=False, closing_line="ENDDATA")
    if cards[-1][0] != "ENDDATA":
        notes.append("the file has no ENDDATA line, so it may be truncated")
    unit = _stated_unit(text, others)
    return Listing(points, cells, groups, tuple(notes), precision=precision, unit=unit, unread=tuple(unread))


def find_includes(path: Path, includes: list[Path]) -> None:
    """Append every file that the Nastran file includes to `includes`."""
    read_deck(path, includes)


def _refuse_unsupported(cards: list[Card]) -> None:
    """Refuse the unknown cards that start with C, which is Nastran's letter for elements."""
    keywords = dict.fromkeys(card[0] for card in cards)
    if foreign := [keyword for keyword in keywords if keyword[0] == "C" and is_unknown(keyword)]:
        raise InputError(
            f"the mesh has cells of an unsupported type: {', '.join(foreign)}. Mesh them as solids."
        )


def _nodes(cards: list[Card]) -> tuple[Array, Numbering]:
    """Return the coordinates (nodes, 3) and the numbers of the GRID cards."""
    grids = [card for card in cards if card[0] == "GRID"]
    default_system = next((card[2] for card in cards if card[0] == "GRDSET"), "")
    for card in grids:
        if (system := card[2] or default_system).strip("0"):
            raise InputError(
                f"nodes are given in coordinate system {system}, which is not supported. Export the "
                "nodes in the basic coordinate system."
            )
    points = np.array([[real(field) for field in (*card, "")[3:6]] for card in grids])
    return points, Numbering(_integers([card[1] for card in grids], "GRID"), "node")


def _cells(elements: list[Card], points: Array, nodes: Numbering) -> tuple[list[Cells], list[Array]]:
    """Return a block for each kind of cell, and the property numbers of each block's cells."""
    fields_by_kind: dict[str, list[str]] = {}
    for keyword, number, own_property, *fields in elements:
        kind = _kind(keyword, fields)
        count = len(CELL_TYPES[kind].nodes)
        # Nastran's default for a blank property field is the element's number.
        row = [own_property or number, *fields[:count], *[""] * (count - len(fields))]
        fields_by_kind.setdefault(kind, []).extend(row)
    cells, properties = [], []
    for kind, fields in fields_by_kind.items():
        cell_type = CELL_TYPES[kind]
        rows = _integers(fields, kind).reshape(-1, 1 + len(cell_type.nodes))
        numbers, corner_count = rows[:, 1:], len(cell_type.corners)
        is_given = numbers != 0
        if not is_given[:, :corner_count].all():
            raise damaged(f"a {cell_type.shape} element does not have its {corner_count} corner nodes")
        indices = np.full(numbers.shape, OMITTED)
        indices[is_given] = nodes.indices(numbers[is_given])
        block = Cells(kind, indices[:, _TO_VTK_ORDER.get(kind, slice(None))])
        cells.append(
            middles_by_position(points, block) if kind in _ORDER_VARIES and is_given.all() else block
        )
        properties.append(rows[:, 0])
    return cells, properties


def _kind(keyword: str, fields: list[str]) -> str:
    """Return the kind of cell of an element, from the fields after its property number."""
    linear, highest = CELL_TYPES[_ELEMENTS[keyword][0]], CELL_TYPES[_ELEMENTS[keyword][-1]]
    if complete := _COMPLETE.get(linear.shape):
        count = len(CELL_TYPES[complete].nodes)
        if len(fields) >= count and all(field.isdecimal() and int(field) for field in fields[:count]):
            return complete
    if not any(field.strip("0") for field in fields[len(linear.nodes) : len(highest.nodes)]):
        return linear.name
    return "quad8" if highest.name == "quad9" else highest.name  # its centre node is omitted


def _integers(fields: list[str], what: str) -> Array:
    """Return the integers in the fields. A blank field is zero. `what` names the cards in an error."""
    numbers = parse_numbers(" ".join(field or "0" for field in fields), int)
    if numbers is None or len(numbers) != len(fields):
        raise damaged(f"a {what} card has a field that should be a whole number, and is not")
    return numbers


def _property_groups(cells: list[Cells], properties: list[Array]) -> list[Group]:
    """Return a group for each property. `properties` holds the property numbers of each block's cells."""
    members: dict[int, list[Cells]] = {}
    for block, own in zip(cells, properties, strict=True):
        order = np.argsort(own, kind="stable")
        numbers, firsts = np.unique(own[order], return_index=True)
        for number, indices in zip(numbers.tolist(), np.split(order, firsts[1:]), strict=True):
            members.setdefault(number, []).append(block.subset(indices))
    return [
        group
        for number in sorted(members)
        for group in cell_groups(f"property {number}", members[number], number)
    ]


def _stated_unit(text: str, cards: list[Card]) -> StatedUnit | None:
    """Return the unit of length of a DTI,UNITS card, or else the unit in the banner of NX."""
    for card in cards:
        if card[:2] == ["DTI", "UNITS"] and len(card) > 5:  # a record number, mass, force, and then length
            return named_unit(card[5])
    banner = _NX_UNIT.search(text)
    return named_unit(banner[1]) if banner else None
