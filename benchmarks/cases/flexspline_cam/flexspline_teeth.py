"""The toothed rim of a flexspline, compared with the smooth ring that Wang, Guo & Mao use in its place."""

from analytic.flexspline_cam.teeth import STIFFENING, ToothedRim, smooth_ring_stress
from benchmarks import Case, Expect, Model, Quantity
from benchmarks.cases.flexspline_cam.models import SOURCE
from benchmarks.cases.flexspline_cam.teeth_findings import findings
from fem.parts.flexspline_cam.teeth import toothed_rim_problem


def smooth_ring(rim: ToothedRim) -> dict[str, float]:
    """Return the quantities of the equivalent smooth ring of section 4.1, by name."""
    return {
        "stiffness_factor": STIFFENING,
        "bending_stiffness": STIFFENING * rim.wall_stiffness,
        "root_stress": smooth_ring_stress(rim),
    }


def smooth_ring_warnings(rim: ToothedRim) -> list[str]:
    """Return the warning that one stiffness factor cannot suit all teeth, and that fillets are ignored."""
    return [
        f"The factor {STIFFENING} suits a wall of about one module under the teeth, and this wall is "
        f"{rim.wall_thickness / rim.module:.2g} modules thick. The smooth ring has no fillets, so it "
        "underestimates the stress at the root of a tooth."
    ]


OTHER_TEETH = Expect(
    "differs",
    "The factor depends on the teeth, which we assumed. The thicker the wall is, the less the teeth stiffen "
    "it.",
)
NO_NOTCH = Expect("differs", "A smooth ring has no fillet to concentrate the stress.")

case = Case(
    name="flexspline-teeth",
    title="Stiffness and root stress of a flexspline's toothed rim",
    description="The paper replaces the toothed rim by a smooth one ∛1.67 times as thick as the wall under "
    "the teeth. The FEM is a sector of the rim, with assumed teeth, in pure bending and plane stress. The "
    "field shown is that of a moment of 1 N·mm per mm of width.",
    source=SOURCE,
    design=ToothedRim,
    quantities=[
        Quantity(
            "stiffness_factor", "", "Bending stiffness of the rim divided by that of the wall without teeth"
        ),
        Quantity(
            "bending_stiffness", "N·mm", "Bending moment per mm of width, divided by the change of curvature"
        ),
        Quantity(
            "root_stress", "MPa", "Largest stress at a tooth's root, on the major axis of a cosine wave"
        ),
    ],
    models=[
        Model(
            "paper",
            smooth_ring,
            {"stiffness_factor": OTHER_TEETH, "bending_stiffness": OTHER_TEETH, "root_stress": NO_NOTCH},
            "The smooth ring of section 4.1, compared on assumed teeth. Its stress is the stress on the "
            "outer face.",
            assumed=True,
            warnings=smooth_ring_warnings,
            role="paper",
        )
    ],
    problem=toothed_rim_problem,
    resolutions={"quick": (0, 1, 2), "standard": (1, 2, 3), "fine": (2, 3, 4)},  # subdivisions of the cells
    findings=findings,
    cost=2,
)
