"""Wang, Guo & Mao's third wave generator of section 4: the cup on two eccentric discs."""

from analytic.flexspline_cam import DiscCup
from benchmarks import FemResult, Findings
from benchmarks.cases.flexspline_cam.cup_findings import around_the_cup
from benchmarks.cases.flexspline_cam.cups import CONES, cup_case

FLAT_RING = {"disc_major_axis_stress": CONES, "disc_wall_strain": CONES}


def findings(cup: DiscCup, finest: FemResult | None) -> Findings:
    """Return only curves. The paper gives no result for this wave generator, so it has no claim to test."""
    return Findings(around_the_cup(cup, finest))


case = cup_case(
    "flexspline-cup-disc",
    "two eccentric discs",
    DiscCup,
    ["disc"],
    {"conforming": FLAT_RING, "linear-ring": FLAT_RING},
    findings,
)
