"""Which peaks and frequencies have a limit, against the classical solutions for wedges and point loads."""

from dataclasses import replace

import numpy as np
import pytest

from fem import Force, Material, MeanSupport, Moment, Pressure, Problem, Reading, Support, Temperature
from fem.analysis.solving import Analysis
from meshes import Geometry
from meshes.grid import grid

STEEL = Material(200e3, 0.3, density=7.85e-9, expansion=1e-5)
SYMMETRY = [Support("x == 0", fix="x"), Support("y == 0", fix="y")]
PEAK = Reading("von_mises", max="all")
CLAMP = Support("x == 0")
BAR = grid(np.linspace(0, 40, 21), np.linspace(-2, 2, 5))
SHEET = grid(np.linspace(0, 8, 9), np.linspace(0, 4, 5))


def values_on(mesh, readings, **more):
    stated = {"materials": STEEL, "kind": "plane-stress" if mesh.dim == 2 else "solid"} | more
    problem = Problem(mesh, readings=dict(enumerate(readings)), **stated)
    return list(Analysis(problem, mesh).read().values.values())


def meshed(tmp_path, script, size):
    (tmp_path / "part.geo").write_text(f'SetFactory("OpenCASCADE");{script}\n')
    return Geometry(tmp_path / "part.geo", size).mesh()


def strap(tmp_path, kink):
    """A quarter of a strap with a hole. Its edge turns inward by `kink` degrees at (30, 10)."""
    corners = [(0, 0), (40, 0), (40, 10), (30, 10), (25, 10 + 5 * np.tan(np.radians(kink)))]
    corners.append((0, corners[-1][1]))
    script = "".join(f"Point({i}) = {{{x}, {y}, 0}};" for i, (x, y) in enumerate(corners, 1))
    script += "".join(f"Line({i}) = {{{i}, {i % 6 + 1}}};" for i in range(1, 7))
    script += "Curve Loop(1) = {1:6}; Plane Surface(1) = {1}; Disk(2) = {0, 0, 0, 4};"
    return meshed(tmp_path, script + "BooleanDifference{Surface{1}; Delete;}{Surface{2}; Delete;}", 1)


PULLED = {"supports": SYMMETRY, "loads": [Pressure("x == 40", -100)]}


def test_a_sharp_corner_leaves_the_peak_of_its_place_without_a_limit(tmp_path):
    places = ["all", "x < 20", "x == 30"]
    readings = [Reading("sxx", max=place) for place in places] + [Reading(lambda _: 1.0, max="all")]
    whole, at_hole, section, function = values_on(strap(tmp_path, 20), readings, **PULLED)
    for value in (whole, section, function):
        assert "(30, 10)" in value.singular and "re-entrant" in value.singular
    assert "the peak lies at (0, 4)" in whole.singular
    assert not at_hole.singular and not at_hole.passes_over


def test_a_slight_kink_is_passed_over_unless_its_stress_could_reach_the_peak(tmp_path):
    """At 4°, the exponent is 0.956, so the stress grows by 35 % on cells that are 1000 times smaller."""
    far_below, alone = values_on(strap(tmp_path, 4), [PEAK, Reading("sxx", max="x > 20")], **PULLED)
    assert not far_below.singular and far_below.passes_over and far_below.peak_at == (0, 4)
    assert "re-entrant" in alone.singular


def test_a_small_force_on_a_point_leaves_the_peak_without_a_limit():
    loads = [Pressure("x == 8", lambda p: p[..., 1] - 4), Force("x == 4 and y == 4", [0, 1e-3])]
    (peak,) = values_on(SHEET, [PEAK], supports=SYMMETRY, loads=loads)
    assert "(4, 4)" in peak.singular and "no area" in peak.singular


@pytest.mark.parametrize(("bending", "is_singular"), [(0, False), (0.05, True)])
def test_the_clamp_of_a_round_shaft_is_smooth_in_pure_torsion(tmp_path, bending, is_singular):
    """In pure torsion the sections stay plane, so the clamp holds the shaft as it would move anyway."""
    mesh = meshed(tmp_path, "Cylinder(1) = {0, 0, 0, 0, 0, 10, 5};", 2.5)
    readings, load = [Reading("von_mises", at=[5, 0, 0]), PEAK], Moment("z == 10", [0, bending, 1])
    edge, peak = values_on(mesh, readings, supports=[Support("z == 0")], loads=[load])
    assert bool(edge.singular) == bool(peak.singular) == is_singular
    if not is_singular:
        assert edge.number == pytest.approx(np.sqrt(3) * 2 / (np.pi * 5**3), rel=0.02)


@pytest.mark.parametrize("start", [-3, 0], ids=["whole", "quarter"])
@pytest.mark.parametrize(
    ("height", "is_singular"),
    [(lambda r: 0.45 * r, True), (lambda r: -0.45 * r, False), (lambda r: 0.2 * r**2, False)],
    ids=["conical hollow", "conical point", "round hollow"],
)
def test_the_tip_of_a_conical_hollow_is_singular(start, height, is_singular):
    box = grid(np.arange(start, 4), np.arange(start, 4), [0, 2, 4])
    x, y, z = box.points.T
    mesh = replace(box, points=np.column_stack([x, y, z * (1 + height(np.hypot(x, y)) / 4)]))
    supports = [Support(f"{axis} == {0 if axis == 'z' else start}", fix=axis) for axis in "xyz"]
    (tip,) = values_on(mesh, [Reading("sxx", at=[0, 0, 4])], supports=supports, loads=[Pressure("x == 3", 1)])
    assert ("conical hollow" in tip.singular) == bool(tip.singular) == is_singular


