"""The case of one member of the toroidal drive: its sun-worm or its stationary gear."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from analytic import InputError, parameter
from analytic import toroidal_meshing as toroidal
from analytic.toroidal_meshing.design import MEMBERS
from analytic.toroidal_meshing.loads import groove_semi_axes
from analytic.toroidal_meshing.refined import stiffening_by_turn
from benchmarks import Case, Model, Quantity
from benchmarks.cases.toroidal_meshing.findings import MISPRINTS, findings
from benchmarks.study.verdicts import TOLERANCE
from fem import Problem, Reading, Solution, Value
from fem.parts.readings import SharedReadings
from fem.parts.toroidal_meshing.contact import contact_problem, solved_contact
from meshes.parts.toroidal_meshing.contact import ContactZone

LONGEST_MESHED = 0.9  # semi-major axis over ball radius; a longer patch would pass the ball's equator
_CUT_BY_THE_LIP = (
    "The lip cuts the contact, which is then no ellipse. The FEM's semi-axis across the groove is half of "
    "the contact's length up to the lip; the one along it is a mean over that length."
)


@dataclass(frozen=True)
class StudiedDrive(toroidal.ToroidalDrive):
    """A drive with two further parameters, which choose what is studied and do not change the drive."""

    mesh_position: float = parameter(
        0, "deg", "x, first ball past mid-mesh, for the stiffnesses", assumed=True
    )
    groove_section: str = parameter(
        "symmetric",
        "",
        "of the FEM: loaded at its bottom, or beside its real lip",
        assumed=True,
        choices=("symmetric", "lip"),
    )


def paper(name: str, drive: StudiedDrive) -> dict[str, float]:
    """Return Zeng et al.'s Hertz contact, forces and groove geometry for a ball in the middle of the wrap.

    `name` is the member that has the groove: "worm" or "stator".
    """
    member = drive.member(name)
    contact = toroidal.ball_contact(member, member.mid_mesh)
    parts = toroidal.force_components(member, member.mid_mesh)
    values = {
        "approach": contact.approach,
        "semi_major": contact.semi_major,
        "semi_minor": contact.semi_minor,
        "peak_pressure": contact.peak_pressure,
        "normal_force": toroidal.normal_force(member, member.mid_mesh),
        "tangential_force": parts.tangential,
        "axial_force": parts.axial,
        "radial_force": parts.radial,
        "lead_angle": toroidal.lead_angle(member, member.mid_mesh),
        "tangent_elevation": toroidal.tangent_elevation(member, member.mid_mesh),
        "induced_curvature": toroidal.induced_curvature(member, member.mid_mesh),
    }
    return {quantity: float(value) for quantity, value in values.items()}


def refined(name: str, drive: StudiedDrive) -> dict[str, float]:
    """The load sharing and the stiffnesses, which the paper leaves out, for the member of this name."""
    member = drive.member(name)
    angle = toroidal.loaded_contact_angle(member, member.mid_mesh)
    cycle = toroidal.mesh_cycle(member)
    at_position = toroidal.load_sharing(member, drive.mesh_position)
    to_worm = (drive.torque / member.torque) ** 2  # a stiffness goes with the square of the gear ratio
    values = {
        "normal_force": toroidal.normal_force(member, member.mid_mesh, angle),
        "loaded_contact_angle": angle,
        "max_ball_force": cycle.forces.max(),
        "max_peak_pressure": cycle.peak_pressures.max(),
        "mesh_stiffness": at_position.stiffness,
        "min_mesh_stiffness": cycle.stiffness.min(),
        "max_mesh_stiffness": cycle.stiffness.max(),
        "max_planet_torque": cycle.planet_torques.max(),
        "drive_stiffness": to_worm * at_position.drive_stiffness,
        "min_drive_stiffness": to_worm * cycle.drive_stiffness.min(),
        "max_drive_stiffness": to_worm * cycle.drive_stiffness.max(),
    }
    return {quantity: float(value) for quantity, value in values.items()}


def paper_warnings(name: str, drive: StudiedDrive) -> list[str]:
    """Warn if the paper's equal shares of torque understate the force on the most heavily loaded ball."""
    member = drive.member(name)
    equal = float(toroidal.normal_force(member, member.mid_mesh))
    heaviest = toroidal.mesh_cycle(member).forces.max()
    if equal >= (1 - TOLERANCE) * heaviest:
        return []
    return [
        f"The paper's equal shares put {equal:.4g} N on a ball of the {name}, but one carries "
        f"{heaviest:.4g} N. Size it with max_ball_force and max_peak_pressure."
    ]


def refined_warnings(drive: StudiedDrive) -> list[str]:
    """Warn if the load sharing, which keeps the contact angle fixed, understates a member's stiffness."""
    warnings = []
    for member in map(drive.member, MEMBERS):
        excess = stiffening_by_turn(member) - 1
        if excess > TOLERANCE:
            warnings.append(
                f"Load turns the {member.name}'s contact angle enough to stiffen a ball by {excess:.0%}. The "
                "stiffnesses leave that out, and are too low."
            )
    return warnings


