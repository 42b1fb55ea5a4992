"""Stress, strain and gap around the ring, on any cam, and what they say of Wang, Guo & Mao's Eq. 11."""

from contextlib import suppress

import numpy as np

from analytic.common.errors import ModelError
from analytic.flexspline_cam import (
    CombinedCam,
    DiscCam,
    EllipseCam,
    RingOnCam,
    conforming_ring,
    contact_ring,
    exact_ring,
    paper_strain,
)
from analytic.flexspline_cam.deformed import DeformedRing
from benchmarks import Claim, Curve, FemResult, Findings, Series
from benchmarks.study.verdicts import TOLERANCE
from fem.parts.flexspline_cam.ring import deformed_ring

AROUND = "angle from the major axis (deg)"
EQUIVALENT_STRESS = "equivalent stress (MPa)"

# The models that can decide a claim, the best first, and what the evidence calls them.
WHO = {"fem": "the FEM", "refined": "the refined model"}


def rings_by_model(design: RingOnCam, finest: FemResult | None) -> dict[str, DeformedRing]:
    """The deformed ring according to each model. A model that does not converge is left out."""
    rings = {"conforming": conforming_ring(design), "linear-ring": contact_ring(design)}
    with suppress(ModelError):
        rings["refined"] = exact_ring(design)
    if finest:
        rings["fem"] = deformed_ring(design, finest.details["solution"]())
    return rings


def best_model(rings: dict[str, DeformedRing]) -> str | None:
    return next((model for model in WHO if model in rings), None)


def ring_findings(design: RingOnCam, finest: FemResult | None) -> Findings:
    """The ring's plots, and the paper's claim on this cam. The paper makes no claim on a cosine cam."""
    rings = rings_by_model(design, finest)
    model, claims = best_model(rings), []
    if model and isinstance(design, EllipseCam):
        claims.append(stays_on_the_cam(design, rings[model], WHO[model]))
    if model and isinstance(design, DiscCam):
        claims.append(equation_11(design, rings[model], WHO[model]))
    return Findings(around_the_ring(design, rings), claims)


def around_the_ring(design: RingOnCam, rings: dict[str, DeformedRing]) -> list[Curve]:
    def lines(field: str, factor: float = 1, without: str = "") -> list[Series]:
        return [
            Series.of(model, ring.angle, factor * getattr(ring, field), model)
            for model, ring in rings.items()
            if model != without
        ]

    x, y = design.neutral_line.along(np.linspace(0, 0.25, 91)).T
    polar_angle = np.degrees(np.arctan2(y, np.abs(x)))
    lift = Series.of("neutral line", polar_angle, np.hypot(x, y) - design.mean_radius)
    strain = lines("membrane_strain", 1e6, without="conforming")
    if isinstance(design, DiscCam | CombinedCam):
        angle = np.linspace(0, 90, 181)
        strain.append(Series.of("paper, Eq. 11", angle, 1e6 * paper_strain(design, angle), "paper"))
    # A ring without shear meets the cam in point forces, which have no pressure.
    pressure = [series for series in lines("pressure") if series.model in WHO]
    curves = [
        Curve("Fig. 2: the neutral line's distance from the free circle (Eq. 8)", AROUND, "ε (mm)", [lift]),
        Curve("Fig. 4: membrane strain around the ring", AROUND, "strain (µε)", strain),
        Curve("Outer hoop stress around the ring", AROUND, "stress (MPa)", lines("outer_stress")),
        Curve("Bending stress around the ring", AROUND, "stress (MPa)", lines("bending_stress")),
        Curve("Gap between the ring and the cam", AROUND, "gap (µm)", lines("gap", 1e3)),
        Curve("Contact pressure on the cam", AROUND, "pressure (MPa)", pressure),
    ]
    return [curve for curve in curves if curve.series]


def stays_on_the_cam(design: RingOnCam, ring: DeformedRing, who: str) -> Claim:
    first, last = ring.angle[ring.pressure > 0][[0, -1]]
    share = ring.gap.max() / design.wave_height
    return Claim(
        "Section 2.3: the deformed ring's neutral line is equidistant from the cam.",
        share < TOLERANCE,
        f"By {who}, contact begins at {first:.0f}° and ends at {last:.0f}°. The gap reaches "
        f"{1e3 * ring.gap.max():.3g} µm at {ring.angle[ring.gap.argmax()]:.0f}°, which is "
        f"{100 * share:.1f} % of the wave height.",
    )


def equation_11(design: DiscCam | CombinedCam, ring: DeformedRing, who: str) -> Claim:
    formula, largest = paper_strain(design, ring.angle), ring.membrane_strain.max()
    miss = np.abs(formula - ring.membrane_strain).max() / largest
    return Claim(
        "Eq. 11 gives the ring's circumferential strain, read as that of its neutral line.",
        miss < TOLERANCE,
        f"It reaches {1e6 * np.abs(formula).max():.3g} µε, against {1e6 * largest:.3g} µε by {who}, and is "
        f"off by up to {100 * miss:.1f} % of that. With bending, which it leaves out, the outer surface "
        f"reaches {1e6 * ring.largest_stress() / design.youngs_modulus:.0f} µε.",
    )
