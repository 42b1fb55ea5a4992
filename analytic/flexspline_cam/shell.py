"""The cup as a shell of revolution in large displacement, in frictionless contact with its cam."""

from itertools import pairwise

import numpy as np
import scipy

from analytic.common.arrays import Array
from analytic.common.errors import InputError, ModelError, unknown_name
from analytic.common.unilateral import contact_forces
from analytic.flexspline_cam.clamp import ORDERS, clamp_stress
from analytic.flexspline_cam.cup import CupOnCam
from analytic.flexspline_cam.deformed import DeformedCup
from analytic.flexspline_cam.harmonics import DEPTHS, HOOP, RADIAL, Shell
from analytic.flexspline_cam.meridian import Meridian
from analytic.flexspline_cam.profile import QUARTER

_INNER, _OUTER = 0, -1  # the shell's layers
_SECTIONS_ON_ELLIPSE = 46  # fewer suffice: an ellipse has no jump in curvature, so no cusp in stress
_SECTIONS = 61, 91  # the fewest and the most sections; within these limits, they lie one rim thickness apart
# Fractions of the length √(r h) over which bending decays. Halving them changes the stress on the mid-plane
# of the rim by less than 1 %.
_SHORTEST_PIECE, _LONGEST_IN_RIM = 0.25, 0.45
_GROWTH = 0.7  # the growth in length of a piece, per mm of distance from the nearest source of bending
_TOLERANCE = 1e-5  # of the last change in displacement, relative to the largest displacement
_MOST_ITERATIONS = 30  # typical designs need five or six
# The first iterates lack the quadratic strain, and are not mixed. Mixing them would cause a spurious stretch,
# which disturbs the iteration for a thin cup.
_PLAIN_ITERATIONS = 2
_ANDERSON_DEPTH = 8  # how many earlier iterates Anderson's method mixes


def shell_cup(cup: CupOnCam, cam: str) -> DeformedCup:
    """Solve the cup as a thick shell of revolution that may lift off its cam. Use this model to size a cup.

    Args:
        cup: A `Cup` or a `DiscCup`, with any `seat`.
        cam: One of `cup.rings`: "ellipse" or "combined" for a `Cup`, "disc" for a `DiscCup`.

    Returns:
        The stresses, gaps and gauge strain around a quadrant.

    Raises:
        ModelError: If the iteration does not converge, for example on a cam that does not fit the cup.

    >>> from analytic.flexspline_cam import Cup
    >>> round(float(shell_cup(Cup(seat="coned"), "ellipse").middle_stress.max()))
    143
    """
    if cam not in cup.rings:
        raise InputError(unknown_name("cam", cam, cup.rings))
    meridian = Meridian(cup)
    sections = np.clip(round(QUARTER * cup.mean_radius / cup.thickness), *_SECTIONS)
    if cam == "ellipse":
        sections = _SECTIONS_ON_ELLIPSE
    shell = Shell(meridian, _piece_ends(meridian), int(sections))
    seated = _SeatedShell(shell, meridian, cam)
    return _read(seated, meridian, seated.solve_equilibrium())


def _piece_ends(meridian: Meridian) -> Array:
    """Return the arc lengths of the ends of the cubic pieces along the meridian, in mm.

    The pieces are shortest where bending starts: at the clamp, at the fillet and at the edges of the cam.
    """
    cup = meridian.cup
    decay = np.sqrt(cup.mean_radius * cup.thickness)
    disturbances = np.array([0, meridian.fillet_start, meridian.fillet_end, *meridian.seat])
    ends = [np.zeros(1)]
    for start, stop in pairwise(meridian.breaks):
        arc_length = np.linspace(start, stop, 201)
        size = _SHORTEST_PIECE * decay + _GROWTH * np.abs(arc_length[:, None] - disturbances).min(axis=1)
        if start >= meridian.rim_start:
            size = np.minimum(size, _LONGEST_IN_RIM * decay)
        if meridian.fillet_start <= start and stop <= meridian.fillet_end:
            size = np.minimum(size, 0.6 * cup.fillet_radius)  # at least three in the fillet
        count = scipy.integrate.cumulative_trapezoid(1 / size, arc_length, initial=0)
        ends.append(np.interp(np.linspace(0, count[-1], int(np.ceil(count[-1])) + 1), count, arc_length)[1:])
    return np.concatenate(ends)


