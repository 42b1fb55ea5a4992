"""Elastic meshing of the toroidal drive, after Zeng, Yao, Zhang, Guo & Hong (2019).

Angles are in degrees. Every function of the planet angle also accepts an array of angles.

>>> worm = ToroidalDrive(torque=20).member("worm")
>>> round(float(ball_contact(worm, worm.mid_mesh).peak_pressure))
1914
"""

from analytic.toroidal_meshing.design import ToroidalDrive
from analytic.toroidal_meshing.hertz import CurvedBody, HertzContact, hertz_contact
from analytic.toroidal_meshing.loads import ball_contact, force_components, normal_force
from analytic.toroidal_meshing.member import Member
from analytic.toroidal_meshing.meshing import (
    contact_curve,
    first_boundary,
    induced_curvature,
    lead_angle,
    meshing_function,
    second_boundary,
    tangent_elevation,
)
from analytic.toroidal_meshing.refined import loaded_contact_angle
from analytic.toroidal_meshing.sharing import load_sharing, mesh_cycle

__all__ = [
    "CurvedBody",
    "HertzContact",
    "Member",
    "ToroidalDrive",
    "ball_contact",
    "contact_curve",
    "first_boundary",
    "force_components",
    "hertz_contact",
    "induced_curvature",
    "lead_angle",
    "load_sharing",
    "loaded_contact_angle",
    "mesh_cycle",
    "meshing_function",
    "normal_force",
    "second_boundary",
    "tangent_elevation",
]
