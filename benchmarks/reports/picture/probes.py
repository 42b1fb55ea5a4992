"""The marks of probes: the points, paths and places where quantities are read."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from analytic.common.arrays import Array
from benchmarks.reports.picture.drawn_cells import DrawnCells
from benchmarks.reports.picture.marks import Mark, Sites, border, dot, place_text
from benchmarks.scene import SolvedScene
from fem import Reading
from meshes.mesh import point_text
from meshes.places.regions import Regions

_MOST_FUNCTION_PROBES = 12  # a function that reads more points is sampling a curve, and gets no marks
_PATH_SEGMENTS = 40  # a close-up cuts a straight path to the nearest of this many segments


def probe_marks(
    scene: SolvedScene, regions: Regions, drawn: DrawnCells, nodes: Mapping[str, int]
) -> list[Mark]:
    """Return a mark for each place where quantities are read. Quantities at the same place share a mark.

    `nodes` gives, by the name of a quantity, the node where its maximum or minimum was found.
    """
    by_place: dict[tuple[str, bytes], Mark] = {}
    for name, reading in scene.readings.items():
        if mark := _probe(name, reading, regions, drawn, nodes.get(name)):
            key = mark.text, mark.symbols.tobytes()
            by_place[key] = replace(mark, label=f"{by_place[key].label}, {name}") if key in by_place else mark
    return [*by_place.values(), *_function_probes(scene, drawn)]


def _probe(name: str, reading: Reading, regions: Regions, drawn: DrawnCells, node: int | None) -> Mark | None:
    """Return the mark of one reading, or None if the reading has no place that can be marked.

    `name` is the quantity's name. For a maximum or a minimum, `node` is the node where it was found.
    """
    mesh, way = regions.mesh, reading.way
    if way == "mode":
        return None
    points = np.array(reading.points, float)
    if way == "at":
        return _point_mark(name, f"at {point_text(points[0])}", points[0], drawn)
    if len(points):
        return _path_mark(name, points, drawn)
    place = place_text(reading.place)
    if node is not None:
        return _point_mark(name, f"{way} of {place}", mesh.points[node], drawn)
    if not (reading.place.groups or reading.place.where):
        return None
    if way in ("max", "min") and not len(regions.nodes(reading.place, required=False)):
        return None  # the place is a section that passes between the nodes
    group = drawn.crop(regions.entities_of(reading.place, [1] if way == "along" else range(mesh.dim, 0, -1)))
    text = f"along {place}" if way == "along" else f"over {place}"
    if not len(group):
        return Mark("probe", name, text, is_outside=True)
    return Mark("probe", name, text, lines=border(mesh, group), symbols=Sites.on(drawn.mesh, group).middle())


def _function_probes(scene: SolvedScene, drawn: DrawnCells) -> Iterator[Mark]:
    """Mark the points where the user's functions read the solutions, unless all of them state a place."""
    functions = {name: reading for name, reading in scene.readings.items() if callable(reading.field)}
    without_place = [name for name, reading in functions.items() if reading.way == "total"]
    if functions and not without_place:
        return
    stated = {tuple(point) for reading in functions.values() for point in reading.points}
    points = dict.fromkeys(point for solution in scene.solutions.values() for point in solution.probes)
    if len(points) > _MOST_FUNCTION_PROBES:
        return
    label = without_place[0] if len(without_place) == 1 else "probe"
    for point in points:
        if point not in stated:
            yield _point_mark(label, f"at {point_text(np.array(point))}", np.array(point), drawn)


def _point_mark(label: str, text: str, point: Array, drawn: DrawnCells) -> Mark:
    return Mark("probe", label, text, symbols=dot(point), is_outside=not drawn.contains(point[None])[0])


def _path_mark(label: str, ends: Array, drawn: DrawnCells) -> Mark:
    """Return the mark of the straight path between two points (2, dim), as far as the path is drawn."""
    text = f"from {point_text(ends[0])} to {point_text(ends[1])}"
    points = np.linspace(ends[0], ends[1], _PATH_SEGMENTS + 1)
    inside = points[drawn.contains(points)]
    if not len(inside):
        return Mark("probe", label, text, is_outside=True)
    ends = inside[[0, -1]]
    return Mark("probe", label, text, lines=ends[None], symbols=dot(ends.mean(axis=0)))
