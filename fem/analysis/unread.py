"""Refuse a problem whose mesh file defines ties, masses or a kind of model that would change the result."""

from analytic.common.errors import InputError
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
    # The types of plane cells are no sure sign of intent: gmsh always writes CPS, and meshio may write CPE.
    if "axisymmetric" in mesh.model_kinds and problem.kind != "axisymmetric":
        raise InputError(
            f"the mesh file's cells are meant for axisymmetric models, but this model is {problem.kind}. "
            f'Write kind = "axisymmetric". If {problem.kind} is meant, change the type of the cells in the '
            "mesh file from CAX to CPS."
        )
