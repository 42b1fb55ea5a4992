"""The picture of a mesh's groups."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from benchmarks.fem_result import FemResult
from benchmarks.reports.picture.marks import Mark, Sites, mark_on
from benchmarks.reports.picture.scenes import bare_scene
from benchmarks.reports.picture.surface import surface
from benchmarks.results.format import Surface
from meshes.mesh import DIMENSION_WORDS, Group, Mesh

_MOST_POINTS = 60_000  # the page has one picture, so it may have as many as 16 bits can count
_MOST_DOTS = 2000


def groups_surface(mesh: Mesh, groups: Sequence[Group]) -> Surface:
    """With a mark for each of these groups, in their order."""
    marks = [_group_mark(mesh, group) for group in groups]
    return surface(bare_scene(FemResult({}, mesh=mesh)), marks, _MOST_POINTS)


def _group_mark(mesh: Mesh, group: Group) -> Mark:
    kind = DIMENSION_WORDS[group.dim]
    number = "" if group.number is None else str(group.number)
    if not len(group):
        return Mark(kind, group.name, number)
    sites = Sites.on(mesh, group)
    symbols = sites.middle()
    if group.dim == 0:
        symbols = np.vstack(
            [symbols, sites.symbols(np.zeros(3), np.arange(len(sites.positions))[:_MOST_DOTS])]
        )
    return replace(mark_on(mesh, group, kind, group.name, number), symbols=symbols)
