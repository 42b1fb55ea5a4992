"""Wang, Guo & Mao's Figs. 5 to 7 and 12 on the cup, and the claims of their abstract."""

from collections.abc import Iterator, Mapping

from analytic.flexspline_cam import Cup
from analytic.flexspline_cam.cup import GAUGE_ANGLES, CupOnCam
from analytic.flexspline_cam.deformed import DeformedCup, smooth
from analytic.flexspline_cam.paper import PUBLISHED_STRESS
from benchmarks import Claim, Curve, FemResult, Findings, Series
from benchmarks.cases.flexspline_cam.cups import cup_values, shells, solved_cups
from benchmarks.cases.flexspline_cam.ring_findings import AROUND, EQUIVALENT_STRESS, WHO
from benchmarks.study.verdicts import TOLERANCE

MISPRINTS = (
    "93 MPa is 35.0 % below 143 MPa, not 36.3 %.",
    "The text gives no dimension of the cup or of the cam's width, nor the extent of the meshing area.",
    "The text does not give the strains that section 5 measures.",
)

_PRINTED_RELIEF = 0.363
_ROUNDING = 0.005  # what half a MPa on each of the two printed stresses can do to their ratio


def findings(cup: Cup, finest: FemResult | None) -> Findings:
    claims: list[Claim] = []
    if finest:
        claims += _stress_claims(cup, finest.values, "fem")
    elif len(on := _converged(cup)) == len(cup.rings):
        values = cup_values(cup, "ellipse", on["ellipse"]) | cup_values(cup, "combined", on["combined"])
        claims += _stress_claims(cup, values, "refined")
    return Findings(around_the_cup(cup, finest), [*claims, _arithmetic()])


def around_the_cup(cup: CupOnCam, finest: FemResult | None) -> list[Curve]:
    """Plots of stress, strain and gap on each cam. The rim's edges are plotted for the best model only."""
    by_model: dict[str, Mapping[str, DeformedCup]] = {"refined": _converged(cup)}
    if finest:
        by_model["fem"] = solved_cups(cup, finest)
    stress, strain, bottom = [], [], []
    for model, cups in by_model.items():
        for cam, on in cups.items():
            label = f"{cam}, {model}"
            stress.append(Series.of(label, on.angle, on.middle_stress, model))
            strain.append(Series.of(label, on.angle, 1e6 * on.gauge_strain, model))
            bottom.append(Series.of(label, on.angle, on.bottom_stress.max(axis=0), model))
    best = "fem" if finest else "refined"
    across, gap = [], []
    for cam, on in by_model[best].items():
        gauges = smooth(on.angle, on.gauge_strain)(GAUGE_ANGLES)
        strain.append(Series.of(f"{cam}, gauges", GAUGE_ANGLES, 1e6 * gauges, best, markers=True))
        for row, where in ((0, "inner end"), (on.middle, "mid-plane"), (-1, "mouth")):
            across.append(Series.of(f"{cam}, {where}", on.angle, on.stress[row], best))
        for row, where in ((0, "inner edge"), (-1, "outer edge")):
            gap.append(Series.of(f"{cam}, {where}", on.angle, 1e3 * on.gap[row], best))
    curves = [
        Curve("Fig. 7: stress outside the rim's mid-plane", AROUND, EQUIVALENT_STRESS, stress),
        Curve("Fig. 12: outer hoop strain beside the teeth", AROUND, "strain (µε)", strain),
        Curve("Figs. 5 and 6: outer stress across the rim", AROUND, EQUIVALENT_STRESS, across),
        Curve("Nominal stress in the bottom, at the boss", AROUND, EQUIVALENT_STRESS, bottom),
        Curve("Gap between the bore and the cam", AROUND, "gap (µm)", gap),
    ]
    return [curve for curve in curves if curve.series]


def _converged(cup: CupOnCam) -> dict[str, DeformedCup]:
    """The shell model's solution on each cam on which it converges."""
    return {cam: shell for cam, shell in shells(cup).items() if isinstance(shell, DeformedCup)}


def _arithmetic() -> Claim:
    old, new = PUBLISHED_STRESS["ellipse"], PUBLISHED_STRESS["combined"]
    return Claim(
        f"{new:g} MPa is {100 * _PRINTED_RELIEF:.1f} % below {old:g} MPa.",
        abs(1 - new / old - _PRINTED_RELIEF) < _ROUNDING,
        f"It is {100 * (1 - new / old):.1f} % below.",
    )


def _stress_claims(cup: Cup, values: Mapping[str, float], model: str) -> Iterator[Claim]:
    def ratio(name: str) -> float:
        return values[f"combined_{name}"] / values[f"ellipse_{name}"]

    def compared(name: str) -> str:
        new, old = values[f"combined_{name}"], values[f"ellipse_{name}"]
        return f"{new:.0f} MPa against the ellipse's {old:.0f} MPa ({100 * (ratio(name) - 1):+.0f} %)"

    yield Claim(
        "The combined cam lowers the meshing area's largest stress by over a third.",
        ratio("meshing_stress") < 2 / 3,
        f"The text names neither its cam nor its meshing area. Over ±{cup.wrap_angle:.4g}° of the rim's "
        f"mid-plane, {WHO[model]} has {compared('meshing_stress')}.",
        testable=False,
    )
    yield Claim(
        "Section 3: the combined cam lowers the stress on the major axis.",
        ratio("major_axis_stress") < 1,
        f"There {WHO[model]} has {compared('major_axis_stress')}.",
    )
    yield Claim(
        "Section 5: the combined cam raises the largest stress.",
        ratio("peak_stress") > 1,
        f"By {WHO[model]} the rim's mid-plane peaks at {compared('peak_stress')}, its whole outer surface at "
        f"{compared('rim_stress')}.",
    )
    found = {cam: values[f"{cam}_meshing_stress"] for cam in PUBLISHED_STRESS}
    yield Claim(
        "The meshing area's largest stress is 143 MPa on the ellipse and 93 MPa on the combined cam.",
        all(abs(PUBLISHED_STRESS[cam] / stress - 1) < TOLERANCE for cam, stress in found.items()),
        f"The text gives no dimensions. Our cup has {found['ellipse']:.0f} and {found['combined']:.0f} MPa.",
        testable=False,
    )
