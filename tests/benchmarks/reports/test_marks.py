"""What a picture holds, checked against the geometry of blocks, rings and balls."""

import html
import json
from dataclasses import replace
from pathlib import Path

import meshio
import numpy as np
import pytest

from benchmarks import FemResult, Scene
from benchmarks.reports.files import write_reports
from benchmarks.reports.picture import surface
from benchmarks.reports.picture.obstacles import prism, region
from benchmarks.reports.picture.scenes import scene_of
from benchmarks.reports.picture.surface import surface_of, with_pictures
from benchmarks.reports.picture.vtu import vtu_bytes
from benchmarks.results.format import CaseResult
from benchmarks.results.loading import load_run
from benchmarks.results.packing import unpack
from benchmarks.results.storage import save_run
from fem import (
    Body,
    BodyForce,
    Contact,
    Fixed,
    Force,
    GuidedSupport,
    LinearModel,
    Material,
    Moment,
    Pressure,
    Reading,
    Solution,
    Support,
    total_force,
)
from fem.contact.outline import Outline
from fem.post.nodal_fields import NodalField
from meshes.build import mapped
from meshes.grid import at, grid

BLOCK = grid(*(np.linspace(0, length, 5) for length in (4, 3, 2)))
RELEASED = Path(__file__).parent / "format-1/run.json"


def sector(degrees):
    """Return the mesh of a sector of a ring with the radii 1 and 2."""
    box = grid(np.linspace(1, 2, 3), np.radians(np.linspace(0, degrees, 7)))
    box = box.with_groups(box.select("start", 1, at(1, 0)), box.select("end", 1, at(1, np.radians(degrees))))
    radius, angle = box.points.T
    return mapped(box, np.column_stack([radius * np.cos(angle), radius * np.sin(angle)]))


def stretched(mesh, kind=None, **stated):
    """A result whose displacement is a thousandth of the position."""
    body = Body(mesh, Material(1000, 0), kind or ("solid" if mesh.dim == 3 else "plane-stress"))
    moves = mesh.points / 1000
    return FemResult({}, Solution(body, moves, 0 * moves, 0 * moves, 0, 0), scene=Scene(**stated))


def picture(mesh, kind=None, **stated):
    case = with_pictures(CaseResult("part"), stretched(mesh, kind, **stated))
    assert case.picture_notes == []
    return case.surface


def painted(skin, mark):
    """The corners (faces, corners, 3) of the faces that a mark paints."""
    (faces,) = skin.faces
    return unpack(skin.points)[unpack(faces).astype(int)[unpack(mark.faces).sum(axis=1).astype(int), :4]]


@pytest.mark.parametrize("most", [18_000, 200], ids=["quadratic", "corners"])
def test_a_mark_covers_its_place_and_no_more(monkeypatch, most):
    monkeypatch.setattr(surface, "MOST_POINTS", most)
    skin = picture(BLOCK, supports=[Support("x == 0")], loads=[Pressure("z == 2 and x >= 2", 5)])
    support, load = skin.marks
    assert (support.label, support.text) == ("support 1", "x == 0: clamped")
    assert load.text == "z == 2 and x >= 2: pressure 5 MPa"
    assert painted(skin, support)[..., 0] == pytest.approx(np.zeros((16, 4)))
    corners = painted(skin, load)
    assert len(corners) == 8 and corners[..., 0].min() == pytest.approx(2, abs=1e-3)
    assert corners[..., 2] == pytest.approx(2)
    arrows = unpack(load.symbols)
    assert len(arrows) > 3 and arrows[:, 3:] == pytest.approx(np.tile([0, 0, -1, 0, 0, 1], (len(arrows), 1)))


def test_a_moments_arrows_circle_its_centre():
    arrows = unpack(picture(BLOCK, loads=[Moment("z == 2", [0, 0, 7])]).marks[0].symbols)
    circling = np.cross([0, 0, 1], arrows[:, :3] - [2, 1.5, 2])
    assert arrows[:, 3:6] == pytest.approx(circling / np.linalg.norm(circling, axis=1).max(), abs=0.02)


def test_a_linear_model_by_hand_is_marked_without_a_scene():
    mesh = BLOCK.with_groups(BLOCK.select("root", 2, at(0, 0)), BLOCK.select("tip", 2, at(0, 4)))
    body = Body(mesh, Material(1000, 0.3))
    skin = surface_of(
        FemResult({}, LinearModel(body, [Fixed("root")]).solve(total_force(body, "tip", [0, 6, 0])))
    )
    assert [mark.text for mark in skin.marks] == ["root: clamped", "(0, 6, 0) N in all"]
    assert painted(skin, skin.marks[1])[..., 0] == pytest.approx(np.full((16, 4), 4))


