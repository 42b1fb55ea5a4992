"""The flexspline as a plane-stress quarter ring in large displacement on its cam."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from analytic.common.arrays import Array
from analytic.flexspline_cam.deformed import DeformedRing
from analytic.flexspline_cam.design import RingOnCam
from fem.contact.interface import Interface
from fem.contact.solution import ContactSolution
from fem.contact.solving import ContactModel
from fem.contact.surface import Surface
from fem.model.body import Body
from fem.model.constraints import Fixed
from fem.model.materials import Material
from fem.post.stress import normal_stress
from meshes.parts.flexspline_cam.ring import RingMesh, ring_mesh

# Of a wall. Grading towards a shorter contact would only make the cells at the bore needle-thin.
_SHORTEST_PATCH = 0.1


@dataclass(frozen=True)
class SolvedRing(DeformedRing):
    """The ring's readings at the sections between cells, and the `solution` that they come from."""

    solution: ContactSolution


def solve_ring(ring: RingOnCam, resolution: int) -> SolvedRing:
    """Cells are shortest where two coarse solves find the peak stress and the peak pressure."""
    return _solve(ring, resolution, *_refinement(ring))


@lru_cache(maxsize=1)
def _refinement(ring: RingOnCam) -> tuple[tuple[float, ...], float]:
    """The `foci` and the `patch` of the ring's meshes."""
    foci: tuple[float, ...] = ()
    for resolution in (1, 2):
        coarse = _solve(ring, resolution, foci, 1)
        most_bent = coarse.angle[coarse.bending_stress.argmax()]
        most_pressed = coarse.angle[coarse.pressure.argmax()]
        foci = tuple(np.radians([most_bent, most_pressed]))
    # The patch is the force within a wall of the peak pressure, over that pressure.
    run = np.radians(coarse.angle - most_pressed) * ring.mean_radius / ring.thickness
    force = np.trapezoid(np.where(np.abs(run) < 1, coarse.pressure, 0), run)
    if most_pressed in coarse.angle[[0, -1]]:
        force *= 2  # its other half lies beyond the axis
    return foci, float(np.clip(force / coarse.pressure.max(), _SHORTEST_PATCH, 1))


def _solve(ring: RingOnCam, resolution: int, foci: tuple[float, ...], patch: float) -> SolvedRing:
    built = ring_mesh(ring, resolution, foci, patch)
    return _read(ring, built, *_push_over_cam(ring, built))


def _push_over_cam(ring: RingOnCam, built: RingMesh) -> tuple[ContactSolution, Array]:
    """The equilibrium on the cam, and the pressure in MPa at the nodes `built.inner`."""
    body = Body(built.mesh, Material(ring.youngs_modulus, ring.poisson), "plane-stress")
    bore = Surface(built.mesh, built.mesh.group("bore"))
    contact = Interface(body, bore, ring.cam_distance, friction=ring.friction, matching=True)
    model = ContactModel(body, [Fixed("major", "y"), Fixed("minor", "x")], [contact], large=True)
    solution = model.solve(may_buckle=False)  # a ring that is stretched over a convex cam is stable
    return solution, solution.contacts[0].corner_pressures[np.searchsorted(bore.corners, built.inner)]


def _read(ring: RingOnCam, built: RingMesh, solution: ContactSolution, pressure: Array) -> SolvedRing:
    positions = built.mesh.points + solution.displacement
    across = positions[built.outer] - positions[built.inner]
    across /= np.linalg.norm(across, axis=1, keepdims=True)
    hoop = np.column_stack([-across[:, 1], across[:, 0]])
    outer = normal_stress(solution.stress[built.outer], hoop)
    inner = normal_stress(solution.stress[built.inner], hoop)
    gap, _ = ring.cam_distance(positions[built.inner])
    return SolvedRing(
        angle=np.degrees(built.angles),
        outer_stress=outer,
        bending_stress=(outer - inner) / 2,
        membrane_strain=_hoop_force(solution, built.inner, hoop) / (ring.youngs_modulus * ring.thickness),
        gap=np.maximum(gap, 0),
        pressure=pressure,
        solution=solution,
    )


def _hoop_force(solution: ContactSolution, bore: Array, hoop: Array) -> Array:
    """The force in N/mm along `hoop` (n, 2), across the sections through the nodes `bore` (n,).

    It is found by statics: stresses would give it only as the small difference of large ones.
    """
    x, y = solution.body.mesh.points.T
    order = np.argsort(np.arctan2(y, x))
    # The cam's forces between the major axis and each node, with half of the node's own.
    passed = np.empty_like(solution.loads)
    passed[order] = np.cumsum(solution.loads[order], axis=0) - solution.loads[order] / 2
    cut = solution.reaction("major") + passed[bore]
    return -(cut * hoop).sum(axis=1)
