"""From what a case gave to the scene that is drawn, and from that to its marks."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from analytic.common.arrays import Array
from analytic.common.errors import InputError, unknown_name
from benchmarks.fem_result import FemResult
from benchmarks.reports.picture.contacts import contact_marks
from benchmarks.reports.picture.loads import load_mark, nodal_load_mark
from benchmarks.reports.picture.marks import Mark
from benchmarks.reports.picture.probes import probe_marks
from benchmarks.reports.picture.supports import Held, support_mark
from benchmarks.reports.picture.symmetry import whole_of
from benchmarks.scene import Scene, SolvedScene
from fem import Body, Fixed, Material, MeanSupport, Reading, Support
from fem.loads.load import Load
from fem.readings.fields import field_name
from meshes.places.regions import Regions
from meshes.text.names import naming

_ANY_MATERIAL = Material(1, 0)  # of a model that is not ours: marks need its mesh alone


def bare_scene(result: FemResult) -> SolvedScene:
    """The result's mesh and fields, with nothing stated."""
    solution, mesh = result.solution, result.shown_mesh
    if solution:
        return SolvedScene(body=solution.body, solutions={"": solution}, fields=result.fields)
    assert mesh is not None
    body = Body(mesh, _ANY_MATERIAL, "solid" if mesh.dim == 3 else "plane-stress")
    return SolvedScene(body=body, fields=result.fields)


def scene_of(result: FemResult) -> SolvedScene:
    """With what the result states, or else with the supports that its solution knows of."""
    stated, bare = result.scene, bare_scene(result)
    if isinstance(stated, SolvedScene):
        return stated
    if stated is None:
        constraints = result.solution.constraints if result.solution else None
        return replace(bare, supports=[own for own in constraints or () if isinstance(own, Fixed)])
    if not isinstance(stated, Scene):
        raise InputError(f"its scene is a {type(stated).__name__}. Give a Scene.")
    solutions = stated.solutions or bare.solutions
    if any(own.displacement.shape != bare.body.mesh.points.shape for own in solutions.values()):
        raise InputError("its scene's solutions are not all on the result's mesh.")
    return replace(
        bare,
        supports=stated.supports,
        loads=stated.loads,
        contacts=stated.contacts,
        readings={
            name: _checked(name, own, bare.body.kind, list(solutions))
            for name, own in stated.readings.items()
        },
        solutions=solutions,
    )


def marks_of(scene: SolvedScene, nodes_read: Mapping[str, int]) -> tuple[list[Mark], Array]:
    """The supports, loads, contacts and probes, and the copies (n, 4, 4) that make the part whole."""
    body, regions, supports = scene.body, Regions(scene.body.mesh), []
    for number, support in enumerate(scene.supports, 1):
        with naming(f"support {number}"):
            _check_kind(support, (Support, MeanSupport, Fixed), "Support")
            supports.append(Held.of(f"support {number}", support, body, regions))
    whole = whole_of(body, supports)
    marks = [whole.cuts.get(held.label) or support_mark(held, body) for held in supports]
    marks += _load_marks(scene, regions)
    for number, contact in enumerate(scene.contacts, 1):
        with naming(f"contact {number}"):
            marks += contact_marks(f"contact {number}", contact, body, regions, whole.copies)
    return marks + probe_marks(scene, regions, nodes_read), whole.copies


def _load_marks(scene: SolvedScene, regions: Regions) -> Iterator[Mark]:
    for number, load in enumerate(scene.loads, 1):
        with naming(f"load {number}"):
            _check_kind(load, (Load,), "Force")
            load.check(scene.body.kind)
            yield load_mark(f"load {number}", load, scene.body, regions)
    if not scene.loads and not scene.contacts:
        for solution in scene.solutions.values():
            if solution.constraints is not None and solution.loads.any():
                yield nodal_load_mark(solution.loads, scene.body)


def _checked(name: str, reading: Reading, kind: str, load_cases: list[str]) -> Reading:
    """With its field as `FIELDS` spells it, and by default in the first load case."""
    with naming(f"reading '{name}'"):
        _check_kind(reading, (Reading,), "Reading")
        reading.check(kind)
        field = reading.field if callable(reading.field) else field_name(reading.field, kind)
        if reading.load_case and reading.load_case not in load_cases:
            raise InputError(unknown_name("load case", reading.load_case, filter(None, load_cases)))
    return replace(reading, field=field, load_case=reading.load_case or next(iter(load_cases), ""))


def _check_kind(given: object, kinds: tuple[type, ...], example: str) -> None:
    if not isinstance(given, kinds):
        raise InputError(f"it is a {type(given).__name__}. Give such as a fem.{example}.")
