"""Tests of Krisch & Házkötő's claims, with the FEM if it was run and otherwise the best analytic model."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from analytic.common.arrays import Array
from analytic.common.design import parameters_of
from analytic.common.errors import InputError
from analytic.flat_wheel import (
    FlatWheelDrive,
    RefinedDrive,
    ToothLoads,
    backlash,
    lumped_sharing,
    minimum_backlash,
    pair_stiffness,
)
from analytic.flat_wheel.gaps import LITERAL
from benchmarks.cases.flat_wheel.responses import ByModel, Preloads
from benchmarks.results.format import Claim
from benchmarks.study.verdicts import TOLERANCE

if TYPE_CHECKING:
    from fem.parts.flat_wheel.teeth import Unloaded

_MODEL_LABELS = {"fem": "FEM", "refined": "Refined model", "slices": "Sliced model"}  # the best first
_STIFFNESS_FACTORS = np.geomspace(0.01, 2, 109)  # multiples of `pair_stiffness`, in steps of 5 %


def claims(
    drive: FlatWheelDrive,
    at_design_load: ByModel,
    by_torque: list[ByModel],
    preloaded: Preloads | None,
    unloaded: "Unloaded | None",
) -> Iterator[Claim]:
    """Yield the paper's claims, each tested for this drive.

    Args:
        drive: The design.
        at_design_load: The tooth forces of each model under the torque and clearance of the design.
        by_torque: The tooth forces of each model under a sequence of rising torques.
        preloaded: The tooth forces of the preloaded drive, or None if the drive cannot be preloaded.
        unloaded: The FEM's backlash, or None if the FEM was not run.
    """
    yield _backlash_claim(drive, unloaded)
    model = _best_model(*by_torque)
    torques = [by_model[model] for by_model in by_torque]
    yield from _torque_claims(drive, torques, _MODEL_LABELS[model])
    yield _order_claim(torques[-1], _driving_play(drive, torques[-1], model, unloaded), _MODEL_LABELS[model])
    if "refined" in at_design_load and at_design_load[_best_model(at_design_load)].peak_force > 0:
        yield _spring_claim(
            drive, at_design_load[_best_model(at_design_load)], _MODEL_LABELS[_best_model(at_design_load)]
        )
    if preloaded is not None:
        model = _best_model(preloaded.alone, preloaded.driven)
        yield from _preload_claims(
            drive, preloaded.alone[model], preloaded.driven[model], _MODEL_LABELS[model]
        )


def _best_model(*responses: ByModel) -> str:
    """Return the name of the most accurate model that has forces in all of the `responses`."""
    return next(model for model in _MODEL_LABELS if all(model in by_model for by_model in responses))


def _backlash_claim(drive: FlatWheelDrive, unloaded: "Unloaded | None") -> Claim:
    (_, angle), (_, printed) = minimum_backlash(drive), minimum_backlash(drive, LITERAL)
    evidence = (
        f"Eq. 16 puts the least backlash at {angle:.2f}° with its misprints corrected, and at "
        f"{printed:.2f}° as printed."
    )
    if unloaded is not None:
        angle = unloaded.min_backlash_angle
        evidence += f" The FEM puts it at {angle:.2f}°."
    given = [parameter for parameter in parameters_of(FlatWheelDrive).values() if not parameter.assumed]
    is_the_papers = all(getattr(drive, parameter.name) == parameter.default for parameter in given)
    if not is_the_papers:
        evidence += " The paper claims this for its own drive, and this design differs from that drive."
    statement = "The least backlash lies between 15° and 25° from the crest."
    return Claim(statement, 15 < angle < 25, evidence, testable=is_the_papers)


def _torque_claims(drive: FlatWheelDrive, by_torque: list[ToothLoads], label: str) -> Iterator[Claim]:
    pairs, first, last = [loads.loaded_pairs for loads in by_torque], by_torque[0], by_torque[-1]
    evidence = (
        f"{label}: {', '.join(f'{n:g}' for n in pairs)} pairs from {first.torque:g} to {last.torque:g} N·m."
    )
    preloaded = first.leading.any() and first.trailing.any()
    if preloaded:
        evidence += (
            " The paper claims this for a drive with backlash. Here the preload already brings pairs into "
            "contact."
        )
    rising = pairs == sorted(pairs) and pairs[-1] > pairs[0]
    yield Claim("More torque brings more teeth into mesh.", rising, evidence, testable=not preloaded)
    angles = np.sign(last.torque) * last.angles[last.driving > 0]
    evidence = (
        f"{label}: the loaded teeth lie from {angles.min():.1f}° to {angles.max():.1f}° under "
        f"{abs(last.torque):g} N·m."
    )
    statement = "The teeth that carry a positive torque lie at −φ."
    yield _claim_about_side(drive, statement, angles.max() < 0, evidence)
    total = float(last.forces.sum()) * 2 / drive.distinct_waves
    printed = 1000 * last.torque / (2 * drive.outer_diameter)
    yield Claim(
        "Eq. 17: the forces of both waves add up to T/(2d).",
        abs(total / printed - 1) < TOLERANCE,
        f"{label}: the forces add up to {total:.0f} N under {last.torque:g} N·m, where Eq. 17 gives "
        f"{printed:.0f} N. Eq. 17 is correct for one wave, if d is the radius.",
    )


def _driving_play(drive: FlatWheelDrive, loads: ToothLoads, model: str, unloaded: "Unloaded | None") -> Array:
    """Return the backlash in mm of each flank that the torque of `loads` presses.

    The backlash comes from the FEM if the FEM was run, and otherwise from the analytic `model`.
    """
    if unloaded is not None:
        return unloaded.leading if loads.torque > 0 else unloaded.trailing
    angles = -np.sign(loads.torque) * loads.angles
    return RefinedDrive(drive).backlash(angles) if model == "refined" else backlash(drive, angles)


def _order_claim(loads: ToothLoads, play: Array, label: str) -> Claim:
    loaded = loads.driving > 0
    widest, next_one = np.nanmax(play[loaded]), np.nanmin(play[~loaded], initial=np.inf)
    return Claim(
        "Pairs take up load in the order of their backlash.",
        widest <= next_one,
        f"{label}: under {loads.torque:g} N·m the loaded pairs had a backlash of up to {1e3 * widest:.1f} "
        f"µm, and the unloaded pairs {1e3 * next_one:.1f} µm or more.",
    )


def _spring_claim(drive: FlatWheelDrive, loads: ToothLoads, label: str) -> Claim:
    def agrees(spring: float) -> bool:
        try:
            return abs(lumped_sharing(drive, spring).peak_force / loads.peak_force - 1) <= TOLERANCE
        except InputError:  # so soft a spring cannot carry the torque
            return False

    ours = pair_stiffness(drive)
    fitting = [spring / 1000 for spring in ours * _STIFFNESS_FACTORS if agrees(spring)]
    if fitting:
        others = (
            f"A spring of {min(fitting):.3g} to {max(fitting):.3g} kN/mm would come within {TOLERANCE:.0%}."
        )
    else:
        others = (
            f"No spring that is {_STIFFNESS_FACTORS[0]:g} to {_STIFFNESS_FACTORS[-1]:g} times as stiff as "
            f"ours comes within {TOLERANCE:.0%}."
        )
    return Claim(
        "The backlash, with one spring for each pair, approximates the forces on the teeth.",
        agrees(ours),
        f"The text gives no stiffness. {label}: the peak force is {loads.peak_force:.4g} N. The paper's "
        f"model with our spring of {ours / 1000:.3g} kN/mm gives {lumped_sharing(drive).peak_force:.4g} N. "
        f"{others}",
        testable=False,
    )


def _preload_claims(
    drive: FlatWheelDrive, alone: ToothLoads, driven: ToothLoads, label: str
) -> Iterator[Claim]:
    behind, ahead = _either_side(alone, driven.torque)
    more, less = _either_side(driven, driven.torque)
    yield Claim(
        "Preload removes the play and loads the teeth on both sides of the wave.",
        min(behind, ahead) > 0,
        f"{label}: without torque the teeth carry {behind:.0f} N on one side and {ahead:.0f} N on the other.",
    )
    evidence = (
        f"{label}: under {abs(driven.torque):g} N·m the load goes from {behind:.0f} to {more:.0f} N at −φ, "
        f"and from {ahead:.0f} to {less:.0f} N at +φ."
    )
    statement = "On a preloaded drive a positive torque raises the load at −φ and lowers it at +φ."
    yield _claim_about_side(drive, statement, more > behind and less < ahead, evidence)


def _claim_about_side(drive: FlatWheelDrive, statement: str, holds: bool, evidence: str) -> Claim:
    """Return a claim about which side of the wave is loaded.

    The side depends on which wheel has more teeth. The claim is testable only if the flexible wheel has more
    teeth, as in the paper.

    `statement` is the claim in words, `holds` is the outcome of its test, and `evidence` gives the numbers.
    """
    if drive.ratio > 0:
        return Claim(statement, holds, evidence)
    remark = " The paper claims this for a rigid wheel with fewer teeth than the flexible wheel."
    return Claim(statement, holds, evidence + remark, testable=False)


def _either_side(loads: ToothLoads, torque: float) -> tuple[float, float]:
    """Return the total force per wave on the teeth at −φ and on the teeth at +φ, in N.

    The two sides are swapped if `torque` is negative.
    """
    behind = np.sign(torque) * loads.angles < 0
    per_wave = (loads.leading + loads.trailing) / (loads.waves.max() + 1)
    return float(per_wave[behind].sum()), float(per_wave[~behind].sum())
