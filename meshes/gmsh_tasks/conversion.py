"""Convert the mesh of gmsh's current model to a `Mesh` with all physical groups."""

from functools import cache
from typing import Any

import numpy as np

from analytic.common.arrays import Array
from meshes.build import build_mesh
from meshes.mesh import Cells, Group, Mesh

# Our kind of cell for each of gmsh's element types.
GMSH_KINDS = {
    15: "vertex", 1: "line2", 8: "line3", 2: "tri3", 9: "tri6", 3: "quad4", 16: "quad8", 10: "quad9",
    4: "tet4", 11: "tet10", 5: "hex8", 17: "hex20", 12: "hex27", 6: "prism6", 18: "prism15", 13: "prism18",
    7: "pyramid5", 19: "pyramid13", 14: "pyramid14",
}  # fmt: skip
# For the cells whose nodes gmsh orders differently from VTK: gmsh's index of each node, in VTK's order.
_HEX20 = [*range(9), 11, 13, 9, 16, 18, 19, 17, 10, 12, 14, 15]
_PRISM15 = [*range(7), 9, 7, 12, 14, 13, 8, 10, 11]
_PYRAMID13 = [*range(6), 8, 10, 6, 7, 9, 11, 12]
_TO_VTK_ORDER = {
    "tet10": [*range(8), 9, 8],
    "hex20": _HEX20,
    "hex27": [*_HEX20, 22, 23, 21, 24, 20, 25, 26],
    "prism15": _PRISM15,
    "prism18": [*_PRISM15, 15, 17, 16],
    "pyramid13": _PYRAMID13,
    "pyramid14": [*_PYRAMID13, 13],
}
_EVERY_ENTITY = -1  # gmsh's tag that stands for all entities of a dimension


def from_gmsh(gmsh: Any) -> Mesh:
    """Return the mesh of gmsh's current model. A physical group without a name is called by its number."""
    tags, coordinates, _ = gmsh.model.mesh.getNodes()
    order = np.argsort(tags)
    sorted_tags = tags[order]
    has_no_gaps = len(tags) > 0 and sorted_tags[-1] - sorted_tags[0] == len(tags) - 1

    @cache
    def cells_of(dim: int, entity: int) -> list[Cells]:
        blocks = []
        for code, members, node_tags in zip(*gmsh.model.mesh.getElements(dim, entity), strict=True):
            indices = node_tags - sorted_tags[0] if has_no_gaps else np.searchsorted(sorted_tags, node_tags)
            nodes = indices.astype(np.int64).reshape(len(members), -1)
            blocks.append(gmsh_cells(cell_kind(gmsh, code), nodes))
        return blocks

    groups = []
    for dim, number in gmsh.model.getPhysicalGroups():
        entities = gmsh.model.getEntitiesForPhysicalGroup(dim, number)
        blocks = tuple(block for entity in entities for block in cells_of(dim, abs(int(entity))))
        groups.append(Group(gmsh.model.getPhysicalName(dim, number) or str(number), dim, blocks, number))
    cells = [block for dim in range(4) for block in cells_of(dim, _EVERY_ENTITY)]
    return build_mesh(coordinates.reshape(-1, 3)[order], cells, groups)


def gmsh_cells(kind: str, nodes: Array) -> Cells:
    """Return a block of cells in VTK's node order, from `nodes` in gmsh's order, (cells, nodes of a cell)."""
    if kind in _TO_VTK_ORDER:
        return Cells(kind, nodes[:, _TO_VTK_ORDER[kind]])
    return Cells(kind, nodes)


def cell_kind(gmsh: Any, code: int) -> str:
    """Return our name for gmsh's element type `code`. An unsupported type gets a name for the refusal."""
    if code in GMSH_KINDS:
        return GMSH_KINDS[code]
    name, *_ = gmsh.model.mesh.getElementProperties(code)
    return str(name).lower().replace(" ", "")