@pytest.mark.parametrize(
    ("mesh", "supports", "pieces"),
    [
        (BLOCK, [Support("x == 0", "x"), Support("y == 3", "normal"), Support("z == 0", "z")], 8),
        (BLOCK, [Support("x == 0 or y == 0", "normal")], 4),
        (BLOCK, [Support("x == 0", "x"), Support("z == 0", "z"), Support("z == 2", "z")], 2),  # plane strain
        (BLOCK, [Support("x == 0")], 1),
        (BLOCK, [Support("x == 0", "y")], 1),
        (BLOCK, [Support("x == 0", "x"), Support("x == 0", "yz")], 1),  # a clamp in two parts
        (BLOCK, [Support("z == 0 and x <= 1", "z")], 1),  # a pad
        (BLOCK, [Support("x == 0", displacement={"x": 0.1})], 1),
        (sector(30), [Support("start", "theta"), Support("end", "normal")], 12),
        (sector(50), [Support(["start", "end"], "theta")], 1),
        (sector(40), [Support("start", repeats="end")], 9),
        (sector(50), [Support("start", repeats="end")], 1),
        (sector(90), [Support("hypot(x, y) == 2", "normal")], 1),
    ],
)
def test_the_copies_fill_the_whole_part_once(mesh, supports, pieces):
    copies = np.reshape(picture(mesh, supports=supports).copies, (-1, 3, 4))
    middle = np.append(np.resize([*mesh.points.mean(axis=0), 0], 3), 1)
    middles = np.vstack([middle[:3], copies @ middle])
    assert len(np.unique(middles.round(4) + 0.0, axis=0)) == len(middles) == pieces
    if mesh.dim == 2 and pieces > 1:
        turns = np.sort(np.degrees(np.arctan2(middles[:, 1], middles[:, 0])))
        assert np.diff(turns) == pytest.approx(360 / pieces, abs=1e-3)


def test_a_body_of_revolution_is_mirrored_across_its_axis_alone():
    plate = grid([0, 1, 2], [0, 1])
    skin = picture(plate, "axisymmetric", supports=[Support("x == 0", "x"), Support("y == 0", "y")])
    assert skin.revolved and np.diag(np.reshape(skin.copies, (3, 4))).tolist() == [1, -1, 1]


def test_a_field_changes_on_a_copy_as_its_component_does():
    """A mirror reverses components with one index along its normal. A rotation keeps cylindrical ones."""
    readings = {name: Reading(name, max="all") for name in ("ux", "uy", "utheta", "sxy", "stt")}
    mirrored = picture(sector(90), supports=[Support("start", "y")], readings=readings)
    assert [field.signs for field in mirrored.fields] == [[1], [-1], [-1], [-1], [1]]
    repeated = picture(sector(120), supports=[Support("start", repeats="end")], readings=readings)
    assert [field.signs for field in repeated.fields] == [[0, 0], [0, 0], [1, 1], [0, 0], [1, 1]]
    assert unpack(mirrored.fields[0].values)[:, 0] == pytest.approx(
        unpack(mirrored.points)[:, 0] / 1000, abs=1e-7
    )
    assert unpack(mirrored.marks[1].symbols)[0, :3] == pytest.approx([2, 0, 0])  # the largest ux


def area(triangles):
    sides = np.zeros((len(triangles), 2, 3))
    sides[..., : triangles.shape[-1]] = triangles[:, 1:] - triangles[:, :1]
    return np.linalg.norm(np.cross(sides[:, 0], sides[:, 1]), axis=1).sum() / 2


@pytest.mark.parametrize("radius", [0.05, 4])
@pytest.mark.parametrize("dim", [2, 3])
def test_a_ball_is_drawn_whole_however_small(dim, radius):
    centre = np.array([1.3, 5 + radius, 2.1])[:dim]
    triangles = region(
        lambda at: ((at - centre) ** 2).sum(axis=1) - radius**2, np.zeros(dim), np.array([9, 5, 9.0])[:dim]
    )
    assert area(triangles) == pytest.approx(np.pi * radius**2 * (4 if dim == 3 else 1), rel=0.02)


