"""The benchmark of natural frequencies: gearproof and CalculiX each find the six lowest modes."""

import shutil
from pathlib import Path

import numpy as np

from fem import Body, Fixed, Material
from fem.solvers.calculix.deck import Deck
from fem.solvers.calculix.solving import read_eigenvalues
from meshes import Mesh
from tests.speed import contenders
from tests.speed.contenders import MESH_FILE, Contender
from tests.speed.parts import POISSON, YOUNGS_MODULUS

COUNT = 6
_DENSITY = 7.85e-9  # t/mm³
_MODES = ", ".join(
    f'{{ name = "f{mode}", field = "frequency", mode = {mode} }}' for mode in range(COUNT, 0, -1)
)
_CASE = f"""name = "part"
mesh.file = "{MESH_FILE}"
material = [{{ youngs_modulus = {YOUNGS_MODULUS}, poisson = {POISSON}, density = {_DENSITY} }}]
support = [{{ on = "root", fix = ["x", "y", "z"] }}]
quantity = [{_MODES}]
"""


def solvers(folder: Path, mesh: Mesh) -> list[Contender]:
    """Write the input files, and return gearproof and then CalculiX, if that is installed."""
    ours = contenders.gearproof(folder, 1, _CASE)
    if shutil.which("ccx") is None:
        return [ours]
    body = Body(mesh, Material(YOUNGS_MODULUS, POISSON, density=_DENSITY))
    (folder / "part.inp").write_text(Deck.of(body, [Fixed("root")]).modal_text(COUNT, is_free=False))

    def answer(_: str) -> float:
        return float(np.sqrt(read_eigenvalues((folder / "part.dat").read_text())[COUNT - 1]) / (2 * np.pi))

    return [ours, Contender("CalculiX", ["ccx", "part"], answer)]
