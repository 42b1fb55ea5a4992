"""Tracking whether a speed counts turns or radians. Both have the same dimension, 1/s."""

import re
from dataclasses import dataclass, field

from meshes.places.formulas import Formula

TURNS, RADIANS = "1/s", "rad/s"  # Hz and 1/min are converted to the first, and rpm to the second
_PI = re.compile(r"\bpi\b|3\.14|6\.28|\.1047")  # π by name, or the digits of π, 2π or π/30
_TIMES_PI = re.compile(r"^[^/]*\bpi\b")
_PER_MINUTE = re.compile(r"/\s*[36]0(?![\d.])")


@dataclass
class Speeds:
    """The parameters that are a speed with a unit, or are computed from one.

    Names are spelled as in formulas (see `identifier`).
    """

    _counts: dict[str, str] = field(default_factory=dict)  # TURNS or RADIANS, for each parameter
    _given: set[str] = field(default_factory=set)  # the parameters that were written with a speed's unit

    def add_given(self, name: str, unit: str) -> None:
        """Record the parameter `name` if its consistent `unit` is the unit of a speed."""
        if unit in (TURNS, RADIANS):
            self._counts[name] = unit
            self._given.add(name)

    def add_derived(self, name: str, formula: Formula) -> None:
        """Record the parameter `name`, whose `formula` uses a speed."""
        self._counts[name] = TURNS if self.in_turns(formula) else RADIANS

    def are_in(self, formula: Formula) -> bool:
        """Return whether `formula` uses any of the recorded parameters."""
        return not formula.names.isdisjoint(self._counts)

    def in_turns(self, formula: Formula) -> list[str]:
        """Return the parameters in `formula` that count turns, or none if a π converts them to radians."""
        if _PI.search(formula.text):
            return []
        return [name for name in sorted(formula.names) if self._counts.get(name) == TURNS]

    def converted_twice(self, formula: Formula, is_speed: bool) -> str:
        """Return a warning if `formula` converts a speed that was already converted from its unit, or "".

        `is_speed` says whether the formula's value may itself be a speed.
        """
        for name in sorted(formula.names & self._given):
            in_radians = self._counts[name] == RADIANS
            if _PER_MINUTE.search(formula.text) or (
                is_speed and in_radians and _TIMES_PI.search(formula.text)
            ):
                unit = "rad/s" if in_radians else "turns a second"
                return (
                    f"{name} is in {unit} already, whatever unit it was written in. Do not convert it again."
                )
        return ""
