"""A solved body, and the values that can be read from it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import skfem

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from fem.assembly.batches import Batch
from fem.assembly.elasticity import stress_and_strain
from fem.assembly.thermal import ThermalLoad
from fem.loads.nodal import mean_weights
from fem.model.body import Body
from fem.model.constraints import Constraint
from fem.post.probes import Hit, locate
from fem.post.stress import recover, von_mises
from meshes.cells import rule
from meshes.mesh import Cells, Group
from meshes.scikit_fem import block_to_skfem, to_skfem


@dataclass(frozen=True, eq=False)
class Solution:
    """A body in equilibrium. Stresses are in MPa, with the components xx, yy, zz, xy, yz, zx.

    Attributes:
        body: What was solved.
        displacement: Of each node, (nodes, dim), in mm.
        loads: The nodal forces that were applied, (nodes, dim), in N.
        reactions: Those of the supports on the body, likewise.
        strain_energy: In N·mm.
        imbalance: How far reactions and loads are from equilibrium, as a share of their size.
        large: Whether it was solved in large displacement.
        constraints: Those of the solve, from which its singular places follow.
        warnings: What the solver has to say of it.
        thermal: The heat of its load case, if there is any.
        probes: Each point that a value was read at, with its cell. From these the convergence study
            learns that a value lies between nodes or at a singularity.
    """

    body: Body
    displacement: Array
    loads: Array
    reactions: Array
    strain_energy: float
    imbalance: float
    large: bool = False
    constraints: tuple[Constraint, ...] | None = field(default=None, kw_only=True)
    warnings: tuple[str, ...] = field(default=(), kw_only=True)
    thermal: ThermalLoad | None = field(default=None, kw_only=True)
    probes: dict[tuple[float, ...], Hit] = field(default_factory=dict, init=False, repr=False)

    @cached_property
    def stress_by_material(self) -> tuple[Array, ...]:
        """Nodal stresses for each of `body.materials`, NaN outside it: an interface keeps its jump."""
        return self._recovered(lambda batch: self.tensors(batch)[0])

    @cached_property
    def strain_by_material(self) -> tuple[Array, ...]:
        """Likewise the total strains, with tensor shears. In large displacement they are Green's."""
        return self._recovered(lambda batch: self.tensors(batch)[1])

    def tensors(self, batch: Batch) -> tuple[Array, Array]:
        """The stress and the total strain at the Gauss points of a `batch` of cells."""
        heating = self.thermal.heating if self.thermal else ()
        return stress_and_strain(self.body, batch, self.displacement, self.large, heating)

    def _recovered(self, tensors: Callable[[Batch], Array]) -> tuple[Array, ...]:
        numbers = self.body.cell_materials
        cells = (np.flatnonzero(numbers == number) for number in range(len(self.body.materials)))
        return tuple(recover(self.body, own, tensors) for own in cells)

    @property
    def singular_places(self) -> dict[str, Array]:
        """Masks of nodes by a reason, which only the solve shows, why their stress has no limit."""
        return {}

    @property
    def has_stress(self) -> bool:
        """Whether any stress has been read. Until then none is computed."""
        return "stress_by_material" in vars(self)

    @cached_property
    def stress(self) -> Array:
        """Nodal stresses, (nodes, 6); on an interface, those of the more highly stressed material."""
        stresses = np.array(self.stress_by_material)
        side = np.nan_to_num(von_mises(stresses), nan=-1).argmax(axis=0)
        return stresses[side, np.arange(len(side))]

    def displacement_at(self, point: Array) -> Array:
        """The displacement (dim,) at a `point` of the undeformed body."""
        hit = self._probe(point)[0]
        return hit.shapes @ self.displacement[hit.nodes]

    def stresses_at(self, point: Array) -> dict[int, Array]:
        """The stress at a `point` for each material that touches it, by its number in `body.materials`."""
        hits = {int(self.body.cell_materials[hit.cell]): hit for hit in self._probe(point)}
        return {i: hit.shapes @ self.stress_by_material[i][hit.nodes] for i, hit in hits.items()}

    def stress_at(self, point: Array) -> Array:
        """The stress (6,) at a `point`; on an interface, that of the more highly stressed material."""
        return max(self.stresses_at(point).values(), key=lambda stress: float(von_mises(stress)))

    def mean_displacement(self, on: str | Group) -> Array:
        """The mean displacement (dim,) over the group `on`."""
        return mean_weights(self.body, on) @ self.displacement

    def reaction(self, on: str | Group) -> Array:
        """The total force (dim,) that the supports exert on the nodes of the group `on`."""
        return self.reactions[self.body.mesh.group(on).nodes].sum(axis=0)

    @property
    def basis(self) -> Any:
        """scikit-fem's vector `Basis` of the displacement, for functionals of your own.

        Its mesh has the groups as `boundaries` and `subdomains`. Its `dx` holds neither a plane model's
        thickness nor 2πr.
        """
        return self._only_basis[0]

    @property
    def vector(self) -> Array:
        """The displacement as the coefficients of `basis`."""
        return self._only_basis[1]

    @cached_property
    def bases(self) -> list[tuple[Any, Array]]:
        """A `basis` and its `vector` for each kind of cell. Add a functional up over them."""
        return [self._on_basis(block) for block in self.body.mesh.blocks]

    @property
    def _only_basis(self) -> tuple[Any, Array]:
        if len(self.body.mesh.blocks) > 1:
            raise InputError("a scikit-fem basis has one kind of cell, and this mesh several. Use `bases`.")
        return self.bases[0]

    def _on_basis(self, block: Cells) -> tuple[Any, Array]:
        mesh = self.body.mesh
        converted, nodes = block_to_skfem(mesh.points, block)
        if len(mesh.blocks) == 1:
            converted = to_skfem(mesh)  # the same, with its groups
        gauss = rule(block.type)
        element = skfem.ElementVector(converted.elem(), mesh.dim)
        basis = skfem.Basis(converted, element, quadrature=(gauss.points.T, gauss.weights))
        vector = basis.zeros()
        for axis in range(mesh.dim):
            cell_nodes = nodes[converted.dofs.element_dofs]
            vector[basis.element_dofs[axis :: mesh.dim]] = self.displacement[cell_nodes, axis]
        return basis, vector

    def _probe(self, point: Array) -> list[Hit]:
        hits = locate(self.body.mesh, np.ravel(point))
        self.probes[tuple(map(float, np.ravel(point)))] = hits[0]
        return hits
