"""The flexspline on a cam of conic curves (Wang, Guo & Mao): the cams, Eq. 11, and two ring models."""

from analytic.flexspline_cam.cone import ConeSection
from analytic.flexspline_cam.cup import Cup
from analytic.flexspline_cam.design import CombinedCam, CosineCam, DiscCam, EllipseCam, RingOnCam
from analytic.flexspline_cam.paper import paper_strain
from analytic.flexspline_cam.ring import conforming_ring, contact_ring

__all__ = [
    "CombinedCam",
    "ConeSection",
    "CosineCam",
    "Cup",
    "DiscCam",
    "EllipseCam",
    "RingOnCam",
    "conforming_ring",
    "contact_ring",
    "paper_strain",
]