def problem(name: str, drive: StudiedDrive) -> Problem:
    """The ball in its groove. Hertz's ellipse sizes the mesh, but does not enter the solve."""
    member = drive.member(name)
    along, across = map(float, groove_semi_axes(toroidal.ball_contact(member, member.mid_mesh)))
    length = max(along, across) / member.ball_radius
    if length > LONGEST_MESHED:
        raise InputError(
            f"The {name}'s contact ellipse is too long to mesh: its semi-major axis is {length:.2f} of the "
            f"ball's radius (limit {LONGEST_MESHED}). Reduce torque, raise conformity or use --analytic-only."
        )
    zone = ContactZone(member, across, along, real_lip=drive.groove_section == "lip")
    value = SharedReadings(_fem_values)
    readings = {name: Reading(value[name]) for name in ("semi_major", "semi_minor", "peak_pressure")}
    readings["approach"] = Reading(value["approach"], at=(0, 0, member.ball_radius))
    stated = contact_problem(zone, float(toroidal.normal_force(member, member.mid_mesh)), readings)
    if (
        member.contact_angle + np.degrees(across / member.groove_radius) > member.lip_angle
        and not zone.real_lip
    ):
        warning = "The FEM's groove goes on past the real edge. To end it there, set groove_section=lip."
        return replace(stated, warnings=[warning])
    return stated


def _fem_values(solution: Solution) -> dict[str, Value]:
    contact = solved_contact(solution)
    across, along = (Value(float(semi_axis)) for semi_axis in contact.semi_axes)
    peak = Value(contact.peak_pressure)
    if contact.loads_lip:
        peak = replace(peak, singular="the ball presses on the groove's sharp edge.")
        across = replace(across, scatters=True, least_band=contact.cut_band, warning=_CUT_BY_THE_LIP)
    minor, major = sorted((across, along), key=lambda semi_axis: semi_axis.number)
    return {
        "approach": Value(contact.approach),
        "semi_major": major,
        "semi_minor": minor,
        "peak_pressure": peak,
    }


QUANTITIES = (
    Quantity("approach", "mm", "Elastic approach of ball and groove at mid-mesh, under the paper's force"),
    Quantity("semi_major", "mm", "Longer semi-axis of the contact"),
    Quantity("semi_minor", "mm", "Shorter semi-axis of the contact"),
    Quantity("peak_pressure", "MPa", "Highest pressure in the contact"),
    Quantity("normal_force", "N", "Force on a ball at mid-mesh, all contacts sharing the torque equally"),
    Quantity("tangential_force", "N", "Its part around the drive's axis"),
    Quantity("axial_force", "N", "Its part along the drive's axis"),
    Quantity("radial_force", "N", "Its part away from the drive's axis"),
    Quantity("lead_angle", "deg", "Lead angle of the ball's path at mid-mesh"),
    Quantity("tangent_elevation", "deg", "The paper's helix-lead angle, Eq. 53, at mid-mesh"),
    Quantity("induced_curvature", "1/mm", "Relative curvature along the groove at mid-mesh"),
    Quantity("loaded_contact_angle", "deg", "Contact angle under load at mid-mesh"),
    Quantity("max_ball_force", "N", "Highest force on any ball over a cycle, shared by both members"),
    Quantity("max_peak_pressure", "MPa", "Highest Hertz pressure on any ball over a cycle"),
    Quantity("mesh_stiffness", "N·m/rad", "Of this member alone against locked planets, at mesh_position"),
    Quantity("min_mesh_stiffness", "N·m/rad", "Its least value over a cycle"),
    Quantity("max_mesh_stiffness", "N·m/rad", "Its greatest value over a cycle"),
    Quantity("max_planet_torque", "N·m", "Highest torque that this member puts on any planet over a cycle"),
    Quantity("drive_stiffness", "N·m/rad", "Of the whole drive at the worm, output held, at mesh_position"),
    Quantity("min_drive_stiffness", "N·m/rad", "Its least value over a cycle"),
    Quantity("max_drive_stiffness", "N·m/rad", "Its greatest value over a cycle"),
)


def member_case(name: str, title: str) -> Case:
    """Return the benchmark case of a ball in the groove of the member `name`, "worm" or "stator"."""
    return Case(
        name=f"toroidal-{name}",
        title=title,
        description="A planet's ball presses on the flank of a curved groove. The FEM is the elastic ball in "
        "frictionless contact with the elastic groove at mid-mesh, under the paper's force.",
        source="X. Zeng, L. Yao, J. Zhang, G. Guo and M. Hong, Mathematical Modeling and Characteristics "
        "Analysis of the Toroidal Drive With Elastic Deformation in the Conjugating Process (2019), "
        "doi:10.1109/ACCESS.2019.2939257",
        design=StudiedDrive,
        quantities=QUANTITIES,
        models=[
            Model(
                "paper",
                partial(paper, name),
                note="Equal shares of torque and exact Hertz contact, misprints mended.",
                warnings=partial(paper_warnings, name),
                role="paper",
            ),
            Model(
                "refined",
                partial(refined, name),
                note="The contact angle under load; loads shared by the contacts of both members.",
                warnings=refined_warnings,
                role="refined",
            ),
        ],
        problem=partial(problem, name),
        resolutions={"quick": (2, 3, 4), "standard": (2, 3, 5), "fine": (3, 4, 6)},
        misprints=MISPRINTS,
        findings=lambda drive, finest: findings(drive.member(name), finest),
        cost=7,
    )
