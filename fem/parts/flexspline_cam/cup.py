"""The flexspline as a quarter cup, clamped at its boss and pushed over a rigid cam."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from scipy.interpolate import CubicSpline, make_interp_spline

from analytic.common.arrays import Array
from analytic.flexspline_cam.clamp import ORDERS, clamp_stress
from analytic.flexspline_cam.cup import CupOnCam
from analytic.flexspline_cam.deformed import DeformedCup, smooth
from fem.contact.interface import Interface
from fem.contact.solution import ContactSolution
from fem.contact.solving import ContactModel
from fem.contact.surface import Surface
from fem.model.body import Body
from fem.model.constraints import Fixed
from fem.model.materials import Material
from fem.post.stress import von_mises
from meshes.parts.flexspline_cam.cup import CupMesh, cup_mesh
from meshes.places.groups import node_group

_TOLERANCE = 1e-5  # of Newton's method; a hundredth of it moves no reading in its first five digits
_NEAR = 0.01  # of the wave height; a coarser mesh's gaps are seldom further off


@dataclass(frozen=True)
class SolvedCup(DeformedCup):
    """The cup's readings, and the `solution` that they come from."""

    solution: ContactSolution


@dataclass(frozen=True)
class _CoarseField:
    """What a finer mesh needs of a coarser one: its `axes`, and the displacement on its lattice."""

    axes: tuple[Array, Array, Array]
    displacement: Array

    def on(self, built: CupMesh) -> Array:
        """The displacement (nodes, 3) of another mesh of the same cup."""
        field = self.displacement
        for axis, (own, other) in enumerate(zip(self.axes, built.axes, strict=True)):
            # Double knots at the cells' edges make the spline the cells' own quadratic interpolation.
            knots = np.concatenate([own[:1], np.repeat(own, 2), own[-1:]])
            field = make_interp_spline(_with_midpoints(own), field, 2, knots, axis=axis)(
                _with_midpoints(other)
            )
        nodal = np.empty_like(built.mesh.points)
        nodal[built.lattice] = field
        return nodal


def solve_cup(cup: CupOnCam, cam: str, resolution: float) -> SolvedCup:
    """The cup on one of `cup.rings`' cams.

    Cells are shortest where a coarse solve has its peak stress. Newton's method starts from the solution at
    the whole resolution below, so that one factorisation is usually enough.
    """
    foci, fields = _coarse_solutions(replace(cup, friction=0), cam)
    if cup.friction:  # the result depends on the whole path, so a start is of no use
        built = cup_mesh(cup, resolution, foci)
        return _read(cup, cam, built, _push_over_cam(cup, cam, built, None))
    below = round(resolution) - 1
    if below not in fields:
        solve_cup(cup, cam, below)
    built = cup_mesh(cup, resolution, foci)
    solution = _push_over_cam(cup, cam, built, fields[below].on(built))
    if resolution == round(resolution):
        fields[round(resolution)] = _CoarseField(built.axes, solution.displacement[built.lattice])
    return _read(cup, cam, built, solution)


@lru_cache(maxsize=2)
def _coarse_solutions(cup: CupOnCam, cam: str) -> tuple[tuple[float, ...], dict[int, _CoarseField]]:
    """The meshes' foci, and the store of fields by resolution. Under 0 is the solve that found the foci."""
    foci: tuple[float, ...] = ()
    # A sharp peak is placed again, on cells that are already short near it.
    for _ in range(1 if cup.seat == "straight" else 2):
        built = cup_mesh(cup, 1, foci)
        solution = _push_over_cam(cup, cam, built, None)
        foci = _foci(_read(cup, cam, built, solution))
    return foci, {0: _CoarseField(built.axes, solution.displacement[built.lattice])}


