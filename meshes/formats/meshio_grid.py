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
    counted_only,
    damaged,
    node_set,
    require_nodes,
)
from meshes.formats.node_order import centres_by_position, middles_by_position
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
# The shapes of VTK's cells that may have any number of nodes.
_ANY_ORDER = {
    "VTK_LAGRANGE_CURVE": "line", "VTK_LAGRANGE_TRIANGLE": "tri", "VTK_LAGRANGE_QUADRILATERAL": "quad",
    "VTK_LAGRANGE_TETRAHEDRON": "tet", "VTK_LAGRANGE_HEXAHEDRON": "hex", "VTK_LAGRANGE_WEDGE": "prism",
    "VTK_LAGRANGE_PYRAMID": "pyramid",
}  # fmt: skip
_POLYGONS = {3: "tri3", 4: "quad4"}
# VTK's upright rectangles and boxes list their corners row by row: our kind, and the order of its corners.
_UPRIGHT = {"pixel": ("quad4", [0, 1, 3, 2]), "voxel": ("hex8", [0, 1, 3, 2, 4, 5, 7, 6])}
# meshio leaves the first three in gmsh's order when it converts a .msh file. VTK 9 changed the other two.
_ORDER_VARIES = ("wedge18", "pyramid13", "pyramid14", "VTK_LAGRANGE_HEXAHEDRON", "VTK_LAGRANGE_WEDGE")
_PHYSICAL_ARRAYS = ("gmsh:physical", "CellEntityIds")  # gmsh's group numbers, from meshio and from gmsh
_BOOKKEEPING_ARRAYS = ("gmsh:geometrical", "gmsh:dim_tags", "vtkOriginalCellIds", "vtkOriginalPointIds")
_MOST_LABELS = 200  # an array with more different values is taken to be a numbering, and gives no groups

# meshio 5.3.5 can read these kinds, but fails on them since its tables lack them.
meshio._mesh.topological_dimension.update(wedge15=3, pyramid13=3, pixel=2, voxel=3)
meshio._common.num_nodes_per_cell.update(pixel=4, voxel=8)
meshio._vtk_common.vtk_to_meshio_type[11] = "voxel"


@contextlib.contextmanager
def meshio_reading(what: str) -> Iterator[None]:
    """Turn meshio's errors into an `InputError`, and refuse cells that meshio drops with a printed warning.

    `what` names the expected content in the message, such as "a VTK grid".
    """
    printed = io.StringIO()
    try:
        with contextlib.redirect_stderr(printed), warnings.catch_warnings(action="ignore"):
            yield
    except Exception as error:  # meshio lets every parser's own error through
        raise InputError(
            f"meshio cannot read the file as {what} ({str(error) or type(error).__name__}). The file is "
            "incomplete, or uses a feature that meshio lacks. Export it again, with only the mesh and its "
            "arrays of integers."
        ) from None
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
    cells, cell_data = _merged_blocks(grid)
    groups: list[Group] = []
    for array, values in cell_data.items():
        for name, number, inside in _sets(array, values):
            chosen = [block.subset(inside[start : start + len(block)]) for start, block in with_starts(cells)]
            groups += cell_groups(name, chosen, number)
    for array, values in grid.point_data.items():
        groups += [node_set(name, np.flatnonzero(inside)) for name, _, inside in _sets(array, values)]
    return Listing(grid.points, cells, groups, lines_may_be_struts=True)


def _merged_blocks(grid: meshio.Mesh) -> tuple[list[Cells], dict[str, Array]]:
    """Return one block for each kind of cell, and the arrays of cell data in the order of these blocks."""
    by_kind: dict[tuple[str, str], list[int]] = {}
    for index, block in enumerate(grid.cells):
        if len(block):
            by_kind.setdefault((block.type, _kind(block)), []).append(index)
    cells = [_cells(grid, *kinds, indices) for kinds, indices in by_kind.items()]
    order = [index for indices in by_kind.values() for index in indices]
    if not order:
        return cells, {}
    cell_data = {}
    for array, values in grid.cell_data.items():
        cell_data[array] = np.concatenate([values[index] for index in order])
    return cells, cell_data


def _kind(block: meshio.CellBlock) -> str:
    """Return our name for the block's kind of cell. An unsupported kind gets a name for the refusal."""
    if block.type in _ANY_ORDER:
        return f"{_ANY_ORDER[block.type]}{len(block.data[0])}"
    if block.type == "polygon":
        return _POLYGONS.get(len(block.data[0]), block.type)
    if block.type in _UPRIGHT:
        return _UPRIGHT[block.type][0]
    return _OUR_KINDS.get(block.type, block.type)


def _cells(grid: meshio.Mesh, meshio_kind: str, kind: str, indices: list[int]) -> Cells:
    blocks = [grid.cells[index] for index in indices]
    if kind not in CELL_TYPES:
        return Cells(kind, counted_only(sum(map(len, blocks))))
    node_count = len(CELL_TYPES[kind].nodes)
    if any(block.data.size != len(block) * node_count for block in blocks):
        raise damaged(f"a {kind} cell does not have its {node_count} nodes")
    nodes = np.concatenate([block.data.reshape(-1, node_count) for block in blocks]).astype(np.int64)
    require_nodes(nodes, len(grid.points))
    if meshio_kind in _UPRIGHT:
        nodes = nodes[:, _UPRIGHT[meshio_kind][1]]
    by_position = middles_by_position if meshio_kind in _ORDER_VARIES else centres_by_position
    return by_position(grid.points, Cells(kind, nodes))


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
    sets: list[tuple[str, int | None, Array]] = []
    # meshio stores named sets as one array "left-right", with -1 for the rest. An ordinary array may have
    # such a name too, so both readings give groups.
    names = array.split("-")
    if numbers[-1] == len(names) - 1 and (len(names) > 1 or numbers[0] == -1):
        sets += [(names[number], None, values == number) for number in numbers if number >= 0]
    if numbers in ([0, 1], [1]):
        sets.append((array, None, values == 1))
    return sets + [(f"{array} {number}", number, values == number) for number in numbers]
