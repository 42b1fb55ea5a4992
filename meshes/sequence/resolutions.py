"""The order in which a study takes the resolutions that a case lists for its fidelities."""

import numbers
from collections.abc import Mapping, Sequence
from typing import Any

from meshes.sequence.request import FIDELITIES, NoFinerMeshError, Request
from meshes.sequence.sizes import LEAST_RATIO


class Resolutions:
    """Hands out the resolutions of the requested fidelity, and then the finer ones of higher fidelities.

    Attributes:
        required_levels: The number of resolutions that the requested fidelity lists.
    """

    def __init__(self, request: Request) -> None:
        required = list(request.resolutions.get(request.fidelity, ()))
        self.required_levels = len(required)
        self._all = [*required, *further_resolutions(request.resolutions, request.fidelity)]
        self._taken = 0

    @property
    def last_was_required(self) -> bool:
        """Whether the resolution that `take` returned last belongs to the requested fidelity."""
        return self._taken <= self.required_levels

    def take(self) -> Any:
        """Return the next resolution, or raise `NoFinerMeshError` if all have been taken."""
        if self._taken == len(self._all):
            raise NoFinerMeshError(
                "the case lists no finer resolution. Add a finer one to the end of its 'fine' resolutions."
            )
        self._taken += 1
        return self._all[self._taken - 1]


def further_resolutions(resolutions: Mapping[str, Sequence[Any]], fidelity: str) -> Sequence[Any]:
    """Return the resolutions of higher fidelities that are surely finer than the last one of `fidelity`."""
    listed = list(resolutions.get(fidelity, ()))
    required = len(listed)
    for higher in FIDELITIES[FIDELITIES.index(fidelity) + 1 :]:
        if listed:
            listed += _finer_than(listed[-1], list(resolutions.get(higher, ())))
    return listed[required:]


def is_positive_number(resolution: object) -> bool:
    """Return whether a resolution can measure fineness. It may otherwise be any object, such as a name."""
    return isinstance(resolution, numbers.Real) and float(resolution) > 0


def _finer_than(last: Any, others: list[Any]) -> list[Any]:
    """Return the resolutions that follow `last` in the list `others`.

    If the list does not contain `last`, only ascending positive numbers show which resolutions are finer.
    """
    matches = [index for index, other in enumerate(others) if repr(other) == repr(last)]
    if matches:
        return others[matches[-1] + 1 :]
    if all(map(is_positive_number, (last, *others))) and others == sorted(others):
        return [other for other in others if other >= LEAST_RATIO * last]
    return []
