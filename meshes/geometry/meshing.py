"""A geometry file, which is meshed afresh in curved quadratic cells at any refinement."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from analytic.common.errors import InputError
from meshes.arguments import checked_arguments
from meshes.formats.read import with_notes
from meshes.geometry.detail import Detail
from meshes.geometry.faults import SEARCHING, why_gmsh_stopped
from meshes.geometry.files import READING, Model
from meshes.geometry.generation import UNTANGLING, MeshingFailedError, ShapeLostError, quadratic_mesh
from meshes.geometry.size_field import SizeField
from meshes.geometry.sizes import sets_cell_sizes
from meshes.geometry.tasks import run_on_geometry
from meshes.geometry.unknowns import WITHOUT_BENDS, trial_unknowns, unknowns_above_limit
from meshes.gmsh_tasks.running import GmshStoppedError
from meshes.mesh import Mesh
from meshes.orientation import TangledMeshError
from meshes.progress import PROGRESS
from meshes.text.names import naming

_CLOSEST = 4  # after each failure, `Detail.closeness` goes from 0 to 2, and then to this value
# With more unknowns at refinement 1, the levels of a study exceed the budget of standard fidelity.
_LARGE_MESH = 60_000
_LEAST_SAVING = 10  # bends are left coarse only if the mesh then has this many times fewer unknowns
_MOST_REPAIRS = 4  # the most attempts that give smaller cells to lost faces or curves


@dataclass(frozen=True)
class Outline:
    """What is known about a geometry before it is meshed.

    Attributes:
        dim: 2 or 3.
        counts: The numbers of cells along its transfinite curves and in its extruded layers.
        words: The keywords and names that its script uses.
        can_refine_locally: Whether a size field can refine the mesh locally. That is not possible if the mesh
            is structured, or if the script sets a background mesh that our size field cannot be combined
            with.
    """

    dim: int
    counts: frozenset[int]
    words: frozenset[str]
    can_refine_locally: bool = False


@checked_arguments()
@dataclass(frozen=True)
class Geometry:
    """A geometry file, which gmsh meshes afresh at any refinement.

    Attributes:
        path: A .geo, STEP, IGES or BREP file, as a `Path` or a string.
        size: The largest cell size at refinement 1, in mm. Smaller sizes and structured cell counts that the
            file sets are kept. By default the file's sizes are used, or else about the wall's thickness.
        scale: The length of the file's unit in mm.
        parameters: Variables for a .geo script. They replace the script's default values.
        keep_overlaps: If bodies of a CAD file overlap, do not bond the bodies. A contact between overlapping
            bodies needs this.
    """

    path: Path
    size: float | None = None
    scale: float = 1.0
    parameters: Mapping[str, float] = field(default_factory=dict)
    keep_overlaps: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "path", Path(self.path))

    def outline(self) -> Outline:
        """Read the file without meshing it, and return its dimension and its structured cell counts."""
        with naming(self.path):
            return run_on_geometry(_outline, self, 1.0)

    def mesh(self, refinement: float = 1.0) -> Mesh:
        """Mesh the geometry.

        Args:
            refinement: Every cell size is divided by this factor, and every structured cell count is
                multiplied by it.

        Returns:
            Curved quadratic cells in mm. The groups are the file's physical groups. A file without physical
            groups gets one group for each point, curve, surface and volume.

        Raises:
            InputError: If gmsh cannot read or mesh the file.
        """
        return mesh_geometry(self, refinement)[0]

    def excess(self, refinement: float, limit: float) -> float | None:
        """Estimate whether a mesh would be too large, without making the mesh.

        Args:
            refinement: As for `mesh`.
            limit: The largest allowed number of unknowns.

        Returns:
            The estimated number of unknowns if it is above the limit, and otherwise None.
        """
        with naming(self.path):
            return unknowns_above_limit(self, refinement, limit)


def mesh_geometry(
    geometry: Geometry,
    refinement: float,
    size_field: SizeField | None = None,
    detail: Detail | None = None,
    seconds: float = math.inf,
) -> tuple[Mesh, Detail]:
    """Mesh a geometry, and check that the mesh has the geometry's shape.

    If small holes or fillets take most of a large mesh, they get only the cells that keep their shape.
    Local refinement later gives small cells to those at which a quantity needs them.

    Args:
        geometry: The file and its settings.
        refinement: As for `Geometry.mesh`.
        size_field: Where the cells must be smaller than the geometry's usual size.
        detail: What an earlier mesh of this geometry needed, if there is one.
        seconds: The processor time that each step of gmsh may take. After one failure a step gets a quarter
            of that time, and after two failures a ninth.

    Returns:
        The mesh, and the detail that gave the mesh.
    """
    mesh, used = _mesh_by_attempts(geometry, refinement, size_field, detail or Detail(), seconds)
    if detail or mesh.points.size < _LARGE_MESH * refinement**2:
        return mesh, used
    with suppress(InputError):  # some parts can be meshed only by following their bends
        if run_on_geometry(_can_leave_bends_coarse, geometry, 1.0):
            estimate = run_on_geometry(trial_unknowns, geometry, refinement, size_field, WITHOUT_BENDS)
            if 0 < _LEAST_SAVING * estimate < mesh.points.size:
                coarse = _mesh_by_attempts(geometry, refinement, size_field, WITHOUT_BENDS, seconds)
                return min(coarse, (mesh, used), key=lambda result: result[0].points.size)
    return mesh, used


def _mesh_by_attempts(
    geometry: Geometry, refinement: float, size_field: SizeField | None, detail: Detail, seconds: float
) -> tuple[Mesh, Detail]:
    """Mesh a geometry. If that fails, try again with smaller cells on the curved boundaries.

    Smaller cells fold less when they are curved, and the cells on the two sides of a thin wall no longer cut
    through each other. If the mesh loses a face or a curve, only that face or curve gets smaller cells.
    """
    failures: list[InputError] = []
    repairs = 0
    with naming(geometry.path):
        while detail.closeness <= _CLOSEST:
            where = " with local refinement" if size_field else ""
            PROGRESS.info(f"meshing {geometry.path.name}{where}, refinement {refinement:.3g}")
            sizing = (refinement, size_field, detail)
            allowed = seconds / (len(failures) + 1) ** 2
            try:
                mesh, notes = run_on_geometry(
                    quadratic_mesh, geometry, *sizing, seconds=allowed, small_sides=set(detail.small_sides)
                )
            except ShapeLostError as error:
                if repairs == _MOST_REPAIRS:
                    raise
                repairs += 1
                detail = detail.keeping(error.sides)
                continue
            except (TangledMeshError, MeshingFailedError) as error:
                failures.append(error)
            except GmshStoppedError as error:
                if error.step == UNTANGLING:
                    failures.append(TangledMeshError(str(error)))
                elif failures:
                    break
                elif error.step == READING:
                    raise
                else:
                    raise InputError(f"{error} {_place_of_stop(geometry, *sizing)}") from None
            else:
                return with_notes(replace(mesh, is_refined_locally=bool(size_field)), notes), detail
            detail = replace(detail, closeness=max(2, 2 * detail.closeness))
        raise failures[0]


def _place_of_stop(
    geometry: Geometry, refinement: float, size_field: SizeField | None, detail: Detail
) -> str:
    """Return a sentence that names the face or the bodies on which gmsh crashes or hangs."""
    if detail.small_sides:
        return f"Very small cells are needed to keep the shape of {detail.small_side_names}."
    try:
        return run_on_geometry(why_gmsh_stopped, geometry, refinement, size_field, detail)
    except GmshStoppedError as error:
        if not error.step.startswith(SEARCHING):
            return "The place where it stopped could not be found."
        return f"It stopped at {error.step.removeprefix(SEARCHING)}."


def _outline(gmsh: Any, model: Model) -> Outline:
    is_structured = bool(model.counts) or "Transfinite" in model.words
    has_unknown_sizes = "Background" in model.words and not model.background
    can_refine_locally = not is_structured and not has_unknown_sizes
    return Outline(
        gmsh.model.getDimension(), frozenset(model.counts), frozenset(model.words), can_refine_locally
    )


def _can_leave_bends_coarse(gmsh: Any, model: Model) -> bool:
    """Return whether we chose small cells at some bends, and local refinement could restore them."""
    is_free = _outline(gmsh, model).can_refine_locally and not sets_cell_sizes(gmsh, model)
    return is_free and len(gmsh.model.mesh.field.list()) > 0
