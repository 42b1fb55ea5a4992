"""Where the values of one solution have no limit as the mesh is refined."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from analytic.common.arrays import Array
from fem.loads.load import NodalLoad
from fem.model.constraints import Constraint
from fem.post.error_indicator import ErrorIndicator
from fem.post.solution import Solution
from fem.singularities.corners import singular_stress
from fem.singularities.point_supports import loaded_point_supports
from fem.singularities.shear_ends import END_OF_SHEAR, shear_ends
from meshes.mesh import Mesh
from meshes.places.groups import node_mask

UNDER_FORCE = "it is read under a force that acts on no area. Spread the force, or read it further away."
_ON_POINT_SUPPORT = (
    "it is read at {}, which carries load on no area. Spread the support, or read it further away."
)
_SINKS = "{} carries load on a point or a line, which sinks in without end. Spread it over an area."


@dataclass(frozen=True, eq=False)
class Singularities:
    """The singular places of a solution. Each kind is sought only when a value needs it.

    Attributes:
        solution: Any.
        supports: Its constraints, by the label of the support that they come from.
        point_forces: A mask (nodes, dim) of the nodal forces that act on no area.
        loads: Those of its load case, where they are known one by one.
    """

    solution: Solution
    supports: Mapping[str, Sequence[Constraint]]
    point_forces: Array
    loads: Sequence[NodalLoad] = ()

    @cached_property
    def of_stress(self) -> dict[str, Array]:
        """Masks of nodes by the reason, in words, why their stress has no limit."""
        constraints = [constraint for own in self.supports.values() for constraint in own]
        return {
            UNDER_FORCE: np.any(self.point_forces, axis=1),
            **self.solution.singular_places,
            **singular_stress(self.solution.body, constraints),
            END_OF_SHEAR: shear_ends(self.solution.body, constraints, self.loads),
            **{_ON_POINT_SUPPORT.format(label): mask for label, mask in self.point_supports.items()},
        }

    @cached_property
    def point_supports(self) -> dict[str, Array]:
        """By label, a mask of the nodes of each support that carries load on a point or a line."""
        return {label: np.any(mask, axis=1) for label, mask in self._loaded_supports.items()}

    @cached_property
    def _loaded_supports(self) -> dict[str, Array]:
        return loaded_point_supports(self.solution, self.supports)

    @cached_property
    def error_indicator(self) -> ErrorIndicator:
        """How far the stress jumps between cells."""
        return ErrorIndicator.of(self.solution)

    @cached_property
    def of_any_stress(self) -> Array:
        """A mask of the nodes whose stress has no limit."""
        return np.any(list(self.of_stress.values()), axis=0)

    @cached_property
    def near_singular(self) -> Array:
        """A mask of the nodes of the cells that have such a node."""
        mesh = self.solution.body.mesh
        return node_mask(mesh, neighbourhood(mesh, np.flatnonzero(self.of_any_stress)))

    @cached_property
    def of_energy(self) -> Array:
        """A mask of the nodes around which the energy has no limit."""
        return np.any([self.point_forces.any(axis=1), *self.point_supports.values()], axis=0)

    def stress_on(self, nodes: Array) -> str:
        """Why the stress has no limit on all of these nodes; "" if it has one."""
        return next((why for why, mask in self.of_stress.items() if mask[nodes].all()), "")

    def stress_near(self, nodes: Array) -> str:
        """The same for a peak at these nodes. A recovered peak may lie a node away from its cause."""
        around = neighbourhood(self.solution.body.mesh, nodes)
        return next((why for why, mask in self.of_stress.items() if mask[around].any()), "")

    def displacement_on(self, nodes: Array, axis: int) -> str:
        """Why the displacement along an axis has no limit on all of these nodes; "" if it has one."""
        return UNDER_FORCE if self.point_forces[nodes, axis].all() else ""

    def energy_in(self, nodes: Array) -> str:
        """Why the strain energy of the cells with these nodes has no limit; "" if it has one."""
        if self.point_forces[nodes].any():
            return UNDER_FORCE
        return next(
            (_SINKS.format(label) for label, on in self.point_supports.items() if on[nodes].any()), ""
        )

    def drift_along(self, axis: int) -> str:
        """Why no displacement along an axis has a limit, wherever it is read; "" if they have."""
        sinking = (label for label, loaded in self._loaded_supports.items() if loaded[:, axis].any())
        return next(map(_SINKS.format, sinking), "")

    def roughness_at(self, nodes: Array) -> float:
        """The jumps between cells at these nodes, as a share of the stress there."""
        stress = np.abs(self.solution.stress[nodes]).max()
        return float(self.error_indicator.at_nodes[nodes].max() / stress) if stress else 0.0


def neighbourhood(mesh: Mesh, nodes: Array) -> Array:
    """The nodes of all cells that have one of these, with repeats."""
    marked = node_mask(mesh, nodes)
    return np.concatenate([block.nodes[marked[block.nodes].any(axis=1)].ravel() for block in mesh.blocks])
