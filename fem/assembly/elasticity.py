"""The elasticity kernel of every solver: St Venant–Kirchhoff, which is linear at zero displacement.

Tensors are 3 × 3 in every model. In two dimensions, the third direction is the thickness or the hoop.
"""

from collections.abc import Sequence
from functools import cache

import numpy as np

from analytic.common.arrays import Array
from fem.assembly.batches import Batch, batches
from fem.model.body import Body
from fem.model.heating import Heat, thermal_strain
from fem.model.symmetric import SymmetricMatrix

_IDENTITY = np.eye(3)
_IN_PLANE = np.outer([1, 1, 0], [1, 1, 0])  # a mask of a tensor's in-plane components


def stiffness(
    body: Body,
    displacement: Array | None = None,
    last_step: Array | None = None,
    geometric: float = 1.0,
    cached_batches: Sequence[Batch] = (),
) -> SymmetricMatrix:
    """Assemble the linear stiffness matrix, or the tangent stiffness at a large displacement, in N/mm.

    Args:
        body: The body to assemble.
        displacement: The nodal displacements (nodes, dim) for the tangent, in mm. None gives the linear
            matrix.
        last_step: The last step of Newton's method, (nodes, dim). If it is given, the geometric stiffness
            uses the stress that this step predicted. That stress lacks the false stretch that a linear step
            along a rotation causes. The solution is the same, but thin parts converge in a few steps.
        geometric: A factor on the geometric stiffness.
        cached_batches: The result of `batches(body)`, if the caller has stored it.
    """
    matrix = body.pattern.zeros()
    for batch in cached_batches or batches(body):
        deformation = stress = None
        if displacement is not None:
            gradient = displacement_gradient(batch, displacement)
            strain = green_strain(gradient)
            if last_step is not None:
                step = displacement_gradient(batch, last_step)
                strain -= step.swapaxes(-1, -2) @ step / 2
            deformation, stress = _IDENTITY + gradient, geometric * hooke(batch, strain)
        # `add_pairs` also adds each block's transpose. So each pair of nodes is taken once, and the block of
        # a node with itself is halved.
        a, b = _node_pairs(batch.cells.nodes.shape[1])
        blocks = _stiffness_blocks(batch, deformation, stress)
        blocks[:, a == b] /= 2
        matrix.add_pairs(batch.cells.nodes[:, a], batch.cells.nodes[:, b], blocks)
    return matrix


def internal_forces(
    body: Body, displacement: Array, cached_batches: Sequence[Batch] = ()
) -> tuple[Array, float]:
    """Return the internal forces (nodes, dim) in N and the strain energy in N·mm, in large displacement.

    `displacement` is (nodes, dim), in mm. `cached_batches` is `batches(body)`, if the caller has stored it.
    """
    forces, energy, dim = np.zeros_like(displacement), 0.0, body.mesh.dim
    for batch in cached_batches or batches(body):
        gradient = displacement_gradient(batch, displacement)
        strain = green_strain(gradient)
        stress = hooke(batch, strain) * batch.volumes[..., None, None]
        energy += float((stress * strain).sum()) / 2
        piola = stress + gradient @ stress  # the first Piola–Kirchhoff stress, times the volume
        # Sum ∂N/∂X_j · P_ij over the points and j in one product, which gives (cells, nodes, dim).
        cells, points, _, nodes = batch.gradients.shape
        stacked = piola[..., :dim, :dim].swapaxes(-1, -2).reshape(cells, points * dim, dim)
        local = batch.gradients.reshape(cells, points * dim, nodes).swapaxes(1, 2) @ stacked
        if batch.hoop is not None:
            local[..., 0] += np.einsum("cq,cqn->cn", piola[..., 2, 2], batch.hoop)
        np.add.at(forces, batch.cells.nodes, local)
    return forces, energy


def stress_and_strain(
    body: Body, batch: Batch, displacement: Array, large: bool, heating: Sequence[Heat] = ()
) -> tuple[Array, Array]:
    """Return the stress in MPa and the total strain at a batch's Gauss points, each (cells, points, 3, 3).

    The total strain includes the thermal strain of `heating`. With `large`, the stress is the Cauchy stress
    in the global axes, and the strain is the Green–Lagrange strain.
    """
    gradient = displacement_gradient(batch, displacement)
    strain = green_strain(gradient) if large else (gradient + gradient.swapaxes(-1, -2)) / 2
    thermal: Array | float = 0.0
    if heating:
        thermal = thermal_strain(body, heating, batch.indices, batch.positions)[..., None, None] * _IDENTITY
    if body.kind == "plane-stress":  # the thickness strain is such that the stress zz is zero
        in_plane = np.trace((strain - thermal)[..., :2, :2], axis1=-2, axis2=-1)
        strain[..., 2, 2] = -batch.lam / (2 * batch.mu) * in_plane
        stress = hooke(batch, (strain - thermal) * _IN_PLANE) * _IN_PLANE
        strain += thermal * (1 - _IN_PLANE)
        gradient[..., 2, 2] = strain[..., 2, 2]
    else:
        stress = hooke(batch, strain - thermal)
    if large:
        deformation = _IDENTITY + gradient
        stress = (
            deformation @ stress @ deformation.swapaxes(-1, -2) / np.linalg.det(deformation)[..., None, None]
        )
    return stress, strain


def displacement_gradient(batch: Batch, displacement: Array) -> Array:
    """Return the displacement gradient ∂u_i/∂X_j at the batch's Gauss points, (cells, points, 3, 3)."""
    count, points, dim, nodes = batch.gradients.shape
    local = displacement[batch.cells.nodes]
    gradient = np.zeros((count, points, 3, 3))
    flat = batch.gradients.reshape(count, -1, nodes) @ local
    gradient[..., :dim, :dim] = flat.reshape(count, points, dim, dim).swapaxes(-1, -2)
    if batch.hoop is not None:
        gradient[..., 2, 2] = np.einsum("cqn,cn->cq", batch.hoop, local[..., 0])
    return gradient


