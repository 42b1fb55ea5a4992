"""Plane elasticity of one tooth's cross-section, solved by the Ritz method.

The results are the compliance of the tooth, and the stiffness that the teeth add to the plate. x points
around the wheel, y along the face width, and z from the root to the tip. `scale` is the diameter of the
cross-section divided by the outer diameter.
"""

import math
from dataclasses import dataclass

import numpy as np
import scipy

from analytic.common.arrays import Array, gauss_rule
from analytic.flat_wheel.compliance import SHEAR_FACTOR
from analytic.flat_wheel.dimensions import Dimensions
from analytic.flat_wheel.polynomials import Cubics

# The widths of the strips over which a unit load is spread, as fractions of the flank's length.
_TIP_STRIP, _FLANK_STRIP = 0.03, 0.24
# The breakpoints of the Ritz functions. The pieces shrink towards the corners of the tip and the root, and
# are short enough to resolve the loaded strips.
_ACROSS = np.array([-1, -0.94, -0.65, 0, 0.65, 0.94, 1])  # fractions of half the tooth thickness
_UP = np.array([0, 0.05, 0.18, 0.32, 0.46, 0.6, 0.74, 0.88, 0.97, 1])  # fractions of the tooth height
_IN_BASE = np.array([0.06, 0.35, 1])  # fractions of the depth or the width of the base under the tooth
_LOAD_HEIGHTS = np.linspace(_FLANK_STRIP / 2, 1 - _FLANK_STRIP / 2, 9)


def elasticity(drive: Dimensions) -> Array:
    """Return the elasticity matrix (6, 6) in MPa, for the strains xx, yy, zz, xy, yz and zx."""
    e, nu = drive.youngs_modulus, drive.poisson
    matrix = np.diag([2.0, 2, 2, 1, 1, 1]) * e / (2 * (1 + nu))
    matrix[:3, :3] += e * nu / ((1 + nu) * (1 - 2 * nu))
    return matrix


@dataclass(frozen=True)
class ToothCompliance:
    """The deflection of a flank along its normal under a line load of 1 N/mm, in mm²/N.

    Attributes:
        tip: The deflection of a strip at the tip under a load on that strip.
        tip_strip: The width of the strip at the tip, in mm.
        depths: The depths below the tip of the centres of the strips on the flank, in mm.
        flank: The deflection of each strip on the flank under a load on that strip.
        mutual: The deflection of each strip on the flank under the load at the tip, and the reverse.
        flank_strip: The width of each strip on the flank, in mm.
    """

    tip: float
    tip_strip: float
    depths: Array
    flank: Array
    mutual: Array
    flank_strip: float


class _Section:
    """A straight-sided tooth on a rectangular base, which is 2 · `half_width` wide and `depth` deep.

    The unknowns are the x displacements of all Ritz functions, then the y and then the z displacements.
    """

    def __init__(
        self,
        drive: Dimensions,
        root_width: float,
        height: float,
        angle: float,
        half_width: float,
        depth: float,
    ) -> None:
        foot = root_width / 2
        beside = foot + (half_width - foot) * _IN_BASE[1:]
        below = -depth * _IN_BASE[::-1] if depth else []
        self.height, self.angle = height, angle
        self.across = across = Cubics(np.concatenate([-beside[::-1], foot * _ACROSS, beside]), order=4)
        self.up = up = Cubics(np.concatenate([below, height * _UP]), order=4)

        # The Ritz functions are defined on a rectangular tooth, which is mapped to the tapered tooth.
        upright_x, z = (grid.ravel() for grid in np.meshgrid(across.points, up.points, indexing="ij"))
        solid = (z < 0) | (np.abs(upright_x) < foot)
        upright_x, self.z = upright_x[solid], z[solid]
        taper = np.where(self.z > 0, math.tan(angle) / foot, 0)
        narrowing = 1 - taper * self.z
        self.areas = np.outer(across.weights, up.weights).ravel()[solid] * narrowing

        def products(along_x: Array, along_z: Array) -> scipy.sparse.csr_array:
            factors = scipy.sparse.csr_array(along_x), scipy.sparse.csr_array(along_z)
            return scipy.sparse.kron(*factors, format="csr")[solid]

        diagonal = scipy.sparse.diags_array
        self.values = products(across.values(across.points), up.values(up.points))
        by_x = diagonal(1 / narrowing) @ products(across.slopes(across.points), up.values(up.points))
        by_z = (
            products(across.values(across.points), up.slopes(up.points)) + diagonal(upright_x * taper) @ by_x
        )
        zero = scipy.sparse.csr_array(by_x.shape)
        rows = [[by_x, None, None], [zero, None, None], [None, None, by_z]]
        rows += [[None, by_x, None], [None, by_z, None], [by_z, None, by_x]]
        self.strains = scipy.sparse.block_array(rows, format="csr")  # (6 · points, unknowns)
        self.hooke = scipy.sparse.kron(elasticity(drive), diagonal(self.areas), format="csr")
        self.stiffness = self.strains.T @ self.hooke @ self.strains
        self._on_flank = across.values(np.array(foot))

    def constraint_matrix(self, masters: Array) -> scipy.sparse.csr_array:
        """Return the matrix from the independent unknowns to all unknowns.

        `masters` (across, up) holds for each Ritz function the number of the function that it moves with, or
        −1 if it is fixed.
        """
        masters = masters.ravel()
        moving = np.flatnonzero((masters >= 0) & (self.values.sum(axis=0) > 0))
        _, columns = np.unique(masters[moving], return_inverse=True)
        shape = len(masters), columns.max() + 1
        one_axis = scipy.sparse.csr_array((np.ones(len(moving)), (moving, columns)), shape=shape)
        return scipy.sparse.block_diag([one_axis] * 3, format="csr")

    def function_numbers(self) -> Array:
        """Return the number of each Ritz function, (across, up): the `masters` of an unconstrained body."""
        return np.arange(self.across.count * self.up.count).reshape(self.across.count, -1)

    def strip_loads(self) -> Array:
        """Return unit loads (unknowns, loads) that press on narrow strips of the +x flank, along its normal.

        The first strip lies at the tip. The others lie at the fractions `_LOAD_HEIGHTS` of the tooth's
        height.
        """
        lower = np.append(1 - _TIP_STRIP, _LOAD_HEIGHTS - _FLANK_STRIP / 2)
        upper = np.append(1, _LOAD_HEIGHTS + _FLANK_STRIP / 2)
        heights, weights = gauss_rule(lower, upper, 16)
        means = np.einsum("lp,lpf->fl", weights, self.up.values(self.height * heights)) / (upper - lower)
        inward = np.array([-math.cos(self.angle), 0, -math.sin(self.angle)])
        return np.kron(np.kron(inward, self._on_flank)[:, None], means)

    def compliance(self, work: Array) -> ToothCompliance:
        """Return the compliances from `work`, the flexibility matrix between the `strip_loads`."""
        length = self.height / math.cos(self.angle)
        depths, flank, mutual = self.height * (1 - _LOAD_HEIGHTS), work.diagonal()[1:], work[0, 1:]
        return ToothCompliance(
            work[0, 0], _TIP_STRIP * length, depths[::-1], flank[::-1], mutual[::-1], _FLANK_STRIP * length
        )


