"""A job is one design of one case, in a form that can be sent to a worker process."""

import traceback
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path
from typing import Any, Literal

from analytic.common.errors import InputError, unknown_name
from benchmarks.case import Case
from benchmarks.discovery import Source
from benchmarks.execution.fingerprint import Fingerprint, input_files
from benchmarks.results.format import CaseResult, Options
from benchmarks.results.storage import file_stem, vtu_name
from benchmarks.study.evaluation import Evaluation, check_options, evaluate
from meshes.arguments import check_type


@dataclass(frozen=True)
class Job:
    """One design of a case, with all that a worker needs to run it.

    Attributes:
        name: The name of the case.
        source: The file that defines the case.
        settings: The parameters that differ from their defaults, by name.
        options: The flags of the run.
        cost: A rough estimate of the run time in seconds.
        files: All files that the result depends on.
    """

    name: str
    source: Source
    settings: Mapping[str, Any]
    options: Options
    cost: float = 1.0
    files: Sequence[Path] = ()

    def fingerprint(self) -> Fingerprint:
        """Return the maker of this case's journal keys. It notices edits to the files from now on."""
        return Fingerprint(self.files, self.options, self.source.builtin)


@dataclass(frozen=True)
class Outcome:
    """What a worker sends back for a job.

    Attributes:
        result: The case's entry in results.json.
        files: The contents of the files to write into --out, such as the .vtu file, by file name.
    """

    result: CaseResult
    files: Mapping[str, bytes] = field(default_factory=dict)


def plan(sources: Sequence[Source], settings: Mapping[str, Any], options: Options) -> list[Job]:
    """Load and check all cases before anything is meshed, and return one job for each case.

    Args:
        sources: The files that define the cases.
        settings: The values of --set, by parameter name. Each value applies to every case that has a
            parameter of that name.
        options: The flags of the run.

    Raises:
        InputError: If a case, a setting or a flag is invalid, or if two cases have the same name.
    """
    check_options(options)
    cases = [source.load() for source in sources]
    known = dict.fromkeys(name for case in cases for name in case.parameters)
    for name in settings:
        if name not in known:
            raise InputError(unknown_name("parameter", name, known))
    jobs: dict[str, Job] = {}
    for source, case in zip(sources, cases, strict=True):
        if namesake := jobs.get(case.name.casefold()):
            raise InputError(
                f"{namesake.source.path} and {source.path} both define a case named '{case.name}'. "
                "Rename one of the cases."
            )
        case_settings = {name: value for name, value in settings.items() if name in case.parameters}
        try:
            case.design_for(case_settings)
        except InputError as error:
            raise InputError(f"{case.name}: {error}") from None
        except Exception:
            pass  # the worker will report this bug in the case's code, and the other cases will still run
        jobs[case.name.casefold()] = Job(
            case.name, source, case_settings, options, case.cost, input_files(source, case, [case_settings])
        )
    return list(jobs.values())


def perform(job: Job) -> Outcome:
    """Run a job in a worker. An error is not raised, but returned as an "invalid" or "crashed" result."""
    try:
        case = _load_once(job.source)
        evaluation = evaluate(case, job.settings, job.options, job.source.builtin)
        return Outcome(evaluation.result) if job.options.sweep else _with_files(job, case, evaluation)
    except InputError as error:
        return failure(job, "invalid", str(error))
    except (Exception, SystemExit) as error:
        frame = traceback.extract_tb(error.__traceback__)[-1]
        where = f"{Path(frame.filename).name}, line {frame.lineno}"
        return failure(job, "crashed", f"{type(error).__name__}: {error} ({where})")


def failure(job: Job, status: Literal["invalid", "crashed"], message: str) -> Outcome:
    """Return the outcome of a job that failed: "invalid" for bad input, and "crashed" for a bug."""
    return Outcome(CaseResult(job.name, status, message, builtin=job.source.builtin))


@lru_cache(maxsize=1)
def _load_once(source: Source) -> Case:
    """Load a case once for all designs of a sweep. The worker keeps only the most recent case in memory."""
    return source.load()


def _with_files(job: Job, case: Case, evaluation: Evaluation) -> Outcome:
    """Return the outcome with the case's exported files, its .vtu file and the pictures for the report."""
    files, result = {}, evaluation.result
    if case.exports:
        exported = case.exports(case.design_for(job.settings))
        check_type(f"{job.name}: the result of exports", exported, Mapping[str, str])
        for name, text in exported.items():
            safe_name = ".".join(file_stem(part) for part in name.rsplit(".", 1))
            files[f"{file_stem(job.name)}-{safe_name}"] = text.encode()
    if evaluation.finest and evaluation.finest.shown_mesh:
        from benchmarks.reports.picture.surface import with_pictures
        from benchmarks.reports.picture.vtu import vtu_bytes

        files[vtu_name(job.name)] = vtu_bytes(evaluation.finest)
        result = with_pictures(result, evaluation.finest)
    return Outcome(replace(result, files=list(files)), files)
