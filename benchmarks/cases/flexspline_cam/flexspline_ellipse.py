"""The flexspline's ring on the standard elliptic cam, Wang, Guo & Mao's baseline."""

from analytic.flexspline_cam import EllipseCam
from analytic.flexspline_cam.paper import PUBLISHED_STRESS
from benchmarks import Model
from benchmarks.cases.flexspline_cam.ring_findings import ring_findings
from benchmarks.cases.flexspline_cam.rings import (
    LIFTS_OFF,
    LINEAR,
    MEMBRANE,
    REFINED,
    conforming,
    linear_ring,
    ring_case,
)

case = ring_case(
    "flexspline-ellipse",
    "an elliptic cam",
    EllipseCam,
    [
        conforming({"max_gap": LIFTS_OFF}),
        linear_ring(dict.fromkeys((*MEMBRANE, "max_gap"), LINEAR)),
        REFINED,
        Model(
            "published",
            {"major_axis_stress": PUBLISHED_STRESS["ellipse"]},
            note="The assumed thickness was inferred from this figure, so a match confirms nothing.",
            assumed=True,
            role="published",
        ),
    ],
    ring_findings,
)
