"""The flexspline as a plane-stress quarter ring, pushed over its rigid cam in large displacement."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from analytic.common.arrays import Array
from analytic.flexspline_cam.deformed import DeformedRing
from analytic.flexspline_cam.design import RingOnCam
from fem import Contact, Material, PilotSolve, Problem, Reading, Solution, Support
from fem.contact.solution import ContactSolution
from fem.post.stress import normal_stress
from meshes.parts.flexspline_cam.ring import circles_of_nodes, polar_angles, ring_mesh

SYMMETRY = (Support("major", fix="y"), Support("minor", fix="x"))  # of the quarter, on the cam's two axes

# In wall thicknesses. Grading the mesh towards a shorter contact would make the cells at the bore
# needle-thin.
_SHORTEST_PATCH = 0.1


def ring_problem(ring: RingOnCam, readings: Mapping[str, Reading]) -> Problem:
    """The ring on its cam. Two pilot solves find the peak stress and pressure, to put short cells there."""
    problem = Problem(
        partial(ring_mesh, ring),
        kind="plane-stress",
        materials=Material(ring.youngs_modulus, ring.poisson),
        supports=SYMMETRY,
        contacts=[Contact("bore", distance=ring.cam_distance, friction=ring.friction)],
        readings=readings,
        large_displacement=True,
        graded_contact=True,
    )

    def after_first(solution: Solution) -> Problem:
        mesh = partial(ring_mesh, ring, foci=_foci(deformed_ring(ring, solution)))
        return replace(problem, mesh=mesh, pilot=PilotSolve(2, after_second))

    def after_second(solution: Solution) -> Problem:
        coarse = deformed_ring(ring, solution)
        return replace(problem, mesh=partial(ring_mesh, ring, foci=_foci(coarse), patch=_patch(ring, coarse)))

    return replace(problem, pilot=PilotSolve(1, after_first))


def deformed_ring(ring: RingOnCam, solution: Solution) -> DeformedRing:
    """The stresses, gap and pressure of a solved `ring_problem`, at the sections between its cells."""
    assert isinstance(solution, ContactSolution)
    mesh, (contact,) = solution.body.mesh, solution.contacts
    (inner,), (outer,) = circles_of_nodes(mesh, "bore"), circles_of_nodes(mesh, "outside")
    positions = mesh.points + solution.displacement
    across = positions[outer] - positions[inner]
    across /= np.linalg.norm(across, axis=1, keepdims=True)
    hoop = np.column_stack([-across[:, 1], across[:, 0]])
    outer_stress, inner_stress = (normal_stress(solution.stress[nodes], hoop) for nodes in (outer, inner))
    gap, _ = ring.cam_distance(positions[inner])
    return DeformedRing(
        angle=np.degrees(polar_angles(mesh.points[inner])),
        outer_stress=outer_stress,
        bending_stress=(outer_stress - inner_stress) / 2,
        membrane_strain=_hoop_force(solution, inner, hoop) / (ring.youngs_modulus * ring.thickness),
        gap=np.maximum(gap, 0),
        pressure=contact.corner_pressures[np.searchsorted(contact.sides[0].corners, inner)],
    )


def _foci(coarse: DeformedRing) -> tuple[float, ...]:
    """The angles of the peak bending stress and of the peak pressure, in radians."""
    return tuple(np.radians(coarse.angle[[coarse.bending_stress.argmax(), coarse.pressure.argmax()]]))


def _patch(ring: RingOnCam, coarse: DeformedRing) -> float:
    """The length of the sharpest contact, in wall thicknesses, and at most 1.

    It is the force within one wall thickness of the peak pressure, divided by that pressure.
    """
    peak = coarse.pressure.argmax()
    run = np.radians(coarse.angle - coarse.angle[peak]) * ring.mean_radius / ring.thickness
    force = np.trapezoid(np.where(np.abs(run) < 1, coarse.pressure, 0), run)
    if peak in (0, len(run) - 1):
        force *= 2  # the other half of this contact lies beyond the axis
    return float(np.clip(force / coarse.pressure[peak], _SHORTEST_PATCH, 1))


def _hoop_force(solution: Solution, bore: Array, hoop: Array) -> Array:
    """The force in N/mm along `hoop` (n, 2), across the sections through the nodes `bore` (n,).

    It is found by statics, because stresses would give it only as a small difference of large numbers.
    """
    order = np.argsort(polar_angles(solution.body.mesh.points))
    # The cam's forces between the major axis and each node, with half of the force on that node.
    passed = np.empty_like(solution.loads)
    passed[order] = np.cumsum(solution.loads[order], axis=0) - solution.loads[order] / 2
    cut = solution.reaction("major") + passed[bore]
    return -(cut * hoop).sum(axis=1)
