"""The cells of an XDMF grid, from meshio's tables.

meshio's own translation minds the letter case of a type's name, and knows only linear cells in a mixed list.
"""

from itertools import groupby
from xml.etree.ElementTree import Element

import meshio
import numpy as np
from meshio._common import num_nodes_per_cell
from meshio.xdmf.common import xdmf_idx_to_meshio_type, xdmf_to_meshio_type

from analytic.common.arrays import Array
from analytic.common.errors import InputError

_MIXED = "mixed"
_KINDS = {_MIXED: _MIXED, **{name.lower(): kind for name, kind in xdmf_to_meshio_type.items()}}
_NODE_COUNTS = {"wedge15": 15, "pyramid13": 13, **num_nodes_per_cell}
# In a mixed list, the codes of these cells are followed by their count of nodes.
_COUNTED = {1: "vertex", 2: "line", 3: "polygon"}


def topology_kind(topology: Element) -> str:
    """Return meshio's name for the cells of a Topology element, or "mixed"."""
    name = topology.get("TopologyType") or topology.get("Type") or ""
    if name.lower() not in _KINDS:
        raise InputError(
            f"the mesh has cells of an unsupported type: XDMF's '{name}'. Export an unstructured grid of "
            "triangles, quadrilaterals, tetrahedra, hexahedra, prisms or pyramids."
        )
    return _KINDS[name.lower()]


def cell_blocks(kind: str, numbers: Array, first_node: int) -> list[meshio.CellBlock]:
    """Return the cells that a topology's `numbers` list. The file counts its nodes from `first_node`."""
    numbers = numbers.astype(np.int64)
    if kind != _MIXED:
        nodes = numbers if numbers.ndim == 2 else numbers.reshape(-1, _NODE_COUNTS[kind])
        return [meshio.CellBlock(kind, nodes - first_node)]
    listed, at, cells = numbers.ravel().tolist(), 0, []
    while at < len(listed):
        if listed[at] in _COUNTED:
            kind, count, start = _COUNTED[listed[at]], max(listed[at + 1], 0), at + 2
        else:
            kind = xdmf_idx_to_meshio_type[listed[at]]
            count, start = _NODE_COUNTS[kind], at + 1
        at = start + count
        cells.append((kind, listed[start:at]))
    runs = groupby(cells, key=lambda cell: (cell[0], len(cell[1])))
    return [
        meshio.CellBlock(kind, np.array([nodes for _, nodes in run]) - first_node) for (kind, _), run in runs
    ]
