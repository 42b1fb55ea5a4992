"""The one mesh reader: any supported file to a `Mesh` with all its groups."""

import importlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np

from analytic.errors import InputError
from meshes.build import build_mesh
from meshes.mesh import Group, Mesh

MESH_SUFFIXES = (".msh", ".inp", ".med", ".vtu")
GEOMETRY_SUFFIXES = (".geo", ".step", ".stp", ".brep")


def read_mesh(path: str | Path, scale: float = 1.0) -> Mesh:
    """The mesh of a .msh, .inp, .med or .vtu file. `scale` is the length of the file's unit in mm."""
    path = Path(path)
    with naming(path):
        suffix = path.suffix.lower().replace(".msh2", ".msh").replace(".msh4", ".msh")
        if suffix not in MESH_SUFFIXES:
            raise InputError(
                f"'{path.suffix}' is no mesh format that can be read. Use {', '.join(MESH_SUFFIXES)} for a "
                f"mesh, or {', '.join(GEOMETRY_SUFFIXES)} for a geometry."
            )
        if not path.is_file():
            raise InputError("the file does not exist. Check its name and folder.")
        listing = importlib.import_module(f"meshes.formats{suffix}").read(path)
        mesh = build_mesh(
            scale * np.asarray(listing.points, float), listing.cells, _without_twins(listing.groups)
        )
    return with_notes(mesh, listing.notes)


def with_notes(mesh: Mesh, notes: Sequence[str]) -> Mesh:
    """The mesh with more notes, and with one for each group that lists cells off the body."""
    # gmsh files list their construction points, such as the centres of arcs.
    apart = [g for g in mesh.groups.values() if g.detached and g.name != f"point {g.number}"]
    found = [f"{group.detached} cell(s) of group '{group.name}' are no part of the body" for group in apart]
    return replace(mesh, notes=(*notes, *mesh.notes, *found))


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Put the file's name before the message of any bad input."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{path}: {error}") from None


def _without_twins(groups: Sequence[Group]) -> list[Group]:
    """Exporters write a group again as the set of its nodes, which says nothing new."""
    cells = {group.name: group for group in groups if group.dim}
    return [
        g for g in groups if g.dim or g.name not in cells or not np.array_equal(g.nodes, cells[g.name].nodes)
    ]
