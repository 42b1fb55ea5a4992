"""The work of `gearproof sweep`: run the designs in worker processes, and save their results."""

import json
import time
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from typing import Any

from analytic.common.errors import InputError, unknown_name
from benchmarks.case import Case
from benchmarks.designs.bundle import CaseBundle
from benchmarks.designs.designs import Designs
from benchmarks.designs.records import Columns, DesignEvaluator, DesignRecord
from benchmarks.discovery import Source
from benchmarks.execution.executor import Executor, WorkerDied
from benchmarks.execution.fingerprint import input_files
from benchmarks.execution.folder import OutputFolder
from benchmarks.execution.jobs import Job
from benchmarks.execution.journal import SWEEP_JOURNAL, Journal, inputs_of
from benchmarks.execution.runner import Progress, new_run
from benchmarks.results.format import VARIES, CaseResult, Options, Run, Setting
from benchmarks.study.evaluation import check_options

_SAMPLES = 20  # designs that are built again to find the parameters that depend on the varied parameters
_MOST_CHOICES = 100  # a parameter with more values than this is assumed not to choose a mesh file


def plan_sweep(
    source: Source, case: Case, designs: Designs, settings: Mapping[str, Any], options: Options
) -> Job:
    """Check the flags and the settings, and return the job that all designs of the sweep have in common.

    Args:
        source: The file that defines the case.
        case: The loaded case.
        designs: The values of the varied parameters.
        settings: The values of --set. They need to be valid only together with the varied parameters.
        options: The flags of the sweep.
    """
    check_options(options)
    for name in settings:
        if name not in designs.parameters:
            raise InputError(unknown_name("parameter", name, designs.parameters))
        if any(varied.name == name for varied in designs.varied):
            raise InputError(f"{name} is both varied and given by --set. Remove one of the two.")
    samples = ({**settings, **designs.settings(design)} for design in _representative_designs(designs))
    return Job(case.name, source, settings, options, case.cost, input_files(source, case, samples))


def _representative_designs(designs: Designs) -> list[int]:
    """Return design numbers that cover every value of each parameter that may choose a mesh file."""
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
    """Run the designs, save each result as soon as it arrives, and write the reports.

    Args:
        job: What all designs have in common, from `plan_sweep`.
        case: The loaded case.
        designs: The values of the varied parameters.
        out: The output folder.
        executor: Runs the designs.
        resume: Whether to reuse the results in the folder's journal whose inputs are unchanged.
        progress: Opens the progress display.

    Returns:
        The sweep as it is written to results.json.

    Raises:
        InputError: If a file of the case is edited while the sweep runs.
    """
    started = time.perf_counter()
    fingerprint, columns = job.fingerprint(), Columns(designs)
    needs_bundle = executor.remote and not job.source.builtin
    evaluator = DesignEvaluator(job, CaseBundle.pack(job.files) if needs_bundle else None)

    @cache
    def key(design: int) -> str:
        return fingerprint.key({**job.settings, **designs.settings(design)})

    planned = (inputs_of(key(design)) for design in range(len(designs)) if design not in designs.faults)

    with Journal(out.path / SWEEP_JOURNAL, resume) as journal:
        missing = []
        for design in range(len(designs)):
            if design in designs.faults:
                columns.add(design, DesignRecord("invalid", [designs.faults[design]], []))
            elif journal.resumed and (entry := journal.recall(key(design))):
                columns.add(design, DesignRecord(*json.loads(entry)))
            else:
                missing.append(design)
        reused = sum(columns.solved)
        tasks = ((design, designs.settings(design)) for design in missing)
        with (
            executor.run(evaluator, tasks) as records,
            progress(len(designs), len(designs) - len(missing)) as advance,
        ):
            for design, record in records:
                if isinstance(record, WorkerDied):
                    record = DesignRecord("crashed", [record.reason], [])
                if fingerprint.files_changed():
                    raise InputError(
                        f"a file of case '{job.name}' changed during the sweep, so the results could mix two "
                        "versions of the case. Run the sweep again."
                    )
                if record.status == "ok":
                    out.begin(journal, planned)
                    journal.save(key(design), json.dumps(record, separators=(",", ":")))
                columns.add(design, record)
                advance("designs")
    shared = _common_description(job, case, designs, columns.solved)
    run = new_run(job.options, started, cases=[shared], sweep=columns.sweep(case), reused=reused)
    out.publish(run, {inputs_of(key(design)) for design, solved in enumerate(columns.solved) if solved})
    return run


def _common_description(job: Job, case: Case, designs: Designs, solved: bytearray) -> CaseResult:
    """Describe the case and the parameters that are not varied.

    A parameter that a formula computes from the varied parameters has no single value, and is marked VARIES.
    """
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
