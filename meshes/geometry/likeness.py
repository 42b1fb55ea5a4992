"""Check that gmsh's current mesh has the shape of its geometry. This runs in gmsh's process.

A *side* is a face of a solid geometry, or a curve of a plane geometry. Lengths are in gmsh's unit.
"""

from typing import Any

import numpy as np

from meshes.geometry.faults import described, listed
from meshes.geometry.files import Model
from meshes.geometry.sizes import box_sides
from meshes.geometry.turns import cell_edges, curved_faces
from meshes.mesh import Mesh
from meshes.rows import label_rows

# The allowed relative error in the area or length of a side, and in the volume or area of a body. Smaller
# errors belong to the discretisation, and the convergence study measures their effect.
_SIDE_TOLERANCE, _BODY_TOLERANCE = 0.1, 0.05
_NEGLIGIBLE = 1e-5  # as a fraction of the model's width: a side of this size is a flaw of the CAD export
_SIMPLE_FACES = ("Cylinder", "Cone", "Sphere", "Torus")
_MEASURE_WORDS = {1: ("length", "mm"), 2: ("area", "mm²"), 3: ("volume", "mm³")}


def differences(gmsh: Any, model: Model, mesh: Mesh) -> dict[tuple[int, int], str]:
    """Return the sides and bodies that the finished `mesh` does not reproduce, each with the reason.

    The keys are pairs of a dimension and a tag. gmsh's own copy of the mesh may be left with linear cells.
    """
    dim = gmsh.model.getDimension()
    bodies = gmsh.model.getEntities(dim)
    if "Compound" in model.words:  # the script asks for cells that run across the borders of the faces
        return _wrong_measures(gmsh, bodies if dim == 3 else [], model.scale)
    found = {}
    for face in curved_faces(gmsh):
        edges = cell_edges(gmsh, face)
        if len(edges) and np.bincount(label_rows(np.sort(edges, axis=1))).max() > 2:
            found[2, face] = f"the cells of {described(gmsh, 2, face, model.scale)} lie on each other"
    outer_sides = gmsh.model.getBoundary(bodies, combined=True, oriented=False)
    outer_cells = sum(len(cells) for side in outer_sides for cells in gmsh.model.mesh.getElements(*side)[1])
    if len(mesh.boundary) < outer_cells and not model.merges_nodes:  # merging joins outer sides on purpose
        found[bodies[0]] = f"cells fill a hole or a cavity of {listed(gmsh, bodies, model.scale)}"
    sides = gmsh.model.getBoundary(bodies, combined=False, oriented=False)
    return _wrong_measures(gmsh, [*sides, *bodies], model.scale) | found


def _wrong_measures(gmsh: Any, entities: list[tuple[int, int]], scale: float) -> dict[tuple[int, int], str]:
    """Return those `entities` whose cells have another length, area or volume than OpenCASCADE measures.

    OpenCASCADE's measure may itself be far off: it adds the area of a hole whose loop runs the wrong way, and
    it integrates too coarsely along long splines. So, except on simple shapes, a difference counts only if
    the mesh is coarse there, which shows as a still larger difference between linear and curved cells.
    """
    top, width = gmsh.model.getDimension(), box_sides(gmsh).max()
    suspects = {}
    for dim, tag in sorted(set(entities) & set(gmsh.model.occ.getEntities())):
        meshed, drawn = _mesh_measure(gmsh, dim, tag), abs(gmsh.model.occ.getMass(dim, tag))
        tolerance = _BODY_TOLERANCE if dim == top else _SIDE_TOLERANCE
        if abs(meshed - drawn) > tolerance * drawn + (_NEGLIGIBLE * width) ** dim:
            suspects[dim, tag] = meshed, drawn
    if suspects:
        gmsh.model.mesh.setOrder(1)
    wrong = {}
    for (dim, tag), (meshed, drawn) in suspects.items():
        is_simple = dim == 1 or gmsh.model.getType(dim, tag) in _SIMPLE_FACES
        is_coarse = abs(meshed - _mesh_measure(gmsh, dim, tag)) > 2 * abs(meshed - drawn)
        if is_simple or is_coarse or not meshed:
            wrong[dim, tag] = _mismatch(gmsh, dim, tag, meshed, drawn, scale)
    return wrong


def _mesh_measure(gmsh: Any, dim: int, tag: int) -> float:
    """Return the length, area or volume of the cells on an entity."""
    total = 0.0
    for code in gmsh.model.mesh.getElementTypes(dim, tag):
        points, weights = gmsh.model.mesh.getIntegrationPoints(code, "Gauss2" if dim == 3 else "Gauss4")
        _, determinants, _ = gmsh.model.mesh.getJacobians(code, points, tag)
        total += np.abs(np.reshape(determinants, (-1, len(weights))) @ weights).sum()
    return float(total)


def _mismatch(gmsh: Any, dim: int, tag: int, meshed: float, drawn: float, scale: float) -> str:
    word, unit = _MEASURE_WORDS[dim]
    return (
        f"the {word} of {described(gmsh, dim, tag, scale)} is {drawn * scale**dim:.3g} {unit}, but that of "
        f"its cells is {meshed * scale**dim:.3g} {unit}"
    )
