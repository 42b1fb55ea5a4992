"""Case files against closed forms: every kind of model, support, load and quantity."""

import math
from pathlib import Path

import meshio
import numpy as np
import pytest

from analytic import InputError
from benchmarks.case_file import case_files_in, load_case_file
from benchmarks.discovery import builtin_sources
from benchmarks.results.format import Options
from benchmarks.study.evaluation import evaluate
from meshes import Geometry
from meshes.grid import grid
from meshes.measure import measure
from tests.benchmarks.case_file.gmsh_models import empty_gmsh_model

STEEL = "material = [{ youngs_modulus = 1000, poisson = 0.25 }]\n"
ROLLERS = '{ where = "x == 0", fix = "x" }, { where = "y == 0", fix = "y" }'
ROLLERS_3D = ROLLERS + ', { where = "z == 0", fix = "z" }'
OCC = 'SetFactory("OpenCASCADE");'
TWO_LAYERS = f"""{OCC} Rectangle(1) = {{0, 0, 0, 10, 1}}; Rectangle(2) = {{0, 1, 0, 10, 3}};
BooleanFragments{{Surface{{1, 2}}; Delete;}}{{}}
Physical Surface("thin") = {{1}}; Physical Surface("thick") = {{2}};"""


def run(tmp_path, text, geo=None, fidelity="quick", **settings):
    if geo:
        (tmp_path / "part.geo").write_text(geo)
    (tmp_path / "case.toml").write_text(text, "utf-8")
    return evaluate(load_case_file(tmp_path / "case.toml"), settings, Options(fidelity)).result


def quantities(**readings):
    return (
        "quantity = [" + ", ".join(f'{{ name = "{name}", {how} }}' for name, how in readings.items()) + "]\n"
    )


def values(result):
    return {row.quantity: row.fem for row in result.rows}


def write_box(path, count=2):
    """The box 4 × 2 × 1 in linear tetrahedra, with both its faces' and its nodes' sets."""
    with empty_gmsh_model({"Mesh.SaveGroupsOfNodes": 1}) as gmsh:
        shapes = [(0, gmsh.model.geo.addPoint(0, 0, 0))]
        for step in np.diag([4, 2, 1]):
            shapes.append(gmsh.model.geo.extrude([shapes[-1]], *step, [count])[1])
        gmsh.model.geo.synchronize()
        gmsh.model.addPhysicalGroup(3, [1], name="box")
        gmsh.model.mesh.generate(3)
        gmsh.write(str(path))


@pytest.mark.parametrize(
    "load",
    ["force = [20, 0, 0]", 'traction = ["1e7 Pa", 0, 0]', "pressure = -10"],
)
def test_a_bar_in_tension_gives_every_field(tmp_path, load):
    write_box(tmp_path / "box.msh")
    result = run(
        tmp_path,
        f'mesh.file = "box.msh"\n{STEEL}support = [{ROLLERS_3D}]\nload = [{{ where = "x == 4", {load} }}]\n'
        + quantities(
            stretch='field = "ux", mean = "x == 4"',
            inside='field = "uy", at = [1.1, 0.7, 0.3]',
            thinning='field = "uz", min = "all"',
            stress='field = "sxx", mean = "box"',
            peak='field = "von_mises", max = "BOX"',
            shear='field = "szx", at = [4, 2, 1], reference = 0',
            reaction='field = "reaction_x", total = "x == 0"',
            energy='field = "strain_energy"',
            half='field = "strain_energy", total = "x < 2"',
        ),
    )
    assert values(result) == pytest.approx(
        {"stretch": 0.04, "inside": -0.00175, "thinning": -0.0025, "stress": 10, "peak": 10, "shear": 0,
         "reaction": -20, "energy": 0.4, "half": 0.2}, abs=1e-9,
    )  # fmt: skip
    assert [(row.verdict, row.failed) for row in result.rows if row.verdict] == [("inconclusive", False)]
    assert {row.fem_uncertainty for row in result.rows} == {None}
    assert len(result.warnings) == 1 and "single mesh" in result.warnings[0]


