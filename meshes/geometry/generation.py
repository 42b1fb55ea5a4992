"""Fill gmsh's current model with cells, curve the cells, and untangle them. This runs in gmsh's process."""

import math
from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from analytic.common.errors import InputError
from meshes.geometry.detail import SmallSide
from meshes.geometry.faults import described, failed_entities, thin_overlap
from meshes.geometry.files import Model
from meshes.geometry.likeness import differences
from meshes.geometry.reporting import reporting
from meshes.geometry.turns import sides_cut_across, size_that_keeps
from meshes.gmsh_tasks.child import step
from meshes.gmsh_tasks.conversion import from_gmsh
from meshes.mesh import Mesh
from meshes.orientation import TangledMeshError
from meshes.progress import PROGRESS

# The names of the steps. In messages they follow "gmsh cannot" or "when asked to".
MESHING, CURVING, UNTANGLING = "mesh the geometry", "curve the cells", "untangle the cells"
# A cell is untangled if its smallest Jacobian is below this fraction of the straight-sided cell's Jacobian.
_UNTANGLE_BELOW = 0.02
# Untangling may move the nodes in this many layers of cells around a folded cell. Many layers take seconds.
_FEW_LAYERS, _MANY_LAYERS = 2, 6


class MeshingFailedError(InputError):
    """gmsh could not mesh the geometry with these cell sizes, but may succeed with other sizes."""


class ShapeLostError(InputError):
    """The cells are too large for some faces of a solid, or for some curves of a plane model.

    Attributes:
        sides: These faces or curves by their tags, each with the cell size to try next.
    """

    sides: dict[int, SmallSide]


def quadratic_mesh(
    gmsh: Any, model: Model, seconds: float, small_sides: Collection[int] = ()
) -> tuple[Mesh, list[str]]:
    """Return the curved mesh in mm, and the warnings from reading the file.

    Args:
        gmsh: The `gmsh` module.
        model: The loaded geometry, with its cell sizes set.
        seconds: The processor time that each step may take.
        small_sides: The tags of the sides that already have small cells of their own.

    Raises:
        ShapeLostError, MeshingFailedError, TangledMeshError: If other cell sizes may succeed.
    """
    try:
        generate_linear_cells(gmsh, seconds)
    except InputError as error:
        with step(MESHING, seconds):
            if overlap := thin_overlap(gmsh, model.scale):
                raise InputError(overlap) from None
            _check_turns(gmsh, model, small_sides)
            raise MeshingFailedError(f"{error} It failed at {failed_entities(gmsh, model.scale)}.") from None
    _check_turns(gmsh, model, small_sides)
    with step(CURVING, seconds), reporting(gmsh, CURVING):
        gmsh.model.mesh.setOrder(2)
        if model.merges_nodes:
            gmsh.model.mesh.removeDuplicateNodes()
    try:
        _untangle(gmsh, _FEW_LAYERS, seconds)
        mesh = from_gmsh(gmsh)
    except TangledMeshError:
        _untangle(gmsh, _MANY_LAYERS, seconds)
        mesh = from_gmsh(gmsh)
    if found := differences(gmsh, model, mesh):
        reason = found[min(found)]  # a side comes before a body
        if sizes := {tag: size_that_keeps(gmsh, tag) for dim, tag in found if dim < mesh.dim}:
            raise _shape_lost(gmsh, model, sizes, reason)
        raise MeshingFailedError(_unlike_the_geometry(reason))
    # The notes on unused nodes and clockwise cells are dropped, since the user did not cause these.
    return replace(mesh, points=model.scale * mesh.points, notes=(), has_true_shape=True), model.notes


def _check_turns(gmsh: Any, model: Model, small_sides: Collection[int]) -> None:
    """Ask for small cells on each side that cells cut across.

    This is asked once for each side, because the cells at the tip of a cone span a wide arc at every size.
    """
    if sizes := {side: size for side, size in sides_cut_across(gmsh).items() if side not in small_sides}:
        name = described(gmsh, gmsh.model.getDimension() - 1, min(sizes), model.scale)
        raise _shape_lost(gmsh, model, sizes, f"cells cut across {name}")


def _shape_lost(gmsh: Any, model: Model, sizes: dict[int, float], reason: str) -> ShapeLostError:
    dim = gmsh.model.getDimension() - 1
    error = ShapeLostError(_unlike_the_geometry(reason))
    error.sides = {side: SmallSide(sizes[side], described(gmsh, dim, side, model.scale)) for side in sizes}
    return error


def _unlike_the_geometry(reason: str) -> str:
    return (
        f"the mesh does not have the shape of the geometry: {reason}. Give a smaller 'size', or more cells "
        "if the script sets their number there. If the feature does not matter, remove it from the geometry."
    )


def generate_linear_cells(gmsh: Any, seconds: float = math.inf) -> None:
    """Fill every body with linear cells, within `seconds` of processor time."""
    dim = gmsh.model.getDimension()
    with step(MESHING, seconds), reporting(gmsh, MESHING):
        gmsh.model.mesh.generate(dim)
    for _, body in gmsh.model.getEntities(dim):
        if not len(gmsh.model.mesh.getElementTypes(dim, body)):
            raise InputError(f"gmsh made no cells in body {body}. Check that the body's boundary is closed.")


def _untangle(gmsh: Any, layers: int, seconds: float) -> None:
    """Let gmsh move the nodes around each cell that was folded, or nearly folded, when it was curved."""
    with step(UNTANGLING, seconds):
        _, cells_by_code, _ = gmsh.model.mesh.getElements(gmsh.model.getDimension())
        scaled_jacobians = gmsh.model.mesh.getElementQualities(np.concatenate(cells_by_code), "minSJ")
        if folded := np.count_nonzero(scaled_jacobians < _UNTANGLE_BELOW):
            PROGRESS.info(f"untangling {folded} curved cell(s)")
            gmsh.option.setNumber(
                "Mesh.HighOrderThresholdMin", _UNTANGLE_BELOW
            )  # better cells are left alone
            gmsh.option.setNumber("Mesh.HighOrderNumLayers", layers)
            # gmsh reports an error if it misses that threshold. `from_gmsh` checks that the cells are valid.
            with suppress(InputError), reporting(gmsh, UNTANGLING):
                gmsh.model.mesh.optimize("HighOrder")
