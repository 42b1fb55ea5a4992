"""The parts of a case. Built-in cases and users' Python files are written with these classes."""

import inspect
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, is_dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from analytic.common.design import Parameter, parameters_of
from analytic.common.errors import InputError, unknown_name
from benchmarks.fem_result import FemResult
from benchmarks.results.format import ROLES, VERDICTS, Claim, Curve
from benchmarks.units import UnitsRead, parse_value
from meshes.arguments import checked_arguments
from meshes.sequence.request import FIDELITIES
from meshes.text.names import naming

if TYPE_CHECKING:
    from fem import Problem

_ONE_FUNCTION = (
    "A case needs one function: problem=, from the design to a fem.Problem, or fem=, from the design and a "
    "resolution to the values of a model of your own."
)
_FRACTION = "Give a fraction, such as 0.02 for 2 %."


@checked_arguments()
@dataclass(frozen=True)
class Expect:
    """The verdict that a row is expected to get. Any other verdict fails the run.

    Args:
        verdict: "agrees", "differs" or "inconclusive".
        reason: Why that verdict is expected. It is required unless the verdict is "agrees".
    """

    verdict: str = "agrees"
    reason: str = ""

    def __post_init__(self) -> None:
        if self.verdict not in VERDICTS:
            raise InputError(unknown_name("verdict", self.verdict, VERDICTS))
        if self.verdict != "agrees" and not self.reason:
            raise InputError(f"a row that expects '{self.verdict}' must give its reason.")


@checked_arguments(tolerance=_FRACTION, band=_FRACTION)
@dataclass(frozen=True)
class Quantity:
    """A result on which the models are compared with the FEM. It may also come from only one side.

    Args:
        name: The quantity's key among the values of each model and of the FEM.
        unit: The unit of those values. A problem's reading is converted to this unit.
        description: Text for the reports.
        scale: What errors are divided by. By default that is the FEM's value of this quantity. It may be a
            number, a function from the design to a number, or a list of quantities' names. Of those
            quantities, the FEM value with the largest magnitude is taken.
        tolerance: The allowed error, as a fraction. By default it is 5 %, and 1 % for a model whose role is
            "reference".
        group: The names of related quantities, such as the components of one vector. Errors are then divided
            by the FEM's value, but by no less than a tenth of the largest FEM value in the group.
        band: The widest uncertainty band to accept, as a fraction of the scale. Except at quick fidelity, the
            study goes on to finer meshes until it is reached. `--band` does the same for all quantities.
    """

    name: str
    unit: str = ""
    description: str = ""
    scale: Sequence[str] | float | Callable[[Any], float] | None = None
    tolerance: float | None = None
    group: Sequence[str] = field(default=(), kw_only=True)
    band: float | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        if self.band is not None and not 0 < self.band < 1:
            raise InputError(
                f"the band of '{self.name}' must lie between 0 and 1, not {self.band}. {_FRACTION}"
            )
        if self.tolerance is not None and not self.tolerance >= 0:
            raise InputError(f"the tolerance of '{self.name}' cannot be {self.tolerance}. {_FRACTION}")


@checked_arguments()
@dataclass(frozen=True)
class NoValue:
    """What a model gives in place of a number that it cannot compute.

    Args:
        reason: Why there is no value. The model's row shows it.
    """

    reason: str


_Values = Mapping[str, float | NoValue | Callable[[Any], Any]]


@checked_arguments(expect='Write, for example, Expect("differs", "the reason").')
@dataclass(frozen=True)
class Model:
    """One source of values to compare with the FEM, such as a paper's formula.

    Args:
        name: What the reports call the model, such as "paper", "refined" or "reference".
        values: A function from the design to a dict with a number, or a `NoValue`, for each quantity's name.
            For a quantity along a path, the value may be a function of positions (..., dim). A plain dict
            in place of the function holds printed numbers, which are shown at the case's defaults only.
        expect: One expectation for all rows of the model, or a dict with an expectation for each quantity
            that is not expected to agree.
        note: A description of the model for the reports.
        assumed: Whether the comparison needs inputs that the model's source does not give, and that were
            assumed. A row that differs then does not count against the source.
        warnings: A function from the design to a list of remarks on where the model is known to fail.
        role: Where its values come from: "paper", "refined", "formula", "published", "reference" or
            "solver". The role decides the default tolerance and the model's place in the overview. If it is
            left out, a name that is one of these words states the role, and any other model is a "formula".
    """

    name: str
    values: Callable[[Any], _Values] | _Values
    expect: Expect | Mapping[str, Expect] = field(default_factory=Expect)
    note: str = ""
    assumed: bool = field(default=False, kw_only=True)
    warnings: Callable[[Any], Sequence[str]] | None = field(default=None, kw_only=True)
    role: str = field(default="", kw_only=True)

    def __post_init__(self) -> None:
        if not self.role:
            object.__setattr__(self, "role", self.name if self.name in ROLES else "formula")
        if self.role not in ROLES:
            raise InputError(f"model '{self.name}': " + unknown_name("role", self.role, ROLES))

    def expectation(self, quantity: str) -> Expect:
        """Return the expectation for the model's row of the `quantity` with this name."""
        return self.expect if isinstance(self.expect, Expect) else self.expect.get(quantity, Expect())


@checked_arguments()
@dataclass(frozen=True)
class Findings:
    """What a case adds to its report besides the rows.

    Args:
        curves: Plots of how the part responds.
        claims: Statements of the source, each with the result of testing it.
    """

    curves: Sequence[Curve] = ()
    claims: Sequence[Claim] = ()


