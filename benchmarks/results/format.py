"""The contents of results.json, format 1. Fields may be added with a default, but never renamed or removed.

The `metadata` of a field holds constraints, which pydantic checks when a file is read.
"""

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
VARIES = "varies"  # written for a parameter whose value depends on a parameter that a sweep varies
_PLOT_DIGITS = 7  # more digits than a plot can show, in half the space of full precision
_NOT_EMPTY = {"min_length": 1}


@dataclass(frozen=True)
class Series:
    """One line of a plot. `Series.of` makes one from arrays.

    Attributes:
        label: The line's entry in the legend.
        x: The coordinates of the points along the horizontal axis.
        y: The value at each point. NaN leaves a gap in the line.
        model: The name of the model that gave the values, or "fem". The model's role sets the line's style.
        markers: Draw separate points instead of a line.
    """

    label: str
    x: list[float]
    y: list[float]
    model: str = ""
    markers: bool = False

    @classmethod
    def of(cls, label: str, x: Any, y: Any, model: str = "", markers: bool = False) -> "Series":
        """Make a series from any sequences or arrays `x` and `y`, rounded to seven significant digits.

        The class explains `label`, `model` and `markers`.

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
        title: What the plot shows.
        x_label: The label of the horizontal axis, with its unit, such as "angle (deg)".
        y_label: The label of the vertical axis, with its unit.
        series: The lines of the plot.
    """

    title: str
    x_label: str
    y_label: str
    series: list[Series]


