"""Corners and edges where the elastic stress is infinite, found from the shape, materials and supports.

Convergence alone cannot reveal them. On three unstructured meshes such a stress may appear to converge, and a
single mesh shows nothing at all.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from analytic.common.arrays import Array
from fem.model.body import Body
from fem.model.constraints import Constraint, Tied
from fem.model.dirichlet import DirichletConditions
from fem.model.heating import Heat, thermal_strain
from fem.singularities.edges import FaceEdges
from fem.singularities.heated_zones import HEATED_CORNER, has_thermal_singularity
from fem.singularities.wedges import SINGULAR_BELOW, FixedDirections, Wedge, least_exponent
from meshes.mesh import Mesh, joined_indices
from meshes.places.groups import node_mask
from meshes.places.normals import SHARP

_RE_ENTRANT = "it is read at a sharp re-entrant corner. Model the fillet, or read it further away."
CLAMP = "it is read at the edge of a clamp. Model the real support, or read it further away."
_JUNCTION = (
    "it is read where the joint between two materials ends or turns. Read it further away, or read a mean."
)
# Two faces count as having the same support if the entries of their projectors differ by less than this.
_SAME_SUPPORT = 0.5
# Wedges whose angles add up to 180° within so many degrees form a flat surface. The key is `has_true_shape`.
_FLAT_WITHIN = {True: 4.0, False: SHARP}


@dataclass(frozen=True)
class _Corners:
    """The wedge of material at each edge of each material's surface. A wedge lies between two faces.

    Attributes:
        nodes: The nodes of the edge, with the middle node last, (edges, 3 or 1).
        materials: The index of the wedge's material, (edges,).
        angles: The interior angle of the wedge in degrees, (edges,).
        far_corners: A node that identifies each of the two faces among all faces at the edge, (edges, 2).
        fixed: Whether each of the two faces is fixed along r, θ and the edge, (edges, 2, dim).
        is_smooth: Whether the edge lies inside a smooth surface, with the same support on both faces.
    """

    nodes: Array
    materials: Array
    angles: Array
    far_corners: Array
    fixed: Array
    is_smooth: Array


@dataclass(frozen=True, eq=False)
class SingularEdges:
    """Edges of a mesh at which the stress is infinite for one reason. In two dimensions, they are corners.

    Attributes:
        reason: The cause, in words for the user.
        nodes: The nodes of each edge, with the middle node last, (edges, 3 or 1).
        exponents: The exponent λ of each edge, (edges,). The stress is proportional to r^(λ − 1). Zero stands
            for an exponent that was not computed.
        has_smooth_shear: Whether these are edges of a solid along which the shear stress stays finite.
    """

    reason: str
    nodes: Array
    exponents: Array
    has_smooth_shear: bool = False


def singular_stress(body: Body, constraints: Sequence[Constraint]) -> dict[str, Array]:
    """Return the nodes at which the stress is infinite: a mask (nodes,) for each reason, given in words."""
    return masks_by_reason(body.mesh, singular_edges(body, constraints))


def masks_by_reason(mesh: Mesh, found: Iterable[SingularEdges]) -> dict[str, Array]:
    """Return a mask (nodes,) of the nodes of the edges that were `found`, for each possible reason."""
    nodes: dict[str, list[Array]] = {_RE_ENTRANT: [], CLAMP: [], _JUNCTION: [], HEATED_CORNER: []}
    for edges in found:
        nodes[edges.reason].append(edges.nodes.ravel())
    return {reason: node_mask(mesh, joined_indices(parts)) for reason, parts in nodes.items()}


def singular_edges(
    body: Body, constraints: Sequence[Constraint], heating: Sequence[Heat] = ()
) -> list[SingularEdges]:
    """Return the singular edges of a body under these `constraints` and these rises in temperature."""
    parts = zip(*_corners(body, constraints), strict=True)
    corners = _Corners(*(np.concatenate(arrays) for arrays in parts))
    middles = corners.nodes[:, -1]
    is_alone = np.bincount(middles)[middles] == 1
    return [*_single_wedges(body, corners, is_alone), *_joined_wedges(body, corners, ~is_alone, heating)]


def _single_wedges(body: Body, corners: _Corners, chosen: Array) -> Iterator[SingularEdges]:
    """Yield the singular edges among the `chosen` edges, at each of which there is one wedge.

    `chosen` is a mask over the entries of `corners`.
    """
    is_fixed = corners.fixed.any(axis=(1, 2))
    concave = np.flatnonzero(chosen & (corners.angles > 180))
    # This is Williams's exponent for a slight kink between two like faces. For a sharp corner it is too low.
    are_alike = (corners.fixed[concave, 0] == corners.fixed[concave, 1]).all(axis=1)
    exponents = np.where(are_alike, 360 / corners.angles[concave] - 1, 0)
    yield SingularEdges(_RE_ENTRANT, corners.nodes[concave], exponents)
    # Two planes of symmetry meet on the axis of a sector, but the whole part has no edge there.
    between_symmetry_planes = _is_symmetry_plane(corners.fixed).all(axis=1)
    edges = np.flatnonzero(
        chosen & (corners.angles <= 180) & is_fixed & ~corners.is_smooth & ~between_symmetry_planes
    )
    fixed = corners.fixed[edges].reshape(len(edges), 2 * body.mesh.dim)
    table = np.column_stack([corners.materials[edges], corners.angles[edges].round(), fixed])
    _, examples, kinds = np.unique(table, axis=0, return_index=True, return_inverse=True)
    for kind, edge in enumerate(edges[examples]):
        wedges = (_wedge(body, corners, edge),)
        ends = _fixed_on_face(corners, edge, 0), _fixed_on_face(corners, edge, 1)
        if (exponent := least_exponent(wedges, ends, body.mesh.dim)) < SINGULAR_BELOW:
            has_smooth_shear = body.mesh.dim == 3 and _shear_exponent(wedges[0], ends) >= SINGULAR_BELOW
            nodes = corners.nodes[edges[kinds.ravel() == kind]]
            yield SingularEdges(_reason(wedges, ends), nodes, np.full(len(nodes), exponent), has_smooth_shear)


def _shear_exponent(wedge: Wedge, ends: tuple[FixedDirections, FixedDirections]) -> float:
    """Return the least exponent of the displacement along the edge, which is a harmonic function.

    `ends` gives the fixed directions of the wedge's two faces. Below 1, the shear stress is infinite.
    """
    return (180 if ends[0][2] == ends[1][2] else 90) / wedge.angle


def _joined_wedges(
    body: Body, corners: _Corners, chosen: Array, heating: Sequence[Heat]
) -> Iterator[SingularEdges]:
    """Yield the singular edges among the `chosen` edges where several wedges meet.

    The wedges belong to different materials, or to different zones of one material.
    """
    middles = corners.nodes[:, -1]
    # An edge at which all wedges are flat lies inside a smooth interface, and is not singular.
    is_bent = np.bincount(middles, corners.angles != 180)[middles] > 0
    by_edge = defaultdict(list)
    for index in np.flatnonzero(chosen & is_bent).tolist():
        by_edge[middles[index]].append(index)
    strains = _thermal_strains(body, corners, chosen & is_bent, heating)
    for indices in by_edge.values():
        chain, ends = _ordered_wedges(corners, indices)
        wedges = tuple(_wedge(body, corners, index) for index in chain)
        total = sum(wedge.angle for wedge in wedges)
        if ends is None or abs(total - 180) < _FLAT_WITHIN[body.mesh.has_true_shape]:
            whole = 360 if ends is None else 180
            wedges = tuple(Wedge(wedge.angle * whole / total, wedge.lam, wedge.mu) for wedge in wedges)
        if (exponent := least_exponent(wedges, ends, body.mesh.dim)) < SINGULAR_BELOW:
            yield SingularEdges(_reason(wedges, ends), corners.nodes[indices[:1]], np.array([exponent]))
        elif heating and has_thermal_singularity(wedges, strains[chain], ends):
            yield SingularEdges(HEATED_CORNER, corners.nodes[indices[:1]], np.zeros(1))


def _thermal_strains(body: Body, corners: _Corners, chosen: Array, heating: Sequence[Heat]) -> Array:
    """Return the thermal strain of each `chosen` wedge at the middle of its edge, and zero for the others.

    The border of a heated place separates zones, so any cell of a wedge's zone has that wedge's heating.
    """
    strains = np.zeros(len(chosen))
    if heating:
        numbers, first_cells = np.unique(body.cell_materials, return_index=True)
        cells = first_cells[np.searchsorted(numbers, corners.materials[chosen])]
        positions = body.mesh.points[corners.nodes[chosen, -1:]]
        with np.errstate(all="ignore"):
            strains[chosen] = thermal_strain(body, heating, cells, positions)[:, 0]
    return strains


def _reason(wedges: Sequence[Wedge], ends: tuple[FixedDirections, FixedDirections] | None) -> str:
    """Return the message that names the cause of the singularity at these wedges."""
    if ends is None or len({(wedge.lam, wedge.mu) for wedge in wedges}) > 1:
        return _JUNCTION
    is_free = [not any(end) for end in ends]
    # A free face beside a plane of symmetry is half of a notch.
    is_notch = all(is_free) or (any(is_free) and _is_symmetry_plane(np.array(ends)).any())
    return _RE_ENTRANT if is_notch else CLAMP


def _ordered_wedges(
    corners: _Corners, indices: list[int]
) -> tuple[list[int], tuple[FixedDirections, FixedDirections] | None]:
    """Return the wedges at one edge in their order around the edge, and the supports of the outer faces.

    The supports are None if the wedges fill the whole circle.
    """
    faces = [(index, side, corners.far_corners[index, side]) for index in indices for side in (0, 1)]
    names = [name for *_, name in faces]
    outer = [face for face in faces if names.count(face[2]) == 1]
    index, side, _ = (outer or faces)[0]
    first, chain = _fixed_on_face(corners, index, side), [index]
    while True:
        exit_name = corners.far_corners[index, 1 - side]
        following = [face for face in faces if face[2] == exit_name and face[0] not in chain]
        if not following:
            return chain, (first, _fixed_on_face(corners, index, 1 - side)) if outer else None
        index, side, _ = following[0]
        chain.append(index)


def _wedge(body: Body, corners: _Corners, index: int) -> Wedge:
    lam, mu = body.materials[corners.materials[index]].lame(body.kind == "plane-stress")
    return Wedge(max(float(corners.angles[index].round()), 1.0), lam, mu)


def _fixed_on_face(corners: _Corners, index: int, side: int) -> FixedDirections:
    return tuple(corners.fixed[index, side].tolist())


def _is_symmetry_plane(fixed: Array) -> Array:
    """Return a mask of the symmetry planes: the faces (..., dim) that are fixed only along their normal."""
    return np.logical_and(fixed[..., 1], fixed.sum(axis=-1) == 1)


def _corners(body: Body, constraints: Sequence[Constraint]) -> Iterator[tuple[Array, ...]]:
    """Yield for each material the wedges at its surface's edges, as arrays in the order of `_Corners`."""
    mesh, dirichlet = body.mesh, DirichletConditions(body.mesh, constraints)
    cuts = (cut.nodes for tie in constraints if isinstance(tie, Tied) for cut in tie.cuts)
    on_cut = node_mask(mesh, joined_indices(cuts))
    for number in np.unique(body.cell_materials):
        material_mesh = mesh
        if len(body.materials) > 1:
            material_mesh = Mesh(
                mesh.points, mesh.cell_group("", np.flatnonzero(body.cell_materials == number)).blocks
            )
        face_edges = FaceEdges.of(mesh, material_mesh.boundary.blocks)
        one, other = face_edges.pairs()
        pairs = np.column_stack([one, other])
        fixed, projectors = fixed_directions(body, dirichlet, face_edges)
        angles = face_edges.angles(one, other, mesh.has_true_shape)
        is_smooth = (angles == 180) & (fixed[one].sum(axis=1) == fixed[other].sum(axis=1))
        is_smooth &= np.abs(projectors[one] - projectors[other]).max(axis=(1, 2)) < _SAME_SUPPORT
        # The cut faces of a sector make no edge in the whole part.
        keep = ~on_cut[face_edges.nodes[one]].all(axis=1) | (angles > 180)
        fields = (
            face_edges.nodes[one],
            np.full(len(one), number),
            angles,
            face_edges.far_corners[pairs],
            fixed[pairs],
            is_smooth,
        )
        yield tuple(field[keep] for field in fields)


