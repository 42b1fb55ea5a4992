"""The design of a flat-wheel harmonic drive (Krisch & Házkötő), with the checks that it can be built."""

import math
from dataclasses import dataclass

import numpy as np

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from analytic.flat_wheel.dimensions import WAVES, Dimensions, Profile
from analytic.flat_wheel.gaps import minimum_backlash

# A plate that is clamped at its hub lies on the cam if w0 over (free span · tan β) is in this range. In this
# range the contact FEM found the plate within about 30 µm of the cam, for hub diameters of 0.13 to 0.58 dk.
_LIES_ON_CAM = (0.77, 0.85)
_HEAVY_INTERFERENCE = 0.01  # fraction of a pitch above which steel teeth are unlikely to stay elastic
# A tip, a groove or an engagement below these limits is practically zero, and cannot be meshed.
_NARROWEST_TIP = 0.02  # fraction of a pitch
_NARROWEST_GROOVE = 0.002  # fraction of a pitch
_LEAST_ENGAGEMENT = 0.05  # fraction of the tooth height
_TIP_TO_TIP = 0.42  # offset from its groove, in pitches, at which a tooth meets the tip of a rigid tooth


@dataclass(frozen=True)
class FlatWheelDrive(Dimensions):
    """A toothed plate, clamped at its hub, that two cam planes press into a rigid face gear.

    The angle φ is measured from the crest of a wave. A positive torque turns the plate towards +φ, and so
    loads the teeth at −φ, as in the paper.

    Every argument is optional, and the defaults are the paper's drive. Lengths are in mm, angles in degrees
    and the torque in N·m. `gearproof list flat-wheel` gives the meaning and range of each argument.
    Dimensions that describe an impossible drive raise `InputError`.

    >>> FlatWheelDrive(axial_clearance=0.23, torque=-150).ratio
    95.0
    """

    def check(self) -> None:
        """Raise `InputError` unless the wheels can be made, and their teeth engage and pass each other."""
        if self.inner_diameter >= self.outer_diameter:
            raise InputError(
                f"inner_diameter = {self.inner_diameter:g} mm leaves no toothing: "
                f"it must be below outer_diameter = {self.outer_diameter:g} mm."
            )
        if self.hub_diameter >= self.inner_diameter:
            raise InputError(
                f"hub_diameter = {self.hub_diameter:g} mm reaches into the toothing: "
                f"it must be below inner_diameter = {self.inner_diameter:g} mm."
            )
        difference = self.flexible_teeth - self.rigid_teeth
        if difference == 0 or difference % WAVES:
            raise InputError(
                f"two waves cannot mesh flexible_teeth = {self.flexible_teeth} with rigid_teeth = "
                f"{self.rigid_teeth}: the tooth counts must differ by 2, or by a multiple of 2."
            )
        self._check_profile("flexible", self.flexible)
        self._check_profile("rigid", self.rigid)
        self._check_engagement()

    def warnings(self) -> list[str]:
        """Return warnings if the plate is unlikely to lie on the cam, or if the teeth interfere heavily."""
        warnings = []
        rise = (self.outer_diameter - self.hub_diameter) / 2 * math.tan(math.radians(self.cam_angle))
        low, high = (fraction * rise for fraction in _LIES_ON_CAM)
        if not low <= self.deflection <= high:
            warnings.append(
                "The plate is unlikely to lie on the cam, although the paper's Eq. 16 assumes that it does. "
                "With this hub_diameter and cam_angle, it lies on the cam at a deflection of about "
                f"{low:.3g} to {high:.3g} mm."
            )
        interference = -minimum_backlash(self)[0]
        if interference > _HEAVY_INTERFERENCE * self.flexible.pitch:
            warnings.append(
                f"The teeth interfere by {1e3 * interference:.0f} µm before any torque is applied. They may "
                "deform plastically, but every model assumes elastic teeth. Raise axial_clearance unless "
                "you intend such a heavy preload."
            )
        return warnings

    def _check_profile(self, wheel: str, tooth: Profile) -> None:
        if tooth.clearance >= tooth.dedendum:
            raise InputError(
                f"the {wheel} wheel's clearance must be below its dedendum, {tooth.dedendum:g} mm."
            )
        if tooth.width(tooth.addendum) <= _NARROWEST_TIP * tooth.pitch:
            raise InputError(
                f"the {wheel} wheel's teeth are pointed (tip width {tooth.width(tooth.addendum):.3g} mm): "
                "lower the addendum or the profile_angle, or use fewer teeth."
            )
        # The flexible teeth stand on a flat plate, so they keep their dedendum while the pitch shrinks.
        scale = self.inner_scale if wheel == "flexible" else 1.0
        groove = scale * tooth.pitch - tooth.width(-tooth.dedendum, scale)
        if groove <= _NARROWEST_GROOVE * tooth.pitch:
            raise InputError(
                f"the {wheel} wheel's teeth overlap at their roots (narrowest groove {groove:.3g} mm): "
                "lower the dedendum or the profile_angle, or use fewer teeth."
            )

    def _check_engagement(self) -> None:
        height = self.flexible.height
        if self.engagement <= _LEAST_ENGAGEMENT * height:
            raise InputError(
                f"the teeth do not engage at axial_clearance = {self.axial_clearance:g} mm: "
                f"keep it well below the rigid teeth's height, {self.rigid.height:g} mm."
            )
        if self.engagement >= height:
            raise InputError(
                f"the rigid teeth reach {self.engagement:g} mm into grooves {height:g} mm deep: "
                "raise axial_clearance or the dedendum."
            )
        tip_to_tip = math.pi / abs(self.flexible_teeth - self.rigid_teeth)
        drop = self.deflection - self.cam_height(self.outer_radius * math.cos(tip_to_tip))
        if drop <= self.engagement:
            raise InputError(
                "the teeth cannot pass each other: where the tips of the two wheels face each other, the "
                f"cam has withdrawn the flexible teeth by only {drop:.3g} mm of the {self.engagement:.3g} "
                "mm that are needed. Raise cam_angle, or reduce the difference between the tooth counts."
            )


def check_passing(drive: Dimensions, in_mesh: Array) -> None:
    """Raise `InputError` if the bent plate brings no teeth into mesh, or does not withdraw them in time.

    Args:
        drive: The dimensions.
        in_mesh: The angles φ, in degrees, at which the teeth of the bent plate reach between the rigid teeth.
    """
    if not len(in_mesh):
        raise InputError("the bent plate does not bring the teeth into mesh: lower axial_clearance.")
    furthest = np.abs(in_mesh).max()
    pitches = furthest * drive.flexible_teeth / 360
    if pitches * abs(drive.flexible_teeth - drive.rigid_teeth) / drive.rigid_teeth > _TIP_TO_TIP:
        raise InputError(
            f"the teeth cannot pass each other: the bent plate keeps them in mesh up to {furthest:.0f}° "
            "from the crest, where the tips of the two wheels collide. Raise deflection or cam_angle, or "
            "reduce the difference between the tooth counts."
        )