def test_node_sets_of_linear_cells_are_held_and_loaded_as_faces(tmp_path):
    write_box(tmp_path / "box.inp")
    deck = (tmp_path / "box.inp").read_text()
    nodes = np.loadtxt(deck.split("*NODE\n")[1].split("*")[0].splitlines(), delimiter=",")
    for name, x in (("root", 0), ("tip", 4)):
        deck += f"*NSET, NSET={name}\n" + "".join(f"{n:.0f},\n" for n in nodes[nodes[:, 1] == x, 0])
    (tmp_path / "box.inp").write_text(deck)
    result = run(
        tmp_path,
        'mesh.file = "box.inp"\nmaterial = [{ youngs_modulus = 1000, poisson = 0 }]\n'
        'support = [{ on = "root", fix = "xyz" }]\n'
        'load = [{ on = "tip", force = [10, 0, 0] }, { on = "tip", pressure = -5 }]\n'
        + quantities(most='field = "ux", max = "tip"', least='field = "ux", min = "tip"'),
    )
    assert values(result) == pytest.approx({"most": 0.04, "least": 0.04})


@pytest.mark.parametrize(
    ("kind", "factor", "szz"), [("plane-stress", 1, 0), ("Plane Strain", 1 - 0.25**2, 2.5)]
)
def test_plane_models_with_load_cases(tmp_path, kind, factor, szz):
    result = run(
        tmp_path,
        f'mesh = {{ file = "part.geo", size = 2 }}\nmodel = {{ kind = "{kind}", thickness = "0.2 cm" }}\n'
        f"{STEEL}support = [{ROLLERS}]\n"
        'load = [{ where = "x == 10", force = [80, 0] },'
        '{ where = "x == 10", force = [160, 0], load_case = "b" },'
        '{ where = "x == 10", force = [0, 0], load_case = "a" }]\n'
        + quantities(
            a='field = "ux", at = [10, 1], load_case = "a"',
            b='field = "ux", at = [10, 1], load_case = "B"',
            szz='field = "szz", mean = "all", load_case = "a"',
        ),
        TWO_LAYERS,
    )
    assert values(result) == pytest.approx({"a": 0.1 * factor, "b": 0.3 * factor, "szz": szz})


@pytest.mark.parametrize("place", ['on = "thin"', 'where = "y < 1"'])
def test_stress_is_never_averaged_across_materials(tmp_path, place):
    result = run(
        tmp_path,
        'mesh = { file = "part.geo", size = 2 }\nmodel = { kind = "plane-stress", thickness = 1 }\n'
        f"material = [{{ youngs_modulus = 100, poisson = 0.3 }},"
        f"{{ {place}, youngs_modulus = 700, poisson = 0.3 }}]\n"
        f'support = [{ROLLERS}, {{ where = "x == 10", displacement = {{ x = 0.1 }} }}]\n'
        + quantities(
            stiff='field = "sxx", at = [5, 1]',
            soft='field = "sxx", at = [5, 1], within = "thick"',
            peak='field = "sxx", max = "thick"',
            section='field = "sxx", mean = "x == 10"',
            bulk='field = "sxx", mean = ["thin", "thick"]',
            pull='field = "reaction_x", total = "x == 10"',
            energy='field = "strain_energy", total = "thin"',
        ),
        TWO_LAYERS,
    )
    expected = {"stiff": 7, "soft": 1, "peak": 1, "section": 2.5, "bulk": 2.5, "pull": 10, "energy": 0.35}
    assert values(result) == pytest.approx(expected)
    assert len(result.warnings) == 1 and "'stiff': it lies between materials" in result.warnings[0]


def test_a_spinning_disc_in_metres(tmp_path):
    result = run(
        tmp_path,
        'parameters = { R = "200 mm", rho = "7850 kg/m^3", omega = "3000 rpm" }\n'
        f'mesh = {{ file = "part.geo", size = 10, unit = "m" }}\nmodel.kind = "axisymmetric"\n{STEEL}'
        'support = [{ where = "y == 0", fix = "y" }]\nload = [{ body_force = ["rho*omega^2*x", 0] }]\n'
        + quantities(centre='field = "szz", at = [0, 0]'),
        OCC + "Rectangle(1) = {0, 0, 0, R, 0.002};",
        R="0.1 m",
    )
    assert values(result)["centre"] == pytest.approx(
        3.25 / 8 * 7850 * (100 * math.pi * 0.1) ** 2 / 1e6, rel=2e-3
    )
    assert not result.warnings


