"""Warnings for designs where a model of the ring is known to fail.

The limits of the shell were found by a sweep against the solid FEM.
"""

from analytic.flexible_ring import paper
from analytic.flexible_ring.design import FlexibleRing
from analytic.flexible_ring.refined import timoshenko_compliance

THICKEST_SHELL = 25  # Radius over wall thickness. Below this, the stress under the patch can be 5 % too high.
# Length over wall thickness. Below this, the displacement under the patch can be 5 % too low.
SHORTEST_SHELL = 12
MOST_SHEAR = 0.05  # Shear may cause this fraction of the tip's displacement before Eq. 20 gets a warning.

_NO_DENT = (
    "cannot show the local dent under a ball. For patch_compliance and patch_stress, use the shell model "
    "(`refined`)."
)


def beam_warnings(ring: FlexibleRing) -> list[str]:
    """Return warnings for the paper's Eq. 20.

    Eq. 20 always fails under a ball. In a short ring it also fails under the paper's shear flow.
    """
    warnings = [f"The paper's beam {_NO_DENT}"]
    shear = 1 - paper.compliance(ring) / timoshenko_compliance(ring)
    if shear > MOST_SHEAR:
        warnings.append(f"Eq. 20 leaves out shear, which makes {shear:.0%} of this ring's shear_compliance.")
    return warnings


def timoshenko_warnings(ring: FlexibleRing) -> list[str]:
    """Return the warning that a Timoshenko beam has no dent under a ball. It applies to every `ring`."""
    return [f"Timoshenko's beam {_NO_DENT}"]


def shell_warnings(ring: FlexibleRing) -> list[str]:
    """Return warnings if the Sanders shell may differ from the solid by over 5 % under the patch."""
    warnings = []
    if ring.radius < THICKEST_SHELL * ring.thickness:
        warnings.append(
            f"The radius is {ring.radius / ring.thickness:.3g} wall thicknesses. Below {THICKEST_SHELL}, "
            "the shell model's patch_stress can be over 5 % too high, and its patch_compliance over 5 % too "
            "low."
        )
    if ring.length < SHORTEST_SHELL * ring.thickness:
        warnings.append(
            f"The length is {ring.length / ring.thickness:.3g} wall thicknesses. Below {SHORTEST_SHELL}, "
            "the shell model's patch_compliance can be over 5 % too low."
        )
    return warnings
