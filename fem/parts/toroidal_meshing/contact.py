"""A toroidal drive's ball pressed into its groove: two linear elastic bodies in frictionless contact."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from fem import Contact, Force, GuidedSupport, Material, PilotSolve, Problem, Reading, Solution, Support
from fem.contact.solution import ContactSolution
from fem.contact.state import ContactState
from meshes import Mesh
from meshes.parts.toroidal_meshing.contact import ContactZone, contact_mesh

_PILOT_RESOLUTION = 2
_WIDENING = 1.2  # the factor on the meshed patch, each time that the contact fills it
_MOST_WIDENINGS = 4  # so the estimate of the ellipse may be too small by half
_FITTED = 0.6  # the peak pressure is fitted within this fraction of the semi-axes
_ON_AXIS = 1e-3  # of a semi-axis: far less than a cell, and more than the groove's sideways bend


@dataclass(frozen=True)
class BallContact:
    """The ball's contact with its groove. Of the two lateral axes, x runs across the groove and y along it.

    Attributes:
        approach: The travel of the ball's equator towards the groove's far field, in mm.
        semi_axes: Along x and y, in mm. Each is √5 standard deviations of the pressure, which is exact for
            an elliptical pressure and far steadier than the last loaded node. Where the lip cuts the contact,
            the first is half of the loaded length instead.
        peak_pressure: In MPa.
        positions: x and y of the corner nodes of the meshed patch, (points, 2) in mm.
        pressures: At those nodes, (points,) in MPa.
        loads_lip: Whether the contact reaches the edge of the groove.
        cut_band: The least uncertainty of the first semi-axis if the contact does so, in mm.
    """

    approach: float
    semi_axes: Array
    peak_pressure: float
    positions: Array
    pressures: Array
    loads_lip: bool
    cut_band: float

    def profile(self, axis: int) -> tuple[Array, Array]:
        """Return distances in mm and pressures in MPa, on a line through the point that touches first.

        The line runs across the groove for `axis` 0, and along the groove for `axis` 1.
        """
        on_line = abs(self.positions[:, 1 - axis]) < _ON_AXIS * self.semi_axes[1 - axis]
        distances, pressures = self.positions[on_line, axis], self.pressures[on_line]
        if distances.min() >= 0:  # only one side of the plane of symmetry was meshed
            distances, pressures = np.append(distances, -distances), np.tile(pressures, 2)
        distances, first = np.unique(distances, return_index=True)
        return distances, pressures[first]


def contact_problem(zone: ContactZone, force: float, readings: Mapping[str, Reading]) -> Problem:
    """Half of the ball, pressed into the groove by `force` in N. Only the contact holds the ball.

    The semi-axes of the `zone` only size the mesh. If a pilot solve finds that the contact fills the finely
    meshed patch, a wider patch is meshed.
    """
    member, planes = zone.member, "y" if zone.real_lip else "xy"
    symmetry = [Support(f"symmetry {axis}", fix=axis) for axis in planes]
    problem = Problem(
        partial(_mesh, zone),
        materials=[
            Material(member.ball_youngs_modulus, member.ball_poisson, on="ball"),
            Material(member.youngs_modulus, member.poisson, on="groove"),
        ],
        supports=[Support("far field"), *symmetry, GuidedSupport("equator", along="z")],
        loads=[Force("equator", (0, 0, -force / 2 ** len(planes)))],
        contacts=[Contact("ball patch", against="groove patch", matching=True)],
        readings=readings,
        close_up="near field",
        graded_contact=True,
    )

    def widened(count: int) -> Problem:
        factor = _WIDENING**count
        wider = replace(zone, across=factor * zone.across, along=factor * zone.along)
        stated = replace(problem, mesh=partial(_mesh, wider))

        def restate(solution: Solution) -> Problem:
            return (
                widened(count + 1) if count < _MOST_WIDENINGS and _loads(solution, "patch border") else stated
            )

        return replace(stated, pilot=PilotSolve(_PILOT_RESOLUTION, restate))

    return widened(0)


def solved_contact(solution: Solution) -> BallContact:
    """Read the approach, the semi-axes and the pressures from the solution of a `contact_problem`."""
    if _loads(solution, "patch border"):
        raise InputError(
            "the contact of the ball in its groove spreads far beyond Hertz's ellipse, and leaves the finely "
            "meshed region. Reduce the torque, or use --analytic-only to run the formulas alone."
        )
    mesh, state = solution.body.mesh, _state(solution)
    patch, pairing, pressures = state.sides[0], state.pairing, state.corner_pressures
    is_lopsided = "symmetry x" not in mesh.groups
    weights = state.normal_forces @ pairing.means / state.normal_forces.sum()
    points = patch.geometry_at(pairing.face_points, mesh.points)[0][:, :2]
    middle = np.array([weights @ points[:, 0] if is_lopsided else 0.0, 0.0])
    semi_axes = np.sqrt(5 * weights @ (points - middle) ** 2)
    positions = mesh.points[patch.corners, :2]
    loads_lip = "lip" in mesh.groups and _loads(solution, "lip")
    if loads_lip:
        peak = float(pressures.max())
        on_axis = abs(positions[:, 1]) < _ON_AXIS * semi_axes[1]
        semi_axes[0], cut_band = _half_length(positions[on_axis, 0], pressures[on_axis])
    else:
        cut_band = 0.0
        peak = _smooth_peak((positions - middle) / semi_axes, pressures, pairing.areas, is_lopsided)
    approach = -float(solution.mean_displacement("equator")[2])
    return BallContact(approach, semi_axes, peak, positions, pressures, loads_lip, cut_band)


def _mesh(zone: ContactZone, resolution: int) -> Mesh:
    """Return the mesh of the ball and the groove. With the groove's real edge, resolution 5 is lowered to 4.

    Half of the model is then meshed and not a quarter, so resolution 5 would need more than 2 GB.
    """
    return contact_mesh(zone, 4 if zone.real_lip and resolution == 5 else resolution)


def _state(solution: Solution) -> ContactState:
    assert isinstance(solution, ContactSolution)
    return solution.contacts[0]


def _loads(solution: Solution, group: str) -> bool:
    """Whether the contact presses on any node of a group."""
    state = _state(solution)
    loaded = state.sides[0].corners[state.normal_forces > 0]
    return bool(np.isin(loaded, solution.body.mesh.group(group).nodes).any())


def _half_length(distances: Array, pressures: Array) -> tuple[float, float]:
    """Half of the loaded length of a line of nodes that ends at the lip, and the uncertainty of that half.

    The other end is known to one cell only, because the nodal pressures ripple too much there to extrapolate.
    """
    order = np.argsort(distances)
    distances = distances[order]
    loaded = np.flatnonzero(pressures[order] > 0)
    first, last = loaded[0], loaded[-1]
    cell = np.diff(distances[max(first - 1, 0) : first + 2]).max()
    return float(distances[last] - distances[first]) / 2, float(cell) / 2


def _smooth_peak(positions: Array, pressures: Array, areas: Array, is_lopsided: bool) -> float:
    """The peak pressure, from a parabola that is fitted to the squared pressure in the middle of the contact.

    `positions` are divided by the semi-axes. The slope of the pressure is infinite at the edge of the
    contact, which makes it ripple from node to node. The largest nodal value would measure that ripple, and
    would converge irregularly.
    """
    x, y = positions.T
    weights = np.sqrt(areas) * np.maximum(1 - (x**2 + y**2) / _FITTED**2, 0)
    terms = [np.ones_like(x), x**2, y**2]
    if is_lopsided:
        terms.append(x)
    fit = np.linalg.lstsq(weights[:, None] * np.column_stack(terms), weights * pressures**2)[0]
    top, bend = fit[:2]
    slope = fit[3] if is_lopsided else 0.0
    return float(np.sqrt(top - slope**2 / (4 * bend)))
