"""The marks of loads. Arrows on faces, curves and points are drawn from the solver's nodal forces."""

from dataclasses import fields, replace
from typing import Any

import numpy as np

from analytic.common.arrays import Array
from benchmarks.reports.picture.drawn_cells import DrawnCells, cells_within
from benchmarks.reports.picture.marks import Mark, Sites, mark_on, place_text
from fem import Bearing, Body, BodyForce, Gravity, Pressure, Spin, Temperature, Traction
from fem.loads.forces import integration_region, sides_of, vector_field
from fem.loads.load import Load
from fem.loads.nodal import nodal_measure
from fem.model.axis import in_space
from meshes.mesh import Group, merge_blocks
from meshes.places.groups import node_group
from meshes.places.patches import Patch
from meshes.places.regions import Regions

_UNITS = {
    "force": "N",
    "traction": "MPa",
    "pressure": "MPa",
    "moment": "N·mm",
    "bearing": "N",
    "body_force": "N/mm³",
    "gravity": "mm/s²",
    "spin": "rad/s",
    "temperature": "K",
}
_SHORTEST_ARROW = 0.05  # as a fraction of the longest; the direction of a shorter arrow may be round-off


def load_mark(label: str, load: Load, body: Body, regions: Regions, drawn: DrawnCells) -> Mark:
    """Return the mark of a load: its place in colour, with arrows in proportion to the local load.

    `label` names the load in the legend, such as "load 2".
    """
    text = f"{place_text(load.place)}: {_description(load)}"
    if isinstance(load, BodyForce | Gravity | Spin | Temperature):
        cells = drawn.crop(regions.cells(load.place))
        is_everywhere = len(cells) == drawn.mesh.cell_count  # colour on every cell would say nothing
        mark = Mark("load", label, text) if is_everywhere else mark_on(drawn, cells, "load", label, text)
        if mark.is_outside:
            return mark
        sites = Sites.on(drawn.mesh, cells)
        return _with_arrows(mark, sites, _volume_force(load, sites.positions, body), drawn)
    on_sides = isinstance(load, Traction | Pressure | Bearing)
    carrier = sides_of(load.place, regions) if on_sides else integration_region(load.place, regions)
    return _mark_of_forces(label, text, load.on_mesh(body, regions).forces, carrier, body, drawn)


def nodal_load_mark(forces: Array, body: Body, drawn: DrawnCells) -> Mark:
    """Return one mark for all loads of a model that gives only its nodal `forces`, (nodes, dim), in N."""
    mesh, loaded = body.mesh, np.asarray(np.abs(forces).any(axis=1))
    reached = loaded.copy()
    for block in mesh.boundary.blocks:
        reached[block.corners] = True  # the corners of a loaded quadratic triangle carry no force
    sides = cells_within(mesh.boundary.blocks, reached)
    group = Group("loads", mesh.dim - 1, sides)
    if np.count_nonzero(loaded[group.nodes]) < np.count_nonzero(loaded):
        group = node_group("loads", np.flatnonzero(loaded))
    total = np.where(np.abs(forces.sum(axis=0)) > 1e-9 * np.abs(forces).sum(), forces.sum(axis=0), 0)
    return _mark_of_forces("loads", f"{_numbers(total)} N in all", forces, group, body, drawn)


def _mark_of_forces(
    label: str, text: str, forces: Array, carrier: Group | Patch, body: Body, drawn: DrawnCells
) -> Mark:
    """Return the mark of nodal `forces` (nodes, dim), in N, that act on the faces or nodes of `carrier`.

    `label` and `text` are the mark's name and description in the legend.
    """
    if isinstance(carrier, Patch):
        reached = merge_blocks(
            sides.subset(np.flatnonzero(gauss.weights.any(axis=1))) for sides, gauss in carrier.pieces
        )
        group = Group(label, body.mesh.dim - 1, reached)
    else:
        group = carrier
    mark = mark_on(drawn, group, "load", label, text)
    if mark.is_outside:
        return mark
    sites = Sites.on(drawn.mesh, drawn.crop(group))
    areas = sites.means(nodal_measure(body, carrier))[:, None]
    densities = sites.means(forces) / np.where(areas > 0, areas, np.inf)
    return _with_arrows(mark, sites, in_space(densities), drawn)


def _volume_force(load: BodyForce | Gravity | Spin | Temperature, positions: Array, body: Body) -> Array:
    """Return vectors (n, 3) in proportion to the force per volume at `positions` (n, 3)."""
    if isinstance(load, Spin):
        return body.axis.radial(positions)
    if isinstance(load, Gravity):
        return in_space(np.array(load.acceleration, float))
    if isinstance(load, BodyForce):
        return in_space(vector_field(load.body_force)(positions[:, : body.mesh.dim]))
    return np.zeros(positions.shape)


def _with_arrows(mark: Mark, sites: Sites, vectors: Array, drawn: DrawnCells) -> Mark:
    vectors = np.nan_to_num(np.broadcast_to(vectors, sites.positions.shape), posinf=0, neginf=0)
    sizes = np.linalg.norm(vectors, axis=1)
    chosen = sites.spread(drawn.extent, sizes > _SHORTEST_ARROW * sizes.max())
    return replace(mark, symbols=sites.symbols(vectors / (sizes.max() or 1), chosen), arrows=True)


def _description(load: Load) -> str:
    """Describe a load for the legend, such as "force (0, -100) N". Its load cases follow in brackets."""
    value, name = getattr(load, fields(load)[-1].name), load.key.replace("_", " ")
    varies = callable(value) or (np.ndim(value) > 0 and any(map(callable, value)))
    words = f"{name} that varies" if varies else f"{name} {_numbers(value)} {_UNITS.get(load.key, '')}"
    return f"{words} [{', '.join(load.load_cases)}]" if load.load_cases else words


def _numbers(value: Any) -> str:
    text = ", ".join(f"{number + 0.0:.5g}" for number in np.ravel(value))
    return f"({text})" if np.ndim(value) else text
