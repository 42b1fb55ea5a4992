"""Read Nastran bulk data through meshio.

meshio silently skips cards in lower case or in large fields, and fails on blank coordinates, tabs and
optional fields. So each card is first rewritten as one line of comma-separated fields.
"""

import io
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from meshio.nastran._nastran import read_buffer

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from meshes.formats.listing import (
    IncludeChain,
    Listing,
    Numbering,
    cell_groups,
    damaged,
    refuse_load_bearing,
)
from meshes.formats.meshio_grid import merged_blocks, meshio_reading
from meshes.mesh import Cells, Group, with_starts
from meshes.text.files import read_text

_Card = list[str]  # the keyword, and then the fields

# The largest number of nodes of each element. The nodes follow the element and property numbers.
_ELEMENTS = {
    "CTETRA": 10, "CHEXA": 20, "CPENTA": 15, "CPYRAM": 13, "CPYRA": 13, "CTRIA3": 3, "CTRIAR": 3, "CTRIA6": 6,
    "CQUAD4": 4, "CQUADR": 4, "CQUAD8": 8, "CQUAD9": 9, "CBAR": 2, "CBEAM": 2, "CROD": 2,
}  # fmt: skip
# Other cards that start with C are elements with a stiffness, unless they match this pattern.
_HARMLESS = re.compile(r"CORD\w+|CONM\d|CMASS\d|CDAMP\d|CVISC|CSET\d?|CLOAD|CONV\w*|CHBDY\w*|CREEP|CEND")
_LEFT_OUT = re.compile(r"CONM\d|CMASS\d|RBE\d|RBAR\d?|RROD|MPC|MAT\d+|SPC\w*|FORCE\d?|MOMENT\d?|PLOAD\w*")
_PROPERTIES = ("PSHELL", "PCOMP", "PCOMPG", "PBAR", "PBARL", "PBEAM", "PBEAML", "PROD")  # shells and beams
_INCLUDE = re.compile(r"^INCLUDE\s+['\"]([^'\"]*)['\"]", re.M | re.I)
_BULK = re.compile(r"^ *BEGIN +BULK.*", re.M | re.I)
_NAME_WIDTH, _LINE_WIDTH = 8, 72  # the columns of the keyword, and the columns before the continuation mark
_SMALL_FIELDS, _LARGE_FIELDS = 8, 4  # the number of fields on each line


def read(path: Path) -> Listing:
    """Read the file. The elements of each property become a group, such as "property 3"."""
    text = _expanded(IncludeChain((path.resolve(),), []))
    cards = list(_cards(_BULK.split(text, maxsplit=1)[-1]))
    keywords = dict.fromkeys(card[0] for card in cards)
    if "ENDDATA" not in keywords and _BULK.search(text):
        raise damaged("it has no ENDDATA line")
    foreign = [
        word
        for word in keywords
        if word[0] == "C" and word not in _ELEMENTS and not _HARMLESS.fullmatch(word)
    ]
    if foreign:
        raise InputError(
            f"the mesh has cells of an unsupported type: {', '.join(foreign)}. Mesh them as solids."
        )
    if "GRID" not in keywords or keywords.keys().isdisjoint(_ELEMENTS):
        raise InputError("the file lacks GRID cards or elements: it is truncated, or not a Nastran mesh.")
    lines = ["BEGIN BULK", *_plain_lines(cards), "ENDDATA", ""]
    with meshio_reading("Nastran mesh"):
        grid = read_buffer(io.StringIO("\n".join(lines)))
    Numbering(grid.points_id, "node")  # this refuses a number that is given twice
    cells, cell_data = merged_blocks(grid)
    groups = _property_groups(cells, cell_data["nastran:ref"])
    dim = max(block.type.dim for block in cells)
    with_section = {card[1].lstrip("0") for card in cards if card[0] in _PROPERTIES}
    refuse_load_bearing(
        [b for g in groups if g.dim < dim and str(g.number) in with_section for b in g.blocks]
    )
    notes = []
    if left_out := [word for word in keywords if _LEFT_OUT.fullmatch(word)]:
        notes.append(f"only the mesh and its properties' groups were read, not {', '.join(left_out)}")
    if "ENDDATA" not in keywords:
        notes.append("the file has no ENDDATA line, so it may be truncated")
    return Listing(grid.points, cells, groups, tuple(notes))


def find_includes(path: Path, includes: list[Path]) -> None:
    """Append every file that the Nastran file includes to `includes`."""
    _expanded(IncludeChain((path.resolve(),), includes))


def _expanded(chain: IncludeChain) -> str:
    """Return the text of the chain's last file, with the included text in place."""
    return _INCLUDE.sub(lambda match: _expanded(chain.including(match[1])), read_text(chain.files[-1]))


def _cards(text: str) -> Iterator[_Card]:
    """Yield the cards up to ENDDATA. They may be written in small, large or free fields."""
    card: _Card = []
    for line in text.upper().split("\n"):
        line = line.partition("$")[0].expandtabs(_NAME_WIDTH).rstrip()
        if not line:
            continue
        keyword, fields = _fields(line)
        if keyword and keyword[0] not in "+*":
            if card:
                yield card
            card = [keyword.rstrip("*")]
            if keyword.startswith("ENDDATA"):
                card = ["ENDDATA"]
                break
        if card:
            card += fields
    if card:
        yield card


def _fields(line: str) -> tuple[str, list[str]]:
    """Return a line's keyword or continuation mark, and all its fields, blank ones included."""
    is_free = "," in line
    keyword = (line.partition(",")[0] if is_free else line[:_NAME_WIDTH]).strip()
    count = _LARGE_FIELDS if "*" in keyword else _SMALL_FIELDS
    if is_free:
        fields = [field.strip() for field in line.split(",")[1:]]
        if len(fields) == count + 1 and not fields[-1].isdecimal():
            fields.pop()  # the continuation mark
        return keyword, fields + [""] * (count - len(fields))
    width = (_LINE_WIDTH - _NAME_WIDTH) // count
    return keyword, [line[start : start + width].strip() for start in range(_NAME_WIDTH, _LINE_WIDTH, width)]


def _plain_lines(cards: list[_Card]) -> Iterator[str]:
    for keyword, *fields in cards:
        if keyword in ("GRID", "GRDSET") and fields[1].strip("0"):
            raise InputError(
                f"nodes are given in coordinate system {fields[1]}, which is not supported. Export the "
                "nodes in the basic coordinate system."
            )
        if keyword == "GRID":
            x, y, z = (field.replace("D", "E") or "0" for field in (*fields, "")[2:5])
            yield f"GRID,{fields[0]},,{x},{y},{z}"
        elif keyword in _ELEMENTS:
            number, nodes = fields[0], fields[2 : 2 + _ELEMENTS[keyword]]
            own_property = fields[1] or number  # Nastran's default for a blank property field
            yield ",".join([keyword, number, own_property, *nodes])


def _property_groups(cells: list[Cells], properties: Array) -> list[Group]:
    """Return a group for each property. `properties` holds each cell's property number, block after block."""
    members: dict[int, list[Cells]] = {}
    for start, block in with_starts(cells):
        own = properties[start : start + len(block)]
        order = np.argsort(own, kind="stable")
        numbers, firsts = np.unique(own[order], return_index=True)
        for number, indices in zip(numbers.tolist(), np.split(order, firsts[1:]), strict=True):
            members.setdefault(number, []).append(block.subset(indices))
    return [
        group
        for number in sorted(members)
        for group in cell_groups(f"property {number}", members[number], number)
    ]
