"""The text and colours around a picture: its legend, its caption, and the fields that can be chosen."""

from collections import Counter
from dataclasses import dataclass
from string import ascii_uppercase

from benchmarks.results.format import Surface, SurfaceField

_OF_CONTACTS = ("#1b8a3a", "#7a8f00", "#00897b")
_COLOURS = {
    "support": ("#1257c9", "#0092b8", "#5b3fc4", "#27408b"),
    "cut": ("#4f9bd9", "#3aa6a0", "#8a86d8"),
    "load": ("#d92118", "#ee7600", "#c2187a", "#8f3b13"),
    "contact": _OF_CONTACTS,
    "obstacle": ("#dcc79b", "#c9bfb0"),
    "probe": ("#1c2530",),
    "group": (
        *("#1f6fd0", "#e8590c", "#2b9a3e", "#d6246e", "#7b46d1", "#c79a00", "#0e9aa7"),
        *("#8c5a32", "#d92118", "#74a800", "#3b3f9e", "#c95fc4", "#5f6b78"),
    ),
}
_GROUP_KINDS = ("nodes", "curves", "faces", "volumes")  # by dimension; repeated here to import no mesh code
_DRAWN_AS = {"pair": "contact"} | dict.fromkeys(_GROUP_KINDS, "group")
_FEW_GROUPS = 6  # more groups of curves or nodes come from a CAD file, and would hide the faces' numbers
_LONGEST_CHOICE = 70  # characters; a drop-down list is as wide as its longest entry


@dataclass(frozen=True)
class Key:
    """A mark's entry in the legend.

    Attributes:
        label, text: The mark's name, and its description.
        colour: The mark's colour, in CSS notation.
        style: The look of the colour sample: "area", "line", "cone", "arrow", "tag" or "everywhere".
        tag: The letter or number that stands beside the mark in the picture.
    """

    label: str
    text: str
    colour: str
    style: str
    tag: str = ""


def keys(surface: Surface) -> list[Key]:
    """Return the legend's entry for each mark of the surface, in the order of the marks."""
    found, seen = [], Counter[str]()
    for mark in surface.marks:
        kind = _DRAWN_AS.get(mark.kind, mark.kind)
        colours = _COLOURS.get(kind, _COLOURS["group"])
        colour, style, tag = colours[seen[kind] % len(colours)], "area", ""
        if kind == "probe":
            style, tag = "tag", _letters(seen[kind])
        elif kind == "group":
            style, tag = "tag", mark.text
        elif kind == "cut":
            style = "line"
        elif mark.symbols:
            style = "arrow" if mark.arrows else "cone"
        elif not (mark.faces or mark.points):
            style = "everywhere"
        found.append(Key(mark.label, "" if kind == "group" else mark.text, colour, style, tag))
        seen[kind] += 1
    return found


def group_kinds(surface: Surface) -> dict[str, bool]:
    """Return the kinds of group that a mesh has, and whether each kind is shown when the page opens."""
    counts = Counter(mark.kind for mark in surface.marks)
    sides, cells = _GROUP_KINDS[surface.dim - 1 : surface.dim + 1]
    shown = {kind: count <= _FEW_GROUPS or kind == sides for kind, count in counts.items()}
    if cells in shown:
        shown[cells] = sides not in shown or (surface.dim == 2 and 1 < counts[cells] <= _FEW_GROUPS)
    return shown


def choices(surface: Surface) -> list[tuple[str, str]]:
    """Return the value and label of each option in the list of fields. The von Mises stress comes first."""
    listed = {"von_mises": ("stress", "von Mises stress"), "u": ("displacement", "displacement")}
    if not surface.elastic:
        listed = {}
    others = []
    for number, field in enumerate(surface.fields):
        if field.name in listed and field.displacement is None and field.quantities:
            listed[field.name] = str(number), _label(listed[field.name][1], field)
        else:
            others.append((str(number), _label(field.name, field)))
    return [*listed.values(), *others]


def has_pair(surface: Surface) -> bool:
    """Return whether two bodies are in contact. The bodies then hide the contact faces from view."""
    return any(mark.kind == "pair" for mark in surface.marks)


def touches(surface: Surface) -> bool:
    """Return whether the model has a contact, with another body or with an obstacle."""
    return any(mark.kind in ("pair", "contact") for mark in surface.marks)


def symmetry_note(surface: Surface) -> str:
    """Say in a sentence which part of the picture was modelled, if the picture adds copies of that part."""
    if surface.revolved:
        return "The darker section was modelled."
    if not surface.copies:
        return ""
    part = "part" if surface.close_up else f"1/{len(surface.copies) + 1}"
    has_loads = any(mark.kind == "load" for mark in surface.marks)
    loads = " The loads in the legend are those on the model, without its copies." if has_loads else ""
    return f"The darker {part} was modelled.{loads}"


def close_up_note(surface: Surface) -> str:
    """Say that the picture is a close-up, and name the marks that lie outside it. Otherwise return ""."""
    if not surface.close_up:
        return ""
    outside = f" Outside the picture: {'; '.join(surface.marks_outside)}." if surface.marks_outside else ""
    return f"This close-up shows only the cells of '{surface.close_up}'.{outside}"


def _label(name: str, field: SurfaceField) -> str:
    if field.load_case:
        name += f" in {field.load_case}"
    if field.quantities:
        name += f": {', '.join(field.quantities)}"
    return name if len(name) <= _LONGEST_CHOICE else name[: _LONGEST_CHOICE - 1] + "…"


def _letters(number: int) -> str:
    """Return the tag of a probe by its number, counted from 0: A to Z, then A2 to Z2, and so on."""
    rounds, place = divmod(number, len(ascii_uppercase))
    return ascii_uppercase[place] + (str(rounds + 1) if rounds else "")
