"""Wall time and peak memory of a whole process tree."""

import os
import subprocess
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

from tests.speed.contenders import Contender

_SAMPLE_SECONDS = 0.02  # the time between two measurements of the memory


@dataclass(frozen=True)
class Timing:
    seconds: float
    megabytes: float
    answer: float


def measure(contender: Contender, folder: Path) -> Timing:
    """Run a solver once, on one core for each thread. Memory is the peak of the sum over its processes."""
    threads = dict.fromkeys(
        ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), str(contender.threads)
    )

    def pin() -> None:
        if hasattr(os, "sched_setaffinity"):
            os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[: contender.threads])

    log = folder / "printed.txt"
    peak = 0
    started = time.perf_counter()
    with log.open("w") as output:
        process = psutil.Popen(
            contender.command,
            cwd=folder,
            env=os.environ | threads,
            stdout=output,
            stderr=subprocess.STDOUT,
            preexec_fn=pin,
        )
        while process.poll() is None:
            with suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(member.memory_info().rss for member in family))
            time.sleep(_SAMPLE_SECONDS)
    seconds = time.perf_counter() - started
    if process.returncode:
        raise SystemExit(f"{contender.name} failed:\n{log.read_text()[-2000:]}")
    return Timing(seconds, peak / 1e6, contender.answer(log.read_text()))
