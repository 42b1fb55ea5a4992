"""The overview of a run, computed from its rows. The terminal, errors.md and report.html all show it."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from benchmarks.reports.common.numbers import counted
from benchmarks.reports.common.sentences import claims_tally
from benchmarks.reports.common.standings import Standing, standings
from benchmarks.results.format import CaseResult, Run

_INITIALS = re.compile(r"(?:[^\W\d]\.[ -]?)+")  # as in "L. Xu"
_ROLES_OF_PAPERS = ("paper", "refined", "published")  # a built-in case without any of these is a benchmark
_ROLES_OF_CHECKS = ("reference", "solver")  # in a built-in case, these rows test the FEM and not a formula


@dataclass(frozen=True)
class Statement:
    """One line of the overview, about a paper or a case.

    Attributes:
        label: The word before the text: "right", "off", "use" and so on, or a model's name.
        tone: A verdict, "partly" or "unjudged". It sets the label's colour.
        lead: The start of the text, which is always shown.
        items: The rest of the text, most important first. The last items are dropped if space is short.
        joint: The text between the lead and the items.
    """

    label: str
    tone: str
    lead: str
    items: Sequence[str] = ()
    joint: str = ": "

    def text(self, room: int) -> str:
        """Return the lead, as many items as fit into `room` characters, and the number of the others."""
        lead, text = self.lead + self.joint, self.lead
        for count in range(1, len(self.items) + 1):
            longer = lead + ", ".join(self.items[:count])
            if len(longer) > room:
                break
            if count < len(self.items):
                longer += f" and {len(self.items) - count} more"
            if len(longer) <= room:
                text = longer
        return text


@dataclass(frozen=True)
class Entry:
    """The statements about one paper with its `authors`, about one user's case, or about the FEM itself."""

    cases: Sequence[CaseResult]
    statements: list[Statement]
    authors: str = ""

    @property
    def is_unexpected(self) -> bool:
        return any(case.status != "ok" or any(row.failed for row in case.rows) for case in self.cases)


@dataclass
class Overview:
    """The summary of a run, in four sections.

    Attributes:
        headline: A sentence on how many values of the formulas agree with the FEM.
        failed: An entry for each case that gave no result.
        papers: An entry for each paper whose built-in cases were run.
        user_cases: An entry for each of the user's cases.
        checks: One entry for the FEM against exact values, benchmarks and another solver, if any were run.
    """

    headline: str = ""
    failed: list[Entry] = field(default_factory=list)
    papers: list[Entry] = field(default_factory=list)
    user_cases: list[Entry] = field(default_factory=list)
    checks: list[Entry] = field(default_factory=list)

    def sections(self) -> list[tuple[str, list[Entry]]]:
        """Return the heading and the entries of each section that is not empty."""
        sections = [
            ("Without a result", self.failed),
            ("The papers", self.papers),
            ("Your cases", self.user_cases),
            ("Checks of the FEM itself", self.checks),
        ]
        return [(heading, entries) for heading, entries in sections if entries]

    def cases(self) -> list[CaseResult]:
        """Return all cases of the run, in the order of the sections."""
        return [case for _, entries in self.sections() for entry in entries for case in entry.cases]


def overview_of(run: Run) -> Overview:
    """Sort the cases of a run into sections, and state for each paper or case how its models did."""
    overview = Overview()
    by_source: dict[str, list[CaseResult]] = defaultdict(list)
    user_cases = []
    for case in run.cases:
        if case.status != "ok":
            overview.failed.append(Entry([case], [Statement(case.status, "differs", case.message)]))
        elif case.builtin:
            by_source[case.source].append(case)
        else:
            user_cases.append(case)
    benchmarks: list[CaseResult] = []
    paper_formulas: list[Standing] = []
    user_formulas: list[Standing] = []
    checks: list[Standing] = []
    for source, cases in by_source.items():
        models = list(standings(cases).values())
        if not any(row.role in _ROLES_OF_PAPERS for case in cases for row in case.rows):
            benchmarks += cases
            checks += models
            continue
        checks += [model for model in models if model.role in _ROLES_OF_CHECKS]
        models = [model for model in models if model.role not in _ROLES_OF_CHECKS]
        paper = next((model for model in models if model.role == "paper"), None)
        if paper:
            paper_formulas.append(paper)
        overview.papers.append(Entry(cases, _on_a_paper(cases, models, paper), _authors(source)))
    for case in user_cases:
        models = list(standings([case]).values())
        checks += [model for model in models if model.role == "solver"]
        models = [model for model in models if model.role != "solver"]
        user_formulas += models
        overview.user_cases.append(Entry([case], _on_a_case(case, models)))
    if benchmarks or checks:
        overview.checks.append(Entry(benchmarks, _on_the_fem(checks)))
    overview.headline = _headline(paper_formulas, user_formulas, overview)
    return overview


def _authors(source: str) -> str:
    """Return "Xu and Zheng" or "Wang et al.", from a citation that begins with initials and surnames."""
    names = []
    for part in re.split(r", | and ", source):
        initials = _INITIALS.match(part)
        if initials is None:
            break
        names.append(part[initials.end() :])
    return f"{names[0]} et al." if len(names) > 2 else " and ".join(names)


