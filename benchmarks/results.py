"""The contents of results.json, format 1. Fields may be added with a default, never renamed or removed."""

import math
from dataclasses import dataclass, field
from typing import Any, Literal

FORMAT = 1
VERDICTS = ("agrees", "differs", "inconclusive")


@dataclass(frozen=True)
class Series:
    """One line of a plot. `model` is "fem", "paper", "refined", ...; `markers` suits separate points."""

    label: str
    x: list[float]
    y: list[float]
    model: str = ""
    markers: bool = False

    @classmethod
    def of(cls, label: str, x: Any, y: Any, model: str = "", markers: bool = False) -> "Series":
        """A series from arrays, to seven digits. NaN leaves a gap in the line."""
        if len(x) != len(y):
            raise ValueError(f"series '{label}' has {len(x)} x values and {len(y)} y values")
        return cls(label, [float(f"{v:.7g}") for v in x], [float(f"{v:.7g}") for v in y], model, markers)


@dataclass(frozen=True)
class Curve:
    """One plot. Axis labels carry their units."""

    title: str
    x_label: str
    y_label: str
    series: list[Series]


@dataclass(frozen=True)
class Claim:
    """Something that the source says, whether it holds, and the computed evidence."""

    statement: str
    holds: bool
    evidence: str

    def __post_init__(self) -> None:
        object.__setattr__(self, "holds", bool(self.holds))


@dataclass(frozen=True)
class Setting:
    """A parameter as it was used."""

    name: str
    value: int | float | str | None
    default: int | float | str | None
    unit: str = ""
    description: str = ""
    assumed: bool = False


@dataclass(frozen=True)
class Level:
    """One mesh of a convergence study."""

    size: float
    cells: int | None = None
    unknowns: int | None = None
    seconds: float = 0.0


@dataclass(frozen=True)
class Study:
    """One quantity over the meshes, coarsest first, and what follows from it."""

    quantity: str
    values: list[float]
    status: str  # converging, converged, oscillating, implausible order, not converging, not a number, single mesh
    value: float
    uncertainty: float | None
    order: float | None = None


@dataclass(frozen=True)
class Row:
    """One model's value of one quantity against the FEM's. Errors and tolerances are fractions of `scale`."""

    quantity: str
    unit: str
    model: str | None = None
    value: float | None = None
    fem: float | None = None
    fem_uncertainty: float | None = None
    error: float | None = None
    tolerance: float | None = None
    verdict: str | None = None
    expected: str | None = None  # None where no verdict is expected, as away from a built-in case's defaults
    reason: str = ""
    note: str = ""
    scale: float | None = None
    failed: bool = False  # this row makes the exit status 1

    @property
    def not_a_number(self) -> bool:
        return any(number is not None and not math.isfinite(number) for number in (self.value, self.fem))


@dataclass(frozen=True)
class CaseResult:
    """Everything that one design of one case gave. Unless `status` is "ok", `message` says why not."""

    name: str
    status: Literal["ok", "invalid", "crashed"] = "ok"
    message: str = ""
    title: str = ""
    description: str = ""
    source: str = ""
    builtin: bool = False
    parameters: list[Setting] = field(default_factory=list)
    quantities: dict[str, str] = field(default_factory=dict)  # descriptions by name
    rows: list[Row] = field(default_factory=list)
    levels: list[Level] = field(default_factory=list)
    studies: list[Study] = field(default_factory=list)
    curves: list[Curve] = field(default_factory=list)
    claims: list[Claim] = field(default_factory=list)
    misprints: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    timings: dict[str, float] = field(default_factory=dict)  # seconds


@dataclass(frozen=True)
class Options:
    """How cases are run."""

    fidelity: str = "standard"
    tolerance: float | None = None
    analytic_only: bool = False
    cross_check: str | None = None
    sweep: bool = False  # one of many designs: rows and studies only, and a built-in case expects nothing


@dataclass(frozen=True, kw_only=True)
class Run:
    """One call of the command."""

    format: int = FORMAT
    created: str
    versions: dict[str, str]
    options: Options
    seconds: float
    cases: list[CaseResult]

    @property
    def exit_status(self) -> int:
        statuses = {case.status for case in self.cases}
        if "crashed" in statuses:
            return 3
        if "invalid" in statuses and not self.options.sweep:
            return 2
        return int(any(row.failed for case in self.cases for row in case.rows))
