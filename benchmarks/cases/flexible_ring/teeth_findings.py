"""Xu, Li & Li's Figs. 4 to 6 and the claims of their section 4, from the sum over all teeth in Eq. 25."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from analytic.common.arrays import Array
from analytic.flexible_ring import FlexibleRing, teeth
from analytic.flexible_ring.design import MOST_TEETH
from analytic.flexible_ring.fields import Displacement
from benchmarks.results.format import Claim, Curve, Series
from benchmarks.study.verdicts import TOLERANCE

FIG_6_THETA = 321.4  # degrees
PRINTED_JUMP = 15.4  # the rotor angle of the jump that the paper gives as an example, in degrees
PRINTED_RATIO = 15
_AROUND = np.linspace(0, 360, 73)
_ROUND_OFF = 1e-9  # a displacement below this fraction of the eccentricity counts as zero
_BY_CONSTRUCTION = " We chose our interpretation of Eqs. 24 and 25 to give this result, so it is not a test."


def _one_period(ring: FlexibleRing, theta: float) -> tuple[Array, Displacement]:
    """Return rotor angles over one period, and the displacement of the tip at `theta` for each angle.

    Each angle at which a tooth leaves the mesh appears twice, so that a plot shows a vertical jump.
    """
    steps = max(2, 120 // ring.speed_ratio)  # between two exits of a tooth, for about 120 in a period
    rotor = teeth.exit_angles(ring)[:, None] + _exit_step(ring) * np.linspace(0, 1, steps + 1)
    inside = teeth.displacement(ring, rotor[:, :-1], theta, ring.length)
    ends = teeth.displacement(ring, rotor[:, -1:], theta, ring.length, before=True)
    components = [np.hstack(pair).ravel() for pair in zip(inside, ends, strict=True)]
    return rotor.ravel(), Displacement(*components)


def _exit_step(ring: FlexibleRing) -> float:
    """Return the rotor angle between two successive exits of a tooth from the mesh, in degrees."""
    return teeth.period(ring) / ring.speed_ratio


def _variations(ring: FlexibleRing, name: str) -> dict[float, FlexibleRing]:
    """Return the ring with the parameter `name` at 1, 1.5 and 2 times its value, keyed by the value.

    Speed ratios are rounded up to whole numbers, and are halved if the largest would be out of range.
    """
    sizes = getattr(ring, name) * np.array([1, 1.5, 2])
    if name == "speed_ratio":
        if sizes[-1] > MOST_TEETH:
            sizes = sizes / 2
        sizes = np.ceil(sizes)
    return {size: replace(ring, **{name: size}) for size in sizes.tolist()}


def _printed_jump(ring: FlexibleRing) -> float:
    """Return the rotor angle, in degrees, of the exit of a tooth that is nearest to `PRINTED_JUMP`."""
    exits = teeth.exit_angles(ring)
    return float(exits[np.abs(exits - PRINTED_JUMP).argmin()])


def teeth_curves(ring: FlexibleRing) -> Iterator[Curve]:
    """Yield the curves of the paper's Figs. 4 to 6 for this ring."""
    turning, jump = "rotor angle φ₂ (deg)", _printed_jump(ring)
    histories = {theta: _one_period(ring, theta) for theta in (0, 90, 180, 270)}
    instants = {
        f"φ₂ = {angle:.4g}°{side}": teeth.displacement(ring, angle, _AROUND, ring.length, before=before)
        for angle, side, before in (
            (jump - teeth.period(ring) / 4, "", False),
            (jump, ", before the exit", True),
            (jump, ", after it", False),
            (jump + teeth.period(ring) / 4, "", False),
        )
    }
    for figure, name in ((4, "radial"), (5, "axial"), (5, "tangential")):
        title, label = f"Fig. {figure}: {name} displacement of the tip", f"{name} displacement (mm)"
        series = [
            Series.of(f"θ = {t}°", rotor, getattr(tip, name), "paper")
            for t, (rotor, tip) in histories.items()
        ]
        yield Curve(f"{title} over one period", turning, label, series)
        series = [Series.of(when, _AROUND, getattr(tip, name), "paper") for when, tip in instants.items()]
        yield Curve(f"{title} around the ring", "θ (deg)", label, series)
    for name in ("length", "ball_diameter", "speed_ratio"):
        varied = {size: _one_period(design, FIG_6_THETA) for size, design in _variations(ring, name).items()}
        series = [
            Series.of(f"{name} = {x:g}", rotor, tip.radial, "paper") for x, (rotor, tip) in varied.items()
        ]
        title = f"Fig. 6: radial displacement of the tip at θ = {FIG_6_THETA}°, by {name}"
        yield Curve(title, turning, "radial displacement (mm)", series)


def teeth_claims(ring: FlexibleRing) -> Iterator[Claim]:
    """Yield the claims that the paper's section 4 draws from Figs. 4 to 6, tested for this ring."""
    yield from _motion_claims(ring)
    yield from _shape_claims(ring)
    yield from _trend_claims(ring)


def _between_exits(ring: FlexibleRing) -> Array:
    """Return 200 rotor angles between two successive exits of a tooth: one period of the amplitude."""
    return _exit_step(ring) * (np.arange(200) + 0.5) / 200