def test_an_outline_that_is_not_convex_is_filled_and_closed():
    """r = 1 + cos 3φ / 3 encloses π (1 + 1/18)."""
    angle = np.linspace(0, 2 * np.pi, 90, endpoint=False)
    points = (1 + np.cos(3 * angle)[:, None] / 3) * np.column_stack([np.cos(angle), np.sin(angle)])
    inside, around = np.pi * (1 + 1 / 18), np.linalg.norm(points - np.roll(points, 1, axis=0), axis=1).sum()
    assert area(prism(Outline(points), np.zeros(2), np.ones(2))) == pytest.approx(inside, rel=0.01)
    assert area(prism(Outline(points), np.zeros(3), np.full(3, 2.0))) == pytest.approx(
        2 * inside + 2 * around, rel=0.01
    )


def test_a_cam_is_drawn_once_and_a_roller_on_each_copy():
    contacts = [
        Contact("hypot(x, y) == 1", obstacle="hypot(x, y) - 1"),
        Contact("hypot(x, y) == 2", obstacle="hypot(x - 2.5, y) - 0.5"),
    ]
    skin = picture(sector(90), supports=[Support("start", "y"), Support("end", "x")], contacts=contacts)
    cam, roller = (mark for mark in skin.marks if mark.kind == "obstacle")
    assert cam.copies == [] and np.ptp(unpack(cam.points), axis=0) == pytest.approx([2, 2, 0], abs=0.01)
    (copy,) = roller.copies
    assert np.reshape(skin.copies[copy - 1], (3, 4)) @ [2.5, 0, 0, 1] == pytest.approx([-2.5, 0, 0])


def test_what_cannot_be_drawn_is_left_out_with_a_note():
    def drawn(result):
        return with_pictures(CaseResult("part"), result)

    misspelt = drawn(stretched(BLOCK, loads=[Force("tpi", [0, 0, 1])]))
    assert misspelt.surface.marks == [] and "load 1" in misspelt.picture_notes[0]
    endless = NodalField("heat", "K", np.full(len(BLOCK.points), np.inf))
    partly = drawn(replace(stretched(BLOCK), fields=[endless]))
    assert partly.surface.fields == [] and "'heat' is left out" in partly.picture_notes[0]
    result = stretched(BLOCK)
    result.solution.displacement[0] = np.nan
    assert drawn(result).surface is None and "not finite" in drawn(result).picture_notes[0]


@pytest.mark.parametrize(
    ("damage", "note", "left"),
    [
        (lambda case: case.pop("surface"), "picture is missing", None),
        (lambda case: case.update(surface="lost"), "picture is left out", None),
        (lambda case: case["surface"].pop("faces"), "faces: Field required", None),
        (lambda case: case["surface"]["points"].update(data="AAAA"), "picture is left out", None),
        (lambda case: case["surface"]["von_mises"].update(step=["NaN"]), "not finite", None),
        (lambda case: case["surface"]["faces"][0].update(low=[]), "wrong number of columns", None),
        (lambda case: case["surface"].update(copies=[[1]]), "no matrix", None),
        (lambda case: case["surface"]["fields"][0]["values"].update(data="?"), "field 'ux' is left", (0, 2)),
        (lambda case: case["surface"]["fields"][0].pop("values"), "field 'ux' is left", (0, 2)),
        (lambda case: case["surface"]["marks"][0]["faces"].update(low=[0, 999]), "mark 'support 1'", (1, 1)),
        (lambda case: case.update(further_surfaces=7), "picture is left out", (1, 2)),
    ],
)
def test_damage_in_results_json_costs_the_picture_alone(tmp_path, damage, note, left):
    run = load_run(RELEASED)
    result = stretched(
        BLOCK, supports=[Support("x == 0")], readings={"stretch": Reading("ux", mean="x == 4")}
    )
    save_run(
        replace(run, cases=[replace(with_pictures(run.cases[0], result), files=["plate.vtu"])]), tmp_path
    )
    content = json.loads((tmp_path / "results.json").read_bytes())
    damage(content["cases"][0])
    (tmp_path / "results.json").write_text(json.dumps(content))

    loaded = load_run(tmp_path)
    (case,) = loaded.cases
    assert case.rows == run.cases[0].rows and note in "".join(case.picture_notes)
    assert (case.surface and (len(case.surface.fields), len(case.surface.marks))) == left
    write_reports(loaded, tmp_path)
    assert note.replace("'", "&#39;") in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_guided_support_has_double_arrows_and_is_no_mirror():
    skin = picture(BLOCK, supports=[GuidedSupport("z == 2", "Z")])
    (mark,) = skin.marks
    assert mark.text == "z == 2: guided, all nodes move together in z" and mark.arrows and not skin.copies
    assert painted(skin, mark)[..., 2] == pytest.approx(np.full((16, 4), 2))
    up, down = np.split(unpack(mark.symbols), 2)
    assert up[:, :3] == pytest.approx(down[:, :3]) and up[:, 3:6] == pytest.approx(-down[:, 3:6])
    assert up[:, 3:5] == pytest.approx(0) and (up[:, 5] > 0).all()


