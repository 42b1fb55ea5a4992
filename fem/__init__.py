"""Finite elements on scikit-fem's bases: linear elasticity, large displacement and contact.

State a `Problem` to get a convergence study. To solve a single mesh yourself, use `Body`, `Fixed` and
`LinearModel`.
"""

from fem.contact.contact import Contact
from fem.errors import SolveError
from fem.loads.bearing import Bearing
from fem.loads.forces import BodyForce, Force, Pressure, Traction
from fem.loads.gravity import Gravity
from fem.loads.nodal import distributed, pressure, total_force
from fem.loads.spin import Spin
from fem.loads.temperature import Temperature
from fem.loads.turning import Moment
from fem.model.axis import Axis
from fem.model.body import Body
from fem.model.constraints import Fixed
from fem.model.materials import Material
from fem.post.solution import Solution
from fem.problem import PilotSolve, Problem
from fem.readings.reading import Reading
from fem.readings.value import Value
from fem.solvers.linear.statics import LinearModel
from fem.supports.held import GuidedSupport, MeanSupport, Support
from meshes.places.place import Place

__all__ = [
    "Axis",
    "Bearing",
    "Body",
    "BodyForce",
    "Contact",
    "Fixed",
    "Force",
    "Gravity",
    "GuidedSupport",
    "LinearModel",
    "Material",
    "MeanSupport",
    "Moment",
    "PilotSolve",
    "Place",
    "Pressure",
    "Problem",
    "Reading",
    "Solution",
    "SolveError",
    "Spin",
    "Support",
    "Temperature",
    "Traction",
    "Value",
    "distributed",
    "pressure",
    "total_force",
]
