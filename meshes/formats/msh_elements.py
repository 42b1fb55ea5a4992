"""Read the $Elements section of a gmsh MSH file."""

import re
from dataclasses import dataclass

import numpy as np

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from meshes.formats.listing import damaged
from meshes.formats.msh_stream import Stream
from meshes.gmsh_tasks.conversion import GMSH_KINDS

# The element types that cannot be solved. Each name gives the node count, so the refusal can count the cells.
_FOREIGN_KINDS = {
    20: "tri9", 21: "tri10", 22: "tri12", 23: "tri15", 24: "tri15", 25: "tri21", 26: "line4", 27: "line5",
    28: "line6", 29: "tet20", 30: "tet35", 31: "tet56", 36: "quad16", 37: "quad25", 38: "quad36",
    39: "quad12", 40: "quad16", 90: "prism40", 91: "prism75", 92: "hex64", 93: "hex125", 99: "hex32",
    118: "pyramid30", 137: "tet16",
}  # fmt: skip
_HEADING = 3  # the number of integers that start an element of MSH 2
# A run is a series of elements of the same type. Its end is searched for in a growing window, so that both
# short and long runs take linear time.
_FIRST_WINDOW, _WINDOW_GROWTH = 16, 8

Physicals = dict[tuple[int, int], list[int]]  # the physical groups of each entity, by its dimension and tag


@dataclass(frozen=True)
class ElementBlock:
    """Cells of one kind that belong to the same entity and the same physical groups.

    `nodes` holds the file's node numbers in gmsh's order, (cells, nodes of a cell).
    """

    kind: str
    nodes: Array
    entity: int
    physicals: list[int]


def section_header(stream: Stream, version: float) -> tuple[int, int]:
    """Read the start of an MSH 4 section. Return its number of blocks and its number of nodes or elements."""
    blocks, total, *_ = stream.take("size", 2 if version == 4.0 else 4).tolist()
    return blocks, total


def block_header(stream: Stream, version: float) -> tuple[int, int, int, int]:
    """Read the start of an MSH 4 block: dimension, entity, element type or parametric flag, and row count."""
    if version == 4.0:
        entity, dim, code = stream.take("int", 3).tolist()
    else:
        dim, entity, code = stream.take("int", 3).tolist()
    return dim, entity, code, stream.one("size")


def elements_4(stream: Stream, version: float, physicals: Physicals) -> list[ElementBlock]:
    """Read the elements of MSH 4. They come in blocks, and a block has the physical groups of its entity."""
    block_count, total = section_header(stream, version)
    blocks = []
    for _ in range(block_count):
        dim, entity, code, count = block_header(stream, version)
        kind, node_count = _kind(code)
        rows = stream.take("int" if version == 4.0 else "size", count * (1 + node_count))
        nodes = rows.reshape(count, 1 + node_count)[:, 1:]
        blocks.append(ElementBlock(kind, nodes, entity, physicals.get((dim, entity), [])))
    if sum(len(block.nodes) for block in blocks) != total:
        raise damaged(f"$Elements does not hold the {total} elements that it announces")
    return blocks


def elements_2(stream: Stream, binary: bool) -> list[ElementBlock]:
    """Read the elements of MSH 2. Each element carries tags, and is listed once for each of its groups."""
    left = stream.count_line()
    runs: dict[str, list[Array]] = {}
    while left > 0:
        kind, rows = _next_run(stream, binary)
        runs.setdefault(kind, []).append(rows)
        left -= len(rows)
    if left:
        raise damaged("$Elements holds more than it announces")
    return [block for kind, rows in runs.items() for block in _split_by_tags(kind, np.vstack(rows))]


def _kind(code: int) -> tuple[str, int]:
    """Return the name and the node count of an element type."""
    kind = GMSH_KINDS.get(code) or _FOREIGN_KINDS.get(code)
    if kind is None:
        raise InputError(
            f"the mesh has cells of an unsupported type: gmsh's {code}. Mesh it at order 1 or 2."
        )
    return kind, 1 if kind == "vertex" else int(re.sub(r"\D", "", kind))


def _next_run(stream: Stream, binary: bool) -> tuple[str, Array]:
    """Read the next run of elements. Return their kind, and rows of physical group, entity and nodes.

    In text, each element is: number, type, tag count, tags, nodes. In binary, a heading gives the type, the
    element count and the tag count. Each element is then: number, tags, nodes. gmsh writes a heading before
    every element.
    """
    ahead = stream.peek("int")
    if len(ahead) <= _HEADING:
        raise damaged("$Elements holds less than it announces")
    if binary:
        code, count, tag_count = ahead[:_HEADING].tolist()
    else:
        _, code, tag_count = ahead[:_HEADING].tolist()
        count = 1
    kind, node_count = _kind(code)
    if count < 1 or not 0 <= tag_count < len(ahead):
        raise damaged("an element has an impossible count")
    if count > 1:
        stream.take("int", _HEADING)
        length = 1 + tag_count + node_count
    elif binary:
        length = _HEADING + 1 + tag_count + node_count
        count = _run_length(ahead, length, slice(0, _HEADING))
    else:
        length = _HEADING + tag_count + node_count
        count = _run_length(ahead, length, slice(1, _HEADING))
    rows = stream.take("int", count * length).reshape(count, length)
    tags, nodes = rows[:, -node_count - tag_count : -node_count], rows[:, -node_count:]
    group_and_entity = np.pad(tags, ((0, 0), (0, 2)))[:, :2]  # zero where the file gives none
    return kind, np.hstack([group_and_entity, nodes])


def _run_length(values: Array, length: int, heading: slice) -> int:
    """Return how many elements at the start of `values` are alike, and at least 1.

    Each element has `length` numbers. Elements are alike if their numbers in the slice `heading` are equal.
    """
    whole_rows, window = len(values) // length, _FIRST_WINDOW
    while True:
        rows = values[: min(window, whole_rows) * length].reshape(-1, length)
        different = np.flatnonzero((rows[:, heading] != values[heading]).any(axis=1))
        if len(different):
            return int(different[0])
        if window >= whole_rows:
            return max(whole_rows, 1)
        window *= _WINDOW_GROWTH


def _split_by_tags(kind: str, rows: Array) -> list[ElementBlock]:
    """Split rows of physical group, entity and nodes into one block for each pair of group and entity."""
    rows = rows[np.lexsort((rows[:, 1], rows[:, 0]))]
    changes = 1 + np.flatnonzero(np.diff(rows[:, :2], axis=0).any(axis=1))
    blocks = []
    for part in np.split(rows, changes):
        physical, entity = part[0, :2].tolist()
        blocks.append(ElementBlock(kind, part[:, 2:], entity, [abs(physical)] if physical else []))
    return blocks
