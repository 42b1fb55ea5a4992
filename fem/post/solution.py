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
    """The result of a static solve: a body in equilibrium.

    Stresses are in MPa, with the six components xx, yy, zz, xy, yz, zx. They are computed when first read.

    Attributes:
        body: The body that was solved.
        displacement: The displacement of each node, (nodes, dim), in mm.
        loads: The applied nodal forces, (nodes, dim), in N.
        reactions: The nodal forces that the supports exert on the body, (nodes, dim), in N.
        strain_energy: The body's strain energy, in N·mm.
        imbalance: The resultant of all loads and reactions, divided by the sum of their magnitudes.
        large: Whether the body was solved in large displacement.
        constraints: The constraints of the solve. The search for singularities needs them.
        warnings: The solver's warnings about this solution.
        thermal: The thermal load of the load case, if it has one.
        probes: Each point at which a value has been read, with the cell that contains the point. The
            convergence study uses these to learn whether a value lies between nodes or at a singularity.

    A bar of 1 mm² in cross-section, pulled by 50 N:

    >>> from fem import Fixed, LinearModel, Material, total_force
    >>> from meshes.grid import at, grid
    >>> bar = Body(grid([0, 5, 10], [0, 1]), Material(1000, 0), "plane-stress")
    >>> root, tip = (bar.mesh.select("end", 1, at(0, x)) for x in (0, 10))
    >>> solution = LinearModel(bar, [Fixed(root)]).solve(total_force(bar, tip, [50, 0]))
    >>> round(float(solution.stress_at([3, 0.5])[0]), 6), round(float(solution.reaction(root)[0]), 6)
    (50.0, -50.0)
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
        """The nodal stresses (nodes, 6) of each entry of `body.materials`, with NaN outside that material.

        Each material is averaged separately, so the jump in stress at an interface is kept.
        """
        return self._recovered(lambda batch: self.tensors(batch)[0])

    @cached_property
    def strain_by_material(self) -> tuple[Array, ...]:
        """The nodal total strains (nodes, 6) of each entry of `body.materials`, with NaN outside it.

        The shear strains are tensor components, half of the engineering shear strains. In large displacement,
        the strains are Green–Lagrange strains.
        """
        return self._recovered(lambda batch: self.tensors(batch)[1])

    def tensors(self, batch: Batch) -> tuple[Array, Array]:
        """Return the stress and the total strain at a `batch`'s Gauss points, each (cells, points, 3, 3)."""
        heating = self.thermal.heating if self.thermal else ()
        return stress_and_strain(self.body, batch, self.displacement, self.large, heating)

    def _recovered(self, tensors: Callable[[Batch], Array]) -> tuple[Array, ...]:
        numbers = self.body.cell_materials
        cells = (np.flatnonzero(numbers == number) for number in range(len(self.body.materials)))
        return tuple(recover(self.body, material_cells, tensors) for material_cells in cells)

    @property
    def singular_places(self) -> dict[str, Array]:
        """The singular nodes that only the solve can reveal, such as those at the edge of a contact.

        The dict maps the reason, in words, to a mask (nodes,). It is empty for a linear solution.
        """
        return {}

    @property
    def has_stress(self) -> bool:
        """Whether the nodal stresses have been computed, which happens when the first stress is read."""
        return "stress_by_material" in vars(self)

    @cached_property
    def stress(self) -> Array:
        """The nodal stresses, (nodes, 6), in MPa.

        A node between two materials has the stress of the material with the higher von Mises stress.
        """
        stresses = np.array(self.stress_by_material)
        side = np.nan_to_num(von_mises(stresses), nan=-1).argmax(axis=0)
        return stresses[side, np.arange(len(side))]

    def displacement_at(self, point: Array) -> Array:
        """Return the displacement (dim,) in mm at a `point` (dim,) of the undeformed body."""
        hit = self._probe(point)[0]
        return hit.shapes @ self.displacement[hit.nodes]

    def stresses_at(self, point: Array) -> dict[int, Array]:
        """Return the stress (6,) at a `point` (dim,) in each material that touches the point.

        The keys of the dict are indices into `body.materials`.
        """
        hits = {int(self.body.cell_materials[hit.cell]): hit for hit in self._probe(point)}
        return {i: hit.shapes @ self.stress_by_material[i][hit.nodes] for i, hit in hits.items()}

    def stress_at(self, point: Array) -> Array:
        """Return the stress (6,) at a `point` (dim,) of the undeformed body.

        At an interface, the stress is taken from the material with the higher von Mises stress.
        """
        return max(self.stresses_at(point).values(), key=lambda stress: float(von_mises(stress)))

    def mean_displacement(self, on: str | Group) -> Array:
        """Return the mean displacement (dim,) in mm over `on`, which is a group or a group's name."""
        return mean_weights(self.body, on) @ self.displacement

    def reaction(self, on: str | Group) -> Array:
        """Return the total force (dim,) in N that all supports exert on the nodes of the group `on`."""
        return self.reactions[self.body.mesh.group(on).nodes].sum(axis=0)

    @property
    def basis(self) -> Any:
        """scikit-fem's vector `Basis` of the displacement, on which you can assemble a `Functional`.

        The basis's mesh has the groups as `boundaries` and `subdomains`. Its `dx` includes neither the
        thickness of a plane model nor 2πr, so multiply by that factor yourself.
        """
        return self._only_basis[0]

    @property
    def vector(self) -> Array:
        """The displacement as a vector of coefficients for `basis`, in mm."""
        return self._only_basis[1]

    @cached_property
    def bases(self) -> list[tuple[Any, Array]]:
        """For each kind of cell, scikit-fem's basis and the displacement's coefficients in that basis, in mm.

        To integrate over the whole body, sum a functional over all of these pairs.
        """
        return [self._on_basis(block) for block in self.body.mesh.blocks]

    @property
    def _only_basis(self) -> tuple[Any, Array]:
        if len(self.body.mesh.blocks) > 1:
            raise InputError(
                "a scikit-fem basis holds one kind of cell, but this mesh has several kinds. Use "
                "`solution.bases`, which has a basis and a vector for each kind."
            )
        return self.bases[0]

    def _on_basis(self, block: Cells) -> tuple[Any, Array]:
        mesh = self.body.mesh
        converted, nodes = block_to_skfem(mesh.points, block)
        if len(mesh.blocks) == 1:
            converted = to_skfem(mesh)  # the same mesh, but with its groups
        gauss = rule(block.type)
        element = skfem.ElementVector(converted.elem(), mesh.dim)
        basis = skfem.Basis(converted, element, quadrature=(gauss.points.T, gauss.weights))
        vector = basis.zeros()
        for axis in range(mesh.dim):
            cell_nodes = nodes[converted.dofs.element_dofs]
            vector[basis.element_dofs[axis :: mesh.dim]] = self.displacement[cell_nodes, axis]
        return basis, vector

    def _probe(self, point: Array) -> list[Hit]:
        """Locate a point, and record it in `probes`."""
        hits = locate(self.body.mesh, np.ravel(point))
        self.probes[tuple(map(float, np.ravel(point)))] = hits[0]
        return hits
