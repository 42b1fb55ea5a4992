"""The bands of finished meshes, whose facets stand for curved faces. Exact values are Lamé's and Kirsch's."""

from dataclasses import replace

import meshio
import numpy as np
import pytest

from benchmarks import Model, Quantity, run_case
from benchmarks.results.format import Options
from benchmarks.study.evaluation import evaluate
from fem import Contact, Material, Pressure, Problem, Reading, Support, Traction
from meshes.build import mapped
from meshes.grid import grid
from meshes.sequence.subdivision import subdivided
from tests.exact.problems import TUNING
from tests.meshes.sequence.shapes import free_mesh, linear, ring

BORE = [Pressure("hypot(x, y) == 1", 1)]
# A tube of radii 1 and 2 in plane stress, with E = 1000 and ν = 0.3.
LAME = {
    "at_node": (Reading("syy", at=[1, 0]), 5 / 3),
    "between_nodes": (Reading("stt", at=[2 * np.cos(0.37), 2 * np.sin(0.37)]), 2 / 3),
    "growth": (Reading("ux", at=[1, 0]), (5 / 3 + 0.3) / 1000),
}
ORDERS = pytest.mark.parametrize("order", [linear, lambda mesh: mesh], ids=["linear", "quadratic"])


@pytest.fixture
def solve(tmp_path):
    """Solve a part that has a plane of symmetry across each axis. `exact` has readings and their values."""

    def solved(mesh, loads, exact, fidelity="standard", tolerance=0.01, **more):
        dim = (mesh[0] if isinstance(mesh, list) else mesh).dim
        problem = Problem(
            mesh,
            materials=more.pop("materials", Material(1000, 0.3)),
            supports=[Support(f"{axis} == 0", fix=axis) for axis in "xyz"[:dim]],
            loads=loads,
            readings={name: reading for name, (reading, _) in exact.items()},
            **({"kind": "plane-stress", "thickness": 1} if dim == 2 else {}),
            **more,
        )
        case = replace(
            TUNING[0].case(tmp_path),
            problem=lambda _: problem,
            quantities=[Quantity(name, tolerance=tolerance) for name in exact],
            models=[Model("reference", {name: value for name, (_, value) in exact.items()})],
        )
        return evaluate(case, {}, Options(fidelity)).result

    return solved


def assert_right(result, within=0.015):
    for row in result.rows:
        assert abs(row.fem - row.value) <= min(row.fem_uncertainty, within * abs(row.value)), row.quantity


def assert_no_verdict(result, words):
    assert len(result.levels) == 1
    assert {(row.verdict, row.fem_uncertainty, row.failed) for row in result.rows} == {
        ("inconclusive", None, False)
    }
    assert any("no verdict" in warning and words in warning for warning in result.warnings)


@ORDERS
@pytest.mark.parametrize("counts", [(2, 3), (6, 4), (2, 12)])
def test_lame_s_tube_lies_in_the_band(solve, order, counts):
    assert_right(solve(order(ring(*counts)), BORE, LAME, tolerance=0.5))


@ORDERS
def test_kirsch_s_hole_lies_in_the_band(solve, order):
    def stresses(points):
        r2, angle = (points**2).sum(axis=1), np.arctan2(points[:, 1], points[:, 0])
        c2, c4, s2, s4 = np.cos(2 * angle), np.cos(4 * angle), np.sin(2 * angle), np.sin(4 * angle)
        sxx = 1 - (1.5 * c2 + c4) / r2 + 1.5 * c4 / r2**2
        syy = -(0.5 * c2 - c4) / r2 - 1.5 * c4 / r2**2
        return np.column_stack([sxx, -(0.5 * s2 + s4) / r2 + 1.5 * s4 / r2**2, syy])

    loads = [
        Traction("x == 10", lambda p: stresses(p)[:, :2]),
        Traction("y == 10", lambda p: stresses(p)[:, 1:]),
    ]
    exact = {"peak": (Reading("sxx", max="all"), 3), "growth": (Reading("ux", at=[1, 0]), 0.003)}
    assert_right(solve(order(free_mesh("hole", 0.6)), loads, exact, tolerance=0.5))


