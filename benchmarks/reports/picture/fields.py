"""The fields that a picture offers: the field that each quantity reads, and a model's extra fields."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from analytic.common.arrays import Array
from benchmarks.results.format import SurfaceField
from benchmarks.results.packing import pack, pack_integers
from benchmarks.scene import SolvedScene
from fem import Body, Reading, Solution
from fem.contact.solution import ContactSolution
from fem.model.axis import in_space
from fem.post.nodal_fields import NodalField
from fem.post.stress import COLUMNS, ROWS, as_tensors
from fem.readings.fields import FIELDS, Samples
from meshes.places.regions import Regions

_OF_CONTACTS = ("contact_pressure", "gap")  # the names of nodal arrays of a ContactSolution
# An arbitrary displacement, tensor and position. They show how a mirror or a rotation changes a component.
_TRIAL_VECTOR = np.array([0.3, -0.7, 0.5])
_TRIAL_TENSOR = np.array([0.9, -0.4, 0.2, 0.6, -0.3, 0.7])
_TRIAL_OFFSET = np.array([0.37, 0.23, 0.11])
_SAME_VALUE = 1e-3  # the tolerance for comparing the trial values, which are of the order of 1


@dataclass(frozen=True)
class OfferedField:
    """A result field, such as "sxx" in one load case, that the user can choose in the report's picture."""

    field: str
    load_case: str
    quantities: list[str]


def offered_fields(scene: SolvedScene) -> list[OfferedField]:
    """List the fields that the scene's quantities read, and the pressure and gap of any contact.

    A reaction, an energy or a user's function has no nodal field. If such a quantity is read in a later load
    case, the von Mises stress of that load case is offered, so that every load case can be seen.
    """
    readers: dict[tuple[str, str], list[str]] = {}
    for name, reading in scene.readings.items():
        if reading.load_case not in scene.solutions or reading.way == "mode":
            continue
        if _is_nodal(reading):
            readers.setdefault((str(reading.field), reading.load_case), []).append(name)
        elif reading.load_case != next(iter(scene.solutions)):
            readers.setdefault(("von_mises", reading.load_case), [])
    for load_case, solution in scene.solutions.items():
        if isinstance(solution, ContactSolution):
            for name in _OF_CONTACTS:
                readers.setdefault((name, load_case), [])
    return [OfferedField(*key, quantities) for key, quantities in readers.items()]


def named_field(
    offer: OfferedField, scene: SolvedScene, nodes: Array, copies: Array, regular_nodes: Mapping[str, int]
) -> SurfaceField | None:
    """Pack an offered field at the skin's `nodes`. Return None if the field has no value at any of them.

    `copies` (n, 4, 4) are the matrices of the copies that complete a symmetric part. `regular_nodes` gives
    the node of each quantity that is not singular.
    """
    solution = scene.solutions[offer.load_case]
    field = _scalar(offer.field, FIELDS[offer.field].unit, _values(offer.field, solution, nodes))
    is_first = offer.load_case == next(iter(scene.solutions))
    return field and replace(
        field,
        quantities=offer.quantities,
        load_case=offer.load_case,
        displacement=None if is_first else pack(in_space(solution.displacement[nodes])),
        signs=_signs(offer.field, scene.body, copies),
        read=values_read(offer.field, offer.load_case, scene, regular_nodes),
    )


def can_be_drawn(field: NodalField) -> bool:
    """Return whether a field is finite. A scalar field may be NaN in places, as a contact pressure is."""
    if field.values.ndim == 1:
        return bool(np.isfinite(field.values).any() and not np.isinf(field.values).any())
    return bool(np.isfinite(field.values).all())


def extra_field(field: NodalField, scene: SolvedScene, nodes: Array) -> SurfaceField | None:
    """Pack an extra field, such as a mode shape, at the skin's `nodes`. Return None if it is NaN there."""
    if field.values.ndim == 1:
        return _scalar(field.name, field.unit, field.values[nodes])
    modes = {name: f"mode_{reading.mode:g}" for name, reading in scene.readings.items() if reading.mode}
    quantities = [name for name, mode in modes.items() if mode == field.name]
    return SurfaceField(field.name, field.unit, pack(in_space(field.values[nodes])), quantities=quantities)


