"""The three sources of a study's meshes: a geometry, a function that builds meshes, or finished meshes."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from analytic.common.errors import InputError
from meshes.formats.read import GEOMETRY_SUFFIXES
from meshes.geometry.meshing import Geometry
from meshes.mesh import Mesh
from meshes.sequence.built import Builder, BuiltSequence
from meshes.sequence.files import MeshFile
from meshes.sequence.finished import finished_sequence
from meshes.sequence.geometry import GeometrySequence
from meshes.sequence.request import Request
from meshes.sequence.sequence import MeshSequence

Source = Geometry | Builder | tuple[Mesh | MeshFile, ...]
_Given = Mesh | MeshFile | str | os.PathLike[str]
SourceLike = Geometry | Builder | _Given | Sequence[_Given]


def as_source(given: SourceLike) -> Source:
    """Convert what the user gave to a `Source`. A path's suffix tells a geometry from a mesh file."""
    if isinstance(given, Geometry) or callable(given):
        return given
    items: Sequence[Any] = given if isinstance(given, list | tuple) else [given]
    if any(map(_is_geometry, items)):
        if len(items) > 1:
            raise InputError(
                "a geometry cannot be one of a list of meshes, because all meshes of the study are made from "
                "one geometry. Give the geometry alone."
            )
        return items[0] if isinstance(items[0], Geometry) else Geometry(Path(items[0]))
    if len(items) in (0, 2):
        raise InputError("a convergence study needs at least three meshes. Add one, or give a single mesh.")
    return tuple(map(_as_mesh, items))


def mesh_sequence(source: Source, request: Request) -> MeshSequence:
    """Return the sequence of meshes that a study takes from this source."""
    if isinstance(source, Geometry):
        return GeometrySequence(source, request)
    if isinstance(source, tuple):
        return finished_sequence(source, request)
    return BuiltSequence(source, request)


def paths_of(source: Source) -> list[Path]:
    """Return the paths of the geometry or mesh files that a source names."""
    items = source if isinstance(source, tuple) else [source]
    return [Path(item.path) for item in items if isinstance(item, Geometry | MeshFile)]


def counted_from(source: Source, folder: Path) -> Source:
    """Return the source with each relative path joined to `folder`, if the file exists in that folder."""

    def moved(item: Any) -> Any:
        if isinstance(item, Geometry | MeshFile) and (folder / item.path).is_file():
            return replace(item, path=folder / item.path)
        return item

    return tuple(map(moved, source)) if isinstance(source, tuple) else moved(source)


def _is_geometry(item: Any) -> bool:
    if isinstance(item, str | os.PathLike):
        return Path(item).suffix.lower() in GEOMETRY_SUFFIXES
    return isinstance(item, Geometry)


def _as_mesh(item: Any) -> Mesh | MeshFile:
    if isinstance(item, Mesh | MeshFile):
        return item
    if isinstance(item, str | os.PathLike):
        return MeshFile(item)
    raise InputError(
        f"a {type(item).__name__} is no mesh. Give a path, a meshes.Geometry, a meshes.Mesh, a list of "
        "meshes, or a function from a resolution to a meshes.Mesh."
    )
