"""The ring's picture: the harmonic solutions on a half tube, with the loads and the probes."""

from collections.abc import Mapping

from analytic.flexible_ring import FlexibleRing
from benchmarks import Scene
from fem import Reading
from fem.parts.flexible_ring.ring import SolidRing
from fem.parts.flexible_ring.tube import Revolved, tube_problem


def scene(ring: FlexibleRing, solved: Mapping[str, SolidRing]) -> Scene:
    """Return the scene, with the supports and loads of the 3-D tube's problem. The loads push along y."""
    tube, radius, length = tube_problem(ring, around=1), ring.radius, ring.length
    tip = (0, radius, length)
    return Scene(
        supports=tube.supports,
        loads=tube.loads,
        readings={
            "shear_compliance": Reading("ur", at=tip, load_case="shear"),
            "axial_compliance": Reading("uz", at=tip, load_case="shear"),
            "axial_stress": Reading("saa", at=(0, radius, length / 2), load_case="shear"),
            "shear_stress": Reading("sta", at=(radius, 0, length / 2), load_case="shear"),
            "patch_compliance": Reading("ur", at=tip, load_case="patch"),
            "patch_stress": Reading("stt", at=(0, radius + ring.thickness / 2, length), load_case="patch"),
        },
        solutions={load: Revolved(solved[load]) for load in ("patch", "shear")},
    )
