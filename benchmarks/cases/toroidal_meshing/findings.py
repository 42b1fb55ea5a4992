"""Zeng et al.'s Figs. 11 to 13, loads and stiffness as curves; their conclusions and their misprints."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from analytic import toroidal_meshing as toroidal
from analytic.common.arrays import Array
from analytic.toroidal_meshing import Member
from analytic.toroidal_meshing.loads import groove_semi_axes
from analytic.toroidal_meshing.sharing import LoadSharing
from analytic.toroidal_meshing.validity import over_equal_share
from benchmarks.case import FemResult, Findings
from benchmarks.results.format import Claim, Curve, Series
from benchmarks.study.verdicts import TOLERANCE
from fem.parts.toroidal_meshing.contact import BallContact, solved_contact

MISPRINTS = (
    "Eq. 11: the z component lacks + a0.",
    "Eqs. 13–18 give the curvatures of the shifted ball, not of the groove. The groove's are used.",
    "Eqs. 15 and 22: a0 has the wrong sign, which scales the force at mid-mesh by (a0 − r2)/(a0 + r2) on the "
    "worm and by the inverse on the stator.",
    "Section III.B: a ball touches its envelope along a line. An ellipse needs a conformity and a contact "
    "angle, which are assumed here.",
    "Eqs. 25 and 26: l12 is zero on the contact curve, so Eqs. 34, 38 and 40 divide by zero. The approach is "
    "differentiated at a fixed contact angle instead.",
    "Eq. 30: the denominator must be squared.",
    "Eq. 32 raises each component of the force to the power 2/3: that is no vector, and it is too long.",
    "Eq. 36: dδ/dt must be subtracted.",
    "Eqs. 51 and 52 swap E and G.",
    "Eq. 53 is the elevation of the groove's tangent, not the usual lead angle. Both are given.",
)

_SMALL_ANGLE = 0.1  # degrees: "very small"
_SMALL_SHARE = 0.001  # "hardly affected"
_PLANET_ANGLE = "planet angle (deg)"
_PLANET_TURN = "planet's turn (deg)"


def findings(member: Member, finest: FemResult | None) -> Findings:
    """The curves and claims of one member, with the FEM's pressures where it has run."""
    cycle = toroidal.mesh_cycle(member)
    solved = solved_contact(finest.details["solution"]()) if finest else None
    curves = [*_pressures(member, solved), *_loads(member, cycle), *_figures(member)]
    return Findings(curves, [*_conclusions(member), *_assumptions(member, cycle)])


def _rigid_and_elastic(function: Callable[..., Array], member: Member, *angles: Any) -> tuple[Array, Array]:
    return function(member, *angles), function(member, *angles, elastic=True)


def _pressures(member: Member, solved: BallContact | None) -> Iterator[Curve]:
    hertz = toroidal.ball_contact(member, member.mid_mesh)
    along, across = groove_semi_axes(hertz)
    turn = np.linspace(0, np.pi, 61)
    for axis, (direction, semi_axis) in enumerate((("across", across), ("along", along))):
        series = [Series.of("Hertz", -semi_axis * np.cos(turn), hertz.peak_pressure * np.sin(turn), "paper")]
        if solved is not None:
            distances, pressures = solved.profile(axis)
            series.append(Series.of("FEM, finest mesh", distances, pressures, "fem", markers=True))
        yield Curve(f"Contact pressure {direction} the groove", "distance (mm)", "pressure (MPa)", series)


def _loads(member: Member, cycle: LoadSharing) -> Iterator[Curve]:
    series = [
        Series.of("against locked planets", cycle.position, cycle.stiffness, "refined"),
        Series.of(
            "through free planets to the other member", cycle.position, cycle.drive_stiffness, "refined"
        ),
    ]
    yield Curve("Mesh stiffness over a cycle", _PLANET_TURN, "stiffness (N·m/rad)", series)
    torque = Series.of("first planet", cycle.position, cycle.planet_torques[:, 0], "refined")
    yield Curve("Torque through a planet over a cycle", _PLANET_TURN, "torque (N·m)", [torque])
    angles = member.engaged_angles(61)
    # The first planet's balls follow each other, so that one cycle of them is one ball's whole passage.
    loaded = cycle.forces[:, 0] > 0
    passage, first = np.unique(cycle.planet_angles[:, 0][loaded], return_index=True)
    equal = toroidal.ball_contact(member, angles)
    for title, label, paper, shared in (
        ("Force on a ball", "force (N)", toroidal.normal_force(member, angles), cycle.forces),
        ("Peak pressure on a ball", "pressure (MPa)", equal.peak_pressure, cycle.peak_pressures),
    ):
        series = [
            Series.of("equal shares", angles, paper, "paper"),
            Series.of("shared by compatibility", passage, shared[:, 0][loaded][first], "refined"),
        ]
        yield Curve(f"{title} on its way through the {member.name}", _PLANET_ANGLE, label, series)
    parts = toroidal.force_components(member, angles)._asdict()
    series = [Series.of(name, angles, part, "paper") for name, part in parts.items()]
    yield Curve(f"Parts of a ball's force on the {member.name}", _PLANET_ANGLE, "force (N)", series)


