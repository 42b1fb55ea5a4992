"""A formula of the coordinates as a function of position."""

import ast
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from analytic.common.arrays import Array
from meshes.places.formulas import Formula
from meshes.places.place import Place, coordinates


@dataclass(frozen=True, eq=False)
class SpatialFormula:
    """A function from positions (..., dim) to the values (...) of a formula of x, y and z.

    Attributes:
        formula: The formula.
        parameters: The values of the formula's other names.

    >>> SpatialFormula(Formula("p if x > 5 else 0"), {"p": 3}).borders[0].where
    'x > 5'
    """

    formula: Formula
    parameters: Mapping[str, float]

    def __call__(self, positions: Array) -> Array:
        values = self.formula({**self.parameters, **coordinates(positions)})
        return np.broadcast_to(values, positions.shape[:-1])

    @property
    def borders(self) -> list[Place]:
        """A place for each comparison in the formula. The formula may jump at the borders of these places."""
        comparisons = (node for node in ast.walk(self.formula.tree) if isinstance(node, ast.Compare))
        return [Place(where=ast.unparse(node), parameters=self.parameters) for node in comparisons]
