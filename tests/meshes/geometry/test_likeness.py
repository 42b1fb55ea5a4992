"""A mesh has the shape of its geometry. The expected areas and volumes are those of circles and boxes."""

import math
from pathlib import Path

import numpy as np
import pytest

from analytic import InputError
from benchmarks import run_case
from meshes import Geometry
from meshes.geometry.meshing import mesh_geometry
from meshes.geometry.size_field import SizeField
from meshes.gmsh_tasks.running import run_gmsh_task
from meshes.measure import measure

INPUTS = Path(__file__).parent / "inputs"
CUT = "BooleanDifference{Surface{1}; Delete;}{Surface{2}; Delete;}"


def geometry(tmp_path, script, size=None):
    (tmp_path / "part.geo").write_text(f'SetFactory("OpenCASCADE");\n{script}\n')
    return Geometry(tmp_path / "part.geo", size)


def test_a_slender_hole_triples_the_stress():
    """Kirsch's solution. With Poisson's ratio 0 it holds through the whole thickness."""
    (row,) = run_case(INPUTS / "small-hole-lost/case.toml").itertuples()
    assert abs(row.fem - 300) <= row.fem_uncertainty < 15


def plate_with(feature, width, x, y):
    """Return the script of a plate of 100 by 60, the area that the feature takes, and the length it adds."""
    plate, r = "Rectangle(1) = {0, 0, 0, 100, 60};", width / 2
    if feature == "fillet":
        script = f"Rectangle(1) = {{0, 0, 0, 100, 60, {width}}};"
        return script, (4 - math.pi) * width**2, (2 * math.pi - 8) * width
    if feature == "hole":
        return f"{plate} Disk(2) = {{{x}, {y}, 0, {r}}}; {CUT}", math.pi * r**2, math.pi * width
    slot = f"""Rectangle(5) = {{{x}, {y - r}, 0, 8, {width}}};
    Disk(6) = {{{x}, {y}, 0, {r}}}; Disk(7) = {{{x + 8}, {y}, 0, {r}}};
    BooleanUnion(2) = {{Surface{{5}}; Delete;}}{{Surface{{6, 7}}; Delete;}};"""
    return plate + slot + CUT, math.pi * r**2 + 8 * width, math.pi * width + 16


@pytest.mark.parametrize("feature", ["hole", "slot", "fillet"])
@pytest.mark.parametrize(("dim", "decade"), [(2, -3), (2, -2), (3, -3), (3, -2.5), (3, -2)])
def test_small_features_are_in_every_mesh(tmp_path, feature, dim, decade):
    """Features of a thousandth to a tenth of the part, on a level or on a trial mesh of local refinement."""
    random = np.random.default_rng([23, dim, round(-10 * decade), len(feature), ord(feature[0])])
    width = 100 * 10 ** (decade + random.uniform(0, 1 if decade == -2 else 0.5))
    x, y, depth = random.uniform([25, 20, 3], [60, 40, 8])
    script, area, length = plate_with(feature, width, x, y)
    if dim == 3:
        script += f"Extrude{{0, 0, {depth}}}{{Surface{{:}};}}"
    script += random.choice(["", "Mesh.MeshSizeMax = 15;", "Mesh.MeshSizeMax = 15; Mesh.MeshSizeMin = 3;"])
    size_field = SizeField(np.array([[x, y + width / 2, depth / 2][:dim]]), np.array([width / 2]))
    refinement = random.choice([1 / 1.5, 1, 1.5])
    mesh, _ = mesh_geometry(geometry(tmp_path, script), refinement, random.choice([None, size_field]))
    meshed_area, outline = measure(mesh), measure(mesh, mesh.boundary)
    if dim == 3:
        meshed_area /= depth
        outline = (outline - 2 * meshed_area) / depth
    assert 6000 - meshed_area == pytest.approx(area, rel=0.05)
    assert outline - 320 == pytest.approx(length, rel=0.05)


def test_a_notch_within_one_spline_is_kept(tmp_path):
    """The notch is a Gaussian of depth 0.5 and width 0.2, whose area is 0.5 * 0.2 * sqrt(pi)."""
    script = """For i In {0:120}
      Point(i + 1) = {i / 10, 20 - 0.5 * Exp(-((i / 10 - 4.3) / 0.2)^2), 0};
    EndFor
    Point(2001) = {12, 0, 0}; Point(2002) = {0, 0, 0}; Spline(1) = {1:121};
    Line(2) = {121, 2001}; Line(3) = {2001, 2002}; Line(4) = {2002, 1};
    Curve Loop(1) = {1:4}; Plane Surface(1) = {1}; Physical Surface(1) = {1}; Mesh.MeshSizeMax = 10;"""
    mesh = geometry(tmp_path, script).mesh()
    assert 240 - measure(mesh) == pytest.approx(0.1 * math.sqrt(math.pi), rel=0.02)


def test_a_structured_mesh_that_passes_over_a_bend_is_refused_by_name(tmp_path):
    script = """For i In {0:40}
      Point(i + 1) = {i, 10 + 2 * Sin(i * Pi / 2), 0};
    EndFor
    Point(51) = {40, 0, 0}; Point(52) = {0, 0, 0}; Spline(7) = {1:41};
    Line(2) = {41, 51}; Line(3) = {51, 52}; Line(4) = {52, 1};
    Curve Loop(1) = {7, 2:4}; Plane Surface(1) = {1}; Transfinite Curve{:} = 3; Transfinite Surface{1};"""
    with pytest.raises(InputError, match="the length of curve 7 around"):
        geometry(tmp_path, script).mesh()


