"""Making a mesh follow the borders of a problem's places."""

from collections.abc import Iterator

from analytic.common.errors import InputError
from fem.loads.bearing import Bearing
from fem.loads.forces import Force, Pressure, Traction
from fem.loads.jumps import functions_of, jump_within_cells
from fem.loads.load import Load
from fem.loads.turning import Moment
from fem.problem import Problem, quantity_label
from fem.readings.reading import Reading
from fem.supports.held import MeanSupport, Support
from meshes.mesh import Mesh, point_text
from meshes.places.patches import cut_patch
from meshes.places.place import Place, as_place
from meshes.places.regions import Regions
from meshes.places.spatial import SpatialFormula
from meshes.places.splitting import Demand, following, with_corners
from meshes.text.names import naming

_SPLITTING_PASSES = 2  # a split for one place may make edges that the border of an earlier place crosses


def acts_on_cells(load: Load) -> bool:
    """Return whether a load always acts on cells, and never on faces, curves or points."""
    return not isinstance(load, Force | Traction | Pressure | Moment | Bearing)


def following_borders(problem: Problem, mesh: Mesh) -> Mesh:
    """Return the mesh with its cells split wherever the border of one of the problem's places cuts them.

    Raises:
        InputError: If the cells cannot be split there.
    """
    regions = Regions(mesh)
    stated = [*_demands(problem, regions), *_demands_of_jumps(problem, regions)]
    demands = [(label, demand) for label, demand in stated if demand.place.condition]
    for _ in range(_SPLITTING_PASSES):
        before = mesh
        for label, demand in demands:
            with naming(label):
                mesh = following(mesh, demand)
        if mesh is before:
            break
    for name, reading in problem.named_readings.items():
        if reading.way in ("max", "min") and not reading.source.startswith("contact"):
            with naming(f"{quantity_label(name)}, {reading.way}"):
                mesh = with_corners(mesh, reading.place)
    return mesh


def _demands_of_jumps(problem: Problem, regions: Regions) -> Iterator[tuple[str, Demand]]:
    """Yield the borders at which the formula of a load jumps. Refuse a jump whose border is not known."""
    for label, load in problem.labelled_loads.items():
        label = f"{label}, {load.key}"
        for function, value_shape in functions_of(load, regions.mesh.dim):
            with naming(label):
                jump = jump_within_cells(load, function, value_shape, regions)
                borders = function.borders if isinstance(function, SpatialFormula) else []
                if jump is not None and not borders:
                    raise InputError(
                        f"its value jumps inside a cell, near {point_text(jump)}. Give each side of the jump "
                        'a load of its own, with a condition such as "x > 5" as its place.'
                    )
            if jump is not None:
                yield from ((label, Demand(border, among=(load.place,))) for border in borders)


def _demands(problem: Problem, regions: Regions) -> Iterator[tuple[str, Demand]]:
    """Yield each place that the mesh must follow, with its label. A patch is integrated as it is."""

    def is_patch(label: str, place: Place, of_boundary: bool) -> bool:
        with naming(label):
            return cut_patch(place, regions, of_boundary) is not None

    for label, material in problem.labelled_materials.items():
        yield label, Demand(as_place(material.on), of_cells=True)
    for label, support in problem.labelled_supports.items():
        if isinstance(support, Support):
            needs_sides = support.repeats is not None or "normal" in support.prescribed(problem.kind)
            yield label, Demand(support.place, of_nodes=not needs_sides)
            yield f"{label}, repeats", Demand(as_place(support.repeats))
        elif not (isinstance(support, MeanSupport) and is_patch(label, support.place, True)):
            yield label, Demand(support.place)
    for label, load in problem.labelled_loads.items():
        label = f"{label}, {load.key}"
        if acts_on_cells(load) or not is_patch(label, load.place, True):
            yield label, Demand(load.place, of_cells=acts_on_cells(load))
    supported = tuple(support.place for support in problem.labelled_supports.values())
    for name, reading in problem.named_readings.items():
        yield f"{quantity_label(name)}, within", Demand(as_place(reading.within), of_cells=True)
        if not _integrates(reading):
            continue
        label = f"{quantity_label(name)}, {reading.way}"
        if reading.source.startswith("reaction"):
            yield label, Demand(reading.place, of_nodes=True, among=supported)
        elif not (_takes_patch(reading) and is_patch(label, reading.place, False)):
            yield label, Demand(reading.place, of_cells=reading.source == "energy")


def _integrates(reading: Reading) -> bool:
    """Return whether a reading sums over its place or runs along it.

    The readers of extremes and of contacts find the border between the nodes themselves.
    """
    if callable(reading.field) or reading.source.startswith("contact") or len(reading.points):
        return False
    return reading.way in ("mean", "total", "along")


def _takes_patch(reading: Reading) -> bool:
    return reading.source == "rotation" or (reading.source == "displacement" and reading.way == "mean")
