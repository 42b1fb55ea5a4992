"""Corners and edges where elasticity gives infinite stress, found from the shape, materials and supports.

Three free meshes can make such a stress look settled, and a single mesh says nothing at all.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from analytic.common.arrays import Array
from fem.model.body import Body
from fem.model.constraints import Constraint, Tied
from fem.model.dirichlet import DirichletConditions
from fem.singularities.rims import Rims
from fem.singularities.wedges import SINGULAR_BELOW, Held, Wedge, least_exponent
from meshes.mesh import Mesh, joined_indices
from meshes.places.groups import node_mask
from meshes.places.normals import SHARP

_RE_ENTRANT = "it is read at a sharp re-entrant corner. Model the fillet, or read it further away."
_CLAMP = "it is read at the edge of a clamp. Model the real support, or read it further away."
_JUNCTION = "it is read where the joint between two materials ends or turns. Read it further away, or a mean."
_HELD_ALIKE = 0.5  # the most that the projectors of two faces under one support differ by
_FLAT_WITHIN = {True: 4.0, False: SHARP}  # degrees, for wedges together; by whether the mesh has a true shape


@dataclass(frozen=True)
class _Corners:
    """The wedge of one material at each edge of its surface. Pairs of values are those of its two faces.

    Attributes:
        nodes: The edge's, its middle last, (edges, 3 or 1).
        materials, angles: The wedge's.
        far_corners: What tells its faces from the others at that edge, (edges, 2).
        held: Whether each face is held along r, θ and the edge, (edges, 2, dim).
        is_seam: Whether it lies within one smooth face that is held alike throughout.
    """

    nodes: Array
    materials: Array
    angles: Array
    far_corners: Array
    held: Array
    is_seam: Array


def singular_stress(body: Body, constraints: Sequence[Constraint]) -> dict[str, Array]:
    """Masks of nodes by the reason, in words, why their stress has no limit."""
    parts = zip(*_corners(body, constraints), strict=True)
    corners = _Corners(*(np.concatenate(own) for own in parts))
    found: dict[str, list[Array]] = {_RE_ENTRANT: [], _CLAMP: [], _JUNCTION: []}
    middles = corners.nodes[:, -1]
    is_alone = np.bincount(middles)[middles] == 1
    for reason, edges in (*_single_wedges(body, corners, is_alone), *_fans(body, corners, ~is_alone)):
        found[reason].append(corners.nodes[edges].ravel())
    return {reason: node_mask(body.mesh, joined_indices(nodes)) for reason, nodes in found.items()}


def _single_wedges(body: Body, corners: _Corners, chosen: Array) -> Iterator[tuple[str, Array]]:
    """Each reason with singular edges, among those where only one material meets."""
    is_held = corners.held.any(axis=(1, 2))
    yield _RE_ENTRANT, np.flatnonzero(chosen & (corners.angles > 180))
    # Two planes of symmetry meet on the axis of a sector, which is no edge of the whole part.
    mirrors = _slides(corners.held).all(axis=1)
    edges = np.flatnonzero(chosen & (corners.angles <= 180) & is_held & ~corners.is_seam & ~mirrors)
    held = corners.held[edges].reshape(len(edges), 2 * body.mesh.dim)
    table = np.column_stack([corners.materials[edges], corners.angles[edges].round(), held])
    _, examples, kinds = np.unique(table, axis=0, return_index=True, return_inverse=True)
    for kind, edge in enumerate(edges[examples]):
        wedges, ends = (_wedge(body, corners, edge),), (_held(corners, edge, 0), _held(corners, edge, 1))
        if least_exponent(wedges, ends, body.mesh.dim) < SINGULAR_BELOW:
            yield _reason(wedges, ends), edges[kinds.ravel() == kind]


def _fans(body: Body, corners: _Corners, chosen: Array) -> Iterator[tuple[str, Array]]:
    """Likewise where several materials, or zones of one, meet."""
    middles = corners.nodes[:, -1]
    is_bent = np.bincount(middles, corners.angles != 180)[middles] > 0  # else it lies within a smooth joint
    by_edge = defaultdict(list)
    for place in np.flatnonzero(chosen & is_bent).tolist():
        by_edge[middles[place]].append(place)
    for places in by_edge.values():
        chain, ends = _chained(corners, places)
        wedges = tuple(_wedge(body, corners, place) for place in chain)
        total = sum(wedge.angle for wedge in wedges)
        if ends is None or abs(total - 180) < _FLAT_WITHIN[body.mesh.has_true_shape]:
            whole = 360 if ends is None else 180
            wedges = tuple(Wedge(wedge.angle * whole / total, wedge.lam, wedge.mu) for wedge in wedges)
        if least_exponent(wedges, ends, body.mesh.dim) < SINGULAR_BELOW:
            yield _reason(wedges, ends), np.array(places[:1])


def _reason(wedges: Sequence[Wedge], ends: tuple[Held, Held] | None) -> str:
    if ends is None or len({(wedge.lam, wedge.mu) for wedge in wedges}) > 1:
        return _JUNCTION
    is_free = [not any(end) for end in ends]
    is_notch = all(is_free) or (any(is_free) and _slides(np.array(ends)).any())  # perhaps half of one
    return _RE_ENTRANT if is_notch else _CLAMP


def _chained(corners: _Corners, places: list[int]) -> tuple[list[int], tuple[Held, Held] | None]:
    """The wedges at one edge in their order round it, and how the outer faces are held if there are any."""
    faces = [(place, side, corners.far_corners[place, side]) for place in places for side in (0, 1)]
    names = [name for *_, name in faces]
    outer = [face for face in faces if names.count(face[2]) == 1]
    place, side, _ = (outer or faces)[0]
    first, chain = _held(corners, place, side), [place]
    while True:
        exit_name = corners.far_corners[place, 1 - side]
        following = [face for face in faces if face[2] == exit_name and face[0] not in chain]
        if not following:
            return chain, (first, _held(corners, place, 1 - side)) if outer else None
        place, side, _ = following[0]
        chain.append(place)


def _wedge(body: Body, corners: _Corners, place: int) -> Wedge:
    lam, mu = body.materials[corners.materials[place]].lame(body.kind == "plane-stress")
    return Wedge(max(float(corners.angles[place].round()), 1.0), lam, mu)


def _held(corners: _Corners, place: int, side: int) -> Held:
    return tuple(corners.held[place, side].tolist())


def _slides(held: Array) -> Array:
    """Whether faces (..., dim) are held along their normal alone, as a plane of symmetry is."""
    return np.logical_and(held[..., 1], held.sum(axis=-1) == 1)


def _corners(body: Body, constraints: Sequence[Constraint]) -> Iterator[tuple[Array, ...]]:
    """The fields of `_Corners`, for each material."""
    mesh, holds = body.mesh, DirichletConditions(body.mesh, constraints)
    cuts = (cut.nodes for tie in constraints if isinstance(tie, Tied) for cut in tie.cuts)
    on_cut = node_mask(mesh, joined_indices(cuts))
    for number in np.unique(body.cell_materials):
        own = mesh
        if len(body.materials) > 1:
            own = Mesh(mesh.points, mesh.cell_group("", np.flatnonzero(body.cell_materials == number)).blocks)
        rims = Rims.of(mesh, own.boundary.blocks)
        one, other = rims.pairs()
        pairs = np.column_stack([one, other])
        held, projectors = held_directions(body, holds, rims)
        angles = rims.angles(one, other, mesh.has_true_shape)
        is_alike = (angles == 180) & (held[one].sum(axis=1) == held[other].sum(axis=1))
        is_alike &= np.abs(projectors[one] - projectors[other]).max(axis=(1, 2)) < _HELD_ALIKE
        keep = ~on_cut[rims.nodes[one]].all(axis=1) | (angles > 180)  # a sector's cut makes no edge
        fields = (
            rims.nodes[one],
            np.full(len(one), number),
            angles,
            rims.far_corners[pairs],
            held[pairs],
            is_alike,
        )
        yield tuple(field[keep] for field in fields)


def held_directions(body: Body, holds: DirichletConditions, rims: Rims) -> tuple[Array, Array]:
    """Whether each rim's face is held along r, θ and the rim, (rims, dim), and the projector onto those.

    A face is held as the least held of its nodes is. The axis of revolution is held as a mirror is.
    """
    dim, nodes = body.mesh.dim, np.hstack([rims.nodes[:, -1:], rims.off_rim])
    every = holds.projectors(nodes.ravel()).reshape(*nodes.shape, dim, dim)
    ranks = every.trace(axis1=2, axis2=3).round()
    projectors = every[np.arange(len(nodes)), ranks.argmin(axis=1)]
    on_axis = body.on_axis[nodes].all(axis=1)
    projectors[on_axis] = np.diag([1.0, 0, 0][:dim])
    ranks[on_axis] = 1
    frames = [rims.inwards, rims.normals]
    if dim == 3:
        frames.append(np.cross(rims.inwards, rims.normals))
    shares = np.einsum("fri,rij,frj->rf", frames, projectors, frames)
    place_by_share = np.argsort(np.argsort(-shares, axis=1), axis=1)
    return place_by_share < ranks.min(axis=1, keepdims=True), projectors
