"""Exact solutions of elasticity, each a function of positions (..., dim).

Stresses are tensors (..., 3, 3). Where a displacement is known, the stress is taken from it by differences.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from analytic.common.arrays import Array

YOUNGS, POISSON = 200e3, 0.3
SHEAR = YOUNGS / (2 * (1 + POISSON))
PULL = 100.0  # MPa: the size of every load
_STEP = 1e-5  # mm, of the central differences

Function = Callable[[Array], Array]


@dataclass(frozen=True)
class Field:
    """A solution: its stress, and its displacement where that is known."""

    stress: Function
    displacement: Function | None = None


def gradient(function: Function, x: Array, step: float = _STEP) -> Array:
    """The derivatives along each axis, as a new last index."""
    steps = step * np.eye(x.shape[-1])
    return np.stack([(function(x + dx) - function(x - dx)) / (2 * step) for dx in steps], axis=-1)


def from_displacement(displacement: Function, kind: str) -> Field:
    """Apply Hooke's law to a displacement. For a solid, a plane displacement means plane strain."""
    lam = 2 * SHEAR * POISSON / (1 - POISSON if kind == "plane-stress" else 1 - 2 * POISSON)

    def stress(x: Array) -> Array:
        own = gradient(displacement, x)
        full = np.zeros((*x.shape[:-1], 3, 3))
        full[..., : own.shape[-2], : own.shape[-1]] = own
        if kind == "axisymmetric":
            on_axis = np.abs(x[..., 0]) < _STEP
            hoop = displacement(x)[..., 0] / np.where(on_axis, 1, x[..., 0])
            full[..., 2, 2] = np.where(on_axis, own[..., 0, 0], hoop)
        dilatation = np.einsum("...ii", full)[..., None, None]
        tensor: Array = lam * dilatation * np.eye(3) + SHEAR * (full + full.swapaxes(-1, -2))
        if kind == "plane-stress":
            tensor[..., 2, 2] = 0
        return tensor

    return Field(stress, displacement)


def elliptic_hole(a: float, b: float, angle: float, kind: str) -> Field:
    """A sheet with a hole of semi-axes a ≥ b, pulled at an angle to x: Muskhelishvili's potentials."""
    radius, m, turn = (a + b) / 2, (a - b) / (a + b), np.exp(2j * np.radians(angle))
    focus = np.sqrt(a * a - b * b)
    kappa = (3 - POISSON) / (1 + POISSON) if kind == "plane-stress" else 3 - 4 * POISSON

    def displacement(x: Array) -> Array:
        z = x[..., 0] + 1j * x[..., 1]
        zeta = z * (1 + np.sqrt(1 - (focus / z) ** 2)) / (2 * radius)
        phi = PULL * radius / 4 * (zeta + (2 * turn - m) / zeta)
        slope = PULL / 4 * (zeta**2 - 2 * turn + m) / (zeta**2 - m)
        mirrored = PULL * radius / 4 * (1 / zeta + (2 / turn - m) * zeta)
        psi = -mirrored - radius * (1 / zeta + m * zeta) * slope  # which leaves the hole free
        u = (kappa * phi - z * slope.conj() - psi.conj()) / (2 * SHEAR)
        return np.stack([u.real, u.imag], axis=-1)

    return from_displacement(displacement, kind)


def pressed_hole(a: float, b: float, kind: str, spherical: bool) -> Field:
    """Lamé's tube or hollow sphere, under a pressure inside."""
    n = 3 if spherical else 2
    uniform = (1 - 2 * POISSON) / (1 + POISSON if spherical else 1)

    def displacement(x: Array) -> Array:
        r = np.linalg.norm(x, axis=-1, keepdims=True)
        return PULL * a**n / (b**n - a**n) / (2 * SHEAR) * (uniform + (b / r) ** n / (n - 1)) * x

    return from_displacement(displacement, kind)


