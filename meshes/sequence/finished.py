"""A study on finished meshes: those that are given, or a single one and its subdivisions."""

from collections.abc import Iterator, Sequence

from meshes.formats.read import with_notes
from meshes.mesh import Mesh
from meshes.sequence.files import MeshFile, given_series
from meshes.sequence.request import NoFinerMeshError, Request, Series, Stage, no_further
from meshes.sequence.subdivision import subdivided, subdivided_unknowns

# Into how many parts each edge is cut. The first choice whose three meshes are cheap is taken, or the last.
_PARTS = ((1, 2, 4, 6, 8, 12, 16, 24, 32), (1, 2, 3, 4, 6, 8, 12, 16, 24, 32))
_CHEAP_UNKNOWNS = 100_000
_FACETS = (
    "the band comes from subdividing the file's cells on their own shape. It does not cover how far their "
    "facets are from the true surface"
)


def finished_series(given: Sequence[Mesh | MeshFile], request: Request) -> Series:
    """A single mesh is subdivided at fine fidelity, or if a band is asked for."""
    meshes = given_series(given, request)
    if len(given) > 1:
        return Series(
            map(Stage, meshes), no_further("no finer mesh is listed. Add one, or give the geometry.")
        )
    if request.fidelity != "fine" and not request.wants_band:
        return Series(map(Stage, meshes), no_further("--fidelity fine or --band subdivides a single mesh."))
    stages = _subdivisions(meshes, request)
    return Series(_usual(stages), stages)


def _usual(stages: Iterator[Stage]) -> Iterator[Stage]:
    """The mesh and two subdivisions, or the mesh alone if they do not fit."""
    first = next(stages)
    yield first
    if first.refinement:
        yield next(stages)
        yield next(stages)


def _subdivisions(meshes: Iterator[Mesh], request: Request) -> Iterator[Stage]:
    mesh = next(meshes)
    is_cheap = subdivided_unknowns(mesh, _PARTS[0][2]) <= min(_CHEAP_UNKNOWNS / request.cost, request.budget)
    parts = _PARTS[0] if is_cheap else _PARTS[1]
    try:
        request.check_budget(subdivided_unknowns(mesh, parts[2]))
    except NoFinerMeshError as error:
        yield Stage(with_notes(mesh, [f"the mesh was not subdivided for a band: {error}"]))
        raise
    yield Stage(mesh, 1)
    for count in parts[1:]:
        request.check_budget(subdivided_unknowns(mesh, count))
        yield Stage(with_notes(subdivided(mesh, count), [_FACETS]), count)
    raise NoFinerMeshError("the cells are not subdivided any further. Give a finer mesh.")
