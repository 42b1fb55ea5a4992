"""Load a STEP, IGES or BREP file as gmsh's current model."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from analytic.common.errors import InputError
from meshes.formats.listing import damaged
from meshes.geometry.solids import enclosed_solids
from meshes.geometry.units import iges_unit, remaining_scale, step_unit
from meshes.mesh import point_text
from meshes.text.files import read_text

_END_CHARACTERS = 2000  # a CAD file's opening and closing keywords lie this near to its start and its end

# The bonded shape and the note of the last file with several bodies, by the file's text and `keep_overlaps`.
# Bonding may take longer than meshing.
_BONDED: dict[tuple[str, bool], tuple[bytes, bytes]] = {}


@dataclass(frozen=True)
class _Format:
    """A CAD format: the patterns that open and close a complete file, and a function for its unit in mm."""

    name: str
    opening: str
    closing: str
    unit: Callable[[str], float]


_STEP = _Format("STEP", "ISO-10303-21", "END-ISO-10303-21", step_unit)
_IGES = _Format("IGES", r"S[ 0]{6}1\n", r"T[ 0]{6}1\s*$", iges_unit)
_BREP = _Format("BREP", "CASCADE Topology", r"\*\s+[-+ie]\d+ \d+\s*(0\s*)?$", lambda _: 1.0)
_FORMATS = {".step": _STEP, ".stp": _STEP, ".iges": _IGES, ".igs": _IGES, ".brep": _BREP}


@dataclass(frozen=True)
class CadCopy:
    """A CAD file in a temporary folder.

    Attributes:
        path: The copy, in an encoding that OpenCASCADE reads.
        name: The name of the user's file.
        unit: The length unit that the file declares, in mm.
        keep_overlaps: As for `Geometry`.
    """

    path: Path
    name: str
    unit: float
    keep_overlaps: bool

    @property
    def bonded_shape(self) -> Path:
        """The BREP file that holds the bodies after bonding."""
        return self.path.with_name("bonded.brep")

    @property
    def bonding_note(self) -> Path:
        """The file that holds the note on the bonding. It exists only when `bonded_shape` is complete."""
        return self.path.with_name("bonded.txt")

    def in_users_terms(self, message: str) -> str:
        """Return one of gmsh's messages with the name of the user's file in place of the copy's path."""
        return message.replace(str(self.path), self.name)


@contextmanager
def cad_copy(path: Path, folder: Path, keep_overlaps: bool) -> Iterator[CadCopy]:
    """Check that a CAD file is complete, and copy it into `folder`.

    If gmsh bonds the file's bodies inside the `with` block, the result is kept for the next copy.
    """
    text = read_text(path)
    cad = _FORMATS.get(path.suffix.lower(), _STEP)
    if not re.search(cad.opening, text[:_END_CHARACTERS]):
        raise InputError(f"the file is not a {cad.name} file. Export it again.")
    if not re.search(cad.closing, text[-_END_CHARACTERS:]):
        raise damaged("its last lines are missing")
    copy = CadCopy(folder / f"part.{cad.name.lower()}", path.name, cad.unit(text), keep_overlaps)
    if bonded := _BONDED.get((text, keep_overlaps)):
        copy.bonded_shape.write_bytes(bonded[0])
        copy.bonding_note.write_bytes(bonded[1])
    else:
        # IGES counts columns, so each character must stay one byte in that format.
        copy.path.write_text(text, encoding="ascii" if cad is _IGES else "utf-8", errors="replace")
    try:
        yield copy
    finally:
        if not bonded and copy.bonding_note.exists():
            _BONDED.clear()
            _BONDED[text, keep_overlaps] = copy.bonded_shape.read_bytes(), copy.bonding_note.read_bytes()


def load_cad(gmsh: Any, copy: CadCopy, scale: float) -> tuple[float, list[str]]:
    """Load the file's bodies, and bond them wherever they touch.

    With `keep_overlaps`, no bodies are bonded if some overlap, because bonding would turn each overlap into a
    separate body.

    Args:
        gmsh: The `gmsh` module.
        copy: The file.
        scale: The length of the file's unit in mm, as the user gave it.

    Returns:
        The length of gmsh's unit in mm, and notes for the user.
    """
    scale = remaining_scale(copy.unit, scale)
    if not copy.bonding_note.exists():
        _import_and_bond(gmsh, copy, scale)
    note = ""
    # Bodies that were just bonded are read back too, so that every load gives the entities the same numbers.
    if copy.bonding_note.exists():
        note = copy.bonding_note.read_text("utf-8")
        gmsh.model.occ.importShapes(str(copy.bonded_shape))
    gmsh.model.occ.synchronize()
    return scale, [note] if note else []


def _import_and_bond(gmsh: Any, copy: CadCopy, scale: float) -> None:
    """Import the file. A single shape stays in the model. Several shapes are bonded, saved and cleared."""
    shapes = _import_bodies(gmsh, copy, scale)
    has_only_faces = copy.path.suffix == ".iges" and bool(shapes) and all(dim == 2 for dim, _ in shapes)
    solids = enclosed_solids(gmsh, shapes) if has_only_faces else None
    count = len(solids or shapes)
    note = f"its {count} bodies are bonded wherever they touch" if count > 1 else ""
    if solids is None:
        if count < 2:
            return
        pieces, _ = gmsh.model.occ.fragment(shapes, [])
        if copy.keep_overlaps and len(pieces) > count:
            gmsh.clear()
            gmsh.model.occ.importShapes(str(copy.path))
            note = f"some of its {count} bodies overlap, so none is bonded to another" if count > 2 else ""
    gmsh.model.occ.synchronize()
    gmsh.write(str(copy.bonded_shape))
    gmsh.clear()
    copy.bonding_note.write_text(note, "utf-8")


def declared_unit(path: Path) -> float:
    """Return the unit in mm that a STEP or IGES file declares. Any other file gives 1."""
    cad = _FORMATS.get(path.suffix.lower())
    return cad.unit(read_text(path)) if cad else 1.0


def _import_bodies(gmsh: Any, copy: CadCopy, scale: float) -> list[tuple[int, int]]:
    """Import the file, and return its shapes of the highest dimension. Loose curves and points are removed.

    A face beside a solid is refused. It is a sheet, or part of a solid that the export has broken.
    """
    model = gmsh.model
    model.occ.importShapes(str(copy.path), highestDimOnly=False)
    model.occ.synchronize()
    top = model.getDimension()
    shapes = [(dim, tag) for dim, tag in model.getEntities() if dim >= 2]
    embedded = {entity for shape in shapes for entity in model.mesh.getEmbedded(*shape)}
    loose = [
        (dim, tag)
        for dim, tag in model.getEntities()
        if dim < top and (dim, tag) not in embedded and not len(model.getAdjacencies(dim, tag)[0])
    ]
    if faces := [tag for dim, tag in loose if dim == 2]:
        centre = point_text(scale * np.array(model.occ.getCenterOfMass(2, faces[0])))
        raise InputError(
            f"the face around {centre} belongs to no solid, so the mesh would lack it. Export every body as "
            "a solid. If such faces are only for construction, give a .geo script with the line: "
            f'SetFactory("OpenCASCADE"); v() = ShapeFromFile("{copy.name}"); Coherence;'
        )
    model.occ.remove(loose, recursive=True)
    return [shape for shape in shapes if shape[0] == top]
