"""Warnings for designs where a model of the stator tooth is known to fail.

The limits of the rod were found by a sweep against the solid FEM.
"""

from analytic.stator_tooth.design import StatorTooth
from analytic.stator_tooth.ritz import paper_ritz
from analytic.stator_tooth.rod import timoshenko_rod

# Longer over shorter side of the cross-section. Above this, a clamped rod errs by over 5 %.
FLATTEST_SECTION = 3.5
# Length over the longer side of the cross-section. Below this, some values err by over 5 %.
SHORTEST_TOOTH = 6
# Fraction of the shorter side of the cross-section. At larger displacements, stretching stiffens a rod that
# is fixed at both ends.
LARGEST_DISPLACEMENT = 0.2


def rod_warnings(tooth: StatorTooth) -> list[str]:
    """Return warnings if the rod may differ from the solid by over 5 %, or if the tooth is nonlinear."""
    shorter, longer = sorted((tooth.width, tooth.thickness))
    warnings = []
    if tooth.supports == "clamped" and longer > FLATTEST_SECTION * shorter:
        warnings.append(
            f"The cross-section is {longer / shorter:.3g} times as wide as it is thick, or the reverse. "
            f"Above {FLATTEST_SECTION:g}, the rod model of a clamped tooth can differ from the solid FEM by "
            "more than 5 %."
        )
    if tooth.length < SHORTEST_TOOTH * longer:
        warnings.append(
            f"The tooth is {tooth.length / longer:.3g} times as long as the longer side of its "
            f"cross-section. Below {SHORTEST_TOOTH}, the rod model's nodal maxima and smaller components "
            "can differ from the solid FEM by more than 5 %."
        )
    if timoshenko_rod(tooth).maxima().max() > LARGEST_DISPLACEMENT * shorter:
        warnings.append(
            "The tooth moves by more than a fifth of the shorter side of its cross-section. All models here "
            "are linear, and are not valid for such a large displacement."
        )
    return warnings


def ritz_warnings(tooth: StatorTooth, *, mended: bool = False) -> list[str]:
    """Return the warning that the paper's series is unreliable. It applies to every design.

    `mended` selects the variant of the series, as in `paper_ritz`.
    """
    ratio = paper_ritz(tooth, mended=mended).maxima().max() / timoshenko_rod(tooth).maxima().max()
    series = "The mended series" if mended else "The paper's series"
    return [
        f"{series} has no bending, and its result depends on the unit of length. For this design its "
        f"largest displacement is {ratio:.2g} times that of the Timoshenko rod. Size the tooth with the rod "
        "model (`refined`)."
    ]
