"""The page that `gearproof mesh --out` writes."""

from collections.abc import Mapping
from pathlib import Path

from analytic.common.errors import InputError
from benchmarks.case_file.preview import GROUP_HEADINGS, facts, group_rows, listed_groups, problem_in
from benchmarks.reports.html.pages import mesh_html
from benchmarks.reports.picture.groups import groups_surface
from benchmarks.reports.picture.surface import MOST_POINTS, marked_surface
from benchmarks.results.format import Surface
from benchmarks.study.scenes import stated_scene
from fem import Problem
from fem.analysis.bodies import body_of, prepared
from meshes import Mesh
from meshes.places.regions import Regions


def mesh_page(file: Path, mesh: Mesh, unit: str, settings: Mapping[str, str]) -> bytes:
    """Return the content of mesh.html, which draws the groups of a mesh.

    For a case file, the page also draws the supports and loads. If the case file names a wrong place, the
    page shows the error and still draws the groups, since they help the user to find the right place.

    Args:
        file: The mesh, geometry or case file that the user has named.
        mesh: The mesh that was read or generated from `file`.
        unit: The length unit of the mesh's coordinates, or "" if it is unknown.
        settings: The values of --set, by parameter name.
    """
    problem, notes = None, []
    if file.suffix.lower() == ".toml":
        try:
            problem = _problem_surface(problem_in(file, settings)[1], mesh)
        except InputError as error:
            notes.append(f"The problem cannot be drawn: {error}")
    return mesh_html(
        name=file.name,
        notes=notes,
        surface=groups_surface(mesh, listed_groups(mesh)),
        headings=GROUP_HEADINGS,
        rows=list(group_rows(mesh)),
        problem=problem,
        facts=list(facts(mesh, unit)),
    )


def _problem_surface(problem: Problem, mesh: Mesh) -> Surface:
    scene = stated_scene(problem, body_of(problem, Regions(prepared(problem, mesh))))
    return marked_surface(scene, MOST_POINTS)