def _scalar(name: str, unit: str, values: Array) -> SurfaceField | None:
    known = np.flatnonzero(np.isfinite(values))
    if not len(known):
        return None
    points = None if len(known) == len(values) else pack_integers(known[:, None])
    return SurfaceField(name, unit, pack(values[known, None]), points)


def nodes_read(scene: SolvedScene, regions: Regions) -> dict[str, int]:
    """Return the index of the node that stands for each quantity in the picture, by the quantity's name.

    It is the node nearest to the quantity's point, or the node with the largest or least value in its place.
    Other quantities, such as means and totals, are left out.
    """
    found = {}
    for name, reading in scene.readings.items():
        if reading.way == "at":
            found[name] = int(np.linalg.norm(scene.body.mesh.points - reading.at, axis=1).argmin())
        elif reading.way in ("max", "min") and _is_nodal(reading) and reading.load_case in scene.solutions:
            nodes = regions.nodes(reading.place, required=False).nodes
            values = _values(str(reading.field), scene.solutions[reading.load_case], nodes)
            if np.isfinite(values).any():
                found[name] = int(nodes[np.nanargmax(values if reading.way == "max" else -values)])
    return found


def values_read(
    name: str, load_case: str, scene: SolvedScene, regular_nodes: Mapping[str, int]
) -> list[float]:
    """Return the values of the field `name` that the colour bar must reach.

    `regular_nodes` gives the node of each quantity that is not singular. The values are taken at the nodes of
    the quantities that read the same source (displacement, stress or strain) in the same load case.
    """
    wanted = FIELDS[name].source, load_case
    nodes = [
        node
        for quantity, node in regular_nodes.items()
        if (scene.readings[quantity].source, scene.readings[quantity].load_case) == wanted
    ]
    if not nodes:
        return []
    values = _values(name, scene.solutions[load_case], np.array(nodes))
    return [float(value) for value in values if np.isfinite(value)]


def _is_nodal(reading: Reading) -> bool:
    return not callable(reading.field) and (
        reading.field in _OF_CONTACTS or bool(FIELDS[reading.field].component)
    )


def _values(name: str, solution: Solution, nodes: Array) -> Array:
    """Return the field `name` at the `nodes`, or NaN where it has no value.

    A node between two materials gets the value of one of them.
    """
    if name in _OF_CONTACTS:
        return getattr(solution, name, np.full(len(solution.displacement), np.nan))[nodes]
    field = FIELDS[name]
    if field.source == "displacement":
        vectors = solution.displacement[nodes]
    elif field.source == "stress":
        vectors = solution.stress[nodes]
    else:
        vectors = np.fmax.reduce([strains[nodes] for strains in solution.strain_by_material])
    assert field.component is not None
    return field.component(Samples(solution.body, vectors, solution.body.mesh.points[nodes], solution.large))


def _signs(name: str, body: Body, copies: Array) -> list[int]:
    """Return for each copy of the part the factor from the model's field `name` to the copy's field.

    The factor is 1 or −1, or 0 if the copy's values are not a multiple. `copies` are matrices (n, 4, 4).
    """
    if name in _OF_CONTACTS or not len(copies):
        return []
    field, dim = FIELDS[name], body.mesh.dim
    matrices = np.vstack([np.eye(4)[None], copies])
    turns = matrices[:, :3, :3]
    start = in_space(body.mesh.points[0] + body.mesh.extent * _TRIAL_OFFSET[:dim])
    positions = (turns @ start + matrices[:, :3, 3])[:, :dim]
    if field.source == "displacement":
        vectors = (turns @ in_space(_TRIAL_VECTOR[:dim]))[:, :dim]
    else:
        vectors = (turns @ as_tensors(_TRIAL_TENSOR) @ turns.swapaxes(1, 2))[:, ROWS, COLUMNS]
    assert field.component is not None
    original, *on_copies = field.component(Samples(body, vectors, positions))
    return [
        next((sign for sign in (1, -1) if abs(sign * original - value) < _SAME_VALUE), 0)
        for value in on_copies
    ]
