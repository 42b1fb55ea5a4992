"""Builds the scene of a FEM result, and the marks of a scene. A scene is all that a picture is drawn from."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from types import UnionType

from analytic.common.arrays import Array
from analytic.common.errors import InputError, unknown_name
from benchmarks.fem_result import FemResult
from benchmarks.reports.picture.contacts import contact_marks
from benchmarks.reports.picture.drawn_cells import DrawnCells
from benchmarks.reports.picture.loads import load_mark, nodal_load_mark
from benchmarks.reports.picture.marks import Mark
from benchmarks.reports.picture.probes import probe_marks
from benchmarks.reports.picture.supports import LocatedSupport, support_mark
from benchmarks.reports.picture.symmetry import symmetry_of
from benchmarks.scene import Scene, SolvedScene
from fem import Body, Fixed, Material, Reading
from fem.loads.load import Load
from fem.readings.fields import field_name
from fem.supports.held import AnySupport
from meshes.places.regions import Regions
from meshes.text.names import naming

_ANY_MATERIAL = Material(1, 0)  # a Body needs a material, but marks use only the body's mesh


def bare_scene(result: FemResult) -> SolvedScene:
    """Return a scene with the result's mesh and fields, but without supports, loads, contacts or probes."""
    solution, mesh = result.solution, result.shown_mesh
    if solution:
        return SolvedScene(body=solution.body, solutions={"": solution}, fields=result.fields)
    assert mesh is not None
    body = Body(mesh, _ANY_MATERIAL, "solid" if mesh.dim == 3 else "plane-stress")
    return SolvedScene(body=body, fields=result.fields)


def scene_of(result: FemResult) -> SolvedScene:
    """Return the scene that a result states. If it states none, use the supports of the result's solution."""
    stated, bare = result.scene, bare_scene(result)
    if isinstance(stated, SolvedScene):
        return stated
    if stated is None:
        constraints = result.solution.constraints if result.solution else None
        return replace(bare, supports=[each for each in constraints or () if isinstance(each, Fixed)])
    _check_type(stated, Scene, "FemResult.scene must be a benchmarks.Scene")
    solutions = stated.solutions or bare.solutions
    if any(solution.displacement.shape != bare.body.mesh.points.shape for solution in solutions.values()):
        raise InputError("every solution in Scene.solutions must be on the mesh of the FemResult.")
    return replace(
        bare,
        supports=stated.supports,
        loads=stated.loads,
        contacts=stated.contacts,
        readings={
            name: _checked_reading(name, reading, bare.body.kind, list(solutions))
            for name, reading in stated.readings.items()
        },
        solutions=solutions,
    )


def marks_of(
    scene: SolvedScene, drawn: DrawnCells, nodes_read: Mapping[str, int]
) -> tuple[list[Mark], Array]:
    """Return the marks of a scene, and the matrices (n, 4, 4) of the copies that complete a symmetric part.

    Args:
        scene: The supports, loads, contacts and readings to mark.
        drawn: The cells that the picture shows.
        nodes_read: By the name of a quantity, the node where the quantity is read.
    """
    body, regions, supports = scene.body, Regions(scene.body.mesh), []
    for number, given in enumerate(scene.supports, 1):
        with naming(f"support {number}"):
            _check_type(
                given, AnySupport | Fixed, "each support must be a support object such as fem.Support"
            )
            supports.append(LocatedSupport.of(f"support {number}", given, body, regions))
    symmetry = symmetry_of(body, supports, drawn)
    marks = [symmetry.cuts.get(support.label) or support_mark(support, body, drawn) for support in supports]
    marks += _load_marks(scene, regions, drawn)
    for number, contact in enumerate(scene.contacts, 1):
        with naming(f"contact {number}"):
            marks += contact_marks(f"contact {number}", contact, body, regions, drawn, symmetry.copies)
    return marks + probe_marks(scene, regions, drawn, nodes_read), symmetry.copies


def _load_marks(scene: SolvedScene, regions: Regions, drawn: DrawnCells) -> Iterator[Mark]:
    for number, load in enumerate(scene.loads, 1):
        with naming(f"load {number}"):
            _check_type(load, Load, "each load must be a load object such as fem.Force")
            load.check(scene.body.kind)
            yield load_mark(f"load {number}", load, scene.body, regions, drawn)
    if not scene.loads and not scene.contacts:
        for solution in scene.solutions.values():
            if solution.constraints is not None and solution.loads.any():
                yield nodal_load_mark(solution.loads, scene.body, drawn)


def _checked_reading(name: str, reading: Reading, kind: str, load_cases: list[str]) -> Reading:
    """Check that a reading suits a model of this `kind`, such as "solid", with these `load_cases`.

    Return the reading with its field spelt as in `FIELDS`, and with the first load case if it names none.
    """
    with naming(f"reading '{name}'"):
        _check_type(reading, Reading, "each reading must be a fem.Reading")
        reading.check(kind)
        field = reading.field if callable(reading.field) else field_name(reading.field, kind)
        if reading.load_case and reading.load_case not in load_cases:
            raise InputError(unknown_name("load case", reading.load_case, filter(None, load_cases)))
    return replace(reading, field=field, load_case=reading.load_case or next(iter(load_cases), ""))


def _check_type(given: object, expected: type | UnionType, rule: str) -> None:
    if not isinstance(given, expected):
        raise InputError(f"{rule}, not a {type(given).__name__}.")
