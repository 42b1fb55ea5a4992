"""The compliance of a tooth's mean cross-section in plane strain, times the face width, in mm²/N.

The paper treats a pair of teeth as a spring but gives no stiffness, so these formulas are not the paper's. A
unit force acts normal to the flank on the pitch line. Each compliance is twice the strain energy that this
force stores in one part of the wheel.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from analytic.common.arrays import Array, gauss_rule
from analytic.flat_wheel.design import FlatWheelDrive
from analytic.flat_wheel.dimensions import Profile

SHEAR_FACTOR = 5 / 6  # the shear correction factor of a rectangular section
# Terms and Gauss points of the Fourier series in `layer_compliance`. The terms decay as 1/k³, and the Gauss
# rule must resolve the last term.
_LAYER_WAVES, _LAYER_POINTS = 120, 160


@dataclass(frozen=True)
class _Section:
    """The cross-section of a tooth on the mean diameter, under the unit force."""

    tooth: Profile
    scale: float
    plane_modulus: float
    shear_modulus: float

    @classmethod
    def of(cls, drive: FlatWheelDrive, tooth: Profile | None) -> "_Section":
        e, nu = drive.youngs_modulus, drive.poisson
        return cls(tooth or drive.flexible, drive.mean_scale, e / (1 - nu**2), e / (2 * (1 + nu)))

    def width(self, z: Array | float) -> Array:
        """Return the thickness of the tooth in mm, at the height `z` above the root."""
        return self.tooth.width(z - self.tooth.dedendum, self.scale)

    def moment(self, z: Array | float) -> Array:
        """Return the bending moment of the unit force, at the height `z` above the root."""
        alpha, hf = self.tooth.angle, self.tooth.dedendum
        return (hf - z) * math.cos(alpha) - self.width(hf) * math.sin(alpha) / 2


def beam_compliance(drive: FlatWheelDrive, tooth: Profile | None = None) -> float:
    """Return the compliance of the tooth as a tapered cantilever on a rigid root, in mm²/N.

    Bending, shear and compression are included.

    Args:
        drive: The design.
        tooth: The profile of the tooth. By default it is the profile of the flexible wheel.
    """
    section = _Section.of(drive, tooth)
    alpha = section.tooth.angle
    z, weights = gauss_rule(0, section.tooth.dedendum, 16)
    s = section.width(z)
    bending = 12 * section.moment(z) ** 2 / (section.plane_modulus * s**3)
    compression = math.sin(alpha) ** 2 / (section.plane_modulus * s)
    shear = math.cos(alpha) ** 2 / (SHEAR_FACTOR * section.shear_modulus * s)
    return float(weights @ (bending + compression + shear))


def foundation_compliance(drive: FlatWheelDrive, tooth: Profile | None = None) -> float:
    """Return the compliance of an elastic half-space under the root of the tooth, in mm²/N.

    The formula is the one that is usually credited to O'Donnell.

    Args:
        drive: The design.
        tooth: The profile of the tooth. By default it is the profile of the flexible wheel.
    """
    section, nu = _Section.of(drive, tooth), drive.poisson
    cos, sin = math.cos(section.tooth.angle), math.sin(section.tooth.angle)
    m = float(section.moment(0) / section.width(0))
    forces = 1.534 * (cos**2 + sin**2 / (2.4 * (1 + nu)))
    return (16.67 * m**2 / math.pi + 2 * m * cos * (1 - 2 * nu) / (1 - nu) + forces) / section.plane_modulus


def layer_compliance(drive: FlatWheelDrive) -> float:
    """Return the compliance of the plate as a foundation under the flexible tooth of `drive`, in mm²/N.

    The plate is an elastic layer on rollers, and is fixed lengthwise at one pitch to each side of the tooth.
    The beam stresses at the root are expanded in a Fourier series, and each term has a closed-form response.
    """
    section, nu, v = _Section.of(drive, None), drive.poisson, drive.plate_thickness
    cos, sin = math.cos(section.tooth.angle), math.sin(section.tooth.angle)
    width, pitch = float(section.width(0)), section.scale * section.tooth.pitch
    x, weights = gauss_rule(-width / 2, width / 2, _LAYER_POINTS)
    pressure = sin / width + 12 * section.moment(0) * x / width**3
    shear = cos * 1.5 * (1 - (2 * x / width) ** 2) / width
    k = np.arange(1, _LAYER_WAVES + 1) * math.pi / (2 * pitch)
    phase = np.outer(k, x + pitch)
    p, q = np.cos(phase) @ (weights * pressure), np.sin(phase) @ (weights * shear)
    # Written with tanh, the hyperbolic functions of the depth kv cannot overflow.
    t = np.tanh(k * v)
    thin = k * v * (1 - t**2)
    coupling = ((1 - 2 * nu) * t - thin) / (1 - nu)
    waves = np.sum(2 * (t**2 * p**2 + q**2 - coupling * p * q) / (k * (t + thin)))
    mean = sin**2 * v * (1 - 2 * nu) / (2 * (1 - nu) ** 2)
    return float(waves + mean) / (pitch * section.plane_modulus)


def plate_compliance(drive: FlatWheelDrive, stretch: bool = True) -> float:
    """Return the compliance that the bending of the plate adds to the flexible tooth, in mm²/N.

    The root of the tooth is a rigid block between two Timoshenko strips of the plate. The strips are clamped
    at one pitch to each side of the tooth.

    Args:
        drive: The design.
        stretch: Whether to include the change of length of the strips. Pass False if you add
            `layer_compliance`, which already includes it.
    """
    section, v = _Section.of(drive, None), drive.plate_thickness
    cos, sin = math.cos(section.tooth.angle), math.sin(section.tooth.angle)
    half = float(section.width(0)) / 2
    length = section.scale * section.tooth.pitch - half
    bending = section.plane_modulus * v**3 / 12
    shear = 12 * bending / (SHEAR_FACTOR * section.shear_modulus * v * length**2)
    lateral = 12 * bending / (length**3 * (1 + shear))
    turning = lateral * (half**2 + half * length + (4 + shear) * length**2 / 12)
    moment = float(section.moment(0)) + cos * v / 2
    one_strip = moment**2 / turning + sin**2 / lateral
    if stretch:
        one_strip += cos**2 * length / (section.plane_modulus * v)
    return one_strip / 2


def slice_stiffness(drive: FlatWheelDrive) -> float:
    """Return the tangential stiffness of a pair of teeth per mm of face width, in N/mm².

    The two teeth are springs in series. The profile of the rigid tooth is scaled to the pitch of the flexible
    wheel, so that equal profiles give equal springs.
    """
    flexible, rigid = drive.flexible, drive.rigid
    rigid = replace(rigid, pitch=flexible.pitch, thickness=rigid.thickness * flexible.pitch / rigid.pitch)
    return 1 / sum(
        (beam_compliance(drive, tooth) + foundation_compliance(drive, tooth)) / math.cos(tooth.angle) ** 2
        for tooth in (flexible, rigid)
    )


def pair_stiffness(drive: FlatWheelDrive) -> float:
    """Return the tangential stiffness of a pair of teeth of `drive` over the whole face width, in N/mm.

    The stiffness is referred to the outer diameter.
    """
    return slice_stiffness(drive) * drive.face_width * drive.mean_scale**2