@checked_arguments(problem=_ONE_FUNCTION, fem=_ONE_FUNCTION, design="Give the dataclass itself, without ().")
@dataclass(frozen=True, kw_only=True)
class Case:
    """A design, its models, and the FEM that the models are compared with: a `problem` or your own `fem`.

    Args:
        name: What the command and the reports call the case.
        design: A dataclass of the parameters, usually a subclass of `analytic.Design`.
        quantities: The results that are compared.
        models: The sources of the values that are compared with the FEM.
        problem: A function from the design to a `fem.Problem`, or to a list of problems that read different
            quantities. Relative paths start at the folder of the function's file.
        fem: A function of the design and a resolution that solves one mesh. It returns a `FemResult`, or a
            dict of the quantities' values.
        resolutions: The arguments for `fem`, or for a problem's mesh builder, from coarse to fine. Give a
            dict with a list for each fidelity, or one list for all fidelities. Each mesh must be at least
            1.3 times finer than the mesh before it. While a row is undecided, a standard study goes on to
            the finer resolutions of "fine".
        title, description, source: Text for the reports.
        misprints: A description of each misprint in the source.
        findings: A function from the design and the finest mesh's `FemResult` to `Findings`. The result is
            None if the FEM was not run. For a problem, the result's `details["solution"]` is a function
            from the name of a load case to its solution. `details["solutions"]` lists such a function for
            each of several problems.
        solid: For --cross-check, if the FEM is not a linear 3-D solid. It is a function from the design to
            the `fem.Problem` or the `FemResult` of a solid that CalculiX checks instead.
        exports: A function from the design to further files to write, as a dict from file name to text.
        files: Every further file that the results depend on, so that --resume notices a change.
        cost: The case's rough run time in seconds. The slowest cases start first.
    """

    name: str
    design: type
    quantities: Sequence[Quantity]
    models: Sequence[Model]
    problem: Callable[[Any], "Problem | Sequence[Problem]"] | None = None
    fem: Callable[[Any, Any], FemResult | Mapping[str, float]] | None = None
    resolutions: Mapping[str, Sequence[Any]] | Sequence[Any] = field(
        default_factory=lambda: {"quick": (1, 2, 3), "standard": (2, 3, 4), "fine": (3, 4, 6)}
    )
    title: str = ""
    description: str = ""
    source: str = ""
    misprints: Sequence[str] = ()
    findings: Callable[[Any, FemResult | None], Findings] | None = None
    solid: Callable[[Any], "Problem | FemResult"] | None = None
    exports: Callable[[Any], Mapping[str, str]] | None = None
    files: Sequence[str | os.PathLike[str]] | str = ()
    cost: float = 1.0

    def __post_init__(self) -> None:
        if (self.problem is None) == (self.fem is None):
            raise InputError(
                f"case '{self.name}' has {'both' if self.fem else 'no'} FEM functions. {_ONE_FUNCTION}"
            )
        if not is_dataclass(self.design):
            raise InputError(f"case '{self.name}' needs a dataclass as its design. Put @dataclass above it.")
        if isinstance(self.files, str):
            object.__setattr__(self, "files", [self.files])
        for fidelity in self.resolutions_by_fidelity:
            if fidelity not in FIDELITIES:
                raise InputError(
                    f"case '{self.name}', resolutions: " + unknown_name("fidelity", fidelity, FIDELITIES)
                )
        for word, items in (("quantity", self.quantities), ("model", self.models)):
            names = [item.name for item in items]
            if repeated := [name for name in names if names.count(name) > 1]:
                raise InputError(
                    f"case '{self.name}' has more than one {word} named '{repeated[0]}'. Rename one."
                )

    @property
    def resolutions_by_fidelity(self) -> Mapping[str, Sequence[Any]]:
        """The `resolutions` as a dict, also if they were given as one list."""
        if isinstance(self.resolutions, Mapping):
            return self.resolutions
        return dict.fromkeys(FIDELITIES, self.resolutions)

    @property
    def path(self) -> Path | None:
        """The file that defines the case's `problem` or `fem` function, or None if there is no such file."""
        function: Any = self.problem or self.fem
        while isinstance(function, partial):
            function = function.func
        code = getattr(inspect.unwrap(function), "__code__", None)
        return Path(code.co_filename) if code and Path(code.co_filename).is_file() else None

    @contextmanager
    def running(self) -> Iterator[None]:
        """Return the context manager to run the case in. It adds the case's file to any `InputError`."""
        with naming(self.path or self.name):
            yield

    @property
    def parameters(self) -> dict[str, Parameter]:
        """The parameters of the case's design, by name."""
        return parameters_of(self.design)

    def design_for(self, settings: Mapping[str, Any]) -> Any:
        """Return the design with the parameters in `settings` changed. A value may be text like "0.5 in"."""
        values = {}
        for name, value in settings.items():
            if name not in self.parameters:
                raise InputError(unknown_name("parameter", name, self.parameters))
            declared = self.parameters[name]
            if isinstance(value, str) and declared.is_text:
                folded = {choice.casefold(): choice for choice in declared.choices}
                value = folded.get(value.strip().casefold(), value)
            elif isinstance(value, str):
                value = parse_value(name, value, declared.unit)
            values[name] = value
        return self.design(**values)

    def units_read(self, design: Any, settings: Mapping[str, Any]) -> UnitsRead:
        """Return which of the `settings` were converted from another unit, and any warnings on units."""
        return UnitsRead.of(settings, self.parameters)
