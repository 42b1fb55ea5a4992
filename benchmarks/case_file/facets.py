"""Probes on a curved surface that a mesh of linear cells has cut into flat facets."""

from contextlib import suppress

import numpy as np

from analytic.arrays import Array
from analytic.errors import InputError
from fem.probes import Hit, locate
from fem.singularity import SHARP
from meshes.measure import quadrature
from meshes.mesh import Cells, Mesh


def locate_on_facets(mesh: Mesh, point: Array) -> list[Hit]:
    """As `locate`, but a point no further out than the true surface would bulge counts as on the facet."""
    try:
        return locate(mesh, point)
    except InputError:
        for inward in _candidates(mesh, point):
            with suppress(InputError):
                return locate(mesh, inward)
        raise


def _candidates(mesh: Mesh, point: Array) -> list[Array]:
    blocks = mesh.boundary.blocks
    nearest = min(
        (
            b.corners[np.linalg.norm(mesh.points[b.corners].mean(axis=1) - point, axis=1).argmin()]
            for b in blocks
        ),
        key=lambda corners: float(np.linalg.norm(mesh.points[corners].mean(axis=0) - point)),
    )
    around = [Cells(b.kind, b.nodes[np.isin(b.corners, nearest).any(axis=1)]) for b in blocks]
    normals = np.vstack([np.asarray(quadrature(mesh.points, sides).normals)[:, 0] for sides in around])
    own = np.concatenate([np.isin(sides.corners, nearest).all(axis=1) for sides in around])
    normal = normals[own.argmax()]
    turns = np.arccos(np.clip(normals @ normal, -1, 1))
    width = np.linalg.norm(np.ptp(mesh.points[nearest], axis=0))
    bulge = width * turns[turns < np.radians(SHARP)].max() / 4  # twice a circle's sagitta
    gap = (point - mesh.points[nearest[0]]) @ normal
    return [point - factor * gap * normal for factor in (1, 1.2, 1.5, 2)] if 0 < gap <= bulge else []
