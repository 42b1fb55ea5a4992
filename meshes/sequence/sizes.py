"""How fine the meshes of a series are, and whether they refine one pattern."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise

import numpy as np

from analytic.common.errors import InputError
from meshes.measure import measure
from meshes.mesh import Mesh

LEAST_MESHES = 3
LEAST_RATIO = 1.3  # of the cell sizes of two meshes in a row (Celik et al. 2008)
_SAMPLE = 5000  # cells
_LARGEST_DENOMINATOR = 8  # of a step between structured meshes, such as 3/2 or 4/3


def mean_cell_size(mesh: Mesh) -> float:
    """The edge of a cube or square of the cells' mean size, in mm (Celik et al. 2008, Eq. 1).

    It is estimated from a sample. Take the ratio of two meshes' sizes from `size_ratio`, which is exact.
    """
    sample = mesh.cell_group("sample", np.arange(0, mesh.cell_count, 1 + mesh.cell_count // _SAMPLE))
    return float((abs(measure(mesh, sample)) / len(sample)) ** (1 / mesh.dim))


def size_ratio(coarse_cells: int, fine_cells: int, dim: int) -> float:
    """How many times smaller the mean cell of the finer of two meshes of one part is."""
    return float((fine_cells / coarse_cells) ** (1 / dim))


def are_far_apart(sizes: Sequence[float]) -> bool:
    """Whether each mesh is enough finer than the last for the change between them to show the error."""
    return all(coarse / fine >= LEAST_RATIO - 1e-9 for coarse, fine in pairwise(sizes))


def check_sizes(sizes: Sequence[float]) -> None:
    """Refuse meshes that are too few or too alike to say anything of the error."""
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
    """Whether the cells multiply by ratios like (3/2)³ from mesh to mesh, as only structured ones do."""
    for coarse, fine in pairwise(cell_counts):
        step = Fraction(size_ratio(coarse, fine, dim)).limit_denominator(_LARGEST_DENOMINATOR)
        if step**dim != Fraction(fine, coarse):
            return False
    return True


def is_grid(mesh: Mesh) -> bool:
    """Whether it is structured: four quadrilaterals or eight hexahedra meet at every inner corner."""
    if any(block.type.simplex for block in mesh.blocks):
        return False
    cells_at = np.bincount(
        np.concatenate([block.corners.ravel() for block in mesh.blocks]), minlength=len(mesh.points)
    )
    cells_at[mesh.boundary.nodes] = 0
    return bool(np.isin(cells_at, (0, 2**mesh.dim)).all())
