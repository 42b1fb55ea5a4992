"""A sweep's result in words: where each model is within its tolerance."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from analytic.common.arrays import Array
from benchmarks.reports.common.numbers import (
    counted,
    design_name,
    difference,
    handy_unit,
    number,
    percent,
    setting,
    short_percent,
)
from benchmarks.reports.common.readable import has_own_scale, is_count
from benchmarks.reports.sweep.columns import (
    bands,
    changing,
    floats,
    is_numeric,
    shown_values,
    tolerance_of,
    track_values,
)
from benchmarks.reports.sweep.ranges import Errors, ranges_along, region
from benchmarks.results.format import Remark, Row, Sweep, Track, Varied

_MOST_CHOICES = 6  # the most values of a parameter that the description of a sweep lists
_MOST_SETTINGS = 5  # if more parameters vary, a remark names a design by its number


@dataclass(frozen=True)
class Validity:
    """Where one model is within its tolerance for one quantity.

    Attributes:
        track: The quantity and model in all designs.
        tone: The verdict that all designs share, "partly" or "unjudged". It sets the colour of the text.
        words: The main statement, such as "within 5 % for length above 30 mm".
        detail: The extreme errors, and the counts of designs that have no verdict or no value.
    """

    track: Track
    tone: str
    words: str
    detail: str = ""


def extent(sweep: Sweep) -> str:
    """Describe the ranges of the varied parameters, such as "length from 20 to 160 mm"."""
    return ", ".join(f"{varied.name} {_span(varied)}" for varied in sweep.varied)


def _span(varied: Varied) -> str:
    numbers = [value for value in varied.values if isinstance(value, int | float)]
    if not numbers:
        choices = list(dict.fromkeys(map(setting, varied.values)))
        return " or ".join(choices[:_MOST_CHOICES])
    if min(numbers) == max(numbers):
        return f"= {setting(numbers[0], varied.unit)}"
    return f"from {setting(min(numbers))} to {setting(max(numbers), varied.unit)}"


def tally(sweep: Sweep) -> str:
    """Count the designs and their failures in a sentence, such as "80 designs, 2 invalid."."""
    counts = [counted(sweep.size, "design")]
    for kind in ("invalid", "crashed"):
        if count := sweep.count(kind):
            counts.append(f"{count:,} {kind}")
    failed = {design for track in sweep.tracks for design, fails in enumerate(track.failed) if fails}
    if failed:
        counts.append(f"{len(failed):,} not as expected")
    return ", ".join(counts) + "."


def remark_lines(sweep: Sweep, most: int) -> list[tuple[str, str]]:
    """Return the kind and text of at most `most` remarks, worst first, and a line that counts the rest."""

    def text(remark: Remark) -> str:
        first, *others = remark.designs
        where = design_name(sweep, first) if len(sweep.varied) <= _MOST_SETTINGS else f"design {first + 1}"
        if others:
            where += f" and {len(others):,} more"
        return f"{remark.kind.capitalize()} ({where}): {remark.text}"

    severity = ("crashed", "invalid", "warning")
    remarks = sorted(sweep.remarks, key=lambda remark: severity.index(remark.kind))
    lines = [(str(remark.kind), text(remark)) for remark in remarks[:most]]
    if rest := remarks[most:]:
        lines.append((rest[0].kind, f"{len(rest):,} more remarks are in the note column of sweep.csv."))
    return lines


def validities(sweep: Sweep) -> list[Validity]:
    """Return for each quantity and model a statement of where the model is within its tolerance.

    Models without values are left out, and so is a number that the source prints for one design only.
    """
    counts = [sum(value is not None for value in track_values(track)) for track in sweep.tracks]
    several_designs = max(counts, default=0) > 1
    varied, found = changing(sweep), []
    for track, count in zip(sweep.tracks, counts, strict=True):
        belongs_to_one = count == 1 and several_designs and (track.role == "published" or any(track.assumed))
        if count and not belongs_to_one:
            validity = _judged(sweep, varied, track) if track.verdict else _unjudged(track, sweep.size)
            if track.verdict and any(track.assumed):
                validity = replace(validity, tone="unjudged", words=f"{validity.words}, on assumed inputs")
            found.append(validity)
    return found


def without_values(sweep: Sweep) -> list[Validity]:
    """Describe the tracks whose model gave no value in any design. The sweep's remarks say why."""
    empty = [track for track in sweep.tracks if not track_values(track)]
    return [Validity(track, "unjudged", "no value in any design") for track in empty]


