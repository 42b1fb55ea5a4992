"""Krisch & Házkötő's Figs. 5 to 8 and 10 as curves, and the misprints of their paper."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from analytic.common.arrays import Array
from analytic.flat_wheel import FlatWheelDrive, RefinedDrive, backlash, overlap_angle
from analytic.flat_wheel.gaps import LITERAL
from benchmarks import FemResult, Findings
from benchmarks.cases.flat_wheel.claims import claims
from benchmarks.cases.flat_wheel.models import refined_model
from benchmarks.cases.flat_wheel.responses import (
    ByModel,
    Preloads,
    analytic_loads,
    preloads,
    under_rising_torque,
)
from benchmarks.results.format import Curve, Series

if TYPE_CHECKING:
    from fem.parts.flat_wheel.teeth import Unloaded

MISPRINTS = (
    "Eq. 5 lacks −c2 and Eq. 9 lacks +c1 db/dk, which puts those corners off their flanks' planes.",
    "Ry is printed as −atan(tan β sin φ), which contradicts the sign of Eq. 11's kinematic term. We use the "
    "plus sign.",
    "The text gives no formula for u and v of Eq. 10. We assume that the plate rotates onto the cam without "
    "stretching.",
    "Eqs. 12 and 13 subtract a clearance that Eq. 11 does not have. We omit that clearance.",
    "Eq. 16 swaps its two cosines, and goes on giving numbers where the teeth no longer overlap.",
    "Eq. 17 sums the forces of both waves to T/(2d). Equilibrium needs 2T/d, four times as much.",
    "The text does not give the teeth's stiffness, the torque, the material or the hub's diameter.",
)
_ANGLE, _BACKLASH, _FORCE = "φ from the crest (deg)", "backlash (µm)", "tangential force (N)"


def findings(drive: FlatWheelDrive, finest: FemResult | None) -> Findings:
    """Return the paper's curves and claims for this drive. The FEM is included unless `finest` is None."""
    at_design_load, unloaded, coarse = analytic_loads(drive), None, None
    if finest is not None:
        at_design_load["fem"], unloaded, coarse = (
            finest.details[key] for key in ("loads", "unloaded", "coarse")
        )
    torques, preloaded = under_rising_torque(drive, coarse), preloads(drive, coarse)
    curves = [
        _backlash_curve(drive, unloaded),
        _closing_curve("Fig. 6: backlash left under torque", drive, torques[1::2]),
        _force_curve("Force on each tooth", drive, at_design_load),
        *_passing_curves(drive),
        *_torque_curves(torques),
    ]
    if preloaded is not None:
        curves += _preload_curves(preloaded)
    return Findings(curves, list(claims(drive, at_design_load, torques, preloaded, unloaded)))


def _in_mesh(drive: FlatWheelDrive) -> Array:
    """Return evenly spaced angles φ, in degrees, over the range in which the teeth are in mesh."""
    return np.linspace(-1, 1, 161) * overlap_angle(drive) * (1 - 1e-6)


def _backlash_curve(drive: FlatWheelDrive, unloaded: "Unloaded | None") -> Curve:
    def drawn(label: str, angles: Array, play: Array, model: str) -> Series:
        shown = _by_angle(angles, np.isfinite(play))
        return Series.of(label, angles[shown], 1e3 * play[shown], model, markers=model == "fem")

    angles, refined = _in_mesh(drive), refined_model(drive)
    series = [
        drawn("trailing flank, paper", angles, backlash(drive, angles), "paper"),
        drawn("leading flank, paper", angles, backlash(drive, -angles), "paper"),
        drawn("trailing flank, as printed", angles, backlash(drive, angles, LITERAL), "literal"),
    ]
    if isinstance(refined, RefinedDrive):
        series.append(drawn("trailing flank, refined", angles, refined.backlash(angles), "refined"))
        series.append(drawn("leading flank, refined", angles, refined.backlash(-angles), "refined"))
    if unloaded is not None:
        series.append(drawn("trailing flank, fem", unloaded.angles, unloaded.trailing, "fem"))
        series.append(drawn("leading flank, fem", unloaded.angles, unloaded.leading, "fem"))
    return Curve("Fig. 5: backlash against φ", _ANGLE, _BACKLASH, series)


