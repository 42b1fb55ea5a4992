"""XDMF, through meshio, which reads only a file of one grid. So it is handed the grids one at a time.

FEniCS writes a mesh's tags as further grids on the same points. They become its groups.
"""

import re
from collections.abc import Iterator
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
    """The mesh of that name, or the first."""
    try:
        root = ElementTree.fromstring(read_bytes(path))
    except (ElementTree.ParseError, ValueError, LookupError) as error:
        raise damaged(f"it is no whole XML file ({error})") from None
    meshes = _meshes(root)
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


def _grids(root: Element) -> Iterator[Element]:
    """The grids that have cells. Of a series in time, only the first."""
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
    """By name, each grid that has points of its own, and after it those that use the same."""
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
    """One grid's cells and arrays, on the points of the `main` one."""
    arrays = [array for array in grid.findall("Attribute") if array.get("Center") in ("Node", "Cell")]
    root = Element("Xdmf")
    single = ElementTree.SubElement(ElementTree.SubElement(root, "Domain"), "Grid")
    single.extend([*main.findall("Geometry"), *grid.findall("Topology"), *arrays])
    for item in single.iter("DataItem"):
        _locate_data(path, item)
    with meshio_reading("XDMF mesh"):
        mesh = XdmfReader(path).read_xdmf3(root)
    return listing_of(mesh)


def _locate_data(path: Path, item: Element) -> None:
    """Check that the file which an item's numbers lie in exists, and point meshio to it."""
    form, text = item.attrib.setdefault("Format", "XML"), (item.text or "").strip()
    if form not in ("HDF", "Binary"):
        return
    name = text.rpartition(":")[0] if form == "HDF" else text
    file = named_file(path, name)
    if file is None:
        raise InputError(f"its numbers are in '{name}', which does not exist. Put that file beside it.")
    if form == "Binary":  # meshio would look for it in the working folder
        item.text = str(file.resolve())
