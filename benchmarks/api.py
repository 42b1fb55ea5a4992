"""Running a case from Python."""

import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from analytic.common.errors import InputError
from benchmarks.case import Case
from benchmarks.discovery import find_sources
from benchmarks.results.format import CaseResult, Options
from meshes.arguments import checked_arguments

if TYPE_CHECKING:
    import pandas as pd


_checked = checked_arguments(
    tolerance="Give a fraction, such as 0.02 for 2 %.", band="Give a fraction, such as 0.005 for 0.5 %."
)


@_checked
def run_case(
    case: Case | str | os.PathLike[str],
    parameters: Mapping[str, Any] | None = None,
    *,
    fidelity: str = "standard",
    tolerance: float | None = None,
    analytic_only: bool = False,
    band: float | None = None,
) -> "pd.DataFrame":
    """Run a case in this process. No file is written.

    Args:
        case: A built-in case's name, the path of a case file, or a `Case`.
        parameters: The parameters to change, by name. A value may be text with a unit.
        fidelity: How fine the meshes are: "quick", "standard" or "fine".
        tolerance: The allowed error of every row, as a fraction, in place of the case's tolerances.
        analytic_only: Whether to evaluate the models without the FEM.
        band: The widest uncertainty band to accept, as a fraction. The study refines until every band is
            that narrow, or until it reaches the limit on unknowns.

    Returns:
        The table of errors.csv, with the case's warnings in its `attrs["warnings"]`.

    Raises:
        analytic.InputError: For bad input. The message names the cause and the fix.

    >>> table = run_case("stator-tooth", {"width": "0.4 in"}, analytic_only=True)
    >>> list(table.quantity.unique()[:3])
    ['u2', 'v2', 'w2']
    """
    from benchmarks.reports.text.tables import error_table

    result = _evaluate(case, parameters, Options(fidelity, tolerance, analytic_only, band=band))
    table = error_table([result])
    table.attrs["warnings"] = result.warnings
    return table


@_checked
def assert_verified(
    case: Case | str | os.PathLike[str],
    parameters: Mapping[str, Any] | None = None,
    *,
    fidelity: str = "standard",
    tolerance: float | None = None,
    analytic_only: bool = False,
    band: float | None = None,
) -> None:
    """For pytest: run a case, and fail wherever `gearproof run` would exit with 1.

    A row without an uncertainty band is inconclusive and does not fail, as for a mesh that is solved once.

    Args:
        case: A built-in case's name, the path of a case file, or a `Case`.
        parameters: The parameters to change, by name.
        fidelity, tolerance, analytic_only, band: As for `run_case`.

    Raises:
        AssertionError: If a row is not as expected or has no number. The message shows the table.
        analytic.InputError: For bad input.

    >>> assert_verified("cook-membrane", fidelity="quick")
    """
    __tracebackhide__ = True  # pytest then points at the caller's line
    result = _evaluate(case, parameters, Options(fidelity, tolerance, analytic_only, band=band))
    failed = [f"{row.quantity} ({row.model or 'FEM'})" for row in result.rows if row.failed]
    if failed:
        from benchmarks.reports.text.terminal import case_text

        raise AssertionError(
            f"{result.name} is not as expected in {', '.join(failed)}\n\n{case_text(result)}"
        )


def _evaluate(
    case: Case | str | os.PathLike[str], parameters: Mapping[str, Any] | None, options: Options
) -> CaseResult:
    from benchmarks.study.evaluation import evaluate

    builtin = False
    if not isinstance(case, Case):
        sources = find_sources([case])
        if len(sources) != 1:
            raise InputError(f"'{case}' holds {len(sources)} cases. Name one of them.")
        case, builtin = sources[0].load(), sources[0].builtin
    return evaluate(case, parameters or {}, options, builtin).result