def _closing_curve(title: str, drive: FlatWheelDrive, responses: list[ByModel]) -> Curve:
    """Return the curve of the gap that remains of Eq. 16's backlash after the wheel has rotated.

    The curve shows the closer of the two flanks. A negative gap is the deformation of the pair of teeth.

    `responses` holds the tooth forces and the wheel's rotation by each model, with one entry for each torque.
    """
    angles, series = _in_mesh(drive), []
    leading, trailing = backlash(drive, -angles), backlash(drive, angles)
    for by_model in responses:
        for model in ("paper", "slices"):
            loads = by_model[model]
            left = np.minimum(leading - loads.turn, trailing + loads.turn)
            series.append(Series.of(f"{loads.torque:g} N·m, {model}", angles, 1e3 * left, model))
    return Curve(title, _ANGLE, "backlash (µm); negative is deformation", series)


def _force_curve(title: str, drive: FlatWheelDrive, by_model: ByModel) -> Curve:
    limit, series = overlap_angle(drive), []
    for model, loads in by_model.items():
        teeth = _by_angle(loads.angles, (np.abs(loads.angles) < limit) | (loads.forces != 0))
        series.append(Series.of(model, loads.angles[teeth], loads.forces[teeth], model, model == "fem"))
    return Curve(f"{title}, under {by_model['paper'].torque:g} N·m", _ANGLE, _FORCE, series)


def _passing_curves(drive: FlatWheelDrive) -> Iterator[Curve]:
    """Yield the force on one tooth as the wave passes, if the refined model has a solution.

    Every tooth passes through every φ, so the forces at all positions of the wave form one tooth's history.
    """
    refined = refined_model(drive)
    if isinstance(refined, RefinedDrive):
        angles = np.concatenate([loads.angles for loads in refined.passing])
        forces = np.concatenate([loads.forces for loads in refined.passing])
        shown = _by_angle(angles, (np.abs(angles) < overlap_angle(drive)) | (forces != 0))
        history = Series.of("refined", angles[shown], forces[shown], "refined")
        yield Curve("Force on one tooth as the wave passes", _ANGLE, _FORCE, [history])


def _torque_curves(responses: list[ByModel]) -> Iterator[Curve]:
    for name, label in (("loaded_pairs", "loaded pairs per wave"), ("peak_force", "peak force (N)")):
        series = []
        for model in responses[0]:
            found = [by_model[model] for by_model in responses if model in by_model]
            torques, values = [loads.torque for loads in found], [getattr(loads, name) for loads in found]
            series.append(Series.of(model, torques, values, model, markers=model == "fem"))
        yield Curve(f"{name.replace('_', ' ').capitalize()} against torque", "torque (N·m)", label, series)


def _preload_curves(preloaded: Preloads) -> Iterator[Curve]:
    pressed = preloaded.pressed
    where = f"axial_clearance = {pressed.axial_clearance:g} mm"
    yield _closing_curve(f"Fig. 7: backlash left at {where}", pressed, [preloaded.alone])
    yield _force_curve(f"Fig. 7: force on each tooth at {where}", pressed, preloaded.alone)
    yield _closing_curve(f"Fig. 8: backlash left at {where}", pressed, [preloaded.driven])
    half = f"axial_clearance = {preloaded.half_clearance:g} mm"
    yield _force_curve(f"Fig. 10: the lighter preload, {half}", pressed, preloaded.half_driven)
    yield _force_curve(f"Fig. 10: the heavier preload (and Fig. 8), {where}", pressed, preloaded.driven)


def _by_angle(angles: Array, shown: Array) -> Array:
    """Return the indices of the `shown` teeth, sorted by φ. The teeth of two waves are interleaved."""
    order = np.argsort(angles)
    return order[shown[order]]
