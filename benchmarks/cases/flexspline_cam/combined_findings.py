"""Wang, Guo & Mao's Figs. 7 to 9 for a plain ring, their claims for the combined cam, and their misprints.

The paper does not say which row of Table 1 it analysed. So each claim is tested for the design and also for
every row.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from analytic.common.errors import ModelError
from analytic.flexspline_cam import CombinedCam, exact_ring
from analytic.flexspline_cam.deformed import DeformedRing
from analytic.flexspline_cam.paper import PUBLISHED_STRESS
from benchmarks import Claim, Curve, FemResult, Findings, Series
from benchmarks.cases.flexspline_cam.geometry_findings import figure_3, geometry_claims, table_cams, variants
from benchmarks.cases.flexspline_cam.ring_findings import (
    AROUND,
    EQUIVALENT_STRESS,
    WHO,
    around_the_ring,
    best_model,
    equation_11,
    rings_by_model,
    stays_on_the_cam,
)
from benchmarks.study.verdicts import TOLERANCE

MISPRINTS = (
    "The text swaps b and b0: in Table 1, b0 is the cam's minor semi-axis and b the transition ellipse's.",
    "The a of Table 1 is the transition ellipse's semi-axis, not the cam's major semi-axis of Eq. 9.",
    "The second line of Eq. 10 does not hold. The arc's centre lies at rm + ωmax − r on the major axis.",
    "Eqs. 3 to 7 describe the sections as seen along the cone's axis, not in their own planes.",
    "Eq. 11 is the membrane strain of a ring on two discs. It includes neither bending nor the transition "
    "curve.",
    "The text gives no rm, ωmax or h. We recovered rm and ωmax from Table 1, and assumed h.",
)

# The arc radii of Fig. 8, as offsets from rm in wave heights. They lie on both sides of the radius of
# curvature at the vertex of the ellipse, which is at −3.
_ARC_RADII = np.array([-5, -4, -3, -1.5, 0])
_WRAPS = np.array([0.5, 1, 1.5])  # the wrap angles of Fig. 9, as multiples of the design's wrap angle

# The test of one claim. Its arguments are a design, the deformed ring, and the name of the model that gave
# it.
_Test = Callable[[CombinedCam, DeformedRing, str], Claim]


def findings(design: CombinedCam, finest: FemResult | None) -> Findings:
    """Return the paper's curves and claims for this cam. The FEM is included unless `finest` is None."""
    rings, table = rings_by_model(design, finest), table_cams()
    radii = _rings_for(design, "arc_radius", design.mean_radius + design.wave_height * _ARC_RADII)
    wraps = _rings_for(design, "half_wrap_angle", design.wrap_angle * _WRAPS)
    curves = [figure_3(design), *around_the_ring(design, rings)]
    claims = list(geometry_claims(table))
    with suppress(ModelError):  # without the elliptic ring, the comparisons with it are left out
        curves += _figures_7_to_9(exact_ring(design.ellipse_cam), rings, radii, wraps)
        if model := best_model(rings):
            claims += _ring_claims(design, rings[model], WHO[model], table)
    return Findings(curves, [*claims, *_radius_claims(radii), *_wrap_claims(wraps), _published_stress(table)])


def _rings_for(design: CombinedCam, name: str, values: Iterable[float]) -> dict[float, DeformedRing]:
    """Return the refined ring for each of the `values` of the parameter `name`, where a solution exists."""
    if name == "arc_radius" and design.transition == "parabola":
        return {}
    rings = {}
    for value, cam in variants(design, name, values).items():
        with suppress(ModelError):
            rings[value] = exact_ring(cam)
    return rings


