"""The mortar method: integration points of the slave side, their projections, and the weighted gaps.

The pressure is continuous, and linear between the corners of the slave faces. The nodal forces of quadratic
cells do not measure pressure; on tri6 or quad8 faces they are not even positive. So the gap of a corner is
the mean gap, weighted by the corner's hat function. Its pressure is its force divided by the integral of that
hat function. A uniform pressure then passes between meshes that do not match.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from analytic.common.arrays import Array
from fem.contact.surface import FacePoints

# A corner with a smaller coverage shares the pressure of a neighbour. The mean over a sliver is mostly noise.
_MIN_COVERAGE = 0.2


@dataclass(frozen=True, eq=False)
class Pairing:
    """The slave's integration points that face the master side, and their projections, at one displacement.

    Attributes:
        face_points: The integration points.
        projections: Their closest points on the master faces, or None if the master is an obstacle.
        weights: The area that each point stands for, (points,) in mm².
        gaps: The gaps before any interference is subtracted, (points,) in mm.
        normals: The direction in which the contact pushes each point, (points, dim).
        slave_normals: The outward normals of the slave side. For edges or nodes, the reversed master normals.
        master_normals: The outward normals of the master side.
        relative: The matrix (points, nodes) that gives the value of a nodal field at each point, minus its
            value at the projection.
        corner_hats: The hat functions of the slave corners at the points, (points, corners).
        whole_areas: The integral of each hat function over the whole slave side, (corners,) in mm².
        face_corners: The corners of each slave face, as indices into the slave's corners.
    """

    face_points: FacePoints
    projections: FacePoints | None
    weights: Array
    gaps: Array
    normals: Array
    slave_normals: Array
    master_normals: Array
    relative: sparse.csr_array
    corner_hats: sparse.csr_array
    whole_areas: Array
    face_corners: Array

    @cached_property
    def coverage(self) -> Array:
        """For each corner, the fraction of its hat function's integral that faces the master side."""
        return (self.weights @ self.corner_hats) / np.maximum(self.whole_areas, np.finfo(float).tiny)

    @cached_property
    def pressure_corners(self) -> Array:
        """For each corner, the corner whose pressure it takes: itself, or a neighbour with more coverage."""
        coverage, faces = self.coverage, self.face_corners[np.unique(self.face_points.faces)]
        best = faces[np.arange(len(faces)), coverage[faces].argmax(axis=1)]
        pressure_corners = np.arange(len(coverage))
        for face in np.flatnonzero((coverage[faces] < _MIN_COVERAGE).any(axis=1)):
            for corner in faces[face]:
                if (
                    coverage[corner] < _MIN_COVERAGE
                    and coverage[best[face]] > coverage[pressure_corners[corner]]
                ):
                    pressure_corners[corner] = best[face]
        while (pressure_corners[pressure_corners] != pressure_corners).any():
            pressure_corners = pressure_corners[pressure_corners]
        return pressure_corners

    @cached_property
    def hats(self) -> sparse.csr_array:
        """The shape functions of the pressure, (points, corners). They add up to one at each point.

        They are the hat functions, except that a corner with little coverage is merged into its neighbour.
        """
        return (
            self.corner_hats
            @ sparse.eye_array(len(self.pressure_corners), format="csr")[self.pressure_corners]
        ).tocsr()

    @cached_property
    def areas(self) -> Array:
        """The tributary area of each corner, in mm². A corner without an area cannot touch."""
        return self.weights @ self.hats

    @cached_property
    def means(self) -> sparse.csr_array:
        """The matrix (corners, points) that gives each corner's weighted mean of values at the points."""
        inverse = np.divide(1, self.areas, out=np.zeros(len(self.areas)), where=self.areas > 0)
        return (sparse.diags_array(inverse) @ self.hats.T @ sparse.diags_array(self.weights)).tocsr()

    def point_gaps(self, change: Array | None = None) -> Array:
        """Return the gap at each point in mm, to first order in a further displacement `change`."""
        if change is None:
            return self.gaps
        return self.gaps + (self.normals * (self.relative @ change)).sum(axis=1)

    def mean_gaps(self, change: Array | None = None) -> Array:
        """Return each corner's weighted mean of `point_gaps`. It is infinite if the corner cannot touch."""
        return np.where(self.areas > 0, self.means @ self.point_gaps(change), np.inf)

    def gap_gradient(self, corners: Array) -> sparse.csr_array:
        """Return the derivative of the gaps of `corners` by the displacement, (corners, unknowns)."""
        means = self.means[corners]
        return self._rows(means, self.normals[means.indices])

    def slip_gradient(self, corners: Array, axes: Array) -> sparse.csr_array:
        """Return the derivative of the slips of `corners` by the displacement.

        Its shape is (corners × directions, unknowns). `axes` (corners, dim) orient the slips: see `tangents`.
        """
        means = self.means[corners]
        rows = [self._rows(means, directions) for directions in self._entry_tangents(means, axes)]
        by_corner = np.arange(len(rows) * len(corners)).reshape(len(rows), -1).T.ravel()
        return sparse.vstack(rows, format="csr")[by_corner]

    def friction_forces(self, corners: Array, axes: Array, forces: Array) -> Array:
        """Spread the tangential `forces` (corners, directions) of `corners` over the integration points.

        Returns the force on each point, (points, dim) in N. `axes` are as for `slip_gradient`.
        """
        means, result = self.means[corners], np.zeros(self.normals.shape)
        for directions, along in zip(self._entry_tangents(means, axes), forces.T, strict=True):
            sizes = means.data * np.repeat(along, np.diff(means.indptr))
            np.add.at(result, means.indices, sizes[:, None] * directions)
        return result

    def _entry_tangents(self, means: sparse.csr_array, axes: Array) -> list[Array]:
        return tangents(self.normals[means.indices], np.repeat(axes, np.diff(means.indptr), axis=0))

    def _rows(self, means: sparse.csr_array, directions: Array) -> sparse.csr_array:
        """Return the matrix that gives the mean relative displacement along `directions`.

        `directions` has one row for each stored entry of the sparse matrix `means`.
        """
        dim = directions.shape[1]
        rows = sparse.csr_array((means.shape[0], dim * self.relative.shape[1]))
        for axis in range(dim):
            weighted = sparse.csr_array(
                (means.data * directions[:, axis], means.indices, means.indptr), means.shape
            )
            nodal = weighted @ self.relative
            rows += sparse.csr_array((nodal.data, dim * nodal.indices + axis, nodal.indptr), rows.shape)
        return rows


def tangents(normals: Array, axes: Array) -> list[Array]:
    """Return unit tangents (points, dim) to the `normals`: one array in two dimensions, and two in three.

    In three dimensions the first tangent is the projection of `axes` (points, dim) onto the tangent plane. A
    tangential force therefore keeps its meaning while its normal turns.
    """
    if normals.shape[1] == 2:
        return [normals[:, ::-1] * [-1, 1]]
    first = axes - (axes * normals).sum(axis=1, keepdims=True) * normals
    first /= np.maximum(np.linalg.norm(first, axis=1, keepdims=True), np.finfo(float).tiny)
    return [first, np.cross(normals, first)]