def cavity(a: float, pulls: Array, kind: str) -> Field:
    """A spherical cavity under principal stresses far away, in units of `PULL` (Goodier 1933)."""
    far = PULL * np.asarray(pulls, float)
    mean = far.mean()
    deviator = (far - mean) / (2 * SHEAR)

    def displacement(x: Array) -> Array:
        own = deviator[: x.shape[-1]]
        r = np.linalg.norm(x, axis=-1, keepdims=True)
        cube, fifth = (a / r) ** 3, (a / r) ** 5
        along_radius = (own * x * x).sum(axis=-1, keepdims=True) / r**2
        disturbed = (5 * (1 - 2 * POISSON) * cube + 3 * fifth) * own + 7.5 * (cube - fifth) * along_radius
        swelling = mean * ((1 - 2 * POISSON) / YOUNGS + cube / (4 * SHEAR))
        return (swelling + own + disturbed / (7 - 5 * POISSON)) * x

    return from_displacement(displacement, kind)


def twisted_cavity(a: float) -> Field:
    """A shaft along z in torsion, with a spherical cavity on its axis."""

    def displacement(x: Array) -> Array:
        turn = PULL / (SHEAR * a) * x[..., 2] * (1 + (a / np.linalg.norm(x, axis=-1)) ** 5 / 4)
        return np.stack([-turn * x[..., 1], turn * x[..., 0], 0 * turn], axis=-1)

    return from_displacement(displacement, "solid")


def twisted_bar(warping: Callable[[Array], Array]) -> Field:
    """Saint-Venant's torsion about z. The `warping` of the section is a function of x + iy."""
    twist = PULL / (10 * SHEAR)

    def displacement(x: Array) -> Array:
        across, up, along = np.moveaxis(x, -1, 0)
        return twist * np.stack([-up * along, across * along, warping(across + 1j * up)], axis=-1)

    return from_displacement(displacement, "solid")


def point_force(source: Array) -> Field:
    """Kelvin's force along z, at a point outside the body."""

    def displacement(x: Array) -> Array:
        arm = x - source
        r = np.linalg.norm(arm, axis=-1, keepdims=True)
        return PULL / SHEAR * ((3 - 4 * POISSON) * np.array([0, 0, 1]) / r + arm * arm[..., 2:] / r**3)

    return from_displacement(displacement, "solid")


def plane(xx: Array, yy: Array, xy: Array, strained: bool = False) -> Array:
    """The tensor of plane stress, or of plane strain."""
    tensor = np.zeros((*np.shape(xx), 3, 3))
    tensor[..., 0, 0], tensor[..., 1, 1], tensor[..., 0, 1], tensor[..., 1, 0] = xx, yy, xy, xy
    if strained:
        tensor[..., 2, 2] = POISSON * (xx + yy)
    return tensor


def polar(components: Callable[[Array, Array], tuple[Array, Array, Array]]) -> Field:
    """Plane stress, from its radial, hoop and shear components as a function of radius and angle."""

    def stress(x: Array) -> Array:
        angle = np.arctan2(x[..., 1], x[..., 0])
        rr, tt, rt = components(np.hypot(x[..., 0], x[..., 1]), angle)
        deviator = ((rr - tt) / 2 + 1j * rt) * np.exp(2j * angle)
        return PULL * plane((rr + tt) / 2 + deviator.real, (rr + tt) / 2 - deviator.real, deviator.imag)

    return Field(stress)


def bent_arc(a: float, b: float) -> Field:
    """Golovin's curved bar in pure bending."""

    def components(r: Array, _: Array) -> tuple[Array, Array, Array]:
        steep, logs = (a * b / r) ** 2 * np.log(b / a), b * b * np.log(r / b) + a * a * np.log(a / r)
        return (steep + logs) / -(b**2), (logs - steep + b * b - a * a) / -(b**2), 0 * r

    return polar(components)


