"""The base class of all readers. A reader is a reading whose place has been found on one mesh."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

from fem.model.body import Body
from fem.model.constraints import Constraint
from fem.post.solution import Solution
from fem.readings.value import Value
from fem.singularities.detection import Singularities
from meshes.places.regions import Regions


@dataclass(frozen=True)
class ReadingContext:
    """What a reader needs in order to find its place on one mesh.

    Attributes:
        body: The body on that mesh.
        regions: Turns places into groups of the mesh, and collects warnings about them.
        constraints: The constraints of all supports.
    """

    body: Body
    regions: Regions
    constraints: Sequence[Constraint]


class Reader(ABC):
    """Reads one quantity on one mesh. It is made before the solve, so that a misspelt place costs no time."""

    @abstractmethod
    def read(self, solution: Solution, singularities: Singularities) -> Value:
        """Return the quantity's value in a solution on the reader's mesh."""
