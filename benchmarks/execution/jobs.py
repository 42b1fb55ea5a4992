"""A job is one design of one case, in a form that can travel to a worker."""

import traceback
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path
from typing import Any, Literal

from analytic.common.errors import InputError, unknown_name
from benchmarks.case import Case
from benchmarks.discovery import Source
from benchmarks.execution.fingerprint import Fingerprint, files_of
from benchmarks.results.format import CaseResult, Options
from benchmarks.results.storage import file_stem, vtu_name
from benchmarks.study.evaluation import Evaluation, check_options, evaluate


@dataclass(frozen=True)
class Job:
    """One design of a case. `cost` is rough seconds, and `files` are all that its result depends on."""

    name: str
    source: Source
    settings: Mapping[str, Any]
    options: Options
    cost: float = 1.0
    files: Sequence[Path] = ()

    def fingerprint(self) -> Fingerprint:
        return Fingerprint(self.files, self.options, self.source.builtin)


@dataclass(frozen=True)
class Outcome:
    """A job's result, and the contents of its files for --out by their names."""

    result: CaseResult
    files: Mapping[str, bytes] = field(default_factory=dict)


def plan(sources: Sequence[Source], settings: Mapping[str, Any], options: Options) -> list[Job]:
    """One job a case, all checked before anything is meshed. A setting goes to the cases that have it."""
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
        except Exception:
            pass  # a bug in the case's own code: its worker reports that, and the other cases run
        jobs[case.name.casefold()] = Job(
            case.name, source, own, options, case.cost, files_of(source, case, [own])
        )
    return list(jobs.values())


def perform(job: Job) -> Outcome:
    """Run a job in a worker. Whatever goes wrong becomes part of its result."""
    try:
        case = _loaded(job.source)
        evaluation = evaluate(case, job.settings, job.options, job.source.builtin)
        return Outcome(evaluation.result) if job.options.sweep else _with_files(job, case, evaluation)
    except InputError as error:
        return failure(job, "invalid", str(error))
    except (Exception, SystemExit) as error:
        place = traceback.extract_tb(error.__traceback__)[-1]
        where = f"{Path(place.filename).name}, line {place.lineno}"
        return failure(job, "crashed", f"{type(error).__name__}: {error} ({where})")


def failure(job: Job, status: Literal["invalid", "crashed"], message: str) -> Outcome:
    """The outcome of a job that gave no result."""
    return Outcome(CaseResult(job.name, status, message, builtin=job.source.builtin))


@lru_cache(maxsize=1)
def _loaded(source: Source) -> Case:
    """A worker reads a case once, however many designs it gets, and lets it go when it gets another."""
    return source.load()


def _with_files(job: Job, case: Case, evaluation: Evaluation) -> Outcome:
    files, result = {}, evaluation.result
    if case.exports:
        for name, text in case.exports(case.design_for(job.settings)).items():
            safe_name = ".".join(file_stem(part) for part in name.rsplit(".", 1))
            files[f"{file_stem(job.name)}-{safe_name}"] = text.encode()
    if evaluation.finest and evaluation.finest.shown_mesh:
        from benchmarks.reports.picture.surface import with_pictures
        from benchmarks.reports.picture.vtu import vtu_bytes

        files[vtu_name(job.name)] = vtu_bytes(evaluation.finest)
        result = with_pictures(result, evaluation.finest)
    return Outcome(replace(result, files=list(files)), files)
