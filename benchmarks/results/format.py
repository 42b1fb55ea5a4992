"""The contents of results.json, format 1. Fields may be added with a default, never renamed or removed."""

import math
from dataclasses import dataclass, field, fields
from typing import Any, Literal

FORMAT = 1
VERDICTS = ("agrees", "differs", "inconclusive")
# Where a model's values come from.
ROLES = (
    "paper",  # the formula of the case's source
    "refined",  # our own best formula
    "formula",  # any other formula, such as a textbook's, or the source's with its misprints corrected
    "published",  # a number that the source prints
    "reference",  # an exact value, a benchmark's target, or a formula that a user wants verified
    "solver",  # another finite element program on the same mesh
)
AS_EXPECTED, UNEXPECTED, BAD_INPUT, CRASHED = 0, 1, 2, 3  # the exit statuses
VARIES = "varies"  # stands for the value of a parameter that follows what a sweep varies
_PLOT_DIGITS = 7  # more than a plot can show, and half the room of full precision


@dataclass(frozen=True)
class Series:
    """One line of a plot. `Series.of` makes one from arrays.

    Attributes:
        label: Its entry in the legend.
        x: Its points along the horizontal axis.
        y: As many values, of which NaN leaves a gap in the line.
        model: Whose values these are: "fem", "paper", "refined" or another. It chooses the line's style.
        markers: Draw separate points instead of a line.
    """

    label: str
    x: list[float]
    y: list[float]
    model: str = ""
    markers: bool = False

    @classmethod
    def of(cls, label: str, x: Any, y: Any, model: str = "", markers: bool = False) -> "Series":
        """A series whose `x` and `y` are any sequences or arrays, kept to seven digits.

        The other arguments are those of the class.

        >>> Series.of("sag", [0, 1], [0, 1 / 3], model="paper").y
        [0.0, 0.3333333]
        """
        if len(x) != len(y):
            raise ValueError(f"series '{label}' has {len(x)} x values and {len(y)} y values")
        return cls(label, _for_plotting(x), _for_plotting(y), model, markers)


def _for_plotting(values: Any) -> list[float]:
    return [float(f"{value:.{_PLOT_DIGITS}g}") for value in values]


@dataclass(frozen=True)
class Curve:
    """One plot of the report.

    Attributes:
        title: What it shows.
        x_label: The horizontal axis, with its unit, such as "angle (deg)".
        y_label: The vertical axis, with its unit.
        series: Its lines.
    """

    title: str
    x_label: str
    y_label: str
    series: list[Series]


@dataclass(frozen=True)
class Claim:
    """Something that the source says, put to the test.

    Attributes:
        statement: What the source says, in a sentence.
        holds: Whether the computation bears it out.
        evidence: The computed figures that decide it.
        testable: False where the outcome turns on inputs or figures that the source does not give. `holds`
            then only says how it came out on our own.
    """

    statement: str
    holds: bool
    evidence: str
    testable: bool = True

    def __post_init__(self) -> None:
        object.__setattr__(self, "holds", bool(self.holds))
        object.__setattr__(self, "testable", bool(self.testable))


@dataclass(frozen=True)
class Setting:
    """A parameter as it was used. If it was given in another unit, `written` is that text."""

    name: str
    value: int | float | str | None
    default: int | float | str | None
    unit: str = ""
    description: str = ""
    assumed: bool = False
    written: str = ""


@dataclass(frozen=True)
class Level:
    """One mesh of a convergence study. The `size` of its cells is on any scale that the levels share."""

    size: float
    cells: int | None = None
    unknowns: int | None = None
    seconds: float = 0.0


@dataclass(frozen=True)
class Study:
    """One quantity over the meshes, coarsest first, and what follows from it.

    Attributes:
        quantity: Its name.
        values: One for each level.
        status: "converging", "converged", "oscillating", "implausible order", "not converging",
            "not a number" or "single mesh".
        value: The best estimate of the limit.
        uncertainty: The half-width of its band; None for a single mesh, and infinite where there is no limit.
        order: The observed order of convergence, if there is one.
    """

    quantity: str
    values: list[float]
    status: str
    value: float
    uncertainty: float | None
    order: float | None = None


