"""Read Abaqus and CalculiX input decks: their mesh, node sets, element sets and surfaces."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import scipy

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from meshes.cells import CELL_TYPES
from meshes.formats.inp_cards import Card, read_cards
from meshes.formats.inp_part import Part, model_kinds
from meshes.formats.inp_sets import Sets
from meshes.formats.inp_unread import unread_keywords
from meshes.formats.left_over import refuse_cut_short, refuse_load_bearing
from meshes.formats.listing import Listing, chosen_name, damaged, parse_numbers
from meshes.formats.units import StatedUnit, named_unit
from meshes.mesh import Cells, joined_indices, merge_blocks
from meshes.precision import written_precision
from meshes.unread import unread_thicknesses

# These keywords make or move nodes and elements, and are refused.
_GENERATORS = ("NGEN", "NFILL", "NCOPY", "NMAP", "ELGEN", "ELCOPY", "SYSTEM")
# These keywords give shells and beams a stiffness.
_SHELL_SECTIONS = ("SHELLSECTION", "SHELLGENERALSECTION", "MEMBRANESECTION")
_BEAM_SECTIONS = ("BEAMSECTION", "BEAMGENERALSECTION")
# A note says that these keywords were not read.
_ANALYSIS = ("MATERIAL", "BOUNDARY", "CLOAD", "DLOAD", "DSLOAD", "TIE", "EQUATION", "MPC", "COUPLING",
             "DISTRIBUTINGCOUPLING", "RIGIDBODY", "CONTACTPAIR")  # fmt: skip
_PREPOMAX_UNIT = re.compile(r"Unit system: *([A-Z]+)_")  # in the heading, such as MM_TON_S_C


@dataclass(frozen=True)
class _Scope:
    """The cards of one instance and its *INSTANCE card, or the cards outside all instances and None."""

    cards: list[Card]
    instance: Card | None


def read(path: Path, name: str | None) -> Listing:
    """Read all instances in their assembled positions, or only the part called `name`.

    Materials, supports and loads are not read.
    """
    cards = read_cards(path)
    _require_listed_mesh(cards)
    scopes, names = _scopes(cards, name)
    parts, precision = _parts(scopes)
    points = np.vstack([part.points for part in parts.values()])
    cells = merge_blocks(block for part in parts.values() for block in part.cells)
    if not cells or any(block.kind not in CELL_TYPES for block in cells):
        return Listing(points, cells, [])  # `build_mesh` refuses this
    dim = max(block.type.dim for block in cells)
    sets = Sets(parts)
    for prefix, scope in scopes.items():
        sets.read(scope.cards, prefix)
    refuse_load_bearing([block for block in _with_sections(scopes, sets, cells) if block.type.dim < dim])
    if cards[-1].keyword == "ELEMENT":
        refuse_cut_short(points, cells, cards[-1].ends_its_line, "*END")
    groups = sets.groups()
    body_nodes = joined_indices(block.nodes.ravel() for block in cells if block.type.dim == dim)
    unread = unread_keywords({prefix: scope.cards for prefix, scope in scopes.items()}, sets, body_nodes)
    used_cards = [card for scope in scopes.values() for card in scope.cards]
    notes = _notes(cards, parts)
    kinds = model_kinds(used_cards) if dim == 2 else ()
    if dim == 2 and any(card.keyword in _SHELL_SECTIONS for card in used_cards):
        kinds = ("plane-stress",)
        notes.append("its flat shells are solved as a plane model, which cannot bend out of its plane")
    if dim == 2:
        unread += unread_thicknesses(_thicknesses(used_cards))
    unit = _stated_unit(cards)
    return Listing(
        points, cells, groups, tuple(notes), names, precision, kinds, unit=unit, unread=tuple(unread)
    )


def _thicknesses(cards: list[Card]) -> list[float]:
    """Return the thickness of each section of a plane deck that states one."""
    sections = [card for card in cards if card.keyword in ("SOLIDSECTION", "SHELLSECTION", "MEMBRANESECTION")]
    first_fields = [row[0] for card in sections for row in card.rows()[:1]]
    numbers = [parse_numbers(field.upper().replace("D", "E"), float) for field in first_fields]
    return [float(number[0]) for number in numbers if number is not None and len(number)]


def _stated_unit(cards: list[Card]) -> StatedUnit | None:
    heading = _PREPOMAX_UNIT.search("".join(card.data for card in cards if card.keyword == "HEADING"))
    return named_unit(heading[1]) if heading else None


def _parts(scopes: dict[str, _Scope]) -> tuple[dict[str, Part], float]:
    """Return the positioned instances by prefix (in capitals), and the rounding error of a coordinate."""
    parts: dict[str, Part] = {}
    node_count, precision = 0, 0.0
    for prefix, scope in scopes.items():
        if prefix.upper() in parts:
            raise damaged(f"instance '{prefix.removesuffix('.')}' is defined twice")
        part = parts[prefix.upper()] = Part(scope.cards, offset=node_count)
        own_precision = written_precision(part.points)
        if scope.instance and scope.instance.data.strip():
            part.points = _placed(part.points, scope.instance)
            own_precision *= math.sqrt(3)  # a rotation may add up the errors of all three axes
        node_count += len(part.points)
        precision = max(precision, own_precision)
    return parts, precision


def _require_listed_mesh(cards: list[Card]) -> None:
    for card in cards:
        resets_axes = card.keyword == "SYSTEM" and not card.data.strip()
        if card.keyword in _GENERATORS and not resets_axes:
            raise InputError(
                f"*{card.keyword} is not supported. Export a deck that lists every node and element."
            )
    if not any(card.keyword == "ELEMENT" for card in cards):
        raise InputError("the file has no *ELEMENT card: it is truncated, or not an Abaqus or CalculiX mesh.")


def _with_sections(scopes: dict[str, _Scope], sets: Sets, cells: Sequence[Cells]) -> Iterator[Cells]:
    """Yield the cells that have a section. A shell or beam section of an unknown set means all cells."""
    for prefix, scope in scopes.items():
        for card in scope.cards:
            if card.keyword in ("SOLIDSECTION", *_SHELL_SECTIONS, *_BEAM_SECTIONS):
                own = sets.elements(card.options.get("ELSET", ""), prefix)
                if own is not None:
                    yield from own
                elif card.keyword != "SOLIDSECTION":
                    yield from cells


def _notes(cards: list[Card], parts: dict[str, Part]) -> list[str]:
    notes = []
    left_out = sum((part.left_out for part in parts.values()), Counter[str]())
    if left_out:
        counts = ", ".join(f"{count} {name}" for name, count in left_out.items())
        notes.append(f"elements without a stiffness were left out: {counts}")
    keywords = {card.keyword for card in cards}
    ignored = [f"*{keyword}" for keyword in _ANALYSIS if keyword in keywords]
    if ignored:
        notes.append(f"only the mesh and its sets were read, not {', '.join(ignored)}")
    if cards[-1].keyword in ("NSET", "ELSET", "SURFACE") and not cards[-1].ends_its_line:
        notes.append("the file stops in the middle of a set's line, so that set may be cut short")
    return notes


def _scopes(cards: list[Card], name: str | None) -> tuple[dict[str, _Scope], tuple[str, ...]]:
    """Return the cards of each instance by its prefix, such as "bolt.", and the names of the parts.

    The cards outside all instances come last, with the prefix "". If `name` is given or the deck has no
    instances, only one part is returned. In every other case, the tuple of names is empty.
    """
    names: list[str] = []
    parts: dict[str, list[Card]] = {}
    scopes: dict[str, _Scope] = {}
    outside: list[Card] = []
    open_keywords: list[str] = []
    current = outside
    for card in cards:
        if card.keyword in ("PART", "INSTANCE", "ASSEMBLY"):
            open_keywords.append(card.keyword)
        if card.keyword == "PART":
            names.append(card.option("NAME"))
            current = parts[names[-1].upper()] = []
        elif card.keyword == "INSTANCE":
            if card.option("PART").upper() not in parts:
                raise damaged(f"part '{card.option('PART')}' is not defined")
            current = list(parts[card.option("PART").upper()])
            scopes[card.option("NAME") + "."] = _Scope(current, card)
        elif card.keyword in ("ENDPART", "ENDINSTANCE", "ENDASSEMBLY"):
            current = outside
            open_keywords = open_keywords[:-1]
        else:
            current.append(card)
    if open_keywords:
        raise damaged(f"*{open_keywords[-1]} has no *END {open_keywords[-1]}")
    if scopes and name is None:
        return {**scopes, "": _Scope(outside, None)}, ()
    if not parts and name is None:
        return {"": _Scope(outside, None)}, ()
    name = chosen_name(names, name)
    # The cards outside the part are used only if there is no instance or other part that they could refer to.
    own = parts[name.upper()] + (outside if len(parts) == 1 and not scopes else [])
    return {"": _Scope(own, None)}, tuple(names)


def _placed(points: Array, instance: Card) -> Array:
    """Return the points (nodes, 3) after the translation and rotation of an *INSTANCE card.

    A line of three numbers is a translation. A line of seven gives two points on an axis, and an angle.
    """
    for row in instance.reals(7):
        first, second, degrees = row[:3], row[3:6], row[6]
        if not second.any() and not degrees:
            points = points + first
        elif degrees:
            axis = second - first
            if not 0 < np.linalg.norm(axis) < np.inf or not np.isfinite(degrees):
                raise damaged(f"instance '{instance.option('NAME')}' has no valid axis or angle of rotation")
            rotation_vector = np.radians(degrees) * axis / np.linalg.norm(axis)
            turn = scipy.spatial.transform.Rotation.from_rotvec(rotation_vector)
            points = first + turn.apply(points - first)
    return points
