"""Tests of Wang, Guo & Mao's section 2: Table 1, Fig. 3 and the claims about the shape of the cam."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from analytic.common.errors import InputError
from analytic.flexspline_cam import CombinedCam, ConeSection
from analytic.flexspline_cam.paper import TABLE_1
from benchmarks import Claim, Curve, Series
from benchmarks.study.verdicts import TOLERANCE

# The size of the last printed digit in Table 1, in mm and in degrees.
_LENGTH_DIGIT, _ANGLE_DIGIT = 1e-3, 0.01
_PRINTED_LIMIT = 35.68  # the largest δ that the paper says is possible, in degrees


def variants(design: CombinedCam, name: str, values: Iterable[float]) -> dict[float, CombinedCam]:
    """Return the design for each of the `values` of the parameter `name`. Impossible cams are left out."""
    fixed = {"half_wrap_angle": design.wrap_angle, "minor_semi_axis": None}
    designs = {}
    for value in values:
        with suppress(InputError):
            designs[float(value)] = replace(design, **{**fixed, name: value})  # type: ignore[arg-type]
    return designs


def table_cams() -> list[CombinedCam]:
    """Return the seven cams of Table 1 on the paper's ring, each solved from its b0 alone."""
    return [CombinedCam(minor_semi_axis=row[0]) for row in TABLE_1]


def figure_3(design: CombinedCam) -> Curve:
    """Return Fig. 3, the half wrap angle against b0. Table 1 is added if the ring and arc are the paper's."""
    wraps = design.closing_wraps()
    cams = variants(design, "half_wrap_angle", [w for ends in wraps for w in np.linspace(*ends, 41)])
    series = [Series.of("solved", [d.cam.minor_semi_axis for d in cams.values()], list(cams), "geometry")]
    paper = CombinedCam()
    if all(getattr(design, n) == getattr(paper, n) for n in ("mean_radius", "wave_height", "arc_radius")):
        b0, *_, delta = zip(*TABLE_1, strict=True)
        series.append(Series.of("Table 1", b0, delta, "published", markers=True))
    return Curve("Fig. 3: half wrap angle against the minor semi-axis", "b0 (mm)", "δ (deg)", series)


def geometry_claims(cams: list[CombinedCam]) -> Iterator[Claim]:
    """Yield the claims of section 2 for the `cams` of Table 1. They do not depend on the user's design."""
    for number, (design, (b0, *axes, delta)) in enumerate(zip(cams, TABLE_1, strict=True), 1):
        a, b, e = solved = design.cam.ellipse()
        difference = float(np.abs(np.subtract(solved, axes)).max())
        yield Claim(
            f"Table 1, row {number}: b0 = {b0} mm gives a = {axes[0]}, b = {axes[1]}, "
            f"e = {axes[2]} mm and δ = {delta}°.",
            difference < _LENGTH_DIGIT and abs(design.wrap_angle - delta) < _ANGLE_DIGIT,
            f"Solved from b0: a = {a:.5f}, b = {b:.5f}, e = {e:.5f} mm and δ = {design.wrap_angle:.3f}°. The "
            f"lengths are within {1e3 * difference:.2f} µm.",
        )
    paper = CombinedCam()
    curve = figure_3(paper).series[0]
    yield Claim(
        "Fig. 3: the half wrap angle grows as b0 shrinks.",
        bool((np.diff(curve.x) < 0).all()),
        f"From δ = {curve.y[0]:.3g}° to {curve.y[-1]:.3g}°, b0 goes "
        f"from {curve.x[0]:.3f} to {curve.x[-1]:.3f} mm.",
    )
    yield Claim(
        f"The perimeter limits the half wrap angle to {_PRINTED_LIMIT}°.",
        curve.y[-1] < _PRINTED_LIMIT + _ANGLE_DIGIT,
        f"The paper's ring has a convex cam of exact perimeter up to δ = {curve.y[-1]:.1f}°.",
    )
    centres = (paper.cam.major - paper.arc_radius) + paper.cam.ellipse()[2]
    yield Claim(
        "Eq. 10: the wave height is the sum of the two centres' offsets, less rm.",
        abs(centres - paper.mean_radius - paper.wave_height) < _LENGTH_DIGIT,
        f"For row 4 of Table 1, Eq. 10 gives {centres - paper.mean_radius:.3f} mm, not {paper.wave_height} "
        "mm.",
    )
    section = ConeSection()
    radius, circle = float(section.curvature_radius(0)), float(np.hypot(*section.points(0)[:2]))
    yield Claim(
        "Section 2.1: a conic has, at each point, the curvature of the cone's circle through that point.",
        abs(radius / circle - 1) < TOLERANCE,
        f"For α = {section.half_angle:g}° and β = {section.tilt:g}°, the radius of curvature of the ellipse "
        f"of Eq. 5 at its near vertex is {radius / circle:.3g} times the radius of that circle.",
    )
