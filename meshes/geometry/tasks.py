"""Run a function in gmsh's process, on a geometry that is loaded and has its cell sizes set."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any, Protocol, TypeVar

from meshes.geometry.cad import CadCopy
from meshes.geometry.detail import Detail
from meshes.geometry.files import Model, load, temporary_copy
from meshes.geometry.reporting import HOW_TO_MEND
from meshes.geometry.script import WorkingCopy
from meshes.geometry.size_field import SizeField
from meshes.geometry.sizes import set_sizes
from meshes.gmsh_tasks.running import GmshStoppedError, run_gmsh_task

_Result = TypeVar("_Result")


class GeometrySource(Protocol):
    """What a gmsh task needs to know of a `meshes.Geometry`, whose attributes these are."""

    @property
    def path(self) -> Path: ...
    @property
    def parameters(self) -> Mapping[str, Any]: ...
    @property
    def size(self) -> float | None: ...
    @property
    def scale(self) -> float: ...
    @property
    def keep_overlaps(self) -> bool: ...


def run_on_geometry(
    function: Callable[..., _Result],
    geometry: GeometrySource,
    refinement: float,
    size_field: SizeField | None = None,
    detail: Detail | None = None,
    **keywords: Any,
) -> _Result:
    """Load the geometry in a new gmsh task, and return `function(gmsh, model, **keywords)`.

    Args:
        function: A module-level function. `model` is the `Model` of the loaded geometry.
        geometry: The file and its settings.
        refinement, size_field, detail: The cell sizes, as for `set_sizes`.
        keywords: The further arguments of the function.

    Raises:
        GmshStoppedError: If gmsh crashes or exceeds a limit. The message names the step.
    """
    sizing = (geometry.size, refinement, size_field, detail or Detail())
    with temporary_copy(geometry.path, geometry.parameters, refinement, geometry.keep_overlaps) as copy:
        try:
            return run_gmsh_task(_load_and_call, copy, geometry.scale, sizing, partial(function, **keywords))
        except GmshStoppedError as error:
            when = f", when asked to {error.step}" if error.step else ""
            error.args = (f"{error}{when}. {HOW_TO_MEND}",)
            raise


def _load_and_call(
    gmsh: Any,
    copy: WorkingCopy | CadCopy,
    scale: float,
    sizing: tuple[float | None, float, SizeField | None, Detail],
    function: Callable[[Any, Model], _Result],
) -> _Result:
    model = load(gmsh, copy, scale)
    set_sizes(gmsh, model, *sizing)
    return function(gmsh, model)
