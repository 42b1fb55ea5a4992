"""The flexspline's ring on the cosine cam."""

from analytic.flexspline_cam import CosineCam
from benchmarks.cases._flexspline import LIFTS_OFF, LINEAR, MEMBRANE, conforming, refined, ring_case
from benchmarks.findings.flexspline import ring_findings

case = ring_case(
    "flexspline-cosine",
    "a cosine cam",
    CosineCam,
    [conforming({"max_gap": LIFTS_OFF}), refined(dict.fromkeys((*MEMBRANE, "max_gap"), LINEAR))],
    ring_findings,
)
