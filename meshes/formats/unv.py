"""Read I-DEAS universal files, as Salome and NX write them, through gmsh.

gmsh drops groups of nodes and cuts a group's name at its first blank, so the groups are read here.
"""

import math
import re
import tempfile
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from analytic.common.arrays import Array
from analytic.common.errors import InputError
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
from meshes.gmsh_tasks.child import set_options, step
from meshes.gmsh_tasks.conversion import GMSH_KINDS, gmsh_cells
from meshes.gmsh_tasks.running import GmshStoppedError, run_gmsh_task
from meshes.mesh import Cells, Group, cells_at, joined_indices
from meshes.text.files import read_text

_Block = tuple[int, Array, Cells]  # an entity's tag, the numbers of its elements, and its cells

_DELIMITER = re.compile(r"^ {4}-1 *$\n?", re.M)  # before and after each data set
_NODES, _ELEMENTS = "2411", "2412"  # the numbers of the data sets
_GROUPS = ("2435", "2452", "2467", "2477")
_NODE, _ELEMENT = 7, 8  # the types of a group's members
_MEMBER_NUMBERS, _MEMBERS_PER_LINE = 4, 2  # a member is its type, its number and two more numbers
# An element's number, its type, three more numbers, and its count of nodes.
_ELEMENT_HEADING = re.compile(r" *(\d{1,10}) +(\d{1,10})(?: +-?\d+){3} +(\d{1,10}) *")
_BEAMS, _LUMPED_MASS = (11, 21, 22, 23, 24, 31, 32), 161  # types of element; a beam has a further line
_NODES_PER_LINE = 8
# A damaged file can keep gmsh busy for ever. A complete file takes a hundredth of this processor time.
_SECONDS, _SECONDS_PER_BYTE = 5, 2e-6


def read(path: Path) -> Listing:
    """Read the file. Without groups, each physical property becomes a group, such as "surface 3"."""
    data_sets = _data_sets(read_text(path))
    if not {_NODES, _ELEMENTS} <= {number for number, _ in data_sets}:
        raise InputError(
            "the file lacks data set 2411 or 2412: it is truncated, or not a universal mesh file."
        )
    mesh_sets = [
        f"    -1\n  {number}\n{text}    -1\n" for number, text in data_sets if number in (_NODES, _ELEMENTS)
    ]
    points, nodes, blocks = _read_with_gmsh("".join(mesh_sets))
    cells = [block for _, _, block in blocks]
    elements = Numbering(joined_indices(numbers for _, numbers, _ in blocks), "element")
    groups: list[Group] = []
    for text in (text for number, text in data_sets if number in _GROUPS):
        for name, members in _groups(text):
            kinds, numbers = members.T
            indices = elements.find(numbers[kinds == _ELEMENT])
            own = cell_groups(name, list(cells_at(cells, indices)))
            # gmsh lists its point elements in groups, but does not write them.
            own = [replace(group, detached=int((indices < 0).sum())) for group in own]
            if (kinds == _NODE).any():
                own.append(node_set(name, nodes.indices(numbers[kinds == _NODE], f"group '{name}'")))
            groups += own or [empty_group(name)]
    if not groups:
        for entity, _, block in blocks:
            groups += cell_groups(f"{ENTITY_WORDS[block.type.dim]} {entity}", [block], entity)
    notes = _lost_elements("".join(text for number, text in data_sets if number == _ELEMENTS), elements)
    return Listing(points, cells, groups, notes)


def _lost_elements(text: str, read: Numbering) -> tuple[str, ...]:
    """Refuse the file if gmsh silently dropped elements of an unknown type. Lumped masses only get a note."""
    lines, at, numbers, codes = text.rstrip().split("\n"), 0, [], []
    while at < len(lines):
        heading = _ELEMENT_HEADING.fullmatch(lines[at])
        if not heading:
            raise damaged("an element does not start with its six numbers")
        number, code, node_count = map(int, heading.groups())
        numbers.append(number)
        codes.append(code)
        at += (2 if code in _BEAMS else 1) + math.ceil(node_count / _NODES_PER_LINE)
    lost = Counter(np.array(codes)[read.find(np.array(numbers)) < 0].tolist())
    masses = lost.pop(_LUMPED_MASS, 0)
    if lost:
        counts = ", ".join(f"{count} of type {code}" for code, count in lost.items())
        raise InputError(f"the mesh has cells of an unsupported type: {counts}. Export it as MED or MSH.")
    return (f"elements without a stiffness were left out: {masses} lumped mass(es)",) if masses else ()


def _data_sets(text: str) -> list[tuple[str, str]]:
    """Return the number and the content of each data set."""
    pieces = _DELIMITER.split(text)
    if len(pieces) % 2 == 0 or (len(pieces) > 1 and pieces[-1].strip()):
        raise damaged("its last data set is not closed")
    split = (piece.partition("\n") for piece in pieces[1::2])
    return [(number.strip(), content) for number, _, content in split]


def _read_with_gmsh(text: str) -> tuple[Array, Numbering, list[_Block]]:
    """Return the coordinates (nodes, 3), the node numbering and the cells that gmsh finds in the text."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        copy = Path(folder) / "mesh.unv"
        copy.write_text(text, "ascii", errors="replace")
        try:
            return run_gmsh_task(_merge, copy)
        except GmshStoppedError as error:
            raise damaged(str(error)) from None


def _merge(gmsh: Any, copy: Path) -> tuple[Array, Numbering, list[_Block]]:
    set_options(gmsh, {"General.AbortOnError": 0, "Mesh.ReadGroupsOfElements": 0})
    gmsh.logger.start()
    seconds = _SECONDS + _SECONDS_PER_BYTE * copy.stat().st_size
    with step("read the mesh", seconds), suppress(Exception):  # the log gives the reason for a failure
        gmsh.merge(str(copy))
    for line in gmsh.logger.get():
        level, _, message = line.partition(": ")
        if level in ("Error", "Warning"):
            raise damaged(f'gmsh says "{message.replace(str(copy), "the file")}"')
    tags, coordinates, _ = gmsh.model.mesh.getNodes()
    nodes = Numbering(tags.astype(np.int64), "node")
    return coordinates.reshape(-1, 3), nodes, list(_blocks(gmsh, nodes))


def _blocks(gmsh: Any, nodes: Numbering) -> Iterator[_Block]:
    """Yield a block for each element type of each entity."""
    for dim, entity in gmsh.model.getEntities():
        for code, numbers, node_tags in zip(*gmsh.model.mesh.getElements(dim, entity), strict=True):
            indices = nodes.indices(node_tags.astype(np.int64).reshape(len(numbers), -1))
            yield entity, numbers.astype(np.int64), gmsh_cells(GMSH_KINDS[code], indices)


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
