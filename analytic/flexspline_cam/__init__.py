"""Wang, Guo & Mao: the flexspline on a cam of conic curves. The cams, Eq. 11, the ring models and the cup."""

from analytic.flexspline_cam.cone import ConeSection
from analytic.flexspline_cam.cup import Cup, DiscCup
from analytic.flexspline_cam.design import CombinedCam, CosineCam, DiscCam, EllipseCam, RingOnCam
from analytic.flexspline_cam.exact import exact_ring
from analytic.flexspline_cam.paper import paper_strain
from analytic.flexspline_cam.ring import conforming_ring, contact_ring
from analytic.flexspline_cam.shell import shell_cup

__all__ = [
    "CombinedCam",
    "ConeSection",
    "CosineCam",
    "Cup",
    "DiscCam",
    "DiscCup",
    "EllipseCam",
    "RingOnCam",
    "conforming_ring",
    "contact_ring",
    "exact_ring",
    "paper_strain",
    "shell_cup",
]
