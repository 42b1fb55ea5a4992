"""Read I-DEAS universal files, as Salome, NX and gmsh write them.

gmsh's reader is not used. It fails on Salome's quadratic edges and prisms and on padded lines, and it
silently drops groups of nodes, elements of unknown types, and the face nodes of the cells that it wrote.
"""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from meshes.formats.left_over import refuse_load_bearing
from meshes.formats.listing import (
    ENTITY_WORDS,
    Listing,
    Numbering,
    cell_groups,
    damaged,
    empty_group,
    node_set,
    parse_numbers,
)
from meshes.formats.units import StatedUnit
from meshes.formats.unv_elements import LUMPED_MASS, ElementBlock, element_blocks
from meshes.mesh import Group, cells_at, joined_indices
from meshes.text.files import read_text
from meshes.unread import unread_constraint, unread_mass, unread_unknown

_DELIMITER = re.compile(r"^ {4}-1 *$\n?", re.M)  # before and after each data set
# The numbers of the data sets.
_UNITS, _COORDINATE_SYSTEMS, _NODES, _ELEMENTS, _CONSTRAINTS = "164", "2420", "2411", "2412", "754"
_GROUPS = ("2435", "2452", "2467", "2477")
_SECTIONS = ("772", "776", "778", "789", "2437", "2448", "2470")  # physical properties and beam sections
# The other data sets that are known to add no cells, stiffness or mass. Every further data set is refused.
_HARMLESS = (
    *("18", "82", "151", "2400", "2431"),  # coordinate systems, headers and trace lines
    *("752", "2417", "2429", "2430", "2432"),  # older forms of groups
    *("773", "1710", "1714", "1716", "755", "756", "782", "790", "791", "792"),  # materials, supports, loads
    *("55", "56", "57", "58", "2414"),  # results
)
_KNOWN = {_UNITS, _COORDINATE_SYSTEMS, _NODES, _ELEMENTS, _CONSTRAINTS, *_GROUPS, *_SECTIONS, *_HARMLESS}

_NODE_NUMBERS = 7  # a node's number, two coordinate systems, a colour, and three coordinates
_NODE, _ELEMENT = 7, 8  # the types of a group's members
_MEMBER_NUMBERS, _MEMBERS_PER_LINE = 4, 2  # a member is its type, its number and two more numbers
_MODEL_KINDS = {5: "plane-strain", 8: "axisymmetric"}  # by the tens of an element's type
_METRE = 1000.0  # mm


