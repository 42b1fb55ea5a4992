"""The results of the FEM on one mesh, as a user's `fem` function returns them and as `findings` get them."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from benchmarks.scene import Scene
from meshes.arguments import checked_arguments

if TYPE_CHECKING:
    from fem import Solution
    from fem.post.nodal_fields import NodalField
    from fem.readings.value import Profile
    from meshes import Mesh


@checked_arguments(solution="For a scikit-fem model, return FemResult.from_skfem(basis, vector, values).")
@dataclass(frozen=True)
class FemResult:
    """The results of one mesh. Only `values` is required, and a plain dict may stand for the values alone.

    From a `solution`, the study finds the cell size, the scatter and the singular places by itself.

    Args:
        values: A number for each quantity, by its name.
        solution: The `fem.Solution`, for the study's checks, the .vtu file and the report.
        size: The cell size, on any scale that all levels share. By default it is the mesh's mean cell size,
            or 1 / resolution if there is no mesh.
        counts: The numbers of cells and of unknowns that were solved, if the solution's mesh has others.
        details: Anything that the case's `findings` need.
        magnitudes: By quantity, the largest value of its field, by which round-off is told from a change.
        scales: By quantity, what errors are divided by in place of the usual scale. Use it for a zero value.
        scattered: The names of the quantities whose errors jump from mesh to mesh. They get a wider
            uncertainty band.
        least_bands: By quantity, known noise that three meshes may hide. The band is never narrower.
        singular: By quantity, the reason why its value is known to have no limit.
        warnings: Remarks to show with the results. Only the finest mesh's warnings are shown.
        mesh: The mesh, if there is no `solution`.
        fields: Further values at the mesh's nodes, for the .vtu file and the report.
        profiles: By quantity, the field that a problem has read along a path.
        scene: The supports, loads, contacts and probes to mark in the report's picture. By default the
            picture marks the supports and loads that the `solution` of a `fem.LinearModel` knows.
    """

    values: Mapping[str, float]
    solution: "Solution | None" = None
    size: float | None = None
    counts: tuple[int, int] | None = None
    details: Mapping[Any, Any] = field(default_factory=dict)
    magnitudes: Mapping[str, float] = field(default_factory=dict)
    scales: Mapping[str, float] = field(default_factory=dict)
    scattered: Collection[str] = ()
    least_bands: Mapping[str, float] = field(default_factory=dict)
    singular: Mapping[str, str] = field(default_factory=dict)
    warnings: Sequence[str] = ()
    mesh: "Mesh | None" = field(default=None, kw_only=True)
    fields: Sequence["NodalField"] = field(default=(), kw_only=True)
    profiles: Mapping[str, "Profile"] = field(default_factory=dict, kw_only=True)
    scene: Scene | None = field(default=None, kw_only=True)

    @classmethod
    def from_skfem(
        cls,
        basis: Any,
        vector: Any,
        values: Mapping[str, float],
        *,
        name: str = "solution",
        unit: str = "",
        **more: Any,
    ) -> "FemResult":
        """Return the result of a model in plain scikit-fem, such as heat conduction or a plate.

        Args:
            basis: The `skfem.Basis` that was solved on. It gives the cell size and the counts.
            vector: The solution's coefficients. They give the field for the report and the .vtu file.
            values: A number for each quantity, by its name.
            name: What the field is, such as "temperature".
            unit: The field's unit.
            more: Any other argument of `FemResult`, such as `singular` or `details`.

        >>> import skfem
        >>> basis = skfem.Basis(skfem.MeshQuad().refined(2), skfem.ElementQuad1())
        >>> result = FemResult.from_skfem(basis, basis.zeros(), {"peak": 0.0})
        >>> round(result.size, 9), result.counts
        (0.25, (16, 25))
        """
        from fem.post.nodal_fields import check_skfem, sample_skfem

        coefficients = check_skfem(basis, vector)
        mesh, fields = sample_skfem(basis, coefficients, name, unit)
        size = float((basis.dx.sum() / basis.nelems) ** (1 / basis.mesh.dim()))
        counts = int(basis.nelems), int(basis.N)
        found: dict[str, Any] = {"size": size, "counts": counts, "mesh": mesh, "fields": fields}
        return cls(values, **(found | more))

    @property
    def shown_mesh(self) -> "Mesh | None":
        """The mesh of the solution and of the fields, or None if there is neither a solution nor a mesh."""
        return self.solution.body.mesh if self.solution else self.mesh
