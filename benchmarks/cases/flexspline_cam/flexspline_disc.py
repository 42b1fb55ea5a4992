"""The flexspline's ring on two eccentric discs, the case of Wang, Guo & Mao's Eq. 11."""

from analytic.flexspline_cam import DiscCam
from benchmarks import Expect
from benchmarks.cases.flexspline_cam.ring_findings import ring_findings
from benchmarks.cases.flexspline_cam.rings import (
    LINEAR,
    MEMBRANE,
    REFINED,
    conforming,
    linear_ring,
    paper,
    ring_case,
)

WIDER_WRAP = Expect(
    "differs",
    "This model assumes that the contact ends at δ. In large displacement the ring wraps further around the "
    "disc, and its hoop force is larger.",
)

case = ring_case(
    "flexspline-disc",
    "two eccentric discs",
    DiscCam,
    [paper({MEMBRANE[0]: WIDER_WRAP}), conforming({}), linear_ring({MEMBRANE[0]: LINEAR}), REFINED],
    ring_findings,
    misprints=[
        "Eq. 11 treats r and δ as independent. On two discs δ determines r, by a relation that the text "
        "does not give."
    ],
)
