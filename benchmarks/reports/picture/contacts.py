"""The marks of contacts: the contact faces, and the rigid obstacles that the faces touch."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from analytic.common.arrays import Array
from benchmarks.reports.picture.drawn_cells import DrawnCells
from benchmarks.reports.picture.marks import Mark, mark_on, place_text
from benchmarks.reports.picture.obstacles import prism, region
from fem import Body, Contact
from fem.contact.faces import faces_of
from fem.contact.obstacles import Distance, FormulaObstacle
from fem.contact.outline import Outline
from fem.contact.surface import Surface
from fem.model.axis import in_space
from meshes.mesh import Group, merge_blocks
from meshes.places.place import PlaceLike, as_place
from meshes.places.regions import Regions

_TRIAL_POINTS = 20  # points of the contact faces at which an obstacle is compared with its copies
_NEARBY = 1e-3  # a copy within this fraction of the mesh's extent counts as the same obstacle


def contact_marks(
    label: str, contact: Contact | PlaceLike, body: Body, regions: Regions, drawn: DrawnCells, copies: Array
) -> Iterator[Mark]:
    """Yield the mark of a contact's faces, and then the mark of its rigid obstacle if it has one.

    `contact` may also be only the place of the faces. `label` names the contact in the legend. `copies`
    (n, 4, 4) are the matrices of the copies that complete a symmetric part.
    """
    if not isinstance(contact, Contact):
        on = as_place(contact)
        yield mark_on(drawn, faces_of(on, regions).group, "contact", label, place_text(on))
        return
    interface, place = replace(contact, at_nodes=False).on_mesh(body, regions), place_text(contact.place)
    faces, other, terms = interface.slave.group, interface.master, ""
    if contact.interference:
        terms += f", interference {contact.interference:.4g} mm"
    if contact.friction:
        terms += f", friction {contact.friction:.4g}"
    if isinstance(other, Surface):
        both = Group(label, faces.dim, merge_blocks([*faces.blocks, *other.group.blocks]))
        yield mark_on(
            drawn, both, "pair", label, f"{place} against {place_text(as_place(contact.against))}{terms}"
        )
        return
    mark = mark_on(drawn, faces, "contact", label, f"{place} on the obstacle{terms}")
    yield mark
    if not mark.is_outside:
        yield _obstacle_mark(label, other, body.mesh.points[drawn.crop(faces).nodes], body, copies)


def _obstacle_mark(label: str, distance: Distance, points: Array, body: Body, copies: Array) -> Mark:
    """Return the mark of an obstacle near the `points` (n, dim) of the contact faces.

    An obstacle that has the part's symmetry, such as a cam, is drawn once and whole. Any other obstacle,
    such as one of several rollers, is drawn again on each copy of the part.
    """
    dim, extent = body.mesh.dim, body.mesh.extent
    matrices = np.vstack([np.eye(4)[None], copies])
    images = in_space(points[:: 1 + len(points) // _TRIAL_POINTS]) @ matrices[:, :3, :3].swapaxes(1, 2)
    images = (images + matrices[:, None, :3, 3])[..., :dim]  # (copies, points, dim)
    with np.errstate(all="ignore"):
        formula = _level_set(distance)
        values = np.nan_to_num(formula(images.reshape(-1, dim))).reshape(len(matrices), -1)
        nearby = np.nan_to_num(formula(images[0] + _NEARBY * extent))
    is_kept = np.abs(values - values[0]).max(axis=1) <= np.abs(nearby - values[0]).max()

    corners = np.array([corner for matrix in matrices[is_kept] for corner in _bounds(points, matrix)])
    low, high = corners.min(axis=0), corners.max(axis=0)
    centres = matrices[:, :3, :3] @ in_space(images[is_kept].mean(axis=(0, 1))) + matrices[:, :3, 3]
    apart = np.linalg.norm(centres[:, None] - centres, axis=2) > _NEARBY * extent
    drawn_on = [number for number in range(1, len(matrices)) if apart[number, :number].all()]
    triangles = _obstacle(distance, low, high, body)
    return Mark("obstacle", "obstacle", f"of {label}, rigid", triangles=triangles, copies=drawn_on)


def _bounds(points: Array, matrix: Array) -> tuple[Array, Array]:
    """Return the lowest and highest corner (dim,) of the box around the points, after `matrix` moves them."""
    moved = (in_space(points) @ matrix[:3, :3].T + matrix[:3, 3])[:, : points.shape[1]]
    return moved.min(axis=0), moved.max(axis=0)


def _obstacle(distance: Distance, low: Array, high: Array, body: Body) -> Array:
    if isinstance(distance, Outline):
        return prism(distance, low, high)
    return region(_level_set(distance), low, high, least_x=0 if body.axisymmetric else -np.inf)


def _level_set(distance: Distance) -> Callable[[Array], Array]:
    """Return the cheapest function of points (n, dim) that is negative inside the obstacle."""
    return distance.formula if isinstance(distance, FormulaObstacle) else lambda points: distance(points)[0]
