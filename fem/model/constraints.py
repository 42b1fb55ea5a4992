"""Constraints on the nodes of one mesh."""

from dataclasses import dataclass
from typing import Any

from analytic.common.arrays import Array
from meshes.mesh import Group

# The smallest tolerance on a direction, in radians. It allows for files whose coordinates have few digits.
MIN_ANGLE_TOLERANCE = 1e-4


@dataclass(frozen=True, eq=False)
class Fixed:
    """A Dirichlet condition that prescribes the displacement of a group's nodes along x, y or z.

    Args:
        on: A group of the mesh, or the name of a group.
        axes: The directions in which the displacement is prescribed, such as "xz". By default, all of them.
        value: The displacement in each of those directions, in mm. Give one number for all nodes, or an array
            with a number for each of the group's nodes, in the order of `group.nodes`.

    >>> clamp = Fixed("root")
    >>> pressed_down = Fixed("top", "z", -0.1)
    """

    on: str | Group
    axes: str | None = None
    value: Any = 0.0


@dataclass(frozen=True, eq=False)
class FixedAlong:
    """A Dirichlet condition that prescribes each node's displacement along a direction given for that node.

    Args:
        on: The group of the nodes.
        directions: A unit vector for each node of the group, (nodes, dim).
        value: The displacement along the direction, in mm: one number, or a number for each node.
        angle_tolerance: The possible error of the directions, in radians. Two directions at one node that
            differ by less than this angle count as the same direction.
    """

    on: Group
    directions: Array
    value: Any = 0.0
    angle_tolerance: float = MIN_ANGLE_TOLERANCE


@dataclass(frozen=True, eq=False)
class Tied:
    """A multi-point constraint: each follower node moves as its leader does, as in a periodic joint.

    Args:
        followers: The indices of the dependent nodes.
        leaders: The index of a leader node for each follower. Or a sparse matrix (followers, mesh nodes) that
            interpolates each leader's displacement from the nodes around it.
        rotation: The matrix (dim, dim) that rotates a leader's displacement into its follower's.
        cuts: For cyclic symmetry, the two groups of sides along which the sector is cut from the ring.
        axes: The directions in which the followers are tied, such as "z". By default, all of them.
        exempt: A mask (followers, dim) of the components that stay untied, because another tie decides them.
    """

    followers: Array
    leaders: Any
    rotation: Array | None = None
    cuts: tuple[Group, ...] = ()
    axes: str = "xyz"
    exempt: Array | None = None


@dataclass(frozen=True, eq=False)
class FixedOnAverage:
    """The constraint Σ weights · displacement = 0, which fixes a mean translation or a mean rotation.

    `weights` has the shape (mesh nodes, dim).
    """

    weights: Array


Constraint = Fixed | FixedAlong | Tied | FixedOnAverage
