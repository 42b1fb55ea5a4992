"""Building a problem's body, with its materials, on one mesh."""

from dataclasses import replace
from functools import partial

import numpy as np

from analytic.common.arrays import Array
from fem.analysis.borders import following_borders
from fem.analysis.sectors import check_sector
from fem.contact.faces import unbonded
from fem.loads.temperature import Temperature
from fem.model.axis import model_axis
from fem.model.body import Body
from fem.model.materials import Material
from fem.problem import Problem, quantity_label
from meshes.mesh import Group, Mesh
from meshes.places.place import as_place
from meshes.places.regions import Regions
from meshes.text.names import naming

_OFF_AXIS = 1e-7  # CAD files may miss the axis by this fraction of the mesh's extent


def prepared(problem: Problem, mesh: Mesh) -> Mesh:
    """Return the mesh as the problem needs it.

    The mesh is cut open between faces in contact. In an axisymmetric model, nodes very near the axis are
    moved onto the axis. Cells are split where the border of a place cuts through them.
    """
    for label, contact in problem.labelled_contacts.items():
        if contact.against is not None:
            with naming(label):
                mesh = unbonded(mesh, contact.place, as_place(contact.against))
    if problem.kind == "axisymmetric":
        points = mesh.points.copy()
        points[np.abs(points[:, 0]) < _OFF_AXIS * mesh.extent, 0] = 0
        mesh = replace(mesh, points=points)
    return following_borders(problem, mesh)


def body_of(problem: Problem, regions: Regions) -> Body:
    """Return the body on the mesh of `regions`. A sector that cannot stand for its ring is refused."""
    body = _with_materials(problem, regions)
    check_sector(problem, body, regions)
    return body


def _with_materials(problem: Problem, regions: Regions) -> Body:
    """Return the body with its materials. A material without a place fills all remaining cells."""
    mesh = regions.mesh
    placed: dict[Group, Material] = {}
    filler = None
    for label, material in problem.labelled_materials.items():
        place, plain = as_place(material.on), replace(material, on=None)
        if place.groups or place.where:
            with regions.labelled(label):
                cells = regions.cells(place)
            placed[replace(cells, name=f"{cells.name} ({label})", number=None)] = plain
        else:
            filler = plain
    body = partial(
        Body,
        kind=problem.kind,
        thickness=1.0 if problem.thickness is None else problem.thickness,
        axis=model_axis(problem.axis, problem.kind),
        is_sector=bool(problem.sectors),
        zones=_zones(problem, regions),
    )
    if filler and not placed:
        with naming("model"):
            return body(mesh, filler)

    left = np.setdiff1d(np.arange(mesh.cell_count), np.concatenate([cells.indices for cells in placed]))
    if filler and len(left):
        placed[mesh.cell_group("the other cells", left)] = filler
    with naming("material"):
        by_name = {cells.name: material for cells, material in placed.items()}
        return body(mesh.with_groups(*placed), by_name)


def _zones(problem: Problem, regions: Regions) -> Array | None:
    """Return the number of each cell's zone, or None if all cells are in one zone.

    Stresses are not averaged across the border of a zone. The stress jumps where a heated place ends, even
    within one material, and it may also jump where the place of a reading's `within` ends.
    """
    places = []
    for label, load in problem.labelled_loads.items():
        if isinstance(load, Temperature):
            with regions.labelled(label, load.key):
                places.append(regions.cells(load.place))
    for name, reading in problem.named_readings.items():
        if reading.within is not None:
            with regions.labelled(quantity_label(name), "within"):
                places.append(regions.cells(as_place(reading.within)))
    masks = [np.isin(np.arange(regions.mesh.cell_count), np.asarray(cells.indices)) for cells in places]
    if all(mask.all() for mask in masks):
        return None
    _, zone_of_cell = np.unique(np.transpose(masks), axis=0, return_inverse=True)
    return zone_of_cell.ravel()
