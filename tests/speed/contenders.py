"""The command of each solver, which reads an input file and finds the mean deflection of the tip."""

import importlib.util
import json
import shutil
import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fem import Body, Fixed, Material, total_force
from fem.solvers.calculix.deck import Deck
from fem.solvers.calculix.solving import read_vectors
from meshes import Mesh
from tests.speed.parts import FORCE, LENGTH, POISSON, YOUNGS_MODULUS

MESH_FILE = "part.msh"
_HERE = Path(__file__).parent
_NUMBERS = [str(number) for number in (YOUNGS_MODULUS, POISSON, FORCE)]
_CASE = f"""name = "part"
mesh.file = "{MESH_FILE}"
model.kind = "solid"
material = [{{ youngs_modulus = {YOUNGS_MODULUS}, poisson = {POISSON} }}]
support = [{{ on = "root", fix = ["x", "y", "z"] }}]
load = [{{ on = "tip", force = [0, 0, {FORCE}] }}]
quantity = [{{ name = "deflection", field = "uz", mean = "tip" }}]
"""


@dataclass(frozen=True)
class Contender:
    """A solver's command. `answer` takes the printed output and returns the result, such as a deflection."""

    name: str
    command: list[str]
    answer: Callable[[str], float]
    threads: int = 1


def gearproof(folder: Path, threads: int, case: str = _CASE) -> Contender:
    """Return `gearproof run` at quick fidelity, which solves the mesh once, as the other solvers do.

    Unlike the other solvers, gearproof also finds stresses and writes every report.
    """
    (folder / "part.toml").write_text(case)

    def answer(_: str) -> float:
        results = json.loads((folder / "results/results.json").read_bytes())
        return float(results["cases"][0]["rows"][0]["fem"])

    program = shutil.which("gearproof", path=Path(sys.executable).parent) or "gearproof"
    return Contender("gearproof", [program, "run", "part.toml", "--fidelity", "quick"], answer, threads)


def scikit_fem() -> Contender:
    command = [sys.executable, "-P", str(_HERE / "peer_skfem.py"), MESH_FILE, str(LENGTH), *_NUMBERS]
    return Contender("scikit-fem", command, _last_number)


def calculix(folder: Path, mesh: Mesh) -> list[Contender]:
    if shutil.which("ccx") is None:
        print("CalculiX is skipped: ccx is not on the PATH (Debian: calculix-ccx).")
        return []
    body, tip = Body(mesh, Material(YOUNGS_MODULUS, POISSON)), mesh.group("tip").nodes
    forces = total_force(body, "tip", [0, 0, FORCE])
    (folder / "part.inp").write_text(Deck.of(body, [Fixed("root")]).text(forces, tip, "U"))

    def answer(_: str) -> float:
        weights = forces[tip, 2] / FORCE  # each node's fraction of the tip's area
        return float(read_vectors(folder / "part.dat")[:, 2] @ weights)

    return [Contender("CalculiX", ["ccx", "part"], answer)]


def ngsolve(folder: Path, mesh: Mesh, method: str, threads: list[int]) -> list[Contender]:
    if importlib.util.find_spec("ngsolve") is None:
        print("NGSolve is skipped: it is not installed (pip install ngsolve).")
        return []
    script = [sys.executable, "-P", str(_HERE / "peer_ngsolve.py")]
    faces = {name: mesh.group(name).blocks[0].nodes for name in ("root", "tip")}
    np.savez(
        folder / "part.npz",
        points=mesh.points,
        cells=mesh.blocks[0].nodes,
        root=faces["root"],
        tip=faces["tip"],
    )
    subprocess.run([*script, "convert", "part.npz", "part.vol"], cwd=folder, check=True)
    return [
        Contender(
            f"NGSolve {method}", [*script, method, "part.vol", str(count), *_NUMBERS], _last_number, count
        )
        for count in threads
    ]


def _last_number(printed: str) -> float:
    return float(printed.split()[-1])
