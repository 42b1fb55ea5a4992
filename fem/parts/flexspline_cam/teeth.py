"""The toothed rim of a flexspline in pure bending, in plane stress and per mm of width.

A sector of the rim is supported on a cut through the middle of a tooth, and is bent by a moment on its far
end. The first half pitch is far enough from the loaded end to deform like every half pitch of a closed rim,
in which both cuts stay plane.
"""

import math
from functools import partial

import numpy as np
from scipy.interpolate import CubicSpline

from analytic.common.arrays import Array
from analytic.flexspline_cam.teeth import ToothedRim
from fem import Material, MeanSupport, Problem, Solution, Support, Traction
from meshes.parts.flexspline_cam.teeth import toothed_sector

MOMENT = 1.0  # N·mm. The problem is linear, so the stress is scaled to the wave's curvature afterwards.
_DECAY_LENGTH = 2.0  # in wall thicknesses; the disturbance from the loaded end then falls below 0.1 %
_SAMPLES = 1000  # points along the root, enough to find the peak strain to six digits


def toothed_rim_problem(rim: ToothedRim) -> Problem:
    """Return the sector's problem, which reads "stiffness_factor", "bending_stiffness" and "root_stress"."""
    pitch = 2 * rim.half_pitch * rim.mean_radius
    half_pitches = 1 + 2 * math.ceil(_DECAY_LENGTH * rim.wall_thickness / pitch)  # odd, to end in a space

    def bending(positions: Array) -> Array:
        from_mid_wall = np.linalg.norm(positions, axis=-1, keepdims=True) - rim.mean_radius
        return 12 * MOMENT * from_mid_wall / rim.wall_thickness**3 * _tangent(half_pitches * rim.half_pitch)

    def stiffness(solution: Solution) -> float:
        return MOMENT / _added_curvature(rim, solution)

    def root_stress(solution: Solution) -> float:
        strain = _peak_root_strain(solution) * rim.wave_curvature / _added_curvature(rim, solution)
        return rim.youngs_modulus * strain  # a free edge in plane stress has no other stress

    return Problem(
        partial(toothed_sector, rim, half_pitches),
        kind="plane-stress",
        materials=Material(rim.youngs_modulus, rim.poisson),
        supports=[Support("start", fix="y"), MeanSupport("start", along=(1, 0))],
        loads=[Traction("end", bending)],
        readings={
            "stiffness_factor": lambda solution: stiffness(solution) / rim.wall_stiffness,
            "bending_stiffness": stiffness,
            "root_stress": root_stress,
        },
    )


def _tangent(angle: float) -> Array:
    return np.array([-math.sin(angle), math.cos(angle)])


def _added_curvature(rim: ToothedRim, solution: Solution) -> float:
    """Return the change of curvature in 1/mm: the rotation of the first half pitch over its length.

    The rotation is read on the cut through the first tooth space, and the length on the middle of the wall.
    """
    shift = solution.mean_displacement("space bottom") - solution.mean_displacement("under space")
    turn = shift @ _tangent(rim.half_pitch) / rim.wall_thickness
    return float(turn / (rim.half_pitch * rim.mean_radius))


def _peak_root_strain(solution: Solution) -> float:
    """Return the largest tangential strain along the root, from a spline through each cell edge's strain.

    The largest nodal stress would scatter by half a per cent from mesh to mesh, which hides the convergence.
    """
    mesh = solution.body.mesh
    (sides,) = mesh.group("root").blocks
    first, second, middle = sides.nodes.T
    chords = mesh.points[second] - mesh.points[first]
    strains = np.vecdot(solution.displacement[second] - solution.displacement[first], chords)
    strains /= np.vecdot(chords, chords)
    # The strain is symmetric about the bottom of the tooth space, where its peak may lie.
    from_bottom = np.linalg.norm(mesh.points[middle] - mesh.points[mesh.group("space bottom").nodes], axis=1)
    distances = np.concatenate([-from_bottom, from_bottom])
    order = np.argsort(distances)
    spline = CubicSpline(distances[order], np.tile(strains, 2)[order])
    return float(spline(np.linspace(0, from_bottom.max(), _SAMPLES)).max())