@dataclass(frozen=True)
class Claim:
    """A statement of the case's source, with the result of checking it.

    Attributes:
        statement: What the source says, in a sentence.
        holds: Whether the computation confirms the statement.
        evidence: The computed figures that decide this.
        testable: False if the outcome depends on inputs or figures that the source does not give. `holds`
            then only tells the outcome with the inputs that we assumed.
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
    """A parameter with the value that a run used.

    Attributes:
        name, unit, description: As the design declares them.
        value: The value that was used, in `unit`.
        default: The value that is used if the user sets none.
        assumed: Whether the default is our assumption, because the source does not give the value.
        written: The user's text, such as "0.4 in", if the value was given in another unit.
    """

    name: str
    value: int | float | str | None
    default: int | float | str | None
    unit: str = ""
    description: str = ""
    assumed: bool = False
    written: str = ""


@dataclass(frozen=True)
class Level:
    """One mesh of a convergence study.

    Attributes:
        size: The size of its cells, on any scale that all levels share.
        cells, unknowns: The numbers of cells and of degrees of freedom, if they are known.
        seconds: The time spent on this level.
    """

    size: float = field(metadata={"gt": 0, "allow_inf_nan": False})
    cells: int | None = None
    unknowns: int | None = None
    seconds: float = 0.0


@dataclass(frozen=True)
class Study:
    """The convergence study of one quantity: its value on each mesh, and the estimate of its limit.

    Attributes:
        quantity: The quantity's name.
        values: One value for each level, coarsest first.
        status: "converging", "converged", "oscillating", "implausible order", "not converging",
            "not a number" or "single mesh".
        value: The best estimate of the limit.
        uncertainty: The half-width of the uncertainty band around `value`. It is None for a single mesh, and
            infinite if the values have no limit.
        order: The observed order of convergence, if there is one.
    """

    quantity: str
    values: list[float] = field(metadata=_NOT_EMPTY)
    status: str
    value: float
    uncertainty: float | None
    order: float | None = None


@dataclass(frozen=True)
class Row:
    """The comparison of one model's value of one quantity with the FEM's value.

    Attributes:
        quantity: The quantity's name.
        unit: The unit of `value`, `fem`, `fem_uncertainty` and `scale`.
        model: The model's name; None for a quantity that only the FEM gives.
        value: The model's value; None if the model could give none, and then `note` says why.
        fem: The FEM's value; None if there is no FEM value to compare with.
        fem_uncertainty: The half-width of the FEM's uncertainty band, as in `Study`.
        error: (value − fem) / scale.
        tolerance: The allowed error, also as a fraction of `scale`.
        verdict: One of `VERDICTS`, or None if nothing was compared.
        expected: The verdict that the case expects. It is None if the case expects none, for example when a
            built-in case runs with changed parameters.
        reason: Why that verdict is expected.
        note: A description of the model.
        scale: The number that the difference is divided by to give `error`.
        failed: Whether this row makes the exit status 1.
        assumed: Whether `value` is a number from the source that we can compare only by assuming inputs.
        role: The model's role, one of `ROLES`; empty if the row has no model.
        peak_at: The point in mm where the FEM's peak was read, if its place also includes the edge of a
            clamp or a slight kink, where the stress has no limit. Otherwise None.
    """

    quantity: str
    unit: str
    model: str | None = None
    value: float | None = None
    fem: float | None = None
    fem_uncertainty: float | None = None
    error: float | None = None
    tolerance: float | None = field(default=None, metadata={"ge": 0})
    verdict: str | None = field(default=None, metadata={"pattern": f"^({'|'.join(VERDICTS)})$"})
    expected: str | None = None
    reason: str = ""
    note: str = ""
    scale: float | None = None
    failed: bool = False
    assumed: bool = False
    role: str = ""
    peak_at: list[float] | None = None

    @property
    def not_a_number(self) -> bool:
        """Whether the model's value or the FEM's value is NaN or infinite."""
        return any(number is not None and not math.isfinite(number) for number in (self.value, self.fem))


@dataclass(frozen=True)
class Packed:
    """Rows of little-endian unsigned 16-bit integers in base64.

    Each integer stands for low + step × integer, with a `low` and a `step` for each column.
    """

    data: str
    low: list[float]
    step: list[float]


@dataclass(frozen=True)
class SurfaceField:
    """A field on a `Surface`, other than the surface's own displacement and von Mises stress.

    Attributes:
        name, unit: The field's name and unit. A field that a quantity reads is named as in a case file.
        values: One column for a scalar, or three columns for a vector.
        points: One column with the numbers of the points that have values; None if every point has one.
        quantities: The names of the quantities that read this field.
        load_case: The load case that the field belongs to.
        displacement: The displacement in that load case, if that is not the surface's load case.
        signs: The field's factor on each copy of the surface: 1, −1, or 0 if the values there are unknown.
            An empty list means 1 on every copy.
        read: Values that the colour bar must reach, because quantities that converge are read there.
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
    """A mark on the undeformed `Surface`, with its entry in the legend.

    Attributes:
        kind: "support"; "cut" for a plane of symmetry or a sector's end; "load"; "contact" for faces that
            touch an "obstacle"; "pair" for a contact between bodies; or "probe". The mark of a mesh's group
            has the kind "volumes", "faces", "curves" or "nodes".
        label: The mark's name.
        text: The mark's description, or a group's number.
        faces: The indices of the painted faces, counted block after block. Each index is the sum of a row.
        points: The points of the mark's lines and triangles, in three columns, in mm.
        lines, triangles: A row of indices into `points` for each line or triangle.
        symbols: Nine columns: a position in mm, a direction no longer than 1, and the outward normal or zero.
        arrows: Whether the symbols are arrows. Otherwise they are cones, or dots if they have no direction.
        copies: The copies of the surface, counted from 1, on which an obstacle is drawn again.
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
    """The data of one picture: the outer faces of the finest mesh with their fields, on few enough points.

    Attributes:
        dim: The dimension of the mesh.
        detail: Whether the surface has all nodes of the faces, only their corners, or only some corners.
        points, displacement: Three columns, in mm.
        von_mises: One column, in MPa.
        faces: Blocks with a row of point numbers for each triangle or quadrilateral, in VTK's order.
        largest_displacement, largest_stress: The largest values in the whole model, in mm and MPa.
        fields: The other fields that can be shown.
        elastic: False for a model that has only `fields`. The displacement and the stress are then zero.
        marks: The supports, loads, contacts and probes.
        copies: The mirrored or rotated copies that complete a symmetric part. Each is a 3 × 4 matrix, row by
            row, which acts on (x, y, z, 1).
        revolved: Whether the surface is the section of a body of revolution about y.
        load_case: The load case of `displacement` and `von_mises`.
        quantities: The names of the quantities that are read from this model, as far as they are known.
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
    """All results of one design of one case.

    Attributes:
        name, title, description, source, misprints: As the `Case` gives them.
        status: "ok", "invalid" for bad input, or "crashed".
        message: Why there are no results, unless the status is "ok".
        builtin: Whether the case comes with gearproof.
        parameters: The design's parameters, with the values that were used.
        quantities: The description of each quantity, by its name.
        rows: The comparisons of the models with the FEM.
        levels: The meshes of the convergence study, coarsest first.
        studies: The convergence of each quantity on those meshes.
        curves, claims: The case's `Findings`.
        warnings: What the user should know before trusting the numbers.
        timings: The seconds spent on each step, by the step's name.
        surface: The picture of the case's first problem.
        files: The names of the case's .vtu file and exports in the output folder.
        further_surfaces: The pictures of the case's other problems.
        picture_notes: What could not be drawn, and why.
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
    """A parameter that a sweep varies, with its value in every design.

    A value is text if the parameter is a choice, or if a cell of the design table was not a number.
    """

    name: str
    unit: str
    values: list[int | float | str | None] = field(metadata=_NOT_EMPTY)


@dataclass(frozen=True)
class Track:
    """The rows of one quantity and one model in all designs of a sweep, stored by column.

    `Row` explains the fields, and `convergence` holds `Study.status`. Each list has an entry per design,
    or is empty if all entries would be None.
    """

    quantity: str
    unit: str
    model: str | None = None
    value: list[float | None] = field(default_factory=list)
    fem: list[float | None] = field(default_factory=list)
    fem_uncertainty: list[float | None] = field(default_factory=list)
    error: list[float | None] = field(default_factory=list)
    tolerance: list[float | None] = field(default_factory=list)
    verdict: list[Literal["agrees", "differs", "inconclusive"] | None] = field(default_factory=list)
    expected: list[str | None] = field(default_factory=list)
    scale: list[float | None] = field(default_factory=list)
    convergence: list[str | None] = field(default_factory=list)
    failed: list[bool | None] = field(default_factory=list)
    assumed: list[bool | None] = field(default_factory=list)
    role: str = ""
    peak_at: list[list[float] | None] = field(default_factory=list)


TRACK_KEY = ("quantity", "unit", "model")
TRACK_COLUMNS = tuple(entry.name for entry in fields(Track) if entry.name not in (*TRACK_KEY, "role"))


@dataclass(frozen=True)
class Remark:
    """A message about some `designs` of a sweep, counted from 0. Invalid or crashed ones have no result."""

    kind: Literal["invalid", "crashed", "warning"]
    text: str
    designs: list[int] = field(metadata=_NOT_EMPTY)


@dataclass(frozen=True)
class Sweep:
    """The results of many designs of one case, stored by column. `notes` describes each model by name."""

    varied: list[Varied] = field(metadata=_NOT_EMPTY)
    tracks: list[Track]
    remarks: list[Remark] = field(default_factory=list)
    notes: dict[str, str] = field(default_factory=dict)

    @property
    def size(self) -> int:
        """The number of designs."""
        return len(self.varied[0].values)

    def rows(self, design: int) -> list[Row]:
        """Return the rows of one design. Designs are counted from 0."""
        found = []
        for track in self.tracks:
            cells = {name: column[design] for name in TRACK_COLUMNS if (column := getattr(track, name))}
            cells.pop("convergence", None)
            cells |= {flag: bool(cells.get(flag)) for flag in ("failed", "assumed")}
            if cells.get("value") is not None or cells.get("fem") is not None:
                found.append(Row(track.quantity, track.unit, track.model, role=track.role, **cells))
        return found

    def count(self, kind: str) -> int:
        """Return the number of designs that have a remark of this kind."""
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
    """How cases are run. The fields are the command's flags, except for `sweep`.

    With `sweep`, a design gives only rows and studies, and a built-in case expects no verdicts.
    """

    fidelity: str = "standard"
    tolerance: float | None = None
    analytic_only: bool = False
    cross_check: str | None = None
    sweep: bool = False
    band: float | None = None


@dataclass(frozen=True, kw_only=True)
class Run:
    """The results of one call of `gearproof run` or `gearproof sweep`.

    Attributes:
        format: The number of the file's format.
        created: The time at which the run ended, in UTC.
        versions: The versions of Python and of the libraries.
        options: The command's flags.
        seconds: The wall time.
        cases: The results. For a sweep, this is the one case with its fixed parameters and no rows.
        sweep: The results of a sweep; None for a run.
        reused: How many cases or designs --resume took from an earlier call.
    """

    format: int = FORMAT
    created: str
    versions: dict[str, str]
    options: Options
    seconds: float
    cases: list[CaseResult] = field(metadata=_NOT_EMPTY)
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
