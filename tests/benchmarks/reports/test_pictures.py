"""The pictures of a run and of a mesh, in a real browser with the network off."""

import json
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from benchmarks import FemResult
from benchmarks.reports.files import write_reports
from benchmarks.reports.picture.surface import surface_of
from benchmarks.results.loading import load_run
from fem.post.nodal_fields import NodalField
from meshes.grid import grid

TEXT = "</script><b>x</b> &amp; 5%{x}"
# A quarter of Lamé's tube with the radii 1 and 2. Its bore has a name that looks like markup.
TUBE = f"""
mesh = {{ file = "tube.geo" }}
model = {{ kind = "plane-stress" }}
material = [{{ youngs_modulus = 1000, poisson = 0.3 }}]
support = [{{ where = "x == 0", fix = ["x"] }}, {{ where = "y == 0", fix = ["y"] }}]
load = [
    {{ on = "{TEXT}", pressure = 3, load_case = "<i>in</i>" }},
    {{ on = "rim", pressure = 3, load_case = "out" }},
]
quantity = [
    {{ name = "{TEXT}", field = "ux", at = [1, 0], load_case = "<i>in</i>" }},
    {{ name = "hoop", field = "stt", min = "all", load_case = "out" }},
]
"""
TUBE_GEOMETRY = f"""
Point(1) = {{0, 0, 0}}; Point(2) = {{1, 0, 0}}; Point(3) = {{2, 0, 0}};
Point(4) = {{0, 2, 0}}; Point(5) = {{0, 1, 0}};
Line(1) = {{2, 3}}; Circle(2) = {{3, 1, 4}}; Line(3) = {{4, 5}}; Circle(4) = {{5, 1, 2}};
Curve Loop(1) = {{1:4}}; Plane Surface(1) = {{1}};
Transfinite Curve{{1:4}} = 9; Transfinite Surface{{1}}; Recombine Surface{{1}};
Physical Surface("tube") = {{1}}; Physical Curve("{TEXT}") = {{4}}; Physical Curve("rim") = {{2}};
"""


def drawn(page, selector):
    """The plot, once it is drawn."""
    plot = page.query_selector(f"{selector} .plot")
    plot.evaluate("plot => plot.scrollIntoView({block: 'center'})")
    page.wait_for_function("plot => plot.dataset.state == 'drawn'", arg=plot)
    return plot


def trace(plot, test, *keys):
    """Arrays of the first trace that passes a test in JavaScript."""
    script = f"(plot, keys) => keys.map(key => JSON.stringify(plot.data.find(trace => {test})[key]))"
    return [np.array(json.loads(text), float) for text in plot.evaluate(script, list(keys))]


