"""Compares two runs, and finds the values that changed by more than their uncertainty."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from analytic.common.errors import InputError
from benchmarks.reports.common.numbers import design_name, setting
from benchmarks.results.format import AS_EXPECTED, UNEXPECTED, Run

ROUND_OFF = 1e-6  # the arithmetic of another machine may change a value by this fraction of its size or scale
ZERO = 1e-10  # a value below this fraction of the largest value with the same unit is only round-off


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
    """A value that changed by more than the `allowed` amount. `where` names the case, or a sweep's design."""

    where: str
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
        moves: The values that changed by more than their uncertainty.
        lost: A sentence for each result that only the old run has.
        notes: Other changes, such as of parameters or versions, which may explain the moves.
    """

    compared: int = 0
    moves: list[Move] = field(default_factory=list)
    lost: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def exit_status(self) -> int:
        return UNEXPECTED if self.moves or self.lost else AS_EXPECTED


def compare_runs(old: Run, new: Run) -> Difference:
    """Compare two runs case by case, or two sweeps design by design."""
    if bool(old.sweep) != bool(new.sweep):
        raise InputError("one folder holds a sweep and the other a run. Compare two runs or two sweeps.")
    found = Difference(notes=list(_context(old, new)))
    before, after = _indices(old), _indices(new)
    same_meshes = old.options.fidelity == new.options.fidelity
    for where, index in before.items():
        earlier = _values(old, index)
        later = _values(new, after[where]) if where in after else {}
        if earlier and not later:
            found.lost.append(f"{where}: the new run has no result")
        elif later and not earlier:
            found.notes.append(f"{where}: the old run has no result")
        else:
            _compare(where, earlier, later, same_meshes, found)
    found.notes += [f"{where}: only the new run has it" for where in after if where not in before]
    return found


def _compare(where: str, old: Values, new: Values, same_meshes: bool, found: Difference) -> None:
    largest: dict[str, float] = defaultdict(float)
    for value in old.values():
        if math.isfinite(value.number):
            largest[value.unit] = max(largest[value.unit], abs(value.number))
    for key, before in old.items():
        if (after := new.get(key)) is None:
            found.lost.append(f"{where}: the new run lacks {_name(key)}")
            continue
        found.compared += 1
        allowed = _allowed(before, after, same_meshes, ZERO * largest[before.unit])
        if before.unit != after.unit or not _within(before, after, allowed):
            found.moves.append(Move(where, *key, before, after, allowed))
        if before.verdict != after.verdict and before.verdict and after.verdict:
            found.notes.append(f"{where}: {_name(key)} went from {before.verdict} to {after.verdict}")
    found.notes += [f"{where}: only the new run has {_name(key)}" for key in new if key not in old]


def _allowed(old: Value, new: Value, same_meshes: bool, least: float) -> float:
    """Return the largest change between two runs that is not reported, in the value's unit.

    Two uncertainty bands that both contain the true value overlap, so the change may be the sum of the bands,
    plus round-off of at least `least`. A value without a limit must repeat if the meshes are the same.
    """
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
        return False  # the value has a limit in only one of the runs
    return abs(new.number - old.number) <= allowed


def _name(key: tuple[str, str | None]) -> str:
    quantity, model = key
    return f"{quantity} ({model or 'FEM'})"


def _indices(run: Run) -> dict[str, int]:
    """Return the index of each case or design by its name. Repeated designs get a number in their name."""
    if run.sweep is None:
        return {case.name: index for index, case in enumerate(run.cases)}
    indices: dict[str, int] = {}
    seen: Counter[str] = Counter()
    for design in range(run.sweep.size):
        name = f"{run.cases[0].name} with {design_name(run.sweep, design)}"
        seen[name] += 1
        if seen[name] > 1:
            name += f" ({seen[name]})"
        indices[name] = design
    return indices


def _values(run: Run, index: int) -> Values:
    values: Values = {}
    rows = run.sweep.rows(index) if run.sweep else run.cases[index].rows
    for row in rows:
        if row.fem is not None:
            # Use the first row. A cross-check's row comes last, and holds one mesh's value, not the limit.
            fem = Value(row.fem, row.fem_uncertainty or 0.0, row.unit, row.scale or 0.0, None)
            values.setdefault((row.quantity, None), fem)
        if row.value is not None:
            values[row.quantity, row.model] = Value(row.value, 0.0, row.unit, 0.0, row.verdict)
    return values


def _context(old: Run, new: Run) -> Iterator[str]:
    """Describe changes of options, versions and parameters, and the cases that now give no result."""
    for before, after in ((vars(old.options), vars(new.options)), (old.versions, new.versions)):
        for name in before:
            if name in after and before[name] != after[name]:
                was, now = ("not set" if side[name] is None else side[name] for side in (before, after))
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
