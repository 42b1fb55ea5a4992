"""Sort the keywords of an input deck that are not part of the mesh by their effect on a result."""

import re
from collections.abc import Iterator

import numpy as np

from analytic.common.arrays import Array
from meshes.formats.inp_cards import MESH_OPTIONS, Card
from meshes.formats.inp_sets import Sets
from meshes.mesh import joined_indices
from meshes.unread import Unread, unread_constraint, unread_contact, unread_mass, unread_unknown

# The keywords that are known to add no cells, stiffness or mass. Every other keyword is refused.
_HARMLESS = re.compile(
    r"""
    HEADING | PREPRINT | END\w* | RESTART | PARAMETER | PHYSICALCONSTANTS | SYSTEM | TRANSFORM | NORMAL
    | ORIENTATION | DISTRIBUTION(TABLE)? | FILTER
    # supports and loads, which a case states for itself
    | BOUNDARY | (C|D|DS)LOAD | TEMPERATURE | INITIALCONDITIONS | AMPLITUDE | TIMEPOINTS
    # sections, which act only through elements
    | (SOLID|SHELL|SHELLGENERAL|MEMBRANE|BEAM|BEAMGENERAL)SECTION | SECTIONCONTROLS | HOURGLASSSTIFFNESS
    | TRANSVERSESHEARSTIFFNESS | DASHPOT | HEATCAP
    # materials, which a case states for itself
    | (USER)?MATERIAL | DEPVAR | DENSITY | EXPANSION | CONDUCTIVITY | SPECIFICHEAT | LATENTHEAT | DAMPING
    | (HYPER|HYPO|VISCO|POROUS|ANISOTROPICHYPER)?ELASTIC | HYPERFOAM | MULLINSEFFECT | \w+TESTDATA | PLASTIC
    | CYCLICHARDENING | DEFORMATIONPLASTICITY | CREEP | RATEDEPENDENT | POTENTIAL | DAMAGE\w+ | FAILSTR\w+
    | (DRUCKERPRAGER|MOHRCOULOMB|CONCRETE|CASTIRON|CRUSHABLEFOAM)\w* | INELASTICHEATFRACTION
    | ELECTRICALCONDUCTIVITY | MAGNETICPERMEABILITY | DIELECTRIC | FLUIDCONSTANTS | SPECIFICGASCONSTANT
    | USERDEFINEDFIELD | USEROUTPUTVARIABLES | FILMPROPERTY
    # the details of contacts and couplings, which act only through the keyword that they follow
    | SURFACE(INTERACTION|BEHAVIOR|SMOOTHING) | FRICTION | GAP(CONDUCTANCE|HEATGENERATION|RADIATION)
    | CONTACT(DAMPING|INCLUSIONS|EXCLUSIONS|PROPERTYASSIGNMENT|CONTROLS) | CLEARANCE
    | KINEMATIC | DISTRIBUTING | DISTRIBUTINGCOUPLING
    """,
    re.X,
)
_MASSES = ("MASS", "ROTARYINERTIA", "NONSTRUCTURALMASS", "MASSADJUST")
_MASS_ELEMENTS = ("MASS", "ROTARYI")
_CONSTRAINTS = ("EQUATION", "MPC", "RIGIDBODY", "KINEMATICCOUPLING", "COUPLING", "EMBEDDEDELEMENT")
_CONTACTS = ("TIE", "CONTACTPAIR", "CONTACT")
# A step holds loads, supports, settings and output. Only these keywords change the model within a step.
_CHANGES_MODEL = ("MODELCHANGE", *_MASSES, *_CONSTRAINTS, *_CONTACTS)


def unread_keywords(scopes: dict[str, list[Card]], sets: Sets, body_nodes: Array) -> list[Unread]:
    """Return the records of the keywords that could change a result.

    Args:
        scopes: The cards of each instance, by the instance's prefix.
        sets: The deck's sets.
        body_nodes: The indices of the nodes of the body's cells.
    """
    unread: list[Unread] = []
    reference_nodes = []  # of distributing couplings
    for prefix, cards in scopes.items():
        model = list(_model_cards(cards))
        for card, following in zip(model, [*model[1:], None], strict=False):
            element_type = card.options.get("TYPE", "").upper() if card.keyword == "ELEMENT" else ""
            if element_type in _MASS_ELEMENTS:
                unread.append(unread_mass(f"*ELEMENT, TYPE={element_type}"))
            elif element_type.startswith("DCOUP"):
                reference_nodes += [sets.nodes(row[-1], prefix) for row in card.rows()]
            elif card.keyword == "COUPLING" and following and following.keyword == "DISTRIBUTING":
                reference_nodes.append(sets.nodes(card.option("REFNODE"), prefix))
            elif card.keyword not in MESH_OPTIONS and not _HARMLESS.fullmatch(card.keyword):
                unread += _records(card, sets, prefix)
    # A distributing coupling only spreads a load, unless a cell or a second coupling has its reference node.
    references = joined_indices(reference_nodes)
    if len(np.unique(references)) < len(references) or np.isin(references, body_nodes).any():
        unread.append(unread_constraint("a distributing coupling"))
    return list(dict.fromkeys(unread))


def _model_cards(cards: list[Card]) -> Iterator[Card]:
    """Yield the cards outside the steps, and the cards within a step that change the model."""
    in_step = False
    for card in cards:
        if card.keyword in ("STEP", "ENDSTEP"):
            in_step = card.keyword == "STEP"
        elif not in_step or card.keyword in _CHANGES_MODEL:
            yield card


def _records(card: Card, sets: Sets, prefix: str) -> list[Unread]:
    name = f"*{card.keyword}"
    if card.keyword in _MASSES:
        return [unread_mass(name)]
    if card.keyword in _CONSTRAINTS:
        return [unread_constraint(name)]
    if card.keyword not in _CONTACTS:
        return [unread_unknown(f"the keyword {name}")]
    pairs = [[sets.group_name(prefix + word) for word in row[:2]] for row in card.rows() if len(row) > 1]
    return [_joint(name, *pair) for pair in pairs] or [unread_contact(name)]


def _joint(name: str, first: str, second: str) -> Unread:
    """Return the record of a tie or a contact between two named surfaces.

    `name` is the keyword, such as "*TIE". `first` and `second` are the names of the surfaces.
    """
    if name == "*TIE":
        advice = "Merge the nodes of the two surfaces in the mesher, and remove *TIE from the file."
    else:
        advice = f'Write a [[contact]] with on = "{first}", against = "{second}" in the case.'
    return Unread(f"{name}, which joins '{first}' and '{second}'", advice, places=(first, second))
