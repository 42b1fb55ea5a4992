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
from fem.solvers.rigid_motion import FreeMotions, freedoms_of, nearly_free_motions

# The mass that is added to a free body's stiffness so that it can be factorised, against the ratio of their
# diagonals: well above round-off, and below the lowest mode of all but the most slender parts.
_SHIFT = 1e-11
_TOLERANCE = 1e-7  # of the Lanczos residual; an eigenvalue's error is about its square
_ROUGH_TOLERANCE = 1e-3  # for the search after a mode that was missed
_SAME_MODE = 1e-6  # of an eigenvalue
_ROUND_OFF = 1e-3  # of an eigenvalue: the most that the digits lost in the stiffness may change it by
_UNKNOWNS_PER_MODE = 4  # the least


@dataclass(frozen=True, eq=False)
class Modes:
    """The lowest modes of a body, without its rigid motions.

    Attributes:
        frequencies: Ascending, in Hz.
        shapes: (modes, nodes, dim), each with a largest displacement of one.
        rigid_count: How many rigid motions were left out.
    """

    frequencies: Array
    shapes: Array
    rigid_count: int


def natural_modes(body: Body, constraints: Sequence[Constraint], count: int) -> Modes:
    """The lowest `count` modes. The body may be free, and prescribed displacements count as zero."""
    freedoms = freedoms_of(body, constraints)
    rigid = FreeMotions(body, freedoms).displacements()[freedoms.kept]
    # What inexact directions hold only by their error is no exact null vector, so it is found and dropped.
    nearly_rigid = len(nearly_free_motions(body, constraints)) - rigid.shape[1]
    wanted = count + max(nearly_rigid, 0)
    if len(freedoms.kept) < _UNKNOWNS_PER_MODE * (wanted + rigid.shape[1]):
        raise InputError(f"a mesh of {body.unknowns} unknowns is too coarse for mode {count}. Refine it.")

    all_mass = sparse.kron(nodal_mass(body), sparse.eye_array(body.mesh.dim), format="csr")
    mass = (freedoms.basis.T @ all_mass @ freedoms.basis).tocsr()
    lower = freedoms.reduce_matrix(stiffness(body))
    diagonal = lower.diagonal()
    shift = _SHIFT * diagonal.sum() / mass.diagonal().sum() if rigid.size or wanted > count else 0.0
    try:
        shifted = (lower + shift * sparse.tril(mass)).tocsr() if shift else lower
        factor = Cholesky(freedoms.kept // body.mesh.dim).factorise(shifted, freedoms.of_cells)
        values, vectors = _lowest(factor, mass, _mass_normalised(rigid, mass), wanted)
    except (NotPositiveError, ArpackError):
        raise SolveError(f"{TOO_SLENDER}: its modes were not found.") from None
    values, vectors = values[-count:] - shift, vectors[:, -count:]
    if not (np.finfo(float).eps * (diagonal @ vectors**2) < _ROUND_OFF * values).all():
        raise SolveError(f"{TOO_SLENDER}: round-off would spoil its lowest frequency.")

    shapes = (freedoms.basis @ vectors).T.reshape(count, *body.mesh.points.shape)
    largest = np.linalg.norm(shapes, axis=2).max(axis=1)
    left_out = rigid.shape[1] + wanted - count
    return Modes(np.sqrt(values) / (2 * np.pi), shapes / largest[:, None, None], left_out)


def _mass_normalised(vectors: Array, mass: sparse.csr_array) -> Array:
    """Columns with the same span and Vᵀ M V = I."""
    if not vectors.size:
        return vectors
    factor = linalg.cholesky(vectors.T @ (mass @ vectors), lower=True)
    return linalg.solve_triangular(factor, vectors.T, lower=True).T


def _lowest(factor: Cholesky, mass: sparse.csr_array, rigid: Array, count: int) -> tuple[Array, Array]:
    """The lowest eigenvalues, ascending, and their vectors as columns.

    Lanczos's method may miss one of two equal modes, as a ring has. So it searches again beside those found.
    """
    values, vectors = _beside(factor, mass, rigid, count, _TOLERANCE)
    while True:
        known = np.hstack([rigid, vectors])
        (next_value,), _ = _beside(factor, mass, known, 1, _ROUGH_TOLERANCE)
        if next_value > (1 - _SAME_MODE) * values[count - 1]:
            return values[:count], vectors[:, :count]
        value, vector = _beside(factor, mass, known, 1, _TOLERANCE)
        values, vectors = np.append(values, value), np.hstack([vectors, vector])
        order = np.argsort(values)
        values, vectors = values[order], vectors[:, order]


def _beside(
    factor: Cholesky, mass: sparse.csr_array, known: Array, count: int, tolerance: float
) -> tuple[Array, Array]:
    """The lowest modes that are orthogonal to the `known` ones."""
    inertia = mass @ known

    def inverse(forces: Array) -> Array:
        displacement = factor.solve(forces - inertia @ (known.T @ forces))
        return displacement - known @ (inertia.T @ displacement)

    operator = LinearOperator(mass.shape, inverse, dtype=float)
    start = np.random.default_rng(known.shape[1]).standard_normal(mass.shape[0])
    # With a shift and its inverse given, ARPACK needs no more of the stiffness than its shape.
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
