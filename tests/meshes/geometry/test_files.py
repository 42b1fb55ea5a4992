"""Geometry files are meshed as their authors meant, at every refinement."""

import math
import re

import numpy as np
import pytest

from analytic import InputError
from meshes.geometry.meshing import Geometry
from meshes.gmsh_tasks.running import run_gmsh_task
from meshes.measure import measure
from meshes.quality import quality

SQUARE = """Point(1) = {0, 0, 0}; Point(2) = {L, 0, 0}; Point(3) = {L, 10, 0}; Point(4) = {0, 10, 0};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1};
Curve Loop(1) = {1:4}; Plane Surface(1) = {1};
"""
STRUCTURED = f"""{SQUARE}Transfinite Curve{{1, -3}} = 2 + 3
  Using Progression 2; // four cells; doubling
Transfinite Line{{2, 4}} = 3; Transfinite Surface{{1}}; Recombine Surface{{1}};
"""


def geometry(tmp_path, text, size=None, **parameters):
    (tmp_path / "pièce 1.geo").write_text(text, "utf-8")
    return Geometry(tmp_path / "pièce 1.geo", size, parameters={"L": 15, **parameters})


def corner_positions(mesh, axis):
    return np.unique(mesh.points[mesh.blocks[0].corners, axis].round(5))


def test_transfinite_curves_are_refined_along_the_same_grading(tmp_path):
    part = geometry(tmp_path, STRUCTURED)
    for refinement in (1, 1.5, 2):
        mesh, cells = part.mesh(refinement), round(4 * refinement)
        assert corner_positions(mesh, 0) == pytest.approx(2 ** np.linspace(0, 4, cells + 1) - 1, abs=1e-4)
        assert mesh.cell_count == 8 * refinement**2
    assert part.outline().counts == {2, 4}


@pytest.mark.parametrize("layers", ["{1, 2}, {0.2, 1}", "n[], h[]"])
def test_extruded_layers_are_refined(tmp_path, layers):
    lists = "n[] = {1, 2}; h[] = {0.2, 1};"
    extrude = f"{lists} Extrude{{0, 0, 5}}{{Surface{{1}}; Layers{{{layers}}}; Recombine;}}"
    part = geometry(tmp_path, STRUCTURED + extrude)
    assert corner_positions(part.mesh(2), 2) == pytest.approx([0, 0.5, 1, 2, 3, 4, 5])
    assert 1 in part.outline().counts


@pytest.mark.parametrize(
    "grading",
    [
        "MeshSize{1, 4} = 0.3; MeshSize{2, 3} = 3;",
        'Field[1] = MathEval; Field[1].F = "0.3 + 0.18*x"; Background Field = 1;',
    ],
)
def test_the_file_s_grading_is_kept_and_refined(tmp_path, grading):
    part = geometry(tmp_path, SQUARE + grading, size=2.1)
    for refinement in (1, 2):
        mesh = part.mesh(refinement)
        assert len(mesh.group("curve 4")) == math.ceil(10 / 0.3 * refinement)
        assert len(mesh.group("curve 2")) == 5 * refinement


@pytest.mark.parametrize(
    "default",
    ["", "L = 7;", "L = 14/2; // mm", "DefineConstant[L = 7];", 'L = DefineNumber[7, Name "L"];',
     "If (!Exists(L))\nL = 7;\nEndIf"],
)  # fmt: skip
def test_a_parameter_beats_the_script_s_default(tmp_path, default):
    assert measure(geometry(tmp_path, f"{default}\n{SQUARE}").mesh()) == pytest.approx(150)


