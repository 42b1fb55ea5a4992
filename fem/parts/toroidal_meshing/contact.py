"""A toroidal drive's ball pressed into its groove: two linear elastic bodies in frictionless contact."""

from dataclasses import dataclass, replace

import numpy as np

from analytic.common.arrays import Array
from fem.contact.interface import Interface
from fem.contact.solution import ContactSolution
from fem.contact.solving import ContactModel
from fem.contact.surface import Surface
from fem.errors import SolveError
from fem.loads.nodal import total_force
from fem.model.body import Body
from fem.model.constraints import Constraint, Fixed, Tied
from fem.model.materials import Material
from fem.post.nodal_fields import NodalField
from fem.post.solution import Solution
from meshes.build import build_mesh
from meshes.mesh import Cells, Group, Mesh
from meshes.parts.toroidal_meshing.contact import ContactZone, contact_mesh
from meshes.places.groups import node_mask

_WIDENING = 1.2  # of the meshed patch, each time that the contact fills it
_TRIES = 5  # so the estimate of the ellipse may be too small by half
_FITTED = 0.6  # the share of the semi-axes from which the peak pressure is read
_ON_AXIS = 1e-3  # of a semi-axis: far under a cell, and above the groove's sideways bend
_AT_CENTRE = 1e-7  # of the ball's radius: round-off in a node's position


@dataclass(frozen=True)
class SolvedContact:
    """The ball in its groove. Of the two lateral axes, x runs across the groove and y along it.

    Attributes:
        solution: of both bodies.
        approach: the travel of the ball's equator towards the groove's far field, along the force, in mm.
        semi_axes: (2,) in mm, √5 standard deviations of the pressure along x and y. That is exact for an
            elliptical pressure, and far steadier than the last loaded node. Where the lip cuts the contact,
            the first is half of the loaded length instead.
        peak_pressure: in MPa.
        positions: (points, 2), x and y of the patch's corner nodes, in mm.
        pressures: (points,) at those nodes, in MPa.
        loads_lip: whether the contact reaches the groove's edge.
        cut_band: the least uncertainty of the first semi-axis if it does, in mm.
    """

    solution: ContactSolution
    approach: float
    semi_axes: Array
    peak_pressure: float
    positions: Array
    pressures: Array
    loads_lip: bool
    cut_band: float

    def profile(self, axis: int) -> tuple[Array, Array]:
        """Distances and pressures through the first touch: across the groove (0) or along it (1)."""
        on_line = abs(self.positions[:, 1 - axis]) < _ON_AXIS * self.semi_axes[1 - axis]
        distances, pressures = self.positions[on_line, axis], self.pressures[on_line]
        if distances.min() >= 0:  # only one side of the symmetry was meshed
            distances, pressures = np.append(distances, -distances), np.tile(pressures, 2)
        distances, first = np.unique(distances, return_index=True)
        return distances, pressures[first]

    def near_field(self) -> Solution:
        """The solution without the distant groove, beside which the ball would be too small to see."""
        whole = self.solution
        near = whole.body.mesh.group("near field")
        mesh = build_mesh(whole.body.mesh.points, near.blocks)
        in_ball = np.isin(near.nodes, whole.body.mesh.group("ball").nodes)
        opposite = whole.contacts[0].interface.other
        assert isinstance(opposite, Surface)
        faces = [group for group in whole.body.mesh.groups.values() if group.dim == 2]
        mesh = mesh.with_groups(
            mesh.select("ball", 3, lambda _: in_ball),
            mesh.select("groove", 3, lambda _: ~in_ball),
            *(_kept(group, near.nodes) for group in (*faces, opposite.group)),
        )
        u, loads, reactions = (f[near.nodes] for f in (whole.displacement, whole.loads, whole.reactions))
        return Solution(
            replace(whole.body, mesh=mesh), u, loads, reactions, whole.strain_energy, whole.imbalance
        )

    def near_pressure(self) -> NodalField:
        """The contact's pressure on the mesh of `near_field`."""
        near = self.solution.body.mesh.group("near field")
        return NodalField("contact_pressure", "MPa", self.solution.contact_pressure[near.nodes])


def _kept(group: Group, nodes: Array) -> Group:
    """What is left of a group on a mesh of these nodes alone, which ascend."""
    inside = (block.nodes[np.isin(block.nodes, nodes).all(axis=1)] for block in group.blocks)
    blocks = (
        Cells(block.kind, np.searchsorted(nodes, own))
        for block, own in zip(group.blocks, inside, strict=True)
    )
    return Group(group.name, group.dim, tuple(blocks))


