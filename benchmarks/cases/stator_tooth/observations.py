"""Xu & Zheng's twenty observations on Figs. 4 to 6, tested with the rod model under the paper's forces."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from analytic.stator_tooth import StatorTooth, timoshenko_rod
from benchmarks.cases.stator_tooth.responses import (
    COMPONENTS,
    FORCE_X,
    FORCE_Y,
    MICROMETRES,
    ROUND_OFF,
    U,
    V,
    W,
    inner_angles,
    listed,
)
from benchmarks.results.format import Claim

_LOAD_COUNT = 11  # positions of the load; odd, so that one position is at mid-span
_MID_SPAN = _LOAD_COUNT // 2
_POINT_COUNT = 119  # points along the tooth; every tenth point is a position of the load
_MUCH_LARGER = 2.0  # the factor that we take the paper's "much larger" to mean
_ASYMMETRIES = (3, 13)  # numbers of the observations that cannot hold on a symmetric span
# Supports and half-spans in degrees. The longest span is not pinned, as that is nearly a mechanism.
_OTHER_SPANS = (("clamped", 20), ("clamped", 60), ("clamped", 120), ("pinned", 20), ("pinned", 60))

Outcome = tuple[bool, str]  # whether an observation holds, and the evidence


@dataclass(frozen=True)
class _MovingLoad:
    """The displacements of the rod for several positions of one load.

    Attributes:
        load_angles: The planet angle of each position of the load, in degrees.
        point_angles: The planet angle of each point at which the displacement is evaluated, in degrees.
        values: u2, v2 and w2 in µm, shape (load positions, points, 3).
    """

    load_angles: Array
    point_angles: Array
    values: Array

    @property
    def peaks(self) -> Array:
        """The largest magnitude of each component along the tooth, shape (load positions, 3), in µm."""
        return np.abs(self.values).max(axis=1)

    @property
    def largest(self) -> Array:
        """The largest magnitude of each component over all points and load positions, (3,), in µm."""
        return self.peaks.max(axis=0)

    @property
    def round_off(self) -> float:
        """The displacement, in µm, below which a value counts as zero."""
        return ROUND_OFF * float(self.largest.max())


def observations(tooth: StatorTooth) -> list[Claim]:
    """Return the twenty observations of section 4 as tested claims, in the paper's order.

    The paper gives neither the span nor the supports. So an observation that fails for this tooth counts as
    refuted only if it also fails with the other spans and supports that we try.
    """
    others = {description: _outcomes(other) for description, other in _other_teeth(tooth).items()}
    claims = []
    for number, (statement, (holds, evidence)) in enumerate(_outcomes(tooth).items(), 1):
        contrary = [
            description for description, outcomes in others.items() if outcomes[statement][0] != holds
        ]
        testable = holds or not contrary
        if number in _ASYMMETRIES:
            testable = False
            evidence += " This observation needs an asymmetric span, and the paper does not give the span."
        elif contrary:
            outcome = "fails" if holds else "holds"
            evidence += f" The observation {outcome} for a tooth {' or '.join(contrary)}."
        elif others:
            evidence += f" The outcome is the same on {len(others)} other choices of span and supports."
        claims.append(Claim(f"Observation {number}: {statement}", holds, evidence, testable=testable))
    return claims


def _other_teeth(tooth: StatorTooth) -> dict[str, StatorTooth]:
    """Return copies of the tooth with other spans and supports, keyed by a description of each."""
    others = {}
    for supports, half_span in _OTHER_SPANS:
        with suppress(InputError):
            others[f"{supports} at ±{half_span}°"] = replace(
                tooth, supports=supports, start_angle=-half_span, end_angle=half_span, load_angle=0
            )
    return others


def _outcomes(tooth: StatorTooth) -> dict[str, Outcome]:
    """Return the outcome of each observation for this tooth, keyed by the statement of the observation."""
    fx, fy = _moving_load(tooth, FORCE_X, 0), _moving_load(tooth, 0, FORCE_Y)
    both = replace(fx, values=fx.values + fy.values)
    follows = "peaks at the load or towards mid-span (how near is not judged)"
    dips = "is least for a mid-span load, and grows, then drops, towards the ends"
    mirror = "mid-span moves the tooth more than its mirror image"
    return {
        "Under Fx2, u2 is much larger than v2 and w2.": _dominates(fx, U),
        f"Under Fx2, u2 {follows}.": _peak_follows_load(fx, U),
        f"Under Fx2, a load before {mirror}.": _exceeds_mirror_image(fx.peaks[:, U]),
        "Fx2 alone also causes v2.": _occurs(fx, V),
        f"Under Fx2, v2 {dips}.": _dips_at_mid_span(fx, V),
        "Under Fx2 at mid-span, v2 is negative before the load and positive behind it.": _flips_at_load(fx),
        "Under Fx2, v2 is negative all along for loads before mid-span, and positive for those behind.": (
            _flips_with_load(fx)
        ),
        "Under Fx2, w2 is larger than v2.": _is_larger(fx, W, V),
        f"Under Fx2, w2 {dips}.": _dips_at_mid_span(fx, W),
        "Under Fx2, w2 mostly has one positive and one negative zone.": _has_two_zones(fx),
        "Under Fy2, v2 is much larger than u2 and w2.": _dominates(fy, V),
        f"Under Fy2, v2 {follows}.": _peak_follows_load(fy, V),
        f"Under Fy2, a load behind {mirror}.": _exceeds_mirror_image(fy.peaks[::-1, V]),
        "Fy2 alone also causes u2.": _occurs(fy, U),
        f"Under Fy2, u2 {dips}.": _dips_at_mid_span(fy, U),
        "Under Fy2, w2 is smaller than u2.": _is_larger(fy, U, W),
        "Under both forces, u2 and v2 are both large.": _both_large(both),
        "Under equal forces, v2 is larger than u2.": _is_larger(both, V, U),
        "Under both forces, w2 is larger than under either alone.": _adds_up(both, fx, fy),
        "Under both forces, u2 is negative and v2 positive everywhere, wherever the load is.": (
            _keeps_signs(both)
        ),
    }


def _moving_load(tooth: StatorTooth, force_x: float, force_y: float) -> _MovingLoad:
    """Solve the rod under the given forces, in N, for `_LOAD_COUNT` positions along the tooth."""
    load_angles, point_angles = inner_angles(tooth, _LOAD_COUNT), inner_angles(tooth, _POINT_COUNT)
    loaded = [replace(tooth, load_angle=angle, force_x=force_x, force_y=force_y) for angle in load_angles]
    values = np.array([timoshenko_rod(design).in_section_axes(point_angles) for design in loaded])
    return _MovingLoad(load_angles, point_angles, MICROMETRES * values)


def _range(values: Array) -> str:
    return f"{values.min():.2g} to {values.max():.2g} µm"


def _occurs(response: _MovingLoad, component: int) -> Outcome:
    size = response.largest[component]
    return size > response.round_off, f"{COMPONENTS[component]} reaches {size:.3g} µm."


def _is_larger(response: _MovingLoad, first: int, second: int) -> Outcome:
    one, other = response.largest[[first, second]]
    return one > other, f"{COMPONENTS[first]} reaches {one:.3g} µm and {COMPONENTS[second]} {other:.3g} µm."


def _dominates(response: _MovingLoad, component: int) -> Outcome:
    ratio = response.largest[component] / np.delete(response.largest, component).max()
    evidence = (
        f"u2, v2, w2 reach {listed(response.largest)} µm. The ratio is {ratio:.2g}, and we take 'much "
        f"larger' to mean a ratio above {_MUCH_LARGER:g}."
    )
    return ratio > _MUCH_LARGER, evidence


def _both_large(response: _MovingLoad) -> Outcome:
    u, v, w = response.largest
    return min(u, v) > _MUCH_LARGER * w, f"u2, v2, w2 reach {listed(response.largest)} µm."


def _adds_up(both: _MovingLoad, fx: _MovingLoad, fy: _MovingLoad) -> Outcome:
    together, one, other = both.largest[W], fx.largest[W], fy.largest[W]
    return (
        together > max(one, other),
        f"w2 reaches {together:.3g} µm under both forces, against {one:.3g} µm under Fx2 alone and "
        f"{other:.3g} µm under Fy2 alone.",
    )


def _peak_follows_load(response: _MovingLoad, component: int) -> Outcome:
    peak_angles = response.point_angles[np.abs(response.values[..., component]).argmax(axis=1)]
    to_mid_span = response.load_angles[_MID_SPAN] - response.load_angles
    inwards = np.where(to_mid_span >= 0, 1, -1) * (peak_angles - response.load_angles)
    tolerance = 1.01 * (response.point_angles[1] - response.point_angles[0])  # one point, and round-off
    holds = (inwards >= -tolerance) & (inwards <= np.abs(to_mid_span) + tolerance)
    return bool(holds.all()), f"The peak lies up to {inwards.max():.3g}° from the load, towards mid-span."


def _exceeds_mirror_image(peaks: Array) -> Outcome:
    """Test whether each value in the first half of `peaks` exceeds its mirror image about mid-span."""
    excess = (peaks / peaks[::-1] - 1)[:_MID_SPAN]
    return bool(
        (excess > ROUND_OFF).all()
    ), f"The peak displacements under mirrored loads differ by at most {np.abs(excess).max():.2%}."


def _dips_at_mid_span(response: _MovingLoad, component: int) -> Outcome:
    peaks = response.peaks[:, component]
    to_start, to_end = peaks[_MID_SPAN::-1], peaks[_MID_SPAN:]
    holds = all(side[1] > side[0] and side[-1] < side.max() for side in (to_start, to_end))
    return (
        holds,
        f"As the load moves from mid-span to the second end, the peak of {COMPONENTS[component]} is "
        f"{listed(to_end)} µm.",
    )


def _flips_at_load(response: _MovingLoad) -> Outcome:
    v2, middle = response.values[_MID_SPAN, :, V], _POINT_COUNT // 2
    before, behind = v2[:middle], v2[middle + 1 :]
    holds = before.max() <= response.round_off and behind.min() >= -response.round_off
    return holds, f"Before the load v2 is {_range(before)}, and behind the load {_range(behind)}."


def _flips_with_load(response: _MovingLoad) -> Outcome:
    before, behind = response.values[:_MID_SPAN, :, V], response.values[_MID_SPAN + 1 :, :, V]
    holds = before.max() <= response.round_off and behind.min() >= -response.round_off
    return (
        holds,
        f"Loads before mid-span give v2 = {_range(before)}, and loads behind mid-span {_range(behind)}.",
    )


def _keeps_signs(response: _MovingLoad) -> Outcome:
    u2, v2 = response.values[..., U], response.values[..., V]
    holds = u2.max() <= response.round_off and v2.min() >= -response.round_off
    return holds, f"u2 is {_range(u2)}; v2 is {_range(v2)}."


def _has_two_zones(response: _MovingLoad) -> Outcome:
    zones = []
    for w2 in response.values[..., W]:
        signs = np.sign(w2[np.abs(w2) > response.round_off])
        zones.append(1 + int(np.count_nonzero(np.diff(signs))))
    evidence = (
        f"Number of zones of one sign, for each of {_LOAD_COUNT} positions of the load: "
        f"{', '.join(map(str, zones))}."
    )
    return zones.count(2) > _LOAD_COUNT / 2, evidence
