"""The pictures of a result, small enough to travel inside results.json and report.html."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from benchmarks.fem_result import FemResult
from benchmarks.reports.picture.fields import (
    can_be_drawn,
    further_field,
    nodes_read,
    offers_of,
    read_field,
    values_read,
)
from benchmarks.reports.picture.marks import Mark
from benchmarks.reports.picture.scenes import bare_scene, marks_of, scene_of
from benchmarks.reports.picture.skin import skin_of
from benchmarks.reports.picture.symmetry import NO_COPIES
from benchmarks.results.format import CaseResult, Surface
from benchmarks.results.packing import pack, pack_integers
from benchmarks.scene import SolvedScene
from fem.model.axis import in_space
from fem.post.stress import von_mises
from meshes.places.regions import Regions

MOST_POINTS = 18_000  # about 0.5 MB a case
_MOST_REFINED_POINTS = 60_000  # thinning would hide the cells that the study chose; 16 bits count no more
_BASIC_COLUMNS = 7  # a position, a displacement and a stress
_USUAL_COLUMNS = 16  # of numbers at each point; a case with more gets fewer points
_DIGITS = 7  # of a copy's matrix


def with_pictures(case: CaseResult, result: FemResult) -> CaseResult:
    """The case with what can be drawn of its finest mesh. Whatever cannot is left out with a note."""
    notes: list[str] = []
    surfaces = _surfaces(result, notes)
    return replace(
        case, surface=next(iter(surfaces), None), further_surfaces=surfaces[1:], picture_notes=notes
    )


def surface_of(result: FemResult) -> Surface | None:
    """The first picture alone; None where there is nothing to draw."""
    return next(iter(_surfaces(result, [])), None)


def _surfaces(result: FemResult, notes: list[str]) -> list[Surface]:
    mesh = result.shown_mesh
    if mesh is None or mesh.dim < 2:
        notes.append("A mesh of lines has no picture. The .vtu file has its field.")
        return []
    # No fault of a picture may cost the values, which took far longer to find.
    try:
        first = scene_of(result)
        scenes = [first, *first.others]
        most = _MOST_REFINED_POINTS if mesh.is_refined_locally else MOST_POINTS
        surfaces = [marked_surface(scene, most // len(scenes), result.singular) for scene in scenes]
    except Exception as error:
        try:
            surfaces = [surface(bare_scene(result), [], MOST_POINTS)]
        except Exception as worse:
            notes.append(f"There is no picture: {_reason(worse)}")
            return []
        notes.append(f"The picture has no marks: {_reason(error)}")
    shown = {field.name for own in surfaces for field in own.fields}
    left_out = [field.name for field in result.fields if field.name not in shown]
    notes += [f"The field '{name}' is left out, since it is not finite." for name in left_out]
    return [own for own in surfaces if own.elastic or own.fields or own.marks]


def _reason(error: Exception) -> str:
    return str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"


def marked_surface(scene: SolvedScene, most_points: int, singular: Collection[str] = ()) -> Surface:
    """A scene with its marks, and its copies. `singular` are the quantities that have no limit."""
    nodes = nodes_read(scene, Regions(scene.body.mesh))
    marks, copies = marks_of(scene, nodes)
    sound = {name: node for name, node in nodes.items() if name not in singular}
    return surface(scene, marks, most_points, copies, sound)


def surface(
    scene: SolvedScene,
    marks: Sequence[Mark],
    most_points: int,
    copies: Array = NO_COPIES,
    sound: Mapping[str, int] = {},
) -> Surface:
    """A scene with these marks and `copies` (n, 4, 4). `sound` has the nodes of quantities with a limit."""
    mesh, solution = scene.body.mesh, next(iter(scene.solutions.values()), None)
    displacement = solution.displacement if solution else np.zeros(mesh.points.shape)
    stress = von_mises(solution.stress) if solution else np.zeros(len(mesh.points))
    if not (np.isfinite(stress).all() and np.isfinite(displacement).all()):
        raise InputError("the solution is not finite.")
    offers, first_case = offers_of(scene), next(iter(scene.solutions), "")
    offered = {offer.field for offer in offers}
    further = [own for own in scene.fields if own.name not in offered and can_be_drawn(own)]
    importance = stress
    if further and not solution:
        importance = np.abs(np.nan_to_num(further[0].values)).reshape(len(stress), -1).max(axis=1)

    # A field of another load case brings its own displacement, and a further field may be a vector.
    of_other_cases = sum(offer.load_case != first_case for offer in offers)
    columns = _BASIC_COLUMNS + len(offers) + 3 * of_other_cases + 3 * len(further)
    skin = skin_of(mesh, importance, most_points * _USUAL_COLUMNS // max(columns, _USUAL_COLUMNS))
    fields = [read_field(offer, scene, skin.nodes, copies, sound) for offer in offers]
    fields += [further_field(field, scene, skin.nodes) for field in further]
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
        marks=[mark.packed(skin) for mark in marks],
        copies=copies[:, :3].reshape(-1, 12).round(_DIGITS).tolist(),
        revolved=scene.body.axisymmetric,
        load_case=first_case,
        quantities=list(scene.readings),
        read_stress=values_read("von_mises", first_case, scene, sound) if solution else [],
    )