def test_mesh_save_and_exit_do_nothing(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    saved = (tmp_path / "out.msh").as_posix()
    part = geometry(tmp_path, f'{STRUCTURED}Mesh 2; RefineMesh; Save "{saved}"; Exit;\nnot reached')
    assert part.mesh(2).cell_count == 32
    assert [path.name for path in tmp_path.iterdir()] == ["pièce 1.geo"]


def test_included_scripts_are_refined_too(tmp_path):
    (tmp_path / "lib").mkdir()
    (tmp_path / "lib" / "plate.geo").write_text(STRUCTURED.replace("\n", "\r\n"), "utf-16")
    assert geometry(tmp_path, 'Include "lib\\Plate.geo";').mesh(2).cell_count == 32


def test_a_body_outside_the_physical_groups_is_refused_with_both_lines(tmp_path):
    script = 'SetFactory("OpenCASCADE"); Rectangle(1) = {0, 0, 0, L, 2}; Disk(2) = {0, 0, 0, 1};'
    script += 'Physical Surface("bar") = {1};'
    with pytest.raises(InputError, match="surface 2 is in no physical group") as refusal:
        geometry(tmp_path, script).mesh()
    keep, leave_out = re.findall(r"Physical Surface.*?;|Recursive Delete.*", str(refusal.value))
    assert measure(geometry(tmp_path, script + leave_out).mesh()) == pytest.approx(30)
    assert measure(geometry(tmp_path, script + keep).mesh(), "rest") == pytest.approx(math.pi, rel=1e-3)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a = 2; L = 3*a;\n" + SQUARE, "computes its own 'L'"),
        (STRUCTURED + "/* two\nlines */ Line(9) = {1, ;", r"pièce 1.geo', line 8: syntax error"),
        (SQUARE.replace("{L,", "{W,"), "Unknown variable 'W'"),
        (SQUARE + 'SystemCall "echo";', "line 4: SystemCall"),
        ("Point(1) = {0, 0, 0};", "no surface or volume"),
        ("", "empty"),
    ],
)
def test_a_bad_script_is_refused_and_leaves_gmsh_sound(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        geometry(tmp_path, text).mesh()
    assert geometry(tmp_path, STRUCTURED).mesh().cell_count == 8


def test_a_thin_ring_is_curved_and_untangled(tmp_path):
    ring = """SetFactory("OpenCASCADE"); Disk(1) = {0, 0, 0, 10}; Disk(2) = {0.3, 0.2, 0, 9.5};
    BooleanDifference{Surface{1}; Delete;}{Surface{2}; Delete;}"""
    mesh = geometry(tmp_path, ring, size=5).mesh()
    assert measure(mesh) == pytest.approx(math.pi * (10**2 - 9.5**2), rel=5e-3)
    assert quality(mesh).jacobian_ratio.min() > 0


def write_blocks(gmsh, path):
    gmsh.model.occ.addBox(0, 0, 0, 1, 1, 1)
    gmsh.model.occ.addBox(1, 0, 0, 2, 1, 1)
    gmsh.model.occ.synchronize()
    gmsh.write(str(path))
    return path


@pytest.mark.parametrize("name", ["blocks.step", "blocks.brep"])
def test_touching_cad_bodies_are_bonded_and_numbered(tmp_path, name):
    path = run_gmsh_task(write_blocks, tmp_path / name)
    mesh = Geometry(path, size=10, scale=10).mesh()
    assert measure(mesh, "volume 2") == pytest.approx(2000)
    assert measure(mesh, mesh.boundary) == pytest.approx(1400)
    again = Geometry(path, size=10, scale=10).mesh()  # from the bonded shape that was kept
    assert np.array_equal(again.points, mesh.points)
    assert again.notes == mesh.notes == ("its 2 bodies are bonded wherever they touch",)
    path.write_bytes(path.read_bytes()[:-60])
    with pytest.raises(InputError, match="truncated"):
        Geometry(path).mesh()


def test_a_step_file_s_own_unit_is_applied_once(tmp_path):
    path = run_gmsh_task(write_blocks, tmp_path / "blocks.step")
    path.write_text(path.read_text().replace(".MILLI.", "$"))
    for scale in (1, 1000):
        assert measure(Geometry(path, size=1000, scale=scale).mesh()) == pytest.approx(3e9)
    with pytest.raises(InputError, match="declares a unit of 1000 mm"):
        Geometry(path, scale=25.4).mesh()


def test_too_many_unknowns_are_foreseen(tmp_path):
    part = geometry(tmp_path, SQUARE, size=0.5)
    unknowns = part.mesh(2).points.size
    assert part.excess(2, 1.1 * unknowns) is None
    assert part.excess(2000, 3e5) > 3e5
    assert geometry(tmp_path, SQUARE + "MeshSize{1:4} = 1e-3;").excess(1, 3e5) > 3e5
    assert geometry(tmp_path, STRUCTURED.replace("= 3;", "= 1e6;")).excess(2, 1e5) > 1e5


def test_arcs_of_the_built_in_kernel_are_followed(tmp_path):
    quarter = """Point(1) = {0, 0, 0}; Point(2) = {1, 0, 0}; Point(3) = {4, 0, 0};
    Point(4) = {0, 4, 0}; Point(5) = {0, 1, 0};
    Line(1) = {2, 3}; Circle(2) = {3, 1, 4}; Line(3) = {4, 5}; Circle(4) = {5, 1, 2};
    Curve Loop(1) = {1:4}; Plane Surface(1) = {1};"""
    for refinement in (1, 1.5, 2.25):
        mesh = geometry(tmp_path, quarter, size=1).mesh(refinement)
        assert measure(mesh) == pytest.approx(15 * math.pi / 4, rel=1e-4)
