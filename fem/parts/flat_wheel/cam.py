"""The contact points between the back of the flat wheel, the side without teeth, and the cam."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from analytic.common.arrays import Array
from analytic.flat_wheel import FlatWheelDrive
from fem.contact.interface import Interface
from fem.contact.surface import Surface
from fem.model.body import Body
from meshes.parts.flat_wheel.plate import Plate


@dataclass(frozen=True, eq=False)
class CamPoints:
    """The gaps between the back of the plate and the cam, which are linear in the displacement.

    The gaps in mm are exactly `offsets + gradient @ displacement`. `positions` (points, 3) holds the
    coordinates of the points on the undeformed plate.
    """

    offsets: Array
    gradient: sparse.csr_array
    positions: Array


def cam_points(drive: FlatWheelDrive, plate: Plate, body: Body) -> CamPoints:
    """Return the contact points between the plate and the cam.

    The cam consists of two planes under the toothing. A plate that lies on these planes has the deflection w0
    at its outer edge. A thin plate often rests on only one edge of the toothed ring, so the inner and the
    outer edge carry line loads, and the area between them carries a pressure.
    """
    mesh, beta = plate.mesh, math.radians(drive.cam_angle)
    hinge = drive.outer_radius - drive.deflection / math.sin(beta)  # the x at which the deflection is zero

    def cam(positions: Array) -> tuple[Array, Array]:
        normals = np.zeros_like(positions)
        normals[:, 0] = -math.sin(beta) * np.sign(positions[:, 0])
        normals[:, 2] = math.cos(beta)
        return np.vecdot(normals, positions) + hinge * math.sin(beta) + drive.plate_thickness / 2, normals

    radius, _, height = plate.parametric.T
    inner, outer = np.isclose(radius, drive.inner_diameter / 2), np.isclose(radius, drive.outer_radius)
    on_back = np.isclose(height, -1)
    edges = (
        mesh.select("edge", 1, lambda _: inner & on_back),
        mesh.select("edge", 1, lambda _: outer & on_back),
    )
    offsets, gradients, positions = [], [], []
    for group in (mesh.group("back"), *edges):
        surface = Surface(mesh, group)
        pairing = Interface(body, surface, cam, matching=True).undeformed
        corners = np.flatnonzero((group in edges) | ~(inner | outer)[surface.corners])
        offsets.append(pairing.mean_gaps()[corners])
        gradients.append(pairing.gap_gradient(corners))
        positions.append(pairing.means[corners] @ surface.geometry_at(pairing.face_points, mesh.points)[0])
    return CamPoints(np.concatenate(offsets), sparse.vstack(gradients, "csr"), np.vstack(positions))
