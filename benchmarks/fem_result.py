"""What the FEM gives on one mesh."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from benchmarks.scene import Scene

if TYPE_CHECKING:
    from fem import Solution
    from fem.post.nodal_fields import NodalField
    from fem.readings.readers import Profile
    from meshes import Mesh


@dataclass(frozen=True)
class FemResult:
    """What one mesh gave. All but `values` may be left out, and a plain dict stands for those alone.

    With a `solution` the study finds the cell size, the scatter and the singularities by itself.

    Args:
        values: A number for each quantity, by its name.
        solution: The `fem.Solution`, for the safeguards, the .vtu file and the report.
        size: That of the cells, on any scale that all levels share. By default it is that of the mesh's mean
            cell, or without a mesh 1 / resolution.
        counts: The cells and the unknowns that were solved, where those are not the solution's own.
        details: Whatever the case's `findings` need.
        magnitudes: By quantity, the largest value of its field, to tell round-off from a change.
        scales: By quantity, what its errors are divided by in place of its own scale: for a value of zero.
        scattered: The quantities whose errors jump from mesh to mesh. They get a wider band.
        least_bands: By quantity, noise that is known and that three meshes may hide.
        singular: The quantities that are known to have no limit, each with the reason.
        warnings: Shown with the results. Only the finest mesh's count.
        mesh: The mesh, where there is no `solution` to have it.
        fields: Further values at the mesh's nodes, for the .vtu file and the report.
        profiles: By quantity, what a problem read along a path.
        scene: The supports, loads, contacts and probes to mark on the report's picture. By default they are
            those that the `solution` of a `fem.LinearModel` knows of.
    """

    values: Mapping[str, float]
    solution: "Solution | None" = None
    size: float | None = None
    counts: tuple[int, int] | None = None
    details: Mapping[str, Any] = field(default_factory=dict)
    magnitudes: Mapping[str, float] = field(default_factory=dict)
    scales: Mapping[str, float] = field(default_factory=dict)
    scattered: Collection[str] = ()
    least_bands: Mapping[str, float] = field(default_factory=dict)
    singular: Mapping[str, str] = field(default_factory=dict)
    warnings: Sequence[str] = ()
    mesh: "Mesh | None" = field(default=None, kw_only=True)
    fields: "Sequence[NodalField]" = field(default=(), kw_only=True)
    profiles: "Mapping[str, Profile]" = field(default_factory=dict, kw_only=True)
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
        """The result of a model in plain scikit-fem: heat, a plate, elasticity or any other.

        Args:
            basis: The `skfem.Basis` that was solved on. It gives the cell size and the counts.
            vector: The solution's coefficients. They give the field for the report and the .vtu file.
            values: A number for each quantity, by its name.
            name: What the field is, such as "temperature".
            unit: Its unit.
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
        return replace(cls(values, size=size, counts=counts, mesh=mesh, fields=fields), **more)

    @property
    def shown_mesh(self) -> "Mesh | None":
        """The mesh that the solution and the fields are on."""
        return self.solution.body.mesh if self.solution else self.mesh
