"""The flexspline's ring on Wang, Guo & Mao's combined cam of arcs and conics."""

from analytic.flexspline_cam import CombinedCam
from analytic.flexspline_cam.paper import PUBLISHED_STRESS, TABLE_1
from benchmarks import Expect, Model, Quantity
from benchmarks.cases.flexspline_cam.combined_findings import MISPRINTS, findings
from benchmarks.cases.flexspline_cam.rings import (
    LINEAR,
    MESHING,
    REFINED,
    conforming,
    linear_ring,
    paper,
    ring_case,
)

SHAPE = [
    Quantity("minor_semi_axis", "mm", "b0 of Table 1: minor semi-axis of the ring's neutral line"),
    Quantity("transition_a", "mm", "a of Table 1: semi-axis of the elliptic transition along x"),
    Quantity("transition_b", "mm", "b of Table 1: semi-axis of the elliptic transition along y"),
    Quantity("transition_offset", "mm", "e of Table 1: y of the centre of the elliptic transition"),
    Quantity("half_wrap_angle", "deg", "δ, half the angle of the arc, as given or solved"),
]


def shape(design: CombinedCam) -> dict[str, float]:
    """Return the dimensions of the cam that Table 1 lists, and the arc radius, by name."""
    cam = design.cam
    values = {"minor_semi_axis": cam.minor_semi_axis, "half_wrap_angle": design.wrap_angle}
    if cam.transition == "ellipse":
        values |= zip(("transition_a", "transition_b", "transition_offset"), cam.ellipse(), strict=True)
    return values | {"arc_radius": cam.arc_radius}


TWO_DISCS = Expect(
    "differs",
    "Eq. 11 holds for a ring that spans freely between two discs. Here the ring is stretched over a full "
    "cam.",
)
BRIDGES = Expect(
    "differs", "A ring cannot follow a jump in curvature, so it lifts off the cam over the whole arc."
)
NO_TENSION = Expect(
    "differs", "This model has no hoop tension, which makes up most of the stress on the major axis."
)
OUR_CHOICE = Expect(
    "differs",
    "We chose the row of Table 1 and the meshing area ±δ. The stress rises over the arc, and passes through "
    "the published value.",
)

case = ring_case(
    "flexspline-combined",
    "a cam of arcs and conics",
    CombinedCam,
    [
        paper(TWO_DISCS),
        conforming(
            dict.fromkeys(("peak_bending_stress", "meshing_stress", "max_gap"), BRIDGES)
            | {"major_axis_stress": NO_TENSION}
        ),
        linear_ring(
            dict.fromkeys(
                ("reverse_bending_stress", "meshing_stress", "major_axis_membrane_strain", "max_gap"), LINEAR
            )
        ),
        REFINED,
        Model(
            "geometry", shape, note="Solved from the perimeter and the smooth joint (Eq. 9).", role="formula"
        ),
        Model(
            "published",
            {
                "meshing_stress": PUBLISHED_STRESS["combined"],
                **{quantity.name: printed for quantity, printed in zip(SHAPE, TABLE_1[3], strict=True)},
            },
            {"meshing_stress": OUR_CHOICE},
            "The fourth row of Table 1, and the stress of the paper's cup, compared on an assumed thickness.",
            assumed=True,
            role="published",
        ),
    ],
    findings,
    [MESHING, *SHAPE, Quantity("arc_radius", "mm", "r, radius of the arc, as given or solved")],
    MISPRINTS,
)
