"""Builds the pictures of a FEM result, small enough to be stored in results.json and report.html."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from benchmarks.fem_result import FemResult
from benchmarks.reports.picture.drawn_cells import DrawnCells
from benchmarks.reports.picture.fields import (
    can_be_drawn,
    extra_field,
    named_field,
    nodes_read,
    offered_fields,
    values_read,
)
from benchmarks.reports.picture.marks import Mark, place_text
from benchmarks.reports.picture.scenes import bare_scene, marks_of, scene_of
from benchmarks.reports.picture.skin import skin_of
from benchmarks.reports.picture.symmetry import NO_COPIES
from benchmarks.results.format import CaseResult, Surface
from benchmarks.results.packing import pack, pack_integers
from benchmarks.scene import SolvedScene
from fem.model.axis import in_space
from fem.post.stress import von_mises
from meshes.places.place import as_place
from meshes.places.regions import Regions

MOST_POINTS = 18_000  # in the pictures of one case, which then take about 0.5 MB
# Thinning a locally refined mesh would hide its small cells. The limit is set by 16-bit point numbers.
_MOST_REFINED_POINTS = 60_000
_BASIC_COLUMNS = 7  # numbers at every point: three of position, three of displacement and one of stress
_USUAL_COLUMNS = 16  # a picture with more numbers at each point gets fewer points
_MATRIX_DECIMALS = 7


def with_pictures(case: CaseResult, result: FemResult) -> CaseResult:
    """Return the case with the pictures of `result`, and with a note on anything that cannot be drawn."""
    notes: list[str] = []
    surfaces = _surfaces(result, notes)
    return replace(
        case, surface=next(iter(surfaces), None), further_surfaces=surfaces[1:], picture_notes=notes
    )


def surface_of(result: FemResult) -> Surface | None:
    """Return the first picture of a result, or None if there is nothing to draw."""
    return next(iter(_surfaces(result, [])), None)


def _surfaces(result: FemResult, notes: list[str]) -> list[Surface]:
    """Return a picture for each problem of a result, and add to `notes` what is left out."""
    mesh = result.shown_mesh
    if mesh is None or mesh.dim < 2:
        notes.append("A one-dimensional mesh has no picture. Open the .vtu file to see the field.")
        return []
    # Any error is caught, because a fault in a picture must not lose the values that were solved for.
    try:
        first = scene_of(result)
        scenes = [first, *first.others]
        most = _MOST_REFINED_POINTS if mesh.is_refined_locally else MOST_POINTS
        surfaces = [marked_surface(scene, most // len(scenes), result.singular) for scene in scenes]
    except Exception as error:
        try:
            surfaces = [packed_surface(bare_scene(result), DrawnCells.of(mesh), [], MOST_POINTS)]
        except Exception as second_error:
            notes.append(f"There is no picture: {_reason(second_error)}")
            return []
        notes.append(f"The picture has no marks: {_reason(error)}")
    shown = {field.name for surface in surfaces for field in surface.fields}
    left_out = [field.name for field in result.fields if field.name not in shown]
    notes += [f"The field '{name}' is left out, because it is not finite where drawn." for name in left_out]
    return [surface for surface in surfaces if surface.elastic or surface.fields or surface.marks]


def _reason(error: Exception) -> str:
    return str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"


def marked_surface(scene: SolvedScene, most_points: int, singular: Collection[str] = ()) -> Surface:
    """Return the picture of a scene, with its marks and the copies that complete a symmetric part.

    Args:
        scene: What to draw. With a `close_up`, only the cells of that place are drawn.
        most_points: A larger surface is drawn on fewer points than the mesh has.
        singular: The names of the quantities that have no limit. The colour bar need not reach their values.
    """
    drawn = DrawnCells.of(scene.body.mesh, scene.close_up)
    nodes = nodes_read(scene, Regions(scene.body.mesh))
    marks, copies = marks_of(scene, drawn, nodes)
    regular_nodes = {
        name: node for name, node in nodes.items() if name not in singular and drawn.has_node[node]
    }
    return packed_surface(scene, drawn, marks, most_points, copies, regular_nodes)


def packed_surface(
    scene: SolvedScene,
    drawn: DrawnCells,
    marks: Sequence[Mark],
    most_points: int,
    copies: Array = NO_COPIES,
    regular_nodes: Mapping[str, int] = {},
) -> Surface:
    """Pack the skin of the drawn cells, with its fields and marks, in the form that results.json stores.

    Args:
        scene: The body, its solutions and its fields.
        drawn: The cells that the picture shows.
        marks: The marks to draw. Those that lie outside a close-up are only named.
        most_points: A larger surface is drawn on fewer points than the mesh has.
        copies: The matrices (n, 4, 4) of the copies that complete a symmetric part.
        regular_nodes: For each quantity that is not singular, the node where the quantity is read.
    """
    mesh, solution = scene.body.mesh, next(iter(scene.solutions.values()), None)
    displacement = solution.displacement if solution else np.zeros(mesh.points.shape)
    stress = von_mises(solution.stress) if solution else np.zeros(len(mesh.points))
    if not (np.isfinite(stress).all() and np.isfinite(displacement).all()):
        raise InputError("the solution is not finite.")
    offers, first_case = offered_fields(scene), next(iter(scene.solutions), "")
    offered = {offer.field for offer in offers}
    extra = [field for field in scene.fields if field.name not in offered and can_be_drawn(field)]
    importance = stress
    if extra and not solution:
        importance = np.abs(np.nan_to_num(extra[0].values)).reshape(len(stress), -1).max(axis=1)

    # A field of another load case also stores that load case's displacement. An extra field may be a vector.
    of_other_cases = sum(offer.load_case != first_case for offer in offers)
    columns = _BASIC_COLUMNS + len(offers) + 3 * of_other_cases + 3 * len(extra)
    skin = skin_of(drawn.mesh, importance, most_points * _USUAL_COLUMNS // max(columns, _USUAL_COLUMNS))
    fields = [named_field(offer, scene, skin.nodes, copies, regular_nodes) for offer in offers]
    fields += [extra_field(field, scene, skin.nodes) for field in extra]
    return Surface(
        mesh.dim,
        skin.detail,
        pack(in_space(mesh.points[skin.nodes])),
        pack(in_space(displacement[skin.nodes])),
        pack(stress[skin.nodes, None]),
        [pack_integers(block) for block in skin.faces],
        float(np.linalg.norm(displacement, axis=1).max()),
        float(stress.max()),
        list(filter(None, fields)),
        elastic=solution is not None,
        marks=[mark.packed(skin) for mark in marks if not mark.is_outside],
        copies=copies[:, :3].reshape(-1, 12).round(_MATRIX_DECIMALS).tolist(),
        revolved=scene.body.axisymmetric,
        load_case=first_case,
        quantities=list(scene.readings),
        read_stress=values_read("von_mises", first_case, scene, regular_nodes) if solution else [],
        close_up=place_text(as_place(scene.close_up)) if drawn.is_close_up else "",
        marks_outside=[f"{mark.label} ({mark.text})" for mark in marks if mark.is_outside],
    )
