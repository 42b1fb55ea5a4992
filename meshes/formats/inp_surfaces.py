"""The sides of cells that a line of an input deck's *SURFACE names."""

import re
from collections.abc import Iterator

import numpy as np

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from meshes.formats.inp_part import Part
from meshes.mesh import Cells, merge_blocks
from meshes.rows import find_rows, label_rows, occurs_once

# The corners of the sides S1, S2, ..., by a cell's shape.
_SIDES = {
    "tri": ((0, 1), (1, 2), (2, 0)),
    "quad": ((0, 1), (1, 2), (2, 3), (3, 0)),
    "tet": ((0, 1, 2), (0, 3, 1), (1, 3, 2), (2, 3, 0)),
    "hex": ((0, 1, 2, 3), (4, 7, 6, 5), (0, 4, 5, 1), (1, 5, 6, 2), (2, 6, 7, 3), (3, 7, 4, 0)),
    "prism": ((0, 1, 2), (3, 5, 4), (0, 3, 4, 1), (1, 4, 5, 2), (2, 5, 3, 0)),
    "pyramid": ((0, 1, 2, 3), (0, 4, 1), (1, 4, 2), (2, 4, 3), (3, 4, 0)),
}
_OUTLINES = {2: "line2", 3: "tri3", 4: "quad4"}  # the kind of a side, by its number of corners
_FLAT_SIDES = ("SPOS", "SNEG", "SP", "SN")  # the labels of the two flat sides of a shell or a plane cell
_SHELL_SIDES = 2  # CalculiX calls a shell's flat sides S1 and S2, and its edges S3 to S6


def sides(part: Part, numbers: Array, label: str, user: str) -> Iterator[Cells]:
    """Yield the side `label`, such as "S2", of each of these elements. An empty label means all free sides.

    `user` names the surface in error messages.
    """
    if not label:
        yield from _free_sides(part, list(part.cells_numbered(numbers, user)))
        return
    is_shell = part.are_shells(numbers, user)
    for cells in part.cells_numbered(numbers[~is_shell], user):
        yield _labelled(cells, label, user, skipped=0)
    for cells in part.cells_numbered(numbers[is_shell], user):
        yield _labelled(cells, label, user, skipped=_SHELL_SIDES if label.startswith("S") else 0)


def _labelled(cells: Cells, label: str, user: str, skipped: int) -> Cells:
    """Return the side `label` of the cells. The first `skipped` labels mean the whole cell, as for shells."""
    outlines = _SIDES.get(cells.type.shape, ())
    number = int(label[1]) if re.fullmatch(r"[SE][1-9]", label) else 0
    if label in _FLAT_SIDES or 1 <= number <= skipped:
        return cells
    if not 1 <= number - skipped <= len(outlines):
        last = skipped + len(outlines)
        raise InputError(f"{user} names side '{label}' of {cells.kind} cells. Use S1 to S{last}.")
    return _side(cells, outlines[number - skipped - 1])


def _side(cells: Cells, outline: tuple[int, ...]) -> Cells:
    return Cells(_OUTLINES[len(outline)], cells.nodes[:, outline])


def _all_sides(blocks: list[Cells]) -> tuple[Cells, ...]:
    return merge_blocks(
        _side(cells, outline) for cells in blocks for outline in _SIDES.get(cells.type.shape, ())
    )


def _free_sides(part: Part, blocks: list[Cells]) -> Iterator[Cells]:
    """Yield the cells' sides on the part's boundary. A cell of a lower dimension is yielded whole."""
    dim = max((cells.type.dim for cells in part.cells if len(cells)), default=0)
    yield from (cells for cells in blocks if cells.type.dim < dim)
    wanted = _all_sides([cells for cells in blocks if cells.type.dim == dim])
    of_body = _all_sides([cells for cells in part.cells if cells.type.dim == dim]) if wanted else ()
    corners = {every.kind: every.sorted_corners for every in of_body}
    for own in wanted:
        free = corners[own.kind][occurs_once(label_rows(corners[own.kind]))]
        yield own.subset(np.flatnonzero(find_rows(free, own.sorted_corners) >= 0))
