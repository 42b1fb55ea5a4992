"""The refinement criterion for contacts: a fixed number of cells across each contact patch, however small."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import scipy
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from analytic.common.arrays import Array
from fem.adaptivity.sizing import MOST_SHRINK, Sizing
from fem.contact.solution import ContactSolution
from fem.contact.state import ContactState
from fem.contact.surface import Surface
from fem.post.solution import Solution
from fem.post.stress import von_mises
from fem.problem import Problem
from meshes.geometry.size_field import SizeField
from meshes.rows import first_rows

# The number of cells in a patch's half-width at factor 1. A study's finest mesh has 1.5 times as many.
_CELLS_FOR_PRESSURE = {2: 12, 3: 4.5}  # by dimension
_CELLS_FOR_COMPLIANCE = 3  # also reveals a stress peak, whose own criterion then asks for more
_FOUND = 1.5  # with this many cells in the half-width, the loaded corners show where a patch lies
_ISLAND = 0.02  # a patch with less than this fraction of the largest patch's force is a numerical ripple
_NEGLIGIBLE = 1e-3  # an indentation below this fraction of the largest displacement does not matter
_MARGIN = 3  # the factor by which a pressure may still rise once its patch is nearly resolved
_ON_EDGE = 0.3  # a patch with a larger fraction of its corners on an edge is a line load on that edge
# Between its integration points, a face may come closer by this fraction of the range of its gaps.
_BETWEEN_POINTS = 0.1
_POINTS_PER_EDGE = 3  # a face's integration points are thinned to about this many along each edge


@dataclass(frozen=True)
class _Patch:
    """A contact patch: a connected set of corner nodes that carry pressure.

    Attributes:
        corners: A mask of those corners among the corners of the contact's faces.
        points: The numbers of the integration points at which the patch is to be refined.
        cell_sizes: The present cell size at each of those points, in mm.
        half_width: The estimated half-width of the patch, in mm.
        pressure: The largest pressure, in MPa.
        overlap: The deepest penetration, in mm. The contact closes mean gaps only, so cells that are too
            large for the patch penetrate locally.
    """

    corners: Array
    points: Array
    cell_sizes: Array
    half_width: float
    pressure: float
    overlap: float


def for_contacts(problem: Problem, solution: Solution, sizing: Sizing) -> SizeField:
    """Return the cell sizes that resolve each contact patch, on both of the surfaces that touch.

    A patch that is smaller than a cell takes several rounds, each of which locates the patch more closely.
    """
    assert isinstance(solution, ContactSolution)
    is_read = any(
        reading.source in ("contact pressure", "contact area") for reading in problem.named_readings.values()
    )
    cells = _CELLS_FOR_PRESSURE[problem.dim] if is_read else _CELLS_FOR_COMPLIANCE
    parts = []
    for state, edges in zip(solution.contacts, solution.edges, strict=True):
        pairing = state.pairing
        if (state.corner_pressures > 0)[pairing.coverage > 0].all() and not edges.sharp.any():
            continue  # a contact that is closed everywhere is as smooth as a bonded joint
        for patch in _patches(state, sizing):
            # Refining towards an edge would never end, so it stops once the displacements are accurate.
            is_edge = edges.at_ends[patch.corners].mean() > _ON_EDGE
            if _moves_much(patch, solution) or (not is_edge and (is_read or _may_hide_peak(patch, solution))):
                sizes = np.maximum(patch.half_width / cells, patch.cell_sizes / MOST_SHRINK)
                for side, points in zip(
                    state.sides, (pairing.face_points, pairing.projections), strict=False
                ):
                    assert points is not None
                    parts.append(
                        SizeField(side.geometry_at(points[patch.points], sizing.mesh.points)[0], sizes)
                    )
    return SizeField.joined(problem.dim, parts)


def sized_by_contact(solution: Solution) -> Array:
    """Return a mask of the nodes of a solid that carry contact pressure.

    The criterion for the error in energy skips these nodes, since resolving a patch's rim costs too much.
    """
    if isinstance(solution, ContactSolution) and solution.contacts and solution.body.mesh.dim == 3:
        return solution.contact_pressure > 0
    return np.zeros(len(solution.displacement), bool)


def _moves_much(patch: _Patch, solution: Solution) -> bool:
    """Return whether the local deformation at the patch matters for the displacements of the body."""
    return bool(
        _indentation(patch, solution) + patch.overlap > _NEGLIGIBLE * np.abs(solution.displacement).max()
    )


def _may_hide_peak(patch: _Patch, solution: Solution) -> bool:
    """Return whether the body's largest stress could lie under the patch. In a thin ring it cannot."""
    far_from_resolved = patch.overlap > _MARGIN * _indentation(patch, solution)
    return far_from_resolved or bool(_MARGIN * patch.pressure > von_mises(solution.stress).max())


