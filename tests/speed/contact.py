"""The contact benchmark: gearproof and CalculiX each find how much a hub grows in a shrink fit."""

import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from fem import Body, Fixed, Material
from fem.loads.nodal import mean_weights
from fem.solvers.calculix.deck import Deck
from fem.solvers.calculix.solving import read_vectors
from meshes import Mesh
from meshes.gmsh_tasks.running import run_gmsh_task
from meshes.grid import at
from meshes.rows import find_rows
from tests.speed import contenders
from tests.speed.contenders import MESH_FILE, Contender
from tests.speed.parts import POISSON, YOUNGS_MODULUS, saved_mesh

PART = "an eighth of a shaft that is shrunk into a shorter hub, on meshes that do not match"
_RADIUS, _OVERLAP, _HUB_RADIUS = 10.0, 0.01, 20.0
_HUB_LENGTH, _SHAFT_LENGTH = 15.0, 20.0  # from the plane of symmetry
_PENALTY = 1e8  # N/mm³, for CalculiX: at 80 MPa, the penetration is 1e-4 of the overlap
_MIRRORS = ", ".join(f'{{ where = "{axis} == 0", fix = ["{axis}"] }}' for axis in "xyz")
_CASE = f"""name = "part"
mesh.file = "{MESH_FILE}"
material = [{{ youngs_modulus = {YOUNGS_MODULUS}, poisson = {POISSON} }}]
support = [{_MIRRORS}]
contact = [{{ on = "bore", against = "seat" }}]
quantity = [{{ name = "growth", field = "ux", mean = "rim" }}]
"""


def write_fit(unknowns: int, path: Path) -> Mesh:
    """Mesh the two overlapping bodies with about this many unknowns, save the mesh and return it."""
    return run_gmsh_task(_mesh_fit, unknowns, path.resolve())


def _mesh_fit(gmsh: Any, unknowns: int, path: Path) -> Mesh:
    occ = gmsh.model.occ

    def quarter(radius: float, length: float) -> tuple[int, int]:
        return 3, occ.addCylinder(0, 0, 0, 0, 0, length, radius, angle=np.pi / 2)

    shaft = quarter(_RADIUS + _OVERLAP, _SHAFT_LENGTH)
    (hub,), _ = occ.cut([quarter(_HUB_RADIUS, _HUB_LENGTH)], [quarter(_RADIUS, _HUB_LENGTH)])
    occ.synchronize()
    faces = (tag for _, tag in gmsh.model.getEntities(2) if gmsh.model.getType(2, tag) == "Cylinder")
    by_radius = sorted(faces, key=lambda tag: occ.getCenterOfMass(2, tag)[0])
    for name, face in zip(("bore", "seat", "rim"), by_radius, strict=True):
        gmsh.model.addPhysicalGroup(2, [face], name=name)
    gmsh.model.addPhysicalGroup(3, [shaft[1], hub[1]], name="steel")
    return saved_mesh(gmsh, unknowns, (100e3 / unknowns) ** (1 / 2.8), 2.8, path)


def solvers(folder: Path, mesh: Mesh) -> list[Contender]:
    """Write the input files, and return gearproof and then CalculiX, if that is installed."""
    ours = contenders.gearproof(folder, 1, _CASE)
    if shutil.which("ccx") is None:
        return [ours]
    body, rim = Body(mesh, Material(YOUNGS_MODULUS, POISSON)), mesh.group("rim").nodes
    mirrors = [Fixed(mesh.select("mirror", 0, at(axis, 0)), name) for axis, name in enumerate("xyz")]
    linear = Deck.of(body, mirrors).text(np.zeros(mesh.points.shape), rim, "U")
    (folder / "part.inp").write_text(linear.replace("*STEP", "\n".join([*_contact_lines(mesh), "*STEP"])))

    def answer(_: str) -> float:
        last_increment = read_vectors(folder / "part.dat")[-len(rim) :]
        return float(last_increment[:, 0] @ mean_weights(body, "rim")[rim])

    return [ours, Contender("CalculiX", ["ccx", "part"], answer)]


def _contact_lines(mesh: Mesh) -> Iterator[str]:
    """Yield the deck's lines for the contact. CalculiX numbers the faces of a tetrahedron as we do."""
    (faces,) = mesh.entities(2)
    for name in ("bore", "seat"):
        yield f"*SURFACE, NAME={name}, TYPE=ELEMENT"
        for place in find_rows(faces.sorted_corners, mesh.group(name).blocks[0].sorted_corners):
            yield f"{place // 4 + 1}, S{place % 4 + 1}"
    yield f"*SURFACE INTERACTION, NAME=FIT\n*SURFACE BEHAVIOR, PRESSURE-OVERCLOSURE=LINEAR\n{_PENALTY:.1e}"
    yield "*CONTACT PAIR, INTERACTION=FIT, TYPE=SURFACE TO SURFACE\nbore, seat"
