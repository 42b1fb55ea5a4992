"""What all readers share. A reader is a reading whose place has been found on one mesh."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analytic.common.arrays import Array
from fem.model.body import Body
from fem.model.constraints import Constraint
from fem.post.solution import Solution
from fem.singularities.detection import Singularities
from meshes.places.regions import Regions


@dataclass(frozen=True)
class Site:
    """What a reading's place is sought on: a body, the finder of its places, and its constraints."""

    body: Body
    regions: Regions
    constraints: Sequence[Constraint]


@dataclass(frozen=True, eq=False)
class Profile:
    """A field along a path: at each point its distance from the start in mm, its position and its value."""

    distances: Array
    positions: Array
    values: Array

    @property
    def largest(self) -> float:
        """The value of the largest size, with its sign."""
        return float(self.values[np.abs(self.values).argmax()])


@dataclass(frozen=True, eq=False)
class Seen:
    """The points that a value was taken from, at which a mesh may be refined.

    Attributes:
        source: "displacement", "stress" or "strain".
        positions: (points, dim).
        nodes: A node near each.
        values: The field at each.
        is_peak: Whether only the largest of them counts. Those of a least value have their signs turned.
    """

    source: str
    positions: Array
    nodes: Array
    values: Array
    is_peak: bool = False

    def per_stress(self, solution: Solution) -> float:
        """About how much a stress or a strain changes with 1 MPa."""
        return 1 / (2 * float(solution.body.lame[:, 1].max())) if self.source == "strain" else 1.0


@dataclass(frozen=True)
class Value:
    """The value of one quantity on one mesh, with what the convergence study must know about it.

    A function reading may return a `Value` in place of a number.

    Args:
        number: The value, in the unit of its quantity.
        magnitude: The largest value of the same field anywhere in the body. A change from mesh to mesh that
            is tiny against the magnitude counts as round-off.
        singular: The reason why the value has no limit as the mesh is refined, or "" if it has a limit.
        scatters: Whether the error jumps from mesh to mesh even where all meshes refine one pattern, as at
            the end of a contact. Such a value gets a wider uncertainty band.
        least_band: Known noise that three meshes may hide, in the unit of `number`. The band is never
            narrower than this, and the study does not refine further to get below it.
        scale: What errors are divided by, in place of the quantity's scale. Give it for a value near zero.
        warning: A remark that is shown with the results, if the finest mesh gives it.

    The remaining attributes are filled in by the built-in readers.

    Attributes:
        profile: For a reading along a path, the field on that path. `number` is then its largest value.
        seen: The points that the value was taken from, at which the mesh may be refined.
        roughness: For a stress, the jump between neighbouring cells as a fraction of the stress.
        noise: An error that all meshes may share by chance, so that their differences hide it.

    >>> Value(12.5, least_band=0.1).number
    12.5
    """

    number: float
    magnitude: float = 0.0
    singular: str = ""
    scatters: bool = False
    profile: Profile | None = None
    seen: Seen | None = None
    roughness: float | None = None
    noise: float = 0.0
    least_band: float = 0.0
    scale: float | None = None
    warning: str = ""


class Reader(ABC):
    """It is made before the solve, so that a misspelt place costs no time."""

    @abstractmethod
    def read(self, solution: Solution, singularities: Singularities) -> Value:
        """Its value in a solution on the mesh that it was made for."""
