"""Finding a jump in a load's function of position.

Gauss points cannot locate a jump within a cell, so every level of a study might move it to the same nodes.
"""

from collections.abc import Iterator

import numpy as np

from analytic.common.arrays import Array
from fem.loads.forces import BodyForce, Pressure, Traction
from fem.loads.functions import Distribution, evaluate
from fem.loads.load import Load
from fem.loads.temperature import Temperature
from meshes.cells import CELL_TYPES
from meshes.places.groups import named_groups, node_mask
from meshes.places.regions import Regions

_LEAST_JUMP = 0.01  # a smaller jump is ignored; a fraction of the function's largest magnitude
_OFFSET = 1e-4 * np.sqrt([2, 3, 5])  # as a fraction of the mesh's round-off, in no special direction
_BISECTIONS = 30  # over so short a distance, even a square root changes by less than `_LEAST_JUMP`


def functions_of(load: Load, dim: int) -> Iterator[tuple[Distribution, tuple[int, ...]]]:
    """Yield each function of position that a load has, with the shape of one of the function's values."""
    scalars = []
    if isinstance(load, Pressure | Temperature):
        scalars = [load.pressure if isinstance(load, Pressure) else load.rise]
    elif isinstance(load, Traction | BodyForce):
        vector = load.traction if isinstance(load, Traction) else load.body_force
        if callable(vector):
            yield vector, (dim,)
        else:
            scalars = list(vector)
    yield from ((function, ()) for function in scalars if callable(function))


def jump_within_cells(
    load: Load, function: Distribution, value_shape: tuple[int, ...], regions: Regions
) -> Array | None:
    """Return a point (dim,) between the nodes of the load's place at which `function` jumps, or None.

    Each edge is halved again and again, and the half with the larger change is kept. The change of a
    continuous function dies away, and a jump remains.
    """
    mesh, on_cells = regions.mesh, isinstance(load, Temperature | BodyForce)
    group = named_groups(mesh, load.place.groups, prefer_cells=on_cells)
    is_loaded = node_mask(mesh, group.nodes)
    if load.place.condition:
        is_loaded &= regions.closure(load.place, mesh.points)
    blocks = mesh.blocks if on_cells else mesh.boundary.blocks if group.dim in (0, mesh.dim) else group.blocks
    lines = [
        b.nodes[is_loaded[b.nodes].all(axis=1)][:, b.type.entities(1)[0][1]] for b in blocks if b.type.dim
    ]
    edges = np.vstack([np.empty((0, 3), int), *(each.reshape(-1, 3) for each in lines)])
    nodes = mesh.points[edges[np.unique(edges[:, 2], return_index=True)[1]]]
    if not len(nodes):
        return None
    # Round-off would take an edge along a jump back and forth across it, so move the edges a little.
    nodes += regions.round_off * _OFFSET[: mesh.dim]

    def positions(along: Array) -> Array:
        return np.asarray(np.einsum("en,eni->ei", CELL_TYPES["line3"].shapes(along[:, None])[0], nodes))

    def values(along: Array) -> Array:
        with np.errstate(all="ignore"):
            found = evaluate(function, positions(along), value_shape).reshape(len(along), -1)
        return np.where(np.isfinite(found), found, 0)

    # Stay clear of the ends, because a jump on a node does no harm.
    margin = np.minimum(2 * regions.round_off / np.linalg.norm(nodes[:, 0] - nodes[:, 1], axis=1), 0.25)
    low, high = margin, 1 - margin
    at_low, at_high = values(low), values(high)
    least = _LEAST_JUMP * np.abs([at_low, at_high]).max()
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        at_middle = values(middle)
        lower, upper = (np.abs(at_middle - end).max(axis=1) for end in (at_low, at_high))
        is_lower, remains = lower > upper, np.maximum(lower, upper) > least
        low, high = np.where(is_lower, low, middle), np.where(is_lower, middle, high)
        at_low = np.where(is_lower[:, None], at_low, at_middle)
        at_high = np.where(is_lower[:, None], at_middle, at_high)
        nodes, low, high, at_low, at_high = (each[remains] for each in (nodes, low, high, at_low, at_high))
        if not len(nodes):
            return None
    return np.asarray(positions(low)[0])