def hook(a: float, b: float) -> Field:
    """Golovin's curved bar under a radial force on its end at y = 0."""

    def components(r: Array, angle: Array) -> tuple[Array, Array, Array]:
        steep, mild = (a * b) ** 2 / r**3, (a * a + b * b) / r
        radial = (r + steep - mild) / b
        return radial * np.sin(angle), (3 * r - steep - mild) / b * np.sin(angle), -radial * np.cos(angle)

    return polar(components)


def spinning_disc(a: float, b: float) -> Field:
    """A disc with a bore, under the body force `PULL` · r / b²."""

    def components(r: Array, _: Array) -> tuple[Array, Array, Array]:
        factor, steep = (3 + POISSON) / (8 * b * b), (a * b / r) ** 2
        hoop = a * a + b * b + steep - (1 + 3 * POISSON) / (3 + POISSON) * r * r
        return factor * (a * a + b * b - steep - r * r), factor * hoop, 0 * r

    return polar(components)


def parabolic_notch(radius: float, sliding: bool) -> Field:
    """Creager and Paris's blunt crack along -x, with its focus at the origin, opened or sheared."""

    def stress(x: Array) -> Array:
        r, t = np.hypot(x[..., 0], x[..., 1]), np.arctan2(x[..., 1], x[..., 0])
        c, s, c3, s3, blunt = np.cos(t / 2), np.sin(t / 2), np.cos(1.5 * t), np.sin(1.5 * t), radius / (2 * r)
        if sliding:
            parts = -s * (2 + c * c3) + blunt * s3, s * c * c3 - blunt * s3, c * (1 - s * s3) - blunt * c3
        else:
            parts = c * (1 - s * s3) - blunt * c3, c * (1 + s * s3) + blunt * c3, s * c * c3 - blunt * s3
        return PULL * plane(*parts) / np.sqrt(r)[..., None, None]

    return Field(stress)


def rolled_half_plane(a: float) -> Field:
    """McEwen's stresses in y > 0 under Hertz's pressure on |x| < a, in plane strain."""

    def stress(points: Array) -> Array:
        x, y = points[..., 0], points[..., 1]
        root = np.sqrt(a * a - x * x + y * y + 2j * np.abs(x * y))
        m, n = root.real, np.sign(x) * root.imag
        size = np.maximum(m * m + n * n, np.finfo(float).tiny)
        share = (y * y + n * n) / size
        return -PULL / a * plane(m * (1 + share) - 2 * y, m * (1 - share), n * (m * m - y * y) / size, True)

    return Field(stress)


def split_disc(radius: float) -> Field:
    """Hertz's disc of unit thickness between two forces of `PULL` · π · radius along y."""

    def stress(x: Array) -> Array:
        total = np.eye(2) / radius
        for end in (radius, -radius):
            arm = x - np.array([0, end])
            weight = 2 * np.abs(arm[..., 1]) / (arm * arm).sum(axis=-1) ** 2
            total = total - weight[..., None, None] * arm[..., :, None] * arm[..., None, :]
        return PULL * radius * plane(total[..., 0, 0], total[..., 1, 1], total[..., 0, 1])

    return Field(stress)


def inclusion(a: float, stiffer: float) -> Field:
    """A bonded disc, so many times `stiffer`, in a sheet that is pulled along x (Muskhelishvili)."""
    kappa = (3 - POISSON) / (1 + POISSON)
    delta = (stiffer - 1) / (1 + kappa * stiffer)
    gamma = (kappa - 1) * (1 - stiffer) / (2 * stiffer + kappa - 1)

    def components(r: Array, angle: Array) -> tuple[Array, Array, Array]:
        q, cos, sin = (a / r) ** 2, np.cos(2 * angle), np.sin(2 * angle)
        rr = 1 - gamma * q + (1 + 4 * delta * q - 3 * delta * q * q) * cos
        tt = 1 + gamma * q - (1 - 3 * delta * q * q) * cos
        return rr / 2, tt / 2, -(1 - 2 * delta * q + 3 * delta * q * q) * sin / 2

    return polar(components)
