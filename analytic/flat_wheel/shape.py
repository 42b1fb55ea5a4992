"""The geometry of the tooth flanks (Krisch & Házkötő, Eqs. 2 to 9).

Each wheel has a frame with its origin on the outer diameter: x is tangential, y radially outward and z axial.
The functions describe the flank on the −x side. `depth` is the distance below the tip, measured at the outer
end of the tooth. `scale` is the diameter divided by the outer diameter: 1 gives the paper's outer points, and
db/dk its inner points.
"""

import math

import numpy as np

from analytic.common.arrays import Array
from analytic.flat_wheel.dimensions import Dimensions


def rigid_point(drive: Dimensions, depth: Array | float, scale: Array | float) -> Array:
    """Return the point of the rigid groove's flank at `depth` and `scale`, (..., 3) in mm (Eqs. 2 to 5).

    The origin is on the pitch cone, in the middle of the groove. We add the clearance to the x of Eq. 5.
    Without it, as printed, that corner is not in the plane of the other three corners.
    """
    tooth, cone = drive.rigid, drive.cone_angle
    x = -(tooth.pitch - tooth.width(tooth.addendum - depth)) / 2
    y = drive.outer_radius - depth * math.sin(cone)
    z = drive.outer_radius * math.tan(cone) + depth * math.cos(cone) - tooth.addendum / math.cos(cone)
    apex = -drive.outer_radius * np.array([0.0, 1.0, math.tan(cone)])
    return apex + np.asarray(scale)[..., None] * np.stack(np.broadcast_arrays(x, y, z), axis=-1)


def flexible_point(drive: Dimensions, depth: float, scale: float) -> Array:
    """Return the point of the undeformed flexible flank at `depth` and `scale`, (3,) in mm (Eqs. 6 to 9).

    The origin is on the mid-plane of the plate, in the middle of the tooth. We add the clearance to the z of
    Eq. 9. Without it, as printed, that corner is not in the plane of the other three corners.
    """
    tooth = drive.flexible
    height = tooth.addendum - depth
    pitch_plane = drive.plate_thickness / 2 + tooth.dedendum
    x = -scale * float(tooth.width(height)) / 2
    return np.array([x, (scale - 1) * drive.outer_radius, pitch_plane + scale * height])


def flexible_half_angle(drive: Dimensions, radius: Array, height: Array | float) -> Array:
    """Return half the angular thickness of a flexible tooth, in radians.

    The thickness is measured on the circle of this `radius`, at `height` mm above the pitch plane.
    """
    tooth = drive.flexible
    taper = math.atan(tooth.thickness / drive.outer_diameter)
    return taper - np.arcsin(height * math.tan(tooth.angle) * math.cos(taper) / radius)


def rigid_coordinates(drive: Dimensions, radius: Array, elevation: Array) -> tuple[Array, Array]:
    """Return the depth and scale of the point where the rigid flank's plane cuts a circle about the axis.

    The circle has this `radius`, and lies `elevation` mm above the mid-plane of the flat plate. Both
    arguments and both results have the same shape.
    """
    # A point of the flank is apex + scale · to_tip + scale · depth · down_flank.
    apex = rigid_point(drive, 0.0, 0.0)
    to_tip = rigid_point(drive, 0.0, 1.0) - apex
    down_flank = rigid_point(drive, 1.0, 1.0) - apex - to_tip
    from_yz = np.linalg.inv(np.column_stack([to_tip, down_flank])[1:])
    x, z = np.zeros_like(radius), elevation - drive.rigid_level - apex[2]
    for _ in range(3):  # x is small beside the radius, so each pass gains four digits
        y = np.sqrt(radius**2 - x**2)
        scale, scaled_depth = np.moveaxis(np.stack([y, z], axis=-1) @ from_yz.T, -1, 0)
        x = scale * to_tip[0] + scaled_depth * down_flank[0]
    return scaled_depth / scale, scale


def rigid_circle(drive: Dimensions, depth: Array, scale: Array) -> tuple[Array, Array, Array]:
    """Return the radius and elevation in mm of the rigid flank's point at `depth` and `scale`.

    A third result is half the angular thickness of the rigid tooth at that point, in radians. The elevation
    is measured from the mid-plane of the flat plate.
    """
    x, y, z = np.moveaxis(rigid_point(drive, depth, scale), -1, 0)
    y = y + drive.outer_radius
    return np.hypot(x, y), z + drive.rigid_level, math.pi / drive.rigid_teeth + np.arctan2(x, y)
