"""Readings for a part whose quantities all come from one evaluation of the solution."""

from collections.abc import Callable, Mapping
from weakref import WeakKeyDictionary

from fem.post.solution import Solution
from fem.readings.value import Value

Values = Mapping[str, float | Value]


class SharedReadings:
    """Calls `evaluate` once for each solution, and hands out its values one by one.

    `SharedReadings(evaluate)[name]` is the function that reads one of them, for `Problem.readings`.
    """

    def __init__(self, evaluate: Callable[[Solution], Values]) -> None:
        self._evaluate = evaluate
        self._values: WeakKeyDictionary[Solution, Values] = WeakKeyDictionary()

    def __getitem__(self, name: str) -> Callable[[Solution], float | Value]:
        def read(solution: Solution) -> float | Value:
            if solution not in self._values:
                self._values[solution] = self._evaluate(solution)
            return self._values[solution][name]

        return read
