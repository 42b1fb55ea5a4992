"""Read XDMF. meshio reads only files with one grid, so it is asked for the arrays of each grid in turn.

FEniCS writes a mesh's tags as further grids on the same points. These grids become groups of the mesh.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import meshio
import numpy as np
from meshio._common import cell_data_from_raw
from meshio.xdmf.main import XdmfReader

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from meshes.formats.listing import Listing, chosen_name, damaged
from meshes.formats.meshio_grid import listing_of, meshio_reading
from meshes.formats.xdmf_topology import cell_blocks, topology_kind
from meshes.named_files import named_file
from meshes.text.files import read_bytes

_GRID_IN_POINTER = re.compile(r"Grid\[@Name=['\"]([^'\"]*)")


def read(path: Path, name: str | None) -> Listing:
    """Read the mesh with this `name`, or the first mesh if `name` is None."""
    meshes = _meshes(_parsed(path))
    if not meshes:
        raise InputError("the file holds no grid with points and cells. Export the mesh again.")
    main, *tags = meshes[chosen_name(list(meshes), name)]
    listings = [_listing(path, main, grid) for grid in (main, *tags)]
    return replace(
        listings[0],
        cells=[block for listing in listings for block in listing.cells],
        groups=[group for listing in listings for group in listing.groups],
        names=tuple(meshes),
    )


def find_includes(path: Path, includes: list[Path]) -> None:
    """Append every HDF5 or binary file that holds numbers of the XDMF file to `includes`."""
    for item in _parsed(path).iter("DataItem"):
        with suppress(InputError):  # a missing file may belong to a grid that is not read
            if file := _data_file(path, item):
                includes.append(file.parent.resolve() / file.name)


def _parsed(path: Path) -> Element:
    try:
        return ElementTree.fromstring(read_bytes(path))
    except (ElementTree.ParseError, ValueError, LookupError) as error:
        raise damaged(f"it is not a complete XML file ({error})") from None


def _grids(root: Element) -> Iterator[Element]:
    """Yield the grids that have cells. Of a time series, only the first step is yielded."""
    later_steps = {
        step
        for series in root.iter("Grid")
        if series.get("CollectionType") == "Temporal"
        for step in series.findall("Grid")[1:]
    }
    for grid in root.iter("Grid"):
        if grid.find("Topology") is not None and grid not in later_steps:
            yield grid


def _meshes(root: Element) -> dict[str, list[Element]]:
    """Return the grids of each mesh by the mesh's name. They all use the points of the first grid."""
    meshes: dict[str, list[Element]] = {}
    by_points: dict[str, list[Element]] = {}
    for grid in _grids(root):
        points = grid.find("Geometry/DataItem")
        if points is None or "Reference" in points.attrib:
            pointers = " ".join(f"{part.get('xpointer')} {part.text}" for part in grid.iter())
            owners = [name for name in _GRID_IN_POINTER.findall(pointers) if name in meshes] or list(meshes)
            if owners:
                meshes[owners[0]].append(grid)
        elif points.text in by_points:
            by_points[points.text].append(grid)
        else:
            name = grid.get("Name") or "grid"
            if name in meshes:
                name = f"{name} {len(meshes) + 1}"
            meshes[name] = by_points[points.text or ""] = [grid]
    return meshes


def _listing(path: Path, main: Element, grid: Element) -> Listing:
    """Return the cells and groups of `grid`, with the points of the grid `main`."""
    arrays = [array for array in grid.findall("Attribute") if array.get("Center") in ("Node", "Cell")]
    topology, geometry = grid.findall("Topology")[0], main.findall("Geometry")[0]
    for item in (item for part in (topology, geometry, *arrays) for item in part.iter("DataItem")):
        if item.attrib.setdefault("Format", "XML") == "XML":
            item.set("Precision", "8")  # meshio would round the text's numbers to single precision
        file = _data_file(path, item)
        if file and item.get("Format") == "Binary":  # meshio would look for the file in the working folder
            item.text = str(file.resolve())
    kind = topology_kind(topology)
    with meshio_reading("an XDMF mesh"):
        numbers_of = XdmfReader(path)._read_data_item
        blocks = cell_blocks(kind, numbers_of(topology[0]), int(topology.get("BaseOffset", 0)))
        points = _points(geometry, [numbers_of(item) for item in geometry.findall("DataItem")])
        point_data, cell_data = (
            {array.get("Name"): numbers_of(array[0]) for array in arrays if array.get("Center") == centre}
            for centre in ("Node", "Cell")
        )
        mesh = meshio.Mesh(points, blocks, point_data, cell_data_from_raw(blocks, cell_data))
    return listing_of(mesh)


def _points(geometry: Element, items: list[Array]) -> Array:
    """Return the coordinates, (nodes, 2 or 3). The file has one array for all axes, or one for each axis."""
    if len(items) > 1:
        return np.column_stack([item.ravel() for item in items])
    axes = geometry.get("GeometryType") or geometry.get("Type") or "XYZ"
    return items[0].reshape(-1, len(axes)) if items[0].ndim == 1 else items[0]


def _data_file(path: Path, item: Element) -> Path | None:
    """Return the file that holds the numbers of a DataItem, or None if the numbers are in the XML text."""
    form, text = item.get("Format"), (item.text or "").strip()
    if form not in ("HDF", "Binary"):
        return None
    name = text.rpartition(":")[0] if form == "HDF" else text
    file = named_file(path, name)
    if file is None:
        raise InputError(
            f"the mesh's numbers are in '{name}', which does not exist. Put that file in the folder of the "
            "XDMF file."
        )
    return file
