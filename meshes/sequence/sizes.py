"""Measures of how fine the meshes of a sequence are, and of whether they refine one structured pattern."""

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise

import numpy as np

from analytic.common.errors import InputError
from meshes.measure import measure
from meshes.mesh import Mesh

LEAST_MESHES = 3
LEAST_RATIO = 1.3  # the least ratio of the cell sizes of two successive meshes (Celik et al. 2008)
_SAMPLE = 5000  # the number of cells from which the mean cell size is estimated
_LARGEST_DENOMINATOR = 8  # of the size ratio of two structured meshes, such as 3/2 or 4/3


def mean_cell_size(mesh: Mesh) -> float:
    """Return the edge length of a cube with the mean cell's volume, in mm (Celik et al. 2008, Eq. 1).

    A plane mesh takes a square with the mean area. The mean is estimated from a sample of the cells. For
    the ratio of two meshes' sizes, use `size_ratio`, which is exact.
    """
    sample = mesh.cell_group("sample", np.arange(0, mesh.cell_count, 1 + mesh.cell_count // _SAMPLE))
    return float((abs(measure(mesh, sample)) / len(sample)) ** (1 / mesh.dim))


def size_ratio(coarse_cells: int, fine_cells: int, dim: int) -> float:
    """Return the coarse mesh's mean cell size divided by the fine mesh's, for two meshes of one part."""
    return float((fine_cells / coarse_cells) ** (1 / dim))


def extrapolated_unknowns(levels: Sequence[tuple[float, int]], resolution: float) -> float:
    """Estimate the unknowns at a resolution, from the power law through the last two levels.

    Each of the `levels` is a pair of a resolution and the number of unknowns at that resolution.
    """
    (earlier_resolution, earlier), (last_resolution, last) = levels[-2:]
    power = math.log(last / earlier) / math.log(last_resolution / earlier_resolution)
    return float(last * (resolution / last_resolution) ** power)


def are_far_apart(sizes: Sequence[float]) -> bool:
    """Return whether successive cell sizes differ enough for a value's change to show its error."""
    return all(coarse / fine >= LEAST_RATIO - 1e-9 for coarse, fine in pairwise(sizes))


def check_sizes(sizes: Sequence[float]) -> None:
    """Raise `InputError` if the meshes are too few, or their cell sizes too alike, to estimate an error."""
    if len(sizes) < LEAST_MESHES:
        raise InputError(
            f"a convergence study needs at least three meshes, not {len(sizes)}. Add a finer one."
        )
    if not are_far_apart(sizes):
        ratios = ", ".join(f"{coarse / fine:.3g}" for coarse, fine in pairwise(sizes))
        raise InputError(
            f"each mesh's cells must be {LEAST_RATIO} times smaller than the last one's, but the ratios are "
            f"{ratios}. List the meshes from coarse to fine, further apart."
        )


def refine_one_pattern(cell_counts: Sequence[int], dim: int) -> bool:
    """Return whether the cell counts grow by ratios such as (3/2)³, which only structured meshes do."""
    for coarse, fine in pairwise(cell_counts):
        step = Fraction(size_ratio(coarse, fine, dim)).limit_denominator(_LARGEST_DENOMINATOR)
        if step**dim != Fraction(fine, coarse):
            return False
    return True


def is_grid(mesh: Mesh) -> bool:
    """Return whether the mesh is structured: 4 quadrilaterals or 8 hexahedra meet at each inner corner."""
    if any(block.type.simplex for block in mesh.blocks):
        return False
    cells_at = np.bincount(
        np.concatenate([block.corners.ravel() for block in mesh.blocks]), minlength=len(mesh.points)
    )
    cells_at[mesh.boundary.nodes] = 0
    return bool(np.isin(cells_at, (0, 2**mesh.dim)).all())
