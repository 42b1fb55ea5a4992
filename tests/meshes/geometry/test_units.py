"""The unit that a CAD file or a script states is applied once. The expected sizes are those of the boxes."""

from pathlib import Path

import pytest

from analytic import InputError
from benchmarks import run_case
from meshes import Geometry
from meshes.geometry.units import iges_unit, step_unit
from meshes.gmsh_tasks.running import run_gmsh_task
from meshes.measure import measure

INPUTS = Path(__file__).parent / "inputs"
OCC = 'SetFactory("OpenCASCADE");\n'


def geometry(tmp_path, script, scale=1):
    (tmp_path / "part.geo").write_text(f"{OCC}{script}\n")
    return Geometry(tmp_path / "part.geo", scale=scale)


@pytest.mark.parametrize(("folder", "expected"), [("cad-unit-twice", 0.01), ("geo-scaling", 100)])
def test_a_case_takes_the_unit_that_its_file_states(folder, expected):
    (value,) = run_case(INPUTS / folder / "case.toml", fidelity="quick").fem
    assert value == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(
    ("fields", "unit"), [("6,", 1000), ("1,4HINCH", 25.4), ("3,2HFT", 304.8), ("8,3HMIL", 0.0254), ("2,", 1)]
)
def test_the_flag_of_an_iges_file_decides(fields, unit):
    section = f"1H,,1H;,8H,2,2HCM,,4Hname,1Ha,1Hb,32,308,15,308,15,,1.,{fields},1,0.01;"
    assert iges_unit(f"{section:72}G0000001\n") == unit


def write_cube(gmsh, path):
    gmsh.model.occ.addBox(0, 0, 0, 1, 1, 1)
    gmsh.model.occ.synchronize()
    gmsh.write(str(path))


@pytest.fixture
def cube(tmp_path):
    run_gmsh_task(write_cube, tmp_path / "cube.step")
    return tmp_path / "cube.step"


@pytest.mark.parametrize(("name", "unit"), [("METRE", 1000), ("in", 25.4), ("YARD", 914.4)])
def test_a_step_unit_is_read_from_its_definition(cube, name, unit):
    in_mm = "( LENGTH_UNIT() NAMED_UNIT(*) SI_UNIT(.MILLI.,.METRE.) );"
    converted = f"""( CONVERSION_BASED_UNIT('{name}',#9001) LENGTH_UNIT() NAMED_UNIT(#9003) );
    #9001 = LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE({unit:.1f}),#9002); #9002 = {in_mm}
    #9003 = DIMENSIONAL_EXPONENTS(1.,0.,0.,0.,0.,0.,0.);"""
    cube.write_text(cube.read_text().replace(in_mm, converted))
    assert step_unit(cube.read_text()) == pytest.approx(unit)
    assert measure(Geometry(cube, size=unit, scale=unit).mesh()) == pytest.approx(unit**3)


def test_a_script_does_not_convert_a_cad_file_twice(tmp_path, cube):
    cube.write_text(cube.read_text().replace(".MILLI.", "$"))
    merge = 'Merge "cube.step"; Mesh.MeshSizeMax = 1e4;'
    with pytest.raises(InputError, match=r"cube\.step declares its own unit"):
        geometry(tmp_path, merge, 1000).mesh()
    for scale in (1, 1000):
        in_metres = geometry(tmp_path, f'Geometry.OCCTargetUnit = "M";\n{merge}', scale)
        assert measure(in_metres.mesh()) == pytest.approx(1e9)


@pytest.mark.parametrize(("factor", "scale", "side"), [(10, 1, 10), (10, 10, 10), (0.001, 1000, 1)])
def test_the_scaling_factor_of_a_script(tmp_path, factor, scale, side):
    square = geometry(tmp_path, f"Rectangle(1) = {{0, 0, 0, 1, 1}}; Mesh.ScalingFactor = {factor};", scale)
    assert measure(square.mesh()) == pytest.approx(side**2)


@pytest.mark.parametrize(("factor", "scale"), [(0.001, 1), (10, 25.4)])
def test_a_scaling_factor_that_leaves_the_unit_in_doubt_is_refused(tmp_path, factor, scale):
    square = geometry(tmp_path, f"Rectangle(1) = {{0, 0, 0, 1, 1}}; Mesh.ScalingFactor = {factor};", scale)
    with pytest.raises(InputError, match="leaves its unit in doubt"):
        square.mesh()


def stretch_of_a_bar(tmp_path, parameters, script, unit="mm", settings=None):
    """Return the stretch of a bar at a strain of 1/1000, which is its length in metres."""
    geometry(tmp_path, f'{script} Physical Surface("bar") = {{1}}; Physical Curve("end") = {{2}};')
    (tmp_path / "case.toml").write_text(f"""parameters = {{ {parameters} }}
    mesh = {{ file = "part.geo", unit = "{unit}" }}
    model = {{ kind = "plane-stress", thickness = 1 }}
    material = [{{ youngs_modulus = 200000, poisson = 0 }}]
    support = [{{ where = "x == 0", fix = ["x", "y"] }}]
    load = [{{ on = "end", traction = [200, 0] }}]
    quantity = [{{ name = "stretch", field = "ux", mean = "end" }}]""")
    return run_case(tmp_path / "case.toml", settings, fidelity="quick").fem.item()


def test_parameters_reach_a_script_in_its_unit(tmp_path):
    bar = "Rectangle(1) = {0, 0, 0, L, 1};"
    assert stretch_of_a_bar(tmp_path, 'L = "80 mm"', bar + "Mesh.ScalingFactor = 10;") == pytest.approx(0.08)
    with pytest.raises(InputError, match=r"computes Mesh\.ScalingFactor"):
        stretch_of_a_bar(tmp_path, 'L = "80 mm"', bar + "s = 10; Mesh.ScalingFactor = s;")
    with pytest.raises(InputError, match=r'L = { value = \.\.\., unit = "mm" }'):
        stretch_of_a_bar(tmp_path, "L = 80", bar, "in")


def test_counts_and_ratios_reach_a_script_in_inches(tmp_path):
    parameters = 'n = 3, k = { value = 2, unit = "mm/mm" }'
    script = "Rectangle(1) = {0, 0, 0, 2 * k, 1}; Transfinite Curve{1} = n + 1;"
    assert stretch_of_a_bar(tmp_path, parameters, script, "in") == pytest.approx(4 * 0.0254)
    assert stretch_of_a_bar(tmp_path, parameters, script, "in", {"k": 3}) == pytest.approx(6 * 0.0254)