def _figures_7_to_9(
    ellipse: DeformedRing,
    rings: dict[str, DeformedRing],
    radii: dict[float, DeformedRing],
    wraps: dict[float, DeformedRing],
) -> Iterator[Curve]:
    def line(label: str, ring: DeformedRing, model: str = "refined") -> Series:
        return Series.of(label, ring.angle, np.abs(ring.outer_stress), model)

    figures = {
        "Fig. 7: outer stress on the elliptic and the combined cam": [
            line(f"combined, {model}", rings[model], model) for model in WHO if model in rings
        ],
        "Fig. 8: outer stress for several arc radii": [
            line(f"r = {radius:.5g} mm", ring) for radius, ring in radii.items()
        ],
        "Fig. 9: outer stress for several wrap angles": [
            line(f"δ = {wrap:.4g}°", ring) for wrap, ring in wraps.items()
        ],
    }
    for title, series in figures.items():
        yield Curve(title, AROUND, EQUIVALENT_STRESS, [line("ellipse", ellipse), *series])


def _listed(values: Iterable[float], form: str = ".0f") -> str:
    return ", ".join(f"{value:{form}}" for value in values)


def _rises(values: Sequence[float]) -> bool:
    return len(values) > 1 and bool((np.diff(values) > 0).all())


def _ring_claims(
    design: CombinedCam, ring: DeformedRing, model_label: str, table: list[CombinedCam]
) -> list[Claim]:
    tests: list[_Test] = [stays_on_the_cam, equation_11, _even_over_the_arc, _raises_the_peak]
    if design.cam.arc_radius > design.ellipse_cam.cam.least_radius:
        tests.append(_relieves_the_major_axis)
    claims = [_add_table_rows(test, test(design, ring, model_label), table) for test in tests]
    return [*claims, _can_relieve_the_meshing_area(design, ring, model_label, table)]


def _add_table_rows(test: _Test, claim: Claim, table: list[CombinedCam]) -> Claim:
    """Add to the evidence of a `claim` the rows of Table 1 for which the claim holds.

    A claim that fails for the design but holds for some row is not testable, since our choice of row decides
    it.
    """
    rows = [number for number, cam in enumerate(table, 1) if test(cam, exact_ring(cam), WHO["refined"]).holds]
    evidence = f"{claim.evidence} The claim holds on {_rows_in_words(rows, table)}."
    return replace(claim, evidence=evidence, testable=claim.holds or not rows)


def _rows_in_words(rows: list[int], table: list[CombinedCam]) -> str:
    if not rows:
        return "no row of Table 1"
    if len(rows) == len(table):
        return "every row of Table 1"
    return f"{'rows' if len(rows) > 1 else 'row'} {_listed(rows)} of Table 1"


def _even_over_the_arc(design: CombinedCam, ring: DeformedRing, model_label: str) -> Claim:
    arc = np.linspace(0, design.wrap_angle, 41)
    stress, gap = np.interp(arc, ring.angle, ring.outer_stress), np.interp(arc, ring.angle, ring.gap)
    return Claim(
        "Section 3: over the arc the ring's deformation stays the same.",
        float(np.ptp(stress)) < TOLERANCE * ring.largest_stress(),
        f"By {model_label}, the outer stress over the arc ranges from {stress.min():.1f} to "
        f"{stress.max():.1f} MPa, and the gap from {1e3 * gap.min():.2f} to {1e3 * gap.max():.2f} µm.",
    )


def _stresses(design: CombinedCam, ring: DeformedRing, up_to: float) -> tuple[float, float]:
    """Return the largest outer stress in MPa on the combined cam, and on the elliptic cam of the same lift.

    `ring` is the solution on the combined cam. The range is from the major axis to `up_to` degrees.
    """
    return ring.largest_stress(up_to), exact_ring(design.ellipse_cam).largest_stress(up_to)


def _relieves_the_major_axis(design: CombinedCam, ring: DeformedRing, model_label: str) -> Claim:
    new, old = _stresses(design, ring, 0)
    radius, vertex = design.cam.arc_radius, design.ellipse_cam.cam.least_radius
    return Claim(
        "Section 3: an arc flatter than the ellipse's vertex lowers the stress on the major axis.",
        new < old,
        f"The arc has r = {radius:.5g} mm, and the vertex of the ellipse {vertex:.5g} mm. On the major "
        f"axis, {model_label} has {new:.1f} MPa, against {old:.1f} MPa on the ellipse.",
    )


