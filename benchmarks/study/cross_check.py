"""`--cross-check calculix`: the finest mesh once more, solved by another program."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from analytic.common.errors import InputError, unknown_name
from benchmarks.case import Case, Model
from benchmarks.fem_result import FemResult
from benchmarks.results.format import Options, Row, Study
from benchmarks.study.levels import Levels
from benchmarks.study.own_models import as_result
from benchmarks.study.problems import solve_problems
from benchmarks.study.verdicts import REFERENCE_TOLERANCE, compare, scale_of
from fem import LinearModel, Problem, Solution
from fem.analysis.pilot import run_pilot_solves
from fem.analysis.solving import Solvers, meshes_of
from fem.solvers.calculix.deck import NO_PYRAMIDS, has_pyramids
from fem.solvers.calculix.solving import find_calculix, modes_with_calculix, solve_with_calculix
from meshes.mesh import Mesh

_BLUR = 1e-3  # of a field's largest value: CalculiX prints seven digits, which blur one that is all but zero
_NOT_A_SOLID = "CalculiX was not run: it checks linear 3-D solids only, and this model is none."


def check_request(options: Options) -> None:
    """Refuse a cross-check that cannot be made, before anything is solved."""
    if options.cross_check != "calculix":
        raise InputError(unknown_name("cross-check", str(options.cross_check), ["calculix"]))
    if options.analytic_only:
        raise InputError("--cross-check needs the FEM, which --analytic-only leaves out. Drop one of them.")
    find_calculix()


def cross_check(case: Case, design: Any, levels: Levels, options: Options) -> tuple[list[Row], list[str]]:
    """The `calculix` rows, or a warning why there are none."""
    finest = levels.results[-1].shown_mesh
    if finest and has_pyramids(finest):
        return [], [NO_PYRAMIDS]
    ours, theirs = _both_results(case, design, levels, options.fidelity)
    if theirs is None:
        return [], [_NOT_A_SOLID]
    return _rows(case, design, ours, theirs), []


def _both_results(
    case: Case, design: Any, levels: Levels, fidelity: str
) -> tuple[FemResult, FemResult | None]:
    """Ours and CalculiX's on one mesh."""
    ours, solid, own_fem = levels.results[-1], case.solid, case.fem
    if solid:
        given = solid(design)
        if isinstance(given, Problem):
            given, _ = run_pilot_solves(given)
            *_, mesh = meshes_of(given, fidelity, case.resolutions.get(fidelity, ()))
            return solve_problems(case, [given], [mesh]).result, _of_problems(case, [given], [mesh])
        ours = as_result(case, given)
        return ours, _of_own_model(case, ours, lambda: solid(design))
    if case.problem:
        return ours, _of_problems(case, levels.problems, levels.finest_meshes)
    assert own_fem is not None
    return ours, _of_own_model(case, ours, lambda: own_fem(design, case.resolutions[fidelity][-1]))


def _of_problems(case: Case, problems: Sequence[Problem], meshes: Sequence[Mesh]) -> FemResult | None:
    if any(problem.kind != "solid" or not problem.is_linear for problem in problems):
        return None
    return solve_problems(case, problems, meshes, Solvers(solve_with_calculix, modes_with_calculix)).result


def _of_own_model(case: Case, ours: FemResult, solve: Callable[[], Any]) -> FemResult | None:
    """A user's function makes its own `LinearModel`, so there is no argument to hand CalculiX in by.

    The class's `solve` is swapped for the one call instead. That is safe, since only the command
    cross-checks, and each of its workers runs one case at a time.
    """
    if type(ours.solution) is not Solution or ours.solution.body.kind != "solid":
        return None
    from unittest import mock  # slow to import, for a run that has no cross-check

    with mock.patch.object(LinearModel, "solve", autospec=True, side_effect=solve_with_calculix) as swapped:
        theirs = as_result(case, solve())
    return theirs if swapped.called else None  # else the values would be our own under another name


def _rows(case: Case, design: Any, ours: FemResult, theirs: FemResult) -> list[Row]:
    mesh = ours.shown_mesh
    assert mesh is not None
    note = (
        f"CalculiX against our value on the same mesh of {mesh.points.size:,} unknowns, not against the "
        "extrapolated one."
    )
    if any(block.kind == "hex27" for block in mesh.blocks):
        note += " It has no 27-node brick, so it solved them as C3D20."
    if any(block.kind == "prism18" for block in mesh.blocks):
        note += " It has no 18-node prism, so it solved them as C3D15."
    model, rows = Model("calculix", theirs.values, note=note, role="solver"), []
    for quantity in case.quantities:
        name = quantity.name
        if name in ours.values and name in theirs.values:
            value, their_value = ours.values[name], theirs.values[name]
            if name in ours.profiles:  # where the two differ most
                pairs = zip(ours.profiles[name].values, theirs.profiles[name].values, strict=True)
                value, their_value = map(float, max(pairs, key=lambda pair: abs(pair[0] - pair[1])))
            scale = scale_of(quantity, design, ours.values, ours.scales)
            scale = max(scale, _BLUR * ours.magnitudes.get(name, 0))
            single = Study(name, [value], "single mesh", value, None)
            strict = replace(quantity, tolerance=REFERENCE_TOLERANCE)
            rows.append(compare(strict, model, their_value, single, scale, Options(), binding=True))
    return rows
