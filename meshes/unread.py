"""What a mesh file defines beside its cells and groups, and the refusal where that would change a result."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

from analytic.common.errors import InputError


@dataclass(frozen=True)
class Unread:
    """A definition in a mesh file that is not used, such as a tie, a rigid element or a point mass.

    The mesh can still be shown. `refuse_unread` decides whether a problem may be solved on the mesh.

    Attributes:
        what: The definition in the file's words, with its effect, such as "*TIE, which joins two surfaces".
        advice: A sentence that says what to write instead.
        is_mass: Whether the definition only adds mass, and so changes only the results that need a density.
        places: The names of the groups that the definition joins, if a case can state the same joint.
    """

    what: str
    advice: str
    is_mass: bool = False
    places: tuple[str, ...] = ()


def unread_mass(name: str) -> Unread:
    """Return the record of the masses that the file calls `name`."""
    advice = (
        "Frequencies, spin and gravity depend on that mass. Remove it from the file, and mesh it as a body "
        "with a density of its own."
    )
    return Unread(f"{name}, which adds mass", advice, is_mass=True)


def unread_contact(name: str) -> Unread:
    """Return the record of a tie or a contact whose surfaces are not groups of the mesh."""
    advice = "Remove it from the file. Then write a [[contact]] in the case, or merge the nodes of a tie."
    return Unread(f"{name}, which joins surfaces", advice)


def unread_constraint(name: str) -> Unread:
    """Return the record of a rigid element, a coupling or an equation between nodes."""
    advice = (
        "Remove it from the file. Then merge the nodes, or mesh the connecting part, or put a [[support]] or "
        "a [[load]] directly on the faces."
    )
    return Unread(f"{name}, which ties nodes together", advice)


def unread_unknown(name: str) -> Unread:
    """Return the record of a definition that is not known to be harmless."""
    advice = "If it defines no cells, stiffness or mass, remove it from the file."
    return Unread(f"{name}, which may change the result", advice)


def unread_thicknesses(thicknesses: Collection[float]) -> list[Unread]:
    """Return a record if a plane mesh has several `thicknesses`, because a plane model has only one."""
    if len(set(thicknesses)) < 2:
        return []
    listed = ", ".join(f"{thickness:g}" for thickness in sorted(set(thicknesses)))
    advice = "A plane model has one thickness. Mesh the part as a solid, or give all cells one thickness."
    return [Unread(f"sections of different thickness ({listed})", advice)]


def refuse_unread(unread: Iterable[Unread], needs_density: bool, joints: Iterable[Iterable[object]]) -> None:
    """Refuse a problem whose result would change if the mesh file's `unread` definitions were used.

    Args:
        unread: The mesh's `unread`.
        needs_density: Whether the problem has a frequency, or a load that acts on mass.
        joints: The places of each contact of the problem. A joint replaces the file's
            definition between the groups of the same names.
    """
    stated = [_names(places) for places in joints]
    for item in unread:
        is_replaced = bool(item.places) and _names(item.places) in stated
        if not is_replaced and (needs_density or not item.is_mass):
            raise InputError(f"the mesh file has {item.what}. The solver does not use that. {item.advice}")


def _names(places: Iterable[object]) -> set[str]:
    return {str(place).strip().casefold() for place in places}
