"""The quantities, the models and the FEM problem that all cases of the ring share."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from analytic.common.errors import ModelError
from analytic.flexspline_cam import (
    CombinedCam,
    RingOnCam,
    conforming_ring,
    contact_ring,
    exact_ring,
    paper_strain,
)
from analytic.flexspline_cam.deformed import DeformedRing, peak
from benchmarks import Case, Expect, FemResult, Findings, Model, NoValue, Quantity
from benchmarks.cases.flexspline_cam.models import SOURCE, simple_model
from fem import Problem, Reading, Solution, Value
from fem.parts.flexspline_cam.ring import deformed_ring, ring_problem
from fem.parts.readings import SharedReadings

STRESSES = ("peak_bending_stress", "reverse_bending_stress", "major_axis_stress", "meshing_stress")
MEMBRANE = ("major_axis_membrane_strain", "minor_axis_membrane_strain")

QUANTITIES = (
    Quantity("peak_bending_stress", "MPa", "Signed maximum of (outer − inner)/2 hoop stress", group=STRESSES),
    Quantity(
        "reverse_bending_stress", "MPa", "Its signed minimum, where the ring is flattened", group=STRESSES
    ),
    Quantity("major_axis_stress", "MPa", "Outer hoop stress on the major axis", group=STRESSES),
    Quantity("major_axis_membrane_strain", "mm/mm", "Hoop force over E h on the major axis"),
    Quantity("minor_axis_membrane_strain", "mm/mm", "Hoop force over E h on the minor axis"),
    Quantity("max_gap", "mm", "Largest clearance between the bore and the cam"),
)
MESHING = Quantity(
    "meshing_stress", "MPa", "Largest size of the outer hoop stress over the arc, ±δ", group=STRESSES
)

LIFTS_OFF = Expect("differs", "The real ring stretches a little under the cam's pressure, and lifts off it.")
LINEAR = Expect("differs", "It is linear in the lift, and omits terms of the order of the slope squared.")

_LEAST_GAP = 1e-5  # of the wave height: errors of a smaller gap are divided by this instead
_THIN = (
    10  # the least ratio of radius to thickness; at 5 the exact ring's outer stress is 1.7 % from the FEM's
)


def _ring_values(design: RingOnCam, ring: DeformedRing) -> dict[str, float]:
    values = {
        "peak_bending_stress": ring.bending_stress.max(),
        "reverse_bending_stress": ring.bending_stress.min(),
        "major_axis_stress": ring.outer_stress[0],
        "major_axis_membrane_strain": ring.membrane_strain[0],
        "minor_axis_membrane_strain": ring.membrane_strain[-1],
        "max_gap": ring.gap.max(),
    }
    if isinstance(design, CombinedCam):
        values["meshing_stress"] = ring.largest_stress(design.wrap_angle)
    return values


def _refined_values(design: RingOnCam) -> dict[str, float | NoValue]:
    try:
        return dict(_ring_values(design, exact_ring(design)))
    except ModelError as error:
        quantities = (*QUANTITIES, MESHING) if isinstance(design, CombinedCam) else QUANTITIES
        return {quantity.name: NoValue(str(error)) for quantity in quantities}


def _refined_warnings(design: RingOnCam) -> list[str]:
    if design.mean_radius < _THIN * design.thickness:
        return [
            f"mean_radius is under {_THIN} thicknesses: 'refined' is a thin ring, and may be over 1 % off."
        ]
    return []


REFINED = Model(
    "refined",
    _refined_values,
    note="The geometrically exact ring, which stretches, shears and may lift off the cam.",
    warnings=_refined_warnings,
    role="refined",
)


def _simple_ring(
    name: str, values: Callable[[Any], dict[str, float]], expect: Any, note: str, role: str = "formula"
) -> Model:
    return simple_model(name, values, expect, note, _refined_values, [*QUANTITIES, MESHING], role=role)


def paper(expect: Expect | Mapping[str, Expect]) -> Model:
    """The paper's model, Eq. 11, with the verdicts that a case expects of it."""

    def values(design: Any) -> dict[str, float]:
        return dict(zip(MEMBRANE, paper_strain(design, [0, 90]), strict=True))

    note = "Eq. 11: the membrane strain of a ring on two discs, with no bending."
    return _simple_ring("paper", values, expect, note, role="paper")


