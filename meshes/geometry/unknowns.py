"""Estimate whether the mesh of a geometry would have too many unknowns, without making that mesh.

A uniform mesh is estimated from the volume. Any other mesh is extrapolated from coarser trial meshes. A
"doubling" is a doubling of the refinement, which halves every cell size.
"""

import math
from contextlib import suppress
from typing import Any, NamedTuple

from analytic.common.errors import InputError
from meshes.geometry.detail import Detail
from meshes.geometry.files import Model
from meshes.geometry.generation import MESHING, generate_linear_cells
from meshes.geometry.reporting import reporting
from meshes.geometry.sizes import box_sides, sets_cell_sizes
from meshes.geometry.tasks import GeometrySource, run_on_geometry
from meshes.gmsh_tasks.child import step
from meshes.gmsh_tasks.running import GmshStoppedError

# The number of quadratic nodes for each linear cell of a large mesh, by gmsh's element type.
_NODES_PER_CELL = {2: 2.0, 3: 4.0, 4: 1.4, 5: 8.0}
_NODES_PER_OTHER_CELL = 4.0
# By dimension: the unknowns of a uniform unstructured mesh in a square or cube whose side is the cell size.
_UNKNOWNS_PER_CUBE = {2: 8.0, 3: 18.0}
# By dimension: the fewest doublings from the first trial mesh to the real mesh. They give about 20,000 times
# as many cells.
_FEWEST_DOUBLINGS = {2: 7, 3: 5}
# Small meshes grow irregularly. So an estimate must exceed the limit by the wide margin if the trial mesh has
# less than the fraction _SMALL_TRIAL of the limit, and otherwise by the narrow margin.
_SMALL_TRIAL, _WIDE_MARGIN, _NARROW_MARGIN = 0.01, 30, 1.2
_PROBED_DOUBLINGS = range(24, 0, -3)  # enough for cell sizes down to a billionth of the body
_EXTRA_NODES = 30  # this many more nodes than the shape needs show that the file's cell sizes take effect
# Holes and fillets are left coarse if they make a mesh large, so the estimate does not count their cells.
WITHOUT_BENDS = Detail(follows_bends=False)


class _Measures(NamedTuple):
    """What the estimate needs to know about a geometry at refinement 1. Lengths are in gmsh's unit."""

    dim: int
    largest_size: float  # of a cell
    cells_along: float  # the largest number of cells along the body or along a structured curve
    sets_cell_sizes: bool
    uniform_volume: float | None  # the volume or area, if the mesh is uniform and gmsh can measure it


def unknowns_above_limit(geometry: GeometrySource, refinement: float, limit: float) -> float | None:
    """Return the estimated number of unknowns at this refinement if it is above `limit`, or else None."""
    measures = run_on_geometry(_measures, geometry, 1.0)
    dim = measures.dim
    if measures.uniform_volume is not None:
        cubes = measures.uniform_volume * (refinement / measures.largest_size) ** dim
        unknowns = _UNKNOWNS_PER_CUBE[dim] * cubes
        return unknowns if unknowns > limit else None
    doublings = max(_FEWEST_DOUBLINGS[dim], math.ceil(math.log2(measures.cells_along * refinement)))
    if measures.sets_cell_sizes:
        doublings += run_on_geometry(_further_doublings, geometry, refinement / 2**doublings)
    return _extrapolate(geometry, refinement, limit, dim, doublings)


def _measures(gmsh: Any, model: Model) -> _Measures:
    dim = gmsh.model.getDimension()
    largest_size = gmsh.option.getNumber("Mesh.MeshSizeMax")
    cells_along = max(box_sides(gmsh).max() / largest_size, *model.counts, 1)
    has_sizes, volume = sets_cell_sizes(gmsh, model), None
    if not model.counts and not has_sizes and gmsh.model.occ.getEntities(dim):
        volume = sum(gmsh.model.occ.getMass(*body) for body in gmsh.model.getEntities(dim))
    return _Measures(dim, largest_size, cells_along, has_sizes, volume)


def _further_doublings(gmsh: Any, model: Model) -> int:
    """Return how many more doublings the first trial mesh needs, because the file sets tiny cell sizes.

    The curves of a solid, or the faces of a plane model, are first meshed with cells so large that only the
    shape matters. The cells are then made smaller until the file's sizes add nodes.
    """
    probed_dim = 2 if gmsh.model.getDimension() == 2 else 1
    factor = gmsh.option.getNumber("Mesh.MeshSizeFactor")
    fewest_nodes = 0
    for doublings in _PROBED_DOUBLINGS:
        gmsh.model.mesh.clear()
        gmsh.option.setNumber("Mesh.MeshSizeFactor", factor * 2**doublings)
        with suppress(InputError), step(MESHING), reporting(gmsh, MESHING):  # the cells may be too large
            gmsh.model.mesh.generate(probed_dim)
        nodes = gmsh.option.getNumber("Mesh.NbNodes")
        fewest_nodes = fewest_nodes or nodes
        if nodes > fewest_nodes + _EXTRA_NODES:
            return doublings - _PROBED_DOUBLINGS.step  # the doublings of the previous probe
    return 0


def _extrapolate(
    geometry: GeometrySource, refinement: float, limit: float, dim: int, doublings: int
) -> float | None:
    """Extrapolate from finer and finer trial meshes. The first is `doublings` coarser than the real mesh."""
    full_growth = 2**dim  # the factor by which the unknowns of a large mesh grow at each doubling
    previous = 0.0
    for left in range(doublings, 0, -1):
        try:
            unknowns = run_on_geometry(trial_unknowns, geometry, refinement / 2**left, None, WITHOUT_BENDS)
        except GmshStoppedError as error:
            if error.step != MESHING:
                raise
            unknowns = 0.0
        if 0 < unknowns * full_growth**left < limit:
            return None
        growth = min(unknowns / previous, full_growth) if previous else 1
        estimate = unknowns * growth**left
        margin = _NARROW_MARGIN if unknowns > _SMALL_TRIAL * limit else _WIDE_MARGIN
        if estimate > margin * limit:
            return estimate
        previous = unknowns
    return None


def trial_unknowns(gmsh: Any, model: Model) -> float:
    """Estimate the unknowns from a mesh of linear cells. Return 0 if gmsh cannot make that mesh."""
    try:
        generate_linear_cells(gmsh)
    except InputError:
        return 0.0
    dim = gmsh.model.getDimension()
    codes, cells_by_code, _ = gmsh.model.mesh.getElements(dim)
    nodes = 0.0
    for code, cells in zip(codes, cells_by_code, strict=True):
        nodes += _NODES_PER_CELL.get(code, _NODES_PER_OTHER_CELL) * len(cells)
    return dim * nodes
