"""What moved between two runs by more than its uncertainty."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from analytic.common.errors import InputError
from benchmarks.reports.common.numbers import design_name, setting
from benchmarks.results.format import AS_EXPECTED, UNEXPECTED, Run

ROUND_OFF = 1e-6  # of a value or its scale: what another machine's arithmetic may change
ZERO = 1e-10  # of the largest value in the same unit: anything smaller is round-off itself


class Value(NamedTuple):
    """One number of a run. Its `uncertainty` is zero for a formula and for a single mesh."""

    number: float
    uncertainty: float
    unit: str
    scale: float
    verdict: str | None


Values = dict[tuple[str, str | None], Value]  # by quantity and model; the FEM's model is None


@dataclass(frozen=True)
class Move:
    """A value that changed by more than is `allowed`. Its `place` is the case, or a sweep's design."""

    place: str
    quantity: str
    model: str | None
    old: Value
    new: Value
    allowed: float


@dataclass
class Difference:
    """What `gearproof diff` found.

    Attributes:
        compared: How many values both runs have.
        moves: Those of them that moved.
        lost: Results that only the old run has.
        notes: Other changes, which may be the cause.
    """

    compared: int = 0
    moves: list[Move] = field(default_factory=list)
    lost: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def exit_status(self) -> int:
        return UNEXPECTED if self.moves or self.lost else AS_EXPECTED


def compare_runs(old: Run, new: Run) -> Difference:
    """Two runs case by case, or two sweeps design by design."""
    if bool(old.sweep) != bool(new.sweep):
        raise InputError("one folder holds a sweep and the other a run. Compare two of a kind.")
    found = Difference(notes=list(_context(old, new)))
    before, after = _places(old), _places(new)
    same_meshes = old.options.fidelity == new.options.fidelity
    for place, index in before.items():
        earlier = _values(old, index)
        later = _values(new, after[place]) if place in after else {}
        if earlier and not later:
            found.lost.append(f"{place}: the new run has no result")
        elif later and not earlier:
            found.notes.append(f"{place}: the old run has no result")
        else:
            _compare(place, earlier, later, same_meshes, found)
    found.notes += [f"{place}: only the new run has it" for place in after if place not in before]
    return found


def _compare(place: str, old: Values, new: Values, same_meshes: bool, found: Difference) -> None:
    largest: dict[str, float] = defaultdict(float)
    for value in old.values():
        if math.isfinite(value.number):
            largest[value.unit] = max(largest[value.unit], abs(value.number))
    for key, before in old.items():
        if (after := new.get(key)) is None:
            found.lost.append(f"{place}: the new run lacks {_name(key)}")
            continue
        found.compared += 1
        allowed = _allowed(before, after, same_meshes, ZERO * largest[before.unit])
        if before.unit != after.unit or not _within(before, after, allowed):
            found.moves.append(Move(place, *key, before, after, allowed))
        if before.verdict != after.verdict and before.verdict and after.verdict:
            found.notes.append(f"{place}: {_name(key)} went from {before.verdict} to {after.verdict}")
    found.notes += [f"{place}: only the new run has {_name(key)}" for key in new if key not in old]


def _allowed(old: Value, new: Value, same_meshes: bool, least: float) -> float:
    """Two bands that hold the true value overlap. A value with no limit still repeats on the same meshes."""
    sizes = (abs(old.number), abs(new.number), old.scale, new.scale)
    round_off = max(least, ROUND_OFF * max((size for size in sizes if math.isfinite(size)), default=0.0))
    bands = old.uncertainty + new.uncertainty
    if math.isnan(bands) or (math.isinf(bands) and same_meshes):
        return round_off
    return round_off + bands


def _within(old: Value, new: Value, allowed: float) -> bool:
    if not (math.isfinite(old.number) and math.isfinite(new.number)):
        return str(old.number) == str(new.number)
    if math.isinf(old.uncertainty) != math.isinf(new.uncertainty):
        return False  # it gained or lost its limit
    return abs(new.number - old.number) <= allowed


def _name(key: tuple[str, str | None]) -> str:
    quantity, model = key
    return f"{quantity} ({model or 'FEM'})"


def _places(run: Run) -> dict[str, int]:
    """The cases or the designs by name. A design that a table repeats is numbered."""
    if run.sweep is None:
        return {case.name: index for index, case in enumerate(run.cases)}
    places: dict[str, int] = {}
    seen: Counter[str] = Counter()
    for design in range(run.sweep.size):
        name = f"{run.cases[0].name} with {design_name(run.sweep, design)}"
        seen[name] += 1
        if seen[name] > 1:
            name += f" ({seen[name]})"
        places[name] = design
    return places


def _values(run: Run, index: int) -> Values:
    values: Values = {}
    rows = run.sweep.rows(index) if run.sweep else run.cases[index].rows
    for row in rows:
        if row.fem is not None:
            # The first row counts: a cross-check's comes last, and has one mesh's value, not the limit.
            fem = Value(row.fem, row.fem_uncertainty or 0.0, row.unit, row.scale or 0.0, None)
            values.setdefault((row.quantity, None), fem)
        if row.value is not None:
            values[row.quantity, row.model] = Value(row.value, 0.0, row.unit, 0.0, row.verdict)
    return values


def _context(old: Run, new: Run) -> Iterator[str]:
    """Changes of options, versions and parameters, and the cases that now give no result."""
    for before, after in ((vars(old.options), vars(new.options)), (old.versions, new.versions)):
        for name in before:
            if name in after and before[name] != after[name]:
                was, now = ("not set" if own[name] is None else own[name] for own in (before, after))
                yield f"{name}: {was} → {now}"
    later = {(case.name, used.name): used for case in new.cases for used in case.parameters}
    for case in old.cases:
        for was in case.parameters:
            now = later.get((case.name, was.name))
            if now and now.value != was.value:
                change = f"{setting(was.value, was.unit)} → {setting(now.value, now.unit)}"
                yield f"{case.name}: {was.name} = {change}"
    for case in new.cases:
        if case.status != "ok":
            yield f"{case.name} ({case.status}): {case.message}"
