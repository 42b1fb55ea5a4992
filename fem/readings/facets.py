"""Probes on a curved surface that a mesh of linear cells has cut into flat facets."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from fem.post.probes import Hit, locate
from meshes.measure import quadrature
from meshes.mesh import Cells, Mesh
from meshes.places.normals import SHARP

_NEAREST_FACETS = 8  # the number of facets of each cell type to try
_DEPTHS = (1, 1.2, 1.5, 2)  # the inward moves to try, as multiples of the point's distance from the facet


def locate_on_facets(mesh: Mesh, point: Array) -> list[Hit]:
    """Return every cell that contains the `point` (dim,), or raise `InputError` if it is outside the body.

    A point between a flat facet and the true curved surface counts as lying on the facet.
    """
    try:
        return locate(mesh, point)
    except InputError:
        if mesh.parent:  # a point that the parent mesh accepts is read at the nearest point of the surface
            locate_on_facets(mesh.parent.mesh, point)
            return locate(replace(mesh, precision=mesh.extent), point)
        for facet in _nearest_facets(mesh, point):
            for inward in _moved_inward(mesh, facet, point):
                with suppress(InputError):
                    return locate(mesh, inward)
        raise


def _nearest_facets(mesh: Mesh, point: Array) -> list[Array]:
    """Return the corner nodes of each boundary facet near a point, nearest facet first."""
    facets = []
    for block in mesh.boundary.blocks:
        distances = np.linalg.norm(mesh.points[block.corners].mean(axis=1) - point, axis=1)
        facets += [(distances[i], block.corners[i]) for i in np.argsort(distances)[:_NEAREST_FACETS]]
    return [corners for _, corners in sorted(facets, key=lambda facet: facet[0])]


def _moved_inward(mesh: Mesh, facet: Array, point: Array) -> list[Array]:
    """Return copies of the point that are moved inward across a facet.

    The angles to the neighbouring facets show how far the true surface bulges. A point beyond that bulge
    lies outside the body, and the list is then empty.
    """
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
