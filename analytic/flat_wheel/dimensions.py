"""The dimensions of the flat-wheel harmonic drive of Krisch & Házkötő."""

import math
from dataclasses import dataclass

import numpy as np

from analytic.common.arrays import Array
from analytic.common.design import Design, parameter

WAVES = 2


@dataclass(frozen=True)
class Profile:
    """The straight-sided tooth of one wheel, at the outer diameter.

    The lengths are in mm, and `thickness` is measured on the pitch line. `angle` is the profile angle in
    radians.
    """

    pitch: float
    thickness: float
    addendum: float
    dedendum: float
    clearance: float
    angle: float

    @property
    def height(self) -> float:
        """The height of the tooth from the root to the tip, in mm."""
        return self.addendum + self.dedendum

    def width(self, height: Array | float, scale: Array | float = 1.0) -> Array:
        """Return the tooth thickness in mm at `height` mm above the pitch line.

        `scale` is the diameter of the cross-section divided by the outer diameter.
        """
        return np.asarray(scale * self.thickness - 2 * height * math.tan(self.angle))


@dataclass(frozen=True)
class Dimensions(Design):
    """The parameters of a `FlatWheelDrive`, and the lengths and angles that follow from them directly."""

    outer_diameter: float = parameter(190.0, "mm", "outer diameter of the toothing, dk", above=0)
    inner_diameter: float = parameter(160.0, "mm", "inner diameter of the toothing, db", above=0)
    hub_diameter: float = parameter(
        50.0, "mm", "diameter at which the plate is clamped", assumed=True, above=0
    )
    plate_thickness: float = parameter(1.5, "mm", "thickness of the flexible wheel, v", above=0)
    deflection: float = parameter(
        3.0, "mm", "axial deflection of the plate's outer edge at the crest of a wave, w0", above=0
    )
    flexible_teeth: int = parameter(190, "", "teeth of the flexible wheel, z1", at_least=20, at_most=1000)
    rigid_teeth: int = parameter(188, "", "teeth of the rigid wheel, z2", at_least=20, at_most=1000)
    addendum: float = parameter(0.75, "mm", "addendum at the outer diameter, ha", above=0)
    dedendum: float = parameter(0.75, "mm", "dedendum at the outer diameter, hf", above=0)
    clearance: float = parameter(0.25, "mm", "part of the dedendum below the working flank, c", at_least=0)
    profile_angle: float = parameter(30.0, "deg", "profile angle, α", above=0, below=60)
    cam_angle: float = parameter(3.0, "deg", "tilt of the cam's planes, βg", above=0, at_most=15)
    axial_clearance: float = parameter(
        0.25,
        "mm",
        "gap from the flexible tooth's tip to the rigid tooth's root at the crest, jax; lower it to preload",
        above=0,
    )
    torque: float = parameter(200.0, "N·m", "torque on the hub, of either sign", assumed=True)
    youngs_modulus: float = parameter(
        210000.0, "MPa", "Young's modulus of both wheels", assumed=True, above=0
    )
    poisson: float = parameter(0.3, "", "Poisson's ratio of both wheels", assumed=True, at_least=0, below=0.5)
    rigid_addendum: float | None = parameter(
        None, "mm", "addendum of the rigid wheel, ha2; by default `addendum`", above=0
    )
    rigid_dedendum: float | None = parameter(
        None, "mm", "dedendum of the rigid wheel, hf2; by default `dedendum`", above=0
    )
    rigid_clearance: float | None = parameter(
        None, "mm", "clearance of the rigid wheel, c2; by default `clearance`", at_least=0
    )
    rigid_profile_angle: float | None = parameter(
        None, "deg", "profile angle of the rigid wheel, α2; by default `profile_angle`", above=0, below=60
    )
    rigid_cone_angle: float | None = parameter(
        None, "deg", "pitch cone angle of the rigid wheel, β2; by default `cam_angle`", at_least=0, at_most=15
    )
    tooth_thickness: float | None = parameter(
        None, "mm", "thickness of a flexible tooth, s1; by default half a pitch", above=0
    )
    groove_width: float | None = parameter(
        None, "mm", "width of a groove of the rigid wheel, e2; by default half a pitch", above=0
    )
    rigid_rim_depth: float | None = parameter(
        None,
        "mm",
        "depth below their root at which the rigid teeth are fixed; by default one pitch",
        assumed=True,
        at_least=0,
    )
    tooth_offset: float = parameter(
        0.0,
        "",
        "distance from the crest of the wave to the nearest tooth, in pitches",
        assumed=True,
        at_least=-0.5,
        at_most=0.5,
    )

    @property
    def ratio(self) -> float:
        """The gear ratio: turns of the cam per turn of the flexible wheel (Krisch & Házkötő, Eq. 1).

        The ratio is negative if the rigid wheel has more teeth. The flexible wheel then turns against the
        cam.
        """
        return self.flexible_teeth / (self.flexible_teeth - self.rigid_teeth)

    @property
    def outer_radius(self) -> float:
        """dk/2 in mm. Rotations are reported as arc lengths on this radius, and tooth torques as forces."""
        return self.outer_diameter / 2

    @property
    def inner_scale(self) -> float:
        """db/dk: the size of a tooth at its inner end over the size at its outer end."""
        return self.inner_diameter / self.outer_diameter

    @property
    def mean_scale(self) -> float:
        """The mean diameter of the toothing divided by the outer diameter."""
        return (1 + self.inner_scale) / 2

    @property
    def face_width(self) -> float:
        """The radial length of a tooth, in mm."""
        return (self.outer_diameter - self.inner_diameter) / 2

    @property
    def cone_angle(self) -> float:
        """The pitch cone angle β2 of the rigid wheel, in radians."""
        return math.radians(_or_default(self.rigid_cone_angle, self.cam_angle))

    @property
    def flexible(self) -> Profile:
        """The tooth profile of the flexible wheel."""
        pitch = math.pi * self.outer_diameter / self.flexible_teeth
        thickness = _or_default(self.tooth_thickness, pitch / 2)
        angle = math.radians(self.profile_angle)
        return Profile(pitch, thickness, self.addendum, self.dedendum, self.clearance, angle)

    @property
    def rigid(self) -> Profile:
        """The tooth profile of the rigid wheel."""
        pitch = math.pi * self.outer_diameter / self.rigid_teeth
        return Profile(
            pitch,
            pitch - _or_default(self.groove_width, pitch / 2),
            _or_default(self.rigid_addendum, self.addendum),
            _or_default(self.rigid_dedendum, self.dedendum),
            _or_default(self.rigid_clearance, self.clearance),
            math.radians(_or_default(self.rigid_profile_angle, self.profile_angle)),
        )

    @property
    def rim_depth(self) -> float:
        """The depth below their root at which the rigid teeth are fixed, in mm."""
        return _or_default(self.rigid_rim_depth, self.rigid.pitch)

    @property
    def rigid_level(self) -> float:
        """The height of the rigid wheel's outer pitch circle above the flat mid-plane, in mm (Eq. 11)."""
        tip = self.plate_thickness / 2 + self.addendum + self.dedendum
        return self.deflection + tip - self.rigid.dedendum + self.axial_clearance

    @property
    def engagement(self) -> float:
        """The depth to which the teeth of the two wheels engage at the crest of a wave, in mm."""
        return self.rigid.height - self.axial_clearance

    @property
    def distinct_waves(self) -> int:
        """The number of waves that must be solved: 1 for an even tooth count, and 2 for an odd count.

        With an odd count, a tooth stands at one crest when a groove stands at the other crest.
        """
        return 1 if self.flexible_teeth % WAVES == 0 else WAVES

    def tooth_angles(self, wave: int = 0) -> Array:
        """Return φ in degrees of each flexible tooth within 90° of the crest of `wave` (0 or 1)."""
        count = self.flexible_teeth
        pitches = np.arange(-count, count + 1) + self.tooth_offset - wave * count / WAVES
        return pitches[(pitches >= -count / 4) & (pitches < count / 4)] * 360 / count

    def cam_height(self, distance: Array | float) -> Array:
        """Return the axial deflection, in mm, of the mid-plane of a plate that lies on the cam.

        `distance` is the coordinate from the axis in the direction of the crest, in mm.
        """
        slope = math.tan(math.radians(self.cam_angle))
        return np.asarray(self.deflection - (self.outer_radius - distance) * slope)


def _or_default(value: float | None, default: float) -> float:
    return default if value is None else value
