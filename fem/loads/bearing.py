"""The load of a pin in its bore."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from fem.loads.forces import sides_of
from fem.loads.load import Load, NodalLoad, check_number, check_vector
from fem.loads.nodal import check_outer_sides, side_integral
from fem.model.body import Body, dimension_of
from meshes.arguments import checked_arguments
from meshes.measure import quadrature
from meshes.mesh import Group
from meshes.places.patches import Patch
from meshes.places.regions import Regions

# The radius of a bore may vary by this fraction, because a coarse mesh has flat facets.
_ROUNDNESS = 0.03
# A place is flat if the mean square of its normals across their main direction is below this.
_MIN_NORMAL_SPREAD = 1e-3
# The sine of the largest angle by which a normal or the force may lean towards the bore's axis.
_MAX_AXIAL_SINE = 0.02
# A resultant across the force that is below this fraction of the force is an error of integration.
_NEGLIGIBLE_SIDE_FORCE = 0.01
# If the mean of cos² over the place is below this, the pin hardly presses on the place.
_MIN_COVERAGE = 0.05


@checked_arguments("on", "force")
@dataclass(frozen=True, eq=False)
class Bearing(Load):
    """The force of a pin in a bore, applied as a cosine pressure on the half of the bore that is pushed.

    Args:
        on: The faces of a round bore. In a model with planes of symmetry, the part of the bore that is
            modelled.
        force: The total force on that place: a vector in N, perpendicular to the bore's axis.
        load_case: The name of the load case that the load acts in, or a list of names. By default, all.

    >>> pin = Bearing("eye", [0, -5000, 0])
    """

    key = "bearing"
    force: Sequence[float] | Array

    def check(self, kind: str) -> None:
        if kind == "axisymmetric":
            raise InputError(
                "a pin pushes on one side of a bore, so its load is not axisymmetric. Use a solid model."
            )
        check_vector(self.force, dimension_of(kind))
        for component in self.force:
            check_number(component)

    def on_mesh(self, body: Body, regions: Regions) -> NodalLoad:
        bore, force = sides_of(self.place, regions), np.array(self.force, float)
        cross_section, centre = _check_bore(body, bore)
        magnitude = np.linalg.norm(force)
        if not magnitude:
            return NodalLoad(np.zeros(body.mesh.points.shape))
        direction = force / magnitude
        if np.linalg.norm(direction - cross_section @ (direction @ cross_section)) > _MAX_AXIAL_SINE:
            raise InputError(
                "a pin cannot push along its bore. Give the axial component as a separate force."
            )

        def cosine(normals: Array) -> Array:
            return np.maximum(-normals @ direction, 0)[..., None]

        forces = side_integral(body, bore, lambda _, normals: -cosine(normals) * normals, body.mesh.dim)
        resultant = forces.sum(axis=0) @ direction
        if resultant < _MIN_COVERAGE * side_integral(body, bore, lambda *_: np.ones(1), 1).sum():
            raise InputError(
                "the place is not on the side of the bore that this force pushes against. Name the whole "
                "bore."
            )
        forces *= magnitude / resultant
        side_force = forces.sum(axis=0) - force
        if np.linalg.norm(side_force) > _NEGLIGIBLE_SIDE_FORCE * magnitude:
            _check_half_model(body, forces, centre, side_force)
            return NodalLoad(forces)
        return NodalLoad(forces - np.outer(forces @ direction / magnitude, side_force))


def _check_half_model(body: Body, forces: Array, centre: Array, side_force: Array) -> None:
    """Refuse a resultant `side_force` across the pin's force, unless its mirror image would cancel it.

    That is so if the model ends at the plane that holds the force and the bore's axis, which runs through
    `centre`. `forces` (nodes, dim) are the nodal forces on the bore.
    """
    offsets = body.mesh.points - centre
    heights = offsets @ side_force / np.linalg.norm(side_force)
    loaded = forces.any(axis=1)
    tolerance = _ROUNDNESS * np.linalg.norm(offsets[loaded], axis=1).mean()
    if heights.min() < -tolerance or heights[loaded].min() > tolerance:
        raise InputError(
            "the place covers only part of the half of the bore that the pin pushes, so the pressure would "
            f"also give {np.linalg.norm(side_force):.3g} N across the force. Name the whole bore, or cut the "
            "model at its plane of symmetry."
        )


def _check_bore(body: Body, bore: Group | Patch) -> tuple[Array, Array]:
    """Check that the place is the inside of a circular cylinder, or raise `InputError`.

    Returns two unit vectors that span the bore's cross-section, as the columns of (dim, 2), and a point
    (dim,) on the bore's axis.
    """
    if isinstance(bore, Group):
        check_outer_sides(body, bore, "a pressure")
        rules = [quadrature(body.mesh.points, block) for block in bore.blocks]
    else:
        rules = [gauss for _, gauss in bore.pieces]
    points = np.vstack([gauss.positions[gauss.weights > 0] for gauss in rules])
    normals = np.vstack([np.asarray(gauss.normals)[gauss.weights > 0] for gauss in rules])

    squares, directions = np.linalg.eigh(normals.T @ normals / len(normals))  # ascending eigenvalues
    cross_section = directions[:, -2:]
    if squares[-2] < _MIN_NORMAL_SPREAD:
        raise _no_bore_error("it is flat")
    if squares[:-2].sum() > _MAX_AXIAL_SINE**2:
        raise _no_bore_error("it is no cylinder")
    projected = (points - points.mean(axis=0)) @ cross_section
    # Fit a circle by least squares: |p|² = 2 c·p + k is linear in the centre c.
    centre = np.linalg.lstsq(
        np.column_stack([2 * projected, np.ones(len(projected))]), (projected**2).sum(axis=1)
    )[0][:2]
    radii = np.linalg.norm(projected - centre, axis=1)
    if np.abs(radii / radii.mean() - 1).max() > _ROUNDNESS:
        raise _no_bore_error("it is not one circle")
    if (((projected - centre) * (normals @ cross_section)).sum(axis=1) > 0).any():
        raise _no_bore_error("it is the outside of a shaft")
    return cross_section, points.mean(axis=0) + cross_section @ centre


def _no_bore_error(why: str) -> InputError:
    return InputError(f"the place is no bore: {why}. Name the faces of one round hole, or give a force.")
