"""How one model did over all the quantities of some cases."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from benchmarks.reports.common.numbers import number, rounded_up
from benchmarks.reports.common.readable import Line, factor_off, has_own_scale, is_count, lacks_value, lines
from benchmarks.results.format import CaseResult

_FINEST_SHARE = 1e-4  # of the scale; agreement that is closer than this is not told apart


@dataclass(frozen=True)
class Result:
    """A model's line in a case. Its `name` is the quantity's, with the case if several have that quantity."""

    case: str
    name: str
    line: Line

    @property
    def place(self) -> tuple[str, str]:
        return self.case, self.line.row.quantity

    @property
    def badness(self) -> float:
        """A value that is 50 times too small is further off than one that is twice too big."""
        row = self.line.row
        if row.verdict is None or row.error is None or math.isnan(row.error):
            return 0.0
        if ratio := factor_off(row):
            return max(ratio, 1 / ratio) - 1
        return abs(row.error)

    def miss(self) -> str:
        """Its name and what keeps it from agreeing."""
        row = self.line.row
        if lacks_value(row):
            return f"{self.name} has no value"
        if row.not_a_number:
            return f"{self.name} is not a number"
        if row.fem_uncertainty == math.inf:
            return f"{self.name} has no limit"
        undecided = " (inconclusive)" if row.verdict == "inconclusive" else ""
        return f"{self.name} {self.line.cells.error}{undecided}"


@dataclass(frozen=True)
class Standing:
    """One model's results that were compared with the FEM, or were to be. None rests on assumed inputs."""

    model: str
    results: list[Result]

    @property
    def agreeing(self) -> list[Result]:
        return [result for result in self.results if result.line.row.verdict == "agrees"]

    @property
    def others(self) -> list[Result]:
        """Those that do not agree: first those that differ, the worst ahead."""
        others = [result for result in self.results if result.line.row.verdict != "agrees"]
        return sorted(others, key=lambda result: (result.line.row.verdict != "differs", -result.badness))

    @property
    def differing(self) -> list[Result]:
        return [result for result in self.others if result.line.row.verdict == "differs"]

    @property
    def tone(self) -> str:
        """A verdict that stands for all its results, or "partly"."""
        if not self.others:
            return "agrees"
        if not self.differing:
            return "inconclusive"
        return "partly" if self.agreeing else "differs"

    def share(self) -> str:
        """Such as "3 of 5 within 2.8 %", if any agrees."""
        count, total = len(self.agreeing), len(self.results)
        if count < total:
            return f"{count} of {total} {self._closeness()}"
        return f"all {total} {self._closeness()}" if total > 1 else self._closeness()

    def agreeing_names(self) -> list[str]:
        """A quantity that agrees in every case is named once, without its cases."""
        missed = {result.line.row.quantity for result in self.others}
        names = [r.name if r.line.row.quantity in missed else r.line.row.quantity for r in self.agreeing]
        return list(dict.fromkeys(names))

    def _closeness(self) -> str:
        """The largest error of those that agree; and for those on another scale, the largest in each unit."""
        largest: dict[str, float] = {}
        for result in self.agreeing:
            row, factor, unit = result.line.row, result.line.factor, result.line.cells.unit
            share = max(abs(row.error or 0.0), _FINEST_SHARE)
            if is_count(row) and row.value == row.fem:
                continue
            if has_own_scale(row) and not is_count(row):
                size, unit = 100 * share, "%"
            else:
                size = share * (row.scale or 0.0) * factor
            largest[unit] = max(largest.get(unit, 0.0), size)
        units = sorted(largest, key=lambda unit: unit != "%")
        bounds = [f"{number(rounded_up(largest[unit], 2))} {unit}".strip() for unit in units]
        return f"within {' or '.join(bounds)}" if bounds else "exactly"


def standings(cases: Sequence[CaseResult]) -> dict[str, Standing]:
    """By model, in the order in which the models first appear."""
    occurrences = Counter(quantity for case in cases for quantity in {row.quantity for row in case.rows})
    prefix = common_prefix([case.name for case in cases])
    found: dict[str, Standing] = {}
    for case in cases:
        for line in lines(case):
            row = line.row
            was_to_be_compared = row.verdict or (lacks_value(row) and row.fem is not None)
            if row.model and was_to_be_compared and not row.assumed:
                name = row.quantity
                if occurrences[name] > 1:
                    name += f" ({case.name.removeprefix(prefix)})"
                found.setdefault(row.model, Standing(row.model, [])).results.append(
                    Result(case.name, name, line)
                )
    return found


def common_prefix(names: Sequence[str]) -> str:
    """The whole words that all these names begin with, such as "flexspline-"."""
    shared = ""
    for words in zip(*(name.split("-")[:-1] for name in names), strict=False):
        if len(set(words)) > 1:
            break
        shared += f"{words[0]}-"
    return shared
