"""Parts that a plain call of gmsh meshes badly or not at all."""

import numpy as np
import pytest

from analytic import InputError
from meshes import Geometry
from meshes.geometry.meshing import mesh_geometry
from meshes.geometry.size_field import SizeField
from meshes.measure import measure
from meshes.progress import listening
from meshes.quality import quality


def geometry(tmp_path, script, size=None, **more):
    (tmp_path / "part.geo").write_text(f'SetFactory("OpenCASCADE");\n{script}\n')
    return Geometry(tmp_path / "part.geo", size, **more)


def size_near(mesh, point):
    centres = mesh.points[mesh.blocks[0].corners].mean(axis=1)
    return quality(mesh).longest_edge[np.linalg.norm(centres - point, axis=1).argmin()]


def test_many_long_fillets_stay_coarse(tmp_path):
    script = """Rectangle(1) = {0, 0, 0, 40, 10};
    For i In {1:6}
      Rectangle(i + 1) = {6 * i - 2, 7, 0, 2, 6, 0.2};
    EndFor
    BooleanDifference(9) = {Surface{1}; Delete;}{Surface{2:7}; Delete;}; Extrude{0, 0, 20}{Surface{9};}"""
    mesh = geometry(tmp_path, script).mesh()
    assert mesh.points.size < 30_000
    assert measure(mesh) == pytest.approx(20 * (400 - 6 * (6 - 2 * 0.2**2 * (1 - np.pi / 4))), rel=1e-4)


def test_a_thin_wall_meshes_at_a_size_far_above_it(tmp_path):
    script = """Cylinder(1) = {0, 0, 0, 0, 0, 30, 20}; Cylinder(2) = {0, 0, 0, 0, 0, 30, 19.7};
    Rotate{{0, 0, 1}, {0, 0, 0}, 0.2}{Volume{2};}
    BooleanDifference(3) = {Volume{1}; Delete;}{Volume{2}; Delete;};"""
    assert measure(geometry(tmp_path, script, 8).mesh()) == pytest.approx(
        np.pi * (20**2 - 19.7**2) * 30, rel=1e-3
    )


def test_bodies_that_overlap_by_microns_are_named_with_the_depth(tmp_path):
    script = (
        """Cylinder(1) = {0, 0, 0, 0, 0, 10, 10}; Cylinder(2) = {0, 15.998, 0, 0, 0, 10, 6}; Coherence;"""
    )
    with pytest.raises(InputError, match=r"volume \d around .* and volume \d around .* overlap by 0.002 mm"):
        geometry(tmp_path, script).mesh()


def test_a_face_that_cannot_be_meshed_is_named(tmp_path):
    corners = "".join(
        f"Point({i}) = {{{x}, {y}, 0}};" for i, (x, y) in enumerate([(0, 0), (4, 2), (4, 0), (0, 3)], 1)
    )
    lines = "".join(f"Line({i}) = {{{i}, {i % 4 + 1}}};" for i in range(1, 5))
    (tmp_path / "crossed.geo").write_text(
        f"{corners}{lines} Curve Loop(1) = {{1:4}}; Plane Surface(7) = {{1}};\n"
    )
    with pytest.raises(InputError, match="surface 7 around"):
        Geometry(tmp_path / "crossed.geo").mesh()


def test_a_size_field_combines_with_the_script_s_field_and_unit(tmp_path):
    script = """Rectangle(1) = {0, 0, 0.5, 4, 1}; Field[3] = MathEval; Field[3].F = "0.05 + 0.2 * x";
    Background Field = 3; Mesh.MeshSizeExtendFromBoundary = 0;"""
    steps = []
    with listening(steps.append):
        mesh, _ = mesh_geometry(
            geometry(tmp_path, script, scale=10), 2, SizeField(np.array([[35.0, 5]]), np.array([0.2]))
        )
    assert size_near(mesh, [35, 5]) == pytest.approx(0.1, rel=0.4)
    assert size_near(mesh, [0, 5]) == pytest.approx(0.25, rel=0.4)
    assert size_near(mesh, [20, 5]) > 1
    assert "part.geo" in steps[0]


def test_a_face_that_gmsh_never_finishes_is_named(tmp_path):
    script = """Rectangle(1) = {0, 0, 0, 1, 1}; Rectangle(2) = {5, 0, 0, 1, 1};
    MeshSize{PointsOf{Surface{2};}} = 2e-4;"""
    with pytest.raises(InputError, match=r"had not finished .* surface 2 around \(5.5, 0.5\)"):
        mesh_geometry(geometry(tmp_path, script), 1, seconds=0.5)
