"""The singularity exponents against the roots of the classical characteristic equations."""

import numpy as np
import pytest
from scipy.optimize import brentq

from fem import Material
from fem.singularities.wedges import Wedge, least_exponent

FREE, CLAMPED = (False, False), (True, True)


def wedge(angle, youngs=1.0, poisson=0.3):
    return Wedge(angle, *Material(youngs, poisson).lame(False))


@pytest.mark.parametrize("angle", [185, 200, 270, 330])
def test_a_free_notch_has_williams_root(angle):
    turn = np.radians(angle)
    root = brentq(lambda p: np.sin(p * turn) + p * np.sin(turn), 0.45, 0.999)
    assert least_exponent((wedge(angle),), (FREE, FREE), 2) == pytest.approx(root, abs=1e-5)


def test_a_square_clamp_has_williams_root():
    kappa = 3 - 4 * 0.3
    root = brentq(lambda p: kappa * np.sin(p * np.pi / 2) ** 2 + p * p - (kappa + 1) ** 2 / 4, 0.5, 0.99)
    assert least_exponent((wedge(90),), (CLAMPED, FREE), 2) == pytest.approx(root, abs=1e-5)


def test_a_butt_joint_has_bogys_root():
    """α and β are the Dundurs parameters of two materials whose stiffnesses differ by a factor of ten."""
    ratio, kappa = 10, 3 - 4 * 0.3
    alpha, beta = (ratio - 1) / (ratio + 1), (ratio - 1) * (kappa - 1) / ((ratio + 1) * (kappa + 1))

    def bogy(p):
        k = np.sin(p * np.pi / 2) ** 2 - p * p
        return (
            (k * beta) ** 2
            + 2 * p * p * k * alpha * beta
            + p * p * (p * p - 1) * alpha**2
            + np.sin(p * np.pi) ** 2 / 4
        )

    found = least_exponent((wedge(90, ratio), wedge(90)), (FREE, FREE), 2)
    assert found == pytest.approx(brentq(bogy, 0.5, 0.99), abs=1e-5)


def test_shear_along_the_edge_counts_in_a_solid():
    """If only one face is fixed along the edge, the warping is proportional to r^(90° / angle)."""
    ends = ((False, False, True), (False, False, False))
    assert least_exponent((wedge(120),), ends, 3) == pytest.approx(0.75, abs=1e-5)


def test_a_smooth_joint_has_none_below_one():
    assert least_exponent((wedge(180, 10), wedge(180)), None, 2) == pytest.approx(1, abs=1e-4)