def _foci(coarse: SolvedCup) -> tuple[float, ...]:
    """The angle in radians of the peak stress, on the whole rim or else on its mid-plane."""
    for stress in (coarse.stress.max(axis=0), coarse.middle_stress):
        highest = coarse.angle[stress.argmax()]
        if 0 < highest < 90:  # a peak on an axis is a broad one
            return (np.radians(highest),)
    return ()


def _push_over_cam(cup: CupOnCam, cam: str, built: CupMesh, start: Array | None) -> ContactSolution:
    """`start` is a displacement (nodes, 3) near the solution. Only nodes near the cam then get a gap."""
    body = Body(built.mesh, Material(cup.youngs_modulus, cup.poisson))
    supports = [Fixed("boss"), Fixed("major", "y"), Fixed("minor", "x")]
    # The coning cup rides on the cam's two edges. Gaps at the nodes put that contact exactly there.
    nodes = built.mesh.group("seat").nodes
    seat, z = Surface(built.mesh, node_group("seat", nodes)), built.mesh.points[nodes, 2]
    contact = Interface(body, seat, lambda at: cup.seat_distance(cam, at, z), friction=cup.friction)
    model = ContactModel(body, supports, [contact], large=True)
    if start is None:
        return model.solve(may_buckle=False)
    return model.solve_from(start, _NEAR * cup.wave_height, _TOLERANCE)


def _gaps(cup: CupOnCam, cam: str, built: CupMesh, nodes: Array, displacement: Array) -> Array:
    """Between these nodes of the bore and the cam, in mm, shaped like `nodes`."""
    free = built.mesh.points[nodes.ravel()]
    gaps, _ = cup.seat_distance(cam, free + displacement[nodes.ravel()], free[:, 2])
    return gaps.reshape(nodes.shape)


def _read(cup: CupOnCam, cam: str, built: CupMesh, solution: ContactSolution) -> SolvedCup:
    return SolvedCup(
        angle=np.degrees(built.angles),
        stress=von_mises(solution.stress[built.rim]),
        middle=built.middle,
        gap=np.maximum(_gaps(cup, cam, built, built.seat, solution.displacement), 0),
        gauge_strain=_hoop_strain(
            built.angles, cup.bore_radius + cup.wall, solution.displacement[built.gauges]
        ),
        bottom_stress=_bottom_stress(cup, built, solution),
        fillet_stress=von_mises(solution.stress[built.fillet]),
        solution=solution,
    )


def _bottom_stress(cup: CupOnCam, built: CupMesh, solution: ContactSolution) -> Array:
    """The nodes on the axes also hold the cuts' hoop forces, which the weight sin mθ leaves out."""
    depths, _, angles = map(_with_midpoints, built.axes)
    x, y, _ = np.moveaxis(solution.reactions[built.boss], -1, 0)
    cos, sin, phase = np.cos(angles), np.sin(angles), np.outer(angles, ORDERS)
    radial, hoop = (x * cos + y * sin) @ np.cos(phase), (y * cos - x * sin) @ np.sin(phase)
    return clamp_stress(cup, depths, radial, hoop, built.angles)


def _hoop_strain(angle: Array, radius: float, displacement: Array) -> Array:
    """The stretch, less one, of a quarter circle about z. Recovered stresses converge more slowly.

    `displacement` (sections, 3) is that of its points at `angle` radians.
    """
    x, y, z = displacement.T
    cos, sin = np.cos(angle), np.sin(angle)
    outward, onward = x * cos + y * sin, y * cos - x * sin
    # The axes mirror the radial and axial displacements, and reverse the tangential one.
    slope, lean = (smooth(angle, even)(angle, 1) for even in (outward, z))
    spread = CubicSpline(angle, onward, bc_type="natural")(angle, 1)
    return np.linalg.norm([radius + outward + spread, slope - onward, lean], axis=0) / radius - 1


def _with_midpoints(edges: Array) -> Array:
    return np.interp(np.arange(2 * len(edges) - 1) / 2, np.arange(len(edges)), edges)
