"""Consistent nodal forces, as arrays (nodes, dim) in N, and the integrals over groups that give them."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import skfem

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from fem.assembly.bases import chunks
from fem.loads.functions import Distribution
from fem.model.body import Body
from meshes.measure import Quadrature, quadrature
from meshes.mesh import DIMENSION_WORDS, Cells, Group
from meshes.places.patches import Patch
from meshes.rows import find_rows

# A function of positions (..., dim) and of the outward normals there, which are None except on sides. It
# returns values (..., components).
_Integrand = Callable[[Array, Any], Array]

_SIDES_PER_PIECE = 8192  # limits the memory that the arrays of Gauss points take


def distributed(body: Body, on: str | Group | Patch, density: Distribution) -> Array:
    """Return the nodal forces of a body force or a traction.

    Args:
        body: The loaded body.
        on: A group of the mesh, or the name of a group.
        density: The force per unit volume on cells (N/mm³), or per unit area on sides (MPa). Give a vector,
            or a function from positions (..., dim) to vectors (..., dim).

    Returns:
        The nodal forces (nodes, dim) in N, for `LinearModel.solve`.
    """
    return _integrate(body, on, lambda positions, _: _values(density, positions), body.mesh.dim)


def pressure(body: Body, on: str | Group | Patch, value: Distribution) -> Array:
    """Return the nodal forces of a pressure. A positive pressure pushes into the body.

    Args:
        body: The loaded body.
        on: A group of sides on the boundary, or the name of such a group.
        value: The pressure in MPa: a number, or a function from positions (..., dim) to numbers (...).

    Returns:
        The nodal forces (nodes, dim) in N, for `LinearModel.solve`.
    """
    if not isinstance(on, Patch):
        check_outer_sides(body, body.mesh.group(on), "a pressure")

    def traction(positions: Array, normals: Array) -> Array:
        return -_values(value, positions)[..., None] * normals

    return _integrate(body, on, traction, body.mesh.dim)


def total_force(body: Body, on: str | Group | Patch, force: Any) -> Array:
    """Return the nodal forces of a total force that is distributed uniformly over a group.

    Args:
        body: The loaded body.
        on: A group of the mesh, or the name of a group. In a group of nodes, each node takes an equal part.
        force: The total force, a vector in N.

    Returns:
        The nodal forces (nodes, dim) in N, for `LinearModel.solve`.

    A quadratic edge gives a sixth of the force to each end, and two thirds to its middle:

    >>> from fem import Material
    >>> from meshes.grid import at, grid
    >>> body = Body(grid([0, 10], [0, 1]), Material(1000, 0.3), "plane-stress")
    >>> tip = body.mesh.select("tip", 1, at(0, 10))
    >>> sorted(total_force(body, tip, [6, 0])[tip.nodes, 0].round(9).tolist())
    [1.0, 1.0, 4.0]
    """
    return np.outer(mean_weights(body, on), np.asarray(force, float))


def mean_weights(body: Body, on: str | Group | Patch) -> Array:
    """Return weights (mesh nodes,) such that `weights @ field` is the mean of a nodal field over `on`."""
    weights = nodal_measure(body, on)
    return weights / weights.sum()


def nodal_measure(body: Body, on: str | Group | Patch) -> Array:
    """Return the part of the group's volume, area or length that belongs to each node, (mesh nodes,)."""
    return nodal_integral(body, on, lambda _: np.ones(1), 1)[:, 0]


def nodal_integral(
    body: Body, on: str | Group | Patch, function: Callable[[Array], Array], width: int
) -> Array:
    """Return ∫ N f over `on` for the shape function N of every node, (mesh nodes, width).

    `function` is f, from positions (..., dim) to values (..., width). The integral includes the model's
    thickness or 2πr, with two exceptions: in a group of nodes each node has the weight 1, and a curve on the
    axis of revolution is weighted by its length alone.
    """
    with_depth = True
    if not isinstance(on, Patch):
        group = body.mesh.group(on)
        with_depth = group.dim > 0 and not body.on_axis[group.nodes].all()
    return _integrate(body, on, lambda positions, _: function(positions), width, with_depth)


def side_integral(body: Body, on: Group | Patch, function: _Integrand, width: int) -> Array:
    """Return ∫ N f over sides, (mesh nodes, width), for a function f of position and outward normal."""
    return _integrate(body, on, function, width)


def _values(value: Distribution, positions: Array) -> Array:
    return np.asarray(value(positions) if callable(value) else value, float)


def check_outer_sides(body: Body, group: Group, purpose: str) -> None:
    """Raise `InputError` unless the group consists of sides on the boundary, which have an outward normal.

    `purpose` names what needs the normal, such as "a pressure", for the message.
    """
    if group.dim != body.mesh.dim - 1:
        sides = DIMENSION_WORDS[body.mesh.dim - 1]
        raise InputError(f"{purpose} needs a group of {sides}, and '{group.name}' is not one.")
    outer = {block.kind: np.sort(block.corners, axis=1) for block in body.mesh.boundary.blocks}
    for block in group.blocks:
        if (
            block.kind not in outer
            or (find_rows(outer[block.kind], np.sort(block.corners, axis=1)) < 0).any()
        ):
            raise InputError(
                f"'{group.name}' lies inside the body, where {purpose} has no direction. Choose outer "
                "faces, or give the direction by its x, y and z components."
            )


def _integrate(
    body: Body, on: str | Group | Patch, integrand: _Integrand, width: int, with_depth: bool = True
) -> Array:
    """Return ∫ N f over `on` for every node, (mesh nodes, width). f is the `integrand`.

    Without `with_depth`, an integral over sides, curves or nodes omits the thickness or 2πr.
    """
    if isinstance(on, Patch):
        pieces = iter(on.pieces)
    else:
        group = body.mesh.group(on)
        if not len(group):
            raise InputError(f"'{group.name}' selects nothing on this mesh.")
        if group.indices is not None:
            return _integrate_over_cells(body, group.indices, integrand, width)
        pieces = _pieces(body, group)
    result = np.zeros((len(body.mesh.points), width))
    for cells, gauss in pieces:
        weights = gauss.weights * body.depth(gauss.positions) if with_depth else gauss.weights
        weights = weights[..., None]
        # Outside a patch the weights are zero, and the formula need not be finite there.
        values = np.where(weights != 0, integrand(gauss.positions, gauss.normals), 0)
        np.add.at(result, cells.nodes, gauss.shapes.T @ (values * weights))
    return result


@skfem.LinearForm
def _source(v: Any, w: Any) -> Any:
    return w.density * v


def _integrate_over_cells(body: Body, cells: Array, integrand: _Integrand, width: int) -> Array:
    result = np.zeros((len(body.mesh.points), width))
    for chunk in chunks(body, only=cells):
        values = np.broadcast_to(integrand(chunk.positions, None), (*chunk.depth.shape, width))
        for axis in range(width):
            result[:, axis] += _source.assemble(chunk.basis, density=values[..., axis] * chunk.depth)
    return result


def _pieces(body: Body, group: Group) -> Iterator[tuple[Cells, Quadrature]]:
    """Yield the group's cells with their Gauss points, a limited number of cells at a time."""
    for block in group.blocks:
        for start in range(0, len(block), _SIDES_PER_PIECE):
            cells = Cells(block.kind, block.nodes[start : start + _SIDES_PER_PIECE])
            yield cells, quadrature(body.mesh.points, cells)
