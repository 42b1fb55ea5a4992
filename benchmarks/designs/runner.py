"""Running a sweep's designs and saving what they give."""

import json
import time
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from analytic.common.errors import InputError, unknown_name
from benchmarks.case import Case
from benchmarks.designs.designs import Designs
from benchmarks.designs.parcel import Parcel
from benchmarks.designs.records import Columns, Record, Solver
from benchmarks.discovery import Source
from benchmarks.execution.fingerprint import files_of
from benchmarks.execution.folder import SWEEP_JOURNAL, OutputFolder, designs_held
from benchmarks.execution.jobs import Job
from benchmarks.execution.journal import Journal
from benchmarks.execution.runner import Progress, new_run
from benchmarks.execution.workers import Executor, Lost
from benchmarks.results.format import VARIES, CaseResult, Options, Run, Setting
from benchmarks.study.evaluation import check_options

_SAMPLES = 20  # designs that are built again, to see which other parameters follow the varied ones
_MOST_CHOICES = 100  # a parameter with more values is a dimension, and names no files


def plan_sweep(
    source: Source, case: Case, designs: Designs, settings: Mapping[str, Any], options: Options
) -> Job:
    """What all designs share. The settings need make no valid design by themselves."""
    check_options(options)
    for name in settings:
        if name not in designs.parameters:
            raise InputError(unknown_name("parameter", name, designs.parameters))
        if any(varied.name == name for varied in designs.varied):
            raise InputError(f"{name} is both varied and given by --set. Keep one.")
    samples = ({**settings, **designs.settings(design)} for design in _unlike_designs(designs))
    return Job(case.name, source, settings, options, case.cost, files_of(source, case, samples))


def _unlike_designs(designs: Designs) -> list[int]:
    """A design for each value of each parameter that has few: such a one may choose among mesh files."""
    found = {0}
    for varied in designs.varied:
        by_value = {value: design for design, value in enumerate(varied.values)}
        if len(by_value) <= _MOST_CHOICES:
            found.update(by_value.values())
    return sorted(found)


def run_sweep(
    job: Job,
    case: Case,
    designs: Designs,
    out: OutputFolder,
    executor: Executor,
    resume: bool,
    progress: Progress,
) -> Run:
    """Run the designs that are missing, saving each result at once."""
    started = time.perf_counter()
    fingerprint, columns = job.fingerprint(), Columns(designs)
    needs_parcel = executor.remote and not job.source.builtin
    solver = Solver(job, Parcel.of(job.files) if needs_parcel else None)

    def key(design: int) -> str:
        return fingerprint.key({**job.settings, **designs.settings(design)})

    with Journal(out.path / SWEEP_JOURNAL, resume) as journal:
        missing = []
        for design in range(len(designs)):
            if design in designs.faults:
                columns.add(design, Record("invalid", [designs.faults[design]], []))
            elif len(journal) and (entry := journal.recall(key(design))):
                columns.add(design, Record(*json.loads(entry)))
            else:
                missing.append(design)
        reused = sum(columns.solved)
        tasks = ((design, designs.settings(design)) for design in missing)
        with (
            executor.run(solver, tasks) as records,
            progress(len(designs), len(designs) - len(missing)) as advance,
        ):
            for design, given in records:
                record = Record("crashed", [given.reason], []) if isinstance(given, Lost) else given
                if not fingerprint.intact:
                    raise InputError(f"a file of {job.name} changed during the sweep. Run it again.")
                if record.status == "ok":
                    journal.save(key(design), json.dumps(record, separators=(",", ":")))
                columns.add(design, record)
                advance("designs")
    shared = _shared(job, case, designs, columns.solved)
    run = new_run(job.options, started, cases=[shared], sweep=columns.sweep(case), reused=reused)
    varied = {parameter.name: parameter.values for parameter in designs.varied}
    held = designs_held(case.name, varied, not job.options.analytic_only) if any(columns.solved) else set()
    out.publish(run, held)
    return run


def _shared(job: Job, case: Case, designs: Designs, solved: bytearray) -> CaseResult:
    """The case with its other parameters. One that a formula ties to those varied has no single value."""
    valid = [design for design, done in enumerate(solved) if done]
    stride = len(valid) // _SAMPLES + 1
    samples = []
    for design in valid[::stride] + valid[-1:]:
        with suppress(InputError):
            samples.append(case.design_for({**job.settings, **designs.settings(design)}))
    varied_names = {varied.name for varied in designs.varied}
    parameters = []
    for name, declared in designs.parameters.items():
        values = {getattr(sample, name) for sample in samples}
        if values and name not in varied_names:
            value = values.pop() if len(values) == 1 else VARIES
            parameters.append(
                Setting(name, value, declared.default, declared.unit, declared.description, declared.assumed)
            )
    return CaseResult(
        case.name,
        title=case.title,
        description=case.description,
        source=case.source,
        builtin=job.source.builtin,
        parameters=parameters,
        quantities={quantity.name: quantity.description for quantity in case.quantities},
    )
