"""Probes on a curved surface that a mesh of linear cells has cut into flat facets."""

from contextlib import suppress

import numpy as np

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from fem.post.probes import Hit, locate
from meshes.measure import quadrature
from meshes.mesh import Cells, Mesh
from meshes.places.normals import SHARP

_NEAREST_FACETS = 8  # of each kind, to try
_DEPTHS = (1, 1.2, 1.5, 2)  # how far inward to try, over the point's distance from the facet's plane


def locate_on_facets(mesh: Mesh, point: Array) -> list[Hit]:
    """As `locate`, but a point no further out than the true surface would bulge counts as on the facet."""
    try:
        return locate(mesh, point)
    except InputError:
        if mesh.parent:  # its facets are those of the mesh that it was cut from
            hit = locate_on_facets(mesh.parent.mesh, point)[0]
            return locate(mesh, hit.shapes @ mesh.parent.mesh.points[hit.nodes])
        for facet in _nearest_facets(mesh, point):
            for inward in _moved_inward(mesh, facet, point):
                with suppress(InputError):
                    return locate(mesh, inward)
        raise


def _nearest_facets(mesh: Mesh, point: Array) -> list[Array]:
    """The corners of the boundary's sides near a point, nearest first."""
    facets = []
    for block in mesh.boundary.blocks:
        distances = np.linalg.norm(mesh.points[block.corners].mean(axis=1) - point, axis=1)
        facets += [(distances[i], block.corners[i]) for i in np.argsort(distances)[:_NEAREST_FACETS]]
    return [corners for _, corners in sorted(facets, key=lambda facet: facet[0])]


def _moved_inward(mesh: Mesh, facet: Array, point: Array) -> list[Array]:
    """The point moved across a facet, if the turn to the facet's neighbours shows a surface that far out."""
    around = [Cells(b.kind, b.nodes[np.isin(b.corners, facet).any(axis=1)]) for b in mesh.boundary.blocks]
    normals = np.vstack([np.asarray(quadrature(mesh.points, sides).normals)[:, 0] for sides in around])
    is_own = np.concatenate([np.isin(sides.corners, facet).all(axis=1) for sides in around])
    normal = normals[is_own.argmax()]
    turns = np.arccos(np.clip(normals @ normal, -1, 1))
    width = np.linalg.norm(np.ptp(mesh.points[facet], axis=0))
    bulge = width * turns[turns < np.radians(SHARP)].max() / 4  # twice a circle's sagitta
    gap = (point - mesh.points[facet[0]]) @ normal
    if not 0 < gap <= bulge:
        return []
    return [point - depth * gap * normal for depth in _DEPTHS]
