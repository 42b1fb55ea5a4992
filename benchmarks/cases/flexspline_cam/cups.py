"""The quantities, the models and the FEM problems that both cases of the cup share.

A quantity's name starts with the name of its cam, which is a key of `CupOnCam.rings`.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from analytic.common.errors import ModelError
from analytic.flexspline_cam import Cup, conforming_ring, contact_ring, shell_cup
from analytic.flexspline_cam.cup import GAUGE_ANGLES, CupOnCam
from analytic.flexspline_cam.deformed import DeformedCup, DeformedRing, peak, smooth
from benchmarks import Case, Expect, FemResult, Findings, Model, NoValue, Quantity
from benchmarks.cases.flexspline_cam.models import SOURCE, simple_model
from fem import Problem, Reading
from fem.parts.flexspline_cam.cup import cup_problem, deformed_cup
from fem.parts.readings import SharedReadings

GAUGES = tuple(f"gauge_{number}_strain" for number in range(1, len(GAUGE_ANGLES) + 1))

_SLENDERNESS = 12, 100  # the ratios of radius to rim thickness at which the shell was verified

CONES = Expect(
    "differs",
    "The cup cones, so it rides on the edges of the straight cam, which stretch it and tilt its rim.",
)


def _quantities(cam: str) -> list[Quantity]:
    def quantity(name: str, unit: str, description: str, group: Sequence[str] = ()) -> Quantity:
        return Quantity(f"{cam}_{name}", unit, description, group=[f"{cam}_{other}" for other in group])

    stress = f"von Mises stress on the {cam} cam, outside the rim's mid-plane"
    on_mid_plane = {
        "major_axis_stress": f"The {stress}, on the major axis",
        "meshing_stress": f"Largest {stress}, over ±δ",
        "peak_stress": f"Largest {stress}",
    }
    if cam == "disc":
        del on_mid_plane["meshing_stress"]  # the paper names a meshing area for its own cam only
    return [
        *(quantity(name, "MPa", words, list(on_mid_plane)) for name, words in on_mid_plane.items()),
        quantity("rim_stress", "MPa", "Largest von Mises stress on the rim's whole outer surface"),
        quantity("bottom_stress", "MPa", "Largest nominal von Mises stress in the bottom, at the boss"),
        quantity("fillet_stress", "MPa", "Largest von Mises stress in the fillet between bottom and wall"),
        quantity("max_gap", "mm", "Largest clearance between the bore and the cam, over its width"),
        quantity("wall_strain", "mm/mm", "Largest outer hoop strain beside the teeth"),
        *(
            quantity(name, "mm/mm", f"Outer hoop strain beside the teeth, at {angle:g}°", GAUGES)
            for name, angle in zip(GAUGES, GAUGE_ANGLES, strict=True)
        ),
    ]


def _on_cam(cam: str, values: Mapping[str, float]) -> dict[str, float]:
    return {f"{cam}_{name}": value for name, value in values.items()}


def cup_values(cup: CupOnCam, cam: str, deformed: DeformedCup) -> dict[str, float]:
    """Return the stresses, gauge strains and largest gap of the `deformed` cup on one `cam`, by name."""
    angle = deformed.angle
    values = {
        "major_axis_stress": deformed.middle_stress[0],
        "peak_stress": peak(angle, deformed.middle_stress),
        "rim_stress": deformed.largest(deformed.stress),
        "bottom_stress": deformed.largest(deformed.bottom_stress),
        "fillet_stress": deformed.largest(deformed.fillet_stress),
        "max_gap": deformed.largest(deformed.gap),
        "wall_strain": peak(angle, deformed.gauge_strain),
        **dict(zip(GAUGES, smooth(angle, deformed.gauge_strain)(GAUGE_ANGLES), strict=True)),
    }
    if isinstance(cup, Cup):
        values["meshing_stress"] = peak(angle, deformed.middle_stress, cup.wrap_angle)
    return _on_cam(cam, values)


@lru_cache(maxsize=1)
def shells(cup: CupOnCam) -> dict[str, DeformedCup | NoValue]:
    """The shell model's solution on each cam, or the reason why there is none. The result is cached."""
    by_cam: dict[str, DeformedCup | NoValue] = {}
    for cam in cup.rings:
        try:
            by_cam[cam] = shell_cup(cup, cam)
        except ModelError as error:
            by_cam[cam] = NoValue(str(error))
    return by_cam


def _shell_values(cup: CupOnCam) -> dict[str, float | NoValue]:
    values: dict[str, float | NoValue] = {}
    for cam, shell in shells(cup).items():
        if isinstance(shell, NoValue):
            values |= {quantity.name: shell for quantity in _quantities(cam)}
        else:
            values |= cup_values(cup, cam, shell)
    return values


