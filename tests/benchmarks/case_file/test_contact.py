"""`[[contact]]` and `large_displacement` as a case file writes them, through a whole study."""

import shutil
from pathlib import Path

import pytest

from analytic import InputError
from analytic.flexspline_cam import EllipseCam
from benchmarks import run_case
from tests.benchmarks.case_file.gmsh_models import empty_gmsh_model

EXAMPLES = Path(__file__).parents[3] / "examples/contact"
QUARTER_RING = """
SetFactory("OpenCASCADE");
Point(1) = {14.865, 0, 0}; Point(2) = {15.435, 0, 0}; Line(1) = {1, 2};
Extrude{{0, 0, 1}, {0, 0, 0}, Pi/2}{Curve{1};}
"""
ON_CAM = """
[mesh]
file = "ring.geo"

[model]
kind = "plane-stress"
large_displacement = true

[[material]]
youngs_modulus = "209 GPa"
poisson = 0.295

[[support]]
where = "y == 0"
fix = ["y"]

[[support]]
where = "x == 0"
fix = ["x"]

[[contact]]
where = "hypot(x, y) == 14.865"
outline = "cam.csv"

[[quantity]]
name = "major_axis_stress"
field = "syy"
at = [15.435, 0]
"""


@pytest.fixture
def on_cam(tmp_path):
    (tmp_path / "ring.geo").write_text(QUARTER_RING)
    lines = EllipseCam().cam_csv().splitlines(keepends=True)
    (tmp_path / "cam.csv").write_text("".join(lines))
    (tmp_path / "half.csv").write_text("".join(lines[:360]))
    (tmp_path / "crossed.csv").write_text("".join([*lines[:100], *lines[200:99:-1], *lines[201:]]))
    (tmp_path / "binary.csv").write_bytes(bytes(range(256)))

    def run(old="", new=""):
        assert old in ON_CAM
        (tmp_path / "ring.toml").write_text(ON_CAM.replace(old, new) if old else ON_CAM)
        return run_case(tmp_path / "ring.toml", fidelity="quick")

    return run


def test_the_exported_cam_gives_the_built_in_cases_stress(on_cam):
    built_in = run_case("flexspline-ellipse", fidelity="quick").set_index("quantity").fem["major_axis_stress"]
    assert on_cam().fem[0] == pytest.approx(built_in.iloc[0], rel=0.005)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("cam.csv", "half.csv", r"\[\[contact\]\] 1.*outline: half.csv: the outline is open"),
        ("cam.csv", "crossed.csv", "crossed.csv: the outline crosses itself"),
        ("cam.csv", "binary.csv", "binary.csv: "),
        ("cam.csv", "none.csv", "none.csv: the file does not exist"),
        ('"cam.csv"', '"cam.csv"\nfriction = -0.1', r"\[\[contact\]\] 1.*friction: it cannot be negative"),
        ('"cam.csv"', '"cam.csv"\nobstacle = "x"', "both 'obstacle' and 'outline'"),
        ('outline = "cam.csv"', "", "needs one of: against, obstacle, outline"),
        ('outline = "cam.csv"', 'obstacle = "x^2 + y^2 < 225"', "is a condition"),
        ('outline = "cam.csv"', 'obstacle = "15"', "does not depend on x, y or z"),
        ('outline = "cam.csv"', 'against = "cam"', "unknown group 'cam'"),
        ('outline = "cam.csv"', 'against = "hypot(x, y) == 14.865"', "same faces as 'on'"),
        ("== 14.865", "== 14", "selects no curves"),
        ("= true", '= "yes"', "large_displacement: must be true or false"),
        (
            '"syy"\nat = [15.435, 0]',
            '"frequency"\nmode = 1',
            "frequency cannot be found together with contact",
        ),
        ('"syy"', '"gap"', r"\(15.435, 0\) lies on no face of a contact"),
        (
            '[[support]]\nwhere = "y == 0"\nfix = ["y"]',
            '[[load]]\non = "all"\nforce = [0, 1]',
            "the body is free",
        ),
    ],
)
def test_bad_input_names_its_cause(on_cam, old, new, cause):
    with pytest.raises(InputError, match=cause):
        on_cam(old, new)


