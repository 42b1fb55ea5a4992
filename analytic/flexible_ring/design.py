"""The design of the ring, of the patch that a ball presses on, and of the movable teeth (the balls)."""

import math
from dataclasses import dataclass

from analytic.common.design import Design, parameter
from analytic.common.errors import InputError

MOST_TEETH = 1000
"""The work grows with the square of the number of teeth: each is evaluated whenever one leaves the mesh."""
MIN_RADIUS_TO_THICKNESS = 10
"""The smallest ratio of radius to wall thickness for which thin-shell theory is usually taken as valid."""
SMALLEST_PATCH = 1e-3
"""The smallest side of the patch, as a fraction of the radius. A smaller one needs too many Fourier terms."""


@dataclass(frozen=True)
class FlexibleRing(Design):
    """The flexible ring of Xu, Li & Li's Table 1.

    Table 1 calls R a diameter, but Eq. 23 uses R as a radius, and so do we. `gearproof list flexible-ring`
    gives each parameter with its meaning, unit and range.

    >>> FlexibleRing(ball_diameter=3).pitch_radius
    12.1
    """

    radius: float = parameter(10.6, "mm", "radius of the mid-wall, R", above=0)
    thickness: float = parameter(0.2, "mm", "wall thickness, δ", above=0)
    length: float = parameter(20.0, "mm", "length from the clamped root to the loaded tip, l", above=0)
    youngs_modulus: float = parameter(210000.0, "MPa", "Young's modulus, E", assumed=True, above=0)
    poisson: float = parameter(0.3, "", "Poisson's ratio, μ", assumed=True, above=-1, below=0.5)
    patch_arc: float = parameter(
        1.0, "mm", "width of the patch that a ball presses, as an arc of the mid-wall", assumed=True, above=0
    )
    patch_length: float = parameter(
        1.0, "mm", "axial length of the patch that a ball presses; it ends at the tip", assumed=True, above=0
    )
    eccentricity: float = parameter(0.1, "mm", "eccentricity of the wave, a", above=0)
    ball_diameter: float = parameter(2.0, "mm", "diameter of a movable tooth, d", above=0)
    speed_ratio: int = parameter(
        15, "", "speed ratio i, which is also the number of movable teeth", at_least=3, at_most=MOST_TEETH
    )

    @property
    def shear_modulus(self) -> float:
        """The shear modulus G, in MPa."""
        return self.youngs_modulus / (2 * (1 + self.poisson))

    @property
    def bending_stiffness(self) -> float:
        """The bending stiffness D of the wall, in N·mm."""
        return self.youngs_modulus * self.thickness**3 / (12 * (1 - self.poisson**2))

    @property
    def edge_zone(self) -> float:
        """√(Rδ) in mm: the length over which bending at an edge of the tube decays."""
        return math.sqrt(self.radius * self.thickness)

    @property
    def pitch_radius(self) -> float:
        """R + r in mm: the distance from the centre of the wave to the centre of a ball."""
        return self.radius + self.ball_diameter / 2

    def check(self) -> None:
        """Raise `InputError` if the tube has no bore, the patch does not fit or the wave is too eccentric."""
        if self.thickness >= 2 * self.radius:
            raise InputError(
                f"thickness = {self.thickness:g} mm leaves the ring no bore: "
                f"it must be above 0 and below {2 * self.radius:g} mm, twice the radius."
            )
        smallest = SMALLEST_PATCH * self.radius
        if self.length < smallest:
            raise InputError(
                f"length = {self.length:g} mm is too short for a tube: it must be at least {smallest:g} mm."
            )
        for name, size, largest, extent in (
            ("patch_length", self.patch_length, self.length, "length"),
            ("patch_arc", self.patch_arc, 2 * math.pi * self.radius, "circumference"),
        ):
            if not smallest <= size <= largest:
                fault = f"longer than the ring's {extent}" if size > largest else "too small to resolve"
                raise InputError(
                    f"{name} = {size:g} mm is {fault}: it must be from {smallest:g} to {largest:g} mm."
                )
        if self.eccentricity >= self.pitch_radius:
            raise InputError(
                f"eccentricity = {self.eccentricity:g} mm puts the axis of the drive outside the circle of "
                f"the balls: it must be above 0 and below {self.pitch_radius:g} mm, the radius plus half "
                "the ball_diameter."
            )

    def warnings(self) -> list[str]:
        """Return warnings if thin-shell theory or the kinematics of the teeth do not suit this design."""
        warnings = []
        if self.radius < MIN_RADIUS_TO_THICKNESS * self.thickness:
            warnings.append(
                f"The radius is only {self.radius / self.thickness:.3g} wall thicknesses. The analytic "
                f"models assume a thin shell, with a radius of at least {MIN_RADIUS_TO_THICKNESS} wall "
                "thicknesses."
            )
        if min(self.patch_arc, self.patch_length) < self.thickness:
            warnings.append(
                "The patch is smaller than the wall thickness. No shell theory is valid directly under such "
                "a patch."
            )
        if self.ball_diameter > 2 * self.pitch_radius * math.sin(math.pi / self.speed_ratio):
            warnings.append(
                f"{self.speed_ratio} balls of {self.ball_diameter:g} mm do not fit around the ring."
            )
        if self.speed_ratio < 5:
            warnings.append("With a speed_ratio below 5 there are rotor angles at which no tooth is in mesh.")
        return warnings