def _between(arc_lengths: Array, start: float, stop: float) -> Array:
    """Return the indices of the stations whose arc length lies between `start` and `stop`, inclusive."""
    return np.flatnonzero((arc_lengths >= start) & (arc_lengths <= stop))


class _SeatedShell:
    """The shell in contact with its cam. The stiffness stays linear, and all nonlinear terms are loads."""

    def __init__(self, shell: Shell, meridian: Meridian, cam: str) -> None:
        self.shell, self.cup, self.cam = shell, meridian.cup, cam
        self.seat = _between(shell.arc_lengths, *meridian.seat)
        self.flexibility = shell.bore_flexibility(self.seat)

    def gaps(self, displacement: Array) -> tuple[Array, Array]:
        """Return the gaps between the bore and the cam in mm, and the cam's normals in components r, θ, z.

        The shapes are (rows, sections) and (rows, 3, sections). A row is one circle of nodes on the bore over
        the cam. A negative gap is a penetration.
        """
        shell = self.shell
        u, v, w = shell.around(displacement[self.seat, _INNER]).swapaxes(0, 1)
        r, z = self.cup.bore_radius + u, np.broadcast_to(shell.height[self.seat, _INNER, None], u.shape)
        cos, sin = np.cos(shell.angles), np.sin(shell.angles)
        positions = np.stack([r * cos - v * sin, r * sin + v * cos, z + w], axis=-1)
        gaps, normals = self.cup.seat_distance(self.cam, positions.reshape(-1, 3), z.ravel())
        x, y, axial = normals.T.reshape(3, *u.shape)
        return gaps.reshape(u.shape), np.stack([x * cos + y * sin, y * cos - x * sin, axial], axis=1)

    def solve_equilibrium(self) -> Array:
        """Return the displacement in equilibrium, by a fixed-point iteration with Anderson mixing."""
        displacement = earlier = np.zeros(self.shell.shape)
        forces = np.zeros(len(self.flexibility))
        closed = np.zeros(len(forces), bool)
        history: list[tuple[Array, Array, Array, Array]] = []
        for iteration in range(_MOST_ITERATIONS):
            new, new_forces = self._iterate(displacement, earlier, forces, closed)
            closed = new_forces > 0
            change = np.concatenate([new - displacement, displacement - earlier]).ravel()
            size = np.abs(change).max()
            if size <= _TOLERANCE * np.abs(new).max():
                return new
            if not size < self.cup.mean_radius:
                break
            kept = history[-_ANDERSON_DEPTH:] if iteration > _PLAIN_ITERATIONS else []
            history = [*kept, (change, new, displacement, new_forces)]
            changes, *iterates = map(np.array, zip(*history, strict=True))
            weights = _mixing_weights(changes)
            displacement, earlier, forces = (np.tensordot(weights, values, 1) for values in iterates)
        raise ModelError(f"the shell found no equilibrium on the {self.cam} cam. Use the FEM.")

    def _iterate(
        self, displacement: Array, earlier: Array, forces: Array, closed: Array
    ) -> tuple[Array, Array]:
        """Return the next displacement, and the next contact forces (rows · sections,) in N.

        The stress uses the quadratic strain of the `earlier` displacement, as the previous solve did. So the
        stress is in equilibrium, and does not contain the spurious stretch that a linear step adds to a
        rotation.
        """
        shell = self.shell
        gradient = shell.gradient(displacement)
        stress = shell.hooke(gradient + _quadratic_strain(shell.gradient(earlier)))
        load = -shell.internal_forces(shell.hooke(_quadratic_strain(gradient)) + _product(gradient, stress))

        # The flexibility covers radial forces only. The rest of each contact force is applied as a load.
        gaps, normals = self.gaps(displacement)
        radial = np.eye(3)[:, [RADIAL]]
        load += self._seat_load(forces, normals - radial)
        free = shell.solve(load)
        opening = shell.around((free - displacement)[self.seat, _INNER])[:, RADIAL]
        forces = contact_forces(self.flexibility, (gaps + opening).ravel(), closed)
        return free + shell.solve(self._seat_load(forces, radial)), forces

    def _seat_load(self, forces: Array, directions: Array) -> Array:
        load = np.zeros(self.shell.shape)
        load[self.seat, _INNER] = self.shell.amplitudes_of(forces.reshape(len(self.seat), 1, -1) * directions)
        return load


