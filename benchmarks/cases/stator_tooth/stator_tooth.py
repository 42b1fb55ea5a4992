"""The helical stator tooth of Xu & Zheng under a planet's magnetic force."""

from functools import partial

import numpy as np

from analytic.stator_tooth import Deflection, StatorTooth, paper_ritz, timoshenko_rod
from analytic.stator_tooth.validity import ritz_warnings, rod_warnings
from benchmarks import Case, Expect, Model, Quantity
from benchmarks.cases.stator_tooth.findings import MISPRINTS, findings
from fem import Problem, Solution
from fem.parts.stator_tooth.tooth import deflection, tooth_problem

AT_LOAD = ("u2", "v2", "w2")
MAXIMA = ("u_max", "v_max", "w_max")
NODAL_MAXIMA = ("u_nodal_max", "v_nodal_max", "w_nodal_max")
TABLE_2_ENERGY = (0.0275, 0.0315, 0.0330)  # mm
TABLE_2_ANSYS = (0.0236, 0.0268, 0.0305)


def values(shape: Deflection) -> dict[str, float]:
    """Return the displacements at the load and their maxima along the tooth, in mm, by quantity name.

    One more quantity is the radial displacement at the load, as a fraction of the air gap.
    """
    numbers = *shape.in_section_axes(shape.tooth.load_angle), *shape.maxima()
    found = dict(zip(AT_LOAD + MAXIMA, numbers, strict=True))
    return found | {"air_gap_share": abs(found["u2"]) / shape.tooth.air_gap}


def rod(tooth: StatorTooth) -> dict[str, float]:
    """Return the quantities of the Timoshenko rod.

    The rod is the only analytic model whose cross-sections rotate, so only the rod gives nodal maxima.
    """
    shape = timoshenko_rod(tooth)
    return values(shape) | dict(zip(NODAL_MAXIMA, shape.corner_maxima(), strict=True))


def solid(tooth: StatorTooth) -> Problem:
    """Return the FEM problem of the solid tooth, which reads the same quantities as the analytic models."""

    def on_centre_line(name: str, solution: Solution) -> float:
        return values(deflection(tooth, solution))[name]

    def nodal_maximum(axis: int, solution: Solution) -> float:
        return float(np.abs(solution.displacement[:, axis]).max())

    readings = {name: partial(on_centre_line, name) for name in (*AT_LOAD, *MAXIMA, "air_gap_share")}
    readings |= {name: partial(nodal_maximum, axis) for axis, name in enumerate(NODAL_MAXIMA)}
    return tooth_problem(tooth, readings)


NO_ROD_THEORY = Expect(
    "differs",
    "The paper's method is no rod theory: EI and GJ multiply plain strains, with no curvature or rotation. "
    "So the tooth cannot bend, and the result depends on the unit of length.",
)
SMALL_COMPONENT = Expect(
    "differs",
    "The rod's error in each component is 1 to 2 % of the largest component, and w2 is by far the smallest "
    "component. The error vanishes as the cross-section shrinks.",
)
OTHER_INPUTS = Expect(
    "differs",
    "The paper does not give the span, the supports or the position of the load. Our assumed values make "
    "the tooth stiffer.",
)
RESTS_ON_ASSUMPTIONS = "compared on assumed inputs (span, supports, load angle)."

case = Case(
    name="stator-tooth",
    title="Deflection of a toroidal drive's helical stator tooth",
    description="A rectangular bar winds along a helix on a torus. It is supported at both ends and loaded "
    "at one cross-section. The FEM is the swept solid. Except for the nodal maxima, the FEM's values are "
    "means over a cross-section.",
    source="L. Xu and D. Zheng, Displacements of the helical stator tooth for an electromechanical "
    "integrated toroidal drive",
    design=StatorTooth,
    quantities=[
        Quantity("u2", "mm", "Displacement at the load, along the planet's radius x2", group=AT_LOAD),
        Quantity("v2", "mm", "Displacement at the load, across the tooth along y2", group=AT_LOAD),
        Quantity("w2", "mm", "Displacement at the load, along the tooth z2", group=AT_LOAD),
        Quantity(
            "air_gap_share", "", "|u2| divided by the air gap; this is not the fluctuation of the speed"
        ),
        Quantity("u_max", "mm", "Largest |u| along the centre line, in the drive's x", group=MAXIMA),
        Quantity("v_max", "mm", "Largest |v| along the centre line, in the drive's y", group=MAXIMA),
        Quantity("w_max", "mm", "Largest |w| along the centre line, along the drive's axis z", group=MAXIMA),
        Quantity("u_nodal_max", "mm", "Largest |u| anywhere in the tooth", group=NODAL_MAXIMA),
        Quantity("v_nodal_max", "mm", "Largest |v| anywhere in the tooth", group=NODAL_MAXIMA),
        Quantity("w_nodal_max", "mm", "Largest |w| anywhere in the tooth", group=NODAL_MAXIMA),
    ],
    models=[
        Model(
            "paper",
            lambda tooth: values(paper_ritz(tooth)),
            NO_ROD_THEORY,
            "The Ritz method of Eqs. 10–19.",
            warnings=ritz_warnings,
            role="paper",
        ),
        Model(
            "mended",
            lambda tooth: values(paper_ritz(tooth, mended=True)),
            NO_ROD_THEORY,
            "The paper's Ritz method without the factor 2 of Eq. 19, and with the missing R of ds restored.",
            warnings=partial(ritz_warnings, mended=True),
            role="formula",
        ),
        Model(
            "refined",
            rod,
            {"w2": SMALL_COMPONENT},
            "An exact Timoshenko rod with rigid cross-sections. The relative error of a small component can "
            "exceed 5 %.",
            warnings=rod_warnings,
            role="refined",
        ),
        Model(
            "published",
            dict(zip(MAXIMA, TABLE_2_ENERGY, strict=True)),
            OTHER_INPUTS,
            f"Table 2's energy method, {RESTS_ON_ASSUMPTIONS}",
            assumed=True,
            role="published",
        ),
        Model(
            "published-fem",
            dict(zip(MAXIMA + NODAL_MAXIMA, TABLE_2_ANSYS + TABLE_2_ANSYS, strict=True)),
            OTHER_INPUTS,
            f"Table 2's ANSYS run, {RESTS_ON_ASSUMPTIONS}",
            assumed=True,
            role="published",
        ),
    ],
    problem=solid,
    misprints=MISPRINTS,
    findings=findings,
    cost=4,
)
