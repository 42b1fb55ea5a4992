"""Refuse a problem whose mesh file defines ties or masses that would change the problem's result."""

from fem.problem import Problem
from meshes.mesh import Mesh
from meshes.places.place import as_place
from meshes.unread import refuse_unread


def refuse_unread_definitions(problem: Problem, mesh: Mesh) -> None:
    """Raise `InputError` if the `problem` depends on something in the `mesh`'s file that was not read."""
    loads_mass = any(load.needs == "density" for load in problem.labelled_loads.values())
    joints = [
        (*as_place(contact.on).groups, *as_place(contact.against).groups)
        for contact in problem.labelled_contacts.values()
    ]
    refuse_unread(mesh.unread, loads_mass or bool(problem.frequencies), joints)
