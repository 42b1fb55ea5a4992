"""The picture of a mesh's groups."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from benchmarks.fem_result import FemResult
from benchmarks.reports.picture.drawn_cells import DrawnCells
from benchmarks.reports.picture.marks import Mark, Sites, mark_on
from benchmarks.reports.picture.scenes import bare_scene
from benchmarks.reports.picture.surface import packed_surface
from benchmarks.results.format import Surface
from meshes.mesh import DIMENSION_WORDS, Group, Mesh

_MOST_POINTS = 60_000  # the page has one picture, so only the 16-bit point numbers limit its size
_MOST_DOTS = 2000


def groups_surface(mesh: Mesh, groups: Sequence[Group]) -> Surface:
    """Return the picture of a mesh with a mark for each of the groups, in their order."""
    drawn = DrawnCells.of(mesh)
    marks = [_group_mark(drawn, group) for group in groups]
    return packed_surface(bare_scene(FemResult({}, mesh=mesh)), drawn, marks, _MOST_POINTS)


def _group_mark(drawn: DrawnCells, group: Group) -> Mark:
    kind = DIMENSION_WORDS[group.dim]
    number = "" if group.number is None else str(group.number)
    if not len(group):
        return Mark(kind, group.name, number)
    sites = Sites.on(drawn.mesh, group)
    symbols = sites.middle()
    if group.dim == 0:
        symbols = np.vstack(
            [symbols, sites.symbols(np.zeros(3), np.arange(len(sites.positions))[:_MOST_DOTS])]
        )
    return replace(mark_on(drawn, group, kind, group.name, number), symbols=symbols)
