"""Read VTK's legacy files, text or binary, through meshio."""

import re
import tempfile
from pathlib import Path
from typing import Any

import meshio
import numpy as np
from meshio._vtk_common import vtk_cells_from_data
from meshio.vtk import _vtk_42, _vtk_51

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from meshes.formats.listing import Listing, damaged
from meshes.formats.meshio_grid import MESHIO_KINDS, listing_of, meshio_reading
from meshes.text.files import read_bytes

_CELLS = re.compile(rb"^CELLS +\d+ +(\d{1,18})\s+(OFFSETS)?", re.M | re.I)
_POLYGONS = re.compile(rb"^DATASET +POLYDATA", re.M | re.I)
_VERSION = re.compile(rb"\A(# vtk DataFile Version)[^\n]*")
# Arrays that meshio does not know, although they are stored like vectors or scalars.
_NORMALS = re.compile(rb"^NORMALS(?= +\S+ +\w+\s*$)", re.M)
_IDENTIFIERS = re.compile(rb"^(?:GLOBAL|PEDIGREE)_IDS( +\S+ +\w+)", re.M)

# Each of meshio's two readers lacks the other's names of number types, and one takes "int" as 64 bits.
_NUMBER_TYPES = {
    **_vtk_51.vtk_to_numpy_dtype_name,
    **_vtk_42.vtk_to_numpy_dtype_name,
    "vtkidtype": "int32",
    "signed_char": "int8",
}
_vtk_42.vtk_to_numpy_dtype_name.update(_NUMBER_TYPES)
_vtk_51.vtk_to_numpy_dtype_name.update(_NUMBER_TYPES)


def _cells_of_version_4(numbers: Array, types: Array, cell_data: dict[str, Array]) -> Any:
    """Translate cells that each start with their count of nodes, in the way that meshio does for version 5.

    meshio's translation for version 4 knows no voxels or Lagrange cells, and drops the arrays of polygons.
    """
    listed, starts = numbers.tolist(), [0]
    for _ in types:
        starts.append(starts[-1] + 1 + listed[starts[-1]])
    ends = np.array(starts[1:]) - np.arange(1, len(starts))
    return vtk_cells_from_data(np.delete(numbers, starts[:-1]), ends, types, cell_data)


_vtk_42.translate_cells = _cells_of_version_4


def read(path: Path) -> Listing:
    """Read an unstructured or a structured grid."""
    data = read_bytes(path)
    if _POLYGONS.search(data):
        raise InputError("the file holds POLYDATA, which is a surface. Export an unstructured grid.")
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder) / "mesh.vtk"
        copy.write_bytes(_for_meshio(data))
        with meshio_reading("a VTK grid"):
            grid = meshio.vtk.read(str(copy))
    listing = listing_of(grid)
    announced = _CELLS.search(data)
    if announced and all(block.type in MESHIO_KINDS.values() for block in grid.cells):
        numbers = sum(block.nodes.size for block in listing.cells)
        if not announced[2]:  # before version 5, each cell starts with its count of nodes
            numbers += sum(map(len, listing.cells))
        if numbers != int(announced[1]):
            raise damaged("it does not hold the cells that it announces")
    return listing


def _for_meshio(data: bytes) -> bytes:
    """Return the file's content in the form that meshio can read."""
    # The two versions differ only in how they list cells. meshio reads structured grids only as version 4.2.
    cells = _CELLS.search(data)
    data = _VERSION.sub(rb"\1 5.1" if cells and cells[2] else rb"\1 4.2", data)
    data = _IDENTIFIERS.sub(rb"SCALARS\1\nLOOKUP_TABLE default", _NORMALS.sub(b"VECTORS", data))
    return data + b"\n"  # meshio needs a line break after binary numbers, and gmsh writes none
