"""Read gmsh's MSH 2.2, 4.0 and 4.1 files, text or binary.

`gmsh.open` is not used. It gives wrong groups for MSH 2.2 files that meshio wrote, cannot read binary
MSH 4.0, reads some damaged files as a different mesh, and runs a file that is not a mesh as a script.
"""

import re
from functools import partial
from pathlib import Path

import numpy as np

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from meshes.cells import CELL_TYPES
from meshes.formats.listing import ENTITY_WORDS, Listing, Numbering, damaged
from meshes.formats.msh_elements import ElementBlock, block_header, elements_2, elements_4, section_header
from meshes.formats.msh_stream import MshFile, Stream
from meshes.gmsh_tasks.conversion import gmsh_cells
from meshes.mesh import Cells, Group
from meshes.text.files import read_bytes

_Key = tuple[int, int]  # the dimension and the number of an entity or a physical group
_NodeBlock = tuple[Array, Array]  # node numbers (nodes,) and coordinates (nodes, 3)

_DIM_COLUMN = 4  # the column that holds the entity's dimension in a parametric node of MSH 2
_NODES_AT_ONCE = 256
_PHYSICAL_NAME = re.compile(r'^\s*([0-3])\s+(\d{1,18})\s+"(.*)"', re.M)


def read(path: Path) -> Listing:
    """Read the file. Without physical groups, each entity becomes a group, such as "surface 3"."""
    file = MshFile(read_bytes(path))
    nodes, blocks = _nodes_and_elements(file)
    if not ("Nodes" in file or "ParametricNodes" in file) or "Elements" not in file:
        raise damaged("it lacks $Nodes or $Elements")
    if not nodes or not blocks:
        raise InputError("the mesh is empty. Mesh the geometry before saving it.")
    numbering = Numbering(np.concatenate([numbers for numbers, _ in nodes]), "node")
    points = np.vstack([coordinates for _, coordinates in nodes])
    cells = [gmsh_cells(block.kind, numbering.indices(block.nodes)) for block in blocks]
    names = {
        (int(dim), int(number)): name.strip()
        for dim, number, name in _PHYSICAL_NAME.findall(file.text("PhysicalNames"))
    }
    notes = []
    if names and not any(block.physicals for block in blocks):
        notes.append(
            "the file's groups are empty, as happens when gmsh saves MSH 2.2 with SaveAll. Save it as MSH 4.1"
        )
    return Listing(points, cells, _groups(blocks, cells, names), tuple(notes), has_node_sets=False)


def _nodes_and_elements(file: MshFile) -> tuple[list[_NodeBlock], list[ElementBlock]]:
    version = file.version
    if version < 3:
        nodes = file.read("Nodes", _nodes_2) + file.read("ParametricNodes", _parametric_nodes_2)
        return nodes, file.read("Elements", partial(elements_2, binary=file.binary))
    physicals = dict(file.read("Entities", partial(_entities, version=version, partitioned=False)))
    physicals.update(file.read("PartitionedEntities", partial(_entities, version=version, partitioned=True)))
    nodes = file.read("Nodes", partial(_nodes_4, version=version))
    return nodes, file.read("Elements", partial(elements_4, version=version, physicals=physicals))


def _groups(blocks: list[ElementBlock], cells: list[Cells], names: dict[_Key, str]) -> list[Group]:
    by_physical: dict[_Key, list[Cells]] = {key: [] for key in names}
    by_entity: dict[_Key, list[Cells]] = {}
    for block, indexed in zip(blocks, cells, strict=True):
        if indexed.kind in CELL_TYPES:
            by_entity.setdefault((indexed.type.dim, block.entity), []).append(indexed)
            for number in block.physicals:
                by_physical.setdefault((indexed.type.dim, number), []).append(indexed)
    groups = []
    for (dim, number), members in sorted(by_physical.items()):
        groups.append(Group(names.get((dim, number)) or str(number), dim, tuple(members), number))
    if not any(by_physical.values()):
        for (dim, number), members in sorted(by_entity.items()):
            groups.append(Group(f"{ENTITY_WORDS[dim]} {number}", dim, tuple(members), number))
    return groups


def _entities(stream: Stream, version: float, partitioned: bool) -> list[tuple[_Key, list[int]]]:
    """Return each entity of MSH 4 with the numbers of its physical groups. Its other data are skipped.

    An entity is a point, curve, surface or volume of the geometry, given as (dimension, tag). `partitioned`
    says that the section belongs to a partitioned mesh, and so has further fields.
    """
    if partitioned:
        stream.one("size")  # the number of partitions
        stream.take("int", 2 * stream.one("size"))  # ghost entities
    found = []
    for dim, count in enumerate(stream.take("size", 4)):
        for _ in range(count):
            tag, parent_dim = stream.one("int"), dim
            if partitioned:
                parent_dim, _ = stream.take("int", 2).tolist()
                stream.counted_integers()  # its partitions
            has_bounding_box = dim > 0 or version == 4.0
            stream.take("real", 6 if has_bounding_box else 3)
            physicals = np.unique(np.abs(stream.counted_integers())).tolist()
            if dim > 0:
                stream.counted_integers()  # its boundary
            # An interface between partitions lists the groups of the body, but is not part of these groups.
            found.append(((dim, tag), physicals if parent_dim == dim else []))
    return found


def _nodes_2(stream: Stream) -> list[_NodeBlock]:
    return [stream.numbered_rows(stream.count_line(), 3)]


def _parametric_nodes_2(stream: Stream) -> list[_NodeBlock]:
    """Read rows of: node number, x, y, z, the entity's dimension and tag, and 0 to 2 parameters."""
    left, blocks = stream.count_line(), []
    head = ["int", "real", "real", "real", "int", "int"]
    while left > 0:
        dim = stream.peek_rows(head, 1)[0, _DIM_COLUMN]
        row = head + ["real"] * (int(dim) if dim in (1, 2) else 0)
        # All rows have this length, up to the first node on an entity of another dimension.
        rows = stream.peek_rows(row, min(left, _NODES_AT_ONCE))
        other = np.flatnonzero(rows[1:, _DIM_COLUMN] != dim)
        rows = rows[: 1 + other[0]] if len(other) else rows
        stream.skip_rows(row, len(rows))
        blocks.append((rows[:, 0].astype(np.int64), rows[:, 1:4]))
        left -= len(rows)
    return blocks


def _nodes_4(stream: Stream, version: float) -> list[_NodeBlock]:
    block_count, total = section_header(stream, version)
    blocks = []
    for _ in range(block_count):
        dim, _, parametric, count = block_header(stream, version)
        width = 3
        if parametric and dim in (1, 2):
            width += dim  # the node's coordinates on its curve or surface
        if version == 4.0:
            numbers, rows = stream.numbered_rows(count, width)
        else:
            numbers = stream.take("size", count)
            rows = stream.take("real", count * width).reshape(count, width)
        blocks.append((numbers, rows[:, :3]))
    if sum(len(numbers) for numbers, _ in blocks) != total:
        raise damaged(f"$Nodes does not hold the {total} nodes that it announces")
    return blocks
