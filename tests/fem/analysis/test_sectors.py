"""A sector takes the loads and supports that repeat around its ring, and refuses all others."""

import numpy as np
import pytest

from analytic import InputError
from fem import (
    BodyForce,
    Force,
    GuidedSupport,
    Material,
    Moment,
    Pressure,
    Problem,
    Reading,
    Spin,
    Support,
    Temperature,
    Traction,
)
from fem.analysis.solving import Analysis
from meshes import Geometry
from meshes.grid import grid
from meshes.mesh import Mesh

BORE, RIM = "hypot(x, y) == 40", "hypot(x, y) == 50"
CLAMPED = Support(BORE)


def analysis(load, support=CLAMPED):
    """A sector of 60° that is symmetric about the x axis."""
    flat = grid([40, 45, 50], np.radians(np.linspace(-30, 30, 7)))
    radius, angle = flat.points.T
    mesh = Mesh(np.column_stack([radius * np.cos(angle), radius * np.sin(angle)]), flat.blocks)
    problem = Problem(
        mesh,
        kind="plane-stress",
        thickness=1,
        materials=Material(2e5, 0.3, density=8e-9, expansion=1e-5),
        supports=[Support("y == -x*tan(pi/6)", repeats="y == x*tan(pi/6)"), support],
        loads=[load],
        readings={"u": Reading("ux", at=[50, 0])},
    )
    return Analysis(problem, mesh)


@pytest.mark.parametrize(
    "load",
    [
        BodyForce("all", [0, -1]),
        BodyForce("x > 47", [lambda p: p[:, 0], 0]),
        Traction(RIM, [0, -1]),
        Force(RIM, [0, -1]),
        Pressure(RIM, lambda p: p[:, 0]),
        Temperature("all", lambda p: p[:, 0]),
    ],
    ids=lambda load: load.key,
)
def test_a_load_that_does_not_repeat_is_refused(load):
    with pytest.raises(InputError, match=f"load 1, {load.key}: .* next sector, 60° further on"):
        analysis(load)


@pytest.mark.parametrize("support", [Support(BORE, "x"), Support(BORE, "y", {"x": 0.1})])
def test_a_support_that_does_not_repeat_is_refused(support):
    with pytest.raises(InputError, match=r"support 2: .* r and theta"):
        analysis(Pressure(RIM, 1), support)


@pytest.mark.parametrize(
    "load",
    [
        BodyForce("all", lambda p: p),
        Spin("all", 100),
        Moment(RIM, 1000),
        Force(f"{RIM} and abs(y) < 3", [1, 1]),
        Pressure(RIM, lambda p: np.cos(6 * np.arctan2(p[:, 1], p[:, 0]))),
        Pressure(f"{RIM} and abs(y) > 3", 1),
        Temperature("all", lambda p: np.hypot(*p.T)),
    ],
    ids=lambda load: load.key,
)
def test_a_load_that_repeats_moves_the_sector(load):
    assert np.abs(analysis(load).solution().displacement).max() > 0


@pytest.fixture(scope="module")
def tube_sector(tmp_path_factory):
    """A sector of 60° of a tube about y, with radii of 20 and 40 mm and a length of 10 mm."""
    path = tmp_path_factory.mktemp("sector") / "sector.geo"
    path.write_text("""SetFactory("OpenCASCADE"); Rectangle(1) = {20, 0, 0, 20, 10};
    e[] = Extrude{{0, 1, 0}, {0, 0, 0}, Pi/3}{ Surface{1}; }; Physical Volume("tube") = {e[1]};
    Physical Surface("one") = {1}; Physical Surface("other") = {e[0]}; Mesh.MeshSizeMax = 12;""")
    return Geometry(path).mesh(2 / 3)


def pulled_tube(mesh, materials, load, *supports):
    problem = Problem(
        mesh,
        axis="y",
        materials=materials,
        supports=[Support("one", repeats="other"), Support("y == 0", fix=["y", "theta"]), *supports],
        loads=[load],
        readings={"stretch": Reading("uy", mean="y == 10")},
    )
    return Analysis(problem, mesh)


def end_displacements(solved):
    solution = solved.solution("")
    return solution.displacement[np.isclose(solution.body.mesh.points[:, 1], 10), 1]


@pytest.mark.parametrize("border", [0.3, 3.9, 4.3, 5.1])
def test_the_cuts_of_a_sector_are_tied_where_a_border_has_split_them_into_slivers(tube_sector, border):
    materials = [Material(1000, 0, on=f"y < {border}"), Material(3000, 0)]
    solved = pulled_tube(tube_sector, materials, Pressure("y == 10", -1))
    assert end_displacements(solved) == pytest.approx(border / 1000 + (10 - border) / 3000, rel=1e-3)


def test_a_guided_face_of_a_sector_stretches_it_evenly_under_an_uneven_load(tube_sector):
    load = Force("y == 10 and hypot(x, z) > 33", [0, 100, 0])
    solved = pulled_tube(tube_sector, Material(1000, 0.3), load, GuidedSupport("y == 10", "y"))
    assert end_displacements(solved) == pytest.approx(100 * 10 / (1000 * 200 * np.pi), rel=1e-3)


def test_a_guide_across_the_axis_does_not_repeat(tube_sector):
    with pytest.raises(InputError, match="GuidedSupport that reaches a cut must move along the model's axis"):
        pulled_tube(tube_sector, Material(1000, 0.3), Pressure("y == 10", 1), GuidedSupport("y == 10", "x"))
