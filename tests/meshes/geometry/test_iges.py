"""IGES files hold unconnected faces, from which the solids are built. Here these are boxes and cylinders."""

import math

import pytest

from analytic import InputError
from meshes import Geometry
from meshes.gmsh_tasks.running import run_gmsh_task
from meshes.measure import measure

BAR = "Box(1) = {0, 0, 0, 40, 10, 10};"
CUT = "BooleanDifference{Volume{1}; Delete;}{Volume{2}; Delete;}"


def convert(gmsh, source, target):
    gmsh.merge(str(source))
    gmsh.write(str(target))


def write_iges(folder, code):
    (folder / "part.geo").write_text(f'SetFactory("OpenCASCADE");\n{code}\n')
    run_gmsh_task(convert, folder / "part.geo", folder / "part.iges")
    return folder / "part.iges"


@pytest.mark.parametrize(
    ("code", "bulk", "skin"),
    [
        (BAR, 4000, 1800),
        (BAR + "Cylinder(2) = {20, 5, 0, 0, 0, 10, 2};" + CUT, 4000 - 40 * math.pi, 1800 + 32 * math.pi),
        (BAR + "Cylinder(2) = {20, 5, 3, 0, 0, 4, 2};" + CUT, 4000 - 16 * math.pi, 1800 + 24 * math.pi),
        (BAR + "Box(2) = {40, 0, 0, 4, 10, 10};", 4400, 1960),
        (BAR + "Box(2) = {40, 2, 2, 4, 5, 5};", 4100, 1880),
        ("Rectangle(1) = {0, 0, 0, 40, 10}; Rectangle(2) = {40, 0, 0, 4, 10};", 440, 108),
    ],
    ids=["bar", "hole", "cavity", "butt joint", "boss", "plane"],
)
def test_faces_become_bonded_bodies(tmp_path, code, bulk, skin):
    mesh = Geometry(write_iges(tmp_path, code), size=10).mesh()
    assert measure(mesh) == pytest.approx(bulk, rel=2e-4)
    assert measure(mesh, mesh.boundary) == pytest.approx(skin, rel=2e-4)
    assert len(mesh.group("surface 1" if mesh.dim == 2 else next(n for n in mesh.groups if "volume" in n)))


def test_its_own_unit_is_applied_once(tmp_path):
    path = write_iges(tmp_path, BAR)
    path.write_text(path.read_text().replace(",2,2HMM,", ",1,2HIN,"))
    for scale in (1, 25.4):
        assert measure(Geometry(path, size=254, scale=scale).mesh()) == pytest.approx(4000 * 25.4**3)


def test_open_faces_and_a_truncated_file_are_refused(tmp_path):
    path = write_iges(tmp_path, BAR + "Delete{Volume{1};} Delete{Surface{1};}")
    with pytest.raises(InputError, match="do not close to solids"):
        Geometry(path).mesh()
    path.write_bytes(path.read_bytes()[:-100])
    with pytest.raises(InputError, match="truncated"):
        Geometry(path).mesh()
