"""The standing of a model: how well it agrees with the FEM over all quantities of one or more cases."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from benchmarks.reports.common.numbers import number, rounded_up
from benchmarks.reports.common.readable import Line, factor_off, has_own_scale, is_count, lacks_value, lines
from benchmarks.results.format import CaseResult

_SMALLEST_ERROR = 1e-4  # as a fraction of the scale; a smaller error is reported as this one


@dataclass(frozen=True)
class Comparison:
    """One model's value of one quantity against the FEM's.

    Attributes:
        case: The name of the case.
        name: The quantity's name, followed by the case in brackets if several cases have that quantity.
        line: The row and its texts.
    """

    case: str
    name: str
    line: Line

    @property
    def key(self) -> tuple[str, str]:
        """The case and the quantity. All models' comparisons of that quantity have the same key."""
        return self.case, self.line.row.quantity

    @property
    def error_size(self) -> float:
        """The error for sorting. A value that is 50 times too small is worse than one twice too big."""
        row = self.line.row
        if row.verdict is None or row.error is None or math.isnan(row.error):
            return 0.0
        if ratio := factor_off(row):
            return max(ratio, 1 / ratio) - 1
        return abs(row.error)

    def miss_text(self) -> str:
        """Name the quantity and say why it does not agree, such as "stress +43.6 %"."""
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
    """One model's comparisons with the FEM.

    They include quantities for which the model failed to give a value. They exclude printed numbers that
    depend on assumed inputs.
    """

    model: str
    role: str
    comparisons: list[Comparison]

    @property
    def agreeing(self) -> list[Comparison]:
        return [comparison for comparison in self.comparisons if comparison.line.row.verdict == "agrees"]

    @property
    def others(self) -> list[Comparison]:
        """The comparisons that do not agree. Those that differ come first, largest error first."""
        others = [comparison for comparison in self.comparisons if comparison.line.row.verdict != "agrees"]
        return sorted(
            others, key=lambda comparison: (comparison.line.row.verdict != "differs", -comparison.error_size)
        )

    @property
    def differing(self) -> list[Comparison]:
        return [comparison for comparison in self.others if comparison.line.row.verdict == "differs"]

    @property
    def tone(self) -> str:
        """The verdict that sums up all comparisons, or "partly" if some agree and others differ."""
        if not self.others:
            return "agrees"
        if not self.differing:
            return "inconclusive"
        return "partly" if self.agreeing else "differs"

    def agreement_text(self) -> str:
        """Say how many comparisons agree and how closely, such as "3 of 5 within 2.8 %". One must agree."""
        count, total = len(self.agreeing), len(self.comparisons)
        if count < total:
            return f"{count} of {total} {self._closeness()}"
        return f"all {total} {self._closeness()}" if total > 1 else self._closeness()

    def agreeing_names(self) -> list[str]:
        """Name the quantities that agree. A quantity that agrees in every case is named only once."""
        missed = {comparison.line.row.quantity for comparison in self.others}
        names = [r.name if r.line.row.quantity in missed else r.line.row.quantity for r in self.agreeing]
        return list(dict.fromkeys(names))

    def _closeness(self) -> str:
        """State the largest agreeing error: in per cent, and in each unit for those shown as differences."""
        largest: dict[str, float] = {}
        for comparison in self.agreeing:
            row, factor, unit = comparison.line.row, comparison.line.factor, comparison.line.cells.unit
            error = max(abs(row.error or 0.0), _SMALLEST_ERROR)
            if is_count(row) and row.value == row.fem:
                continue
            if has_own_scale(row) and not is_count(row):
                size, unit = 100 * error, "%"
            else:
                size = error * (row.scale or 0.0) * factor
            largest[unit] = max(largest.get(unit, 0.0), size)
        units = sorted(largest, key=lambda unit: unit != "%")
        bounds = [f"{number(rounded_up(largest[unit], 2))} {unit}".strip() for unit in units]
        return f"within {' or '.join(bounds)}" if bounds else "exactly"


def standings(cases: Sequence[CaseResult]) -> dict[str, Standing]:
    """Return the standing of each model in these cases, by name, in the order of first appearance."""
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
                found.setdefault(row.model, Standing(row.model, row.role, [])).comparisons.append(
                    Comparison(case.name, name, line)
                )
    return found


def common_prefix(names: Sequence[str]) -> str:
    """Return the whole words that all the names begin with, such as "flexspline-"."""
    shared = ""
    for words in zip(*(name.split("-")[:-1] for name in names), strict=False):
        if len(set(words)) > 1:
            break
        shared += f"{words[0]}-"
    return shared
