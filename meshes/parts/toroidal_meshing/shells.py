"""A mesh of hexahedra in nested boxes: a core box under a contact, and shells of larger cells around it.

Here the boxes are cubes. The core has the side 1, and each further box is larger by 1. The builder of each
contacting body then maps the boxes to the body's shape.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import product
from typing import Any

import numpy as np

from analytic.common.arrays import Array
from meshes.gmsh_tasks.child import set_options
from meshes.gmsh_tasks.conversion import from_gmsh
from meshes.gmsh_tasks.running import run_gmsh_task
from meshes.mesh import Mesh

# The flat indices of the corners of a (2, 2, 2) block and of a (2, 2) face, in the order that gmsh expects.
_BLOCK_ORDER = [0, 4, 6, 2, 1, 5, 7, 3]
_FACE_ORDER = [0, 2, 3, 1]


@dataclass(frozen=True)
class NestedBoxes:
    """A mesh of nested boxes, with the position of each node among the boxes.

    Attributes:
        mesh: The hex20 cells.
        shell: 0 in the core, and k on the outer surface of the k-th shell, (nodes,).
        in_box: Each node's position in the box that passes through the node, or else in the core, with that
            box scaled to a unit cube, (nodes, 3).
    """

    mesh: Mesh
    shell: Array
    in_box: Array


def nested_boxes(core: Sequence[int], layers: Sequence[int], sides: Mapping[int, int]) -> NestedBoxes:
    """Mesh nested boxes in the region y ≥ 0, z ≥ 0.

    Args:
        core: The number of cells in the core along x, y and z.
        layers: The number of layers of cells in each shell, from the inside to the outside.
        sides: For each sign of x that is meshed (1 or -1), the number of shells that grow in that direction.
            Further shells grow only in y and z, which leaves a free face on that side.
    """
    mesh = run_gmsh_task(_mesh_boxes, core, layers, sides)
    size = np.maximum(abs(mesh.points).max(axis=1), 1)
    widest = 1 + np.where(mesh.points[:, 0] < 0, sides.get(-1, 0), sides.get(1, 0))
    in_box = mesh.points / np.column_stack([np.minimum(size, widest), size, size])
    return NestedBoxes(mesh, (size - 1).round(9), in_box.round(9))


def _mesh_boxes(gmsh: Any, core: Sequence[int], layers: Sequence[int], sides: Mapping[int, int]) -> Mesh:
    options = {"Mesh.ElementOrder": 2, "Mesh.SecondOrderIncomplete": 1, "Mesh.SecondOrderLinear": 1}
    set_options(gmsh, options | {"Mesh.RecombineAll": 1})
    blocks = _Blocks(gmsh.model.geo)
    for sign, widening in sides.items():
        units = np.array(list(product((0, 1), repeat=3))).reshape(2, 2, 2, 3)
        boxes = [units * (sign * (1 + min(k, widening)), 1 + k, 1 + k) for k in range(len(layers) + 1)]
        blocks.add(boxes[0], core)
        for k, count in enumerate(layers):
            growing_axes = (0, 1, 2) if k < widening else (1, 2)
            for axis in growing_axes:
                faces = [box.take(1, axis) for box in boxes[k : k + 2]]
                blocks.add(np.stack(faces, axis), [*core[:axis], count, *core[axis + 1 :]])
    gmsh.model.geo.synchronize()
    gmsh.model.mesh.generate(3)
    return from_gmsh(gmsh)


class _Blocks:
    """Adds six-sided volumes to gmsh's geometry `geo`, each to be meshed as a regular grid of hexahedra.

    gmsh calls such volumes transfinite. Neighbouring blocks share their corners, edges and faces.
    """

    def __init__(self, geo: Any) -> None:
        self.geo = geo
        self.point = cache(lambda corner: geo.addPoint(*corner))
        self.lines: dict[tuple[int, int], int] = {}
        self.faces: dict[frozenset[int], int] = {}

    def add(self, corners: Array, counts: Sequence[int]) -> None:
        """Add a block with these corners, (2, 2, 2, 3), and with `counts` cells along those three axes."""
        tags = np.array([self.point(tuple(corner)) for corner in corners.reshape(8, 3)]).reshape(2, 2, 2)
        faces = [
            self._face(tags.take(end, axis), np.delete(counts, axis)) for axis in range(3) for end in (0, 1)
        ]
        volume = self.geo.addVolume([self.geo.addSurfaceLoop(faces)])
        self.geo.mesh.setTransfiniteVolume(volume, tags.ravel()[_BLOCK_ORDER].tolist())

    def _face(self, tags: Array, counts: Array) -> int:
        loop = tags.ravel()[_FACE_ORDER].tolist()
        key = frozenset(loop)
        if key not in self.faces:
            lines = [self._line(loop[i], loop[(i + 1) % 4], int(counts[i % 2])) for i in range(4)]
            self.faces[key] = self.geo.addSurfaceFilling([self.geo.addCurveLoop(lines)])
            self.geo.mesh.setTransfiniteSurface(self.faces[key])
        return self.faces[key]

    def _line(self, start: int, stop: int, count: int) -> int:
        if (start, stop) not in self.lines:
            line = self.geo.addLine(start, stop)
            self.geo.mesh.setTransfiniteCurve(line, count + 1)
            self.lines[start, stop], self.lines[stop, start] = line, -line
        return self.lines[start, stop]