def _figures(member: Member) -> Iterator[Curve]:
    """Yield Zeng et al.'s Figs. 11 to 13 for this `member`, each with a rigid and with an elastic contact.

    The two lines look the same, so each figure is followed by a plot of their difference.
    """
    v = np.linspace(0, member.lip_angle, 35)[2:]  # clear of the pole, where u has no meaning
    angles = member.engaged_angles(61)
    contact_curves = {
        f", planet at {angle:.4g}°": _rigid_and_elastic(toroidal.contact_curve, member, angle, v)
        for angle in member.engaged_angles(5)[2:]
    }
    yield from _figure("Fig. 11: contact curve on the ball", "v (deg)", "u (deg)", v, contact_curves)
    curvature = {"": _rigid_and_elastic(toroidal.induced_curvature, member, angles)}
    yield from _figure(
        "Fig. 12: induced normal curvature", _PLANET_ANGLE, "curvature (1/mm)", angles, curvature
    )
    elevation = {"": _rigid_and_elastic(toroidal.tangent_elevation, member, angles)}
    figure, change = _figure(
        "Fig. 13: helix-lead angle of Eq. 53", _PLANET_ANGLE, "angle (deg)", angles, elevation
    )
    figure.series.append(
        Series.of("usual lead angle, unsigned", angles, abs(toroidal.lead_angle(member, angles)))
    )
    yield from (figure, change)


def _figure(
    title: str, x_label: str, y_label: str, x: Array, pairs: dict[str, tuple[Array, Array]]
) -> tuple[Curve, Curve]:
    lines, changes = [], []
    for suffix, (rigid, elastic) in pairs.items():
        lines += [Series.of(f"rigid{suffix}", x, rigid), Series.of(f"elastic{suffix}", x, elastic, "paper")]
        changes.append(Series.of(f"elastic − rigid{suffix}", x, elastic - rigid, "paper"))
    figure = Curve(title, x_label, y_label, lines)
    return figure, Curve(f"{title}, change by elasticity", x_label, y_label, changes)


def _conclusions(member: Member) -> Iterator[Claim]:
    angles = member.engaged_angles()
    for statement, function in (
        ("Elastic deformation turns the contact curve by a very small angle.", toroidal.contact_curve),
        ("Elastic deformation hardly affects the helix-lead angle.", toroidal.tangent_elevation),
    ):
        rigid, elastic = _rigid_and_elastic(function, member, angles)
        change = abs(elastic - rigid).max()
        evidence = (
            f"Over the wrap it changes by at most {change:.2g}°; under {_SMALL_ANGLE}° counts as small."
        )
        yield Claim(statement, change < _SMALL_ANGLE, evidence)
    rigid, elastic = _rigid_and_elastic(toroidal.induced_curvature, member, angles)
    change = abs(elastic / rigid - 1).max()
    yield Claim(
        "Elastic deformation hardly affects the induced normal curvature.",
        change < _SMALL_SHARE,
        f"Over the wrap it changes by at most {change:.2g} of itself; under {_SMALL_SHARE} counts as small.",
    )


def _assumptions(member: Member, cycle: LoadSharing) -> Iterator[Claim]:
    turn = float(toroidal.loaded_contact_angle(member, member.mid_mesh)) - member.contact_angle
    yield Claim(
        "Section III.A: the deformation does not turn the common normal.",
        turn < _SMALL_ANGLE,
        f"In a groove of conformity {member.conformity:g}, load turns it by {turn:.2g}° at mid-mesh. "
        "The turn depends on the conformity and the torque, which the text does not give.",
        testable=False,
    )
    shares = over_equal_share(member, cycle)
    yield Claim(
        f"Eq. 19: {member.planets * member.contacts} balls carry equal shares of the torque.",
        abs(shares - 1).max() < TOLERANCE,
        f"Over a cycle {cycle.engaged.min()} to {cycle.engaged.max()} balls are engaged, each with "
        f"{shares.min():.0%} to {shares.max():.0%} of the force of Eq. 21. "
        "The shares depend on the wraps and the numbers of contacts, which the text does not give.",
        testable=False,
    )
    least, greatest = cycle.stiffness.min(), cycle.stiffness.max()
    yield Claim(
        "The contacts' elasticity makes the mesh stiffness vary in time.",
        greatest / least - 1 > _SMALL_SHARE,
        f"Over a cycle it runs from {least:.4g} to {greatest:.4g} N·m/rad ({greatest / least - 1:+.2%}).",
    )
