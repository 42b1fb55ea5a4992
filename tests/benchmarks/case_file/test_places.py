"""Places that a mesh fits badly, and bodies that round-off or a missing bond would spoil in silence."""

import meshio
import numpy as np
import pytest

from analytic import InputError
from benchmarks.case_file import load_case_file
from benchmarks.results.format import Options
from benchmarks.study.evaluation import evaluate
from fem.readings.facets import locate_on_facets
from meshes import read_mesh
from tests.benchmarks.case_file.gmsh_models import empty_gmsh_model

PULLED = """
support = [{ where = "x == 0", fix = "x" }, { where = "y == 0", fix = "y" }]
load = [{ where = "x == 10", traction = [3, 0] }]
"""


def run(
    tmp_path,
    text,
    corner=(0, 0),
    sides=(10, 2),
    counts=(5, 2),
    copies=1,
    poisson=0.0,
    kind="plane-strain",
    fidelity="standard",
):
    """A plane rectangle of linear cells; its copies lie on top of each other and share no node."""
    i, j = (index.ravel() for index in np.indices(counts))
    cells = ((counts[1] + 1) * i + j)[:, None] + [0, counts[1] + 1, counts[1] + 2, 1]
    points = np.indices(np.add(counts, 1)).reshape(2, -1).T / counts * sides + corner
    cells = np.vstack([cells + n * len(points) for n in range(copies)])
    points = np.vstack([points + np.array([0, n * sides[1]]) for n in range(copies)])
    meshio.write_points_cells(tmp_path / "part.vtu", np.pad(points, [(0, 0), (0, 1)]), [("quad", cells)])
    (tmp_path / "case.toml").write_text(f"""
        mesh = {{ file = "part.vtu" }}
        model = {{ kind = "{kind}" }}
        material = {{ youngs_modulus = 1000, poisson = {poisson} }}
        {text}""")
    result = evaluate(load_case_file(tmp_path / "case.toml"), {}, Options(fidelity)).result
    return [row.fem for row in result.rows], " ".join(result.warnings)


def test_a_part_far_from_the_origin_is_held_at_its_end_only(tmp_path):
    text = PULLED.replace("== 0", "== 1e7").replace("== 10", "== 1e7 + 10")
    found, _ = run(tmp_path, text + 'quantity = { name = "u", field = "ux", max = "all" }', corner=(1e7, 1e7))
    assert found == pytest.approx([3 * 10 / 1000])


def test_an_extreme_is_sought_on_a_border_between_nodes(tmp_path):
    found, _ = run(
        tmp_path,
        PULLED.replace("[3, 0] }", "[0, 0] }, { body_force = [1, 0] }")
        + """quantity = [{ name = "a", field = "sxx", max = "x >= 3.3" },
        { name = "b", field = "sxx", min = "x == 4.7" }, { name = "c", field = "ux", max = "x < 2.5" }]""",
        fidelity="quick",  # a subdivision would put nodes on the border
    )
    assert found == pytest.approx([6.7, 5.3, (10 * 2.5 - 2.5**2 / 2) / 1000])


def test_a_section_between_nodes_has_its_mean_and_takes_its_force(tmp_path):
    """The strain is 3/1000, and the section's middle is at x = 3.7."""
    found, _ = run(tmp_path, PULLED + 'quantity = { name = "u", field = "ux", mean = "x == 3 + 0.7*y" }')
    assert found == pytest.approx([3 * 3.7 / 1000])
    text = PULLED.replace('"x == 10", traction', '"x == 3.3", force')
    found, _ = run(tmp_path, text + 'quantity = { name = "u", field = "ux", max = "all" }')
    assert found == pytest.approx([1.5 * 3.3 / 1000])


def test_a_face_does_not_count_its_neighbour_s_reaction(tmp_path):
    totals = """quantity = [{ name = "left", field = "reaction_x", total = "x == 0" },
        { name = "bottom", field = "reaction_x", total = "y == 0" }]"""
    assert run(tmp_path, PULLED + totals)[0] == pytest.approx([-6, 0])
    left, bottom = run(tmp_path, PULLED.replace('"y" }', '"xy" }') + totals)[0]
    assert left + bottom == pytest.approx(-6)


def test_parts_that_only_touch_and_rubbery_stresses_are_doubted(tmp_path):
    text = PULLED.replace('"x" }', '"xy" }') + 'quantity = { name = "s", field = "sxx", at = [5, 1] }'
    _, warnings = run(tmp_path, text, copies=2, poisson=0.499)
    assert "2 parts" in warnings
    assert "near 0.5" in warnings


def test_a_body_too_slender_for_double_precision_is_refused(tmp_path):
    text = """support = { where = "x == 0", fix = "xy" }
        load = { where = "x == 10", force = [0, 1] }
        quantity = { name = "u", field = "uy", max = "all" }"""
    with pytest.raises(InputError, match="too slender"):
        run(tmp_path, text, sides=(10, 1e-4), counts=(200, 1))


def test_every_point_of_a_faceted_cylinder_can_be_probed(tmp_path):
    with empty_gmsh_model({"Mesh.MeshSizeMax": 3}) as gmsh:
        gmsh.model.occ.addCylinder(0, 0, 0, 0, 0, 4, 10)
        gmsh.model.occ.synchronize()
        gmsh.model.mesh.generate(3)
        gmsh.write(str(tmp_path / "disc.msh"))
    mesh = read_mesh(tmp_path / "disc.msh")
    for angle, z in np.random.default_rng(0).uniform(0, [6.28, 4], (25, 2)):
        point = np.array([10 * np.cos(angle), 10 * np.sin(angle), z])
        hit = locate_on_facets(mesh, point)[0]
        assert np.linalg.norm(hit.shapes @ mesh.points[hit.nodes] - point) < 0.3
    with pytest.raises(InputError, match="outside"):
        locate_on_facets(mesh, np.array([10.5, 0, 2]))


def test_a_second_order_deck_from_meshio_keeps_its_named_curve(tmp_path):
    points = [[0, 0, 0], [2, 0, 0], [0, 2, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0]]
    cells = [("triangle6", [range(6)]), ("line3", [[0, 1, 3], [2, 0, 5]])]
    meshio.write_points_cells(tmp_path / "part.inp", points, cells, cell_sets={"Two_legs": [[], [0, 1]]})
    (tmp_path / "case.toml").write_text("""mesh = { file = "part.inp" }
        model = { kind = "plane-stress" }
        material = { youngs_modulus = 1, poisson = 0 }
        support = { on = "two legs", fix = "xy" }
        load = { body_force = [0, 1] }
        quantity = { name = "R", field = "reaction_y", total = "two legs" }""")
    assert evaluate(load_case_file(tmp_path / "case.toml"), {}, Options()).result.rows[
        0
    ].fem == pytest.approx(-2)


def test_a_support_that_ends_between_nodes_ends_in_a_crack(tmp_path):
    text = """support = [{ where = "x == 0", fix = "x" }, { where = "y == 0 and x >= START", fix = "y" }]
        load = { where = "y == 2", pressure = -1 }
        quantity = { name = "s", field = "syy", max = "all" }"""
    for start in ("4.3", "4"):
        assert "re-entrant corner" in run(tmp_path, text.replace("START", start))[1]


def test_a_cylinder_drawn_a_hair_past_its_axis_is_solid(tmp_path):
    text = """support = { where = "y == 0", fix = "y" }
        load = { where = "x == 10", pressure = 3 }
        quantity = { name = "hoop", field = "szz", at = [0, 1] }"""
    assert run(tmp_path, text, corner=(-1e-7, 0), kind="axisymmetric")[0] == pytest.approx([-3])
