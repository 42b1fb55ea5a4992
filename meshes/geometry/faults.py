"""Find and describe the faces or bodies of a geometry that gmsh could not mesh."""

import time
from collections.abc import Sequence
from typing import Any

import numpy as np

from meshes.formats.listing import ENTITY_WORDS
from meshes.geometry.files import Model
from meshes.geometry.sizes import box_sides
from meshes.gmsh_tasks.child import step
from meshes.mesh import point_text

SEARCHING = "mesh only "  # the start of the name of a step that meshes a single face
# A body between two others is taken to be their overlap if it is thinner than this fraction of the model.
_SLIVER = 1e-3
_MOST_NAMED = 3  # the number of faces or bodies that a message lists
_FACE_SECONDS, _SEARCH_SECONDS = 3, 10  # the time limits for one face, and for the search through all faces


def thin_overlap(gmsh: Any, scale: float) -> str:
    """Return a message that says which bodies overlap slightly, how deeply and where, or "" if none do.

    Bonding has turned such an overlap into a thin third body. `scale` is the length of gmsh's unit in mm.
    """
    dim, occ = gmsh.model.getDimension(), gmsh.model.occ
    found = []
    for _, body in set(occ.getEntities(dim)) & set(gmsh.model.getEntities(dim)):
        sides = {abs(side) for side in gmsh.model.getAdjacencies(dim, body)[1]}
        beside = {other for side in sides for other in gmsh.model.getAdjacencies(dim - 1, side)[0]} - {body}
        if len(beside) > 1:
            mean = 2 * occ.getMass(dim, body) / sum(occ.getMass(dim - 1, side) for side in sides)
            if mean < _SLIVER * box_sides(gmsh).max():
                found.append((_depth(gmsh, body, sides, mean), body, sorted(beside)))
    if not found:
        return ""
    depth, body, bodies = max(found)
    names = " and ".join(described(gmsh, dim, other, scale) for other in bodies[:_MOST_NAMED])
    others = f", and bodies overlap in {len(found) - 1} more place(s)" if len(found) > 1 else ""
    return (
        f"{names} overlap by {scale * depth:.2g} mm near {_centre(gmsh, dim, body, scale)}{others}. No cell "
        "fits into so thin an overlap. Move the bodies apart, cut one body with the other, or unite them."
    )


def failed_entities(gmsh: Any, scale: float) -> str:
    """Describe the faces or bodies on which the last meshing failed. `scale` is gmsh's unit in mm."""
    mesh, dim = gmsh.model.mesh, gmsh.model.getDimension()
    entities = [tuple(entity) for entity in mesh.getLastEntityError()]
    for unmeshed_dim in range(2, dim + 1):
        entities = entities or [
            entity
            for entity in gmsh.model.getEntities(unmeshed_dim)
            if not len(mesh.getElementTypes(*entity))
        ]
    return listed(gmsh, list(dict.fromkeys(entities or gmsh.model.getEntities(dim))), scale)


def why_gmsh_stopped(gmsh: Any, model: Model) -> str:
    """Return a sentence that says where gmsh crashed or hung: at a thin overlap, or else in the bodies.

    If there is no thin overlap, each face is first meshed alone. A face on which gmsh stops again ends this
    task. The name of the task's last step is then `SEARCHING`, followed by a description of the face.
    """
    if overlap := thin_overlap(gmsh, model.scale):
        return overlap
    bodies = listed(gmsh, gmsh.model.getEntities(gmsh.model.getDimension()), model.scale)
    gmsh.option.setNumber("Mesh.MeshOnlyVisible", 1)
    gmsh.option.setNumber("General.AbortOnError", 0)
    started = time.monotonic()
    for face in gmsh.model.getEntities(2):
        if time.monotonic() - started > _SEARCH_SECONDS:
            break
        description = described(gmsh, 2, face[1], model.scale)
        gmsh.model.mesh.clear()
        gmsh.model.setVisibility(gmsh.model.getEntities(), 0)
        gmsh.model.setVisibility([face], 1, recursive=True)
        with step(SEARCHING + description, _FACE_SECONDS):
            gmsh.model.mesh.generate(2)
    return f"It stopped at {bodies}."


def listed(gmsh: Any, entities: Sequence[tuple[int, int]], scale: float) -> str:
    """Describe the first few of the `entities`. `scale` is gmsh's unit in mm."""
    return ", ".join(described(gmsh, dim, tag, scale) for dim, tag in entities[:_MOST_NAMED])


def _depth(gmsh: Any, body: int, sides: set[int], mean: float) -> float:
    """Return a thin body's thickness at its centre: the distance from its largest side to the opposite side.

    `mean` is the body's mean thickness, which is returned if no opposite side is found.
    """
    dim, occ = gmsh.model.getDimension(), gmsh.model.occ
    largest = max(sides, key=lambda side: occ.getMass(dim - 1, side))
    start = gmsh.model.getClosestPoint(dim - 1, largest, occ.getCenterOfMass(dim, body))[0]
    gaps = [np.linalg.norm(gmsh.model.getClosestPoint(dim - 1, side, start)[0] - start) for side in sides]
    return float(min((gap for gap in gaps if mean / 2 < gap < 3 * mean), default=mean))


def described(gmsh: Any, dim: int, tag: int, scale: float) -> str:
    """Return an entity's name and position, as in "surface 7 around (3, 2, 5)"."""
    return f"{ENTITY_WORDS[dim]} {tag} around {_centre(gmsh, dim, tag, scale)}"


def _centre(gmsh: Any, dim: int, tag: int, scale: float) -> str:
    box = np.reshape(gmsh.model.getBoundingBox(dim, tag), (2, 3))[:, : gmsh.model.getDimension()]
    return point_text((scale * box.mean(axis=0)).round(3) + 0.0)
