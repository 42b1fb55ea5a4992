"""Checking what a case's functions return, and converting between a `FemResult` and the study's `Value`s."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from analytic.common.errors import InputError, unknown_name
from benchmarks.case import Case, NoValue
from benchmarks.fem_result import FemResult
from fem import Value

# By the name of a model and then of a quantity: a number, a `NoValue`, or a function along a path.
ModelValues = Mapping[str, Mapping[str, Any]]

_BY_QUANTITY = ("magnitudes", "scales", "scattered", "least_bands", "singular", "profiles")


def kind_of(given: Any) -> str:
    """Return words for the type of a wrong result, such as "a list"."""
    return "nothing" if given is None else f"a {type(given).__name__}"


def check_names(case: Case, names: Iterable[str], subject: str) -> None:
    """Raise `InputError` if a name is not one of the case's quantities. `subject` is what gave the names."""
    known = [quantity.name for quantity in case.quantities]
    for name in names:
        if name not in known:
            raise InputError(f"{subject} gives an " + unknown_name("quantity", str(name), known))


def numbers_of(case: Case, values: Any, subject: str) -> dict[str, Any]:
    """Check the values by quantity that `subject` gave, and return each as a float.

    A `NoValue`, and a function along a path, are returned as they are.
    """
    if not hasattr(values, "items"):
        example = case.quantities[0].name if case.quantities else "name"
        raise InputError(f'{subject} gives {kind_of(values)}. Return a dict such as {{"{example}": 1.0}}.')
    given: Mapping[str, Any] = dict(values.items())
    check_names(case, given, subject)
    return {name: _number(value, subject, name) for name, value in given.items()}


def as_fem_result(case: Case, given: Any) -> FemResult:
    """Check what a `fem` function returned, and return it as a `FemResult`. A dict gives the values only."""
    if not isinstance(given, Mapping | FemResult):
        raise InputError(
            f"its fem function gives {kind_of(given)}. Return a dict of the quantities' values or a "
            "FemResult. Pass a function that gives a fem.Problem as problem=."
        )
    values = numbers_of(case, given.values if isinstance(given, FemResult) else given, "the FEM")
    for name, value in values.items():
        if not isinstance(value, float):
            raise InputError(
                f"the FEM gives {kind_of(value)} for '{name}'. Make the case's fem function return one real "
                "number for this quantity."
            )
    if not isinstance(given, FemResult):
        return FemResult(values)
    for argument in _BY_QUANTITY:
        check_names(case, getattr(given, argument), f"FemResult({argument}=...)")
    return replace(given, values=values)


def values_of(result: FemResult) -> dict[str, Value]:
    """Return by quantity the number in a user's result, together with its scale and convergence hints."""
    return {
        name: Value(
            number,
            magnitude=result.magnitudes.get(name, 0.0),
            singular=result.singular.get(name, ""),
            scatters=name in result.scattered,
            profile=result.profiles.get(name),
            least_band=result.least_bands.get(name, 0.0),
            scale=result.scales.get(name),
        )
        for name, number in result.values.items()
    }


def with_values(result: FemResult, values: Mapping[str, Value], warnings: Sequence[str]) -> FemResult:
    """Return the `FemResult` with these values and warnings, for the reports and the case's findings."""
    items = values.items()
    return replace(
        result,
        values={name: value.number for name, value in items},
        magnitudes={name: value.magnitude for name, value in items if value.magnitude},
        singular={name: value.singular for name, value in items if value.singular},
        scattered=[name for name, value in items if value.scatters],
        profiles={name: value.profile for name, value in items if value.profile},
        least_bands={name: value.least_band for name, value in items if value.least_band},
        scales={name: value.scale for name, value in items if value.scale is not None},
        warnings=warnings,
    )


def _number(value: Any, subject: str, name: str) -> Any:
    if isinstance(value, NoValue) or callable(value):
        return value
    try:
        return float(value.item() if getattr(value, "size", 0) == 1 else value)
    except (TypeError, ValueError):
        raise InputError(
            f"{subject} gives {kind_of(value)} for '{name}'. Give one real number for each quantity."
        ) from None