def green_strain(gradient: Array) -> Array:
    """Return the Green–Lagrange strain (FᵀF − I)/2, given the displacement gradient F − I, (..., 3, 3)."""
    transposed = gradient.swapaxes(-1, -2)
    return (gradient + transposed + transposed @ gradient) / 2


def hooke(batch: Batch, strain: Array) -> Array:
    """Return the stress λ tr(ε) I + 2μ ε of Hooke's law in MPa, for strains ε (..., cells, points, 3, 3)."""
    from_dilatation = batch.lam * np.trace(strain, axis1=-2, axis2=-1)
    return 2 * batch.mu[..., None, None] * strain + from_dilatation[..., None, None] * _IDENTITY


@cache
def _node_pairs(nodes: int) -> tuple[Array, Array]:
    """Return all pairs of local node indices a ≤ b of a cell with so many `nodes`, as two arrays."""
    a, b = np.triu_indices(nodes)
    return a, b


def _stiffness_blocks(batch: Batch, deformation: Array | None, stress: Array | None) -> Array:
    """Return the stiffness block of each of a cell's `_node_pairs` (a, b), as (cells, pairs, dim, dim).

    `deformation` is the deformation gradient F, and `stress` is the second Piola–Kirchhoff stress S. Without
    them the stiffness is linear. With g = F ∇N, a block is the integral of

        λ g_a g_bᵀ + μ g_b g_aᵀ + μ (∇N_a · ∇N_b) F Fᵀ + (∇N_a · S ∇N_b) I,

    which takes far fewer operations than the textbook's Bᵀ D B.
    """
    cells, points, dim, nodes = batch.gradients.shape
    identity = np.eye(dim * dim)  # `identity` and `transposed` are matrices that act on a flattened block.
    transposed = identity.reshape(dim, dim, -1).swapaxes(0, 1).reshape(identity.shape)
    law = batch.lam[..., None] * identity + batch.mu[..., None] * transposed
    if deformation is None or stress is None:
        pushed_gradients = batch.gradients
        # With F = I, the third term is μ times the trace of g_a g_bᵀ.
        law += batch.mu[..., None] * np.outer(np.eye(dim), np.eye(dim))
    else:
        pushed_gradients = deformation[..., :dim, :dim] @ batch.gradients
    flat = pushed_gradients.reshape(cells, points, dim * nodes)
    products = flat.swapaxes(1, 2) @ (flat * batch.volumes[..., None])
    entries = np.arange((dim * nodes) ** 2).reshape(dim, nodes, dim, nodes)
    a, b = _node_pairs(nodes)
    by_pair = products.reshape(cells, -1).take(entries[:, a, :, b].reshape(len(a), -1), axis=1)
    blocks = (by_pair @ law).reshape(cells, -1, dim, dim)
    if deformation is not None and stress is not None:
        _add_large_terms(blocks, batch, deformation[..., :dim, :dim], stress[..., :dim, :dim])
    if batch.hoop is not None:
        _add_hoop_terms(blocks, batch, pushed_gradients, deformation, stress)
    return blocks


def _add_large_terms(blocks: Array, batch: Batch, deformation: Array, stress: Array) -> None:
    """Add the last two terms in the formula of `_stiffness_blocks` to `blocks`, in place."""
    cells, points, dim, nodes = batch.gradients.shape
    gradients, volumes = batch.gradients, batch.volumes[..., None, None]
    dots = (np.ascontiguousarray(gradients.swapaxes(2, 3)) @ gradients).reshape(cells, points, -1)
    stretch = batch.mu[..., None, None] * volumes * (deformation @ deformation.swapaxes(2, 3))
    shear_term = dots.swapaxes(1, 2) @ stretch.reshape(cells, points, -1)
    a, b = _node_pairs(nodes)
    blocks += shear_term.take(a * nodes + b, axis=1).reshape(blocks.shape)
    stressed_gradients = (volumes * stress @ gradients).reshape(cells, -1, nodes)
    geometric = (gradients.reshape(cells, -1, nodes).swapaxes(1, 2) @ stressed_gradients)[:, a, b]
    for i in range(dim):
        blocks[..., i, i] += geometric


def _add_hoop_terms(
    blocks: Array, batch: Batch, pushed_gradients: Array, deformation: Array | None, stress: Array | None
) -> None:
    """Add the stiffness of the hoop strain in an axisymmetric model to `blocks`, in place.

    Only radial displacements cause a hoop strain. `pushed_gradients` is F ∇N.
    """
    assert batch.hoop is not None
    hoop_stretch = 1.0 if deformation is None else deformation[..., 2, 2]
    hoop_stress = 0.0 if stress is None else stress[..., 2, 2]
    weighted = batch.hoop * batch.volumes[..., None]
    dilatation = np.einsum(
        "cqa,cqjb->cabj", weighted * (batch.lam * hoop_stretch)[..., None], pushed_gradients
    )
    a, b = _node_pairs(batch.hoop.shape[-1])
    blocks[..., 0, :] += dilatation[:, a, b]
    blocks[..., :, 0] += dilatation[:, b, a]
    modulus = (batch.lam + 2 * batch.mu) * hoop_stretch**2 + hoop_stress
    blocks[..., 0, 0] += (batch.hoop.swapaxes(1, 2) @ (weighted * modulus[..., None]))[:, a, b]
