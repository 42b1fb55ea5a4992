"""Build solids from the faces that enclose them, since most IGES files hold only unconnected faces.

gmsh's function for this fills cavities and drops bodies that touch. So we put a box around the faces, cut the
box with the faces, and keep the regions that are material.
"""

from collections import Counter
from typing import Any

import numpy as np

from analytic.common.errors import InputError
from meshes.mesh import point_text

_Entity = tuple[int, int]  # a dimension and a tag

# Both are fractions of the model's width.
_FLAT_WITHIN = 1e-5  # the allowed range of z in a plane model; OpenCASCADE's bounding boxes are too large
_WIDEST_GAP = 1e-5  # the widest gap between faces that are meant to meet


def enclosed_solids(gmsh: Any, faces: list[_Entity]) -> list[_Entity] | None:
    """Replace the `faces` by the bonded solids that they enclose, and return the solids.

    A plane model is left as it is, and None is returned.
    """
    occ = gmsh.model.occ
    boxes = np.array([occ.getBoundingBox(*face) for face in faces])
    low, high = boxes[:, :3].min(axis=0), boxes[:, 3:].max(axis=0)
    width = (high - low).max()
    if high[2] - low[2] < _FLAT_WITHIN * width:
        return None
    # Sewing also gives cylinders and spheres the seams that IGES leaves out.
    no_repairs = {
        "fixDegenerated": False,
        "fixSmallEdges": False,
        "fixSmallFaces": False,
        "makeSolids": False,
    }
    occ.healShapes(tolerance=_WIDEST_GAP * width, sewFaces=True, **no_repairs)
    faces = occ.getEntities(2)
    box = occ.addBox(*(low - width), *(high - low + 2 * width))
    gmsh.option.setNumber("Geometry.ToleranceBoolean", _WIDEST_GAP * width)
    _, (regions, *pieces) = occ.fragment([(3, box)], faces)
    occ.synchronize()
    copies = Counter(tag for of_one_face in pieces for _, tag in of_one_face)
    outside = max(regions, key=lambda region: gmsh.model.getBoundingBox(*region)[3])
    is_solid = _solid_regions(gmsh, outside[1], copies)
    occ.remove([region for region in regions if not is_solid.get(region[1])], recursive=True)
    return [region for region in regions if is_solid.get(region[1])]


def _solid_regions(gmsh: Any, outside: int, copies: Counter[int]) -> dict[int, bool]:
    """Return whether each region is material, by the region's tag.

    The region `outside` is air. `copies` says how often the file holds each face. A face separates material
    from air, unless the file holds the face twice because two bodies touch there.
    """
    neighbours: dict[int, list[tuple[int, int]]] = {}
    for face in copies:
        regions, _ = gmsh.model.getAdjacencies(2, face)
        if len(set(regions)) != 2:
            raise _not_closed(gmsh, face)
        for region, other in (regions, regions[::-1]):
            neighbours.setdefault(region, []).append((other, face))
    is_solid, waiting = {outside: False}, [outside]
    while waiting:
        region = waiting.pop()
        for other, face in neighbours.get(region, []):
            is_surface = copies[face] % 2 == 1
            expected = not is_solid[region] if is_surface else is_solid[region]
            if other not in is_solid:
                is_solid[other] = expected
                waiting.append(other)
            elif is_solid[other] != expected:
                raise _not_closed(gmsh, face)
    return is_solid


def _not_closed(gmsh: Any, face: int) -> InputError:
    centre = point_text(gmsh.model.occ.getCenterOfMass(2, face))
    return InputError(
        f"the file's faces do not close to solids, for example at the face around {centre}. Export the part "
        "as solids, preferably in STEP format."
    )
