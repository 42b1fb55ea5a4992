"""The consistent mass matrix."""

from typing import Any

import skfem
from scipy import sparse

from analytic.common.arrays import Array
from fem.assembly.bases import chunks
from fem.model.body import Body


@skfem.BilinearForm
def _mass(u: Any, v: Any, w: Any) -> Any:
    return w.density * u * v


def nodal_mass(body: Body, cells: Array | None = None) -> sparse.csr_array:
    """Assemble the consistent mass matrix (nodes, nodes) in tonnes, for one direction of motion.

    The matrix is the same for every direction. `cells` gives the indices of the cells; by default, all count.
    """
    mass = sparse.csr_array((len(body.mesh.points),) * 2)
    for chunk in chunks(body, only=cells):
        densities = body.property_of(chunk.indices, "density")
        mass += sparse.csr_array(_mass.assemble(chunk.basis, density=densities[:, None] * chunk.depth))
    return mass
