"""The cell sizes of gmsh's current model: the sizes that the file sets, or else our default sizes."""

import math
from typing import Any

import numpy as np

from analytic.common.arrays import Array
from meshes.geometry.bends import bend_fields, cells_per_turn, has_exact_curvatures, side_fields
from meshes.geometry.detail import Detail
from meshes.geometry.files import Model
from meshes.geometry.size_field import SizeField, add_size_field

# The keywords with which a script sets cell sizes.
_SIZE_WORDS = {"Field", "MeshSize", "Characteristic", "MeshSizeMax", "CharacteristicLengthMax",
               "MeshSizeFromCurvature", "CharacteristicLengthFromCurvature", "MeshSizeFactor",
               "CharacteristicLengthFactor"}  # fmt: skip
_FEWEST_CIRCLE_NODES, _FEWEST_CURVE_NODES = 7, 3  # gmsh's defaults
# The precision with which gmsh integrates the cell size along a curve. Graded curves need gmsh's default
# precision, but with that default the round-off in an arc's curvature can make gmsh hang.
_CURVATURE_PRECISION = 1e-3

# By dimension, the default size gives at least this many cells along the body, and at most about this many
# cells on the body's boundary.
_FEWEST_CELLS_ALONG = {2: 12, 3: 6}
_MOST_BOUNDARY_CELLS = {2: 600, 3: 1000}


def box_sides(gmsh: Any) -> Array:
    """Return the side lengths of the box around all bodies, (3,), in gmsh's unit."""
    bodies = gmsh.model.getEntities(gmsh.model.getDimension())
    boxes = np.array([gmsh.model.getBoundingBox(*body) for body in bodies])
    return boxes[:, 3:].max(axis=0) - boxes[:, :3].min(axis=0)


def _has_point_sizes(gmsh: Any) -> bool:
    return bool(np.any(gmsh.model.mesh.getSizes(gmsh.model.getEntities(0))))


def sets_cell_sizes(gmsh: Any, model: Model) -> bool:
    """Return whether the geometry file itself sets any cell sizes."""
    return _has_point_sizes(gmsh) or bool(model.words & _SIZE_WORDS)


