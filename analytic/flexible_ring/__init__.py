"""The flexible ring of a harmonic piezodrive.

Xu, Li & Li, "Displacements of the flexible ring for an electromechanical integrated harmonic piezodrive
system". The ring is a thin tube, clamped at z = 0 and loaded at z = length. Angles are in degrees, the load
line is θ = 90°, and both the force and the radial displacement count outward.
"""

from analytic.flexible_ring import paper, teeth
from analytic.flexible_ring.design import FlexibleRing
from analytic.flexible_ring.refined import SandersShell, timoshenko_compliance

__all__ = ["FlexibleRing", "SandersShell", "paper", "teeth", "timoshenko_compliance"]