def rigid_tooth(drive: Dimensions) -> ToothCompliance:
    """Return the compliance of the rigid wheel's tooth at the outer diameter.

    The tooth stands on a piece of rim that is fixed at its bottom and at one pitch to each side.
    """
    tooth = drive.rigid
    root_width = float(tooth.width(-tooth.dedendum))
    section = _Section(drive, root_width, tooth.height, tooth.angle, tooth.pitch, drive.rim_depth)
    masters = section.function_numbers()
    masters[[0, -1], :] = masters[:, 0] = -1
    free = section.constraint_matrix(masters)
    loads = free.T @ section.strip_loads()
    return section.compliance(loads.T @ _solve(free.T @ section.stiffness @ free, loads))


def flexible_tooth(drive: Dimensions, scale: float) -> tuple[ToothCompliance, Array]:
    """Return the compliance of a flexible tooth, and the section stiffness of the toothed plate.

    The model is one pitch of the plate with periodic boundary conditions, on the diameter `scale` · dk. The
    compliance excludes the mean translation and rotation of the plate, which plate theory provides.

    The stiffness (8, 8) belongs to a smooth plate that stores the same energy. It acts on the three membrane
    strains (radial, circumferential, shear), the three curvatures in the same order, and the two transverse
    shear strains.
    """
    tooth, thickness = drive.flexible, drive.plate_thickness
    pitch, height = scale * tooth.pitch, tooth.dedendum + scale * tooth.addendum
    section = _Section(
        drive, float(tooth.width(-tooth.dedendum, scale)), height, tooth.angle, pitch / 2, thickness
    )
    masters = section.function_numbers()
    masters[-1] = masters[0]
    masters[0, 0] = masters[-1, 0] = -1  # prevents a rigid translation; the loads are in equilibrium
    free = section.constraint_matrix(masters)

    # The strains of a smooth plate, (6 · points, 6). A periodic displacement is added to them, which
    # minimises the energy.
    lever = section.z + thickness / 2
    by_strain = np.zeros((6, len(lever), 6))
    for column, strain in enumerate((1, 0, 3)):
        by_strain[strain, :, column], by_strain[strain, :, column + 3] = 1, lever
    smooth = by_strain.reshape(-1, 6)
    stresses = section.hooke @ smooth
    unbalanced = free.T @ (section.strains.T @ stresses)

    loads = free.T @ _balanced(section, section.strip_loads())
    tilt = free.T @ np.kron([1, 0, 0], (section.areas * lever * (section.z < 0)) @ section.values)
    solved = _solve(free.T @ section.stiffness @ free, np.column_stack([unbalanced, tilt, loads]))
    relaxed, tilted, deflected = solved[:, :6], solved[:, 6], solved[:, 7:]
    work = loads.T @ deflected - np.outer(tilted @ loads, tilted @ loads) / (tilted @ tilt)

    stiffness = np.zeros((8, 8))
    stiffness[:6, :6] = (smooth.T @ stresses - unbalanced.T @ relaxed) / pitch
    stiffness[6, 6] = shear_stiffness(drive, section.areas.sum() / pitch)
    stiffness[7, 7] = shear_stiffness(drive, thickness)
    return section.compliance(work), stiffness


def shear_stiffness(drive: Dimensions, thickness: float) -> float:
    """Return the transverse shear stiffness of a plate of this `thickness`, in N/mm."""
    return SHEAR_FACTOR * drive.youngs_modulus / (2 * (1 + drive.poisson)) * thickness


def _balanced(section: _Section, loads: Array) -> Array:
    """Return the `loads`, each balanced by an opposite force that is spread evenly over the plate."""
    in_plate = section.areas * (section.z < 0)
    spread = in_plate @ section.values / in_plate.sum()
    by_axis = loads.reshape(3, len(spread), -1)
    return (by_axis - spread[:, None] * by_axis.sum(axis=1, keepdims=True)).reshape(loads.shape)


def _solve(stiffness: scipy.sparse.csr_array, loads: Array) -> Array:
    return scipy.sparse.linalg.splu(stiffness.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0).solve(loads)
