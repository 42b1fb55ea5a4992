"""The precision of a mesh file is estimated from the digits of its coordinates."""

import numpy as np
import pytest

from meshes.grid import grid
from meshes.precision import written_precision

ARC = 25 * np.column_stack([np.cos(np.linspace(0, 3, 40)), np.sin(np.linspace(0, 3, 40))])


@pytest.mark.parametrize(
    ("written", "precision"),
    [
        ("{:.4f}".format, 5e-5),
        ("{:.2f}".format, 5e-3),
        ("{:.5g}".format, 5e-4),
        ("{:.4e}".format, 5e-4),
        (lambda x: f"{x:.7f}"[:8], 5e-5),  # Nastran's eight columns, of which the minus sign takes one
        (lambda x: np.float32(f"{x:.3f}"), 5e-4),
        (repr, 0),
    ],
)
def test_the_precision_of_a_file_is_half_its_last_digit(written, precision):
    points = np.array([[float(written(x)) for x in point] for point in ARC.tolist()])
    assert written_precision(points) == pytest.approx(precision)


@pytest.mark.parametrize("step", [1.25, 25, 0.1, 12])
def test_round_coordinates_are_exact(step):
    assert written_precision(grid(step * np.arange(5), step * np.arange(3)).points) == 0
