"""Reversing clockwise cells so that all Jacobians are positive, and refusing tangled cells."""

import numpy as np

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from meshes.cells import rule
from meshes.measure import determinants, jacobians, side_normals
from meshes.mesh import Cells, Mesh, point_text
from meshes.rows import equal_pairs

_CHUNK = 4096  # the number of cells whose Jacobians are in memory at once
# Collapsed cells and quarter-point cells have a zero Jacobian at a node on purpose. So a cell is tangled only
# if its Jacobian has the wrong sign by more than this fraction of its largest value.
_WRONG_SIGN_ABOVE = 1e-6
# A cell is flat if its Jacobian is below this fraction of the Jacobian of a cube of the same size.
_FLAT_BELOW = 1e-12


class TangledMeshError(InputError):
    """Some cells fold over themselves or over their neighbours."""


def jacobian_range(points: Array, cells: Cells, with_nodes: bool = True) -> tuple[Array, Array]:
    """Return the smallest and the largest Jacobian determinant of each cell, as two arrays (cells,).

    The determinant is sampled at the Gauss points and, if `with_nodes` is set, at the nodes.
    """
    gradients = rule(cells.type).gradients
    if with_nodes:
        _, at_nodes = cells.type.shapes(cells.type.nodes)
        gradients = np.vstack([at_nodes, gradients])
    least, greatest = np.empty(len(cells)), np.empty(len(cells))
    for start in range(0, len(cells), _CHUNK):
        chunk = slice(start, start + _CHUNK)
        values = determinants(jacobians(points[cells.nodes[chunk]], gradients))
        least[chunk], greatest[chunk] = values.min(axis=1), values.max(axis=1)
    return least, greatest


def oriented(
    points: Array, blocks: tuple[Cells, ...], rounded: bool = False
) -> tuple[tuple[Cells, ...], list[str]]:
    """Return the blocks with all clockwise cells reversed, and notes for the user on what was found.

    Raises `TangledMeshError` if a cell is tangled or flat. If the points were `rounded` in a file, a cell
    that folds only at its nodes is accepted, with a note.
    """
    result, tangled_centres, folded_centres, turned = [], [], [], 0
    for block in blocks:
        least, greatest = jacobian_range(points, block)
        tangled = _is_tangled(points, block, least, greatest, _WRONG_SIGN_ABOVE)
        folded = np.flatnonzero(tangled) if rounded else np.empty(0, int)
        folded = folded[_folds_only_at_nodes(points, block.subset(folded))]
        tangled[folded] = False
        tangled_centres.append(points[block.corners[tangled]].mean(axis=1))
        folded_centres.append(points[block.corners[folded]].mean(axis=1))
        clockwise = least + greatest < 0
        turned += int(clockwise.sum())
        mirrored = block.nodes[:, block.type.mirror]
        result.append(Cells(block.kind, np.where(clockwise[:, None], mirrored, block.nodes)))
    _refuse(np.vstack(tangled_centres), "tangled or flat")
    # If only some cells were clockwise, they were either listed backwards or lie over their neighbours.
    if 0 < turned < sum(map(len, blocks)):
        _refuse(_overlapping_sides(Mesh(points, tuple(result))), "tangled: folded over a neighbour")
    notes = [f"{turned} clockwise cell(s) were turned"] if turned else []
    centres = np.vstack(folded_centres)
    if len(centres):
        notes.append(
            f"{len(centres)} cell(s) fold at a node, as strongly curved or rounded quarter-point cells do, "
            f"the first near {point_text(centres[0])}. These cells are used unchanged"
        )
    return tuple(result), notes


def _is_tangled(points: Array, cells: Cells, least: Array, greatest: Array, allowed: float) -> Array:
    """Return a mask of the cells that are flat, or whose Jacobian changes its sign.

    The wrong sign is tolerated up to the fraction `allowed` of the cell's largest Jacobian. `least` and
    `greatest` are each cell's smallest and largest Jacobian determinant, (cells,).
    """
    largest, of_other_sign = np.maximum(-least, greatest), np.minimum(-least, greatest)
    cube = np.ptp(points[cells.corners], axis=1).max(axis=1) ** cells.type.dim
    return (of_other_sign > allowed * largest) | (largest <= _FLAT_BELOW * cube)


def _folds_only_at_nodes(points: Array, cells: Cells) -> Array:
    """Return a mask of the cells that are valid at every Gauss point, which is what other solvers require."""
    return ~_is_tangled(points, cells, *jacobian_range(points, cells, with_nodes=False), 0)


def _overlapping_sides(mesh: Mesh) -> Array:
    """Return the centres (sides, dim) of the shared faces or edges whose two cells overlap each other."""
    normals, centres = [], []
    for sides in mesh.entities(mesh.dim - 1):
        coordinates = mesh.points[sides.nodes]
        _, at_centre = sides.type.shapes(sides.type.corners.mean(axis=0, keepdims=True))
        normals.append(side_normals(jacobians(coordinates, at_centre))[:, 0])
        centres.append(coordinates.mean(axis=1))
    _, labels = mesh.side_labels
    first, second = equal_pairs(labels)
    normal = np.vstack(normals)
    same_way = (normal[first] * normal[second]).sum(axis=1) > 0
    return np.vstack(centres)[first[same_way]]


def _refuse(centres: Array, fault: str) -> None:
    if len(centres):
        raise TangledMeshError(
            f"{len(centres)} cell(s) are {fault}, the first near {point_text(centres[0])}. Use smaller "
            "cells in that region, or check the order of the cells' nodes."
        )
