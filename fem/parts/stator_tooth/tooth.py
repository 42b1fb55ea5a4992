"""The stator tooth as an elastic solid."""

from collections.abc import Callable, Mapping
from functools import partial

import numpy as np
from scipy.interpolate import CubicSpline

from analytic.common.arrays import Array
from analytic.stator_tooth.deflection import Deflection
from analytic.stator_tooth.design import StatorTooth
from fem import Force, Material, MeanSupport, Problem, Reading, Solution, Support
from fem.loads.nodal import mean_weights
from meshes.parts.stator_tooth.tooth import ToothMesh, tooth_mesh

UNIT_LOAD_CASES = ("one newton along x2", "one newton along y2")
_DESIGN_LOAD_CASE = "the planet's force"


def tooth_problem(tooth: StatorTooth, readings: Mapping[str, Callable[[Solution], float]]) -> Problem:
    """Return the FEM problem of the tooth, loaded by a uniform traction on the section at `load_angle`.

    The problem has three load cases: the design's force, and the two `UNIT_LOAD_CASES`.

    Args:
        tooth: The design.
        readings: For each quantity, a function from the solution under the design's force to its value.
    """
    along_x, along_y, _ = tooth.frame(tooth.load_angle)
    return Problem(
        partial(tooth_mesh, tooth),
        materials=Material(tooth.youngs_modulus, tooth.poisson),
        supports=[*_supports(tooth, "start", tooth.start_angle), *_supports(tooth, "end", tooth.end_angle)],
        loads=[
            Force("load", tooth.force, load_case=_DESIGN_LOAD_CASE),
            Force("load", along_x, load_case=UNIT_LOAD_CASES[0]),
            Force("load", along_y, load_case=UNIT_LOAD_CASES[1]),
        ],
        readings={name: Reading(read, load_case=_DESIGN_LOAD_CASE) for name, read in readings.items()},
    )


def deflection(tooth: StatorTooth, solution: Solution) -> Deflection:
    """Return the mean displacement of each cross-section of the `solution`, interpolated along the tooth.

    Shear puts a kink at the load, so each side of the load has a separate spline.
    """
    mesh = solution.body.mesh
    assert isinstance(mesh, ToothMesh)
    load = int(np.abs(mesh.angles - tooth.load_angle).argmin())
    weights = mean_weights(solution.body, "load")[mesh.sections[load]]
    means = weights @ solution.displacement[mesh.sections]  # (sections, 3)
    before = CubicSpline(mesh.angles[: load + 1], means[: load + 1])
    after = CubicSpline(mesh.angles[load:], means[load:])
    return Deflection(tooth, lambda at: np.where((at < tooth.load_angle)[:, None], before(at), after(at)))


def _supports(tooth: StatorTooth, face: str, angle: float) -> list[Support | MeanSupport]:
    """Return the supports of the end `face`, which lies at the planet `angle`.

    A pin fixes the mean translation and the mean twist of the face. The face remains free to tilt and warp.
    """
    if tooth.supports == "clamped":
        return [Support(face)]

    def twist(positions: Array) -> Array:
        return np.cross(tooth.frame(angle)[2], positions - tooth.centre(angle))

    return [MeanSupport(face, direction) for direction in (*np.eye(3), twist)]
