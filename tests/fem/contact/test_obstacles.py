"""Rigid obstacles against the distances of circles and boxes, and outlines that cannot be used."""

import numpy as np
import pytest

from analytic.common.errors import InputError
from fem.contact.obstacles import FormulaObstacle
from fem.contact.outline import Outline

POINTS = np.random.default_rng(0).uniform(-30, 30, (200, 2))
RADII = np.linalg.norm(POINTS, axis=1)
TURN = np.linspace(0, 2 * np.pi, 360, endpoint=False)
CIRCLE = 10 * np.column_stack([np.cos(TURN), np.sin(TURN)])


@pytest.mark.parametrize(
    "obstacle",
    [
        FormulaObstacle(lambda p: np.hypot(*p.T) - 10, 50),
        FormulaObstacle(lambda p: 1e6 * ((p**2).sum(axis=1) - 100), 50),
        FormulaObstacle(lambda p: np.log((p**2).sum(axis=1) / 100) * (2 + p[:, 0] / 200), 50),
        Outline(CIRCLE),
        Outline(np.vstack([CIRCLE, CIRCLE[:1]])[::-1]),
    ],
)
def test_every_description_of_a_circle_gives_its_distance(obstacle):
    distances, normals = obstacle(POINTS)
    assert distances == pytest.approx(RADII - 10, abs=1e-7)
    assert normals == pytest.approx(POINTS / RADII[:, None], abs=1e-4)


def test_a_formula_and_an_outline_of_an_ellipse_agree():
    near = POINTS[(RADII > 7) & (RADII < 20)]
    formula = FormulaObstacle(lambda p: (p[:, 0] / 12) ** 2 + (p[:, 1] / 9) ** 2 - 1, 50)
    assert formula(near)[0] == pytest.approx(Outline(CIRCLE * [1.2, 0.9])(near)[0], abs=1e-6)


def test_a_formula_has_no_surface_where_it_is_not_defined():
    arc = FormulaObstacle(lambda p: 10 - np.sqrt(100 - p[:, 0] ** 2) - p[:, 1], 50)
    assert arc(np.array([[0.0, -2], [12, 0]]))[0] == pytest.approx([2, np.inf])


def test_a_formula_that_jumps_is_refused():
    with pytest.raises(InputError, match="does not rise to zero"):
        FormulaObstacle(lambda p: np.sign(p[:, 0]), 50)(POINTS)


@pytest.mark.parametrize(
    ("header", "separator", "mark"), [("x_mm,y_mm\n", ",", "."), ("", " ", "."), ("x;y\n", ";", ",")]
)
def test_an_outline_is_read_as_spreadsheets_write_it(tmp_path, header, separator, mark):
    lines = (separator.join(f"{x:.9f}".replace(".", mark) for x in point) for point in CIRCLE)
    (tmp_path / "cam.csv").write_text(header + "\n".join(lines))
    assert Outline.read(tmp_path / "cam.csv")(POINTS)[0] == pytest.approx(RADII - 10, abs=1e-7)


@pytest.mark.parametrize(
    ("points", "cause"),
    [
        (CIRCLE[:180], "is open"),
        (CIRCLE[:350], "is open"),
        (np.column_stack([np.sin(TURN), np.sin(2 * TURN)]), r"crosses itself near \(0, 0\)"),
        (
            np.column_stack([np.sin(TURN + 0.005), np.sin(2 * TURN) + 0.3 * np.cos(3 * TURN)]),
            "crosses itself",
        ),
        (np.vstack([CIRCLE, CIRCLE]), "crosses itself"),
        (CIRCLE[::120], "3 distinct points"),
    ],
)
def test_an_outline_that_encloses_nothing_is_refused(points, cause):
    with pytest.raises(InputError, match=cause):
        Outline(points)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x,y\n1,2\nsoon,3\n", "line 3"),
        ("1,2\n3,nan\n", "line 2"),
        ("x_in,y_in\n1,2\n", "mm"),
        ("x,y\n", "no row of numbers"),
    ],
)
def test_a_file_that_is_no_outline_is_refused(tmp_path, text, cause):
    (tmp_path / "cam.csv").write_text(text)
    with pytest.raises(InputError, match=f"cam.csv: .*{cause}"):
        Outline.read(tmp_path / "cam.csv")
