"""Everything that a study's meshes may come from."""

import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from analytic.common.errors import InputError
from meshes.formats.read import GEOMETRY_SUFFIXES
from meshes.geometry.meshing import Geometry
from meshes.mesh import Mesh
from meshes.sequence.files import MeshFile
from meshes.sequence.finished import finished_series
from meshes.sequence.geometry import geometry_series
from meshes.sequence.request import NoFinerMeshError, Request, Series, Stage

NO_FINER_RESOLUTION = "the case lists no finer resolution. Add one to the end of those of 'fine'."

Builder = Callable[[Any], Mesh]  # from a resolution to a mesh
Source = Geometry | Builder | tuple[Mesh | MeshFile, ...]
_Given = Mesh | MeshFile | str | os.PathLike[str]
SourceLike = Geometry | Builder | _Given | Sequence[_Given]


def as_source(given: SourceLike) -> Source:
    """A geometry, a builder or finished meshes. A path is a geometry or a mesh by its ending."""
    if isinstance(given, Geometry) or callable(given):
        return given
    items: Sequence[Any] = given if isinstance(given, list | tuple) else [given]
    if any(map(_is_geometry, items)):
        if len(items) > 1:
            raise InputError("a geometry is meshed at every level by itself. Give it alone.")
        return items[0] if isinstance(items[0], Geometry) else Geometry(Path(items[0]))
    if len(items) in (0, 2):
        raise InputError("a convergence study needs at least three meshes. Add one, or give a single mesh.")
    return tuple(map(_as_mesh, items))


def series(source: Source, request: Request) -> Series:
    """The meshes of a study."""
    if isinstance(source, Geometry):
        return geometry_series(source, request)
    if isinstance(source, tuple):
        return finished_series(source, request)
    return Series(_usual_built(source, request), _further_built(source, request))


def paths_of(source: Source) -> list[Path]:
    """The files that a source names."""
    items = source if isinstance(source, tuple) else [source]
    return [Path(item.path) for item in items if isinstance(item, Geometry | MeshFile)]


def counted_from(source: Source, folder: Path) -> Source:
    """The source with its relative paths counted from `folder`, where the files are there."""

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


def _usual_built(builder: Builder, request: Request) -> Iterator[Stage]:
    for resolution in request.resolutions:
        mesh = built_mesh(builder, resolution, request)
        request.check_unknowns(
            mesh.points.size, f"the mesh of resolution {resolution} has", "Use a coarser one"
        )
        yield Stage(mesh)


def _further_built(builder: Builder, request: Request) -> Iterator[Stage]:
    for resolution in request.further_resolutions:
        mesh = built_mesh(builder, resolution, request)
        request.check_budget(mesh.points.size)
        yield Stage(mesh)
    raise NoFinerMeshError(NO_FINER_RESOLUTION)


def built_mesh(builder: Builder, resolution: Any, request: Request) -> Mesh:
    mesh = builder(resolution)
    if not isinstance(mesh, Mesh):
        raise InputError(f"its function gave a {type(mesh).__name__}. Return a meshes.Mesh.")
    request.check_dimension(mesh.dim, "the mesh")
    return mesh
