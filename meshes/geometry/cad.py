"""Loading a STEP, IGES or BREP file as gmsh's current model."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from analytic.common.errors import InputError
from meshes.formats.listing import damaged
from meshes.geometry.reporting import reporting
from meshes.geometry.solids import enclosed_solids
from meshes.text.files import read_text

_END_CHARACTERS = 2000  # within which a CAD file has its opening and its closing words
# In mm, by the word that declares them. In STEP, "$" is the metre without a prefix.
_STEP_UNITS = {"$": 1000.0, ".MILLI.": 1.0, ".CENTI.": 10.0, ".MICRO.": 1e-3, "INCH": 25.4, "FOOT": 304.8}
_IGES_UNITS = {"M": 1000.0, "MM": 1.0, "CM": 10.0, "UM": 1e-3, "IN": 25.4, "INCH": 25.4, "FT": 304.8}
_STEP_IMPERIAL_UNIT = re.compile(r"CONVERSION_BASED_UNIT\('(INCH|FOOT)")
_STEP_METRIC_UNIT = re.compile(r"SI_UNIT\((\$|\.\w+\.),\.METRE\.\)")
_IGES_GLOBAL_LINE = re.compile(r"^(.{72})G[ \d]{7}$", re.M)
_IGES_UNIT = re.compile(rf",\d+,\dH({'|'.join(_IGES_UNITS)}),")

# The last assembly's text, a note on its bodies and their shape: bonding may take longer than meshing.
_BONDED: dict[tuple[str, bool], tuple[str, bytes]] = {}


def _step_unit(text: str) -> float:
    squeezed = "".join(text.upper().split())
    declared = _STEP_IMPERIAL_UNIT.search(squeezed) or _STEP_METRIC_UNIT.search(squeezed)
    return _STEP_UNITS.get(declared[1], 1.0) if declared else 1.0


def _iges_unit(text: str) -> float:
    declared = _IGES_UNIT.search("".join(_IGES_GLOBAL_LINE.findall(text)).replace(" ", "").upper())
    return _IGES_UNITS[declared[1]] if declared else 1.0


@dataclass(frozen=True)
class _Format:
    """The patterns that a whole file opens and closes with, and how to find its declared unit in mm."""

    name: str
    opening: str
    closing: str
    unit: Callable[[str], float]


_STEP = _Format("STEP", "ISO-10303-21", "END-ISO-10303-21", _step_unit)
_IGES = _Format("IGES", r"S[ 0]{6}1\n", r"T[ 0]{6}1\s*$", _iges_unit)
_BREP = _Format("BREP", "CASCADE Topology", r"\*\s+[-+ie]\d+ \d+\s*(0\s*)?$", lambda _: 1.0)
_FORMATS = {".iges": _IGES, ".igs": _IGES, ".brep": _BREP}


def load_cad(
    gmsh: Any, path: Path, folder: Path, scale: float, keep_overlaps: bool
) -> tuple[float, list[str]]:
    """Load the file's bodies, bonded wherever they touch. `folder` takes temporary files.

    With `keep_overlaps`, none is bonded if some overlap: bonding would make each overlap a body of its own.

    Returns:
        The length of gmsh's unit in mm, given that the user's `scale` is the file's, and notes for the user.
    """
    text = read_text(path)
    cad = _FORMATS.get(path.suffix.lower(), _STEP)
    if not re.search(cad.opening, text[:_END_CHARACTERS]):
        raise InputError(f"the file is not a {cad.name} file. Export it again.")
    if not re.search(cad.closing, text[-_END_CHARACTERS:]):
        raise damaged("its last lines are missing")
    scale = _remaining_scale(cad.unit(text), scale)
    copy, bonded_file = folder / f"part.{cad.name.lower()}", folder / "bonded.brep"
    notes = []
    with reporting(gmsh, "read the geometry", lambda line: line.replace(str(copy), path.name)):
        bonded = _BONDED.get((text, keep_overlaps))
        if bonded is None:
            # IGES counts columns, so there each character must stay one byte.
            copy.write_text(text, encoding="ascii" if cad is _IGES else "utf-8", errors="replace")
            bonded = _import(gmsh, copy, bonded_file, cad, keep_overlaps)
        if bonded is not None:  # also the first time, so that every load numbers the entities alike
            _BONDED.clear()
            _BONDED[text, keep_overlaps] = note, shape = bonded
            bonded_file.write_bytes(shape)
            gmsh.model.occ.importShapes(str(bonded_file))
            if note:
                notes.append(note)
        gmsh.model.occ.synchronize()
    return scale, notes


def _import(
    gmsh: Any, copy: Path, bonded_file: Path, cad: _Format, keep_overlaps: bool
) -> tuple[str, bytes] | None:
    """Leave a single shape in the model. Of several, return a note on their bonds and their BREP."""
    shapes = gmsh.model.occ.importShapes(str(copy))
    is_loose_faces = cad is _IGES and bool(shapes) and all(dim == 2 for dim, _ in shapes)
    solids = enclosed_solids(gmsh, shapes) if is_loose_faces else None
    count = len(solids or shapes)
    note = f"its {count} bodies are bonded wherever they touch" if count > 1 else ""
    if solids is None:
        if count < 2:
            return None
        pieces, _ = gmsh.model.occ.fragment(shapes, [])
        if keep_overlaps and len(pieces) > count:
            gmsh.clear()
            gmsh.model.occ.importShapes(str(copy))
            note = f"some of its {count} bodies overlap, so none is bonded to another" if count > 2 else ""
    gmsh.model.occ.synchronize()
    gmsh.write(str(bonded_file))
    gmsh.clear()
    return note, bonded_file.read_bytes()


def _remaining_scale(declared: float, scale: float) -> float:
    """OpenCASCADE converts a file's declared unit to mm, so that unit must not be applied twice."""
    if declared == 1:
        return scale
    if scale != 1 and not math.isclose(scale, declared):
        raise InputError(
            f"the file declares a unit of {declared:g} mm, not of {scale:g} mm. Leave 'unit' out."
        )
    return 1.0
