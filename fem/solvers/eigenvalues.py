"""Natural frequencies and mode shapes, by ARPACK's Lanczos method on our Cholesky factor."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import ArpackError, LinearOperator, eigsh

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from fem.assembly.elasticity import stiffness
from fem.assembly.mass import nodal_mass
from fem.errors import SolveError
from fem.model.body import Body
from fem.model.constraints import Constraint
from fem.solvers.balance import TOO_SLENDER
from fem.solvers.linear.cholesky import Cholesky, NotPositiveError
from fem.solvers.rigid_motion import FreeMotions, degrees_of_freedom, nearly_free_motions

# The stiffness of a free body is singular, so a multiple of the mass is added before it is factorised. The
# multiple is this fraction of the ratio of their diagonals. That is well above round-off, and below the
# lowest eigenvalue of all but the most slender parts.
_SHIFT = 1e-11
_TOLERANCE = 1e-7  # on the Lanczos residual; the error of an eigenvalue is about the square of this
_ROUGH_TOLERANCE = 1e-3  # for the search for a missed mode
_SAME_MODE = 1e-6  # eigenvalues with a smaller relative difference are equal
_ROUND_OFF = 1e-3  # the largest relative error of an eigenvalue that round-off in the stiffness may cause
_MIN_UNKNOWNS_PER_MODE = 4


@dataclass(frozen=True, eq=False)
class Modes:
    """The lowest natural modes of a body, without its rigid-body modes.

    Attributes:
        frequencies: The natural frequencies in ascending order, (modes,), in Hz.
        shapes: The mode shapes, (modes, nodes, dim), each scaled so that its largest displacement is 1.
    """

    frequencies: Array
    shapes: Array


def natural_modes(body: Body, constraints: Sequence[Constraint], count: int) -> Modes:
    """Return the lowest `count` modes. The body may be free, and prescribed displacements count as zero."""
    dofs = degrees_of_freedom(body, constraints)
    rigid = FreeMotions(body, dofs).displacements()[dofs.free]
    # A motion that only the mesh's inaccurate directions stop is not an exact null vector. So it is computed
    # as an extra mode, and then dropped.
    nearly_rigid = len(nearly_free_motions(body, constraints)) - rigid.shape[1]
    wanted = count + max(nearly_rigid, 0)
    if len(dofs.free) < _MIN_UNKNOWNS_PER_MODE * (wanted + rigid.shape[1]):
        raise InputError(
            f"a mesh of {body.unknowns} unknowns is too coarse for mode {count}. Use a finer mesh."
        )

    all_mass = sparse.kron(nodal_mass(body), sparse.eye_array(body.mesh.dim), format="csr")
    mass = (dofs.basis.T @ all_mass @ dofs.basis).tocsr()
    lower = dofs.reduce_matrix(stiffness(body))
    diagonal = lower.diagonal()
    shift = _SHIFT * diagonal.sum() / mass.diagonal().sum() if rigid.size or wanted > count else 0.0
    try:
        shifted = (lower + shift * sparse.tril(mass)).tocsr() if shift else lower
        factor = Cholesky(dofs.free // body.mesh.dim).factorise(shifted, dofs.cell_incidence)
        values, vectors = _lowest_modes(factor, mass, _mass_normalised(rigid, mass), wanted)
    except (NotPositiveError, ArpackError):
        raise SolveError(f"{TOO_SLENDER}: the natural modes were not found.") from None
    values, vectors = values[-count:] - shift, vectors[:, -count:]
    if not (np.finfo(float).eps * (diagonal @ vectors**2) < _ROUND_OFF * values).all():
        raise SolveError(f"{TOO_SLENDER}: round-off would spoil the lowest frequency.")

    shapes = (dofs.basis @ vectors).T.reshape(count, *body.mesh.points.shape)
    largest = np.linalg.norm(shapes, axis=2).max(axis=1)
    return Modes(np.sqrt(values) / (2 * np.pi), shapes / largest[:, None, None])


def _mass_normalised(vectors: Array, mass: sparse.csr_array) -> Array:
    """Return columns V that span the same space as `vectors`, and satisfy Vᵀ M V = I."""
    if not vectors.size:
        return vectors
    factor = linalg.cholesky(vectors.T @ (mass @ vectors), lower=True)
    return linalg.solve_triangular(factor, vectors.T, lower=True).T


def _lowest_modes(factor: Cholesky, mass: sparse.csr_array, rigid: Array, count: int) -> tuple[Array, Array]:
    """Return the lowest `count` eigenvalues in ascending order, and their eigenvectors as columns.

    `factor` is the factorised stiffness matrix. The rigid motions, the columns of `rigid`, are left out.
    The Lanczos method may miss one of two equal modes, such as a ring has. So the search is repeated,
    orthogonally to the modes already found, until it finds no lower mode.
    """
    values, vectors = _lowest_orthogonal_to(factor, mass, rigid, count, _TOLERANCE)
    while True:
        known = np.hstack([rigid, vectors])
        (next_value,), _ = _lowest_orthogonal_to(factor, mass, known, 1, _ROUGH_TOLERANCE)
        if next_value > (1 - _SAME_MODE) * values[count - 1]:
            return values[:count], vectors[:, :count]
        value, vector = _lowest_orthogonal_to(factor, mass, known, 1, _TOLERANCE)
        values, vectors = np.append(values, value), np.hstack([vectors, vector])
        order = np.argsort(values)
        values, vectors = values[order], vectors[:, order]


def _lowest_orthogonal_to(
    factor: Cholesky, mass: sparse.csr_array, known: Array, count: int, tolerance: float
) -> tuple[Array, Array]:
    """Return the lowest `count` eigenvalues and eigenvectors that are M-orthogonal to the `known` modes.

    `factor` is the factorised stiffness matrix, `mass` is M, and `tolerance` is the eigenvalues' relative
    accuracy. The modes are columns.
    """
    inertia = mass @ known

    def inverse(forces: Array) -> Array:
        displacement = factor.solve(forces - inertia @ (known.T @ forces))
        return displacement - known @ (inertia.T @ displacement)

    operator = LinearOperator(mass.shape, inverse, dtype=float)
    start = np.random.default_rng(known.shape[1]).standard_normal(mass.shape[0])
    # In shift-invert mode with a given inverse, ARPACK uses only the shape of the stiffness matrix.
    values, vectors = eigsh(
        operator,
        count,
        mass,
        sigma=0,
        OPinv=operator,
        v0=start,
        tol=tolerance,
        ncv=min(2 * count + 8, len(start) - known.shape[1]),
    )
    order = np.argsort(values)
    return values[order], vectors[:, order]
