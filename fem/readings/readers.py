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
    """What a reader read.

    Attributes:
        number: The value.
        magnitude: The largest of its kind anywhere in the body, by which round-off is judged.
        singular: Why it has no limit; "" if it has one.
        scatters: Whether its error jumps from mesh to mesh even where the meshes refine one pattern.
        profile: Of a reading along a path, whose `number` is then its largest value.
        seen: Where it was read, if that is at points.
        roughness: Of a stress: the jumps between cells there, as a share of it.
        noise: An error that meshes may share by chance, so that their differences hide it.
    """

    number: float
    magnitude: float = 0.0
    singular: str = ""
    scatters: bool = False
    profile: Profile | None = None
    seen: Seen | None = None
    roughness: float | None = None
    noise: float = 0.0


class Reader(ABC):
    """It is made before the solve, so that a misspelt place costs no time."""

    @abstractmethod
    def read(self, solution: Solution, singularities: Singularities) -> Value:
        """Its value in a solution on the mesh that it was made for."""
