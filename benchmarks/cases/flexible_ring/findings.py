"""Curves and claims for the piezodrive's ring under one force, and the misprints of the paper."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from analytic.flexible_ring import FlexibleRing, SandersShell, paper, teeth
from analytic.flexible_ring.fields import LOAD_LINE, Displacement, RingField
from analytic.flexible_ring.loads import LOADS
from benchmarks.case import FemResult, Findings
from benchmarks.cases.flexible_ring.teeth_findings import teeth_claims, teeth_curves
from benchmarks.results.format import Claim, Curve, Series
from benchmarks.study.verdicts import TOLERANCE

MISPRINTS = (
    "Table 1 calls R a diameter, but Eq. 23 uses it as a radius. It is taken as the radius.",
    "Eq. 2 multiplies ∂²w/∂z² by v. Eq. 17 shows that Poisson's ratio μ is meant.",
    "The signs of (u, v, w) in Eqs. 21 and 24 violate the zero shear strain of Eq. 4-a. With w positive "
    "outward, the correct signs are (−, +, +).",
    "The index rules of Eqs. 24 and 25 cannot be evaluated: j₀ is never defined, and m and n have two "
    "meanings each. We interpret the rules so that they give the period and the jumps that the text "
    "describes.",
    "Fig. 6 varies the voltage, which appears in no equation. That curve and its claim cannot be computed.",
    "The text does not give the material or the size of a ball's contact.",
)

Fields = Mapping[str, Mapping[str, RingField]]  # by model, then by load

# With more balls in mesh the comparison is skipped: its cost grows with their number squared.
_MOST_BALLS = 30
_AROUND, _ALONG = "θ (deg)", "z (mm)"
_DISPLACEMENT, _STRESS = "displacement (µm/N)", "stress (MPa/N)"


def findings(ring: FlexibleRing, finest: FemResult | None) -> Findings:
    """Return the paper's curves and claims for this ring. The FEM is included unless `finest` is None."""
    fields: dict[str, Mapping[str, RingField]] = {
        "paper": dict.fromkeys(LOADS, paper.Beam(ring)),
        "refined": {load: SandersShell(ring, load) for load in LOADS},
    }
    if finest is not None:
        fields["fem"] = finest.details
    return Findings(
        [*_field_curves(ring, fields), *teeth_curves(ring)],
        [*_field_claims(ring, fields), *teeth_claims(ring)],
    )


def _field_curves(ring: FlexibleRing, fields: Fields) -> Iterator[Curve]:
    """Yield the displacements and stresses of every model, around the tip and along the load line."""
    tip, outer_face = ring.length, ring.thickness / 2
    theta = LOAD_LINE + 180 * np.sinh(np.linspace(-4, 4, 161)) / np.sinh(4)  # dense under the patch
    z = tip * (1 - np.cos(np.linspace(0, np.pi, 41))) / 2  # dense at both ends
    off_clamp = z[z >= min(ring.thickness, tip / 2)]  # a solid's stress is singular at the clamp's edges
    for load, name in (("shear", "Shear flow"), ("patch", "Patch")):
        models = {model: by_load[load] for model, by_load in fields.items()}
        around = {model: field.displacement(theta, tip) for model, field in models.items()}
        series = _displacement_series(theta, around, "uvw")
        yield Curve(f"{name}: displacement around the tip", _AROUND, _DISPLACEMENT, series)
        along = {model: field.displacement(LOAD_LINE, z) for model, field in models.items()}
        series = _displacement_series(z, along, "uw")  # v is zero there, by symmetry
        yield Curve(f"{name}: displacement along the load line", _ALONG, _DISPLACEMENT, series)
        series = [
            Series.of(model, off_clamp, field.stress(LOAD_LINE, off_clamp, outer_face).axial, model)
            for model, field in models.items()
        ]
        yield Curve(f"{name}: axial stress on the outer face, along the load line", _ALONG, _STRESS, series)
    series = [
        Series.of(model, theta, by_load["patch"].stress(theta, tip, outer_face).hoop, model)
        for model, by_load in fields.items()
    ]
    yield Curve("Patch: hoop stress on the outer face, around the tip", _AROUND, _STRESS, series)


