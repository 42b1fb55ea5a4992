"""The sentences beside the tables: a case's remarks and failures, and the summary of a run."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from benchmarks.reports.common.numbers import counted, short_percent
from benchmarks.reports.common.readable import (
    ASSUMED_MARK,
    Line,
    has_own_scale,
    lacks_value,
    lines,
    tolerance_text,
)
from benchmarks.results.format import VERDICTS, CaseResult, Claim, Run, Study
from benchmarks.study.verdicts import TOLERANCE

ASSUMED_NOTE = (
    f"{ASSUMED_MARK} The comparison uses inputs that we had to assume, so it is no verdict on its source."
)
_PASSED_OVER = "It leaves out the edge of a clamp or a slight kink, where the model's stress has no limit."
# Irregular convergence gets no remark if the uncertainty band is below this fraction of the tolerance.
_NEGLIGIBLE_BAND = 1 / 50
_STATUS_WORDS = {
    "oscillating": "the values oscillate from mesh to mesh, so the finest mesh's value is shown with a wider "
    "uncertainty band",
    "implausible order": "the values show no plausible order of convergence, so the finest mesh's value is "
    "shown with a wider uncertainty band",
    "not converging": "not converging: the value has no limit as the cells shrink, as at a sharp corner or a "
    "point load. If no warning names such a place, the meshes may be too coarse: try --fidelity fine",
    "not a number": "the result is not a number",
}


def remarks(case: CaseResult) -> list[str]:
    """Return the remarks under a case's table: on its models, its tolerances and irregular convergence."""
    found = [*peak_places(case), *_model_notes(case), *missing_values(case)]
    if any(row.assumed and row.verdict for row in case.rows):
        found.append(ASSUMED_NOTE)
    allowed: dict[str, dict[str, None]] = defaultdict(dict)
    for line in lines(case):
        if line.row.verdict and line.row.scale and not has_own_scale(line.row):
            allowed[tolerance_text(line)][line.row.quantity] = None
    found += [f"The tolerance of {', '.join(names)} is ±{size}." for size, names in allowed.items()]
    for status, words in _STATUS_WORDS.items():
        names = [study.quantity for study in case.studies if study.status == status and _matters(case, study)]
        if names:
            found.append(f"FEM ({', '.join(names)}): {words}.")
    return found


def peak_places(case: CaseResult) -> list[str]:
    """Return a sentence on where each peak was found, if the search for the peak left out singular points."""
    places = {row.quantity: row.peak_at for row in case.rows if row.peak_at}
    return [f"FEM ({quantity}): {peak_place(point)}" for quantity, point in places.items()]


def peak_place(point: Sequence[float] | None) -> str:
    """Return a sentence that says that a peak lies at `point`, in mm, and leaves out singular points.

    Return "" if `point` is None.
    """
    return f"The peak was read at {position(point)}. {_PASSED_OVER}" if point else ""


def position(point: Sequence[float]) -> str:
    """Format a point of the part.

    >>> position([0.0, 3.998791])
    '(0, 3.9988) mm'
    """
    return f"({', '.join(f'{coordinate:.5g}' for coordinate in point)}) mm"


def missing_values(case: CaseResult) -> list[str]:
    """Return a sentence for each reason why a model gave no value, unless a warning gives that reason."""
    missing: dict[tuple[str | None, str], list[str]] = defaultdict(list)
    for row in filter(lacks_value, case.rows):
        if not (row.note and any(row.note in warning for warning in case.warnings)):
            missing[row.model, row.note].append(row.quantity)
    return [no_value(model, names, why) for (model, why), names in missing.items()]


def no_value(model: str | None, quantities: Sequence[str], why: str) -> str:
    """Say that a model gives no value for these quantities, and why."""
    return f"{model} gives no {', '.join(quantities)}" + (f": {why}" if why else ".")


def _model_notes(case: CaseResult) -> list[str]:
    """Return each model's notes and reasons once. A text that applies only to some quantities names them."""
    rows = [row for row in case.rows if not lacks_value(row)]
    said: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for row in rows:
        for text in filter(None, (row.note, row.reason)):
            said[row.model or "FEM"][text].append(row.quantity)
    found = []
    for model, texts in said.items():
        count = sum((row.model or "FEM") == model for row in rows)
        if general := [text for text, names in texts.items() if len(names) == count]:
            found.append(f"{model}: {' '.join(general)}")
        found += [
            f"{model} ({', '.join(names)}): {text}" for text, names in texts.items() if len(names) < count
        ]
    return found


