"""Read VTK's legacy files, text or binary, through meshio."""

import re
import tempfile
from pathlib import Path

import meshio

from analytic.common.errors import InputError
from meshes.formats.listing import Listing, damaged
from meshes.formats.meshio_grid import MESHIO_KINDS, listing_of, meshio_reading
from meshes.text.files import read_bytes

_CELLS = re.compile(rb"^CELLS +\d+ +(\d{1,18})\s+(OFFSETS)?", re.M | re.I)
_POLYGONS = re.compile(rb"^DATASET +POLYDATA", re.M | re.I)


def read(path: Path) -> Listing:
    """Read an unstructured or a structured grid."""
    data = read_bytes(path)
    if _POLYGONS.search(data):
        raise InputError("the file holds POLYDATA, which is a surface. Export an unstructured grid.")
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder) / "mesh.vtk"
        copy.write_bytes(data + b"\n")  # meshio needs a line break after binary numbers, and gmsh writes none
        with meshio_reading("VTK grid"):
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
