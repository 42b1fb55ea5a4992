"""The one overview of a run, which the terminal, errors.md and the page all show. It is all from the rows."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from benchmarks.reports.common.numbers import counted
from benchmarks.reports.common.readable import is_printed
from benchmarks.reports.common.sentences import claims_tally
from benchmarks.reports.common.standings import Standing, standings
from benchmarks.results.format import CaseResult, Run

_INITIALS = re.compile(r"(?:[^\W\d]\.[ -]?)+")  # as in "L. Xu"


@dataclass(frozen=True)
class Statement:
    """One thing to be said of a paper or a case.

    Attributes:
        label: What it is about: "right", "off", "use" and so on, or a model's name.
        tone: A verdict, "partly" or "unjudged", for its colour.
        lead: What is said however little room there is.
        items: What follows, the most important first.
        joint: What stands between the lead and the items.
    """

    label: str
    tone: str
    lead: str
    items: Sequence[str] = ()
    joint: str = ": "

    def text(self, room: int) -> str:
        """With as many items as fit into `room` characters, and a count of the rest."""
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
    """A paper with its `authors`, a user's case, or the checks of the FEM."""

    cases: Sequence[CaseResult]
    statements: list[Statement]
    authors: str = ""

    @property
    def is_unexpected(self) -> bool:
        return any(case.status != "ok" or any(row.failed for row in case.rows) for case in self.cases)


@dataclass
class Overview:
    """A run at a glance.

    Attributes:
        headline: How many quantities the formulas get right.
        failed: An entry for each case that gave no result.
        papers: One for each paper whose built-in cases were run.
        own: One for each of the user's cases.
        checks: One for the FEM against exact values, benchmarks and another solver, if any of those were run.
    """

    headline: str = ""
    failed: list[Entry] = field(default_factory=list)
    papers: list[Entry] = field(default_factory=list)
    own: list[Entry] = field(default_factory=list)
    checks: list[Entry] = field(default_factory=list)

    def sections(self) -> list[tuple[str, list[Entry]]]:
        """Those that have entries, each under its heading."""
        sections = [
            ("Without a result", self.failed),
            ("The papers", self.papers),
            ("Your cases", self.own),
            ("Checks of the FEM itself", self.checks),
        ]
        return [(heading, entries) for heading, entries in sections if entries]

    def cases(self) -> list[CaseResult]:
        """All of the run's, in the order of the sections."""
        return [case for _, entries in self.sections() for entry in entries for case in entry.cases]


def overview_of(run: Run) -> Overview:
    overview = Overview()
    by_source: dict[str, list[CaseResult]] = defaultdict(list)
    own_cases = []
    for case in run.cases:
        if case.status != "ok":
            overview.failed.append(Entry([case], [Statement(case.status, "differs", case.message)]))
        elif case.builtin:
            by_source[case.source].append(case)
        else:
            own_cases.append(case)
    solver = run.options.cross_check
    benchmarks: list[CaseResult] = []
    of_papers: list[Standing] = []
    of_user: list[Standing] = []
    of_fem: list[Standing] = []
    for source, cases in by_source.items():
        models = standings(cases)
        if not any(map(_tests_a_paper, cases)):
            benchmarks += cases
            of_fem += models.values()
            continue
        of_fem += [models.pop(name) for name in ("reference", solver) if name in models]
        if "paper" in models:
            of_papers.append(models["paper"])
        overview.papers.append(Entry(cases, _on_a_paper(cases, models), _authors(source)))
    for case in own_cases:
        models = standings([case])
        if solver in models:
            of_fem.append(models.pop(solver))
        of_user += models.values()
        overview.own.append(Entry([case], _on_a_case(case, models)))
    if benchmarks or of_fem:
        overview.checks.append(Entry(benchmarks, _on_the_fem(of_fem, solver)))
    overview.headline = _headline(of_papers, of_user, overview)
    return overview


def _tests_a_paper(case: CaseResult) -> bool:
    return any(row.model in ("paper", "refined") or is_printed(row.model or "") for row in case.rows)


def _authors(source: str) -> str:
    """Such as "Xu and Zheng" or "Wang et al.", from a source that begins with their initials and names."""
    names = []
    for part in re.split(r", | and ", source):
        initials = _INITIALS.match(part)
        if initials is None:
            break
        names.append(part[initials.end() :])
    return f"{names[0]} et al." if len(names) > 2 else " and ".join(names)


