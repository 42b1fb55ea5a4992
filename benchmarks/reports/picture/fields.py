"""The fields that a picture offers: the one that each quantity reads, and a model's further ones."""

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

_OF_CONTACTS = ("contact_pressure", "gap")  # a solution with contacts has each at its nodes
# A displacement, a tensor and a position with no symmetry of their own, to see how a copy changes a field.
_TRIAL_VECTOR = np.array([0.3, -0.7, 0.5])
_TRIAL_TENSOR = np.array([0.9, -0.4, 0.2, 0.6, -0.3, 0.7])
_TRIAL_OFFSET = np.array([0.37, 0.23, 0.11])
_SAME_VALUE = 1e-3  # of the trial's values, which are near 1


@dataclass(frozen=True)
class Offer:
    """A field by its name in a case file, in one load case, and the quantities that read it."""

    field: str
    load_case: str
    quantities: list[str]


def offers_of(scene: SolvedScene) -> list[Offer]:
    """A quantity that has no value at each point gets the von Mises stress of its load case."""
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
    return [Offer(*key, quantities) for key, quantities in readers.items()]


def read_field(
    offer: Offer, scene: SolvedScene, nodes: Array, copies: Array, sound: Mapping[str, int]
) -> SurfaceField | None:
    """At the skin's `nodes`; None if it has no value there. `sound` is as for `values_read`."""
    solution = scene.solutions[offer.load_case]
    field = _scalar(offer.field, FIELDS[offer.field].unit, _values(offer.field, solution, nodes))
    is_first = offer.load_case == next(iter(scene.solutions))
    return field and replace(
        field,
        quantities=offer.quantities,
        load_case=offer.load_case,
        displacement=None if is_first else pack(in_space(solution.displacement[nodes])),
        signs=_signs(offer.field, scene.body, copies),
        read=values_read(offer.field, offer.load_case, scene, sound),
    )


def can_be_drawn(field: NodalField) -> bool:
    """A scalar may be NaN where it has no value, as a contact's pressure is off its faces."""
    if field.values.ndim == 1:
        return bool(np.isfinite(field.values).any() and not np.isinf(field.values).any())
    return bool(np.isfinite(field.values).all())


def further_field(field: NodalField, scene: SolvedScene, nodes: Array) -> SurfaceField | None:
    """At the skin's `nodes`; None if it has no value there."""
    if field.values.ndim == 1:
        return _scalar(field.name, field.unit, field.values[nodes])
    modes = {name: f"mode_{own.mode:g}" for name, own in scene.readings.items() if own.mode}
    quantities = [name for name, mode in modes.items() if mode == field.name]
    return SurfaceField(field.name, field.unit, pack(in_space(field.values[nodes])), quantities=quantities)


def _scalar(name: str, unit: str, values: Array) -> SurfaceField | None:
    known = np.flatnonzero(np.isfinite(values))
    if not len(known):
        return None
    points = None if len(known) == len(values) else pack_integers(known[:, None])
    return SurfaceField(name, unit, pack(values[known, None]), points)


def nodes_read(scene: SolvedScene, regions: Regions) -> dict[str, int]:
    """By quantity, the node nearest to its point, or where its `max` or `min` is found."""
    found = {}
    for name, reading in scene.readings.items():
        if reading.way == "at":
            found[name] = int(np.linalg.norm(scene.body.mesh.points - reading.at, axis=1).argmin())
        elif reading.way in ("max", "min") and reading.load_case in scene.solutions:
            nodes = regions.nodes(reading.place, required=False).nodes
            values = _values(str(reading.field), scene.solutions[reading.load_case], nodes)
            if np.isfinite(values).any():
                found[name] = int(nodes[np.nanargmax(values if reading.way == "max" else -values)])
    return found


def values_read(name: str, load_case: str, scene: SolvedScene, sound: Mapping[str, int]) -> list[float]:
    """A field where quantities of its kind are read. `sound` has the node of each one that has a limit."""
    kind = FIELDS[name].source
    readings = {quantity: scene.readings[quantity] for quantity in sound}
    nodes = [sound[q] for q, own in readings.items() if (own.source, own.load_case) == (kind, load_case)]
    if not nodes:
        return []
    values = _values(name, scene.solutions[load_case], np.array(nodes))
    return [float(value) for value in values if np.isfinite(value)]


def _is_nodal(reading: Reading) -> bool:
    return not callable(reading.field) and (
        reading.field in _OF_CONTACTS or bool(FIELDS[reading.field].component)
    )


def _values(name: str, solution: Solution, nodes: Array) -> Array:
    """A field at these nodes, and NaN where it has no value. Between materials it is that of one of them."""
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
    """What the field is multiplied by on each copy: 1, −1, or 0 where it takes other values altogether."""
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
    own, *others = field.component(Samples(body, vectors, positions))
    return [next((sign for sign in (1, -1) if abs(sign * own - other) < _SAME_VALUE), 0) for other in others]
