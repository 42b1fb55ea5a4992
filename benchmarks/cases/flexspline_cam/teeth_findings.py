"""The stiffness and root stress of the rim for common tooth forms, since the paper gives no teeth."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from analytic.common.errors import InputError
from analytic.flexspline_cam.teeth import STIFFENING, ToothedRim, smooth_ring_stress
from benchmarks import Claim, Curve, FemResult, Findings, Series
from benchmarks.study.verdicts import TOLERANCE
from fem.analysis.solving import Analysis, meshes_of
from fem.parts.flexspline_cam.teeth import toothed_rim_problem

_WALLS = (1.0, 1.5, 2.5, 4.0)  # in modules
_SHAPE = ("pressure_angle", "addendum", "dedendum", "fillet_radius", "tooth_share")
_USUAL_TEETH = {
    "20° basic rack": (20, 1.0, 1.25, 0.38, 0.5),
    "20°, slim, with a wide fillet": (20, 0.8, 1.0, 0.7, 0.35),
    "30° stub, with a tight fillet": (30, 0.8, 1.0, 0.2, 0.5),
}
_SPLITS = 0  # subdivisions of the mesh: the error is below 0.1 % in stiffness and about 0.5 % in stress
_WALL_AXIS = "wall under the teeth (modules)"


def findings(rim: ToothedRim, finest: FemResult | None) -> Findings:
    """Test the rule of section 4.1 on this rim and on common tooth forms. Without a FEM, return nothing."""
    if finest is None:
        return Findings()
    stiffness = [Series.of("the paper's rule", _WALLS, [STIFFENING] * len(_WALLS), "paper")]
    stress = []
    for name, shape in _USUAL_TEETH.items():
        solved = _solve_for_walls(rim, dict(zip(_SHAPE, shape, strict=True)))
        if solved:
            walls, factors, stress_ratios = zip(*solved, strict=True)
            stiffness.append(Series.of(name, walls, factors, "fem"))
            stress.append(Series.of(name, walls, stress_ratios, "fem"))
    curves = [
        Curve("Stiffening by usual teeth", _WALL_AXIS, "stiffness over the wall's", stiffness),
        Curve("Root stress of usual teeth", _WALL_AXIS, "stress over the smooth ring's", stress),
    ]

    of_design = finest.values["stiffness_factor"]
    usual = [factor for series in stiffness[1:] for factor in series.y]
    claim = Claim(
        f"Section 4.1: the toothed rim bends as a smooth one ∛{STIFFENING} times as thick as its wall.",
        abs(STIFFENING / of_design - 1) <= TOLERANCE,
        "The text does not give the teeth. The teeth of this design raise the stiffness by a factor of "
        f"{of_design:.3g}. Common teeth on walls of {_WALLS[0]:g} to {_WALLS[-1]:g} modules give "
        f"{min(usual):.3g} to {max(usual):.3g}.",
        testable=False,
    )
    return Findings(curves, [claim])


def _solve_for_walls(rim: ToothedRim, shape: dict[str, Any]) -> list[tuple[float, float, float]]:
    """Solve the rim with teeth of this `shape`, for each wall thickness in `_WALLS` that can be built.

    Each result is the wall thickness in modules, the stiffness factor, and the root stress over the paper's.
    """
    solved = []
    for wall in _WALLS:
        with suppress(InputError):
            usual = replace(rim, wall_thickness=wall * rim.module, **shape)
            problem = toothed_rim_problem(usual)
            (mesh,) = meshes_of(problem, "quick", [_SPLITS])
            values = Analysis(problem, mesh).read().values
            stress_ratio = values["root_stress"].number / smooth_ring_stress(usual)
            solved.append(
                (usual.wall_thickness / usual.module, values["stiffness_factor"].number, stress_ratio)
            )
    return solved
