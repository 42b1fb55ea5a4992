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
_MEASURE_WORDS = {1: ("length", "mm"), 2: ("area", "mm²"), 3: ("volume", "mm³")}


def lost_sides(gmsh: Any, model: Model) -> dict[int, str]:
    """Return the sides that the curved mesh does not reproduce. Each tag has a clause that says why."""
    if "Compound" in model.words:  # the script asks for cells that run across the borders of the sides
        return {}
    dim = gmsh.model.getDimension() - 1
    measurable = {tag for _, tag in gmsh.model.occ.getEntities(dim)}
    negligible = (_NEGLIGIBLE * box_sides(gmsh).max()) ** dim
    lost = {}
    for side in _sides(gmsh):
        meshed = _mesh_measure(gmsh, dim, side)
        if side in measurable:
            drawn = abs(gmsh.model.occ.getMass(dim, side))
            if abs(meshed - drawn) > _SIDE_TOLERANCE * drawn + negligible:
                lost[side] = _mismatch(gmsh, dim, side, meshed, drawn, model.scale)
    for face in curved_faces(gmsh):
        edges = cell_edges(gmsh, face)
        if len(edges) and np.bincount(label_rows(np.sort(edges, axis=1))).max() > 2:
            lost.setdefault(face, f"the cells of {described(gmsh, 2, face, model.scale)} lie on each other")
    return lost


def body_mismatch(gmsh: Any, model: Model, mesh: Mesh) -> str:
    """Return a clause that says which body the finished `mesh` does not fill as drawn, or "" if none."""
    dim = gmsh.model.getDimension()
    bodies = gmsh.model.getEntities(dim)
    if "Compound" in model.words and dim == 2:
        return ""
    for _, body in sorted(set(bodies) & set(gmsh.model.occ.getEntities(dim))):
        meshed, drawn = _mesh_measure(gmsh, dim, body), abs(gmsh.model.occ.getMass(dim, body))
        if abs(meshed - drawn) > _BODY_TOLERANCE * drawn:
            return _mismatch(gmsh, dim, body, meshed, drawn, model.scale)
    if model.merges_nodes:  # merging closes the sides between bodies on purpose
        return ""
    outer_sides = gmsh.model.getBoundary(bodies, combined=True, oriented=False)
    outer_cells = sum(len(cells) for side in outer_sides for cells in gmsh.model.mesh.getElements(*side)[1])
    if len(mesh.boundary) < outer_cells:
        return f"cells fill a hole or a cavity of {listed(gmsh, bodies, model.scale)}"
    return ""


def _sides(gmsh: Any) -> list[int]:
    """Return the tags of the sides of all bodies."""
    bodies = gmsh.model.getEntities(gmsh.model.getDimension())
    return sorted({tag for _, tag in gmsh.model.getBoundary(bodies, combined=False, oriented=False)})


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
