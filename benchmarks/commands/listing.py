"""`gearproof list` shows the built-in cases, or the parameters and quantities of one case."""

from collections.abc import Sequence
from typing import Annotated

import typer

from benchmarks.case import Case

_CASE_HEADINGS = ("case", "what it verifies")


def list_cases(
    case: Annotated[
        str | None, typer.Argument(metavar="[CASE]", help="A built-in case or a case file.")
    ] = None,
) -> None:
    """List the built-in cases, or the parameters and quantities of one case."""
    from benchmarks.discovery import builtin_sources, find_sources

    if case is None:
        _print_table(
            _CASE_HEADINGS, [(name, source.headline()) for name, source in builtin_sources().items()]
        )
        return
    cases = [source.load() for source in find_sources([case])]
    if len(cases) > 1:
        _print_table(_CASE_HEADINGS, [(found.name, found.title) for found in cases])
    else:
        _describe(cases[0])


def _describe(case: Case) -> None:
    from benchmarks.reports.common.numbers import setting
    from benchmarks.reports.text.console import console, print_wrapped

    for text in (f"{case.name}  {case.title}", case.description, case.source):
        print_wrapped(console(), text)
    console().print()
    rows = []
    for parameter in case.parameters.values():
        name = f"{parameter.name} †" if parameter.assumed else parameter.name
        default = setting(parameter.default, digits=10)
        meaning = parameter.description
        if parameter.written:
            meaning = f"{meaning} (given as {parameter.written})".strip()
        rows.append((name, default, parameter.unit, parameter.range, meaning))
    _print_table(("parameter", "default", "unit", "range", "meaning"), rows)
    if any(parameter.assumed for parameter in case.parameters.values()):
        console().print("† assumed: the case's source does not give this value.\n")
    quantities = [(quantity.name, quantity.unit, quantity.description) for quantity in case.quantities]
    _print_table(("quantity", "unit", "meaning"), quantities)


def _print_table(headings: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    from benchmarks.reports.text.console import console, print_table

    print_table(console(), headings, rows)
    console().print()
