"""Convert a mesh that meshio has read. These formats have no groups, so arrays of integers mark groups."""

import contextlib
import io
import re
import warnings
from collections.abc import Iterator

import meshio
import numpy as np

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from meshes.cells import CELL_TYPES
from meshes.formats.listing import (
    Listing,
    cell_groups,
    centres_by_position,
    counted_only,
    damaged,
    node_set,
    require_nodes,
)
from meshes.gmsh_tasks.conversion import gmsh_cells
from meshes.mesh import Cells, Group, with_starts

# meshio's name for each of our kinds of cell.
MESHIO_KINDS = {
    "vertex": "vertex", "line2": "line", "line3": "line3", "tri3": "triangle", "tri6": "triangle6",
    "quad4": "quad", "quad8": "quad8", "quad9": "quad9", "tet4": "tetra", "tet10": "tetra10",
    "hex8": "hexahedron", "hex20": "hexahedron20", "hex27": "hexahedron27", "prism6": "wedge",
    "prism15": "wedge15", "prism18": "wedge18", "pyramid5": "pyramid", "pyramid13": "pyramid13",
    "pyramid14": "pyramid14",
}  # fmt: skip
_OUR_KINDS = {theirs: ours for ours, theirs in MESHIO_KINDS.items()}
# meshio does not reorder these when it converts a .msh file, nor gmsh when it writes Nastran's pyramids.
_PERHAPS_IN_GMSH_ORDER = ("prism18", "pyramid13", "pyramid14")
_PHYSICAL_ARRAYS = ("gmsh:physical", "CellEntityIds")  # gmsh's group numbers, from meshio and from gmsh
_BOOKKEEPING_ARRAYS = ("gmsh:geometrical", "gmsh:dim_tags", "vtkOriginalCellIds", "vtkOriginalPointIds")
_MOST_LABELS = 200  # an array with more different values is taken to be a numbering, and gives no groups

# meshio 5.3.5 reads and writes these two kinds, but fails on them since one of its tables lacks them.
meshio._mesh.topological_dimension.update(wedge15=3, pyramid13=3)


@contextlib.contextmanager
def meshio_reading(what: str) -> Iterator[None]:
    """Turn meshio's errors into an `InputError`, and refuse cells that meshio drops with a printed warning.

    `what` names the expected content in the message, such as "VTK grid".
    """
    printed = io.StringIO()
    try:
        with contextlib.redirect_stderr(printed), warnings.catch_warnings(action="ignore"):
            yield
    except Exception as error:  # meshio lets every parser's own error through
        raise damaged(f"it is not a complete {what} ({str(error) or type(error).__name__})") from None
    codes = sorted(set(re.findall(r"handle\s+\(type\s+(\d+)", printed.getvalue())))
    if codes:
        raise InputError(
            f"the mesh has cells of an unsupported type: VTK's {', '.join(codes)}. Export triangles, "
            "quadrilaterals, tetrahedra, hexahedra, prisms or pyramids."
        )


def listing_of(grid: meshio.Mesh) -> Listing:
    """Return meshio's mesh with groups made from its arrays of integers.

    An array called `part` gives the groups "part 1", "part 2" and so on. If the array holds only zeros and
    ones, the ones also form the group "part".
    """
    if grid.points.ndim != 2 or grid.points.shape[1] not in (2, 3):
        raise damaged("its points do not have two or three coordinates each")
    cells, cell_data = merged_blocks(grid)
    groups: list[Group] = []
    for array, values in cell_data.items():
        for name, number, inside in _sets(array, values):
            chosen = [block.subset(inside[start : start + len(block)]) for start, block in with_starts(cells)]
            groups += cell_groups(name, chosen, number)
    for array, values in grid.point_data.items():
        groups += [node_set(name, np.flatnonzero(inside)) for name, _, inside in _sets(array, values)]
    return Listing(grid.points, cells, groups)


def merged_blocks(grid: meshio.Mesh) -> tuple[list[Cells], dict[str, Array]]:
    """Return one block for each kind of cell, and the arrays of cell data in the order of these blocks."""
    by_kind: dict[str, list[int]] = {}
    for index, block in enumerate(grid.cells):
        if len(block):
            by_kind.setdefault(block.type, []).append(index)
    cells = [_cells(grid, kind, indices) for kind, indices in by_kind.items()]
    order = [index for indices in by_kind.values() for index in indices]
    if not order:
        return cells, {}
    cell_data = {}
    for array, values in grid.cell_data.items():
        cell_data[array] = np.concatenate([values[index] for index in order])
    return cells, cell_data


def _cells(grid: meshio.Mesh, meshio_kind: str, indices: list[int]) -> Cells:
    blocks = [grid.cells[index] for index in indices]
    if meshio_kind not in _OUR_KINDS:
        return Cells(meshio_kind, counted_only(sum(map(len, blocks))))
    kind = _OUR_KINDS[meshio_kind]
    node_count = len(CELL_TYPES[kind].nodes)
    if any(block.data.size != len(block) * node_count for block in blocks):
        raise damaged(f"a {kind} cell does not have its {node_count} nodes")
    nodes = np.concatenate([block.data.reshape(-1, node_count) for block in blocks]).astype(np.int64)
    require_nodes(nodes, len(grid.points))
    cells = Cells(kind, nodes)
    if kind in _PERHAPS_IN_GMSH_ORDER:
        cells = min(cells, gmsh_cells(kind, nodes), key=lambda order: _crookedness(grid.points, order))
    return centres_by_position(grid.points, cells)


def _crookedness(points: Array, cells: Cells) -> float:
    """Return how far the first cell's nodes lie, in total, from the nodes of a straight-sided cell."""
    nodes = points[cells.nodes[0]]
    straight = cells.type.linear_shapes(cells.type.nodes) @ points[cells.corners[0]]
    return float(np.abs(nodes - straight).sum())


def _sets(array: str, values: Array) -> list[tuple[str, int | None, Array]]:
    """Return the name, number and mask of each set that an array marks."""
    is_scalar = values.size == len(values) > 0
    if array in _BOOKKEEPING_ARRAYS or not is_scalar or not np.isfinite(values).all():
        return []
    values = values.ravel()
    labels = np.unique(values)
    if len(labels) > _MOST_LABELS or (labels != np.round(labels)).any():
        return []
    numbers = [int(label) for label in labels]
    if array in _PHYSICAL_ARRAYS:
        return [(str(number), number, values == number) for number in numbers if number > 0]
    names = array.split("-")  # meshio stores named sets as one array "left-right", with -1 for the rest
    if numbers[-1] == len(names) - 1 and (len(names) > 1 or numbers[0] == -1):
        return [(names[number], None, values == number) for number in numbers if number >= 0]
    sets: list[tuple[str, int | None, Array]] = []
    if numbers in ([0, 1], [1]):
        sets.append((array, None, values == 1))
    return sets + [(f"{array} {number}", number, values == number) for number in numbers]
