"""The compliance of one tooth of the flat-wheel harmonic drive, for three ways to support it."""

from analytic.flat_wheel import (
    FlatWheelDrive,
    beam_compliance,
    foundation_compliance,
    layer_compliance,
    plate_compliance,
)
from benchmarks import Case, Expect, Model, Quantity
from benchmarks.cases.flat_wheel.models import SOURCE
from fem.parts.flat_wheel.tooth import section_problems

ROOT, ROLLERS, FREE = "compliance_rigid_root", "compliance_rollers", "compliance_free_back"


def _compliances(beam: float, foundation: float, plate: float) -> dict[str, float]:
    """Return the tooth's compliance on a rigid root, on a plate on rollers, and on a plate with a free back.

    The arguments are the separate compliances of the tooth as a beam, of its foundation, and of the bending
    plate, in mm²/N.
    """
    return {ROOT: beam, ROLLERS: beam + foundation, FREE: beam + foundation + plate}


def on_half_space(drive: FlatWheelDrive) -> dict[str, float]:
    """Return the tooth's compliance in mm²/N for each support, with an elastic half-space under its root."""
    return _compliances(beam_compliance(drive), foundation_compliance(drive), plate_compliance(drive))


def on_layer(drive: FlatWheelDrive) -> dict[str, float]:
    """Return the tooth's compliance in mm²/N for each support, on an elastic layer as thick as the plate."""
    return _compliances(
        beam_compliance(drive), layer_compliance(drive), plate_compliance(drive, stretch=False)
    )


HALF_SPACE = Expect(
    "differs", "A half-space under the root is too soft when the plate is thinner than the width of the root."
)

case = Case(
    name="flat-wheel-tooth",
    title="Compliance of a flat-wheel harmonic drive's tooth",
    description="The mean cross-section of a flexible tooth in plane strain, under a unit force normal to "
    "the flank on the pitch line. Each value is the compliance times the face width.",
    source=SOURCE,
    design=FlatWheelDrive,
    quantities=[
        Quantity(ROOT, "mm²/N", "The tooth alone, on a rigid root"),
        Quantity(
            ROLLERS,
            "mm²/N",
            "The tooth on a plate that is clamped at one pitch to each side and rests on rollers",
        ),
        Quantity(
            FREE,
            "mm²/N",
            "The tooth on a plate that is clamped at one pitch to each side and has a free back",
        ),
    ],
    models=[
        Model(
            "paper",
            on_half_space,
            {ROLLERS: HALF_SPACE, FREE: HALF_SPACE},
            "The paper gives no stiffness. We run its load sharing with this common formula: a tapered beam "
            "on a half-space, plus the tilt of the plate.",
            assumed=True,
            role="paper",
        ),
        Model(
            "refined",
            on_layer,
            note="The half-space is replaced by an elastic layer as thick as the plate.",
            role="refined",
        ),
    ],
    problem=section_problems,
    resolutions={"quick": (8, 12, 18), "standard": (12, 18, 28), "fine": (28, 42, 64)},
    cost=1,
)
