"""Read Salome's MED files, which are HDF5. A "family" is a set of cells that belong to the same groups.

The format's keys are French: ENS_MAA holds the meshes, NOE the nodes, MAI the cells and FAS the families.
"""

from dataclasses import replace
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from meshes.cells import CELL_TYPES, nearest_rows
from meshes.formats.listing import (
    Listing,
    cell_groups,
    chosen_name,
    counted_only,
    damaged,
    empty_group,
    node_set,
    require_nodes,
)
from meshes.formats.node_order import centres_by_position
from meshes.formats.units import StatedUnit, named_unit
from meshes.mesh import Cells, Group
from meshes.text.files import decode

_KINDS = {
    "PO1": "vertex", "SE2": "line2", "SE3": "line3", "TR3": "tri3", "TR6": "tri6", "QU4": "quad4",
    "QU8": "quad8", "QU9": "quad9", "TE4": "tet4", "T10": "tet10", "HE8": "hex8", "H20": "hex20",
    "H27": "hex27", "PY5": "pyramid5", "P13": "pyramid13", "PE6": "prism6", "P15": "prism15",
    "P18": "prism18", "TR7": "tri7", "SE4": "line4", "POG": "polygon", "POE": "polyhedron",
}  # fmt: skip
_NAME_LENGTH = 80  # bytes of each group's name
_UNIT_LENGTH = 16  # bytes of each axis's unit


def read(path: Path, name: str | None) -> Listing:
    """Read the mesh with this `name`, or the first mesh if `name` is None."""
    try:
        with h5py.File(path, "r") as file:
            names = list(file["ENS_MAA"])
            if not names:
                raise InputError("the file holds no mesh. Export it again.")
            name = chosen_name(names, name)
            listing = _listing(file["ENS_MAA"][name], file.get(f"FAS/{name}", {}))
            return replace(listing, names=tuple(names))
    except InputError:
        raise
    except (OSError, LookupError, ValueError, TypeError, AttributeError, RuntimeError, MemoryError) as error:
        raise damaged(f"it is not a complete MED mesh ({error})") from None


def _listing(mesh: Any, families: Any) -> Listing:
    step = mesh if "NOE" in mesh else mesh[min(mesh)]  # since MED 3, a mesh has time steps
    points = step["NOE/COO"][()].reshape(int(mesh.attrs["ESP"]), -1).T
    cells, cell_families = [], []
    for code, stored in step["MAI"].items():
        nodes = _nodes(stored)
        require_nodes(nodes, len(points))
        kind = _KINDS.get(code, code)
        if kind in CELL_TYPES and nodes.shape[1] != len(CELL_TYPES[kind].nodes):
            raise damaged(f"a {kind} cell has {nodes.shape[1]} nodes")
        cells.append(centres_by_position(points, Cells(kind, nodes)))
        cell_families.append(_family_numbers(stored, len(nodes)))
    groups: list[Group] = []
    for name, numbers in _families_by_group(families.get("ELEME", {})).items():
        pairs = zip(cells, cell_families, strict=True)
        chosen = [block.subset(np.isin(own, numbers)) for block, own in pairs]
        groups += cell_groups(name, chosen) or [empty_group(name)]
    node_families = _family_numbers(step["NOE"], len(points))
    for name, numbers in _families_by_group(families.get("NOEUD", {})).items():
        groups.append(node_set(name, np.flatnonzero(np.isin(node_families, numbers))))
    cells = [_right_handed(points, block) for block in cells]
    return Listing(points, cells, groups, unit=_stated_unit(mesh), lines_may_be_struts=True)


def _stated_unit(mesh: Any) -> StatedUnit | None:
    """Return the unit of the first axis. Salome writes "m" there for every mesh."""
    units = mesh.attrs.get("UNI", b"")
    name = (units if isinstance(units, str) else decode(bytes(units)))[:_UNIT_LENGTH].strip(" \0")
    unit = named_unit(name)
    return unit and replace(unit, is_boilerplate=name == "m")


def _nodes(stored: Any) -> Array:
    """Return a block's node indices, (cells, nodes of a cell). MED counts from 1 and stores by columns."""
    polygon_starts = stored.get("IFN", stored.get("INN"))
    if polygon_starts is not None:
        return counted_only(len(polygon_starts) - 1)
    count = int(stored["NOD"].attrs["NBR"])
    return stored["NOD"][()].astype(np.int64).reshape(-1, count).T - 1


def _family_numbers(stored: Any, count: int) -> Array:
    """Return the family of each node or cell. Family 0 is in no group."""
    return stored["FAM"][()] if "FAM" in stored else np.zeros(count, int)


def _families_by_group(stored: Any) -> dict[str, list[int]]:
    """Return the numbers of each group's families, by the group's name."""
    found: dict[str, list[int]] = {}
    for family in stored.values():
        letters = family["GRO/NOM"][()].tobytes() if "GRO/NOM" in family else b""
        for start in range(0, len(letters), _NAME_LENGTH):
            name, _, _ = letters[start : start + _NAME_LENGTH].partition(b"\0")
            found.setdefault(decode(name).strip(), []).append(int(family.attrs["NUM"]))
    return found


def _right_handed(points: Array, cells: Cells) -> Cells:
    """Return volume cells in right-handed node order. Most, but not all, MED files mirror that order."""
    if cells.kind not in CELL_TYPES or cells.type.dim < 3 or points.shape[1] < 3:
        return cells
    first_cell = points[cells.nodes[0]]
    ends_of_axes = nearest_rows(cells.type.corners, np.eye(3))
    if np.linalg.det(first_cell[ends_of_axes] - first_cell[0]) > 0:
        return cells
    return Cells(cells.kind, cells.nodes[:, cells.type.mirror])
