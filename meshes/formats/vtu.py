"""Read VTK's unstructured grids in XML, through meshio."""

import re
from collections.abc import Sequence
from pathlib import Path

import meshio
import numpy as np

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from meshes.formats.listing import Listing, damaged
from meshes.formats.meshio_grid import MESHIO_KINDS, listing_of, meshio_reading
from meshes.mesh import Cells
from meshes.text.files import read_bytes

_PIECE = re.compile(rb"<Piece\b[^>]*NumberOfCells\s*=\s*[\"']\s*(\d{1,18})")


def read(path: Path) -> Listing:
    """Read a file that holds a single piece."""
    cell_counts = [int(count) for count in _PIECE.findall(read_bytes(path))]
    if len(cell_counts) > 1:
        raise InputError(
            f"the file has {len(cell_counts)} pieces, which share no nodes. Merge them into one."
        )
    if cell_counts == [0]:
        raise InputError("the mesh is empty. Export it again.")
    with meshio_reading("an unstructured VTK grid"):
        grid = meshio.vtu.read(str(path))
    if cell_counts != [sum(map(len, grid.cells))]:
        raise damaged("it does not hold the cells that it announces")
    return listing_of(grid)


def vtk_blocks(blocks: Sequence[Cells]) -> list[tuple[str, Array]]:
    """Return the blocks as meshio needs them to write a VTK file: pairs of a cell type and node indices."""
    if any(
        block.kind == "pyramid14" for block in blocks
    ):  # VTK lacks this cell; its neighbours must match it
        blocks = [block.serendipity() for block in blocks]
    return [(MESHIO_KINDS[block.kind], block.nodes.astype(np.int32)) for block in blocks]
