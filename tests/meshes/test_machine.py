"""A container's limits on cores and memory, read from imitations of Linux's control groups."""

import os

import pytest

from benchmarks.execution.workers import Processes
from meshes import machine

GB = 10**9
VERSION_1 = "4:memory:/docker/a\n2:cpu,cpuacct:/docker/a\n0::/\n"


@pytest.fixture
def container(tmp_path, monkeypatch):
    """Imitate a machine with 64 cores and 256 GB, of which the affinity allows 32 cores."""
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(32)), raising=False)
    monkeypatch.setattr(os, "sysconf", {"SC_PAGE_SIZE": GB, "SC_PHYS_PAGES": 256}.get, raising=False)
    monkeypatch.setattr(machine, "_MEMBERSHIP", tmp_path / "membership")
    monkeypatch.setattr(machine, "_CGROUPS", tmp_path)

    def forget():
        machine.available_cores.cache_clear()
        machine.available_memory.cache_clear()

    def write(files):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(str(text))

    forget()
    yield write
    forget()


@pytest.mark.parametrize(
    ("files", "cores", "gigabytes", "workers"),
    [
        pytest.param({}, 32, 256, 32, id="no control groups"),
        pytest.param(
            {"membership": "0::/\n", "cpu.max": "max 100000", "memory.max": "max"}, 32, 256, 32, id="no limit"
        ),
        pytest.param(
            {"membership": "0::/\n", "cpu.max": "250000 100000", "memory.max": 8 * GB},
            3,
            8,
            3,
            id="version 2",
        ),
        pytest.param(
            {
                "membership": "0::/job/step\n",
                "job/cpu.max": "800000 100000",
                "job/memory.max": 2 * GB,
                "job/step/memory.max": "max",
            },
            *(8, 2, 2),
            id="the limit of a parent group",
        ),
        pytest.param(
            {
                "membership": VERSION_1,
                "cpu/cpu.cfs_quota_us": 50000,
                "cpu/cpu.cfs_period_us": 100000,
                "memory/memory.limit_in_bytes": GB // 2,
            },
            *(1, 0.5, 1),
            id="version 1, seen from inside",
        ),
        pytest.param(
            {
                "membership": VERSION_1,
                "cpu/docker/a/cpu.cfs_quota_us": -1,
                "cpu/docker/a/cpu.cfs_period_us": 100000,
                "memory/memory.limit_in_bytes": 2**63 - 4096,
                "memory/docker/a/memory.limit_in_bytes": 4 * GB,
            },
            *(32, 4, 4),
            id="version 1, seen from outside",
        ),
    ],
)
def test_the_tightest_limit_decides(container, files, cores, gigabytes, workers):
    container(files)
    assert (machine.available_cores(), machine.available_memory()) == (cores, gigabytes * GB)
    assert (Processes().count(), Processes(5).count()) == (workers, 5)
