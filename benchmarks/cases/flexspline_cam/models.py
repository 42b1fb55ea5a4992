"""What the flexspline cases share: the citation of the paper, and models that are checked by `refined`."""

from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from typing import Any

from benchmarks import Expect, Model, NoValue, Quantity
from benchmarks.study.verdicts import TOLERANCE, scale_of

SOURCE = (
    "S. Wang, D. Guo and S. Mao, Deformation Investigations on the Flexspline with the Conic Curve Combined "
    "Cam Wave Generator (2021)"
)

Values = Callable[[Any], Mapping[str, float | NoValue]]


def simple_model(
    name: str,
    values: Callable[[Any], Mapping[str, float]],
    expect: Expect | Mapping[str, Expect],
    note: str,
    refined: Values,
    quantities: Sequence[Quantity],
    *,
    role: str = "formula",
) -> Model:
    """Return a model that warns wherever it differs from the refined model by more than the tolerance.

    The warning needs no FEM, because the refined model takes the place of the FEM.

    Args:
        name, values, expect, note, role: As for `Model`.
        refined: A function from the design to the values of the refined model.
        quantities: The quantities in which the two models are compared.
    """
    values = lru_cache(maxsize=1)(values)

    def warnings(design: Any) -> list[str]:
        given = values(design)
        best = {key: value for key, value in refined(design).items() if not isinstance(value, NoValue)}
        differing = []
        for quantity in quantities:
            if quantity.name not in given or quantity.name not in best:
                continue
            excess = abs(given[quantity.name]) - abs(best[quantity.name])
            error = abs(given[quantity.name] - best[quantity.name])
            if error > TOLERANCE * scale_of(quantity, design, best, {}):
                differing.append(f"{quantity.name} too {'high' if excess > 0 else 'low'}")
        messages = []
        if differing:
            messages.append(
                f"The model '{name}' is more than {100 * TOLERANCE:g} % away from 'refined' for this "
                f"design: {', '.join(differing)}."
            )
        if not given.keys() <= best.keys():
            messages.append(f"Do not rely on the model '{name}' where 'refined' has no value to check it by.")
        return messages

    return Model(name, values, expect, note, warnings=warnings, role=role)
