"""Xu & Zheng's Figs. 4 to 7 as curves, and the misprints of their paper."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from analytic.common.arrays import Array
from analytic.stator_tooth import Deflection, StatorTooth, paper_ritz, timoshenko_rod
from benchmarks.case import FemResult, Findings
from benchmarks.cases.stator_tooth.claims import method_claims, trend_claims
from benchmarks.cases.stator_tooth.observations import observations
from benchmarks.cases.stator_tooth.responses import COMPONENTS, MICROMETRES, Trend, inner_angles, trends
from benchmarks.results.format import Curve, Series
from fem.parts.stator_tooth.tooth import UNIT_LOAD_CASES, deflection

MISPRINTS = (
    "Eq. 7 has a factor ½ that does not belong in a virtual strain energy; Eq. 9a drops it.",
    "Eq. 9: EI and GJ multiply dimensionless strains. With no curvature or rotation, the terms have "
    "different dimensions and the answer depends on the unit of length.",
    "Eq. 14 takes the reciprocal of each derivative separately. That triples the axial strain and puts "
    "poles on the tooth, where the integrals of Eq. 19 diverge.",
    "Eq. 19 has a spurious factor 2, lacks the R of ds, lacks S in its GJ terms and has a stray S after its "
    "EIx2 terms. The model `paper` drops the stray S. The model `mended` also drops the 2 and restores the "
    "R.",
    "Eqs. 9b and 19 pair the shear strains with different stiffnesses. Eq. 19's pairing is used.",
    "The text describes M101 (Eq. 1) in the reverse direction.",
    "Table 2 divides its errors by the energy method's value, and its row w should read 7.58 %, not 4.55 %. "
    "Divided by the table's FEM values, the errors are 16.5, 17.5 and 8.2 %, beyond the 15 % that the text "
    "claims.",
    "The text does not give the span, the supports, the position of the load or Poisson's ratio.",
)

_AXES = "planet angle (deg)", "displacement (µm)"


def findings(tooth: StatorTooth, finest: FemResult | None) -> Findings:
    """Return the paper's curves and claims for this tooth. The FEM is included unless `finest` is None."""
    per_newton = None
    if finest:
        per_newton = [deflection(tooth, finest.details["solution"](name)) for name in UNIT_LOAD_CASES]
    figure_7 = trends(tooth)
    curves = [*_distributions(tooth, per_newton), *map(_trend_curve, figure_7.values())]
    return Findings(
        curves, [*method_claims(tooth, finest), *observations(tooth), *trend_claims(tooth, figure_7)]
    )


def _distributions(tooth: StatorTooth, per_newton: Sequence[Deflection] | None) -> Iterator[Curve]:
    """Yield Figs. 4 to 6: all models under the design's load, then the rod for five load positions.

    `per_newton` holds the FEM's displacements under 1 N along x2 and under 1 N along y2.
    """
    angles = np.union1d(np.linspace(tooth.start_angle, tooth.end_angle, 61), [tooth.load_angle])
    for figure, name, force_x, force_y in (
        ("Fig. 4", "Fx2", tooth.force_x, 0.0),
        ("Fig. 5", "Fy2", 0.0, tooth.force_y),
        ("Fig. 6", "both forces", tooth.force_x, tooth.force_y),
    ):
        if force_x == force_y == 0:
            continue
        loaded = replace(tooth, force_x=force_x, force_y=force_y)
        title = f"{figure}: displacement along the tooth under {name}"
        yield Curve(title, *_AXES, _all_models(loaded, per_newton, angles))
        rods = [timoshenko_rod(replace(loaded, load_angle=angle)) for angle in inner_angles(tooth, 5)]
        shapes = {rod.tooth.load_angle: MICROMETRES * rod.in_section_axes(angles) for rod in rods}
        for i, component in enumerate(COMPONENTS):
            series = [
                Series.of(f"load at {load_angle:.3g}°", angles, shape[:, i], "refined")
                for load_angle, shape in shapes.items()
            ]
            yield Curve(f"{figure}: the rod's {component} under {name} as the load travels", *_AXES, series)


def _all_models(tooth: StatorTooth, per_newton: Sequence[Deflection] | None, angles: Array) -> list[Series]:
    """Return one series for each displacement component and each model, at the planet `angles`."""
    shapes = {
        "refined": timoshenko_rod(tooth).in_section_axes(angles),
        "paper": paper_ritz(tooth).in_section_axes(angles),
    }
    if per_newton is not None:
        under_x, under_y = (unit.in_section_axes(angles) for unit in per_newton)
        shapes["fem"] = tooth.force_x * under_x + tooth.force_y * under_y
    return [
        Series.of(f"{component}, {model}", angles, MICROMETRES * shape[:, i], model)
        for i, component in enumerate(COMPONENTS)
        for model, shape in shapes.items()
    ]


def _trend_curve(trend: Trend) -> Curve:
    series = [
        Series.of(f"{component}, {model}", trend.x, values[:, i], model)
        for i, component in enumerate(COMPONENTS)
        for model, values in (("refined", trend.rod), ("paper", trend.paper))
    ]
    title = f"Fig. 7: −10 N and 10 N at mid-span, against {trend.name}"
    return Curve(title, trend.label, "largest displacement (µm)", series)
