"""The backlash of a plate that lies on the cam (Krisch & Házkötő, Eqs. 10 to 16).

The angle φ is measured from the crest of the wave, in degrees.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy

from analytic.common.arrays import Array
from analytic.flat_wheel.dimensions import Dimensions, Profile
from analytic.flat_wheel.shape import flexible_point, rigid_point


@dataclass(frozen=True)
class Interpretation:
    """How to read the paper where it contradicts itself. The defaults correct all of the misprints."""

    printed_tilt: bool = False
    """Use the printed Ry = −atan(tan β sin φ), which tilts the tooth opposite to the slope of the plate."""
    printed_offset: bool = False
    """Subtract a clearance as Eqs. 12 and 13 do, although they follow from Eq. 11, which has none."""
    printed_cosines: bool = False
    """Divide the distance to each flank by the cosine of the other flank's angle, as Eq. 16 does."""
    no_sliding: bool = False
    """Set the in-plane displacements u and v to zero, since the paper gives no formula for them."""


CONSISTENT = Interpretation()
LITERAL = Interpretation(printed_tilt=True, printed_offset=True, printed_cosines=True, no_sliding=True)

# The search for the least backlash: the points of the first grid, the points of each finer grid around the
# best point, and the number of grids.
_FIRST_GRID, _ZOOM_GRID, _GRIDS = 401, 41, 4


def deformation(drive: Dimensions, angle: Array | float, scale: float = 1.0) -> Array:
    """Return the tangential, radial and axial displacement (u, v, w) of the mid-plane in mm (Eq. 10).

    The point lies at φ = `angle` degrees, on `scale` times the outer diameter.

    The paper gives no formula for u and v. We assume that the plate does not stretch and reaches the plane of
    the cam by rotating about the line w = 0. Each point then moves towards that line by w tan(β/2).
    """
    phi = np.radians(angle)
    w = drive.cam_height(scale * drive.outer_radius * np.cos(phi))
    sliding = w * math.tan(math.radians(drive.cam_angle) / 2)
    return np.stack([sliding * np.sin(phi), -sliding * np.cos(phi), w], axis=-1)


def _tilt(drive: Dimensions, angle: Array, reading: Interpretation) -> Array:
    """Return Ry, the rotation of the tooth about the radial direction, in radians.

    The tooth stands at φ = `angle` degrees. `reading` chooses the printed or the corrected sign.
    """
    tilt = np.arctan(math.tan(math.radians(drive.cam_angle)) * np.sin(np.radians(angle)))
    return -tilt if reading.printed_tilt else tilt


def deformed_point(
    drive: Dimensions, angle: Array, depth: float, scale: float, reading: Interpretation = CONSISTENT
) -> Array:
    """Return a point of the deformed flexible flank in the frame of its rigid groove, (..., 3) in mm.

    This is Eqs. 10 to 13, with the misprints read as `reading` says. `depth` and `scale` select the point, as
    in `flexible_point`.
    """
    x, y, z = flexible_point(drive, depth, scale)
    phi, ry = np.radians(angle), _tilt(drive, angle, reading)
    beta = math.radians(drive.cam_angle) * np.cos(phi)
    lag = phi * scale * drive.outer_radius * (drive.flexible_teeth - drive.rigid_teeth) / drive.rigid_teeth
    offset = drive.rigid_level
    if reading.printed_offset:
        offset += drive.clearance if scale == 1 else drive.rigid.clearance
    turned = [
        np.cos(ry) * x + np.sin(ry) * np.cos(beta) * z - lag,
        y - np.sin(beta) * z,
        -np.sin(ry) * x + np.cos(ry) * np.cos(beta) * z - offset,
    ]
    shift = deformation(drive, angle, scale)
    if reading.no_sliding:
        shift[..., :2] = 0
    return shift + np.stack(turned, axis=-1)


def _distance(point: Array, tip: Array, inner_tip: Array, foot: Array) -> Array:
    """Return the distance of `point` from the plane through three corners of a flank (Eqs. 14 and 15).

    The distance is positive on the +x side of the plane.
    """
    normal = np.cross(inner_tip - tip, foot - tip)
    normal = normal * np.sign(normal[..., :1]) / np.linalg.norm(normal, axis=-1, keepdims=True)
    return np.sum(normal * (point - tip), axis=-1)


def overlap(drive: Dimensions, angle: Array | float, reading: Interpretation = CONSISTENT) -> Array:
    """Return the depth in mm to which the teeth at φ = `angle` engage; it is negative out of mesh.

    The depth is the larger of the values at the inner and at the outer end of the tooth.
    """
    ends = [
        deformed_point(drive, np.abs(angle), 0, scale, reading)[..., 2] - rigid_point(drive, 0, scale)[2]
        for scale in (1.0, drive.inner_scale)
    ]
    return np.maximum(*ends)


