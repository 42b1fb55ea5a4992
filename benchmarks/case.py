"""What a case is made of. Built-in cases and users' Python files are written with these classes."""

import inspect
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
from meshes.text.names import naming

if TYPE_CHECKING:
    from fem import Problem


@dataclass(frozen=True)
class Expect:
    """The verdict that a row should get.

    Args:
        verdict: "agrees", "differs" or "inconclusive".
        reason: Why; needed unless it agrees.
    """

    verdict: str = "agrees"
    reason: str = ""

    def __post_init__(self) -> None:
        if self.verdict not in VERDICTS:
            raise InputError(unknown_name("verdict", self.verdict, VERDICTS))
        if self.verdict != "agrees" and not self.reason:
            raise InputError(f"a row that expects '{self.verdict}' must give its reason.")


@dataclass(frozen=True)
class Quantity:
    """Something that the models and the FEM both give, or only one of them.

    Args:
        name: Its key among the values of a model and of the FEM.
        unit: That of those values. A problem's reading is converted to it.
        description: For the reports.
        scale: What its errors are divided by. By default that is the FEM's own value. Else it is the largest
            FEM value among the quantities named, or a size, which may be a function of the design.
        tolerance: The error that is allowed, as a fraction. By default 5 %, and 1 % for a `reference`.
        group: The quantities of its kind, such as the components of one vector. Its errors are then divided
            by the FEM's own value, but by no less than a tenth of the group's largest.
        band: The widest band to accept, as a fraction of its scale. Except at `quick` the study then goes on
            to finer meshes, as `--band` makes it for all quantities.
    """

    name: str
    unit: str = ""
    description: str = ""
    scale: tuple[str, ...] | float | Callable[[Any], float] | None = None
    tolerance: float | None = None
    group: Sequence[str] = field(default=(), kw_only=True)
    band: float | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        if self.band is not None and not (isinstance(self.band, float) and 0 < self.band < 1):
            raise InputError(
                f"the band of '{self.name}' is a fraction between 0 and 1, such as 0.02 for 2 %, not "
                f"{self.band!r}."
            )


@dataclass(frozen=True)
class NoValue:
    """What a model gives in place of a number that it cannot compute. Its row shows the `reason`."""

    reason: str


@dataclass(frozen=True)
class Model:
    """One source of values to compare with the FEM.

    Args:
        name: Such as "paper", "refined" or "reference".
        values: A function from the design to a number, or a `NoValue`, for each quantity by its name. Plain
            numbers in place of the function are printed ones: they are shown at the case's defaults only.
            For a quantity along a path, the value may be a function of positions (..., dim).
        expect: One expectation for all of its rows, or one for each quantity that is not to agree.
        note: What it is, for the reports.
        assumed: Whether its numbers can be compared only on inputs that their source does not give. A row
            that differs is then no failure of that source.
        warnings: A function from the design to remarks on where the model is known to fail.
        role: Where its values come from: "paper", "refined", "formula", "published", "reference" or
            "solver". The role decides the default tolerance and the model's place in the overview. If it is
            left out, a name that is one of these words states the role, and any other model is a "formula".
    """

    name: str
    values: Callable[[Any], Mapping[str, float | NoValue | Callable[[Any], Any]]] | Mapping[str, float]
    expect: Expect | Mapping[str, Expect] = field(default_factory=Expect)
    note: str = ""
    assumed: bool = field(default=False, kw_only=True)
    warnings: Callable[[Any], Sequence[str]] | None = field(default=None, kw_only=True)
    role: str = field(default="", kw_only=True)

    def __post_init__(self) -> None:
        if not self.role:
            object.__setattr__(self, "role", self.name if self.name in ROLES else "formula")
        if self.role not in ROLES:
            raise InputError(f"model '{self.name}': " + unknown_name("role", str(self.role), ROLES))

    def expectation(self, quantity: str) -> Expect:
        """That of its row for the `quantity` of this name."""
        return self.expect if isinstance(self.expect, Expect) else self.expect.get(quantity, Expect())


@dataclass(frozen=True)
class Findings:
    """What a case adds to its report beside the rows.

    Args:
        curves: Plots of how the part responds.
        claims: What the source says, put to the test.
    """

    curves: Sequence[Curve] = ()
    claims: Sequence[Claim] = ()