def set_sizes(
    gmsh: Any,
    model: Model,
    size: float | None,
    refinement: float,
    size_field: SizeField | None,
    detail: Detail,
) -> None:
    """Set the options and fields that give the loaded geometry its cell sizes.

    Args:
        gmsh: The `gmsh` module.
        model: The loaded geometry.
        size: The largest cell size at refinement 1, in mm. None means the file's sizes, or else our default.
        refinement: Every size is divided by this factor. gmsh applies the factor last, so it acts equally on
            the sizes at points, from fields and from curvature, and on the largest size.
        size_field: Where the cells must be smaller, if anywhere.
        detail: How closely the cells follow the boundary.
    """
    names = ("MeshSizeFactor", "MeshSizeMax", "MeshSizeMin", "MinimumCircleNodes", "MinimumCurveNodes")
    of_file = {name: gmsh.option.getNumber(f"Mesh.{name}") for name in names}
    graded = sets_cell_sizes(gmsh, model)
    if size:
        largest = size / model.scale
    elif graded:
        largest = math.inf
    else:
        largest = _default_size(gmsh)
    cap = min(of_file["MeshSizeMax"], largest / of_file["MeshSizeFactor"])
    options = {
        "MeshSizeFactor": of_file["MeshSizeFactor"] / refinement,
        "MeshSizeMax": cap,
        "MeshSizeMin": min(of_file["MeshSizeMin"], cap),
        # Edges shorter than a cell, as across a thin wall or round a small hole, must be refined too.
        "MinimumLineNodes": 1 + max(1, round(refinement)),
        "MinimumCircleNodes": max(_FEWEST_CIRCLE_NODES, round(of_file["MinimumCircleNodes"] * refinement)),
        "MinimumCurveNodes": max(
            _FEWEST_CURVE_NODES, 1 + round((of_file["MinimumCurveNodes"] - 1) * refinement)
        ),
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
        options["MeshSizeFromPoints"] = 0  # otherwise gmsh chooses a size for each point
    for name, value in options.items():
        gmsh.option.setNumber(f"Mesh.{name}", value)
    fields = _follow_bends(gmsh, cap, graded or "Transfinite" in model.words, detail)
    if detail.small_sides:
        # These sides have the fewest cells that keep their shape, so no level may make their cells larger.
        factor = min(refinement, 1) / of_file["MeshSizeFactor"]
        fields += _keep_small_sides(
            gmsh, {tag: factor * side.size for tag, side in detail.small_sides.items()}
        )
    if size_field:
        fields += add_size_field(gmsh, size_field, model.scale, of_file["MeshSizeFactor"])
        gmsh.option.setNumber("Mesh.LcIntegrationPrecision", _CURVATURE_PRECISION)
    if fields:
        _use_smallest(gmsh, [*model.background, *fields])


def _follow_bends(gmsh: Any, cap: float, file_sets_sizes: bool, detail: Detail) -> list[int]:
    """Let the cell size follow the curvature. If the file sets sizes, do so only after a failed attempt.

    `cap` is the largest cell size. Returns the size fields that let the cells grow away from curved edges.
    """
    closeness = detail.closeness
    ignores_bends = not detail.follows_bends or (file_sets_sizes and not closeness)
    per_turn = 0.0 if ignores_bends else cells_per_turn(gmsh, cap)
    followed = gmsh.option.getNumber("Mesh.MeshSizeFromCurvature")
    if closeness or has_exact_curvatures(gmsh):  # otherwise only our own size fields follow the curvature
        followed = max(followed, per_turn * max(closeness, 1))
    if followed or per_turn:
        gmsh.option.setNumber("Mesh.MeshSizeFromCurvature", followed)
        gmsh.option.setNumber("Mesh.LcIntegrationPrecision", _CURVATURE_PRECISION)
    if file_sets_sizes:
        return []
    if not per_turn:  # the short edges of fillets that stay coarse must not set the size around them
        gmsh.option.setNumber("Mesh.MeshSizeExtendFromBoundary", 0)
        gmsh.option.setNumber("Mesh.LcIntegrationPrecision", _CURVATURE_PRECISION)
        gmsh.option.setNumber("Mesh.MeshSizeMax", cap / math.sqrt(max(closeness, 1)))
        return []
    return bend_fields(gmsh, cap, per_turn)


def _keep_small_sides(gmsh: Any, sizes: dict[int, float]) -> list[int]:
    """Give each side its own cell size, even below the file's smallest size. Return the size fields."""
    gmsh.option.setNumber("Mesh.MeshSizeMin", min(gmsh.option.getNumber("Mesh.MeshSizeMin"), *sizes.values()))
    gmsh.option.setNumber("Mesh.LcIntegrationPrecision", _CURVATURE_PRECISION)
    return side_fields(gmsh, sizes)


def _use_smallest(gmsh: Any, fields: list[int]) -> None:
    least = gmsh.model.mesh.field.add("Min")
    gmsh.model.mesh.field.setNumbers(least, "FieldsList", fields)
    gmsh.model.mesh.field.setAsBackgroundMesh(least)


def _cad_measure(gmsh: Any, dim: int) -> float:
    """Return the total volume, area or length of OpenCASCADE's entities of a dimension, in gmsh's unit."""
    return float(sum(gmsh.model.occ.getMass(*entity) for entity in gmsh.model.occ.getEntities(dim)))


def _default_size(gmsh: Any) -> float:
    """Return about the wall's thickness, within limits on the number of cells in the coarsest mesh."""
    dim = gmsh.model.getDimension()
    sides = np.sort(box_sides(gmsh))[::-1]
    if gmsh.model.occ.getEntities(dim):
        bulk, boundary = _cad_measure(gmsh, dim), _cad_measure(gmsh, dim - 1)
    else:  # gmsh's built-in kernel cannot measure a body, so the bounding box is measured instead
        bulk = sides[:dim].prod()
        boundary = 2 * sum(bulk / side for side in sides[:dim])
    if dim == 2:
        wanted = bulk / boundary  # half the wall's thickness
        smallest = boundary / _MOST_BOUNDARY_CELLS[dim]
    else:
        wanted = 2 * bulk / boundary  # the wall's thickness
        smallest = math.sqrt(boundary / _MOST_BOUNDARY_CELLS[dim])
    largest = sides[0] / _FEWEST_CELLS_ALONG[dim]
    return float(max(min(largest, wanted), smallest))
