"""Read a mesh file of any supported format as a `Mesh` with all its groups."""

import importlib
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from analytic.common.errors import InputError
from meshes.build import build_mesh
from meshes.defects import notes_on_unjoined_cells
from meshes.formats.left_over import refuse_attached_cells
from meshes.formats.listing import Listing
from meshes.formats.node_order import unfolded
from meshes.formats.units import agreed_scale, length_of_unit
from meshes.mesh import Cells, Group, Mesh
from meshes.precision import written_precision
from meshes.text.names import naming

# The module that reads each suffix. It is imported on demand, since meshio and h5py are slow to load.
_READERS = {
    ".msh": "msh", ".inp": "inp", ".med": "med", ".unv": "unv", ".bdf": "nastran", ".nas": "nastran",
    ".vtu": "vtu", ".vtk": "vtk", ".xdmf": "xdmf",
}  # fmt: skip
_SYNONYMS = {".msh2": ".msh", ".msh4": ".msh", ".xmf": ".xdmf", ".rmed": ".med", ".mmed": ".med"}
_READERS_OF_SEVERAL = ("inp", "med", "xdmf")  # these formats may hold several meshes, chosen by name

MESH_SUFFIXES = tuple(_READERS)
GEOMETRY_SUFFIXES = (".geo", ".step", ".stp", ".iges", ".igs", ".brep")


def read_mesh(path: str | Path, scale: float | None = None, name: str | None = None) -> Mesh:
    """Read a mesh file with all its groups.

    Args:
        path: A .msh, .inp, .med, .unv, .bdf, .nas, .vtu, .vtk or .xdmf file.
        scale: The length of the file's unit in mm: 1000 for a mesh in metres. By default, the unit is the
            one that the file states, or else mm.
        name: The name of the mesh to read, if the file holds several meshes.

    Returns:
        The mesh in mm. Linear cells are made quadratic. The mesh's `notes` say what was corrected or left
        out, and where neighbouring cells are not joined.

    Raises:
        InputError: If the file is missing or damaged, if its cells cannot be solved or do not join, or if
            the file states another unit than `scale`.
    """
    with naming(path):
        listing = _listing(Path(path), name)
        if len(listing.names) > 1 and name is None:
            raise InputError(
                f"the file holds {len(listing.names)} meshes: {', '.join(listing.names)}. Choose one, as "
                f'with name = "{listing.names[0]}" in [mesh].'
            )
        return _mesh_of(listing, agreed_scale(listing.unit, scale, listing.points))


def read_first_mesh(path: Path) -> tuple[Mesh, tuple[str, ...]]:
    """Return a file's first mesh, and the names of all its meshes if there are several.

    The mesh is converted to mm if the file states its unit. Otherwise its coordinates are as in the file.
    """
    with naming(path):
        listing = _listing(path, None)
        mesh = _mesh_of(listing, length_of_unit(listing.unit))
        return mesh, listing.names if len(listing.names) > 1 else ()


def with_notes(mesh: Mesh, notes: Sequence[str]) -> Mesh:
    """Return the mesh with `notes` added, and with notes on unjoined cells and on groups outside the body."""
    off_the_body = []
    for group in mesh.groups.values():
        is_construction_point = group.name == f"point {group.number}"  # such as the centre of an arc
        if group.detached and not is_construction_point:
            off_the_body.append(f"{group.detached} cell(s) of group '{group.name}' are no part of the body")
    return replace(mesh, notes=(*notes, *mesh.notes, *off_the_body, *notes_on_unjoined_cells(mesh)))


def _listing(path: Path, name: str | None) -> Listing:
    suffix = _SYNONYMS.get(path.suffix.lower(), path.suffix.lower())
    if suffix not in _READERS:
        raise InputError(
            f"'{path.suffix}' is no mesh format that can be read. Use {', '.join(MESH_SUFFIXES)} for a mesh, "
            f"or {', '.join(GEOMETRY_SUFFIXES)} for a geometry."
        )
    if not path.is_file():
        raise InputError("the file does not exist. Check its name and folder.")
    read = importlib.import_module(f"meshes.formats.{_READERS[suffix]}").read
    with np.errstate(all="ignore"):  # numbers that overflow are refused where they are used
        if _READERS[suffix] in _READERS_OF_SEVERAL:
            return read(path, name)
        if name is not None:
            raise InputError(
                f"a {suffix} file holds only one mesh, so none is called '{name}'. Leave 'name' out."
            )
        return read(path)


def _mesh_of(listing: Listing, scale: float) -> Mesh:
    with np.errstate(all="ignore"):
        points = np.asarray(listing.points, float)
        in_mm, repairs = unfolded(scale * points, listing.cells)
        mesh = build_mesh(in_mm, listing.cells, _without_redundant_node_sets(listing.groups), rounded=True)
    refuse_attached_cells(mesh, points, listing.cells, lowest_dim=1 if listing.lines_may_be_struts else 2)
    precision = written_precision(points) if listing.precision is None else listing.precision
    mesh = replace(
        mesh,
        precision=scale * precision,
        model_kinds=listing.model_kinds,
        has_stated_unit=listing.unit is not None and not listing.unit.is_boilerplate,
        unread=listing.unread,
    )
    notes = [*listing.notes, *repairs]
    was_linear = any(block.type.dim == mesh.dim and not block.type.middles for block in listing.cells)
    node_sets = []
    if listing.has_node_sets:
        node_sets = [group for group in mesh.groups.values() if group.dim == 0 and len(group)]
    completed = []
    for group in node_sets:
        if group.detached:
            notes.append(
                f"set '{group.name}' lists {group.detached} node(s) that no cell has, which were left out"
            )
            group = replace(group, detached=0)
        completed.append(_with_nodes_between(mesh, group) if was_linear else group)
    return with_notes(mesh.with_groups(*completed), notes)


def _with_nodes_between(mesh: Mesh, group: Group) -> Group:
    """Extend a node set of a linear mesh by the new quadratic nodes that lie between the set's nodes."""
    inside = np.zeros(len(mesh.points), bool)
    inside[group.nodes] = True
    for block in mesh.blocks:
        touching = block.nodes[inside[block.corners].any(axis=1)]
        for column, parents in enumerate(block.type.middles, start=len(block.type.corners)):
            has_all_parents = inside[touching[:, parents]].all(axis=1)
            inside[touching[has_all_parents, column]] = True
    return replace(group, blocks=(Cells("vertex", np.flatnonzero(inside)[:, None]),))


def _without_redundant_node_sets(groups: Sequence[Group]) -> list[Group]:
    """Drop each node set that only repeats the nodes of a group of cells with the same name."""
    of_cells = {group.name: group for group in groups if group.dim > 0}

    def is_redundant(group: Group) -> bool:
        if group.dim > 0 or group.name not in of_cells:
            return False
        return np.array_equal(group.nodes, of_cells[group.name].nodes)

    return [group for group in groups if not is_redundant(group)]
