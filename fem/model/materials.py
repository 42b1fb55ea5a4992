"""The material of a body."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from analytic.common.errors import InputError
from meshes.arguments import checked_arguments
from meshes.places.place import PlaceLike

# The optional properties of a material, each with steel's value as an example for messages.
PROPERTY_EXAMPLES = {"density": "7.85e-9 t/mm³", "expansion": "12e-6 per K"}
DENSEST = 2.5e-8  # t/mm³, denser than osmium
# For each property: a magnitude that no solid reaches, the property's unit, and the unit of a handbook with
# its size.
_LIMITS = {
    "youngs_modulus": (1e9, "MPa", "Pa", 1e-6),
    "density": (DENSEST, "t/mm^3", "kg/m^3", 1e-12),
    "expansion": (1e-3, "1/K", "ppm/K", 1e-6),
}


@checked_arguments("on")
@dataclass(frozen=True)
class Material:
    """A linear elastic, isotropic material.

    Args:
        youngs_modulus: Young's modulus, in MPa.
        poisson: Poisson's ratio, above -1 and below 0.5.
        density: The density in t/mm³; steel has 7.85e-9. `Gravity`, `Spin` and a frequency need it.
        expansion: The coefficient of thermal expansion, in 1/K. A `Temperature` load needs it.
        on: In a `Problem` with several materials, the place that consists of this material. One material may
            be given without a place, and then fills all remaining cells.
        unusual: A `Problem` refuses values that no solid has, because they are likely to be in another unit.
            Say True if you mean such values.

    >>> Material(260, 0.3).lame()
    (150.0, 100.0)
    """

    youngs_modulus: float
    poisson: float
    density: float | None = field(default=None, kw_only=True)
    expansion: float | None = field(default=None, kw_only=True)
    on: PlaceLike = field(default=None, kw_only=True, compare=False)
    unusual: bool = field(default=False, kw_only=True, compare=False)

    def __post_init__(self) -> None:
        if not 0 < self.youngs_modulus < math.inf:
            raise InputError(f"youngs_modulus must be a positive number, not {self.youngs_modulus:g}.")
        if not -1 < self.poisson < 0.5:
            raise InputError(
                f"poisson must lie above -1 and below 0.5, not {self.poisson:g}. For rubber, use 0.49 or so."
            )
        if self.density is not None and not 0 < self.density < math.inf:
            raise InputError(f"density must be a positive number, not {self.density:g}.")
        if self.expansion is not None and not math.isfinite(self.expansion):
            raise InputError(f"expansion must be a finite number, not {self.expansion:g}.")

    def lame(self, plane_stress: bool = False) -> tuple[float, float]:
        """Return Lamé's constants λ and μ, in MPa.

        With `plane_stress`, λ is the reduced value that makes the stress across the thickness zero.
        """
        e, nu = self.youngs_modulus, self.poisson
        shear_modulus = e / (2 * (1 + nu))
        if plane_stress:
            return e * nu / ((1 + nu) * (1 - nu)), shear_modulus
        return e * nu / ((1 + nu) * (1 - 2 * nu)), shear_modulus


def check_magnitudes(properties: Mapping[str, Any]) -> None:
    """Refuse a bare value among a material's `properties` that no solid has, such as a density of 7850."""
    for name, (limit, unit, usual_unit, usual_size) in _LIMITS.items():
        value = properties.get(name) or 0
        if abs(value) >= limit:
            raise InputError(
                f"a bare {name} is in {unit}, and no solid has {value:g} {unit}. In a case file, write the "
                f'unit: "{value:g} {usual_unit}", or "{value:g} {unit}" if you mean that. In Python, write '
                f"{value * usual_size:g} for the first, or add unusual=True."
            )


def missing_property_error(name: str) -> InputError:
    """Return the error for a load or a reading that needs the material property `name`, which is missing."""
    return InputError(
        f"it needs the material's {name}. Add `{name}` to the material; steel has {PROPERTY_EXAMPLES[name]}."
    )
