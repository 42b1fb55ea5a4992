"""gearproof list"""

from typing import Annotated

import typer


def list_cases(
    case: Annotated[
        str | None, typer.Argument(metavar="[CASE]", help="A built-in case or a case file.")
    ] = None,
) -> None:
    """List the built-in cases, or the parameters and quantities of one."""
    from benchmarks.discovery import builtin_sources, find_sources
    from benchmarks.reports.terminal import console, plain_table

    terminal = console()

    def show(headings: tuple[str, ...], rows: list[tuple[str, ...]]) -> None:
        table = plain_table()
        for heading in headings:
            table.add_column(heading, no_wrap=heading != headings[-1], overflow="fold")
        for row in rows:
            table.add_row(*row)
        terminal.print(table, "")

    if case is None:
        show(
            ("case", "what it verifies"),
            [(name, source.headline()) for name, source in builtin_sources().items()],
        )
        return
    cases = [source.load() for source in find_sources([case])]
    if len(cases) > 1:
        show(("case", "what it verifies"), [(found.name, found.title) for found in cases])
        return
    found = cases[0]
    terminal.print(
        *filter(None, (f"{found.name}  {found.title}", found.description, found.source)), "", sep="\n"
    )
    show(
        ("parameter", "default", "unit", "range", "meaning"),
        [
            (p.name + " †" * p.assumed, _default(p.default), p.unit, p.range, p.description)
            for p in found.parameters.values()
        ],
    )
    if any(p.assumed for p in found.parameters.values()):
        terminal.print("† assumed: the source does not give it.\n")
    show(("quantity", "unit", "meaning"), [(q.name, q.unit, q.description) for q in found.quantities])


def _default(value: float | str | None) -> str:
    return "unset" if value is None else value if isinstance(value, str) else f"{value:.10g}"