def test_the_corner_of_a_heated_zone_is_singular_unless_the_temperature_fades_out():
    """Goodier's heated rectangle has a shear stress that grows logarithmically at each corner."""
    zone, readings = "x <= 4 and y <= 2", [Reading("sxy", at=at) for at in ([4, 2], [4, 1], [4, 0])]
    corner, side, mirrored = values_on(SHEET, readings, supports=SYMMETRY, loads=[Temperature(zone, 100)])
    assert "thermal strain" in corner.singular and not side.singular and not mirrored.singular
    fading = Temperature(zone, lambda p: (4 - p[..., 0]) * (2 - p[..., 1]))
    assert not any(value.singular for value in values_on(SHEET, readings, supports=SYMMETRY, loads=[fading]))


def test_a_heated_zone_ends_smoothly_at_a_free_face_but_not_at_a_clamp():
    readings, heat = [Reading("sxy", at=[4, y]) for y in (4, 0)], Temperature("x <= 4", 100)
    free, clamped = values_on(SHEET, readings, supports=[Support("y == 0")], loads=[heat])
    assert not free.singular and "thermal strain" in clamped.singular


def test_a_corner_between_two_rates_of_expansion_is_singular():
    materials = [STEEL, replace(STEEL, expansion=2e-5, on="x < 4 and y < 2")]
    (peak,) = values_on(SHEET, [PEAK], materials=materials, supports=SYMMETRY, loads=[Temperature("all", 50)])
    assert "(4, 2)" in peak.singular and "thermal strain" in peak.singular


def test_a_path_has_no_limit_if_it_passes_a_point_force_between_its_samples():
    readings = [Reading(field, along=[[0.37, y], [7.9, y]]) for y in (4, 3.9) for field in ("uy", "syy")]
    values = values_on(SHEET, readings, supports=SYMMETRY, loads=[Force("x == 3 and y == 4", [0, -1])])
    assert [bool(value.singular) for value in values] == [True, True, False, False]


def test_a_path_has_no_limit_if_it_crosses_a_singular_edge_between_its_nodes():
    block = grid(np.linspace(0, 8, 5), [0, 1, 2], [0, 1, 2])
    readings = [Reading("szz", along=[[0.37, 0.3, z], [7.9, 0.8, z]]) for z in (2, 1.9)]
    stated = {"supports": [Support("z == 0")], "loads": [Force("x == 4 and z == 2", [0, 0, -1])]}
    assert [bool(value.singular) for value in values_on(block, readings, **stated)] == [True, False]


def singular_modes(mesh, supports, count=3, **more):
    readings = [Reading("frequency", mode=mode) for mode in range(1, count + 1)]
    return [bool(value.singular) for value in values_on(mesh, readings, supports=supports, **more)]


def test_only_the_modes_that_load_a_point_support_have_no_limit():
    """The third mode stretches the bar, so by symmetry it does not load a prop on the centre line."""
    assert singular_modes(BAR, [CLAMP, Support("x == 40 and y == 0", fix="y")]) == [True, True, False]


@pytest.mark.parametrize(
    ("supports", "is_singular"),
    [
        ([Support("x == 0 or (x == 40 and y == 0)")], True),
        ([CLAMP, Support("x == 0 and y == 2")], False),
        ([CLAMP, Support("x == 40", fix="y")], False),
        ([CLAMP, MeanSupport("x == 40", [0, 1])], False),
        ([], False),
    ],
    ids=["face and point in one place", "point within a clamp", "face", "mean of a face", "free"],
)
def test_a_frequency_needs_supports_with_an_area(supports, is_singular):
    assert singular_modes(BAR, supports, 2) == [is_singular] * 2


def test_the_mean_of_a_line_has_no_area():
    """The first mode bends the block along y, which moves the mean of the line only sideways."""
    block = grid(np.linspace(0, 8, 5), [0, 2], [0, 1])
    assert singular_modes(block, [CLAMP, MeanSupport("x == 8 and z == 0", [0, 0, 1])], 2) == [False, True]


@pytest.mark.parametrize(
    ("supports", "is_singular"),
    [
        ([Support("x == 8 and y == 0", fix="y")], True),
        ([Support("x == 0", fix="y")], True),
        ([Support("x == 0", fix="x"), Support("x == 8")], False),
        ([Support("y == 0")], False),
    ],
    ids=["ring", "axis", "axis held radially", "face that reaches the axis"],
)
def test_a_ring_and_the_axis_are_lines_of_an_axisymmetric_body(supports, is_singular):
    assert singular_modes(SHEET, supports, 1, kind="axisymmetric") == [is_singular]
