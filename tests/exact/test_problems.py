"""The exact solutions are checked without the FEM: by equilibrium, and on the faces that nothing loads."""

import numpy as np
import pytest

from tests.exact.fields import PULL, gradient
from tests.exact.problems import HELD_OUT, TUNING

PROBLEMS = {problem.name: problem for problem in (*TUNING, *HELD_OUT)}
# A point of each curved face, its normal, and the pressure on it.
FACES = {
    "pinhole": ([0.6, 0.8], [0.6, 0.8], 0),
    "slot": ([4.8, 1.2], [0.6 / 8, 0.8 / 1.5], 0),
    "slanted-slot": ([-3.6, 1.6], [-0.1, 0.4], 0),
    "slanted-hole": ([1.8, -2.4], [0.6, -0.8], 0),
    "opened-notch": ([-0.75, 1], [1, 2], 0),
    "sheared-notch": ([-1.5, 2], [1, 2], 0),
    "thick-tube": ([2.4, 3.2], [3, 4], PULL),
    "hollow-sphere": ([3, 4], [3, 4], PULL),
    "bent-arc": ([3, 4], [3, 4], 0),
    "hook": ([14.4, 19.2], [3, 4], 0),
    "spinning-disc": ([36, 48], [3, 4], 0),
    "roller": ([0.6, 0], [0, 1], 0.8 * PULL),
    "split-disc": ([15, 20], [3, 4], 0),
    "cavity-section": ([1.2, 1.6], [3, 4], 0),
    "pulled-cavity": ([1, 2, 2], [1, 2, 2], 0),
    "sheared-cavity": ([2 / 3, 4 / 3, 4 / 3], [1, 2, 2], 0),
    "twisted-cavity": ([4 / 3, 8 / 3, 8 / 3], [1, 2, 2], 0),
    "drilled-slab": ([2.4, 3.2, 1], [3, 4, 0], 0),
    "slotted-slab": ([3.6, 2.4, 1], [0.1, 0.8 / 3, 0], 0),
    "oval-bar": ([7.2, 4, 3], [0.05, 0.16, 0], 0),
    "keyway": ([1.2, 1.6, 3], [3, 4, 0], 0),
    "thin-shell": ([0, 12, 16], [0, 3, 4], 0),
    "thick-shell": ([0, 3, 4], [0, 3, 4], PULL),
}


@pytest.mark.parametrize("name", PROBLEMS)
def test_each_field_is_in_equilibrium(name):
    problem = PROBLEMS[name]
    x = np.array([7.0, 5, 3][: 3 if problem.kind == "solid" else 2])
    dim, stress = len(x), problem.field.stress(x)
    force = np.einsum("ijj->i", gradient(problem.field.stress, x, 1e-3)[:dim, :dim])
    if problem.kind == "axisymmetric":
        force += np.array([stress[0, 0] - stress[2, 2], stress[0, 1]]) / x[0]
    if name == "spinning-disc":
        force += PULL * x / 60**2
    assert np.abs(force).max() < 1e-5 * np.abs(stress).max()


@pytest.mark.parametrize("name", FACES)
def test_each_curved_face_bears_its_pressure_alone(name):
    point, normal, pressure = FACES[name]
    stress = PROBLEMS[name].field.stress(np.array(point, float))[: len(point), : len(point)]
    assert stress @ normal == pytest.approx(-pressure * np.array(normal), abs=1e-5 * PULL)
