"""The mean cross-section of a flat wheel's flexible tooth, under a unit force."""

import math
from functools import partial

import numpy as np

from analytic.common.arrays import Array
from analytic.flat_wheel import FlatWheelDrive
from fem import Problem, Support, Traction
from fem.model.materials import Material
from meshes.parts.flat_wheel.tooth import section_mesh

# The supports, by the name of the compliance that they give. The report shows the field of the first.
_SUPPORTS = {
    "free_back": [Support("ends")],
    "rollers": [Support("ends"), Support("back", "y")],
    "rigid_root": [Support("root")],
}


def material(drive: FlatWheelDrive) -> Material:
    """Return the material of both wheels."""
    return Material(drive.youngs_modulus, drive.poisson)


def section_problems(drive: FlatWheelDrive) -> list[Problem]:
    """Return one plane-strain problem for each of the three ways to support the tooth.

    The load is 1 N per mm of face width, normal to the flank, so the compliance is twice the strain energy.
    The force is spread over the pitch line with the stress distribution of a beam, because the displacement
    under a point force is infinite.

    The tooth stands on a plate with a free back, on a plate whose back is on rollers, or on a rigid root.
    """
    cos, sin = math.cos(drive.flexible.angle), math.sin(drive.flexible.angle)
    width = float(drive.flexible.width(0, drive.mean_scale))

    def traction(positions: Array) -> Array:
        across = 2 * positions[..., 0] / width  # from −1 on the loaded flank to 1
        shear, compression = 1.5 * cos * (1 - across**2), sin * (3 * across - 1)
        return np.stack([shear, compression], axis=-1) / width

    return [
        Problem(
            partial(section_mesh, drive, plate=name != "rigid_root"),
            kind="plane-strain",
            materials=material(drive),
            supports=supports,
            loads=[Traction("pitch line", traction)],
            readings={f"compliance_{name}": lambda solution: 2 * solution.strain_energy},
        )
        for name, supports in _SUPPORTS.items()
    ]