def _displacement_series(x: Array, by_model: Mapping[str, Displacement], symbols: str) -> list[Series]:
    return [
        Series.of(f"{symbol}, {model}", x, 1e3 * displacement["uvw".index(symbol)], model)
        for symbol in symbols
        for model, displacement in by_model.items()
    ]


def _field_claims(ring: FlexibleRing, fields: Fields) -> Iterator[Claim]:
    """Yield the claims of Eqs. 19 and 20, tested against the FEM, or against the shell without a FEM."""
    if "fem" in fields:
        best, source = fields["fem"], "the finest FEM solution"
    else:
        best, source = fields["refined"], "the shell model"
    printed = paper.compliance(ring)
    for load, load_name in (("shear", "the shear flow of Eq. 4-b"), ("patch", "a movable tooth's force")):
        reference = float(best[load].displacement(LOAD_LINE, ring.length).radial)
        evidence = (
            f"Eq. 20 gives {1e3 * printed:.4g} µm/N and {source} {1e3 * reference:.4g} µm/N, which is "
            f"{reference / printed:.3g} times as much.{_with_r_as_diameter(ring, load)}"
        )
        if load == "patch":
            evidence += _under_several_balls(ring, best[load])
        statement = f"Eq. 20 gives the tip's displacement under {load_name}."
        yield Claim(statement, abs(printed / reference - 1) <= TOLERANCE, evidence)

    tip = best["patch"].displacement(LOAD_LINE + np.arange(360), ring.length).radial
    cosine_terms = np.fft.rfft(tip).real * 2 / len(tip)
    cosine_terms[0] /= 2
    fractions = cosine_terms / tip[0]
    first, second = np.argsort(-fractions)[:2]
    yield Claim(
        "Eq. 19: under a tooth the radial displacement goes as sin θ, so the section stays round.",
        abs(fractions[1] - 1) <= TOLERANCE,
        f"In {source}, sin θ makes {fractions[1]:.1%} of the displacement under the patch. The largest "
        f"harmonics are {first} ({fractions[first]:.1%}) and {second} ({fractions[second]:.1%}).",
    )


def _with_r_as_diameter(ring: FlexibleRing, load: str) -> str:
    """Return a sentence with the shell's displacement over Eq. 20's, if Table 1's R is a diameter.

    The sentence is empty unless the ring has the R of Table 1 and stays valid at half that radius.
    """
    if ring.radius != FlexibleRing.radius:
        return ""
    try:
        smaller = replace(ring, radius=ring.radius / 2)
    except InputError:
        return ""
    shell = SandersShell(smaller, load).displacement(LOAD_LINE, ring.length).radial
    return (
        f" If Table 1's R is a diameter, the shell model gives {shell / paper.compliance(smaller):.3g} "
        "times as much as Eq. 20."
    )


def _under_several_balls(ring: FlexibleRing, field: RingField) -> str:
    """Return a sentence with the displacement of `field` over the paper's, at each ball in mesh.

    All balls in mesh press with the same force. The sentence is empty if too few or too many are in mesh.
    """
    counts = sorted({int(teeth.in_mesh(ring, 0, before=before).sum()) for before in (True, False)})
    if counts[0] < 2 or counts[-1] > _MOST_BALLS:
        return ""
    ratios = []
    for count in counts:
        balls = 360 / ring.speed_ratio * np.arange(count)
        theta = LOAD_LINE + balls[:, None] - balls
        reference = field.displacement(theta, ring.length).radial.sum(axis=1)
        ratios += list(reference / paper.Beam(ring).displacement(theta, ring.length).radial.sum(axis=1))
    return (
        f" Under {' or '.join(map(str, counts))} equally loaded balls, as in the drive, the ring with the "
        f"given radius moves {min(ratios):.3g} to {max(ratios):.3g} times as far at a ball as the paper "
        "predicts."
    )
