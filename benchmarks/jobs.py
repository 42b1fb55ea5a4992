"""A job is one design of one case, in a form that can travel to a worker."""

import traceback
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from analytic.errors import InputError, unknown_name
from benchmarks.discovery import Source
from benchmarks.evaluation import check_options, evaluate
from benchmarks.results import CaseResult, Options


@dataclass(frozen=True)
class Job:
    name: str
    source: Source
    settings: Mapping[str, Any]
    options: Options
    cost: float = 1.0


@dataclass(frozen=True)
class Outcome:
    result: CaseResult
    vtu: bytes | None = None


def plan(sources: Sequence[Source], settings: Mapping[str, Any], options: Options) -> list[Job]:
    """One job for each case, all checked before anything is meshed. A setting goes to the cases that have it."""
    check_options(options)
    cases = [source.load() for source in sources]
    known = dict.fromkeys(name for case in cases for name in case.parameters)
    for name in settings:
        if name not in known:
            raise InputError(unknown_name("parameter", name, known))
    jobs: dict[str, Job] = {}
    for source, case in zip(sources, cases, strict=True):
        if twin := jobs.get(case.name.casefold()):
            raise InputError(
                f"{twin.source.path} and {source.path} both define '{case.name}'. Rename one case."
            )
        own = {name: value for name, value in settings.items() if name in case.parameters}
        try:
            case.design_for(own)
        except InputError as error:
            raise InputError(f"{case.name}: {error}") from None
        jobs[case.name.casefold()] = Job(case.name, source, own, options, case.cost)
    return list(jobs.values())


def perform(job: Job) -> Outcome:
    """Run a job. Whatever goes wrong becomes part of its result."""
    try:
        evaluation = evaluate(job.source.load(), job.settings, job.options, job.source.builtin)
        solution = evaluation.finest.solution if evaluation.finest else None
        if solution is None or job.options.sweep:
            return Outcome(evaluation.result)
        from benchmarks.reports.vtu import vtu_bytes

        return Outcome(evaluation.result, vtu_bytes(solution))
    except InputError as error:
        return failure(job, "invalid", str(error))
    except Exception as error:
        place = traceback.extract_tb(error.__traceback__)[-1]
        return failure(
            job,
            "crashed",
            f"{type(error).__name__}: {error} ({Path(place.filename).name}, line {place.lineno})",
        )


def failure(job: Job, status: Any, message: str) -> Outcome:
    return Outcome(CaseResult(job.name, status, message, builtin=job.source.builtin))