@dataclass(frozen=True)
class Row:
    """One model's value of one quantity against the FEM's.

    Attributes:
        quantity: Its name.
        unit: Of `value`, `fem`, `fem_uncertainty` and `scale`.
        model: The model's name; None for a quantity that only the FEM gives.
        value: The model's value; None if it could give none, and then `note` says why.
        fem: The FEM's value; None if there is none to compare with.
        fem_uncertainty: The half-width of its band, as in `Study`.
        error: (value − fem) / scale.
        tolerance: The allowed error, also a fraction of `scale`.
        verdict: One of `VERDICTS`, or None if nothing was compared.
        expected: The verdict that it should get; None where none is, as away from a built-in case's defaults.
        reason: Why that verdict is expected.
        note: What the model is.
        scale: What the error is divided by.
        failed: Whether this row makes the exit status 1.
        assumed: Whether `value` is a printed number that can be compared only on assumed inputs.
        role: That of the model, one of `ROLES`; empty without a model.
    """

    quantity: str
    unit: str
    model: str | None = None
    value: float | None = None
    fem: float | None = None
    fem_uncertainty: float | None = None
    error: float | None = None
    tolerance: float | None = None
    verdict: str | None = None
    expected: str | None = None
    reason: str = ""
    note: str = ""
    scale: float | None = None
    failed: bool = False
    assumed: bool = False
    role: str = ""

    @property
    def not_a_number(self) -> bool:
        return any(number is not None and not math.isfinite(number) for number in (self.value, self.fem))


@dataclass(frozen=True)
class Packed:
    """Rows of little-endian unsigned 16-bit integers in base64.

    Each stands for low + step × integer, with a `low` and a `step` for each column.
    """

    data: str
    low: list[float]
    step: list[float]


@dataclass(frozen=True)
class SurfaceField:
    """A further field on a `Surface`.

    Attributes:
        name, unit: As in a case file, if a quantity reads it.
        values: One column, or the three of a vector.
        points: One column of the points that the values are at, unless there is one at every point.
        quantities: Those that read it.
        load_case: The one that it belongs to.
        displacement: That load case's, if it is not the surface's own.
        signs: Its factor on each of the surface's copies: 1, −1, or 0 where it is not known. By default 1.
        read: Values that the colours must reach, since quantities with a limit have them.
    """

    name: str
    unit: str
    values: Packed
    points: Packed | None = None
    quantities: list[str] = field(default_factory=list)
    load_case: str = ""
    displacement: Packed | None = None
    signs: list[int] = field(default_factory=list)
    read: list[float] = field(default_factory=list)

    @property
    def is_vector(self) -> bool:
        return len(self.values.low) > 1


@dataclass(frozen=True)
class SurfaceMark:
    """Something that is marked on the undeformed `Surface`, with its entry in the legend.

    Attributes:
        kind: "support"; "cut", where copies meet; "load"; "contact" with an "obstacle"; "pair", a contact
            between bodies; "probe"; or of a group "volumes", "faces", "curves" or "nodes".
        label, text: Its name, and what it is; of a group, its number.
        faces: Those that it paints, counted block after block. Each is the sum of a row.
        points: Its own, in three columns, in mm.
        lines, triangles: A row of those points for each.
        symbols: Nine columns: a position in mm, a direction no longer than 1, and the outward normal or zero.
        arrows: Whether the symbols are arrows. Else they are cones, or dots if they have no direction.
        copies: Those of the surface, counted from 1, that have an obstacle of their own.
    """

    kind: str
    label: str
    text: str = ""
    faces: Packed | None = None
    points: Packed | None = None
    lines: Packed | None = None
    triangles: Packed | None = None
    symbols: Packed | None = None
    arrows: bool = False
    copies: list[int] = field(default_factory=list)


@dataclass(frozen=True)
class Surface:
    """The skin of the finest solution, coarse enough to draw. The .vtu file has the whole field.

    Attributes:
        dim: That of the mesh.
        detail: Whether it has all the skin's nodes, its corners, or fewer still.
        points, displacement: Three columns, in mm.
        von_mises: One column, in MPa.
        faces: A row of points for each triangle or quadrilateral, in VTK's order.
        largest_displacement, largest_stress: Over the whole mesh.
        fields: Whatever else can be shown.
        elastic: False where there are only `fields`, and the displacement and stress are zeros.
        marks: The supports, loads, contacts and probes.
        copies: Those that make the part whole. Each is a matrix of 3 × 4 by rows, which acts on (x, y, z, 1).
        revolved: Whether it is the section of a body of revolution about y.
        load_case: That of the displacement and the stress.
        quantities: Those that are read from it, as far as is known.
        read_stress: As `SurfaceField.read`, for the von Mises stress.
        close_up: The place whose cells are drawn, as the user wrote it. Empty if the whole model is drawn.
        marks_outside: The legend's text for each mark that lies wholly outside the close-up.
    """

    dim: int
    detail: Literal["quadratic", "corners", "thinned"]
    points: Packed
    displacement: Packed
    von_mises: Packed
    faces: list[Packed]
    largest_displacement: float
    largest_stress: float
    fields: list[SurfaceField] = field(default_factory=list)
    elastic: bool = True
    marks: list[SurfaceMark] = field(default_factory=list)
    copies: list[list[float]] = field(default_factory=list)
    revolved: bool = False
    load_case: str = ""
    quantities: list[str] = field(default_factory=list)
    read_stress: list[float] = field(default_factory=list)
    close_up: str = ""
    marks_outside: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class CaseResult:
    """Everything that one design of one case gave. Unless `status` is "ok", `message` says why not.

    `quantities` holds each quantity's description by its name, `timings` each stage's seconds, and
    `files` the names of the case's own files in the output folder. `further_surfaces` are those of a case
    with several problems, and `picture_notes` say what could not be drawn.
    """

    name: str
    status: Literal["ok", "invalid", "crashed"] = "ok"
    message: str = ""
    title: str = ""
    description: str = ""
    source: str = ""
    builtin: bool = False
    parameters: list[Setting] = field(default_factory=list)
    quantities: dict[str, str] = field(default_factory=dict)
    rows: list[Row] = field(default_factory=list)
    levels: list[Level] = field(default_factory=list)
    studies: list[Study] = field(default_factory=list)
    curves: list[Curve] = field(default_factory=list)
    claims: list[Claim] = field(default_factory=list)
    misprints: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    timings: dict[str, float] = field(default_factory=dict)
    surface: Surface | None = None
    files: list[str] = field(default_factory=list)
    further_surfaces: list[Surface] = field(default_factory=list)
    picture_notes: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Varied:
    """A sweep's parameter with its value in every design. Text is a choice, or a cell that is no number."""

    name: str
    unit: str
    values: list[int | float | str | None]


