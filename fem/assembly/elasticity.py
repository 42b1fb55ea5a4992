"""The one elasticity kernel: St Venant–Kirchhoff, which is linear elasticity at zero displacement.

Tensors are 3 × 3 in every model; in two dimensions the third direction is the thickness or the hoop.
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
_IN_PLANE = np.outer([1, 1, 0], [1, 1, 0])  # a mask of a tensor's components


def stiffness(
    body: Body,
    displacement: Array | None = None,
    last_step: Array | None = None,
    geometric: float = 1.0,
    kept: Sequence[Batch] = (),
) -> SymmetricMatrix:
    """The linear stiffness matrix, or the tangent at a large `displacement`.

    Given Newton's `last_step`, the geometric stiffness takes the stress that this step predicted, without
    the false stretch that a linear step along a rotation leaves behind. That changes nothing at the solution,
    but thin parts then converge in a few steps. `geometric` scales that part of the tangent.
    `kept` are the body's `batches`, if the caller keeps them.
    """
    matrix = body.pattern.zeros()
    for batch in kept or batches(body):
        deformation = stress = None
        if displacement is not None:
            gradient = displacement_gradient(batch, displacement)
            strain = green_strain(gradient)
            if last_step is not None:
                step = displacement_gradient(batch, last_step)
                strain -= step.swapaxes(-1, -2) @ step / 2
            deformation, stress = _IDENTITY + gradient, geometric * hooke(batch, strain)
        # The matrix is symmetric, so each two nodes are taken once, and a node with itself by half.
        a, b = _pairs(batch.cells.nodes.shape[1])
        blocks = _blocks(batch, deformation, stress)
        blocks[:, a == b] /= 2
        matrix.add_pairs(batch.cells.nodes[:, a], batch.cells.nodes[:, b], blocks)
    return matrix


def internal_forces(body: Body, displacement: Array, kept: Sequence[Batch] = ()) -> tuple[Array, float]:
    """The nodal forces that hold a large displacement, and its strain energy."""
    forces, energy, dim = np.zeros_like(displacement), 0.0, body.mesh.dim
    for batch in kept or batches(body):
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
    """At a batch's Gauss points, each (cells, points, 3, 3): the true stress in MPa, and the total strain.

    In large displacement the stress is Cauchy's, in the fixed axes, and the strain Green's.
    """
    gradient = displacement_gradient(batch, displacement)
    strain = green_strain(gradient) if large else (gradient + gradient.swapaxes(-1, -2)) / 2
    thermal: Array | float = 0.0
    if heating:
        thermal = thermal_strain(body, heating, batch.indices, batch.positions)[..., None, None] * _IDENTITY
    if body.kind == "plane-stress":  # the thickness takes the strain that leaves it free of stress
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
    """∂u_i/∂X_j, (cells, points, 3, 3)."""
    count, points, dim, nodes = batch.gradients.shape
    local = displacement[batch.cells.nodes]
    gradient = np.zeros((count, points, 3, 3))
    flat = batch.gradients.reshape(count, -1, nodes) @ local
    gradient[..., :dim, :dim] = flat.reshape(count, points, dim, dim).swapaxes(-1, -2)
    if batch.hoop is not None:
        gradient[..., 2, 2] = np.einsum("cqn,cn->cq", batch.hoop, local[..., 0])
    return gradient


def green_strain(gradient: Array) -> Array:
    """(FᵀF − I)/2 from the displacement gradient F − I."""
    transposed = gradient.swapaxes(-1, -2)
    return (gradient + transposed + transposed @ gradient) / 2


def hooke(batch: Batch, strain: Array) -> Array:
    """The stress λ tr(ε) I + 2μ ε, for strains (..., cells, points, 3, 3)."""
    from_dilatation = batch.lam * np.trace(strain, axis1=-2, axis2=-1)
    return 2 * batch.mu[..., None, None] * strain + from_dilatation[..., None, None] * _IDENTITY


@cache
def _pairs(nodes: int) -> tuple[Array, Array]:
    """Each two places a ≤ b among so many nodes of a cell."""
    a, b = np.triu_indices(nodes)
    return a, b


def _blocks(batch: Batch, deformation: Array | None, stress: Array | None) -> Array:
    """The stiffness between the nodes a and b of each of a cell's `_pairs`, (cells, pairs, dim, dim).

    It is linear without a `deformation` gradient F and a `stress` S. With g = F ∇N it is the integral of
    λ g_a g_bᵀ + μ g_b g_aᵀ + μ (∇N_a · ∇N_b) F Fᵀ + (∇N_a · S ∇N_b) I, a fraction of the work of Bᵀ D B.
    """
    cells, points, dim, nodes = batch.gradients.shape
    same = np.eye(dim * dim)  # this and the next are matrices that act on a flat block
    transposed = same.reshape(dim, dim, -1).swapaxes(0, 1).reshape(same.shape)
    law = batch.lam[..., None] * same + batch.mu[..., None] * transposed
    if deformation is None or stress is None:
        pushed = batch.gradients
        law += batch.mu[..., None] * np.outer(np.eye(dim), np.eye(dim))  # the third term is a trace then
    else:
        pushed = deformation[..., :dim, :dim] @ batch.gradients
    flat = pushed.reshape(cells, points, dim * nodes)
    products = flat.swapaxes(1, 2) @ (flat * batch.volumes[..., None])
    places = np.arange((dim * nodes) ** 2).reshape(dim, nodes, dim, nodes)
    a, b = _pairs(nodes)
    by_pair = products.reshape(cells, -1).take(places[:, a, :, b].reshape(len(a), -1), axis=1)
    blocks = (by_pair @ law).reshape(cells, -1, dim, dim)
    if deformation is not None and stress is not None:
        _add_large_terms(blocks, batch, deformation[..., :dim, :dim], stress[..., :dim, :dim])
    if batch.hoop is not None:
        _add_hoop_terms(blocks, batch, pushed, deformation, stress)
    return blocks


def _add_large_terms(blocks: Array, batch: Batch, deformation: Array, stress: Array) -> None:
    """The last two terms of `_blocks`."""
    cells, points, dim, nodes = batch.gradients.shape
    gradients, volumes = batch.gradients, batch.volumes[..., None, None]
    dots = (np.ascontiguousarray(gradients.swapaxes(2, 3)) @ gradients).reshape(cells, points, -1)
    stretch = batch.mu[..., None, None] * volumes * (deformation @ deformation.swapaxes(2, 3))
    sheared = dots.swapaxes(1, 2) @ stretch.reshape(cells, points, -1)
    a, b = _pairs(nodes)
    blocks += sheared.take(a * nodes + b, axis=1).reshape(blocks.shape)
    pulled = (volumes * stress @ gradients).reshape(cells, -1, nodes)
    geometric = (gradients.reshape(cells, -1, nodes).swapaxes(1, 2) @ pulled)[:, a, b]
    for i in range(dim):
        blocks[..., i, i] += geometric


def _add_hoop_terms(
    blocks: Array, batch: Batch, pushed: Array, deformation: Array | None, stress: Array | None
) -> None:
    """What the hoop strain adds about an axis. Only radial displacements cause it. `pushed` is F ∇N."""
    assert batch.hoop is not None
    hoop_stretch = 1.0 if deformation is None else deformation[..., 2, 2]
    hoop_stress = 0.0 if stress is None else stress[..., 2, 2]
    weighted = batch.hoop * batch.volumes[..., None]
    dilatation = np.einsum("cqa,cqjb->cabj", weighted * (batch.lam * hoop_stretch)[..., None], pushed)
    a, b = _pairs(batch.hoop.shape[-1])
    blocks[..., 0, :] += dilatation[:, a, b]
    blocks[..., :, 0] += dilatation[:, b, a]
    modulus = (batch.lam + 2 * batch.mu) * hoop_stretch**2 + hoop_stress
    blocks[..., 0, 0] += (batch.hoop.swapaxes(1, 2) @ (weighted * modulus[..., None]))[:, a, b]
