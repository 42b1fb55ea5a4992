"""The singularities of one solution: the nodes at which values have no limit as the mesh is refined."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from analytic.common.arrays import Array
from fem.loads.load import NodalLoad
from fem.model.constraints import Constraint
from fem.post.error_indicator import ErrorIndicator
from fem.post.solution import Solution
from fem.singularities.cones import CONE_TIP, cone_tips
from fem.singularities.corners import SingularEdges, masks_by_reason, singular_edges
from fem.singularities.point_supports import PointSupports
from fem.singularities.shear_ends import END_OF_SHEAR, shear_ends
from fem.singularities.torsion import in_pure_shear
from meshes.mesh import Mesh, point_text
from meshes.places.groups import node_mask

UNDER_FORCE = "it is read under a force that acts on no area. Spread the force, or read it further away."
_ON_POINT_SUPPORT = (
    "it is read at {}, which carries load on no area. Spread the support, or read it further away."
)
_POINT_SUPPORT_SINKS = (
    "{} carries load on a point or a line, so it sinks in further on every finer mesh. Spread the support "
    "over an area."
)


@dataclass(frozen=True, eq=False)
class Singularities:
    """The singularities of a solution. Each kind is searched for only when a value needs it.

    A "reason" is a sentence for the user, which says why a value has no limit and what to change. The methods
    that return a reason return "" if the value has a limit.

    Attributes:
        solution: The solution to examine.
        supports: The solution's constraints, by the label of the support that they come from.
        point_forces: A mask (nodes, dim) of the nodal forces that act on no area.
        loads: The separate loads of the solution's load case, if they are known.
    """

    solution: Solution
    supports: Mapping[str, Sequence[Constraint]]
    point_forces: Array
    loads: Sequence[NodalLoad] = ()

    @cached_property
    def stress_masks_by_reason(self) -> dict[str, Array]:
        """For each reason, a mask (nodes,) of the nodes at which the stress has no limit for that reason."""
        body = self.solution.body
        return {
            UNDER_FORCE: np.any(self.point_forces, axis=1),
            **self.solution.singular_places,
            **masks_by_reason(body.mesh, self._singular_edges),
            CONE_TIP: cone_tips(body, self._constraints),
            END_OF_SHEAR: shear_ends(body, self._constraints, self.loads),
            **{_ON_POINT_SUPPORT.format(label): mask for label, mask in self.point_supports.items()},
        }

    def exponents_of(self, reason: str) -> Array:
        """Return Williams's exponent (nodes,) where the stress is singular for this `reason`.

        At a distance r from a node with the exponent λ, the stress is proportional to r^(λ − 1). The exponent
        is zero where it is not known, and at all other nodes.
        """
        exponents = np.full(len(self.solution.displacement), np.inf)
        for edges in self._singular_edges:
            if edges.reason == reason:
                np.minimum.at(exponents, edges.nodes, edges.exponents[:, None])
        return np.nan_to_num(exponents, posinf=0)

    @cached_property
    def _constraints(self) -> list[Constraint]:
        return [constraint for group in self.supports.values() for constraint in group]

    @cached_property
    def _singular_edges(self) -> list[SingularEdges]:
        thermal = self.solution.thermal
        found = singular_edges(self.solution.body, self._constraints, thermal.heating if thermal else ())
        return [self._without_pure_shear(edges) for edges in found]

    def _without_pure_shear(self, edges: SingularEdges) -> SingularEdges:
        """Leave out the edges whose singular stresses are zero under the solution's loads."""
        if not edges.has_smooth_shear:
            return edges
        solution, jumps = self.solution, self.error_indicator.at_nodes
        is_smooth = in_pure_shear(edges.nodes, solution.body.mesh.points, solution.stress, jumps)
        return replace(edges, nodes=edges.nodes[~is_smooth], exponents=edges.exponents[~is_smooth])

    @cached_property
    def point_supports(self) -> dict[str, Array]:
        """A mask (nodes,) for each support that carries load on a point or a line, by the support's label."""
        return {label: np.any(mask, axis=1) for label, mask in self._loaded_supports.items()}

    @cached_property
    def _loaded_supports(self) -> dict[str, Array]:
        return PointSupports(self.solution.body, self.supports).loaded_in(self.solution)

    @cached_property
    def error_indicator(self) -> ErrorIndicator:
        """The solution's error indicator, from the jumps in stress between cells."""
        return ErrorIndicator.of(self.solution)

    @cached_property
    def singular_stress_mask(self) -> Array:
        """A mask (nodes,) of the nodes at which the stress has no limit, for any reason."""
        return np.any(list(self.stress_masks_by_reason.values()), axis=0)

    @cached_property
    def near_singular(self) -> Array:
        """A mask (nodes,) of all nodes of the cells that contain a node with singular stress."""
        mesh = self.solution.body.mesh
        return node_mask(mesh, neighbourhood(mesh, np.flatnonzero(self.singular_stress_mask)))

    @cached_property
    def singular_energy_mask(self) -> Array:
        """A mask (nodes,) of the nodes around which the strain energy has no limit."""
        return np.any([self.point_forces.any(axis=1), *self.point_supports.values()], axis=0)

    def stress_reason_at(self, nodes: Array) -> str:
        """Return a reason that makes the stress singular at all of these `nodes`, or ""."""
        return next((reason for reason, mask in self.stress_masks_by_reason.items() if mask[nodes].all()), "")

    def stress_reason_near(self, nodes: Array) -> str:
        """Return a reason that makes the stress singular in any cell around these `nodes`, or "".

        Use this for a peak, since the recovered peak may lie one node away from its cause.
        """
        around = neighbourhood(self.solution.body.mesh, nodes)
        return next(
            (reason for reason, mask in self.stress_masks_by_reason.items() if mask[around].any()), ""
        )

    def displacement_reason_at(self, nodes: Array, axis: int) -> str:
        """Return a reason that makes the displacement along `axis` singular at all these `nodes`, or "".

        `axis` is 0, 1 or 2 for x, y or z.
        """
        return UNDER_FORCE if self.point_forces[nodes, axis].all() else ""

    def energy_reason_in(self, nodes: Array) -> str:
        """Return a reason that makes the strain energy of the cells with these `nodes` infinite, or ""."""
        if self.point_forces[nodes].any():
            return UNDER_FORCE
        return next(
            (
                _POINT_SUPPORT_SINKS.format(label)
                for label, mask in self.point_supports.items()
                if mask[nodes].any()
            ),
            "",
        )

    def global_displacement_reason(self, axis: int) -> str:
        """Return a reason why the displacement along `axis` has no limit anywhere in the body, or "".

        That happens if a point support carries load along the axis, since the whole body sinks with it.
        """
        sinking = (label for label, loaded in self._loaded_supports.items() if loaded[:, axis].any())
        return next(map(_POINT_SUPPORT_SINKS.format, sinking), "")

    def relative_stress_jump(self, nodes: Array) -> float:
        """Return the largest jump in stress at these `nodes`, divided by the largest stress at them."""
        stress = np.abs(self.solution.stress[nodes]).max()
        return float(self.error_indicator.at_nodes[nodes].max() / stress) if stress else 0.0


def naming_point(reason: str, point: Array) -> str:
    """Return the `reason` for a peak whose place includes this singular `point`, with the point named."""
    return f"its place includes the point {point_text(point.round(6) + 0.0)}, so {reason}"


def neighbourhood(mesh: Mesh, nodes: Array) -> Array:
    """Return the nodes of all cells that contain one of these `nodes`. The result has repeats."""
    marked = node_mask(mesh, nodes)
    return np.concatenate([block.nodes[marked[block.nodes].any(axis=1)].ravel() for block in mesh.blocks])