@dataclass(frozen=True)
class Track:
    """One `Row` through a sweep. A list has an entry for every design, or is empty if all would be None."""

    quantity: str
    unit: str
    model: str | None = None
    value: list[float | None] = field(default_factory=list)
    fem: list[float | None] = field(default_factory=list)
    fem_uncertainty: list[float | None] = field(default_factory=list)
    error: list[float | None] = field(default_factory=list)
    tolerance: list[float | None] = field(default_factory=list)
    verdict: list[str | None] = field(default_factory=list)
    expected: list[str | None] = field(default_factory=list)
    scale: list[float | None] = field(default_factory=list)
    convergence: list[str | None] = field(default_factory=list)
    failed: list[bool | None] = field(default_factory=list)
    assumed: list[bool | None] = field(default_factory=list)


TRACK_KEY = ("quantity", "unit", "model")
TRACK_COLUMNS = tuple(entry.name for entry in fields(Track) if entry.name not in TRACK_KEY)


@dataclass(frozen=True)
class Remark:
    """Something to be said of some designs, counted from 0. Unless it is a warning, they have no result."""

    kind: Literal["invalid", "crashed", "warning"]
    text: str
    designs: list[int]


@dataclass(frozen=True)
class Sweep:
    """Many designs of one case, stored by column. `notes` says what each model is."""

    varied: list[Varied]
    tracks: list[Track]
    remarks: list[Remark] = field(default_factory=list)
    notes: dict[str, str] = field(default_factory=dict)

    @property
    def size(self) -> int:
        return len(self.varied[0].values)

    def rows(self, design: int) -> list[Row]:
        """The rows of one design, counted from 0."""
        found = []
        for track in self.tracks:
            cells = {name: column[design] for name in TRACK_COLUMNS if (column := getattr(track, name))}
            cells.pop("convergence", None)
            cells |= {flag: bool(cells.get(flag)) for flag in ("failed", "assumed")}
            if cells.get("value") is not None or cells.get("fem") is not None:
                found.append(Row(track.quantity, track.unit, track.model, **cells))
        return found

    def count(self, kind: str) -> int:
        """How many designs have a remark of this kind."""
        return len({design for remark in self.remarks if remark.kind == kind for design in remark.designs})

    @property
    def exit_status(self) -> int:
        if self.count("crashed"):
            return CRASHED
        if self.count("invalid") == self.size:
            return BAD_INPUT
        return UNEXPECTED if any(any(track.failed) for track in self.tracks) else AS_EXPECTED


@dataclass(frozen=True)
class Options:
    """How cases are run: the command's flags.

    With `sweep`, a design gives rows and studies only, and a built-in case expects nothing.
    """

    fidelity: str = "standard"
    tolerance: float | None = None
    analytic_only: bool = False
    cross_check: str | None = None
    sweep: bool = False
    band: float | None = None


@dataclass(frozen=True, kw_only=True)
class Run:
    """One call of the command.

    Of a sweep, `cases` holds the one case with its fixed parameters and no rows. `reused` counts the cases or
    designs that --resume took from an earlier call.
    """

    format: int = FORMAT
    created: str
    versions: dict[str, str]
    options: Options
    seconds: float
    cases: list[CaseResult]
    sweep: Sweep | None = None
    reused: int = 0

    @property
    def exit_status(self) -> int:
        if self.sweep:
            return self.sweep.exit_status
        statuses = {case.status for case in self.cases}
        if "crashed" in statuses:
            return CRASHED
        if "invalid" in statuses:
            return BAD_INPUT
        return UNEXPECTED if any(row.failed for case in self.cases for row in case.rows) else AS_EXPECTED