def overlap_angle(drive: Dimensions, reading: Interpretation = CONSISTENT) -> float:
    """Return the largest φ, in degrees, at which the teeth are in mesh.

    Args:
        drive: The design.
        reading: How to read the paper's misprints. By default they are corrected.
    """
    if overlap(drive, 0.0, reading) <= 0:
        return 0.0
    if overlap(drive, 90.0, reading) >= 0:
        return 90.0
    return float(scipy.optimize.brentq(lambda angle: overlap(drive, angle, reading), 0, 90))


def end_gaps(
    drive: Dimensions, angle: Array | float, reading: Interpretation = CONSISTENT
) -> tuple[Array, Array]:
    """Return the tangential gaps of the −x flank at the outer and at the inner end of the tooth, in mm.

    Each gap is an arc on the diameter of its end. The gaps are NaN where the teeth are out of mesh. There we
    depart from Eq. 15, which measures to an infinite plane and would still give a number.

    The tooth stands at φ = `angle` degrees, and its −x flank is the trailing flank. A negative gap is an
    interference. `reading` says whether the paper's misprints are corrected.
    """
    angle = np.asarray(angle, float)
    flexible = [deformed_point(drive, angle, *corner, reading) for corner in _corners(drive, drive.flexible)]
    rigid = [rigid_point(drive, *corner) for corner in _corners(drive, drive.rigid)]
    rigid_cosine = np.cos(drive.rigid.angle)
    flexible_cosine = np.cos(drive.flexible.angle + _tilt(drive, angle, reading))
    if reading.printed_cosines:
        rigid_cosine, flexible_cosine = flexible_cosine, rigid_cosine
    engaged = overlap(drive, angle, reading) > 0

    def gap(flexible_tip: Array, rigid_tip: Array) -> Array:
        j12, j21 = _distance(flexible_tip, *rigid), -_distance(rigid_tip, *flexible)
        nearer = np.where(j12 < j21, j12 / rigid_cosine, j21 / flexible_cosine)
        return np.where(engaged, nearer, np.nan)

    return gap(flexible[0], rigid[0]), gap(flexible[1], rigid[1])


def _corners(drive: Dimensions, tooth: Profile) -> list[tuple[float, float]]:
    """Return (depth, scale) of three corners of a flank: the outer tip, inner tip and outer foot.

    The depth is measured below the tip, in mm. The scale is the diameter divided by the outer diameter.
    """
    return [(0, 1), (0, drive.inner_scale), (tooth.height - tooth.clearance, 1)]


def backlash(drive: Dimensions, angle: Array | float, reading: Interpretation = CONSISTENT) -> Array:
    """Return the backlash of the trailing (−x) flank of the tooth at φ = `angle` (Eq. 16).

    The backlash is the rotation that closes the gap, as an arc on the outer diameter. The backlash of the
    leading flank is `backlash(drive, -angle)`.

    Args:
        drive: The design.
        angle: φ, from the crest of the wave, in degrees; any shape.
        reading: How to read the paper's misprints. By default they are corrected, as `gaps.Interpretation`
            describes. `gaps.LITERAL` follows the print.

    Returns:
        The backlash in mm. A negative value is an interference, which preloads the teeth. NaN means that the
        tooth is out of mesh.

    >>> from analytic.flat_wheel import FlatWheelDrive
    >>> backlash(FlatWheelDrive(), [0, 20, 60]).round(4).tolist()
    [0.1478, 0.0063, nan]
    """
    outer, inner = end_gaps(drive, angle, reading)
    return np.minimum(outer, inner / drive.inner_scale)


def minimum_backlash(drive: Dimensions, reading: Interpretation = CONSISTENT) -> tuple[float, float]:
    """Return the least backlash of Eq. 16 in mm, and its angle |φ| from the crest in degrees.

    Args:
        drive: The design.
        reading: How to read the paper's misprints. By default they are corrected.
    """
    limit = overlap_angle(drive, reading) * (1 - 1e-9)  # just inside the mesh, where the backlash is not NaN
    return least_along(lambda angles: backlash(drive, angles, reading), limit)


def least_along(play: Callable[[Array], Array], limit: float) -> tuple[float, float]:
    """Return the minimum of the function `play` for φ within ±`limit` degrees, and |φ| at the minimum."""
    angles = np.linspace(-limit, limit, _FIRST_GRID)
    # A search on ever finer grids also finds a minimum at a kink, where another corner becomes the closest,
    # or at an end of the range.
    for _ in range(_GRIDS):
        gaps = play(angles)
        best = int(np.nanargmin(gaps))
        found = float(gaps[best]), abs(float(angles[best]))
        angles = np.linspace(angles[max(best - 1, 0)], angles[min(best + 1, len(angles) - 1)], _ZOOM_GRID)
    return found
