"""The cell sizes of gmsh's current model: the file's own where it has any, and ours where it has none."""

import math
from typing import Any

import numpy as np

from analytic.common.arrays import Array
from meshes.geometry.bends import bend_fields, cells_per_turn
from meshes.geometry.files import Model
from meshes.geometry.size_field import SizeField, spot_fields

# The words by which a script sets sizes of its own.
_SIZE_WORDS = {"Field", "MeshSize", "Characteristic", "MeshSizeMax", "CharacteristicLengthMax",
               "MeshSizeFromCurvature", "CharacteristicLengthFromCurvature", "MeshSizeFactor",
               "CharacteristicLengthFactor"}  # fmt: skip
_FEWEST_CIRCLE_NODES, _FEWEST_CURVE_NODES = 7, 3  # gmsh's own defaults
# At gmsh's default precision, which graded curves need, the noisy curvature of an arc can hang it.
_CURVATURE_PRECISION = 1e-3

# The default size keeps at least so many cells along the body, and about so many at most on its boundary.
_FEWEST_CELLS_ALONG = {2: 12, 3: 6}
_MOST_BOUNDARY_CELLS = {2: 600, 3: 1000}


def box_sides(gmsh: Any) -> Array:
    """The sides of the bodies' bounding box, (3,), in gmsh's units."""
    bodies = gmsh.model.getEntities(gmsh.model.getDimension())
    boxes = np.array([gmsh.model.getBoundingBox(*body) for body in bodies])
    return boxes[:, 3:].max(axis=0) - boxes[:, :3].min(axis=0)


def _has_point_sizes(gmsh: Any) -> bool:
    return bool(np.any(gmsh.model.mesh.getSizes(gmsh.model.getEntities(0))))


def is_graded(gmsh: Any, model: Model) -> bool:
    """Whether the file sets cell sizes of its own."""
    return _has_point_sizes(gmsh) or bool(model.words & _SIZE_WORDS)


def set_sizes(
    gmsh: Any, model: Model, size: float | None, refinement: float, spots: SizeField | None, closeness: int
) -> None:
    """Cap the cells at `size`, in gmsh's units, and divide every size by `refinement`.

    gmsh applies its size factor last, so that it refines points, fields, curvature and the cap alike.
    With a `closeness`, cells follow the curvature so many times as finely as usual.
    """
    names = ("MeshSizeFactor", "MeshSizeMax", "MeshSizeMin", "MinimumCircleNodes", "MinimumCurveNodes")
    own = {name: gmsh.option.getNumber(f"Mesh.{name}") for name in names}
    graded = is_graded(gmsh, model)
    if size:
        largest = size
    elif graded:
        largest = math.inf
    else:
        largest = _default_size(gmsh)
    cap = min(own["MeshSizeMax"], largest / own["MeshSizeFactor"])
    options = {
        "MeshSizeFactor": own["MeshSizeFactor"] / refinement,
        "MeshSizeMax": cap,
        "MeshSizeMin": min(own["MeshSizeMin"], cap),
        # Edges shorter than a cell, as across a thin wall or round a small hole, must be refined too.
        "MinimumLineNodes": 1 + max(1, round(refinement)),
        "MinimumCircleNodes": max(_FEWEST_CIRCLE_NODES, round(own["MinimumCircleNodes"] * refinement)),
        "MinimumCurveNodes": max(_FEWEST_CURVE_NODES, 1 + round((own["MinimumCurveNodes"] - 1) * refinement)),
        # The script's counts are scaled already, and its cells are curved later.
        "FlexibleTransfinite": 0,
        "ElementOrder": 1,
        "SecondOrderLinear": 0,
        "HighOrderOptimize": 0,
        "NbPartitions": 0,
        "MeshOnlyVisible": 0,
        "MeshOnlyEmpty": 0,
    }
    if not _has_point_sizes(gmsh) and (size or not graded):
        options["MeshSizeFromPoints"] = 0  # or gmsh gives the points a size of its own choice
    for name, value in options.items():
        gmsh.option.setNumber(f"Mesh.{name}", value)
    fields = _follow_bends(gmsh, cap, graded or "Transfinite" in model.words, closeness)
    if spots:
        fields += spot_fields(gmsh, spots, model.scale, own["MeshSizeFactor"])
        gmsh.option.setNumber("Mesh.LcIntegrationPrecision", _CURVATURE_PRECISION)
    if fields:
        _use_least(gmsh, [*model.background, *fields])


def _follow_bends(gmsh: Any, cap: float, has_own_sizes: bool, closeness: int) -> list[int]:
    """Size cells by curvature, unless the file sets its own sizes. Returns the fields that grade."""
    per_turn = 0.0 if has_own_sizes and not closeness else cells_per_turn(gmsh, cap)
    followed = max(per_turn * max(closeness, 1), gmsh.option.getNumber("Mesh.MeshSizeFromCurvature"))
    if followed:
        gmsh.option.setNumber("Mesh.MeshSizeFromCurvature", followed)
        gmsh.option.setNumber("Mesh.LcIntegrationPrecision", _CURVATURE_PRECISION)
    if has_own_sizes:
        return []
    if not per_turn:  # the short edges of fillets that stay coarse must not set the size around them
        gmsh.option.setNumber("Mesh.MeshSizeExtendFromBoundary", 0)
        gmsh.option.setNumber("Mesh.LcIntegrationPrecision", _CURVATURE_PRECISION)
        gmsh.option.setNumber("Mesh.MeshSizeMax", cap / math.sqrt(max(closeness, 1)))
        return []
    return bend_fields(gmsh, cap, per_turn)


def _use_least(gmsh: Any, fields: list[int]) -> None:
    least = gmsh.model.mesh.field.add("Min")
    gmsh.model.mesh.field.setNumbers(least, "FieldsList", fields)
    gmsh.model.mesh.field.setAsBackgroundMesh(least)


def _cad_measure(gmsh: Any, dim: int) -> float:
    """The volume, area or length of all OpenCASCADE's entities of a dimension, in gmsh's units."""
    return float(sum(gmsh.model.occ.getMass(*entity) for entity in gmsh.model.occ.getEntities(dim)))


def _default_size(gmsh: Any) -> float:
    """About the wall's thickness, within what keeps the coarsest mesh neither crude nor large."""
    dim = gmsh.model.getDimension()
    sides = np.sort(box_sides(gmsh))[::-1]
    if gmsh.model.occ.getEntities(dim):
        bulk, boundary = _cad_measure(gmsh, dim), _cad_measure(gmsh, dim - 1)
    else:  # gmsh's own kernel cannot measure, so the bounding box stands in
        bulk = sides[:dim].prod()
        boundary = 2 * sum(bulk / side for side in sides[:dim])
    if dim == 2:
        wanted = bulk / boundary  # half the wall
        smallest = boundary / _MOST_BOUNDARY_CELLS[dim]
    else:
        wanted = 2 * bulk / boundary  # the wall
        smallest = math.sqrt(boundary / _MOST_BOUNDARY_CELLS[dim])
    largest = sides[0] / _FEWEST_CELLS_ALONG[dim]
    return float(max(min(largest, wanted), smallest))