def _on_a_paper(
    cases: Sequence[CaseResult], models: Sequence[Standing], paper: Standing | None
) -> list[Statement]:
    """State where the paper's formula is right or off, and which of the `models` to use."""
    statements = []
    if paper:
        total = len(paper.comparisons)
        if paper.agreeing:
            statements.append(Statement("right", "agrees", paper.agreement_text(), paper.agreeing_names()))
        if paper.others:
            tone, label = ("differs", "off") if paper.differing else ("inconclusive", "unsure")
            lead = f"{len(paper.differing or paper.others)} of {total}"
            statements.append(
                Statement(label, tone, lead, [comparison.miss_text() for comparison in paper.others])
            )
    formulas = [standing for standing in models if standing.role != "published"]
    best = _best(formulas, paper)
    if best:
        on_best = _on_a_model(best)
        statements.append(replace(on_best, label="use", lead=f"{best.model}: {on_best.lead}"))
    if paper:
        mended = {comparison.key for standing in formulas for comparison in standing.agreeing}
        named = {comparison.key for comparison in best.comparisons} if best and best is not paper else set()
        if left := [
            comparison.name for comparison in paper.differing if comparison.key not in mended | named
        ]:
            statements.append(Statement("use", "unjudged", "the FEM itself", left, joint=" for "))
    further = _besides_the_formulas(cases)
    for standing in models:
        if standing is not paper and standing is not best:
            further.append(
                f"{standing.model} agrees on {len(standing.agreeing)} of {len(standing.comparisons)}"
            )
    if further:
        statements.append(Statement("also", "unjudged", "; ".join(further)))
    return statements or [Statement("", "unjudged", "nothing was compared with a FEM")]


def _best(formulas: Sequence[Standing], paper: Standing | None) -> Standing | None:
    """Return the formula that agrees on most of the quantities where the paper's formula differs.

    A tie goes to the formula that agrees on most quantities in all, and then to the role "refined".
    """
    missed = {comparison.key for comparison in paper.differing} if paper else set()

    def merit(standing: Standing) -> tuple[int, int, bool]:
        mends = sum(comparison.key in missed for comparison in standing.agreeing)
        return mends, len(standing.agreeing), standing.role == "refined"

    return max((standing for standing in formulas if standing.agreeing), key=merit, default=None)


def _on_a_model(standing: Standing) -> Statement:
    misses = [comparison.miss_text() for comparison in standing.others]
    if standing.agreeing:
        return Statement(standing.model, standing.tone, standing.agreement_text(), misses, joint=", but ")
    if not standing.differing:
        lead = "is undecided"
    else:
        lead = f"agrees on none of {len(misses)}" if len(misses) > 1 else "differs"
    return Statement(standing.model, standing.tone, lead, misses)


def _on_a_case(case: CaseResult, models: Sequence[Standing]) -> list[Statement]:
    statements = [_on_a_model(standing) for standing in models]
    if further := _besides_the_formulas([case]):
        statements.append(Statement("also", "unjudged", "; ".join(further)))
    return statements or [Statement("", "unjudged", "no formula was compared with a FEM")]


def _besides_the_formulas(cases: Sequence[CaseResult]) -> list[str]:
    """Return phrases that count the source's claims, and its printed numbers that rest on assumed inputs."""
    found = []
    if claims := [claim for case in cases for claim in case.claims]:
        found.append(claims_tally(claims))
    if assumed := sum(bool(row.assumed and row.verdict) for case in cases for row in case.rows):
        found.append(f"{counted(assumed, 'number')} on assumed inputs")
    return found


def _on_the_fem(checks: Sequence[Standing]) -> list[Statement]:
    """State how the FEM did against all reference values together, and against each other solver."""
    merged: dict[str, Standing] = {}
    for standing in sorted(checks, key=lambda standing: standing.role == "solver"):
        label = standing.model if standing.role == "solver" else "reference"
        merged.setdefault(label, Standing(label, standing.role, [])).comparisons.extend(standing.comparisons)
    statements = [_on_a_model(standing) for standing in merged.values()]
    return statements or [Statement("", "unjudged", "the FEM was not run")]


def _headline(
    paper_formulas: Sequence[Standing], user_formulas: Sequence[Standing], overview: Overview
) -> str:
    def tally(found: Sequence[Standing]) -> str:
        agreeing = sum(len(standing.agreeing) for standing in found)
        return f"{agreeing} of {counted(sum(len(standing.comparisons) for standing in found), 'value')}"

    if paper_formulas:
        whose = "paper's" if len(paper_formulas) == 1 else "papers'"
        text = f"The {whose} formulas agree with the FEM on {tally(paper_formulas)}"
        return f"{text}, and yours on {tally(user_formulas)}" if user_formulas else text
    if user_formulas:
        return f"Your formulas agree with the FEM on {tally(user_formulas)}"
    if overview.checks and not overview.papers and not overview.user_cases:
        return "The FEM against reference values"
    return "Overview"
