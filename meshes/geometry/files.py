"""Load a .geo script or a CAD file as gmsh's current model, with its groups."""

import math
import os
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from analytic.common.errors import InputError
from meshes.formats.listing import ENTITY_WORDS
from meshes.geometry.cad import CadCopy, cad_copy, load_cad
from meshes.geometry.reporting import reporting
from meshes.geometry.script import BACKGROUND, DEFAULT_PREFIX, STOP_RECORD, WorkingCopy
from meshes.geometry.script_counts import COUNT_RECORD
from meshes.geometry.soundness import check_model
from meshes.gmsh_tasks.child import step

READING = "read the geometry"  # the name of the step
_ROUND_OFF = 1e-12  # the relative difference below which a script's variable equals a parameter
# The limit on reading a file, in seconds of processor time. Every level of a study reads the file again.
_LONGEST_READ = 600


@dataclass
class Model:
    """The facts about the loaded geometry that gmsh cannot be asked for.

    Attributes:
        scale: The length of gmsh's unit in mm.
        notes: Warnings for the user.
        counts: The numbers of cells on transfinite curves and in extruded layers, at refinement 1.
        words: The keywords and names that a script uses.
        merges_nodes: Whether a script asks gmsh to merge duplicate nodes.
        background: The number of the field from which a script takes its cell sizes, or an empty list.
    """

    scale: float
    notes: list[str] = field(default_factory=list)
    counts: set[int] = field(default_factory=set)
    words: set[str] = field(default_factory=set)
    merges_nodes: bool = False
    background: list[int] = field(default_factory=list)


@contextmanager
def temporary_copy(
    path: Path, parameters: Mapping[str, float], refinement: float, keep_overlaps: bool
) -> Iterator[WorkingCopy | CadCopy]:
    """Write the copy of a geometry file that gmsh will read. The arguments are those of `Geometry`.

    The caller of the gmsh task makes the copy, so that the copy is removed even if gmsh crashes. In a script,
    structured cell counts are multiplied by `refinement`. Cell sizes stay as the file has them.
    """
    # On Windows, the files that gmsh still holds open cannot be removed.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        if path.suffix.lower() == ".geo":
            yield WorkingCopy(path, Path(folder), parameters, refinement)
        else:
            with cad_copy(path, Path(folder), keep_overlaps) as copy:
                yield copy


def load(gmsh: Any, copy: WorkingCopy | CadCopy, scale: float) -> Model:
    """Load and check a `temporary_copy`. `scale` is `Geometry.scale`, the file's unit in mm."""
    with step(READING, _LONGEST_READ):
        if isinstance(copy, WorkingCopy):
            model = _run_script(gmsh, copy, scale)
        else:
            with reporting(gmsh, READING, copy.in_users_terms):
                model = Model(*load_cad(gmsh, copy, scale))
    dim = gmsh.model.getDimension()
    if dim < 2 or not gmsh.model.getEntities(dim):
        raise InputError(
            "the geometry has no surface or volume. Add a surface or a volume inside its outline."
        )
    check_model(gmsh)
    if gmsh.model.getPhysicalGroups():
        model.notes += _keep_named_bodies(gmsh, dim)
    else:
        _name_entities(gmsh)
    return model


def _run_script(gmsh: Any, script: WorkingCopy, scale: float) -> Model:
    os.chdir(script.original.parent)  # size fields look for their files in the working folder
    for name, value in script.variables.items():
        gmsh.parser.setNumber(name, [value])
    with reporting(gmsh, READING, script.in_users_terms) as notes:
        gmsh.merge(str(script.path))
        for reason in gmsh.onelab.getNumber(STOP_RECORD):
            if reason in script.refusals:
                raise InputError(script.refusals[reason])
    for name, value in script.parameters.items():
        notes += _check_parameter(gmsh, script, name, value)
    if gmsh.option.getNumber("Mesh.ScalingFactor") != 1:
        notes.append(
            "Mesh.ScalingFactor is ignored, since it acts only when gmsh saves. Set 'unit' in [mesh]"
        )
    for dim in (1, 2, 3):  # meshes made on several threads do not repeat
        gmsh.option.setNumber(f"Mesh.MaxNumThreads{dim}D", 1)
    recorded = [gmsh.onelab.getNumber(name)[0] for name in gmsh.onelab.getNames(f"{COUNT_RECORD}.*")]
    if not all(map(math.isfinite, recorded)):
        raise InputError("a count of cells or layers is not finite. Look for a division by zero.")
    counts = set(map(int, recorded))
    if script.counts.met_list:
        # Counts in a list are not recorded. A count of 1 makes the study use only whole refinement factors.
        counts.add(1)
    background = [int(number) for number in gmsh.parser.getNumber(BACKGROUND)]
    return Model(scale, notes, counts, script.words, script.merges_nodes, background)


def _check_parameter(gmsh: Any, script: WorkingCopy, name: str, value: float) -> list[str]:
    """Refuse a script that changes a parameter. Return a note if the script has a different default value."""
    final = list(gmsh.parser.getNumber(name))
    is_unchanged = len(final) == 1 and math.isclose(final[0], value, rel_tol=_ROUND_OFF)
    if script.defaults[name] > 1 or not is_unchanged:
        raise InputError(
            f"the script computes its own '{name}', which is also a parameter of the case. Remove that "
            "assignment, or rename the variable or the parameter."
        )
    default = list(gmsh.parser.getNumber(DEFAULT_PREFIX + name)) if script.defaults[name] else []
    if default and not math.isclose(default[0], value, rel_tol=_ROUND_OFF):
        return [f"the case's parameter {name} replaces the script's own {name} = {default[0]:g}"]
    return []


def _keep_named_bodies(gmsh: Any, dim: int) -> list[str]:
    """If some bodies are in physical groups, remove the other bodies and return a note.

    gmsh does the same when it saves a mesh.
    """
    others = [
        body for body in gmsh.model.getEntities(dim) if not len(gmsh.model.getPhysicalGroupsForEntity(*body))
    ]
    if not others or not gmsh.model.getPhysicalGroups(dim) or gmsh.option.getNumber("Mesh.SaveAll"):
        return []
    gmsh.model.removeEntities(others)
    numbers = ", ".join(str(tag) for _, tag in others)
    return [f"{ENTITY_WORDS[dim]} {numbers} is in no physical group and was left out, as gmsh would"]


def _name_entities(gmsh: Any) -> None:
    """Give each entity a physical group, such as "surface 3"."""
    for dim, tag in gmsh.model.getEntities():
        gmsh.model.addPhysicalGroup(dim, [tag], tag, f"{ENTITY_WORDS[dim]} {tag}")