def read(path: Path) -> Listing:
    """Read the file. Without groups, each physical property becomes a group, such as "surface 3"."""
    data_sets = _data_sets(read_text(path))
    if _NODES not in data_sets or _ELEMENTS not in data_sets:
        raise InputError(
            "the file lacks data set 2411 or 2412: it is truncated, or not a universal mesh file."
        )
    points, nodes = _nodes(data_sets[_NODES])
    blocks = element_blocks(data_sets[_ELEMENTS], nodes)
    cells = [block.cells for block in blocks]
    if not data_sets.keys().isdisjoint(_SECTIONS):  # the lines and faces are then elements with a stiffness
        dim = max((block.type.dim for block in cells), default=0)
        refuse_load_bearing([block for block in cells if 0 < block.type.dim < dim])
    groups = _named_groups(data_sets, nodes, blocks) or _property_groups(blocks)

    unread = [unread_unknown(f"data set {number}") for number in data_sets if number not in _KNOWN]
    if _CONSTRAINTS in data_sets:
        unread.append(unread_constraint(f"data set {_CONSTRAINTS}"))
    notes = []
    if masses := sum(len(block.numbers) for block in blocks if block.code == LUMPED_MASS):
        unread.append(unread_mass(f"an element of type {LUMPED_MASS}"))
        notes.append(f"elements without a stiffness were left out: {masses} lumped mass(es)")
    kinds = {_MODEL_KINDS[block.code // 10] for block in blocks if block.code // 10 in _MODEL_KINDS}
    return Listing(
        points,
        cells,
        groups,
        tuple(notes),
        model_kinds=tuple(sorted(kinds)),
        unit=_stated_unit(data_sets),
        unread=tuple(unread),
        lines_may_be_struts=True,
    )


def _data_sets(text: str) -> dict[str, str]:
    """Return the content of the data sets by their number. Data sets with the same number are joined."""
    pieces = _DELIMITER.split(text)
    if len(pieces) % 2 == 0 or (len(pieces) > 1 and pieces[-1].strip()):
        raise damaged("its last data set is not closed")
    contents: dict[str, list[str]] = {}
    for piece in pieces[1::2]:
        number, _, content = piece.partition("\n")
        contents.setdefault(number.strip(), []).append(content)
    return {number: "".join(parts) for number, parts in contents.items()}


def _reals(text: str) -> Array | None:
    """Return the numbers in a text, whose exponents may be written with D, as Fortran does."""
    return parse_numbers(text.upper().replace("D", "E"), float)


def _nodes(text: str) -> tuple[Array, Numbering]:
    """Return the coordinates (nodes, 3) and the numbers of the nodes."""
    values = _reals(text)
    if values is None or not len(values) or len(values) % _NODE_NUMBERS:
        raise damaged("a node does not have its four numbers and three coordinates")
    rows = values.reshape(-1, _NODE_NUMBERS)
    return rows[:, -3:], Numbering(rows[:, 0].astype(np.int64), "node")


def _stated_unit(data_sets: dict[str, str]) -> StatedUnit | None:
    """Return the unit of length. The second line of the units starts with the number of units in a metre."""
    factors = _reals(data_sets.get(_UNITS, "").partition("\n")[2].partition("\n")[0])
    if factors is None or not len(factors) or not 0 < factors[0] < math.inf:
        return None
    length = float(f"{_METRE / factors[0]:.12g}")  # the inch is then 25.4 mm, without round-off
    is_from_salome = "SMESH_Mesh" in data_sets.get(_COORDINATE_SYSTEMS, "")
    return StatedUnit(length, is_boilerplate=is_from_salome and length == _METRE)


def _named_groups(data_sets: dict[str, str], nodes: Numbering, blocks: list[ElementBlock]) -> list[Group]:
    cells = [block.cells for block in blocks]
    elements = Numbering(joined_indices(block.numbers for block in blocks), "element")
    groups: list[Group] = []
    for name, members in _groups("".join(data_sets.get(number, "") for number in _GROUPS)):
        kinds, numbers = members.T
        indices = elements.find(numbers[kinds == _ELEMENT])
        own = cell_groups(name, list(cells_at(cells, indices)))
        # gmsh lists its point elements in groups, but does not write them.
        own = [replace(group, detached=int((indices < 0).sum())) for group in own]
        if (kinds == _NODE).any():
            own.append(node_set(name, nodes.indices(numbers[kinds == _NODE], f"group '{name}'")))
        groups += own or [empty_group(name)]
    return groups


def _property_groups(blocks: list[ElementBlock]) -> list[Group]:
    groups = []
    for block in sorted(blocks, key=lambda block: block.cells.type.dim):
        name = f"{ENTITY_WORDS[block.cells.type.dim]} {block.physical_property}"
        groups += cell_groups(name, [block.cells], block.physical_property)
    return groups


def _groups(text: str) -> Iterator[tuple[str, Array]]:
    """Yield each group's name, with the type and number of each member, (members, 2)."""
    lines, at = text.rstrip().split("\n"), 0
    while at + 1 < len(lines):
        heading = parse_numbers(lines[at], int)
        if heading is None or not len(heading) or heading[-1] < 0:
            raise damaged("a group does not start with its count")
        name, count = lines[at + 1].strip(), int(heading[-1])
        start, at = at + 2, at + 2 + (count + 1) // _MEMBERS_PER_LINE
        members = parse_numbers(" ".join(lines[start:at]), int)
        if members is None or len(members) != _MEMBER_NUMBERS * count:
            raise damaged(f"group '{name}' does not have its {count} members")
        yield name, members.reshape(count, _MEMBER_NUMBERS)[:, :2]