def _raises_the_peak(design: CombinedCam, ring: DeformedRing, model_label: str) -> Claim:
    new, old = _stresses(design, ring, 90)
    return Claim(
        "Section 5: the combined cam raises the largest stress.",
        new > old,
        f"At its peak, {model_label} has {new:.1f} MPa, against {old:.1f} MPa on the ellipse.",
    )


def _can_relieve_the_meshing_area(
    design: CombinedCam, ring: DeformedRing, model_label: str, table: list[CombinedCam]
) -> Claim:
    """Test the paper's conclusion 1, that a combined cam can lower the stress where the teeth mesh.

    One such cam is enough: either the `design`, or one of the cams of Table 1 in `table`. `ring` is the
    solution for the design, and `model_label` names the model that gave it.
    """
    new, old = _stresses(design, ring, design.wrap_angle)
    by_row = [_stresses(cam, exact_ring(cam), cam.wrap_angle) for cam in table]
    rows = [number for number, (combined, ellipse) in enumerate(by_row, 1) if combined < ellipse]
    return Claim(
        "Conclusion 1: a combined cam can lower the stress in the meshing area.",
        new < old or bool(rows),
        f"We take the meshing area as ±δ. The stress there is lower on {_rows_in_words(rows, table)}: the "
        f"seven rows have {_listed(combined for combined, _ in by_row)} MPa, against {by_row[0][1]:.0f} MPa "
        f"on the ellipse. On this design {model_label} has {new:.1f} MPa against {old:.1f} MPa.",
    )


def _radius_claims(radii: dict[float, DeformedRing]) -> Iterator[Claim]:
    """Yield the claims about the arc radius.

    The peak stress has a minimum near the radius at the vertex of the ellipse. So the direction of the trend
    depends on the range of radii, which the paper does not give.
    """
    if len(radii) < 2:
        return
    peaks = [ring.largest_stress() for ring in radii.values()]
    on_axis = [ring.largest_stress(0) for ring in radii.values()]
    least = int(np.argmin(peaks))
    given = f"For r = {_listed(radii, '.5g')} mm, the refined ring"
    peaking = (
        f"The text gives no radii. {given} peaks at {_listed(peaks)} MPa, so the claim is tested for radii"
    )
    turn = f"{list(radii)[least]:.5g} mm"
    yield Claim(
        "Fig. 8: a smaller arc radius raises the stress amplitude.",
        _rises(peaks[least::-1]),
        f"{peaking} below {turn}.",
        testable=False,
    )
    yield Claim(
        "Conclusion 2: the largest stress grows with the arc radius.",
        _rises(peaks[least:]),
        f"{peaking} above {turn}.",
        testable=False,
    )
    yield Claim(
        "Fig. 8: a smaller arc radius raises the stress in the meshing area.",
        _rises(on_axis[::-1]),
        f"{given} has {_listed(on_axis)} MPa on the major axis.",
    )


def _wrap_claims(wraps: dict[float, DeformedRing]) -> Iterator[Claim]:
    if len(wraps) > 1:
        peaks = [ring.largest_stress() for ring in wraps.values()]
        yield Claim(
            "Fig. 9 and conclusion 2: the largest stress grows with the wrap angle.",
            _rises(peaks),
            f"For δ = {_listed(wraps, '.4g')}°, the refined ring peaks at {_listed(peaks)} MPa.",
        )


def _published_stress(table: list[CombinedCam]) -> Claim:
    stresses = np.array([exact_ring(cam).largest_stress(cam.wrap_angle) for cam in table])
    printed = PUBLISHED_STRESS["combined"]
    return Claim(
        f"The combined cam brings the meshing area's largest stress down to {printed:g} MPa.",
        np.abs(stresses / printed - 1).min() < TOLERANCE,
        "The text gives neither the thickness nor the extent of the meshing area. With our thickness of "
        f"{table[0].thickness} mm and an area of ±δ, the rows of Table 1 have {stresses.min():.0f} to "
        f"{stresses.max():.0f} MPa.",
        testable=False,
    )
