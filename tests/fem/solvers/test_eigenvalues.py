"""Natural frequencies against the closed forms of rods, beams and rings."""

from dataclasses import replace

import numpy as np
import pytest

from fem import Reading, Support
from meshes.build import mapped
from meshes.grid import grid

SOUND = np.sqrt(2e5 / 8e-9)  # mm/s


def frequencies(parts, mesh, count, **more):
    return parts.read(mesh, *(Reading("frequency", mode=mode + 1) for mode in range(count)), **more)


@pytest.mark.parametrize("height", [0, 2])
@pytest.mark.parametrize(
    ("supports", "roots"), [([Support("x == 0")], [1.8751, 4.6941]), ([], [4.7300, 7.8532])]
)
def test_a_slender_beam_held_or_free(parts, height, supports, roots):
    found = frequencies(parts, parts.block(1.5, 150, 1, height), 3, supports=supports)
    euler = np.array(roots) ** 2 / (2 * np.pi * 150**2) * SOUND / 12**0.5
    expected = [euler[0], 2 * euler[0], euler[1]] if height else euler
    assert found[: len(expected)] == pytest.approx(expected, rel=0.005)


def test_a_free_ring_has_each_of_its_modes_twice(parts):
    from meshes.build import build_mesh

    block = grid([49.75, 50.25], np.linspace(0, 2 * np.pi, 257))
    radius, angle = block.points.T
    points = radius[:, None] * np.column_stack([np.cos(angle), np.sin(angle)])
    _, first, merged = np.unique(points.round(6) + 0.0, axis=0, return_index=True, return_inverse=True)
    ring = build_mesh(points[first], [replace(b, nodes=merged.ravel()[b.nodes]) for b in block.blocks])
    n = np.repeat([2, 3, 4], 2)
    hoppe = n * (n**2 - 1) / np.sqrt(n**2 + 1) * SOUND * 0.5 / 12**0.5 / (2 * np.pi * 50**2)
    assert frequencies(parts, ring, 6) == pytest.approx(hoppe, rel=0.005)


def test_a_thin_tubes_breathing_mode_and_its_warning(parts):
    section = mapped(mesh := grid([0, 1], [0, 1]), mesh.points + np.array([99.5, 0]))
    found = frequencies(parts, section, 1, kind="axisymmetric", supports=[Support("y == 0", "y")])
    assert found == pytest.approx([SOUND / (2 * np.pi * 100)], rel=0.005)
    assert "only the modes that keep it round" in parts.warnings[0]


def test_the_turn_of_a_ring_on_its_smooth_bore_is_not_counted(parts):
    mesh = parts.ring(2, uneven=0.5)
    exact, meshed = (
        frequencies(parts, mesh, 2, supports=[Support("hypot(x, y) == 10", d)]) for d in ("r", "normal")
    )
    assert meshed == pytest.approx(exact, rel=1e-3) and exact[0] > SOUND / 200