@ORDERS
def test_lame_s_sphere_lies_in_the_band(solve, order):
    exact = {"hoop": (Reading("syy", at=[1, 0, 0]), 5 / 7), "growth": (Reading("ux", at=[1, 0, 0]), 0.0008)}
    loads = [Pressure("x^2 + y^2 + z^2 == 1", 1)]
    assert_right(solve(order(free_mesh("sphere", 0.6)), loads, exact, tolerance=0.9), within=0.03)


def test_quadratic_cells_get_a_verdict_and_linear_cells_are_told_why_they_get_none(solve):
    assert {row.verdict for row in solve(ring(2, 6), BORE, LAME).rows} == {"agrees"}
    faceted = solve(linear(ring(2, 6)), BORE, LAME)
    assert {row.verdict for row in faceted.rows} == {"inconclusive"}
    assert any("comes from the mesh's facets" in warning for warning in faceted.warnings)
    assert len(faceted.levels) < 5


def test_the_border_between_two_materials_is_a_curved_face_too(solve):
    """The sleeve is so soft that the inner tube, of radii 1 and 2, carries the pressure alone."""
    mesh = ring(4, 4, outer=3)
    mesh = linear(mesh.with_groups(mesh.select("tube", 2, lambda p: np.hypot(*p.T) < 2.01)))
    materials = [Material(1000, 0.3, on="tube"), Material(1e-4, 0.3)]
    exact = {"growth": LAME["growth"]}
    assert_right(solve(mesh, BORE, exact, tolerance=0.5, materials=materials), within=0.001)


@ORDERS
def test_a_subdivided_mesh_can_be_cut_open_for_a_contact(solve, order):
    """Two rings in frictionless contact carry a pressure as one tube does, of radii 1 and 3."""
    mesh = ring(4, 8, outer=3)
    tube = mesh.select("tube", 2, lambda p: np.hypot(*p.T) < 2.01)
    mesh = order(mesh.with_groups(tube, mesh.select("sleeve", 2, lambda p: np.hypot(*p.T) > 1.99)))
    exact = {"growth": (Reading("ux", at=[1, 0]), (10 / 8 + 0.3) / 1000)}
    assert_right(solve(mesh, BORE, exact, tolerance=0.5, contacts=[Contact("tube", against="sleeve")]), 0.001)


def test_a_point_in_the_middle_of_a_hole_s_facet_is_read_on_the_curved_face(solve):
    middle = np.cos(np.pi / 24) * np.array([np.cos(np.pi / 24), np.sin(np.pi / 24)])
    exact = {"hoop": (Reading("stt", at=list(middle)), 5 / 3)}
    assert_right(solve(linear(ring(2, 6)), BORE, exact, tolerance=0.5))


def test_a_round_patch_on_a_flat_face_carries_the_force_of_a_circle(solve):
    exact = {"force": (Reading("reaction_z", total="z == 0"), np.pi / 4)}
    assert_right(solve(linear(free_mesh("patch", 0.6)), [Pressure("patch", 1)], exact, tolerance=0.5), 0.001)


def test_flat_faces_with_a_shallow_edge_get_a_narrow_band(solve):
    """The pressure on a roof pushes down on the roof's width, and a pressure all round is uniform."""
    block = grid(np.linspace(0, 4, 5), [0, 0.5, 1])
    x, y = block.points.T
    roof = linear(mapped(block, np.column_stack([x, y * (2 - 0.2 * np.maximum(x - 2, 0))])))
    roof = roof.with_groups(replace(roof.boundary, name="skin"))
    result = solve(roof, [Pressure("skin", 1)], {"tip": (Reading("ux", at=[4, 1.6]), -0.7 * 4 / 1000)})
    assert result.rows[0].verdict == "agrees" and result.rows[0].fem_uncertainty < 1e-12