def _indentation(patch: _Patch, solution: Solution) -> float:
    """Return a rough estimate of how far the patch is pressed in, in mm."""
    return (
        patch.pressure
        * patch.half_width
        / min(material.youngs_modulus for material in solution.body.materials)
    )


def _patches(state: ContactState, sizing: Sizing) -> Iterator[_Patch]:
    pairing, own, nodes = state.pairing, state.interface.slave, sizing.mesh.points
    loaded = state.corner_pressures > 0
    positions = own.geometry_at(pairing.face_points, nodes)[0]
    cell_sizes = sizing.at_nodes[own.nodes[pairing.face_points.faces]].mean(axis=1)
    gaps = pairing.point_gaps(None if state.large else state.displacement) - state.interface.interference
    if not loaded.any():
        yield from _hidden_patch(state, gaps, cell_sizes)
        return
    patch_of_corner = _connected(own, loaded)
    patch_of_point = patch_of_corner[own.face_corners].max(axis=1)[pairing.face_points.faces]
    lattice = np.column_stack(
        [pairing.face_points.faces, np.floor(_POINTS_PER_EDGE * pairing.face_points.local).astype(int)]
    )
    open_corners = scipy.spatial.KDTree(nodes[own.corners[~loaded]])

    forces = np.bincount(patch_of_corner[loaded], state.normal_forces[loaded])
    for number in np.flatnonzero(forces > _ISLAND * forces.max()):
        corners, inside = patch_of_corner == number, np.flatnonzero(patch_of_point == number)
        cell_size, least_gap = np.median(cell_sizes[inside]), gaps[inside].min()
        depth = open_corners.query(nodes[own.corners[corners]])[0].max() - cell_size / 2
        half_width = min(max(depth, cell_size), np.linalg.norm(np.ptp(positions[inside], axis=0)) / 2)
        if half_width < _FOUND * cell_size:  # the patch lies where the overlap is deepest
            inside = inside[gaps[inside] <= max(least_gap, least_gap / 2)]
        inside = inside[first_rows(lattice[inside])]
        yield _Patch(
            corners,
            inside,
            cell_sizes[inside],
            half_width,
            state.corner_pressures[corners].max(),
            max(-least_gap, 0),
        )


def _hidden_patch(state: ContactState, gaps: Array, cell_sizes: Array) -> Iterator[_Patch]:
    """Yield the small patch that may hide in the closest face, although every mean gap is open.

    `gaps` and `cell_sizes` are in mm, at the integration points of the contact. A negative gap is an overlap.
    """
    facing = np.flatnonzero(np.isfinite(gaps))
    if not len(facing):
        return
    closest, faces = facing[gaps[facing].argmin()], state.pairing.face_points.faces
    on_face = facing[faces[facing] == faces[closest]]
    overlap = _BETWEEN_POINTS * np.ptp(gaps[on_face]) - gaps[closest]
    if overlap > 0:
        corners = np.isin(
            np.arange(len(state.corner_pressures)), state.interface.slave.face_corners[faces[closest]]
        )
        yield _Patch(corners, np.array([closest]), cell_sizes[[closest]], cell_sizes[closest], 0.0, overlap)


def _connected(surface: Surface, loaded: Array) -> Array:
    """Return for each corner the number of its patch, or -1 if the corner is not `loaded`."""
    faces = surface.face_corners
    entries = loaded[faces].ravel(), faces.ravel(), np.arange(0, faces.size + 1, len(faces[0]))
    incidence = sparse.csr_array(entries, shape=(len(faces), len(loaded))).astype(float)
    return np.where(loaded, connected_components(incidence.T @ incidence > 0)[1], -1)
