"""An elastic body: a mesh, its materials and the kind of model."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from analytic.common.arrays import Array
from analytic.common.errors import InputError, unknown_name
from fem.model.axis import Axis
from fem.model.materials import Material, missing_property_error
from fem.model.pattern import Pattern
from meshes.mesh import Mesh

# The dimension of the mesh that each kind of model needs.
KINDS = {"solid": 3, "plane-stress": 2, "plane-strain": 2, "axisymmetric": 2}
_ON_AXIS = 1e-9  # a node this near to x = 0 is on the axis; a fraction of the mesh's extent


def dimension_of(kind: str) -> int:
    """Return the dimension, 2 or 3, of the meshes that this `kind` of model needs."""
    if kind not in KINDS:
        raise InputError(unknown_name("model kind", kind, KINDS))
    return KINDS[kind]


def check_dimension(kind: str, dim: int, mesh_name: str) -> None:
    """Raise `InputError` if a mesh of dimension `dim` does not suit this `kind` of model."""
    if dimension_of(kind) != dim:
        fitting = ", ".join(other for other, other_dim in KINDS.items() if other_dim == dim)
        raise InputError(
            f"{mesh_name} is {dim}-D, but the model's kind is '{kind}'. The kinds that suit this mesh are: "
            f"{fitting}."
        )


@dataclass(frozen=True, eq=False)
class Body:
    """An elastic body on one mesh.

    Args:
        mesh: The body's mesh, with coordinates in mm.
        material: One material for all cells, or a dict from the name of a group of cells to its material.
        kind: "solid", "plane-stress", "plane-strain" or "axisymmetric". In an axisymmetric model, x is the
            radius, y runs along the axis, and forces are totals around the whole circle.
        thickness: The thickness of a plane model, in mm.
        axis: The axis that cylindrical components and a `Spin` refer to.
        is_sector: Whether the mesh is one sector of a body with cyclic symmetry about `axis`.
        zones: An integer label for each cell, (cells,). Nodal stresses are never averaged between cells of
            different zones, just as they are never averaged between different materials.

    >>> from meshes.grid import grid
    >>> plate = Body(grid([0, 10, 20], [0, 5]), Material(210e3, 0.3), "plane-stress", thickness=2)
    >>> plate.unknowns  # 15 nodes, with two components each
    30
    """

    mesh: Mesh
    material: Material | Mapping[str, Material]
    kind: str = "solid"
    thickness: float = 1.0
    axis: Axis = field(default_factory=Axis, kw_only=True)
    is_sector: bool = field(default=False, kw_only=True)
    zones: Array | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        check_dimension(self.kind, self.mesh.dim, "the mesh")
        if not 0 < self.thickness < np.inf:
            raise InputError(f"thickness must be a positive number, not {self.thickness:g}.")
        if self.axisymmetric and self.mesh.points[:, 0].min() < -_ON_AXIS * self.mesh.extent:
            raise InputError(
                "in an axisymmetric model x is the radius, but the mesh reaches x < 0. Move the mesh to x "
                "≥ 0."
            )
        if any(material.on is not None for material in self._distinct_materials):
            raise InputError(
                "a material's `on` works only in a Problem. For a Body, give a dict from group names to "
                "materials."
            )
        self.cell_materials  # noqa: B018 (computing this checks that each cell has exactly one material)

    @property
    def axisymmetric(self) -> bool:
        """Whether the mesh is the section of a body of revolution."""
        return self.kind == "axisymmetric"

    @property
    def unknowns(self) -> int:
        """The number of displacement components of all nodes, including the prescribed components."""
        return int(self.mesh.points.size)

    @cached_property
    def on_axis(self) -> Array:
        """A mask of the nodes that lie on the axis of an axisymmetric model."""
        if not self.axisymmetric:
            return np.zeros(len(self.mesh.points), bool)
        return self.mesh.points[:, 0] <= _ON_AXIS * self.mesh.extent

    @property
    def materials(self) -> tuple[Material, ...]:
        """The distinct materials. A material that lies in several zones is listed once for each zone."""
        return self._by_zone[0]

    @property
    def cell_materials(self) -> Array:
        """For each cell, the index of its material in `materials`, (cells,)."""
        return self._by_zone[1]

    def property_of(self, cells: Array, name: str) -> Array:
        """Return a material property for each of the `cells`, which are given by their indices.

        `name` is "density" or "expansion". Raises `InputError` if a cell's material lacks that property.
        """
        values = np.array([getattr(material, name) for material in self.materials], float)  # None is NaN
        cell_values = values[self.cell_materials[cells]]
        if np.isnan(cell_values).any():
            raise missing_property_error(name)
        return cell_values

    @cached_property
    def _distinct_materials(self) -> tuple[Material, ...]:
        given = [self.material] if isinstance(self.material, Material) else self.material.values()
        return tuple(dict.fromkeys(given))

    @cached_property
    def _by_zone(self) -> tuple[tuple[Material, ...], Array]:
        """`materials` and `cell_materials`, with one entry for each pair of material and zone."""
        numbers = self._distinct_material_numbers()
        if self.zones is None:
            return self._distinct_materials, numbers
        pairs, pair_of_cell = np.unique(np.column_stack([numbers, self.zones]), axis=0, return_inverse=True)
        return tuple(self._distinct_materials[number] for number in pairs[:, 0]), pair_of_cell.ravel()

    def _distinct_material_numbers(self) -> Array:
        """Return for each cell the index of its material in `_distinct_materials`, (cells,)."""
        if isinstance(self.material, Material):
            return np.zeros(self.mesh.cell_count, int)
        numbers = np.full(self.mesh.cell_count, -1)
        for name, material in self.material.items():
            cells, number = self.mesh.group(name).indices, self._distinct_materials.index(material)
            if cells is None:
                raise InputError(
                    f"a material needs a group of the body's cells, but '{name}' has a lower dimension."
                )
            if overlap_count := np.count_nonzero(~np.isin(numbers[cells], (-1, number))):
                raise InputError(
                    f"{overlap_count} cells of '{name}' have two materials. Use groups that do not overlap."
                )
            numbers[cells] = number
        self._refuse_cells_without_material(numbers < 0)
        return numbers

    @cached_property
    def lame(self) -> Array:
        """Lamé's constants λ and μ of each cell, (cells, 2), in MPa."""
        constants = [material.lame(self.kind == "plane-stress") for material in self.materials]
        return np.array(constants)[self.cell_materials]

    @cached_property
    def pattern(self) -> Pattern:
        """The sparsity pattern of the body's stiffness matrix."""
        return Pattern(self.mesh)

    def depth(self, positions: Array) -> Array | float:
        """Return the out-of-plane factor of integrals over the mesh, at `positions` (..., dim).

        The factor is 1 in a solid, the thickness in a plane model, and 2πr in an axisymmetric model.
        """
        if self.axisymmetric:
            return 2 * np.pi * positions[..., 0]
        return 1.0 if self.kind == "solid" else self.thickness

    def _refuse_cells_without_material(self, missing: Array) -> None:
        if not missing.any():
            return
        groups = self.mesh.groups.values()
        names = [group.name for group in groups if group.indices is not None and missing[group.indices].any()]
        if names:
            fix = f"Give a material to these groups: {', '.join(names)}."
        else:
            fix = "Put those cells in a group, and give a material to that group."
        raise InputError(f"{missing.sum()} of {len(missing)} cells have no material. {fix}")
