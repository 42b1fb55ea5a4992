"""Sort the Nastran cards that are not part of the mesh by their effect on a result."""

import re
from collections import Counter

from meshes.formats.nastran_cards import Card
from meshes.unread import Unread, unread_constraint, unread_contact, unread_mass, unread_unknown

# Materials, supports and loads, which a case states for itself. A note says that they were not read.
_STATED_BY_CASE = re.compile(r"MAT\w+|SPC\w*|FORCE\d?|MOMENT\d?|PLOAD\w*|GRAV|RFORCE\d?|ACCEL\d?|TEMP\w*")
# The cards that are known to add no cells, stiffness or mass. Every other card is refused.
_HARMLESS = re.compile(
    r"""
    ENDDATA | PARAM | MDLPRM | DTI | GRDSET | CORD\w+ | SPOINT | EPOINT | SEQGP | PLOTEL | BAROR | BEAMOR
    | SET\d | [ABCQU]SET\d? | OMIT\d? | SUPORT\d? | SNORM
    # properties, which act only through elements
    | P(SOLID|LSOLID|SHELL|COMP[GS]?|L?PLANE|SHEAR|BARL?|BEAML?|ROD|TUBE|BUSH\w*|ELAST?|GAP|MASS|DAMP\w?|VISC)
    | PSHLN\d | PSLDN\d | CREEP
    # damping, further loads and tables
    | CDAMP\d | CVISC | LOAD | [CDS]LOAD | [RT]LOAD\d | LSEQ | DAREA | DELAY | DPHASE | TIC | TAB\w+ | RAND\w+
    | CONVM? | PCONVM? | CHBDY\w* | PHBDY | QBDY\d | QVOL | QHBDY | QVECT | RAD(M|BC)
    # settings of the solver and the optimiser
    | EIG\w+ | FREQ\d? | TSTEP\w* | NL(PARM|PCI|STEP|CNTL\w?|MOPTS) | NXSTRAT | ITER
    | DESVAR | DRESP\d | DCONSTR | DCONADD | DOPTPRM | DLINK | DEQATN | DTABLE | DSCREEN | DV[PM]REL\d
    # surfaces and parameters, which act only through the cards that pair the surfaces
    | BSURFS? | BCPROPS? | BCRPARA | BCTPAR\w+ | BCPARA | BGPARM | BEDGE | BLSEG
    """,
    re.X,
)
_MASSES = re.compile(r"CONM\d|CMASS\d|NSM\w*")
_CONTACTS = re.compile(r"BCTSET|BCTADD|BGSET|BGADD|BCTABL\w|BCONECT|BCONP|BCBODY\d?")
_CONSTRAINTS = re.compile(r"RBE\w+|RBAR\d?|RROD|RJOINT|RTRPLT\d?|RSPLINE|RSSCON|MPC\w*")


def is_unknown(keyword: str) -> bool:
    """Return whether nothing is known about the effect of the cards with this keyword."""
    known = (_STATED_BY_CASE, _HARMLESS, _MASSES, _CONTACTS, _CONSTRAINTS)
    return not any(pattern.fullmatch(keyword) for pattern in known)


def unread_cards(cards: list[Card], body_nodes: set[int]) -> tuple[list[Unread], list[str]]:
    """Return the records of the cards that could change a result, and a note on what was not read.

    `cards` are all cards except nodes and cells. `body_nodes` holds the numbers of the cells' nodes.
    """
    unread, left_out = [], []
    for keyword in dict.fromkeys(card[0] for card in cards):
        if _HARMLESS.fullmatch(keyword):
            continue
        left_out.append(keyword)
        if _MASSES.fullmatch(keyword):
            unread.append(unread_mass(keyword))
        elif _CONTACTS.fullmatch(keyword):
            unread.append(unread_contact(keyword))
        elif is_unknown(keyword):
            unread.append(unread_unknown(f"the card {keyword}"))
        elif _CONSTRAINTS.fullmatch(keyword) and (keyword != "RBE3" or _rbe3_stiffens(cards, body_nodes)):
            unread.append(unread_constraint(keyword))
    note = f"only the mesh and its properties' groups were read, not {', '.join(left_out)}"
    return unread, [note] if left_out else []


def _rbe3_stiffens(cards: list[Card], body_nodes: set[int]) -> bool:
    """Return whether any RBE3 interpolation element may add stiffness to the body.

    An RBE3 only spreads a load, unless a cell or a second RBE3 also has its reference node.
    """
    references = Counter(int(card[3]) for card in cards if card[0] == "RBE3" and card[3].isdecimal())
    return any(count > 1 or node in body_nodes for node, count in references.items())
