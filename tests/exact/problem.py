"""An exact solution on a shape, as a case whose references are the exact values."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from analytic.common.arrays import Array
from benchmarks.case import Case, Model, Quantity
from fem import Material, MeanSupport, Problem, Reading, Support, Traction
from fem.loads.load import Load
from fem.post.stress import COLUMNS, COMPONENTS, ROWS, von_mises
from meshes.places.place import AXES
from tests.exact.fields import POISSON, YOUNGS, Field, Function


@dataclass(frozen=True)
class Peak:
    """The largest value of a field in a place. The exact peak is sought among the points `among`."""

    field: str
    place: str
    among: Array


@dataclass(frozen=True)
class _NoParameters:
    """Each problem is one design."""


@dataclass(frozen=True)
class Exact:
    """A problem with a known answer.

    Attributes:
        name: The name of the case.
        kind: The kind of model, as in a `Problem`.
        script: The geometry, for gmsh's OpenCASCADE kernel. It sets no cell size.
        field: The exact solution.
        pulled: The faces that get the exact tractions, each as a condition and its outward normal.
        supports: As in a `Problem`.
        probes: The values to read at points, each as a field's name and a point.
        peaks: The largest values to read.
        loads, materials: Any loads besides the exact tractions, and any materials besides the default.
    """

    name: str
    kind: str
    script: str
    field: Field
    pulled: Sequence[tuple[str, Sequence[float] | Function]]
    supports: Sequence[Support | MeanSupport]
    probes: Sequence[tuple[str, Sequence[float]]]
    peaks: Sequence[Peak] = ()
    loads: Sequence[Load] = ()
    materials: Sequence[Material] = ()

    def case(self, folder: Path) -> Case:
        """The case, whose geometry is written into `folder`."""
        path = folder / f"{self.name}.geo"
        path.write_text(f'SetFactory("OpenCASCADE");\n{self.script}\n')
        readings, exact = {}, {}
        for field, point in self.probes:
            name = f"{field} at {np.round(point, 2).tolist()}"
            readings[name], exact[name] = Reading(field, at=list(point)), self.largest(field, [point])
        for peak in self.peaks:
            name = f"{peak.field} peak"
            readings[name] = Reading(peak.field, max=peak.place)
            exact[name] = self.largest(peak.field, peak.among)
        problem = Problem(
            path,
            materials=[Material(YOUNGS, POISSON), *self.materials],
            supports=self.supports,
            loads=[*(Traction(where, self._traction(normal)) for where, normal in self.pulled), *self.loads],
            readings=readings,
            kind=self.kind,
            thickness=1 if self.kind.startswith("plane") else None,
        )
        return Case(
            name=self.name,
            design=_NoParameters,
            problem=lambda _: problem,
            quantities=[Quantity(name) for name in readings],
            models=[Model("reference", exact)],
        )

    def largest(self, field: str, points: Array | Sequence[Sequence[float]]) -> float:
        """The largest exact value of a field among these points."""
        positions = np.asarray(points, float)
        if field.startswith("u"):
            assert self.field.displacement is not None
            return float(self.field.displacement(positions)[:, AXES.index(field[1])].max())
        stress = self.field.stress(positions)[:, ROWS, COLUMNS]
        values = von_mises(stress) if field == "von_mises" else stress[:, COMPONENTS.index(field[1:])]
        return float(values.max())

    def _traction(self, normal: Sequence[float] | Function) -> Function:
        def traction(x: Array) -> Array:
            dim = x.shape[-1]
            outward = normal(x) if callable(normal) else np.broadcast_to(normal, x.shape)
            return np.einsum("...ij,...j->...i", self.field.stress(x)[..., :dim, :dim], outward)

        return traction
