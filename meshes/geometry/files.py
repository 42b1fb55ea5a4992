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
from meshes.geometry.cad import CadCopy, cad_copy, declared_unit, load_cad
from meshes.geometry.reporting import reporting
from meshes.geometry.script import BACKGROUND, DEFAULT_PREFIX, STOP_RECORD, WorkingCopy
from meshes.geometry.script_counts import COUNT_RECORD
from meshes.geometry.soundness import check_model
from meshes.geometry.units import script_unit
from meshes.gmsh_tasks.child import step

READING = "read the geometry"  # the name of the step
_ROUND_OFF = 1e-12  # the relative difference below which a script's variable equals a parameter
# The limit on reading a file, in seconds of processor time. Every level of a study reads the file again.
_LONGEST_READ = 600
_SCALING_WORDS = {"OCCScaling", "Dilate", "Affine"}  # with these, a script may rescale a CAD file itself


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
        _refuse_unnamed_bodies(gmsh, dim)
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
    scale = _script_scale(gmsh, script, scale)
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


def _script_scale(gmsh: Any, script: WorkingCopy, given: float) -> float:
    """Return the unit in mm of a script that has run. `given` is the user's unit."""
    target_unit = gmsh.option.getString("Geometry.OCCTargetUnit")
    scale = script_unit(given, gmsh.option.getNumber("Mesh.ScalingFactor"), target_unit)
    if scale == 1 or target_unit or script.words & _SCALING_WORDS:
        return scale
    for path in script.data_files:
        if declared_unit(path) != 1:
            raise InputError(
                f"{path.name} declares its own unit, and gmsh converts that file to mm, but the script's "
                f"unit is {scale:g} mm. Leave 'unit' and Mesh.ScalingFactor out. Or, for a script in metres, "
                'start it with: Geometry.OCCTargetUnit = "M";'
            )
    return scale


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


def _refuse_unnamed_bodies(gmsh: Any, dim: int) -> None:
    """Refuse a script that has only some of its bodies in physical groups.

    gmsh leaves the other bodies out when it saves a mesh. Some scripts make a hole in that way, and in others
    the group was forgotten.
    """
    others = [
        tag
        for _, tag in gmsh.model.getEntities(dim)
        if not len(gmsh.model.getPhysicalGroupsForEntity(dim, tag))
    ]
    if others and gmsh.model.getPhysicalGroups(dim) and not gmsh.option.getNumber("Mesh.SaveAll"):
        word, numbers = ENTITY_WORDS[dim], ", ".join(map(str, others))
        raise InputError(
            f"{word} {numbers} is in no physical group, but other bodies are. If it belongs to the part, add "
            f'this line to the script: Physical {word.title()}("rest") = {{{numbers}}}; If not, add: '
            f"Recursive Delete {{ {word.title()}{{{numbers}}}; }}"
        )


def _name_entities(gmsh: Any) -> None:
    """Give each entity a physical group, such as "surface 3"."""
    for dim, tag in gmsh.model.getEntities():
        gmsh.model.addPhysicalGroup(dim, [tag], tag, f"{ENTITY_WORDS[dim]} {tag}")