def test_a_hole_that_takes_too_many_unknowns_is_named(tmp_path):
    case = (INPUTS / "small-hole-lost/case.toml").read_text()
    (tmp_path / "case.toml").write_text(case.replace("[mesh]", "[mesh]\nmax_unknowns = 15000"))
    (tmp_path / "part.geo").write_text((INPUTS / "small-hole-lost/part.geo").read_text())
    with pytest.raises(InputError, match=r"keep the shape of surface 7 around \(300, 200, 50\)"):
        run_case(tmp_path / "case.toml", fidelity="quick")


def test_the_tip_of_a_drilled_hole_is_no_lost_face(tmp_path):
    script = """Box(1) = {-10, -10, 0, 20, 20, 20}; Cylinder(2) = {0, 0, 0, 0, 0, 10, 2};
    Cone(3) = {0, 0, 10, 0, 0, 1.2, 2, 0}; BooleanDifference{Volume{1}; Delete;}{Volume{2, 3}; Delete;}
    Mesh.MeshSizeMax = 4;"""
    mesh = geometry(tmp_path, script).mesh()
    assert 8000 - measure(mesh) == pytest.approx(math.pi * 4 * (10 + 1.2 / 3), rel=1e-2)


@pytest.mark.parametrize("depth", [None, 2])
@pytest.mark.parametrize("hole", [2, -2])
def test_a_hole_whose_loop_runs_either_way_is_accepted(tmp_path, hole, depth):
    """OpenCASCADE adds the area of one of these holes to that of the disc."""
    script = f"""Circle(1) = {{0, 0, 0, 10}}; Circle(2) = {{0, 0, 0, 5}};
    Curve Loop(1) = {{1}}; Curve Loop(2) = {{2}}; Plane Surface(1) = {{1, {hole}}};"""
    if depth:
        script += f"Extrude{{0, 0, {depth}}}{{Surface{{1}};}}"
    assert measure(geometry(tmp_path, script).mesh()) == pytest.approx(75 * math.pi * (depth or 1), rel=1e-3)


def test_a_body_whose_cells_lack_a_seventh_of_its_area_is_refused(tmp_path):
    """One parabolic edge over a half circle encloses 4/3 of the radius squared, in place of pi/2."""
    script = """Circle(1) = {0, 0, 0, 1, 0, Pi}; Line(2) = {2, 1};
    Curve Loop(1) = {1, 2}; Plane Surface(4) = {1}; Transfinite Curve{1} = 2; Transfinite Curve{2} = 3;"""
    with pytest.raises(InputError, match="surface 4 around"):
        geometry(tmp_path, script).mesh()


def write_block_and_sheet(gmsh, path):
    gmsh.model.occ.addBox(0, 0, 0, 1, 1, 1)
    gmsh.model.occ.addRectangle(1, 0, 0.5, 2, 1)
    gmsh.model.occ.synchronize()
    gmsh.write(str(path))


def test_a_sheet_beside_a_solid_is_refused(tmp_path):
    run_gmsh_task(write_block_and_sheet, tmp_path / "part.step")
    with pytest.raises(InputError, match=r"around \(2, 0.5, 0.5\) belongs to no solid") as refusal:
        Geometry(tmp_path / "part.step").mesh()
    (tmp_path / "part.geo").write_text(str(refusal.value).partition("the line: ")[2] + "\n")
    assert measure(Geometry(tmp_path / "part.geo").mesh()) == pytest.approx(1)


def test_a_touching_body_in_no_group_is_refused():
    with pytest.raises(InputError, match=r'Physical Surface\("rest"\) = \{2\};'):
        run_case(INPUTS / "geo-leaves-out/case.toml")


def test_small_radii_that_nothing_reads_stay_coarse():
    """Under an even pressure p all round, every length shrinks by p (1 - nu) / E."""
    (shrinkage,) = run_case(INPUTS / "mesh-blowup/gear.toml").fem
    assert shrinkage == pytest.approx(-30 * 0.7 / 210000 * 6, rel=1e-4)


def test_tiny_fillets_of_a_shaft_stay_coarse_and_are_kept(tmp_path):
    """A flat is milled into a shaft, with fillets of 0.1 mm. Each fillet spans a quarter turn."""
    script = """Cylinder(1) = {0, 0, 0, 0, 33, 0, 2}; Rectangle(10) = {1, 20, -3, 4, 5, 0.1};
    tool[] = Extrude{0, 0, 6}{Surface{10};};
    BooleanDifference{Volume{1}; Delete;}{Volume{tool[1]}; Delete;}"""
    mesh = geometry(tmp_path, script).mesh()
    assert mesh.points.size < 15_000
    areas = [measure(mesh, name) for name in mesh.groups if name.startswith("surface")]
    chord = 2 * math.sqrt(2**2 - (1 + 0.1 * (1 - 2 / math.pi)) ** 2)  # at the arc's centroid
    assert sorted(areas)[:2] == pytest.approx([0.1 * math.pi / 2 * chord] * 2, rel=0.02)


def test_flat_cells_inside_a_body_are_no_slit():
    strip = Geometry(INPUTS / "false-slit/bimetal.geo", scale=1000)
    assert [strip.mesh(refinement).notes for refinement in (1, 1.5, 2.25)] == [(), (), ()]
