"""Read XDMF through meshio. meshio reads only files with one grid, so it gets the grids one at a time.

FEniCS writes a mesh's tags as further grids on the same points. These grids become groups of the mesh.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from meshio.xdmf.main import XdmfReader

from analytic.common.errors import InputError
from meshes.formats.listing import Listing, chosen_name, damaged
from meshes.formats.meshio_grid import listing_of, meshio_reading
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
    root = Element("Xdmf")
    single = ElementTree.SubElement(ElementTree.SubElement(root, "Domain"), "Grid")
    single.extend([*main.findall("Geometry"), *grid.findall("Topology"), *arrays])
    for item in single.iter("DataItem"):
        item.attrib.setdefault("Format", "XML")
        file = _data_file(path, item)
        if file and item.get("Format") == "Binary":  # meshio would look for the file in the working folder
            item.text = str(file.resolve())
    with meshio_reading("XDMF mesh"):
        mesh = XdmfReader(path).read_xdmf3(root)
    return listing_of(mesh)


def _data_file(path: Path, item: Element) -> Path | None:
    """Return the file that holds the numbers of a DataItem, or None if the numbers are in the XML text."""
    form, text = item.get("Format"), (item.text or "").strip()
    if form not in ("HDF", "Binary"):
        return None
    name = text.rpartition(":")[0] if form == "HDF" else text
    file = named_file(path, name)
    if file is None:
        raise InputError(f"the mesh's numbers are in '{name}', which does not exist. Put both in one folder.")
    return file
