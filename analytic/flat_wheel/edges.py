"""Where two flanks touch, and the compliance of the teeth at those points.

The angles of two meshing flanks differ by about one degree, so one tooth presses the other with the edge of
its tip. Arrays have the shape (flanks, stations, 2), where a station is a radius along the face width. The
last axis holds the rigid tip on the flexible flank, then the flexible tip on the rigid flank.
"""

import math
from dataclasses import dataclass

import numpy as np

from analytic.common.arrays import Array
from analytic.flat_wheel.bent_plate import BentPlate, tributary
from analytic.flat_wheel.dimensions import Dimensions
from analytic.flat_wheel.section import ToothCompliance
from analytic.flat_wheel.shape import rigid_circle, rigid_coordinates

# The distance along the face over which a load deforms the tooth, in tooth heights. This is the only fitted
# constant of the model. It comes from a 3-D FEM of a single pair of teeth, not of a drive.
_DECAY_LENGTH = 0.4
# The deflection under a contact strip varies as ln(1/ρ), where ρ is a fraction of the strip's width. The
# first fraction gives the mean deflection under a uniform pressure. The second gives the deflection at the
# edge of a tilted punch, whose pressure varies as √((a − x)/x).
_EVEN_STRIP, _EDGE_STRIP = math.exp(-1.5), 1 / (4 * math.e)
# Fraction of the overlap. Two strips of this width are as compliant as flanks in full contact.
_WIDEST_STRIP = 0.68
_NARROWEST_STRIP = 1e-3  # fraction of the tooth height; keeps the logarithm finite at zero load


@dataclass(frozen=True, eq=False)
class Edges:
    """The two tip edges that may touch on each leading flank.

    A trailing flank at φ is the mirror image of a leading flank at −φ.

    Attributes:
        play: The rotation that closes each gap, as an arc in mm on the outer diameter; NaN out of mesh.
        levers: The distance by which each gap closes per mm of that arc.
        loads: The loads of a unit contact force on the five fields of the plate, (flanks, stations, 2, 5).
        overlap: The depth to which the teeth engage, in mm, shape (flanks, stations).
        wedge: The angle between the two flanks, in radians, shape (flanks, stations).
    """

    play: Array
    levers: Array
    loads: Array
    overlap: Array
    wedge: Array


def leading_edges(drive: Dimensions, plate: BentPlate, angles: Array, stations: Array) -> Edges:
    """Return the tip edges for the teeth at `angles` (radians) of the bent plate, at the radii `stations`."""
    tooth, scales = drive.flexible, stations / drive.outer_radius
    radial, around, axial, radial_rotation, around_rotation = np.moveaxis(
        plate.fields(angles, stations), -1, 0
    )
    upright = np.sqrt(1 - radial_rotation**2 - around_rotation**2)

    def position(height: Array, outward: Array | float) -> tuple[Array, Array, Array]:
        """Return the radius, φ and z of the point of the deformed flank at `height` above the root.

        The point lies `outward` mm radially outside the station.
        """
        scale = scales + outward / drive.outer_radius
        across, up = tooth.width(height - tooth.dedendum, scale) / 2, height + drive.plate_thickness / 2
        x = stations + radial + up * radial_rotation + outward
        y = around + up * around_rotation + across * np.sqrt(1 - around_rotation**2)
        z = axial + up * upright - across * around_rotation - outward * radial_rotation
        return np.hypot(x, y), angles[:, None] + np.arctan2(y, x), z

    def facing(height: Array, outward: Array | float = 0.0) -> tuple[Array, Array, Array]:
        """Return the depth and scale of the opposite point of the rigid flank, and the angular gap to it."""
        radius, angle, elevation = position(height, outward)
        depth, scale = rigid_coordinates(drive, radius, elevation)
        rigid_middle = (angles[:, None] * drive.flexible_teeth + math.pi) / drive.rigid_teeth
        return depth, scale, rigid_middle - rigid_circle(drive, depth, scale)[2] - angle

    # Where the flexible tooth extends beyond an end of the rigid tooth, the contact is at that end.
    _, scale, _ = facing(np.full_like(axial, tooth.dedendum))
    outward = (np.clip(scale, drive.inner_scale, 1) - scale) * drive.outer_radius
    tip = tooth.dedendum + tooth.addendum * (scales + outward / drive.outer_radius)
    root_depth, _, root_play = facing(np.zeros_like(tip), outward)
    tip_depth, _, tip_play = facing(tip, outward)
    lowest = tip * np.clip(root_depth / (root_depth - tip_depth), 0, 1)
    play = np.stack([facing(lowest, outward)[2], tip_play], axis=-1) * drive.outer_radius
    play[tip_depth <= 0] = np.nan
    wedge = np.abs(tip_play - root_play) * stations / tip * math.cos(tooth.angle) ** 2

    # An edge presses along the normal of the flank that it touches. `slant` is the angle of that flank from
    # the normal of the plate.
    slant = np.stack([np.full_like(tip, tooth.angle), drive.rigid.angle + around_rotation], axis=-1)
    heights = np.stack([lowest, tip], axis=-1)
    across = tooth.width(heights - tooth.dedendum, scales[:, None]) / 2
    moment = across * np.sin(slant) - (heights + drive.plate_thickness / 2) * np.cos(slant)
    zeros = np.zeros_like(moment)
    loads = np.stack([zeros, -np.cos(slant), -np.sin(slant), zeros, moment], axis=-1)
    levers = scales[:, None] * np.cos(slant - around_rotation[..., None])
    return Edges(play, levers, loads, tip - lowest, wedge)


