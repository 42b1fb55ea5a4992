"""Solving a linear solid with CalculiX, as an independent check of our assembly and solvers."""

import re
import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from fem.errors import SolveError
from fem.model.body import Body
from fem.model.constraints import Constraint
from fem.post.solution import Solution
from fem.solvers.calculix.deck import Deck
from fem.solvers.eigenvalues import Modes
from fem.solvers.linear.statics import LinearModel
from fem.solvers.rigid_motion import nearly_free_motions

_SPARE_MODES = 2  # extra modes to ask for, since CalculiX may miss one of two equal modes at the end


def find_calculix() -> str:
    """Return the path of CalculiX's program ccx, or raise `InputError` if it is not installed."""
    program = shutil.which("ccx")
    if program is None:
        raise InputError("CalculiX's ccx is not on the PATH. On Debian: sudo apt-get install calculix-ccx")
    return program


def solve_with_calculix(model: LinearModel, forces: Array | None = None) -> Solution:
    """Solve the `model` under nodal `forces` (nodes, 3) with CalculiX.

    The displacements and reactions come from CalculiX. Our own code recovers the stresses from them.
    """
    forces = np.zeros(model.body.mesh.points.shape) if forces is None else np.reshape(forces, (-1, 3))
    deck = Deck.of(model.body, model.supports)
    loads = deck.interpolation.T @ forces
    table = _vectors(_run(deck.text(loads)))
    if len(table) != 2 * len(loads):
        raise SolveError("CalculiX failed: it printed no displacements.")
    displacement, external = table.reshape(2, -1, 3)
    reactions = np.zeros_like(forces)
    reactions[deck.nodes] = deck.dofs.reactions((external - loads).ravel()).reshape(-1, 3)
    total = loads + reactions[deck.nodes]
    imbalance = float(np.abs(total.sum(axis=0)).max() / (np.abs(total).sum() or 1))
    energy = float((total * displacement).sum()) / 2
    moved = deck.interpolation @ displacement
    return Solution(model.body, moved, forces, reactions, energy, imbalance, constraints=model.supports)


def modes_with_calculix(body: Body, constraints: Sequence[Constraint], count: int) -> Modes:
    """Return the lowest `count` natural frequencies from CalculiX, which uses its own mass matrix.

    The mode shapes are not read, and are returned as zeros.
    """
    rigid = len(nearly_free_motions(body, constraints))
    printed = _run(Deck.of(body, constraints).modal_text(rigid + count + _SPARE_MODES, is_free=rigid > 0))
    eigenvalues = read_eigenvalues(printed)
    if len(eigenvalues) < rigid + count:
        raise SolveError(f"CalculiX failed: it found {len(eigenvalues)} of {rigid + count} modes.")
    frequencies = np.sqrt(np.abs(eigenvalues[rigid : rigid + count])) / (2 * np.pi)
    return Modes(frequencies, np.zeros((count, *body.mesh.points.shape)))


def _run(deck: str) -> str:
    """Run CalculiX on the text of a deck, and return the text of the .dat file that it writes."""
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "job.inp").write_text(deck)
        run = subprocess.run(
            [find_calculix(), "job"], cwd=folder, capture_output=True, text=True, errors="replace"
        )
        printed = Path(folder) / "job.dat"
        complaint = re.search(r"\*ERROR.*(\n +\S.*)*", run.stdout)
        if run.returncode or complaint or not printed.exists():
            cause = " ".join(complaint[0].split()) if complaint else f"status {run.returncode}"
            raise SolveError(f"CalculiX failed: {cause}")
        return printed.read_text()


def read_eigenvalues(printed: str) -> Array:
    """Return the eigenvalues ω² in the text of a .dat file, ascending, in 1/s²."""
    table = printed.partition("P A R T I C I P A T I O N")[0]
    return np.sort(np.array(re.findall(r"(?m)^ *\d+ +(\S+)(?: +\S+){3} *$", table), float))


def read_vectors(path: Path) -> Array:
    """Return the nodal vectors of all tables in a .dat file, one table after another, (rows, 3)."""
    return _vectors(path.read_text())


def _vectors(printed: str) -> Array:
    text = re.sub(r"(?<=\d)([-+]\d{3})\b", r"E\1", printed)  # Fortran drops the E of 1.0E-100
    return np.array(re.findall(r"(?m)^ *\d+ +(\S+) +(\S+) +(\S+)", text), float).reshape(-1, 3)
