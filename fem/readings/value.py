"""The record that carries a quantity's value from its reading on one mesh to its row in the results."""

from dataclasses import KW_ONLY, dataclass, replace

import numpy as np

from analytic.common.arrays import Array
from fem.post.solution import Solution
from meshes.arguments import checked_arguments


@dataclass(frozen=True, eq=False)
class Profile:
    """A field along a path.

    Attributes:
        distances: The distance of each point from the start of the path, (points,), in mm.
        positions: The undeformed position of each point, (points, dim), in mm.
        values: The field at each point, (points,).
    """

    distances: Array
    positions: Array
    values: Array

    @property
    def largest(self) -> float:
        """The value with the largest magnitude, including its sign."""
        return float(self.values[np.abs(self.values).argmax()])


@dataclass(frozen=True, eq=False)
class ReadPoints:
    """The points from which a value was taken. Local refinement may put smaller cells there.

    Attributes:
        source: "displacement", "stress" or "strain".
        positions: The undeformed position of each point, (points, dim), in mm.
        nodes: The number of a node near each point.
        values: The field at each point.
        is_peak: Whether only the largest of the values counts. For a minimum, the values are negated.
    """

    source: str
    positions: Array
    nodes: Array
    values: Array
    is_peak: bool = False

    def change_per_stress(self, solution: Solution) -> float:
        """Return roughly how much the field, a stress or a strain, changes with a stress of 1 MPa."""
        return 1 / (2 * float(solution.body.lame[:, 1].max())) if self.source == "strain" else 1.0


@checked_arguments(number="Return one number for each quantity.")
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

    gearproof's own readers fill in the remaining attributes.

    Attributes:
        profile: For a reading along a path, the field on that path. `number` is then its largest value.
        points_read: The points from which the value was taken, if it was read at points.
        relative_jump: For a stress, its jump between neighbouring cells as a fraction of the stress.
        local_error: The error that this mesh alone shows at the place, in the unit of `number`. All meshes
            may share such an error by chance, so it is a floor under the band. A finer mesh lowers it.
        has_limit: Whether the value is known to converge, however its changes from mesh to mesh grow.
        peak_at: For the largest or least stress or strain in a place, the point where it was read, in mm.
        passes_over: Whether that place includes singular points, such as the edge of a clamp, whose
            stress was left out.

    >>> Value(12.5, least_band=0.1).number
    12.5
    """

    number: float
    magnitude: float = 0.0
    singular: str = ""
    scatters: bool = False
    profile: Profile | None = None
    _: KW_ONLY
    least_band: float = 0.0
    scale: float | None = None
    warning: str = ""
    points_read: ReadPoints | None = None
    relative_jump: float | None = None
    local_error: float = 0.0
    has_limit: bool = False
    peak_at: tuple[float, ...] | None = None
    passes_over: bool = False


def as_value(given: float | Value) -> Value:
    """Return what a user's function gave as a `Value` whose number is a plain float."""
    value = given if isinstance(given, Value) else Value(given)
    return replace(value, number=float(np.asarray(value.number).item()))