def _product(first: Array, second: Array) -> Array:
    """Return the matrix product of two tensors (3, 3, ...)."""
    return np.einsum("ik...,kj...->ij...", first, second)


def _quadratic_strain(gradient: Array) -> Array:
    """Return the quadratic part ½ Hᵀ H of the Green strain, for displacement gradients H (3, 3, ...)."""
    return _product(gradient.swapaxes(0, 1), gradient) / 2


def _mixing_weights(changes: Array) -> Array:
    """Return the weights (iterates,) with which Anderson acceleration combines the last iterates.

    Each row of `changes` (iterates, n) is the change that one fixed-point iteration made. The weights add up
    to one, and minimise the norm of the weighted sum of these rows.
    """
    differences = changes[:-1] - changes[-1]
    weights, *_ = np.linalg.lstsq(differences.T, -changes[-1], rcond=None)
    return np.append(weights, 1 - weights.sum())


def _read(seated: _SeatedShell, meridian: Meridian, displacement: Array) -> DeformedCup:
    shell, cup = seated.shell, seated.cup
    inner, outer = (shell.surface_strain(displacement, layer) for layer in (_INNER, _OUTER))
    inner_stress, outer_stress = _von_mises(cup, *inner), _von_mises(cup, *outer)
    rim = _between(shell.arc_lengths, meridian.rim_start, np.inf)
    fillet = _between(shell.arc_lengths, meridian.fillet_start, meridian.fillet_end)
    _, hoop_strain, _ = outer
    gaps, _ = seated.gaps(displacement)
    reactions = _reactions(shell, displacement)[..., : len(ORDERS)]
    return DeformedCup(
        angle=np.degrees(shell.angles),
        stress=outer_stress[rim],
        middle=int(np.searchsorted(shell.arc_lengths[rim], meridian.rim_middle)),
        gap=np.maximum(gaps, 0),
        gauge_strain=np.sqrt(1 + 2 * hoop_strain[np.searchsorted(shell.arc_lengths, meridian.gauges)]) - 1,
        bottom_stress=clamp_stress(cup, DEPTHS, reactions[:, RADIAL], reactions[:, HOOP], shell.angles),
        fillet_stress=np.vstack([inner_stress[fillet], outer_stress[fillet]]),
    )


def _reactions(shell: Shell, displacement: Array) -> Array:
    """Return the amplitudes (layers, 3, harmonics) of the reactions of the clamp on the shell, in N."""
    gradient = shell.gradient(displacement)
    stress = shell.hooke(gradient + _quadratic_strain(gradient))
    return shell.internal_forces(stress + _product(gradient, stress))[0]


def _von_mises(cup: CupOnCam, along: Array, hoop: Array, shear: Array) -> Array:
    """Return the von Mises stress in MPa, from the meridional, hoop and shear strain in a free surface."""
    modulus, nu = cup.youngs_modulus, cup.poisson
    mean = modulus / (1 - nu) * (along + hoop) / 2
    radius = modulus / (1 + nu) * np.hypot((along - hoop) / 2, shear)  # of Mohr's circle
    return np.sqrt(mean**2 + 3 * radius**2)