class PairCompliance:
    """The compliance of a pair of teeth at its two tip edges, without the bending of the plate.

    Args:
        drive: The dimensions.
        flexible: The compliance of the flexible tooth at the inner and at the outer end of the face.
        rigid: The compliance of the rigid tooth at the outer end.
        stations: The radii at which the flanks may touch, in mm.
    """

    def __init__(
        self, drive: Dimensions, flexible: list[ToothCompliance], rigid: ToothCompliance, stations: Array
    ) -> None:
        self._drive, self._flexible, self._rigid, self._stations = drive, flexible, rigid, stations
        # A shear layer joins the slices: deflection − ℓ² deflection″ = compliance · line load.
        spacing, decay = np.diff(stations), _DECAY_LENGTH * drive.flexible.height
        slopes = np.diff(np.eye(len(stations)), axis=0) / spacing[:, None]
        layer = np.diag(tributary(stations)) + decay**2 * slopes.T @ (spacing[:, None] * slopes)
        self.spread = np.linalg.inv(layer)
        """The matrix from the forces at the stations to the effective line loads there, in 1/mm."""

    def of_sections(self, edges: Edges, forces: Array) -> Array:
        """Return the compliance matrix of the two edges at each station, (flanks, stations, 2, 2), in mm²/N.

        The compliance depends on the contact `forces` (flanks, stations, 2) in N, because a contact strip
        widens with its load.
        """
        drive, scales = self._drive, self._stations / self._drive.outer_radius
        modulus = drive.youngs_modulus / (1 - drive.poisson**2)
        line_loads = self.spread @ forces
        narrowest = _NARROWEST_STRIP * drive.flexible.height
        widest = (
            _WIDEST_STRIP * np.maximum(edges.overlap, narrowest)[..., None] / math.cos(drive.flexible.angle)
        )
        # A punch, tilted by θ, presses a strip 8q/(π E′ θ) wide.
        per_width = (
            math.pi * modulus * edges.wedge[..., None] / (8 * np.maximum(line_loads, np.finfo(float).eps))
        )
        strips = np.maximum(1 / np.hypot(per_width, 1 / widest), narrowest)

        inner, outer = (
            _tooth_compliance(end, drive.flexible.angle, modulus, edges.overlap, strips[..., ::-1])[
                ..., ::-1, ::-1
            ]
            for end in self._flexible
        )
        along_face = ((scales - drive.inner_scale) / (1 - drive.inner_scale))[:, None, None]
        # All cross-sections of the rigid tooth are geometrically similar to the outer one.
        rigid = _tooth_compliance(
            self._rigid, drive.rigid.angle, modulus, edges.overlap / scales, strips / scales[:, None]
        )
        return inner + along_face * (outer - inner) + rigid


def _tooth_compliance(
    tooth: ToothCompliance, angle: float, modulus: float, overlap: Array, strips: Array
) -> Array:
    """Return the compliance (..., 2, 2) of one tooth at its tip and at the depth `overlap` below the tip.

    `strips` (..., 2) are the contact widths at these two points. `tooth` was computed for other widths, so a
    logarithmic term is added: the term of an elastic wedge at the tip, and of a half-plane on the flank.
    """
    half, off_axis = math.pi / 4 + angle / 2, math.pi / 4 - angle / 2
    wedge = math.cos(off_axis) ** 2 / (half + math.sin(2 * half) / 2)
    wedge += math.sin(off_axis) ** 2 / (half - math.sin(2 * half) / 2)
    narrower = np.log(_EVEN_STRIP * np.array([tooth.tip_strip, tooth.flank_strip]) / (_EDGE_STRIP * strips))
    tip = tooth.tip + wedge / modulus * narrower[..., 0]
    flank = np.interp(overlap, tooth.depths, tooth.flank) + 2 / (math.pi * modulus) * narrower[..., 1]
    mutual = np.interp(overlap, tooth.depths, tooth.mutual)
    return np.stack([np.stack([tip, mutual], axis=-1), np.stack([mutual, flank], axis=-1)], axis=-2)