def test_pressure_on_a_curved_face_chosen_by_its_equation(tmp_path):
    """Lamé's hollow sphere, from a STEP file without groups."""
    with empty_gmsh_model() as gmsh:
        outer, inner = (
            gmsh.model.occ.addSphere(0, 0, 0, r, -1, 0, math.pi / 2, math.pi / 2) for r in (20, 10)
        )
        gmsh.model.occ.cut([(3, outer)], [(3, inner)])
        gmsh.model.occ.synchronize()
        gmsh.write(str(tmp_path / "sphere.step"))
    result = run(
        tmp_path,
        f'mesh = {{ file = "sphere.step", size = 6 }}\n{STEEL}support = [{ROLLERS_3D}]\n'
        'load = [{ where = "x^2 + y^2 + z^2 == 100", pressure = 7 }]\n'
        + quantities(
            growth='field = "uz", at = ["20/sqrt(3)", "20/sqrt(3)", "20/sqrt(3)"]',
            thrust='field = "reaction_x", total = "x == 0"',
        ),
    )
    expected = {"growth": 1.5 * 20 * 0.75 / 1000 / math.sqrt(3), "thrust": -7 * 25 * math.pi}
    assert values(result) == pytest.approx(expected, rel=5e-3)
    assert not result.warnings


def test_a_small_hole_in_a_plate_without_sizes_triples_the_stress(tmp_path):
    result = run(
        tmp_path,
        f'mesh.file = "part.geo"\nmodel.kind = "plane-strain"\n{STEEL}support = [{ROLLERS}]\n'
        'load = [{ where = "x == 200", pressure = -1 }]\n' + quantities(kirsch='field = "sxx", at = [0, 2]'),
        OCC + "Rectangle(1) = {0, 0, 0, 200, 200}; Disk(2) = {0, 0, 0, 2};"
        "BooleanDifference{Surface{1}; Delete;}{Surface{2}; Delete;}",
        fidelity="standard",
    )
    row = result.rows[0]
    assert abs(row.fem - 3) < min(row.fem_uncertainty, 0.06)


def test_a_faceted_mesh_takes_loads_and_probes_on_its_true_surface(tmp_path):
    block = grid(np.linspace(10, 20, 7), np.linspace(0, math.pi / 2, 17))
    radius, angle = block.points.T
    points = np.column_stack([radius * np.cos(angle), radius * np.sin(angle), 0 * angle])
    meshio.vtu.write(tmp_path / "ring.vtu", meshio.Mesh(points, [("quad", block.blocks[0].corners)]))
    text = (
        f'parameters.R = 20\nmesh.file = "ring.vtu"\nmodel.kind = "plane-stress"\n'
        f"{STEEL}support = [{ROLLERS}]\n"
        'load = [{ where = "hypot(x, y) == 10", pressure = 3 }]\n'
        + quantities(lame='field = "uy", at = ["R*cos(1)", "R*sin(1)"]')
    )
    assert values(run(tmp_path, text))["lame"] == pytest.approx(0.04 * math.sin(1), rel=5e-3)
    with pytest.raises(InputError, match="outside the body"):
        run(tmp_path, text, R=20.1)


def test_a_series_of_meshes_converges_on_a_hanging_bar(tmp_path):
    for count in (2, 3, 4):
        mesh = grid(np.linspace(0, 10, 2 * count + 1), np.linspace(0, 1, count + 1))
        cells = [("quad", mesh.blocks[0].corners)]
        meshio.vtu.write(tmp_path / f"{count}.vtu", meshio.Mesh(np.pad(mesh.points, ((0, 0), (0, 1))), cells))
    result = run(
        tmp_path,
        'mesh.files = ["2.vtu", "3.vtu", "4.vtu"]\nmodel.kind = "plane-stress"\n'
        f"material = [{{ youngs_modulus = 1, poisson = 0 }}]\nsupport = [{ROLLERS}]\n"
        'load = [{ body_force = ["sin(pi*x/20)", 0] }]\n' + quantities(root='field = "sxx", at = [0, 0.5]'),
    )
    row = result.rows[0]
    assert abs(row.fem - 20 / math.pi) < row.fem_uncertainty < 0.03
    assert result.studies[0].order == pytest.approx(2, abs=0.2)