def _shell_warnings(cup: CupOnCam) -> list[str]:
    low, high = _SLENDERNESS
    if low <= cup.mean_radius / cup.thickness <= high:
        return []
    return [f"'refined' was compared with the FEM only where mean_radius is {low} to {high} thicknesses."]


def _rim_stresses(cup: CupOnCam, ring: DeformedRing) -> dict[str, float]:
    values = {"major_axis_stress": abs(ring.outer_stress[0]), "peak_stress": ring.largest_stress()}
    if isinstance(cup, Cup):
        values["meshing_stress"] = ring.largest_stress(cup.wrap_angle)
    return values


def _conforming_values(cup: CupOnCam) -> dict[str, float]:
    values: dict[str, float] = {}
    for cam, design in cup.rings.items():
        values |= _on_cam(cam, _rim_stresses(cup, conforming_ring(design)))
    return values


def _linear_ring_values(cup: CupOnCam) -> dict[str, float]:
    values: dict[str, float] = {}
    for cam, design in cup.rings.items():
        ring = contact_ring(design)
        values |= _on_cam(cam, _rim_stresses(cup, ring) | {"wall_strain": cup.gauge_strain(ring).max()})
    return values


def problems(cup: CupOnCam) -> list[Problem]:
    """One problem for each cam. They are in reverse order, because the report shows the first problem."""
    return [_problem(cup, cam) for cam in reversed(cup.rings)]


def solved_cups(cup: CupOnCam, finest: FemResult) -> dict[str, DeformedCup]:
    """Return the FEM's stresses, strains and gaps of the cup on the `finest` mesh, by the name of the cam."""
    solutions = zip(cup.rings, reversed(finest.details["solutions"]), strict=True)
    return {cam: deformed_cup(cup, cam, solution()) for cam, solution in solutions}


def _problem(cup: CupOnCam, cam: str) -> Problem:
    value = SharedReadings(lambda solution: cup_values(cup, cam, deformed_cup(cup, cam, solution)))
    readings = {quantity.name: Reading(value[quantity.name]) for quantity in _quantities(cam)}
    on_major_axis = (cup.bore_radius + cup.thickness, 0, cup.rim_middle)
    readings[f"{cam}_major_axis_stress"] = Reading(value[f"{cam}_major_axis_stress"], at=on_major_axis)
    for place in ("rim", "fillet"):
        readings[f"{cam}_{place}_stress"] = Reading(value[f"{cam}_{place}_stress"], max=place)
    for name, angle in zip(GAUGES, np.radians(GAUGE_ANGLES), strict=True):
        x, y = np.round((cup.bore_radius + cup.wall) * np.array([np.cos(angle), np.sin(angle)]), 9)
        readings[f"{cam}_{name}"] = Reading(value[f"{cam}_{name}"], at=(x, y, cup.gauge_position))
    return cup_problem(cup, cam, readings)


def cup_case(
    name: str,
    on: str,
    design: type[CupOnCam],
    cams: Sequence[str],
    expect: Mapping[str, Expect | Mapping[str, Expect]],
    findings: Callable[[Any, FemResult | None], Findings],
    published: Sequence[Model] = (),
    misprints: Sequence[str] = (),
) -> Case:
    """Return the benchmark case of the cup on these `cams`.

    `on` names the cams in words. `expect` holds the expected verdicts of the two flat-ring models, by model.

    `published` holds further models that give a paper's values. The other arguments are passed to `Case`.
    """
    quantities = [quantity for cam in cams for quantity in _quantities(cam)]

    def flat_ring(model: str, values: Callable[[Any], dict[str, float]], note: str) -> Model:
        return simple_model(model, values, expect[model], note, _shell_values, quantities)

    models = [
        flat_ring("conforming", _conforming_values, "The rim as a flat ring that follows the cam."),
        flat_ring(
            "linear-ring",
            _linear_ring_values,
            "The rim as a flat ring that may lift off the cam; the wall behind it has straight generatrices.",
        ),
        Model(
            "refined",
            _shell_values,
            note="The whole cup as a thick shell of revolution, in large displacement and contact.",
            warnings=_shell_warnings,
            role="refined",
        ),
    ]
    return Case(
        name=name,
        title=f"A flexspline's cup on {on}",
        description="A cup, clamped at its boss, is pushed over a rigid cam. A smooth, thicker rim stands "
        "for the teeth. The FEM is a solid quarter cup in large displacement and contact, by default "
        f"without friction; the paper's had 0.1. The field shown is that on the {cams[-1]} cam.",
        source=SOURCE,
        design=design,
        quantities=quantities,
        models=[*models, *published],
        problem=problems,
        resolutions={"quick": (1, 1.5, 2.1), "standard": (1, 2, 3), "fine": (2, 3, 4)},
        misprints=misprints,
        findings=findings,
        exports=lambda cup: {f"{cam}-cam.csv": ring.cam_csv() for cam, ring in cup.rings.items()},
        cost=9 * len(cams),
    )
