"""Refuse a loaded geometry on which gmsh would hang, or for which our estimates would overflow."""

import re
from graphlib import CycleError, TopologicalSorter
from typing import Any

import numpy as np

from analytic.common.errors import InputError

_LARGEST = 1e15  # in gmsh's unit. On larger models, gmsh's tolerances and its "no limit" of 1e22 fail.
# The types of size field that read a list of other fields, and the types that read one other field.
_OF_A_LIST = ("Min", "Max", "MinAniso", "IntersectAniso")
_OF_ONE = ("Threshold", "Restrict", "Gradient", "Curvature", "Laplacian", "Mean", "MaxEigenHessian", "Octree")


def check_model(gmsh: Any) -> None:
    """Check the coordinates, the options for sizes, and the size fields."""
    if not (np.abs(gmsh.model.getBoundingBox(-1, -1)) < _LARGEST).all():
        raise InputError(f"the geometry's coordinates exceed {_LARGEST:g}. Look for a division by zero.")
    for option in ("Mesh.MeshSizeMax", "Mesh.MeshSizeFactor"):
        if not gmsh.option.getNumber(option) > 1 / _LARGEST:
            raise InputError(
                f"the script sets {option} to {gmsh.option.getNumber(option):g}. Give a larger size."
            )
    fields = gmsh.model.mesh.field
    try:
        TopologicalSorter({tag: _inputs(fields, tag) - {tag} for tag in map(int, fields.list())}).prepare()
    except CycleError as error:
        cycle = " and ".join(map(str, sorted(set(error.args[1]))))
        raise InputError(
            f"the size fields {cycle} are defined by each other. Remove one reference."
        ) from None


def _inputs(fields: Any, tag: int) -> set[int]:
    """Return the numbers of the fields that the field `tag` reads."""
    kind = fields.getType(tag)
    if kind in _OF_A_LIST:
        return {int(other) for other in fields.getNumbers(tag, "FieldsList")}
    if kind in _OF_ONE:
        return {int(fields.getNumber(tag, "InField"))}
    if kind == "MathEval":
        return {int(other) for other in re.findall(r"F(\d{1,9})", fields.getString(tag, "F"))}
    return set()
