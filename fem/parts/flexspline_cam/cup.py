"""The flexspline as a solid quarter cup, clamped at its boss and pushed over a rigid cam."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.interpolate import CubicSpline

from analytic.common.arrays import Array
from analytic.flexspline_cam.clamp import ORDERS, clamp_stress
from analytic.flexspline_cam.cup import CupOnCam
from analytic.flexspline_cam.deformed import DeformedCup, smooth
from fem import Contact, Material, PilotSolve, Problem, Reading, Solution, Support
from fem.parts.flexspline_cam.ring import SYMMETRY
from fem.post.stress import von_mises
from meshes.parts.flexspline_cam.cup import cup_mesh
from meshes.parts.flexspline_cam.ring import circles_of_nodes, polar_angles


def cup_problem(cup: CupOnCam, cam: str, readings: Mapping[str, Reading]) -> Problem:
    """The cup on a `cam` from `cup.rings`. A pilot solve finds the peak stress, where cells are shortest."""
    # The cup cones, and so rides on the two edges of the cam. Gaps at the nodes put that contact exactly
    # there.
    seat = Contact("seat", distance=partial(_seat_distance, cup, cam), at_nodes=True, floats_along="z")
    problem = Problem(
        partial(cup_mesh, cup),
        materials=Material(cup.youngs_modulus, cup.poisson),
        supports=[Support("boss"), *SYMMETRY],
        contacts=[replace(seat, friction=cup.friction)],
        readings=readings,
        large_displacement=True,
        graded_contact=True,
    )

    def graded(pilots: int, foci: tuple[float, ...]) -> Problem:
        """The problem with short cells at the `foci`, and with this many pilot solves still to come."""
        stated = replace(problem, mesh=partial(cup_mesh, cup, foci=foci))
        if not pilots:
            return stated
        pilot = PilotSolve(1, lambda solution: graded(pilots - 1, _foci(deformed_cup(cup, cam, solution))))
        return replace(stated, contacts=[seat], pilot=pilot)  # friction is slow, and hardly moves the peak

    # The other seats give a sharp peak. It is located a second time, on cells that are already short near it.
    return graded(1 if cup.seat == "straight" else 2, ())


def deformed_cup(cup: CupOnCam, cam: str, solution: Solution) -> DeformedCup:
    """Return the stresses, strains and gaps of the `cup`, from its FEM `solution` on the cam named `cam`.

    The values are taken on the planes through the axis that lie between the cells.
    """
    mesh = solution.body.mesh
    rim, seat, fillet, (gauges,) = (
        circles_of_nodes(mesh, name) for name in ("rim", "seat", "fillet", "gauges")
    )
    angles = polar_angles(mesh.points[gauges])
    undeformed = mesh.points[seat.ravel()]
    gaps, _ = cup.seat_distance(cam, undeformed + solution.displacement[seat.ravel()], undeformed[:, 2])
    return DeformedCup(
        angle=np.degrees(angles),
        stress=von_mises(solution.stress[rim]),
        middle=int(np.abs(mesh.points[rim[:, 0], 2] - cup.rim_middle).argmin()),
        gap=np.maximum(gaps.reshape(seat.shape), 0),
        gauge_strain=_hoop_strain(angles, cup.bore_radius + cup.wall, solution.displacement[gauges]),
        bottom_stress=_bottom_stress(cup, solution, angles),
        fillet_stress=von_mises(solution.stress[fillet]),
    )


def _seat_distance(cup: CupOnCam, cam: str, positions: Array) -> tuple[Array, Array]:
    return cup.seat_distance(cam, positions, positions[:, 2])


def _foci(coarse: DeformedCup) -> tuple[float, ...]:
    """Return the angle of the peak stress in radians, at which the next mesh needs short cells.

    The peak is that of the whole rim or, if that lies on the major or minor axis, that of the rim's
    mid-plane. The result is empty if both peaks lie on an axis.
    """
    for stress in (coarse.stress.max(axis=0), coarse.middle_stress):
        peak = stress.argmax()
        if 0 < peak < len(stress) - 1:  # a peak on an axis is broad, and needs no short cells
            return (np.radians(coarse.angle[peak]),)
    return ()


def _bottom_stress(cup: CupOnCam, solution: Solution, angles: Array) -> Array:
    """The nominal stress (2, sections) on the two faces of the bottom, from the reactions of the clamp.

    The reactions on the axes include the hoop forces of the symmetry planes. The weight sin mθ leaves them
    out.

    The sections lie at the `angles`, in radians from the major axis. The stress is von Mises', in MPa.
    """
    mesh = solution.body.mesh
    boss = circles_of_nodes(mesh, "boss", corners_only=False)
    depths, around = 1 - mesh.points[boss[:, 0], 2] / cup.wall, polar_angles(mesh.points[boss[0]])
    x, y, _ = np.moveaxis(solution.reactions[boss], -1, 0)
    cos, sin, phase = np.cos(around), np.sin(around), np.outer(around, ORDERS)
    radial, hoop = (x * cos + y * sin) @ np.cos(phase), (y * cos - x * sin) @ np.sin(phase)
    return clamp_stress(cup, depths, radial, hoop, angles)


def _hoop_strain(angle: Array, radius: float, displacement: Array) -> Array:
    """The hoop strain of a quarter circle about z, from its displacement, which converges faster than stress.

    `displacement` (sections, 3) belongs to the points of the circle at `angle`, in radians.
    """
    x, y, z = displacement.T
    cos, sin = np.cos(angle), np.sin(angle)
    radial, tangential = x * cos + y * sin, y * cos - x * sin
    # The axes mirror the radial and axial displacements, and reverse the tangential one.
    radial_slope, axial_slope = (smooth(angle, even)(angle, 1) for even in (radial, z))
    tangential_slope = CubicSpline(angle, tangential, bc_type="natural")(angle, 1)
    tangent = [radius + radial + tangential_slope, radial_slope - tangential, axial_slope]
    return np.linalg.norm(tangent, axis=0) / radius - 1