def _matters(case: CaseResult, study: Study) -> bool:
    """Return whether a study's uncertainty band is wide enough to affect a verdict."""
    rows = [row for row in case.rows if row.quantity == study.quantity]
    allowed = min(((row.tolerance or TOLERANCE) * (row.scale or 0.0) for row in rows), default=0.0)
    return not (study.uncertainty or 0.0) < _NEGLIGIBLE_BAND * allowed


def unexpected(line: Line) -> str:
    """Say why a row made the exit status 1."""
    row = line.row
    name = f"{row.quantity} ({row.model or 'FEM'})"
    if lacks_value(row) and not row.not_a_number:
        return f"{name} has no value"
    if row.not_a_number or row.error is None:
        return f"{name} is not a finite number"
    sizes = f"error {line.cells.error}, tolerance {tolerance_text(line)}"
    return f"{name}: {row.verdict}, expected {row.expected}; {sizes}"


def failures(case: CaseResult) -> list[str]:
    """Return a sentence for each row of the case that made the exit status 1."""
    return [unexpected(line) for line in lines(case) if line.row.failed]


def heading(case: CaseResult) -> str:
    """Return the heading of a case's table: the case's name and title."""
    return f"{case.name}: {case.title}" if case.title else case.name


def footnotes(case: CaseResult) -> list[str]:
    """Return all notes that errors.md and errors.tex print under a case's table."""
    found = [f"{case.status}: {case.message}"] if case.status != "ok" else []
    found += [f"Unexpected: {text}." for text in failures(case)]
    return [*found, *remarks(case), *(f"Warning: {text}" for text in case.warnings)]


def claims_tally(claims: Sequence[Claim]) -> str:
    """Count the claims in words, such as "6 of 7 claims hold, and 2 more are not testable"."""
    tested = [claim for claim in claims if claim.testable]
    untested = len(claims) - len(tested)
    verb = "is" if untested == 1 else "are"
    if not tested:
        return f"{counted(untested, 'claim')} {verb} not testable"
    text = f"{sum(claim.holds for claim in tested)} of {counted(len(tested), 'claim')} hold"
    if len(tested) == 1:
        text += "s"
    return f"{text}, and {untested} more {verb} not testable" if untested else text


def method(case: CaseResult) -> list[str]:
    """Return one remark on the sizes of the meshes, the tolerances and the claims, or an empty list."""
    facts = []
    if case.levels and all(level.unknowns for level in case.levels):
        facts.append(f"FEM on {' / '.join(f'{level.unknowns:,}' for level in case.levels)} unknowns.")
    if tolerances := sorted({row.tolerance for row in case.rows if row.tolerance is not None}):
        facts.append(f"Tolerance {', '.join(map(short_percent, tolerances))}.")
    if case.claims:
        facts.append(f"{claims_tally(case.claims)}.")
    return [" ".join(facts)] if facts else []


def summary(run: Run) -> str:
    """Return the last lines of a run: the counts of verdicts and failures that decide the exit status."""
    rows = [row for case in run.cases for row in case.rows]
    counts = Counter(row.verdict for row in rows if not row.assumed)
    assumed = sum(bool(row.assumed and row.verdict) for row in rows)
    if assumed or any(counts[verdict] for verdict in VERDICTS):
        text = f"{counts['agrees']} agree, {counts['differs']} differ, {counts['inconclusive']} inconclusive"
        sentences = [f"{text}, {assumed} on assumed inputs." if assumed else f"{text}."]
    else:
        values = sum(not lacks_value(row) for row in rows)
        sentences = [f"{counted(values, 'value')}, none compared with a FEM."]
    if missing := sum(map(lacks_value, rows)):
        sentences.append(f"{counted(missing, 'row')} without a value.")
    if failed := sum(row.failed for row in rows):
        sentences.append(f"{failed} not as expected.")
    elif excused := sum(bool(row.expected and row.verdict) and row.expected != row.verdict for row in rows):
        sentences.append(f"{excused} need a higher --fidelity to decide.")
    elif any(row.expected for row in rows):
        sentences.append("All as expected.")
    if broken := sum(case.status != "ok" for case in run.cases):
        sentences.append(f"{broken} of {len(run.cases)} cases gave no result.")
    if run.reused:
        sentences.append(f"{run.reused} of {len(run.cases)} cases reused.")
    return " ".join(sentences)
