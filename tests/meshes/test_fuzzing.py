"""Seeded mutations of small valid files give a mesh or a message, and never another error or a warning.

For a longer search, run this file with the number of mutations for each file: `python test_fuzzing.py 2000`.
"""

import random
import re
import sys
import tempfile
import warnings
from pathlib import Path

import meshio
import pytest

from analytic import InputError
from meshes import Geometry, read_mesh
from meshes.geometry.includes import with_includes
from meshes.gmsh_tasks.child import set_options
from meshes.gmsh_tasks.running import run_gmsh_task

INPUTS = Path(__file__).parent / "inputs"
BY_GMSH = {
    "2.msh": {"Mesh.MshFileVersion": 2.2},
    "2 binary.msh": {"Mesh.MshFileVersion": 2.2, "Mesh.Binary": 1, "Mesh.SaveParametric": 1},
    "4.msh": {"Mesh.MshFileVersion": 4.1, "Mesh.Binary": 0},
    "4 binary.msh": {"Mesh.Binary": 1},
    "gmsh.inp": {"Mesh.Binary": 0},
    "gmsh.vtk": {},
    "gmsh.bdf": {},
    "gmsh.unv": {},
    "gmsh.med": {},
}
NAMES = [*BY_GMSH, "meshio.vtu", "meshio.xdmf", "assembly.inp", "script.geo"]
ODD_NUMBERS = [
    b"0",
    b"-1",
    b"3",
    b"1e400",
    b"nan",
    b"1e-300",
    b"1e200",
    b"2147483648",
    b"9" * 30,
    b"9" * 5000,
    b"",
    b"x",
]


def save_box(gmsh, folder):
    shapes = [(0, gmsh.model.geo.addPoint(0, 0, 0))]
    for step, recombine in (((2, 0, 0), False), ((0, 3, 0), False), ((0, 0, 5), True)):
        shapes.append(gmsh.model.geo.extrude([shapes[-1]], *step, [1], recombine=recombine)[1])
    gmsh.model.geo.synchronize()
    for dim, tag in shapes[2:]:
        gmsh.model.addPhysicalGroup(dim, [tag], name=f"group{dim}")
    gmsh.model.mesh.generate(3)
    for name, options in BY_GMSH.items():
        set_options(gmsh, options)
        gmsh.write(str(folder / name))


def write_valid_files(folder):
    run_gmsh_task(save_box, folder)
    grid = meshio.gmsh.read(folder / "2.msh")
    meshio.vtu.write(folder / "meshio.vtu", grid, binary=False)
    meshio.xdmf.write(folder / "meshio.xdmf", grid, data_format="XML")
    part = (INPUTS / "meshes/decks/free_surface.inp").read_text()
    instance = "*Instance, name=I, part=P\n1, 0, 0\n0, 0, 0, 0, 0, 1, 90\n*End Instance\n"
    sets = "*Elset, elset=E, instance=I, generate\n1, 2, 1\n*Nset, nset=N\nI.1, I.ROOT\n"
    (folder / "assembly.inp").write_text(f"*Part, name=P\n{part}*End Part\n{instance}{sets}")
    (folder / "script.geo").write_text((INPUTS / "scripts/macro/holes.geo").read_text())
    return folder


def mutated(data, chance):
    lines, at = data.splitlines(keepends=True), chance.randrange(len(data))
    line = chance.randrange(len(lines))
    number = chance.choice(list(re.finditer(rb"\d+", data)))
    return chance.choice(
        [
            data[:at],
            data[:at] + bytes([chance.randrange(256)]) + data[at + 1 :],
            data[:at] + data[at + chance.randint(1, 20) :],
            data[: number.start()] + chance.choice(ODD_NUMBERS) + data[number.end() :],
            data[: number.start()] + chance.choice(ODD_NUMBERS) + data[number.end() :],
            b"".join(lines[:line] + lines[line + 1 :]),
            b"".join([*lines[:line], chance.choice(lines), *lines[line:]]),
        ]
    )


def refusals(folder, name, seeds):
    """Return how many mutations are refused. Any other error is raised, with the mutation's seed."""
    path, refused = folder / f"mutated {name}", 0
    for seed in seeds:
        path.write_bytes(mutated((folder / name).read_bytes(), random.Random(seed)))
        try:
            with warnings.catch_warnings(action="error"):
                with_includes(path)
                if path.suffix == ".geo":
                    Geometry(path).outline()
                else:
                    read_mesh(path)
        except InputError:
            refused += 1
        except Exception as error:
            error.add_note(f"{name}, seed {seed}")
            raise
    return refused


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return write_valid_files(tmp_path_factory.mktemp("valid"))


@pytest.mark.parametrize("name", NAMES)
def test_a_mutated_file_is_read_or_refused(folder, name):
    assert refusals(folder, name, range(10 if name.endswith(".geo") else 30)) > 0


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        write_valid_files(Path(temporary))
        for name in NAMES:
            print(name, refusals(Path(temporary), name, range(int(sys.argv[1]))), "refused")
