"""Wang, Guo & Mao's section 4: a cup on the elliptic and on the combined cam."""

from analytic.flexspline_cam import Cup
from analytic.flexspline_cam.paper import PUBLISHED_STRESS
from benchmarks import Expect, Model
from benchmarks.cases.flexspline_cam.cup_findings import MISPRINTS, findings
from benchmarks.cases.flexspline_cam.cups import CONES, cup_case

CAMS = ("ellipse", "combined")

# A plain ring is expected to differ in these quantities. Only the peak on the combined cam agrees, by chance.
FLAT_RING = {
    f"{cam}_{name}": CONES for cam in CAMS for name in ("major_axis_stress", "meshing_stress", "wall_strain")
} | {"ellipse_peak_stress": CONES}

case = cup_case(
    "flexspline-cup",
    "the elliptic and the combined cam",
    Cup,
    CAMS,
    {"conforming": CONES, "linear-ring": FLAT_RING},
    findings,
    published=[
        Model(
            "published",
            {f"{cam}_meshing_stress": stress for cam, stress in PUBLISHED_STRESS.items()},
            Expect(
                "differs",
                "The text gives no dimensions, and our assumed cup on a straight cam has a higher stress.",
            ),
            "Compared on assumed dimensions. We inferred the thickness of the rim from the published 143 "
            "MPa.",
            assumed=True,
            role="published",
        )
    ],
    misprints=MISPRINTS,
)
