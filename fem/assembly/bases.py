"""scikit-fem's `Basis` on our meshes, built for one chunk of cells at a time.

Each basis is scalar, and its unknowns are numbered as the mesh's nodes. A form that is assembled on such a
basis therefore gives nodal values directly, and the results of all chunks can be added, also on a mesh with
several kinds of cell.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import skfem
from skfem.assembly import Dofs

from analytic.common.arrays import Array
from fem.model.body import Body
from meshes.cells import CellType, Rule, rule
from meshes.mesh import Cells

# Smaller chunks spend their time in Python's overhead, and larger chunks do not fit the processor's cache.
_GRADIENTS_PER_CHUNK = 600_000
# The full rule of a tetrahedron has points on its faces, where a load may jump. Functions of position are
# evaluated this fraction of the way towards the centre, so that they give the value of the cell's own side.
_INWARDS = 1e-9
_STRAIGHT = 1e-11  # an edge is straight if its sag is below this fraction of its length


@dataclass(frozen=True)
class Chunk:
    """Some cells of one kind, with a scikit-fem basis on them.

    Attributes:
        cells: The kind and the nodes of the cells.
        indices: The indices of the cells in the mesh, (cells,).
        basis: scikit-fem's scalar basis on the cells.
        positions: The positions of the Gauss points, (cells, points, dim), in mm.
        depth: The factor that turns the basis's `dx` into volumes, (cells, points). See `Body.depth`.
    """

    cells: Cells
    indices: Array
    basis: skfem.CellBasis
    positions: Array
    depth: Array


def chunks(body: Body, reduced: bool = False, only: Array | None = None) -> Iterator[Chunk]:
    """Yield the body's cells in chunks: all cells, or the cells with the indices `only`.

    The chunks use the full Gauss rule, or the reduced rule if `reduced` is set.
    """
    for cells, indices in _blocks(body, only):
        yield from _split(body, cells, indices, reduced)


def stiffness_chunks(body: Body) -> Iterator[Chunk]:
    """Yield all cells in chunks, each with the cheapest Gauss rule that is enough for its stiffness.

    A triangle or tetrahedron with straight edges gets the reduced rule, which integrates its linear stiffness
    exactly. Every other cell, and every cell of an axisymmetric model, gets the full rule.
    """
    for cells, indices in _blocks(body, None):
        straight = np.zeros(len(cells), bool)
        if cells.type.simplex and not body.axisymmetric:
            straight = _is_straight(body.mesh.points, cells)
        for chosen, reduced in ((straight, True), (~straight, False)):
            yield from _split(body, Cells(cells.kind, cells.nodes[chosen]), indices[chosen], reduced)


def _blocks(body: Body, only: Array | None) -> Iterator[tuple[Cells, Array]]:
    """Yield the cells of each kind with their indices in the mesh: all cells, or the indices `only`."""
    group = body.mesh.body if only is None else body.mesh.cell_group("chosen", only)
    assert group.indices is not None
    start = 0
    for cells in group.blocks:
        yield cells, group.indices[start : start + len(cells)]
        start += len(cells)


def _is_straight(points: Array, cells: Cells) -> Array:
    """Return a mask of the cells whose mid-edge nodes all lie midway between their corners."""
    straight = np.ones(len(cells), bool)
    for middle, ends in enumerate(cells.type.middles, len(cells.type.corners)):
        first, last = (points[cells.nodes[:, end]] for end in ends)
        sag = (first + last) / 2 - points[cells.nodes[:, middle]]
        straight &= np.linalg.norm(sag, axis=1) <= _STRAIGHT * np.linalg.norm(last - first, axis=1)
    return straight


def _split(body: Body, cells: Cells, indices: Array, reduced: bool) -> Iterator[Chunk]:
    """Split cells of one kind into chunks that fit the processor's cache."""
    gauss = rule(cells.type, reduced)
    size = _GRADIENTS_PER_CHUNK // gauss.gradients.size
    for start in range(0, len(cells), size):
        part = Cells(cells.kind, cells.nodes[start : start + size])
        basis = _basis(body.mesh.points, part, gauss)
        positions = np.moveaxis(np.asarray(basis.global_coordinates()), 0, -1)
        if cells.type.shape == "tet" and not reduced:
            positions = positions + _INWARDS * (positions.mean(axis=1, keepdims=True) - positions)
        depth = np.broadcast_to(body.depth(positions), basis.dx.shape)
        yield Chunk(part, indices[start : start + size], basis, positions, depth)


def _basis(points: Array, cells: Cells, gauss: Rule) -> skfem.CellBasis:
    element = _Tabulated(cells.type, gauss)
    mesh = _BareMesh(points.T, np.ascontiguousarray(cells.nodes.T), elem=cells.type.element)
    return skfem.CellBasis(
        mesh,
        element,
        mapping=_Mapping(mesh, element),
        quadrature=(gauss.points.T, gauss.weights),
        dofs=mesh.dofs,
        disable_doflocs=True,
    )


class _Tabulated(skfem.ElementH1):
    """A scikit-fem element in our node order, whose shape functions are tabulated at one Gauss rule."""

    def __init__(self, kind: CellType, gauss: Rule) -> None:
        self.refdom = kind.element.refdom  # type: ignore[attr-defined]
        self._gauss = gauss

    def lbasis(self, X: Array, i: int) -> tuple[Array, Array]:
        return self._gauss.shapes[:, i], self._gauss.gradients[:, i].T


class _NodeDofs(Dofs):
    """A numbering for scikit-fem with one unknown for each node, which has the index of that node."""

    def __init__(self, nodes: Array, count: int) -> None:
        self.element_dofs = nodes
        self.N = count


class _BareMesh(skfem.Mesh):
    """A scikit-fem mesh that keeps our node numbers.

    scikit-fem's own mesh classes first find every edge and face in order to renumber the nodes.
    """

    def __post_init__(self) -> None:
        pass

    @cached_property
    def dofs(self) -> Dofs:
        return _NodeDofs(self.t, self.doflocs.shape[1])


class _Mapping(skfem.MappingIsoparametric):
    """An isoparametric mapping that inverts its Jacobians once, and not again for each shape function.

    The stored inverse is valid because each mapping is used with only one Gauss rule.
    """

    _inverse: Array | None = None

    def invDF(self, X: Array, tind: Any = None) -> Array:
        if self._inverse is None:
            self._inverse = super().invDF(X, tind)
        return self._inverse
