"""The work of `gearproof run`: run the jobs in worker processes, and save their results."""

import json
import time
import zlib
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from datetime import UTC, datetime
from typing import Any

from benchmarks.execution.executor import Executor, WorkerDied
from benchmarks.execution.folder import OutputFolder
from benchmarks.execution.jobs import Job, Outcome, failure, perform
from benchmarks.execution.journal import RUN_JOURNAL, Journal
from benchmarks.reports.files import warm_up
from benchmarks.results.format import CaseResult, Options, Run
from benchmarks.results.storage import to_json, versions

# Opens a progress display for a number of tasks, of which a second number are already done. The context gives
# a function to call with a short text whenever another task finishes.
Progress = Callable[[int, int], AbstractContextManager[Callable[[str], None]]]


def run_jobs(
    jobs: Sequence[Job], out: OutputFolder, executor: Executor, resume: bool, progress: Progress
) -> Run:
    """Run the jobs, save each result as soon as it arrives, and write the reports.

    If no job gives a result, the files of the earlier run stay in the folder.

    Args:
        jobs: One job for each case, from `plan`.
        out: The output folder.
        executor: Runs the jobs.
        resume: Whether to reuse the results in the folder's journal whose inputs are unchanged.
        progress: Opens the progress display.

    Returns:
        The run as it is written to results.json, with the cases in the order of `jobs`.
    """
    started = time.perf_counter()
    fingerprints = [job.fingerprint() for job in jobs]
    results: dict[int, CaseResult] = {}

    def inputs_key(index: int) -> str:
        return fingerprints[index].inputs_key(jobs[index].settings)

    def write_files(outcome: Outcome) -> None:
        out.begin(journal, map(inputs_key, range(len(jobs))))
        for name, content in outcome.files.items():
            out.add_case_file(name, content)

    with Journal(out.path / RUN_JOURNAL, resume) as journal:
        if journal.resumed:
            for index, job in enumerate(jobs):
                if earlier := _recall_outcome(journal.recall(fingerprints[index].key(job.settings)), out):
                    write_files(earlier)
                    results[index] = earlier.result
        reused = len(results)
        missing = _longest_first(
            [(index, job) for index, job in enumerate(jobs) if index not in results], out
        )
        with executor.run(perform, missing) as outcomes, progress(len(jobs), reused) as advance:
            # The workers are already running, so the time to hash the files delays nothing.
            keys = [fingerprints[index].key(job.settings) for index, job in enumerate(jobs)]
            warm_up("run")
            for index, outcome in outcomes:
                if isinstance(outcome, WorkerDied):
                    outcome = failure(jobs[index], "crashed", outcome.reason)
                results[index] = outcome.result
                if outcome.result.status == "ok":
                    write_files(outcome)
                    if not fingerprints[index].files_changed():
                        journal.save(keys[index], _journal_entry(outcome))
                advance(f"finished {outcome.result.name}")
    cases = [results[index] for index in sorted(results)]
    run = new_run(jobs[0].options, started, cases=cases, reused=reused)
    # If a file was edited during the run, the inputs of its case are unknown, and no later run repeats them.
    solved = [index for index, result in results.items() if result.status == "ok"]
    out.publish(run, {"unknown" if fingerprints[i].files_changed() else inputs_key(i) for i in solved})
    return run


def _longest_first(jobs: list[tuple[int, Job]], out: OutputFolder) -> list[tuple[int, Job]]:
    """Sort the jobs by falling run time, so that the short jobs keep all cores busy until the end.

    A case's time is taken from the folder's earlier run if possible, and otherwise from `Case.cost`.
    """
    if len(jobs) < 2:
        return jobs
    seconds = out.earlier_seconds(jobs[0][1].options)
    return sorted(jobs, key=lambda numbered: -seconds.get(numbered[1].name, numbered[1].cost))


def new_run(options: Options, started: float, **contents: Any) -> Run:
    """Return the record of a run that ends now.

    Args:
        options: The flags of the run.
        started: The value of `time.perf_counter()` when the run started.
        contents: The other fields of `Run`, such as `cases`.
    """
    return Run(
        created=datetime.now(UTC).isoformat(timespec="seconds"),
        versions=versions(),
        options=options,
        seconds=round(time.perf_counter() - started, 3),
        **contents,
    )


def _journal_entry(outcome: Outcome) -> str:
    """Return the JSON for the journal: the result, and a checksum for each file that belongs to it."""
    checksums = {name: zlib.crc32(content) for name, content in outcome.files.items()}
    return to_json({"result": outcome.result, "files": checksums})


def _recall_outcome(entry: bytes | None, out: OutputFolder) -> Outcome | None:
    """Rebuild an outcome from its journal entry. Return None if one of its files is missing or changed."""
    if entry is None:
        return None
    from benchmarks.results.checking import from_plain

    saved, files = json.loads(entry), {}
    for name, checksum in saved["files"].items():
        content = out.recover(name, checksum)
        if content is None:
            return None
        files[name] = content
    return Outcome(from_plain(CaseResult, saved["result"]), files)
