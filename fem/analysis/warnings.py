"""Warnings about a model as a whole."""

from collections.abc import Iterator, Sequence

from fem.contact.interface import Interface
from fem.loads.bearing import Bearing
from fem.loads.forces import Force
from fem.loads.turning import Moment
from fem.model.body import Body
from fem.model.pattern import incidence
from fem.problem import Problem
from fem.singularities.detection import Singularities
from fem.solvers.rigid_motion import parts_of
from meshes.defects import SEPARATE_BODIES
from meshes.places.regions import Regions

_HARMLESS_NOTES = ("unused node", "clockwise cell")  # notes of the mesh reader that affect no result
_NOTES_ON_BONDING = ("bodies are bonded", SEPARATE_BODIES, "the body is slit")
_WITH_MEAN_STRESS = ("sxx", "syy", "szz", "srr", "stt", "saa", "s1", "s2", "s3")
_RUBBERY = 0.495  # Poisson's ratio from which quadratic cells give a noisy mean stress


def body_warnings(body: Body, contacts: Sequence[Interface] = ()) -> Iterator[str]:
    """Yield the warnings about the mesh. Parts that meet in `contacts` are meant to be separate."""
    count, part_of_cell = parts_of(body)
    in_contact: set[int] = set()
    for side in (side for contact in contacts for side in contact.sides):
        in_contact.update(part_of_cell[incidence(body.mesh)[:, side.group.nodes].nonzero()[0]])
    if count > max(1, len(in_contact)):
        yield (
            f"the mesh has {count} parts that share no face, so they are not bonded even if they touch. "
            "To bond them in gmsh, use BooleanFragments."
        )
    kinds = body.mesh.model_kinds
    if set(kinds) - {body.kind}:
        yield (
            f"the mesh file's cells are meant for {' and '.join(kinds)}, but the model is {body.kind}. "
            "Check the model's kind."
        )
    harmless = list(_HARMLESS_NOTES)
    if any(len(contact.sides) == 2 for contact in contacts):
        harmless += _NOTES_ON_BONDING
    yield from (note for note in body.mesh.notes if not any(word in note for word in harmless))


def problem_warnings(problem: Problem, body: Body, regions: Regions) -> Iterator[str]:
    """Yield the warnings about the supports, loads, materials and readings that the problem states."""
    readings = problem.named_readings.values()
    rubbery = max(material.poisson for material in body.materials) > _RUBBERY and body.kind != "plane-stress"
    if rubbery and any(reading.field in _WITH_MEAN_STRESS for reading in readings):
        yield "with poisson this near 0.5, normal stresses are noisy; von_mises and shear are not."

    loads_total = any(isinstance(load, Force | Moment | Bearing) for load in problem.labelled_loads.values())
    reads_total = any(reading.way == "total" and not callable(reading.field) for reading in readings)
    if problem.kind.startswith("plane") and problem.thickness is None and (loads_total or reads_total):
        yield "the model gives no thickness, so forces and energies are those of a slice 1 mm thick."

    if problem.frequencies and problem.kind == "axisymmetric":
        yield "an axisymmetric model has only the modes that keep it round, which are seldom the lowest."
    if problem.frequencies and problem.labelled_loads:
        yield "frequencies are computed for the unloaded body. Loads and spin do not change them."


def drift_warnings(singularities: Singularities) -> Iterator[str]:
    """Yield a warning for each support on a point or a line that spoils the solution's displacements."""
    for label in singularities.point_supports:
        yield (
            f"{label} carries load on a point or a line, which sinks in further on every finer mesh. "
            "Stresses away from it converge; displacements drift."
        )