def _motion_claims(ring: FlexibleRing) -> Iterator[Claim]:
    def tip(rotor: Array | float, before: bool = False) -> Array:
        return teeth.displacement(ring, rotor, _AROUND[:, None], ring.length, before=before).radial

    rotor, step, period = _between_exits(ring), _exit_step(ring), teeth.period(ring)
    drift = np.abs(tip(rotor + period) - tip(rotor)).max()
    yield Claim(
        "The displacements repeat with each tooth distance of the rotor.",
        drift <= _ROUND_OFF * ring.eccentricity,
        f"After 2π/{ring.speed_ratio - 1} = {period:.4g}° the displacements differ by {drift:.1g} "
        f"mm.{_BY_CONSTRUCTION}",
        testable=False,
    )

    jump = _printed_jump(ring)
    change = tip(jump) - tip(jump, before=True)
    most, fewest = teeth.in_mesh(ring, jump, before=True).sum(), teeth.in_mesh(ring, jump).sum()
    high, low = float(teeth.amplitude(ring, jump, before=True)), float(teeth.amplitude(ring, jump))
    yield Claim(
        "The displacements jump where the number of teeth in mesh changes.",
        most != fewest and change.max() > _ROUND_OFF * ring.eccentricity,
        f"Every {step:.4g}° a tooth leaves: {most} teeth become {fewest}, and the amplitude goes from "
        f"{high:.4g} to {low:.4g} mm. A tooth that enters causes no jump.{_BY_CONSTRUCTION}",
        testable=False,
    )
    if ring.speed_ratio == PRINTED_RATIO:
        yield Claim(
            f"At φ₂ = {PRINTED_JUMP}° the radial displacement jumps up at some points and down at others.",
            round(jump, 1) == PRINTED_JUMP and change.min() < 0 < change.max(),
            f"At {jump:.2f}° the radial displacement jumps by {change.min():+.3g} to {change.max():+.3g} mm "
            "around the tip." + _BY_CONSTRUCTION,
            testable=False,
        )

    counts, amplitudes = teeth.in_mesh(ring, rotor).sum(axis=-1), teeth.amplitude(ring, rotor)
    groups = {count: amplitudes[counts == count] for count in np.unique(counts)}
    if len(groups) > 1:
        yield Claim(
            "More teeth in mesh give larger displacements.",
            groups[counts.max()].min() > groups[counts.min()].max(),
            "; ".join(f"{n} teeth give {a.min():.3g} to {a.max():.3g} mm" for n, a in groups.items()) + ".",
        )


def _shape_claims(ring: FlexibleRing) -> Iterator[Claim]:
    rotor = _between_exits(ring)
    rotor = rotor[teeth.amplitude(ring, rotor) > 0]
    ahead = np.linspace(-180, 180, 721)[1:]
    field = teeth.displacement(ring, rotor, teeth.crest(ring, rotor) + ahead[:, None], ring.length)
    axial, tangential, radial = (ahead[component.argmax(axis=0)] for component in field)
    half_pitch = 180 / ring.speed_ratio
    yield Claim(
        "The radial displacement peaks where the vibrator's does.",
        np.abs(radial).max() <= half_pitch,
        f"The radial displacement peaks {radial.min():.3g}° to {radial.max():.3g}° ahead of the crest of "
        f"the wave, and half a tooth pitch is {half_pitch:.3g}°. This angle depends on our interpretation "
        "of Eqs. 24 and 25.",
        testable=False,
    )
    apart = [np.abs((peak - radial + 180) % 360 - 180).mean() for peak in (axial, tangential)]
    yield Claim(
        "The axial and tangential displacements peak elsewhere than the radial one.",
        min(apart) > half_pitch,
        f"The axial displacement peaks {apart[0]:.0f}° from the radial peak, and the tangential "
        f"displacement {apart[1]:.0f}°.",
    )


def _trend_claims(ring: FlexibleRing) -> Iterator[Claim]:
    def trend(name: str) -> tuple[Array, str]:
        """Return the relative changes of Fig. 6's largest radial displacement with `name`, and evidence."""
        variations = _variations(ring, name)
        peaks = np.array(
            [np.abs(_one_period(design, FIG_6_THETA)[1].radial).max() for design in variations.values()]
        )
        sizes, reached = ", ".join(f"{x:g}" for x in variations), ", ".join(f"{peak:.5g}" for peak in peaks)
        return np.diff(peaks) / peaks[
            0
        ], f"With {name} = {sizes} the radial displacement reaches {reached} mm."

    steps, evidence = trend("length")
    yield Claim(
        "The radial displacement grows significantly with the ring's length.",
        steps.sum() > TOLERANCE,
        f"{evidence} At the tip, the length cancels from Eq. 25.",
    )
    yield Claim(
        "The radial displacement grows significantly with the excitation voltage.",
        False,
        "The text gives no equation with the voltage in it.",
        testable=False,
    )
    steps, evidence = trend("ball_diameter")
    yield Claim(
        "The radial displacement drops slightly as the balls grow.",
        all(steps < 0) and -steps.sum() < TOLERANCE,
        evidence,
    )
    steps, evidence = trend("speed_ratio")
    periods = [teeth.period(design) for design in _variations(ring, "speed_ratio").values()]
    yield Claim(
        "The radial displacement and its swing grow significantly with the speed ratio; the period drops.",
        all(steps > 0) and steps.sum() > TOLERANCE and all(np.diff(periods) < 0),
        f"{evidence} The periods are {', '.join(f'{period:.3g}°' for period in periods)}.",
    )