def test_a_function_that_states_its_place_is_marked_there_and_offers_no_field():
    def corner(solution):
        return solution.displacement_at((4, 3, 2))[0]

    readings = {"corner": Reading(corner, at=(4, 3, 2)), "peak": Reading(corner, max="x == 4")}
    result = stretched(BLOCK, readings=readings)
    corner(result.solution)
    skin = surface_of(result)
    assert [(mark.label, mark.text) for mark in skin.marks] == [
        ("corner", "at (4, 3, 2)"),
        ("peak", "over x == 4"),
    ]
    assert unpack(skin.marks[1].points)[:, 0] == pytest.approx(4) and skin.fields == []


def close_up(mesh, place, **stated):
    result = stretched(mesh, **stated)
    return replace(result, scene=replace(scene_of(result), close_up=place))


def test_a_close_up_has_only_its_cells_with_their_marks_and_values(tmp_path):
    result = close_up(
        BLOCK,
        "x <= 2",
        supports=[Support("y == 0", "y"), Support("x == 4")],
        loads=[Pressure("z == 2", 5), BodyForce("x >= 3", [0, 0, 1])],
        contacts=[Contact("z == 0 and x >= 3", obstacle="z")],
        readings={
            "near": Reading("ux", at=(1, 0, 0)),
            "far": Reading("ux", max="all"),
            "path": Reading("ux", along=[(0, 1, 1), (4, 1, 1)]),
        },
    )
    case = with_pictures(load_run(RELEASED).cases[0], result)
    skin = case.surface
    assert unpack(skin.points).max(axis=0) == pytest.approx([2, 3, 2])
    assert [mark.label for mark in skin.marks] == ["support 1", "load 1", "near", "path"]
    assert [text.split(" (")[0] for text in skin.marks_outside] == ["support 2", "load 2", "contact 1", "far"]
    assert len(painted(skin, skin.marks[1])) == 8
    assert unpack(skin.marks[1].symbols)[:, 0].max() < 2
    assert unpack(skin.marks[3].points)[:, 0].max() == pytest.approx(2, abs=0.25)  # half a node spacing
    (field,) = skin.fields  # ux is a thousandth of x
    assert unpack(field.values).max() == pytest.approx(0.002) and field.read == pytest.approx([0.001])

    write_reports(replace(load_run(RELEASED), cases=[case]), tmp_path)
    page = html.unescape((tmp_path / "report.html").read_text(encoding="utf-8"))
    assert "only the cells of 'x <= 2'. Outside the picture: support 2 (x == 4: clamped)" in page
    (tmp_path / "whole.vtu").write_bytes(vtu_bytes(result))
    assert len(meshio.read(tmp_path / "whole.vtu").points) == len(BLOCK.points)


@pytest.mark.parametrize(
    ("mesh", "supports", "place", "pieces"),
    [
        (BLOCK, [Support("x == 0", "x"), Support("y == 0", "y")], "x <= 2", 4),
        (BLOCK, [Support("x == 0", "x"), Support("y == 0", "y")], "x >= 2", 2),
        (sector(90), [Support("start", repeats="end")], "hypot(x, y) < 1.5", 4),
        (sector(90), [Support("start", repeats="end")], "x > y", 1),
    ],
)
def test_a_close_up_is_copied_only_across_the_cuts_that_it_touches(mesh, supports, place, pieces):
    assert len(surface_of(close_up(mesh, place, supports=supports)).copies) + 1 == pieces


def test_a_wrong_close_up_gives_the_whole_model_and_a_note():
    case = with_pictures(CaseResult("part"), close_up(BLOCK, "nowhere"))
    assert unpack(case.surface.points).max(axis=0) == pytest.approx([4, 3, 2])
    assert "close_up" in case.picture_notes[0] and "nowhere" in case.picture_notes[0]