def conforming(expect: Mapping[str, Expect]) -> Model:
    """The model of a ring that follows its cam everywhere, with the verdicts that a case expects of it."""

    def values(design: RingOnCam) -> dict[str, float]:
        given = _ring_values(design, conforming_ring(design))
        return {name: value for name, value in given.items() if name not in MEMBRANE}

    return _simple_ring("conforming", values, expect, "The ring follows the cam: σ = E h/2 (1/ρ − 1/rm).")


def linear_ring(expect: Mapping[str, Expect]) -> Model:
    """The model of a linear ring that may lift off its cam, with the verdicts that a case expects of it."""

    def values(design: RingOnCam) -> dict[str, float]:
        return _ring_values(design, contact_ring(design))

    note = "A linear thin ring that stretches and may lift off the cam."
    return _simple_ring("linear-ring", values, expect, note)


def _fem_values(design: RingOnCam, solution: Solution) -> dict[str, float | Value]:
    ring = deformed_ring(design, solution)
    # The sections lie further apart than the formulas' points, so the extremes are sought between them.
    gap, least_gap = peak(ring.angle, ring.gap), _LEAST_GAP * design.wave_height
    values: dict[str, float | Value] = {
        **_ring_values(design, ring),
        "peak_bending_stress": peak(ring.angle, ring.bending_stress),
        "reverse_bending_stress": -peak(ring.angle, -ring.bending_stress),
        "max_gap": Value(gap, scale=least_gap if gap < least_gap else None),
    }
    if isinstance(design, CombinedCam):
        tension = peak(ring.angle, ring.outer_stress, design.wrap_angle)
        compression = peak(ring.angle, -ring.outer_stress, design.wrap_angle)
        values["meshing_stress"] = max(tension, compression)
    return values


def problem(design: RingOnCam) -> Problem:
    """The quarter ring on its cam, with a reading for each quantity."""
    value = SharedReadings(partial(_fem_values, design))
    readings = {
        "peak_bending_stress": Reading(value["peak_bending_stress"], max=["bore", "outside"]),
        "reverse_bending_stress": Reading(value["reverse_bending_stress"], min=["bore", "outside"]),
        "major_axis_stress": Reading("stt", at=(design.mean_radius + design.thickness / 2, 0)),
        **{name: Reading(value[name]) for name in (*MEMBRANE, "max_gap")},
    }
    if isinstance(design, CombinedCam):
        readings["meshing_stress"] = Reading(value["meshing_stress"], max="outside")
    return ring_problem(design, readings)


def ring_case(
    name: str,
    cam: str,
    design: type,
    models: Sequence[Model],
    findings: Callable[[Any, FemResult | None], Findings],
    quantities: Sequence[Quantity] = (),
    misprints: Sequence[str] = (),
) -> Case:
    """Return the benchmark case of the ring on one cam.

    `cam` names the cam in words, for the title. `quantities` are compared in addition to those that all rings
    share. The other arguments are passed to `Case`.
    """
    return Case(
        name=name,
        title=f"A flexspline's ring on {cam}",
        description=f"A thin ring is pushed over {cam}, with no load on its teeth. The FEM is a plane-stress "
        "quarter ring in large displacement and contact with the rigid cam, by default without friction.",
        source=SOURCE,
        design=design,
        quantities=[*QUANTITIES, *quantities],
        models=models,
        problem=problem,
        resolutions={"quick": (2, 3, 4), "standard": (4, 6, 8), "fine": (6, 9, 12)},
        misprints=misprints,
        findings=findings,
        exports=lambda ring: {"cam.csv": ring.cam_csv(), "neutral-line.csv": ring.neutral_line.csv()},
        cost=2,
    )
