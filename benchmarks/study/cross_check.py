"""`--cross-check calculix`: solving the finest mesh once more with another program, and comparing."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from analytic.common.arrays import Array
from analytic.common.errors import InputError, unknown_name
from benchmarks.case import Case, Model
from benchmarks.results.format import Options, Row, Study
from benchmarks.study.estimates import Estimate, scale_among
from benchmarks.study.level import SolvedLevel
from benchmarks.study.own_models import own_level
from benchmarks.study.problem_levels import after_pilot_solves, solve_problems
from benchmarks.study.problems import check_readings
from benchmarks.study.verdicts import REFERENCE_TOLERANCE, compare
from fem import Body, LinearModel, Problem, Solution, Value
from fem.analysis.solving import meshes_of
from fem.model.constraints import Constraint
from fem.solvers.calculix.deck import NO_PYRAMIDS, has_pyramids
from fem.solvers.calculix.solving import find_calculix, modes_with_calculix, solve_with_calculix
from fem.solvers.eigenvalues import Modes
from fem.solvers.linear.statics import solving_with
from meshes.mesh import Mesh

# CalculiX prints seven digits, which blurs a value near zero. So an error is divided by at least this
# fraction of the field's largest value.
_BLUR = 1e-3
_NOT_A_SOLID = "CalculiX was not run. It checks linear 3-D solids only, and this model is of another kind."
_NOT_SOLVED = (
    "CalculiX was not run, because the case's function did not call fem.LinearModel.solve again. If the "
    "function caches its results or solves in another process, remove that for a cross-check."
)


class _Calculix:
    """CalculiX as the external solver. `was_used` tells whether anything asked it for a solution."""

    was_used = False

    def solve(self, model: LinearModel, forces: Array | None) -> Solution:
        self.was_used = True
        return solve_with_calculix(model, forces)

    def natural_modes(self, body: Body, constraints: Sequence[Constraint], count: int) -> Modes:
        self.was_used = True
        return modes_with_calculix(body, constraints, count)


def check_request(options: Options) -> None:
    """Raise `InputError` before anything is solved, if the options ask for CalculiX but it cannot run."""
    if options.cross_check != "calculix":
        raise InputError(unknown_name("cross-check", str(options.cross_check), ["calculix"]))
    if options.analytic_only:
        raise InputError("--cross-check needs the FEM, which --analytic-only leaves out. Drop one of them.")
    find_calculix()


def cross_check(case: Case, design: Any, estimate: Estimate, options: Options) -> tuple[list[Row], list[str]]:
    """Solve again with CalculiX, and compare its values with ours. Return the comparisons and warnings.

    The finest mesh of the `estimate` is solved, or the case's `solid` if it has one. If the check cannot be
    made, there are no comparisons, and one warning says why.
    """
    ours = replace(estimate.levels[-1], values=estimate.values)
    if (mesh := ours.output.shown_mesh) and has_pyramids(mesh):
        return [], [NO_PYRAMIDS]
    if case.solid:
        ours = _solid_level(case, design, options.fidelity)
    if ours.solve_again is None:
        return [], [_NOT_A_SOLID]
    with solving_with(calculix := _Calculix()):
        theirs = ours.solve_again()
    if not calculix.was_used:  # the values would be ours under another name
        return [], [_NOT_SOLVED]
    return _rows(case, design, ours, theirs.values), []


def _solid_level(case: Case, design: Any, fidelity: str) -> SolvedLevel:
    """Solve the 3-D solid that the case gives for the cross-check, with our solvers."""
    assert case.solid is not None
    given = case.solid(design)
    if not isinstance(given, Problem):
        level = own_level(case, lambda: given)
        solve_again = partial(own_level, case, partial(case.solid, design))
        return replace(level, solve_again=level.solve_again and solve_again)
    problem = after_pilot_solves(case, given).problem
    check_readings(case, [problem])
    *_, mesh = meshes_of(problem, fidelity, case.resolutions_by_fidelity.get(fidelity, ()))
    return solve_problems(case, [problem], [mesh])


def _rows(case: Case, design: Any, ours: SolvedLevel, theirs: Mapping[str, Value]) -> list[Row]:
    mesh = ours.output.shown_mesh
    assert mesh is not None
    model, rows = Model("calculix", {}, note=_note(mesh), role="solver"), []
    for quantity in case.quantities:
        name = quantity.name
        if name in ours.values and name in theirs:
            our_number, their_number = _furthest_apart(ours.values[name], theirs[name])
            scale = max(scale_among(quantity, design, ours.values), _BLUR * ours.values[name].magnitude)
            # Both programs have the same discretisation error, so the comparison needs no band.
            single = Study(name, [our_number], "single mesh", our_number, 0.0)
            strict = replace(quantity, tolerance=REFERENCE_TOLERANCE)
            row = compare(strict, model, their_number, single, scale, Options(), binding=True)
            rows.append(replace(row, fem_uncertainty=None))
    return rows


def _furthest_apart(ours: Value, theirs: Value) -> tuple[float, float]:
    """Return our number and CalculiX's. Along a path, take the point where the two differ most."""
    if ours.profile and theirs.profile:
        worst = abs(ours.profile.values - theirs.profile.values).argmax()
        return float(ours.profile.values[worst]), float(theirs.profile.values[worst])
    return ours.number, theirs.number


def _note(mesh: Mesh) -> str:
    note = (
        f"CalculiX is compared with our value on the same mesh of {mesh.points.size:,} unknowns, not with "
        "the extrapolated value."
    )
    if any(block.kind == "hex27" for block in mesh.blocks):
        note += " CalculiX has no 27-node brick, so it solved those cells as C3D20."
    if any(block.kind == "prism18" for block in mesh.blocks):
        note += " CalculiX has no 18-node prism, so it solved those cells as C3D15."
    return note