def test_what_has_no_limit_is_not_converging(tmp_path):
    result = run(
        tmp_path,
        f'mesh = {{ file = "part.geo", size = 1 }}\nmodel = {{ kind = "plane-stress", thickness = 1 }}\n'
        f'{STEEL}support = [{ROLLERS}]\nload = [{{ where = "x == 4 and y == 2", force = [0, 1] }}]\n'
        + quantities(
            corner='field = "von_mises", max = "hypot(x - 2, y - 2) < 0.4", reference = 1',
            under_load='field = "uy", at = [4, 2]',
            away='field = "uy", at = [1, 4]',
        ),
        OCC + "Rectangle(1) = {0, 0, 0, 4, 4}; Rectangle(2) = {2, 2, 0, 2, 2};"
        "BooleanDifference{Surface{1}; Delete;}{Surface{2}; Delete;}",
    )
    assert [study.status == "not converging" for study in result.studies] == [True, True, False]
    assert result.rows[0].failed


def test_a_load_on_part_of_a_face_has_its_true_area(tmp_path):
    write_box(tmp_path / "box.msh")
    disc = "z == 1 and hypot(x - 1.3, y - 0.9) < 0.6"
    result = run(
        tmp_path,
        f'mesh.file = "box.msh"\n{STEEL}support = [{ROLLERS_3D}]\n'
        f'load = [{{ where = "{disc}", pressure = 1, load_case = "disc" }},'
        '{ where = "x == 4 and y > 0.3", traction = ["y", 0, 0], load_case = "strip" },'
        '{ where = "x == 4", force = [20, 0, 0], load_case = "pull" }]\n'
        + quantities(
            disc='field = "reaction_z", load_case = "disc"',
            strip='field = "reaction_x", load_case = "strip"',
            shift=f'field = "ux", mean = "{disc}", load_case = "pull"',
        ),
    )
    expected = {"disc": math.pi * 0.6**2, "strip": -(2**2 - 0.3**2) / 2, "shift": 0.013}
    assert values(result) == pytest.approx(expected, rel=3e-3)


def test_a_material_that_cuts_through_cells_ends_at_its_border(tmp_path):
    write_box(tmp_path / "box.msh")
    result = run(
        tmp_path,
        'mesh.file = "box.msh"\n'
        + "material = [{ youngs_modulus = 90, poisson = 0 },\n"
        + '{ where = "x < 1.2", youngs_modulus = 9, poisson = 0 }]\n'
        + f'support = [{ROLLERS_3D}]\nload = [{{ where = "x == 4", pressure = 1 }}]\n'
        + quantities(shortening='field = "ux", mean = "x == 4"'),
    )
    assert result.rows[0].fem == pytest.approx(-(1.2 / 9 + 2.8 / 90))


@pytest.mark.parametrize("path", case_files_in(Path(__file__).parents[3] / "examples"), ids=lambda p: p.name)
def test_the_examples_get_their_verdicts(path):
    fidelity = "quick" if path.stem == "shouldered_shaft" else "standard"  # which takes half a minute
    rows = evaluate(load_case_file(path), {}, Options(fidelity)).result.rows
    assert rows and not any(row.failed for row in rows)  # at quick, a band may be too wide to decide
    assert all((abs(row.error) < row.tolerance) == (row.expected == "agrees") for row in rows)


@pytest.mark.parametrize(
    ("name", "targets", "fidelity"),
    [
        ("nafems-le1", [92.7], "standard"),
        ("nafems-le10", [-5.38], "standard"),
        ("cook-membrane", [23.97], "standard"),
        ("twisted-beam", [5.424e-3, 1.754e-3], "quick"),
    ],
)
def test_the_public_benchmarks_meet_their_targets(name, targets, fidelity):
    result = evaluate(builtin_sources()[name].load(), {}, Options(fidelity), builtin=True).result
    for row, target in zip(result.rows, targets, strict=True):
        assert abs(row.fem - target) + row.fem_uncertainty < 0.01 * abs(target)
        assert row.value == pytest.approx(target) and row.verdict == "agrees"
    assert not result.warnings


def test_the_twisted_beam_keeps_its_section():
    mesh = Geometry(builtin_sources()["twisted-beam"].path.with_suffix(".geo")).mesh()
    assert measure(mesh) == pytest.approx(12 * 1.1 * 0.32, rel=1e-5)
    assert np.ptp(mesh.points[mesh.group("tip").nodes], axis=0) == pytest.approx([0, 0.32, 1.1], abs=1e-9)