def solve_contact(zone: ContactZone, force: float, resolution: int) -> SolvedContact:
    """The zone's semi-axes only size the mesh. If the contact fills the patch, a wider one is meshed."""
    for _ in range(_TRIES):
        solved = _solve_within(zone, force, resolution)
        if solved is not None:
            return solved
        zone = replace(zone, across=_WIDENING * zone.across, along=_WIDENING * zone.along)
    raise SolveError("the contact spreads far beyond its estimated size. Reduce the torque.")


def _solve_within(zone: ContactZone, force: float, resolution: int) -> SolvedContact | None:
    """The contact on one mesh, or None if it reaches the rim of the meshed patch."""
    member, built = zone.member, contact_mesh(zone, resolution)
    mesh = built.mesh
    materials = {
        "ball": Material(member.ball_youngs_modulus, member.ball_poisson),
        "groove": Material(member.youngs_modulus, member.poisson),
    }
    body = Body(mesh, materials)

    centre = _centre(zone, mesh)
    patch = Surface(mesh, mesh.group("patch"))
    opposite = Surface(mesh, mesh.select("opposite", 2, lambda _: node_mask(mesh, built.groove_nodes)))
    # It presses along the ball's radii.
    contact = Interface(body, patch, opposite, own_share=1, matching=True)
    meshed_share = 1 / 2 if zone.real_lip else 1 / 4
    model = ContactModel(body, _supports(zone, mesh, centre), [contact], large=False)
    solution = model.solve(total_force(body, centre, [0, 0, -meshed_share * force]))
    (state,) = solution.contacts
    forces, pressures, pairing = state.normal_forces, state.corner_pressures, state.pairing
    loaded = np.isin(built.ball_nodes, patch.corners[forces > 0])
    if loaded[built.rim].any():
        return None

    weights, points = forces @ pairing.means / forces.sum(), patch.place(pairing.spots, mesh.points)[0][:, :2]
    middle = np.zeros(2)
    if zone.real_lip:
        middle[0] = weights @ points[:, 0]
    semi_axes = np.sqrt(5 * weights @ (points - middle) ** 2)
    positions = mesh.points[patch.corners, :2]
    loads_lip = bool(loaded[built.lip].any())
    if loads_lip:
        peak = float(pressures.max())
        on_axis = abs(positions[:, 1]) < _ON_AXIS * semi_axes[1]
        semi_axes[0], cut_band = _half_length(positions[on_axis, 0], pressures[on_axis])
    else:
        cut_band = 0.0
        peak = _smooth_peak((positions - middle) / semi_axes, pressures, pairing.areas, zone.real_lip)

    approach = -float(solution.displacement[centre.nodes[0], 2])
    return SolvedContact(solution, approach, semi_axes, peak, positions, pressures, loads_lip, cut_band)


def _centre(zone: ContactZone, mesh: Mesh) -> Group:
    radius = zone.member.ball_radius
    return mesh.select(
        "centre", 0, lambda points: np.linalg.norm(points - (0, 0, radius), axis=1) < _AT_CENTRE * radius
    )


def _supports(zone: ContactZone, mesh: Mesh, centre: Group) -> list[Constraint]:
    """The ball's equator stays plane and level. Only the contact stops it, and beside a lip guides it."""
    equator = np.setdiff1d(mesh.group("equator").nodes, centre.nodes)
    level = Tied(equator, np.repeat(centre.nodes, len(equator)), axes="z")
    supports: list[Constraint] = [Fixed("far field"), Fixed("symmetry y", "y"), level]
    return supports if zone.real_lip else [*supports, Fixed("symmetry x", "x")]


def _half_length(distances: Array, pressures: Array) -> tuple[float, float]:
    """Half of the loaded length of a line of nodes that ends at the lip, and how far off that may be.

    The other end is known to one cell only: nodal pressures ripple too much there to be extrapolated.
    """
    order = np.argsort(distances)
    distances = distances[order]
    loaded = np.flatnonzero(pressures[order] > 0)
    first, last = loaded[0], loaded[-1]
    cell = np.diff(distances[max(first - 1, 0) : first + 2]).max()
    return float(distances[last] - distances[first]) / 2, float(cell) / 2


def _smooth_peak(positions: Array, pressures: Array, areas: Array, lopsided: bool) -> float:
    """The top of a parabola fitted to the squared pressure, in the middle of a contact of unit semi-axes.

    The pressure's slope is infinite at the contact's edge, which makes nodal values ripple from node to node.
    The largest of them would measure that ripple, and converge irregularly.
    """
    x, y = positions.T
    weights = np.sqrt(areas) * np.maximum(1 - (x**2 + y**2) / _FITTED**2, 0)
    terms = [np.ones_like(x), x**2, y**2]
    if lopsided:
        terms.append(x)
    fit = np.linalg.lstsq(weights[:, None] * np.column_stack(terms), weights * pressures**2)[0]
    top, bend = fit[:2]
    slope = fit[3] if lopsided else 0.0
    return float(np.sqrt(top - slope**2 / (4 * bend)))
