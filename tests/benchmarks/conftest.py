"""The command as a real process, and small cases whose answers are known."""

import csv
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

import benchmarks

# This case's "FEM" tends to 1 + 800 / length², so the formula 1 is 5 % off at length = √15200 = 123.3.
# The case logs each design that it solves, and waits while a file named wait-LENGTH exists. It raises an
# error at the length 666, and ends its process at 777.
BEAM = """
import os, time
from dataclasses import dataclass
from pathlib import Path

from analytic import Design, parameter
from benchmarks import Case, FemResult, Model, Quantity

LOG = Path({log!r})


@dataclass(frozen=True)
class Beam(Design):
    length: float = parameter(200, "mm", above=0)
    height: float = parameter(10, "mm", above=0)


def solve(beam, resolution):
    from beam_shear import FACTOR

    if resolution == 2:
        with LOG.open("a") as log:
            log.write(f"{{beam.length:g}} {{os.getpid()}}\\n")
    while LOG.with_name(f"wait-{{beam.length:g}}").exists():
        time.sleep(0.02)
    if beam.length == 666:
        raise ZeroDivisionError("a bug in the model")
    if beam.length == 777:
        os._exit(7)
    load = float(Path(__file__).with_name("load.txt").read_text())
    return FemResult({{"tip": load * (1 + FACTOR * (beam.height / beam.length) ** 2) - 1e-6 / resolution**2}})


case = Case(
    name="beam",
    design=Beam,
    quantities=[Quantity("tip", "mm")],
    models=[Model("paper", lambda beam: {{"tip": 1.0}})],
    fem=solve,
    files=["load.txt"],
)
"""
PLATE = """
name = "plate"
parameters = { pull = "10 MPa", E = 1000 }
mesh = { file = "parts/plate.geo" }
model = { kind = "plane-stress", thickness = 1 }
material = [{ youngs_modulus = "E", poisson = 0 }]
support = [{ on = "root", fix = ["x", "y"] }]
load = [{ on = "tip", traction = ["pull", 0] }]
quantity = [{ name = "stretch", field = "ux", mean = "tip", reference = "pull*4/E" }]
"""
PLATE_GEOMETRY = """
Point(1) = {0, 0, 0}; Point(2) = {4, 0, 0}; Point(3) = {4, 1, 0}; Point(4) = {0, 1, 0};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1};
Curve Loop(1) = {1:4}; Plane Surface(1) = {1};
Transfinite Curve{1:4} = 3; Transfinite Surface{1}; Recombine Surface{1};
Physical Surface("plate") = {1}; Physical Curve("root") = {4}; Physical Curve("tip") = {2};
"""


class Desk:
    """A user's working folder with the cases beam.py and plate.toml, in which the command is run."""

    def __init__(self, folder, code):
        self.folder, self.code, self.processes = folder, code, []
        (folder / "parts").mkdir()
        for name, text in {
            "beam.py": BEAM.format(log=str(folder / "log")),
            "beam_shear.py": "FACTOR = 8\n",
            "load.txt": "1",
            "plate.toml": PLATE,
            "parts/plate.geo": PLATE_GEOMETRY,
        }.items():
            (folder / name).write_text(text)

    def spawn(self, *arguments, **options):
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "cwd": self.folder} | options
        environment = options.pop("env", os.environ) | {"PYTHONPATH": str(self.code), "PYTHONUTF8": "1"}
        command = [sys.executable, "-P", *map(str, arguments)]
        self.processes.append(subprocess.Popen(command, env=environment, encoding="utf-8", **options))
        return self.processes[-1]

    def start(self, line, **options):
        return self.spawn("-c", "from benchmarks.cli import main; main()", *line.split(), **options)

    def start_in_terminal(self, line):
        """Start the command in a process group of its own, so that `press_ctrl_c` reaches only that group."""
        # A shell starts background jobs, perhaps these tests, with Ctrl-C ignored.
        return self.start(
            line, start_new_session=True, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
        )

    @staticmethod
    def press_ctrl_c(process):
        os.killpg(process.pid, signal.SIGINT)

    @staticmethod
    def has_ended(pid):
        try:
            return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    def run(self, line, **options):
        process = self.start(line, **options)
        stdout, stderr = process.communicate(timeout=200)
        assert "Traceback" not in stderr, stderr
        return subprocess.CompletedProcess(line, process.returncode, stdout, stderr)

    def table(self, path="results/sweep.csv"):
        with (self.folder / path).open(encoding="utf-8", newline="") as file:
            return list(csv.DictReader(file))

    def solved(self, forget=False):
        """Return (length, process id) for each design that the beam's FEM has started to solve."""
        log = self.folder / "log"
        lines = log.read_text().splitlines() if log.exists() else []
        if forget:
            log.unlink(missing_ok=True)
        return [tuple(map(int, line.split())) for line in lines]

    @staticmethod
    def wait_for(condition):
        deadline = time.monotonic() + 120
        while not (found := condition()):
            assert time.monotonic() < deadline, "it never happened"
            time.sleep(0.02)
        return found


@pytest.fixture(scope="session")
def code(tmp_path_factory):
    """A copy of the packages, so that an edit during the tests is no new version to --resume or Dask."""
    copy, root = tmp_path_factory.mktemp("code"), Path(benchmarks.__file__).parent.parent
    for package in ("analytic", "benchmarks", "fem", "meshes"):
        shutil.copytree(root / package, copy / package)
    return copy


@pytest.fixture
def desk(tmp_path, code):
    (tmp_path / "desk").mkdir()
    desk = Desk(tmp_path / "desk", code)
    yield desk
    for process in desk.processes:
        with process:
            process.kill()
