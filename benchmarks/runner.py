"""Running jobs in worker processes and saving what they give."""

import time
from collections.abc import Callable, Sequence
from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path

from benchmarks.jobs import Job, failure, perform
from benchmarks.reports import write_reports
from benchmarks.results import CaseResult, Run
from benchmarks.storage import file_stem, prepare_folder, save_run, versions, write_atomically
from benchmarks.workers import Lost, run_locally


def run_jobs(jobs: Sequence[Job], out: Path, workers: int, finished: Callable[[CaseResult], None]) -> Run:
    """Run all jobs, calling `finished` after each. If none gives a result, earlier files in `out` stay."""
    prepare_folder(out)
    started, results = time.perf_counter(), {}
    order = sorted(range(len(jobs)), key=lambda index: -jobs[index].cost)
    with closing(run_locally(perform, [jobs[index] for index in order], workers)) as outcomes:
        for place, outcome in outcomes:
            job = jobs[order[place]]
            if isinstance(outcome, Lost):
                outcome = failure(job, "crashed", outcome.reason)
            if outcome.vtu is not None:
                write_atomically(out / f"{file_stem(job.name)}.vtu", outcome.vtu)
            results[order[place]] = outcome.result
            finished(outcome.result)
    run = Run(
        created=datetime.now(UTC).isoformat(timespec="seconds"),
        versions=versions(),
        options=jobs[0].options,
        seconds=round(time.perf_counter() - started, 3),
        cases=[results[index] for index in sorted(results)],
    )
    if any(case.status == "ok" for case in run.cases) or (
        run.exit_status == 3 and not (out / "results.json").exists()
    ):
        save_run(run, out)
        write_reports(run, out)
    return run
