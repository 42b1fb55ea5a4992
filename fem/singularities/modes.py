"""Natural frequencies without a limit: those whose mode loads a support on a point or a line."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from fem.assembly.elasticity import stiffness
from fem.assembly.mass import nodal_mass
from fem.model.body import Body
from fem.model.constraints import Constraint
from fem.post.solution import Solution
from fem.singularities.point_supports import PointSupports
from fem.solvers.eigenvalues import Modes

_FREQUENCY_FALLS = (
    "in this mode, {} carries load on a point or a line. That support is softer on every finer mesh, so the "
    "frequency keeps falling. Spread the support over an area. If the body is meant to be free, leave the "
    "support out."
)


def singular_modes(
    body: Body, supports: Mapping[str, Sequence[Constraint]], modes: Modes, numbers: Iterable[int]
) -> dict[int, str]:
    """Find the modes whose frequency has no limit as the mesh is refined.

    A mode's shape is the static solution under its own inertia forces ω² M φ. So the reactions K φ − ω² M φ
    show which supports the mode loads.

    Args:
        body: The body that vibrates.
        supports: The constraints of each support, by the support's label.
        modes: The body's modes.
        numbers: The modes to examine, counted from 1.

    Returns:
        For the number of each such mode, the reason in words.
    """
    point_supports = PointSupports(body, supports)
    if not point_supports:
        return {}
    stiffness_matrix, mass, found = stiffness(body), nodal_mass(body), {}
    for number in numbers:
        shape = modes.shapes[number - 1]
        inertia = (2 * np.pi * modes.frequencies[number - 1]) ** 2 * (mass @ shape)
        reactions = (stiffness_matrix @ shape.ravel()).reshape(shape.shape) - inertia
        if loaded := point_supports.loaded_in(Solution(body, shape, inertia, reactions, 0.0, 0.0)):
            found[number] = _FREQUENCY_FALLS.format(next(iter(loaded)))
    return found