def _on_a_paper(cases: Sequence[CaseResult], models: dict[str, Standing]) -> list[Statement]:
    statements = []
    if paper := models.get("paper"):
        total = len(paper.results)
        if paper.agreeing:
            statements.append(Statement("right", "agrees", paper.share(), paper.agreeing_names()))
        if paper.others:
            tone, label = ("differs", "off") if paper.differing else ("inconclusive", "unsure")
            lead = f"{len(paper.differing or paper.others)} of {total}"
            statements.append(Statement(label, tone, lead, [result.miss() for result in paper.others]))
    formulas = [standing for standing in models.values() if not is_printed(standing.model)]
    best = _best(formulas, paper)
    if best:
        share = _on_a_model(best)
        statements.append(replace(share, label="use", lead=f"{best.model}: {share.lead}"))
    if paper:
        mended = {result.place for standing in formulas for result in standing.agreeing}
        named = {result.place for result in best.results} if best and best is not paper else set()
        if left := [result.name for result in paper.differing if result.place not in mended | named]:
            statements.append(Statement("use", "unjudged", "the FEM itself", left, joint=" for "))
    further = _besides_the_formulas(cases)
    for standing in models.values():
        if standing is not paper and standing is not best:
            further.append(f"{standing.model} agrees on {len(standing.agreeing)} of {len(standing.results)}")
    if further:
        statements.append(Statement("also", "unjudged", "; ".join(further)))
    return statements or [Statement("", "unjudged", "nothing was compared with a FEM")]


def _best(formulas: Sequence[Standing], paper: Standing | None) -> Standing | None:
    """The model that agrees most often where the paper's is off, and then at all. A tie goes to `refined`."""
    missed = {result.place for result in paper.differing} if paper else set()

    def merit(standing: Standing) -> tuple[int, int, bool]:
        mends = sum(result.place in missed for result in standing.agreeing)
        return mends, len(standing.agreeing), standing.model == "refined"

    return max((standing for standing in formulas if standing.agreeing), key=merit, default=None)


def _on_a_model(standing: Standing) -> Statement:
    misses = [result.miss() for result in standing.others]
    if standing.agreeing:
        return Statement(standing.model, standing.tone, standing.share(), misses, joint=", but ")
    if not standing.differing:
        lead = "is undecided"
    else:
        lead = f"agrees on none of {len(misses)}" if len(misses) > 1 else "differs"
    return Statement(standing.model, standing.tone, lead, misses)


def _on_a_case(case: CaseResult, models: dict[str, Standing]) -> list[Statement]:
    statements = [_on_a_model(standing) for standing in models.values()]
    if further := _besides_the_formulas([case]):
        statements.append(Statement("also", "unjudged", "; ".join(further)))
    return statements or [Statement("", "unjudged", "no formula was compared with a FEM")]


def _besides_the_formulas(cases: Sequence[CaseResult]) -> list[str]:
    """Neither a claim that cannot be tested nor a number on our own inputs counts against its authors."""
    found = []
    if claims := [claim for case in cases for claim in case.claims]:
        found.append(claims_tally(claims))
    if assumed := sum(bool(row.assumed and row.verdict) for case in cases for row in case.rows):
        found.append(f"{counted(assumed, 'number')} on assumed inputs")
    return found


def _on_the_fem(checks: Sequence[Standing], solver: str | None) -> list[Statement]:
    merged: dict[str, Standing] = {}
    for standing in checks:
        label = standing.model if standing.model == solver else "reference"
        merged.setdefault(label, Standing(label, [])).results.extend(standing.results)
    statements = [_on_a_model(standing) for standing in merged.values()]
    return statements or [Statement("", "unjudged", "the FEM was not run")]


def _headline(of_papers: Sequence[Standing], of_user: Sequence[Standing], overview: Overview) -> str:
    def tally(found: Sequence[Standing]) -> str:
        agreeing = sum(len(standing.agreeing) for standing in found)
        return f"{agreeing} of {counted(sum(len(standing.results) for standing in found), 'value')}"

    if of_papers:
        whose = "paper's" if len(of_papers) == 1 else "papers'"
        text = f"The {whose} formulas agree with the FEM on {tally(of_papers)}"
        return f"{text}, and yours on {tally(of_user)}" if of_user else text
    if of_user:
        return f"Your formulas agree with the FEM on {tally(of_user)}"
    if overview.checks and not overview.papers and not overview.own:
        return "The FEM against reference values"
    return "Overview"