def _unjudged(track: Track, size: int) -> Validity:
    """Describe a track without verdicts by the range of its values."""
    values, unit = shown_values(track, size)
    values = values[np.isfinite(values)]
    if len(values):
        low, high = number(float(values.min()), 4), number(float(values.max()), 4)
        words = f"{low} {unit}" if low == high else f"from {low} to {high} {unit}"
    else:
        words = "not a number"
    return Validity(track, "unjudged", words.strip(), _fem_trouble(track))


def _judged(sweep: Sweep, varied: list[Varied], track: Track) -> Validity:
    """Describe in which designs a track agrees with the FEM. `varied` are the parameters that change."""
    verdicts = np.array([verdict or "" for verdict in track.verdict])
    signed = floats(track.error, sweep.size)
    with np.errstate(invalid="ignore"):
        error_bound = np.abs(signed) + bands(track, sweep.size)
    errors = Errors(verdicts != "", verdicts == "agrees", signed, error_bound, tolerance_of(track))
    judged, undecided = errors.judged.sum(), (verdicts == "inconclusive").sum()
    along = varied[0] if len(varied) == 1 and is_numeric(varied[0]) else None
    tolerance, basis = short_percent(errors.tolerance), ""
    if errors.agrees.sum() == judged:
        tone, words = "agrees", f"within {tolerance}"
        if judged > 1:
            words += f" in all {judged:,} designs"
        if 1 < judged < sweep.size:
            words += " that gave a result"
    elif undecided == judged:
        tone, words = "inconclusive", f"inconclusive at {tolerance} in every design"
    elif not errors.agrees.any():
        tone, words = "differs", f"within {tolerance} in no design"
    else:
        ranges = ranges_along(along, errors) if along else None
        where, basis = ranges or (region(varied, errors), "")
        tone, words = "partly", f"within {tolerance} {where}"
    details = [basis, _extreme_errors(along, *_errors_to_show(track, signed))]
    if 0 < undecided < judged:
        details.append(f"{undecided:,} inconclusive")
    pairs = zip(track.value, track.fem, strict=False)
    if missing := sum(fem is not None and value is None for value, fem in pairs):
        details.append(f"no value in {counted(missing, 'design')}")
    details.append(_fem_trouble(track))
    return Validity(track, tone, words, "; ".join(filter(None, details)))


def _fem_trouble(track: Track) -> str:
    counts = {status: track.convergence.count(status) for status in ("not converging", "not a number")}
    found = [
        f"the FEM is {status} in {counted(count, 'design')}" for status, count in counts.items() if count
    ]
    if count := sum(point is not None for point in track.peak_at):
        found.append(
            f"in {counted(count, 'design')} the peak leaves out the edge of a clamp or a slight kink, and "
            "sweep.csv says where it was read"
        )
    return "; ".join(found)


def _errors_to_show(track: Track, fractions: Array) -> tuple[Array, Callable[[float], str]]:
    """Return each design's error, and a function that formats an error.

    The errors are the given `fractions` if those are relative to the FEM's values, and differences otherwise.
    """
    judged = []
    if track.value and track.fem and track.scale:
        judged = [design for design, verdict in enumerate(track.verdict) if verdict]
    rows = [
        Row(track.quantity, track.unit, track.model, track.value[d], track.fem[d], scale=track.scale[d])
        for d in judged
    ]
    if not rows or (all(map(has_own_scale, rows)) and not all(map(is_count, rows))):
        return fractions, lambda fraction: percent(fraction, "+")
    with np.errstate(invalid="ignore"):
        differences = floats(track.value, len(fractions)) - floats(track.fem, len(fractions))
    if all(map(is_count, rows)):
        return differences, lambda count: f"{count:+.0f}" if count else "0"
    unit, factor = handy_unit(track.unit, float(np.abs(differences[np.isfinite(differences)]).max(initial=0)))
    scale = factor * min(row.scale or 0.0 for row in rows)
    return differences, lambda size: f"{difference(size * factor, scale)} {unit}".strip()


def _extreme_errors(along: Varied | None, errors: Array, written: Callable[[float], str]) -> str:
    """State the smallest and largest error. If they occur at the two ends of `along`, say where."""
    known = np.isfinite(errors)
    if not known.any():
        return ""
    low, high = written(float(errors[known].min())), written(float(errors[known].max()))
    if low == high:
        return f"error {low}"
    if along:
        x = floats(along.values, len(errors))[known]
        ends = {written(float(errors[known][end])): x[end] for end in (x.argmin(), x.argmax())}
        if not np.isnan(x).any() and set(ends) == {low, high}:
            return "error " + ", ".join(f"{text} at {setting(at, along.unit)}" for text, at in ends.items())
    return f"error from {low} to {high}"
