"""The flexible ring of a harmonic piezodrive.

Xu, Li & Li, "Displacements of the flexible ring for an electromechanical integrated harmonic piezodrive
system". The ring is a thin tube, clamped at its root, z = 0, and loaded at its tip, z = length. Angles are
in degrees. The load acts on the line θ = 90°. The force and the radial displacement are positive outward.
"""

from analytic.flexible_ring import paper, teeth
from analytic.flexible_ring.design import FlexibleRing
from analytic.flexible_ring.refined import SandersShell, timoshenko_compliance

__all__ = ["FlexibleRing", "SandersShell", "paper", "teeth", "timoshenko_compliance"]