def fixed_directions(
    body: Body, dirichlet: DirichletConditions, face_edges: FaceEdges
) -> tuple[Array, Array]:
    """Return in which directions the face of each entry of `face_edges` is fixed.

    The first result is a mask (edges, dim) for the directions r (into the face), θ (its normal) and along the
    edge. The second is the projector onto the fixed directions, (edges, dim, dim). A face takes the support
    of the sampled node with the fewest fixed directions. The axis of an axisymmetric model counts as a plane
    of symmetry.
    """
    dim, nodes = body.mesh.dim, np.hstack([face_edges.nodes[:, -1:], face_edges.off_edge])
    node_projectors = dirichlet.projectors(nodes.ravel()).reshape(*nodes.shape, dim, dim)
    ranks = node_projectors.trace(axis1=2, axis2=3).round()
    projectors = node_projectors[np.arange(len(nodes)), ranks.argmin(axis=1)]
    on_axis = body.on_axis[nodes].all(axis=1)
    projectors[on_axis] = np.diag([1.0, 0, 0][:dim])
    ranks[on_axis] = 1
    frames = [face_edges.inwards, face_edges.normals]
    if dim == 3:
        frames.append(np.cross(face_edges.inwards, face_edges.normals))
    alignments = np.einsum("fri,rij,frj->rf", frames, projectors, frames)
    alignment_ranks = np.argsort(np.argsort(-alignments, axis=1), axis=1)
    return alignment_ranks < ranks.min(axis=1, keepdims=True), projectors
