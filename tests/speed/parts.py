"""The parts that the speed benchmark solves: steel, clamped at x = 0, with 1 kN across the far end."""

import math
from pathlib import Path
from typing import Any

from meshes.gmsh_tasks.child import set_options
from meshes.gmsh_tasks.conversion import from_gmsh
from meshes.gmsh_tasks.running import run_gmsh_task
from meshes.mesh import Mesh

YOUNGS_MODULUS, POISSON, FORCE = 210000.0, 0.3, -1000.0
LENGTH = 60.0
PARTS = {
    "bulky": "a bar 60 × 20 × 10 with a hole of radius 5",
    "thin": "a tube of length 60, radius 20 and wall 0.4",
}
_LEAST_RATIO, _MOST_RATIO = 0.99, 1.04  # the accepted ratio of the actual to the wanted number of unknowns
_MOST_TRIES = 6


def write_part(part: str, unknowns: int, path: Path) -> Mesh:
    """Mesh a part in quadratic tetrahedra with about this many unknowns, and save it as binary MSH 4.1."""
    return run_gmsh_task(_mesh_part, part, unknowns, path.resolve())


def _mesh_part(gmsh: Any, part: str, unknowns: int, path: Path) -> Mesh:
    occ = gmsh.model.occ
    # The sizes 1.3 and 1.5 were measured to give 120,000 unknowns.
    if part == "bulky":
        whole, hole = occ.addBox(0, 0, 0, LENGTH, 20, 10), occ.addCylinder(30, 10, 0, 0, 0, 10, 5)
        size, power = 1.3 * (120e3 / unknowns) ** (1 / 2.8), 2.8
    else:
        whole, hole = (occ.addCylinder(0, 0, 0, LENGTH, 0, 0, radius) for radius in (20.2, 19.8))
        size, power = 1.5 * math.sqrt(120e3 / unknowns), 2.0
    occ.cut([(3, whole)], [(3, hole)])
    occ.synchronize()
    for name, x in (("root", 0), ("tip", LENGTH)):
        faces = gmsh.model.getEntitiesInBoundingBox(x - 0.1, -99, -99, x + 0.1, 99, 99, dim=2)
        gmsh.model.addPhysicalGroup(2, [tag for _, tag in faces], name=name)
    gmsh.model.addPhysicalGroup(3, [tag for _, tag in gmsh.model.getEntities(3)], name="steel")
    return saved_mesh(gmsh, unknowns, size, power, path)


def saved_mesh(gmsh: Any, unknowns: int, size: float, power: float, path: Path) -> Mesh:
    """Mesh gmsh's model in quadratic tetrahedra of one size, save it as binary MSH 4.1, and return the mesh.

    Args:
        gmsh: The `gmsh` module.
        unknowns: The wanted number of unknowns. The cell size is adjusted until the mesh has about as many.
        size: The first cell size to try, in mm.
        power: The number of unknowns is taken to be proportional to size ** −power.
        path: The file to write.
    """
    set_options(gmsh, {"Mesh.ElementOrder": 2, "Mesh.Binary": 1, "Mesh.MeshSizeFromPoints": 0})
    for _ in range(_MOST_TRIES):
        gmsh.model.mesh.clear()
        gmsh.option.setNumber("Mesh.MeshSizeMax", size)
        gmsh.model.mesh.generate(3)
        ratio = 3 * gmsh.option.getNumber("Mesh.NbNodes") / unknowns
        if _LEAST_RATIO <= ratio <= _MOST_RATIO:
            break
        aim = (_LEAST_RATIO + _MOST_RATIO) / 2
        size *= (ratio / aim) ** (1 / power)
    gmsh.write(str(path))
    return from_gmsh(gmsh)
