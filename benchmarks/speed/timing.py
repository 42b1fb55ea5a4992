"""Wall time and peak memory of a whole process tree."""

import os
import subprocess
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

from benchmarks.speed.contenders import Contender


@dataclass(frozen=True)
class Timing:
    seconds: float
    megabytes: float
    answer: float


def measure(contender: Contender, folder: Path) -> Timing:
    """Run once, pinned to as many cores as it has threads. Memory is the peak sum over its processes."""
    threads = dict.fromkeys(
        ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), str(contender.threads)
    )

    def pin() -> None:
        if hasattr(os, "sched_setaffinity"):
            os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[: contender.threads])

    log, peak, started = folder / "printed.txt", 0, time.perf_counter()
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
                peak = max(
                    peak, sum(p.memory_info().rss for p in (process, *process.children(recursive=True)))
                )
            time.sleep(0.02)
    seconds = time.perf_counter() - started
    if process.returncode:
        raise SystemExit(f"{contender.name} failed:\n{log.read_text()[-2000:]}")
    return Timing(seconds, peak / 1e6, contender.answer(log.read_text()))
