"""The mesh of a sector of a flexspline's toothed rim, in quadratic triangles."""

import cmath
from typing import Any

from analytic.flexspline_cam.teeth import ToothedRim
from meshes.gmsh_tasks.child import set_options
from meshes.gmsh_tasks.conversion import from_gmsh
from meshes.gmsh_tasks.running import run_gmsh_task
from meshes.mesh import Mesh

# Two half pitches get small cells: the half pitch whose stress is read, and the next half pitch.
_FINELY_MESHED = 2
# The number of cells along a length of one fillet radius, before any split: in those two, and in the others.
_FILLET_CELLS, _FAR_FILLET_CELLS = 4, 1
_GROWTH = 0.4  # the increase in cell size for each unit of distance from a fillet


def toothed_sector(rim: ToothedRim, half_pitches: int, splits: int) -> Mesh:
    """Return a plane mesh of the rim that starts on the x axis, in the middle of a tooth.

    Args:
        rim: The dimensions of the rim and its teeth.
        half_pitches: The length of the sector, in half pitches.
        splits: How many times every cell is split into four. Finer meshes are made by splitting, because
            the stress at the root would scatter between meshes that are made afresh.

    Returns:
        The mesh in mm. The groups "start" and "end" are the two radial cuts. "root" is the first fillet and
        the root circle up to the middle of the first tooth space. In the middle of that space, the point
        "space bottom" lies on the root circle, and the point "under space" lies on the bore.
    """
    return run_gmsh_task(_mesh_sector, rim, half_pitches, splits)


def _mesh_sector(gmsh: Any, rim: ToothedRim, half_pitches: int, splits: int) -> Mesh:
    coarse = min(rim.wall_thickness, 2 * rim.module)
    set_options(gmsh, {"Mesh.MeshSizeExtendFromBoundary": 0, "Mesh.MeshSizeMax": coarse})
    geo = gmsh.model.geo
    axis = geo.addPoint(0, 0, 0)
    bore = [_point(geo, _on_cut(rim, cut, rim.inner_radius), coarse) for cut in range(half_pitches + 1)]
    tops, fillet_sizes = [], []
    for cut in range(half_pitches + 1):
        cells = _FILLET_CELLS if cut < _FINELY_MESHED else _FAR_FILLET_CELLS
        fillet_sizes.append(min(rim.fillet_radius * rim.module / cells, coarse))
        if cut % 2:  # this cut runs through a tooth space
            tops.append(_point(geo, _on_cut(rim, cut, rim.root_radius), fillet_sizes[cut]))
        else:
            tops.append(_point(geo, _on_cut(rim, cut, rim.tip_radius), coarse))

    outlines = [
        _half_tooth(geo, rim, half, axis, tops, fillet_sizes[half], coarse) for half in range(half_pitches)
    ]
    start, end = geo.addLine(bore[0], tops[0]), geo.addLine(bore[-1], tops[-1])
    inside = [geo.addCircleArc(bore[half], axis, bore[half + 1]) for half in range(half_pitches)]
    outside = [curve for outline in outlines for curve in outline]
    loop = geo.addCurveLoop([start, *outside, end, *inside], reorient=True)
    surface = geo.addPlaneSurface([loop])
    geo.synchronize()
    for dim, name, entities in (
        (2, "rim", [surface]),
        (1, "start", [start]),
        (1, "end", [end]),
        (1, "root", outlines[0][2:]),
        (0, "space bottom", [tops[1]]),
        (0, "under space", [bore[1]]),
    ):
        gmsh.model.setPhysicalName(dim, gmsh.model.addPhysicalGroup(dim, entities), name)
    near = [curve for outline in outlines[:_FINELY_MESHED] for curve in outline[2:]]
    fillets = [outline[2] for outline in outlines]
    _grade(gmsh.model.mesh.field, [(near, fillet_sizes[0]), (fillets, fillet_sizes[-1])])
    gmsh.model.mesh.generate(2)
    for _ in range(splits):
        gmsh.model.mesh.refine()
    gmsh.model.mesh.setOrder(2)
    return from_gmsh(gmsh)


def _grade(fields: Any, sources: list[tuple[list[int], float]]) -> None:
    """Let the cells grow with their distance from curves, faster than gmsh would let them by itself.

    Each of the `sources` is a list of curves, with the cell size on those curves in mm.
    """
    sizes = []
    for curves, size in sources:
        distance = fields.add("Distance")
        fields.setNumbers(distance, "CurvesList", curves)
        sizes.append(fields.add("MathEval"))
        fields.setString(sizes[-1], "F", f"{size:.12f} + {_GROWTH} * F{distance}")
    smallest = fields.add("Min")
    fields.setNumbers(smallest, "FieldsList", sizes)
    fields.setAsBackgroundMesh(smallest)


def _half_tooth(
    geo: Any, rim: ToothedRim, half: int, axis: int, tops: list[int], fine: float, coarse: float
) -> list[int]:
    """Add the curves of one half pitch and return their tags: tip, flank, fillet and any root circle.

    `geo` is gmsh's geometry kernel, and `half` is the number of the half pitch. `axis` is the tag of the
    rim's centre, and `tops` are the tags of the outer ends of the radial cuts between half pitches. `fine` is
    the cell size at the fillet and `coarse` at the tip, in mm.
    """
    outline, mirrored = rim.half_tooth, half % 2 == 1
    tooth_cut, space_cut = (half + 1, half) if mirrored else (half, half + 1)

    def point(position: complex, size: float) -> int:
        if mirrored:
            position = position.conjugate()
        return _point(geo, position * _on_cut(rim, tooth_cut, 1.0), size)

    tip_corner, flank_foot = point(outline.tip_corner, coarse), point(outline.flank_foot, fine)
    fillet_foot = tops[space_cut] if outline.full_round else point(outline.fillet_foot, fine)
    curves = [
        geo.addCircleArc(tops[tooth_cut], axis, tip_corner),
        geo.addLine(tip_corner, flank_foot),
        geo.addCircleArc(flank_foot, point(outline.fillet_centre, fine), fillet_foot),
    ]
    if not outline.full_round:
        curves.append(geo.addCircleArc(fillet_foot, axis, tops[space_cut]))
    return curves


def _on_cut(rim: ToothedRim, cut: int, radius: float) -> complex:
    """Return the point x + iy at `radius` mm, on the radial line `cut` half pitches from the x axis.

    An even `cut` halves a tooth, and an odd `cut` halves a tooth space.
    """
    return cmath.rect(radius, cut * rim.half_pitch)


def _point(geo: Any, position: complex, size: float) -> int:
    return int(geo.addPoint(position.real, position.imag, 0, size))