@dataclass(frozen=True, kw_only=True)
class Case:
    """A design, models of it, and the FEM that they are measured against: a `problem` or your own `fem`.

    Args:
        name: What the command and the reports call it.
        design: A dataclass of its parameters, usually a subclass of `analytic.Design`.
        quantities: What is compared.
        models: What gives values to compare.
        problem: A function from the design to a `fem.Problem`, or to a list of them that read different
            quantities. Paths count from the function's own file.
        fem: A function of the design and a resolution that solves one mesh. It returns a `FemResult`, or a
            dict of the values.
        resolutions: By fidelity, what `fem` or a problem's mesh builder is called with. Each mesh must be at
            least 1.3 times finer than the last.
        title, description, source: For the reports.
        misprints: Those of the source, in words.
        findings: A function of the design and the finest mesh's `FemResult`, which is None without the FEM.
            Of a problem, that result's `details["solution"]` gives the solution of a load case by its name.
        solid: For --cross-check, where the FEM is no plain 3-D solid: a function from the design to the
            `fem.Problem` or the `FemResult` of one that stands in for it.
        exports: A function from the design to further files to write: their text by their names.
        files: Every further file that its results depend on, so that --resume sees a change.
        cost: Its time in rough seconds; the dearest cases start first.
    """

    name: str
    design: type
    quantities: Sequence[Quantity]
    models: Sequence[Model]
    problem: "Callable[[Any], Problem | Sequence[Problem]] | None" = None
    fem: Callable[[Any, Any], FemResult | Mapping[str, float]] | None = None
    resolutions: Mapping[str, Sequence[Any]] = field(
        default_factory=lambda: {"quick": (1, 2, 3), "standard": (2, 3, 4), "fine": (3, 4, 6)}
    )
    title: str = ""
    description: str = ""
    source: str = ""
    misprints: Sequence[str] = ()
    findings: Callable[[Any, FemResult | None], Findings] | None = None
    solid: "Callable[[Any], Problem | FemResult] | None" = None
    exports: Callable[[Any], Mapping[str, str]] | None = None
    files: Sequence[str] = ()
    cost: float = 1.0

    def __post_init__(self) -> None:
        self._settle_functions()
        if isinstance(self.files, str | Path):
            object.__setattr__(self, "files", [self.files])
        for word, kind, items in (("quantity", Quantity, self.quantities), ("model", Model, self.models)):
            if not isinstance(items, Sequence) or not all(isinstance(item, kind) for item in items):
                raise InputError(f"case '{self.name}' must list each {word} as a {kind.__name__}(...).")
            names = [item.name for item in items]
            if repeated := [name for name in names if names.count(name) > 1]:
                raise InputError(
                    f"case '{self.name}' has more than one {word} named '{repeated[0]}'. Rename one."
                )

    def _settle_functions(self) -> None:
        given = [function for function in (self.problem, self.fem) if function is not None]
        if len(given) != 1 or not callable(given[0]):
            raise InputError(
                f"case '{self.name}' needs one function: problem=, from the design to a fem.Problem, or "
                "fem=, which solves a model of your own."
            )
        if not is_dataclass(self.design):
            raise InputError(f"case '{self.name}' needs a dataclass as its design. Put @dataclass above it.")

    @property
    def path(self) -> Path | None:
        """The file that states its FEM, if there is one."""
        function: Any = self.problem or self.fem
        while isinstance(function, partial):
            function = function.func
        code = getattr(inspect.unwrap(function), "__code__", None)
        return Path(code.co_filename) if code and Path(code.co_filename).is_file() else None

    @contextmanager
    def naming_its_file(self) -> Iterator[None]:
        """Put the name of its file before the message of any bad input."""
        with naming(self.path or self.name):
            yield

    @property
    def parameters(self) -> dict[str, Parameter]:
        """Those of its design, by name."""
        return parameters_of(self.design)

    def design_for(self, settings: Mapping[str, Any]) -> Any:
        """The design with the parameters in `settings` changed. A value may have a unit, as "0.5 in" has."""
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
        """Which parameters of the `design` for these `settings` were converted, and any doubtful unit."""
        return UnitsRead.of(settings, self.parameters)