def test_the_shrink_fits_push_out_force_is_mu_times_its_normal_force(tmp_path):
    """Swapping the two faces changes nothing."""
    shutil.copy(EXAMPLES / "shrink_fit.geo", tmp_path)
    text = (EXAMPLES / "shrink_fit.toml").read_text("utf-8")
    swapped = text.replace('on = "seat"\nagainst = "bore"', 'on = "bore"\nagainst = "seat"')
    assert swapped != text
    (tmp_path / "swapped.toml").write_text(swapped, "utf-8")
    table, other = (
        run_case(path, fidelity="quick") for path in (EXAMPLES / "shrink_fit.toml", tmp_path / "swapped.toml")
    )
    assert set(table.verdict) == {"agrees"}
    assert table.fem[1] / table.fem[0] == pytest.approx(table.value[1] / table.value[0], rel=1e-4)
    assert list(other.fem) == pytest.approx(list(table.fem), rel=1e-6)


def test_the_mesh_finds_a_rollers_patch_a_hundredth_of_its_size():
    table = run_case(EXAMPLES / "roller_in_race.toml", fidelity="quick")
    assert list(table.error) == pytest.approx([0, 0], abs=0.005)  # against Hertz


def test_a_ring_that_only_its_cam_holds_bends_as_the_cam_does():
    assert run_case(EXAMPLES / "ring_on_cam.toml", fidelity="quick").verdict[0] == "agrees"


DISC = """
mesh.file = "disc.geo"
model = { kind = "plane-strain", thickness = 1 }
material = [{ youngs_modulus = 1.82e5, poisson = 0.3 }]
support = [{ where = "y == -10", fix = ["x", "y"] }]
load = [{ on = "surface 1", force = [0, "-25*pi"] }]
contact = [{ on = "surface 1", against = "y == 0" }]
quantity = [{ name = "peak", field = "contact_pressure", max = "all", reference = 500 }]
"""


def test_a_free_disc_touches_where_no_node_was_drawn(tmp_path):
    """Hertz's half-width is 0.1 mm. Near it, the disc's own curves meet the condition too."""
    shapes = "Disk(1) = {0.7, 10, 0, 10}; Rectangle(2) = {-10, -10, 0, 20, 10};"
    (tmp_path / "disc.geo").write_text(f'SetFactory("OpenCASCADE"); {shapes}')
    (tmp_path / "disc.toml").write_text(DISC)
    assert run_case(tmp_path / "disc.toml", fidelity="quick").error[0] == pytest.approx(0, abs=0.005)


STACK = """
mesh = { file = "stack.step", size = 8 }
material = [{ youngs_modulus = 1e5, poisson = 0 }]
support = [{ where = "z == 0 or z == 10", fix = ["x", "y", "z"] }]
contact = [{ on = "volume 1", against = "volume 2", interference = "0.01 - drawn" }]
quantity = [{ name = "force", field = "contact_force_z", total = "volume 2" }]
"""


@pytest.mark.parametrize("drawn", [0, 0.01])
def test_the_bodies_of_a_step_file_are_not_bonded_whether_they_touch_or_overlap(tmp_path, drawn):
    with empty_gmsh_model() as gmsh:
        gmsh.model.occ.addBox(0, 0, 0, 4, 4, 5 + drawn)
        gmsh.model.occ.addBox(0, 0, 5, 4, 4, 5)
        gmsh.model.occ.synchronize()
        gmsh.write(str(tmp_path / "stack.step"))
    (tmp_path / "stack.toml").write_text(f"parameters.drawn = {drawn}{STACK}")
    assert run_case(tmp_path / "stack.toml", fidelity="quick").fem[0] == pytest.approx(
        1e5 * 16 * 0.001, rel=0.002
    )


def test_an_indentation_that_the_first_mesh_does_not_feel_is_found(tmp_path):
    """Hertz's peak under a rigid ball, 1 µm deep. Every mean gap of the first mesh is open."""
    (tmp_path / "block.geo").write_text('SetFactory("OpenCASCADE"); Rectangle(1) = {0, -20, 0, 20, 20};')
    (tmp_path / "ball.toml").write_text("""
        mesh = { file = "block.geo" }
        model = { kind = "axisymmetric" }
        material = [{ youngs_modulus = 210000, poisson = 0.3 }]
        support = [{ where = "y == -20", fix = ["x", "y"] }]
        contact = [{ where = "y == 0", obstacle = "hypot(x, y - 9.999) - 10" }]
        [[quantity]]
        name = "peak"
        field = "contact_pressure"
        at = [0, 0]
        reference = "2/pi * 210000/(1 - 0.3^2) * sqrt(0.001/10)"
    """)
    assert run_case(tmp_path / "ball.toml").verdict[0] == "agrees"