def test_a_quarter_is_drawn_whole_with_its_marks_and_each_quantitys_field(desk, visit):
    (desk.folder / "tube.toml").write_text(TUBE)
    (desk.folder / "tube.geo").write_text(TUBE_GEOMETRY)
    assert desk.run("run tube.toml --fidelity quick").returncode == 0
    page = visit(desk.folder / "results")
    assert page.locator(".marks button").all_inner_texts() == [
        "support 1 x == 0: mirror, fixed in x",
        "support 2 y == 0: mirror, fixed in y",
        f"load 1 {TEXT}: pressure 3 MPa [<i>in</i>]",
        "load 2 rim: pressure 3 MPa [out]",
        f"A{TEXT} at (1, 0)",
        "Bhoop min of all",
    ]
    assert page.locator("b:text-is('x'), i:text-is('in')").count() == 0

    page.click("[data-mark='2']")
    x, y = trace(drawn(page, ".problem"), "trace.line?.width == 7", "x", "y")
    assert np.hypot(x, y)[np.isfinite(x)] == pytest.approx(1, abs=1e-3)  # the bore, all round
    assert [np.nanmin(x), np.nanmin(y)] == pytest.approx([-1, -1], abs=1e-3)

    field = ".field:not(.problem)"
    page.locator("[name=scale]").fill("0")
    page.select_option("[name=colour]", label=f"ux in <i>in</i>: {TEXT}")
    x, y, ux = trace(drawn(page, field), "trace.intensity", "x", "y", "intensity")
    squared = x**2 + y**2
    assert ux == pytest.approx(x * (0.7 + 1.3 * 4 / squared), abs=0.01)  # Lamé's, in µm
    page.select_option("[name=colour]", label="stt in out: hoop")
    x, y, hoop = trace(drawn(page, field), "trace.intensity", "x", "y", "intensity")
    assert hoop == pytest.approx(-4 * (1 + 1 / (x**2 + y**2)), rel=0.01) and x.min() < -1.99
    page.uncheck(f"{field} [name=whole]")
    assert trace(drawn(page, field), "trace.intensity", "x")[0].min() > -1e-3

    (desk.folder / "tube.toml").write_text(TUBE.replace('"rim"', '"rmi"'))
    assert desk.run("mesh tube.toml --out look").returncode == 0
    page = visit(desk.folder / "look", 400, "mesh.html")
    assert "load 2" in page.inner_text(".notice") and drawn(page, ".groups").query_selector("canvas")
    assert TEXT in page.locator(".marks b").all_inner_texts()
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_a_singular_peak_leaves_the_colours_to_the_rest(tmp_path, visit):
    """1 / r, as the stress under a line load, and a picture whose data were damaged in the page itself."""
    mesh = grid(np.linspace(0, 1, 21), np.linspace(0, 1, 21))
    field = NodalField(TEXT, TEXT, 1 / (np.linalg.norm(mesh.points, axis=1) + 1e-3))
    sound = surface_of(FemResult({}, mesh=mesh, fields=[field]))
    broken = replace(sound, points=replace(sound.points, data="?"))
    run = load_run(Path(__file__).parent / "format-1/run.json")
    cases = [replace(run.cases[0], name=name, surface=own) for name, own in (("a", broken), ("b", sound))]
    write_reports(replace(run, cases=cases), tmp_path)
    page = visit(tmp_path)
    drawn(page, "#case-1 .field")
    assert "cannot be drawn" in page.inner_text("#case-1 [name=note]")

    plot = drawn(page, "#case-2 .field")
    assert 5 < trace(plot, "trace.intensity", "cmax")[0] < 20
    assert page.inner_text("#case-2 [name=note]").endswith(f"up to 1000 {TEXT}.")
    assert plot.query_selector(".cbtitle").text_content() == TEXT
    page.check("#case-2 [name=full]")
    assert trace(drawn(page, "#case-2 .field"), "trace.intensity", "cmax")[0] == pytest.approx(1000)


def test_a_step_files_face_is_picked_by_eye(desk, visit):
    step = Path(__file__).parents[2] / "meshes/inputs/scripts/unit-leak/bar.step"
    (desk.folder / "bar.step").write_bytes(step.read_bytes())
    assert "mesh.html" in desk.run("mesh bar.step --out look").stdout
    page = visit(desk.folder / "look", name="mesh.html")
    plot = drawn(page, ".groups")
    box = plot.bounding_box()
    for step in range(100):  # Plotly finds what is under the pointer when it next draws
        page.mouse.move(box["x"] + box["width"] * 0.55 + step % 2, box["y"] + box["height"] * 0.47)
        page.wait_for_timeout(100)
        if plot.evaluate("plot => plot.dataset.pointedAt"):
            break
    page.mouse.down()
    page.mouse.up()
    (name,) = re.fullmatch(r'on = "(surface \d)"', page.inner_text(".picked")).groups()

    # Alone, that face is flat, has the centre that its row gives, and looks at the camera.
    centre = np.array(page.inner_text(".chosen td:last-child").split(","), float)
    page.click(f".marks button:has(b:text-is('{name}'))")
    points = np.transpose(trace(drawn(page, ".groups"), "trace.intensity", "x", "y", "z"))
    assert (points.min(axis=0) + points.max(axis=0)) / 2 == pytest.approx(centre, abs=1e-2)
    axis = np.ptp(points, axis=0).argmin()
    middle = np.array(page.inner_text(".marks tr:has-text('volume 1') td:last-child").split(","), float)
    eye = plot.evaluate("(plot, axis) => plot.layout.scene.camera.eye[axis]", "xyz"[axis])
    assert np.ptp(points[:, axis]) < 1e-6 and eye * (centre - middle)[axis] > 0

    refused = desk.run("mesh bar.step --out bar.step")
    assert refused.returncode == 2 and "Choose another --out" in refused.stderr