def test_a_corner_that_may_be_sharp_gets_no_verdict(solve):
    """The hole may be a circle or an octagon."""
    result = solve(linear(ring(2, 2)), BORE, {"hoop": (Reading("stt", at=[0.5**0.5] * 2), 5 / 3)})
    assert result.rows[0].verdict == "inconclusive"
    assert any("only joins two facets" in warning for warning in result.warnings)


def test_without_a_band_there_is_no_verdict_and_no_failure(solve):
    wrong = {"hoop": (LAME["at_node"][0], 3)}
    assert_no_verdict(solve(ring(2, 4), BORE, wrong, "quick"), "--fidelity standard")
    assert_no_verdict(solve(ring(2, 4), BORE, wrong, max_unknowns=200), "Raise max_unknowns")


def split(mesh, parts):
    """Refine linear cells as a mesher does that has no geometry."""
    return linear(subdivided(mesh, parts))


def test_facets_that_were_split_into_cells_give_no_verdict(solve):
    loads, exact = [Pressure("hypot(x, y) < 1.01", 1)], {"growth": LAME["growth"]}
    polygon = linear(ring(2, 6))
    assert_no_verdict(solve(split(polygon, 2), loads, exact), "form a polygon")
    assert_no_verdict(solve([split(polygon, parts) for parts in (2, 3, 4)], loads, exact), "form a polygon")


def test_listed_meshes_that_keep_their_facets_give_the_value_of_the_curved_part(solve):
    for meshes in (
        [split(linear(ring(2, 6)), parts) for parts in (1, 2, 4)],
        [linear(ring(count, 6)) for count in (2, 4, 8)],
    ):
        result = solve(meshes, BORE, LAME, tolerance=0.5)
        assert_right(result, within=0.005)
        assert any("same facets" in warning for warning in result.warnings)


@ORDERS
def test_listed_meshes_whose_facets_refine_are_solved_as_they_are(solve, order):
    meshes = [order(ring(count, 2 * count)) for count in (2, 4, 8)]
    result = solve(meshes, BORE, {"growth": LAME["growth"]})
    assert [level.cells for level in result.levels] == [8, 32, 128]
    assert_right(result)


def write_case(folder, mesh, text):
    cells = [("quad", mesh.blocks[0].corners)]
    meshio.write_points_cells(folder / "part.vtu", np.pad(mesh.points, [(0, 0), (0, 1)]), cells)
    (folder / "case.toml").write_text(f"""
        mesh = {{ file = "part.vtu" }}
        model = {{ kind = "plane-stress", thickness = 1 }}
        material = {{ youngs_modulus = 200000, poisson = 0.3 }}
        support = [{{ where = "x == 0", fix = "x" }}, {{ where = "y == 0", fix = "y" }}]
        {text}""")
    return folder / "case.toml"


def test_lame_s_formula_agrees_with_a_file_of_two_cells_through_the_wall(tmp_path):
    block = grid(np.log([10, 500**0.5, 50]), np.linspace(0, np.pi / 2, 25))
    radius, angle = np.exp(block.points[:, 0]), block.points[:, 1]
    tube = mapped(block, np.column_stack([radius * np.cos(angle), radius * np.sin(angle)]))
    text = """load = { where = "hypot(x, y) == 10", pressure = 100 }
        quantity = { name = "s", field = "syy", at = [10, 0], reference = "100*26/24", tolerance = 0.02 }"""
    assert list(run_case(write_case(tmp_path, tube, text)).verdict) == ["agrees"]


def test_a_reference_that_is_zero_but_for_round_off_is_judged_like_zero(tmp_path):
    text = """load = { where = "x == 10", traction = [75, 0] }
        quantity = [{ name = "zero", field = "syy", at = [5, 1], reference = 0 },
            { name = "cosine", field = "syy", at = [5, 1], reference = "75*cos(radians(90))" },
            { name = "small", field = "syy", at = [5, 1], reference = 0.001 }]"""
    table = run_case(write_case(tmp_path, grid([0, 5, 10], [0, 2]), text))
    assert list(table.verdict[:2]) == ["agrees", "agrees"] and table.verdict[2] != "agrees"
