"""The elements of a universal file, which its data set 2412 lists."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from meshes.formats.listing import Numbering, damaged, parse_numbers
from meshes.gmsh_tasks.conversion import gmsh_cells
from meshes.mesh import Cells

LUMPED_MASS = 161

_HEADING = 6  # an element's number, its type, its physical property, two more numbers, and its count of nodes
_BEAMS, _BEAM_NUMBERS = (11, 21, 22, 23, 24, 31, 32), 3  # a beam has three more numbers before its nodes
_LINEAR_TRIANGLES, _QUADRATIC_TRIANGLES = (41, 51, 61, 74, 81, 91), (42, 52, 62, 72, 82, 92)
_LINEAR_QUADS, _QUADRATIC_QUADS = (44, 54, 64, 71, 84, 94), (45, 55, 65, 75, 85, 95)
# Our kind of cell, by the element's type and its count of nodes. gmsh writes cells with face nodes, which the
# format lacks, under the type of the linear cell.
_KINDS = {
    **{(code, count): f"line{count}" for code in _BEAMS for count in (2, 3)},
    **{(code, 3): "tri3" for code in _LINEAR_TRIANGLES},
    **{(code, 6): "tri6" for code in _QUADRATIC_TRIANGLES},
    **{(code, 4): "quad4" for code in _LINEAR_QUADS},
    **{(code, 8): "quad8" for code in _QUADRATIC_QUADS},
    (111, 4): "tet4", (118, 10): "tet10", (112, 6): "prism6", (113, 15): "prism15", (115, 8): "hex8",
    (116, 20): "hex20", (312, 5): "pyramid5", (94, 9): "quad9", (112, 18): "prism18", (115, 27): "hex27",
    (LUMPED_MASS, 1): "vertex",
}  # fmt: skip
# The format goes round the bottom face, corners and mid-edge nodes in turn, and then upwards layer by layer.
_TO_VTK_ORDER = {
    "line3": [0, 2, 1],
    "tri6": [0, 2, 4, 1, 3, 5],
    "quad8": [0, 2, 4, 6, 1, 3, 5, 7],
    "tet10": [0, 2, 4, 9, 1, 3, 5, 6, 7, 8],
    "prism15": [0, 2, 4, 9, 11, 13, 1, 3, 5, 10, 12, 14, 6, 7, 8],
    "hex20": [0, 2, 4, 6, 12, 14, 16, 18, 1, 3, 5, 7, 13, 15, 17, 19, 8, 9, 10, 11],
}


@dataclass(frozen=True)
class ElementBlock:
    """The elements that have one type, one count of nodes and one physical property.

    Attributes:
        code: The format's number for the type.
        physical_property: The number of the physical property.
        numbers: The elements' numbers.
        cells: The elements as cells.
    """

    code: int
    physical_property: int
    numbers: Array
    cells: Cells


def element_blocks(text: str, nodes: Numbering) -> list[ElementBlock]:
    """Return the elements in the text of data set 2412. Elements of an unsupported type are refused."""
    rows: dict[tuple[int, int, int], list[list[int]]] = {}
    for (number, code, physical_property, *_), own_nodes in _elements(text):
        rows.setdefault((physical_property, code, len(own_nodes)), []).append([number, *own_nodes])
    unsupported: Counter[int] = Counter()
    blocks = []
    for (physical_property, code, count), listed in sorted(rows.items()):
        kind = _KINDS.get((code, count))
        if kind is None:
            unsupported[code] += len(listed)
            continue
        table = np.array(listed)
        indices = nodes.indices(table[:, 1:])
        is_standard = kind in _TO_VTK_ORDER
        cells = Cells(kind, indices[:, _TO_VTK_ORDER[kind]]) if is_standard else gmsh_cells(kind, indices)
        blocks.append(ElementBlock(code, physical_property, table[:, 0], cells))
    if unsupported:
        counts = ", ".join(f"{count} of type {code}" for code, count in unsupported.items())
        raise InputError(f"the mesh has cells of an unsupported type: {counts}. Export it as MED or MSH.")
    return blocks


def _elements(text: str) -> Iterator[tuple[list[int], list[int]]]:
    """Yield the heading and the node numbers of each element."""
    parsed = parse_numbers(text, int)
    if parsed is None:
        raise damaged("its elements hold something that is not a whole number")
    numbers, at = parsed.tolist(), 0
    while at < len(numbers):
        heading = numbers[at : at + _HEADING]
        if len(heading) < _HEADING or heading[-1] < 1:
            raise damaged("an element does not start with its six numbers")
        start = at + _HEADING + (_BEAM_NUMBERS if heading[1] in _BEAMS else 0)
        at = start + heading[-1]
        if at > len(numbers):
            raise damaged(f"element {heading[0]} does not have its {heading[-1]} nodes")
        yield heading, numbers[start:at]
