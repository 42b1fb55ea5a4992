"""The spots that a contact asks for: so many cells across each patch, however small it is."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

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

# Cells in a patch's half-width. A study's finest mesh has half as many again.
_CELLS_FOR_PRESSURE = {2: 12, 3: 4.5}  # by dimension
_CELLS_OTHERWISE = 3  # enough for its compliance, and to show a peak of stress, which asks for more by itself
_FOUND = 1.5  # from so many on, the loaded corners tell where a patch lies
_ISLAND = 0.02  # of the largest patch's force: one with less is a ripple beside another
_NEGLIGIBLE = 1e-3  # of the largest displacement
_MARGIN = 3  # by which a pressure may still rise once its patch is nearly resolved
_ON_EDGE = 0.3  # a patch with a larger share of its corners at an edge is a line load there
_BETWEEN_POINTS = 0.1  # of a face's range of gaps: how much closer it may come between its points
_POINTS_PER_EDGE = 3  # of a face: a finer rule's points are thinned to about so many


@dataclass(frozen=True)
class _Patch:
    """Loaded corners that hang together.

    Attributes:
        corners: A mask of them.
        points: Those of the pairing at which it is to be refined.
        cell_sizes: At each, in mm.
        half_width: In mm; no less than a cell.
        pressure: Its largest, in MPa.
        overlap: In mm. A mean gap that is closed leaves one where the cells are too large for the patch.
    """

    corners: Array
    points: Array
    cell_sizes: Array
    half_width: float
    pressure: float
    overlap: float


def for_contacts(problem: Problem, solution: Solution, sizing: Sizing) -> SizeField:
    """On both sides of each patch. One that is smaller than a cell is closed in on, round by round."""
    assert isinstance(solution, ContactSolution)
    is_read = any(
        own.source in ("contact pressure", "contact area") for own in problem.named_readings.values()
    )
    cells = _CELLS_FOR_PRESSURE[problem.dim] if is_read else _CELLS_OTHERWISE
    parts = []
    for state, edges in zip(solution.contacts, solution.edges, strict=True):
        pairing = state.pairing
        if (state.corner_pressures > 0)[pairing.cover > 0].all() and not edges.sharp.any():
            continue  # it is as smooth as a bond
        for patch in _patches(state, sizing):
            # Closing in on an edge never ends, so that stops as soon as the displacements allow.
            is_edge = edges.at_ends[patch.corners].mean() > _ON_EDGE
            if _moves_much(patch, solution) or (not is_edge and (is_read or _may_hide_peak(patch, solution))):
                sizes = np.maximum(patch.half_width / cells, patch.cell_sizes / MOST_SHRINK)
                for side, spots in zip(state.sides, (pairing.spots, pairing.feet), strict=False):
                    assert spots is not None
                    parts.append(SizeField(side.place(spots[patch.points], sizing.mesh.points)[0], sizes))
    return SizeField.joined(problem.dim, parts)


def sized_by_contact(solution: Solution) -> Array:
    """A mask of a solid's loaded contact nodes. The error in energy along a patch's rim is dear to chase."""
    if isinstance(solution, ContactSolution) and solution.contacts and solution.body.mesh.dim == 3:
        return solution.contact_pressure > 0
    return np.zeros(len(solution.displacement), bool)


def _moves_much(patch: _Patch, solution: Solution) -> bool:
    return bool(
        _indentation(patch, solution) + patch.overlap > _NEGLIGIBLE * np.abs(solution.displacement).max()
    )


def _may_hide_peak(patch: _Patch, solution: Solution) -> bool:
    """Whether the largest stress could lie under it. Under a thin ring it cannot."""
    far_from_resolved = patch.overlap > _MARGIN * _indentation(patch, solution)
    return far_from_resolved or bool(_MARGIN * patch.pressure > von_mises(solution.stress).max())


def _indentation(patch: _Patch, solution: Solution) -> float:
    """Roughly, in mm."""
    return (
        patch.pressure
        * patch.half_width
        / min(material.youngs_modulus for material in solution.body.materials)
    )


def _patches(state: ContactState, sizing: Sizing) -> Iterator[_Patch]:
    pairing, own, nodes = state.pairing, state.interface.own, sizing.mesh.points
    loaded = state.corner_pressures > 0
    positions = own.place(pairing.spots, nodes)[0]
    cell_sizes = sizing.at_nodes[own.nodes[pairing.spots.faces]].mean(axis=1)
    gaps = pairing.point_gaps(None if state.large else state.displacement) - state.interface.interference
    if not loaded.any():
        yield from _unfelt_patch(state, gaps, cell_sizes)
        return
    patch_of_corner = _connected(own, loaded)
    patch_of_point = patch_of_corner[own.hats_of_face].max(axis=1)[pairing.spots.faces]
    lattice = np.column_stack(
        [pairing.spots.faces, np.floor(_POINTS_PER_EDGE * pairing.spots.local).astype(int)]
    )
    open_corners = KDTree(nodes[own.corners[~loaded]])

    forces = np.bincount(patch_of_corner[loaded], state.normal_forces[loaded])
    for number in np.flatnonzero(forces > _ISLAND * forces.max()):
        corners, inside = patch_of_corner == number, np.flatnonzero(patch_of_point == number)
        cell_size, least_gap = np.median(cell_sizes[inside]), gaps[inside].min()
        depth = open_corners.query(nodes[own.corners[corners]])[0].max() - cell_size / 2
        half_width = min(max(depth, cell_size), np.linalg.norm(np.ptp(positions[inside], axis=0)) / 2)
        if half_width < _FOUND * cell_size:  # it lies where the overlap is deepest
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


def _unfelt_patch(state: ContactState, gaps: Array, cell_sizes: Array) -> Iterator[_Patch]:
    """Every mean gap is open, yet a small patch may hide in the face that comes closest."""
    facing = np.flatnonzero(np.isfinite(gaps))
    if not len(facing):
        return
    closest, faces = facing[gaps[facing].argmin()], state.pairing.spots.faces
    on_face = facing[faces[facing] == faces[closest]]
    overlap = _BETWEEN_POINTS * np.ptp(gaps[on_face]) - gaps[closest]
    if overlap > 0:
        corners = np.isin(
            np.arange(len(state.corner_pressures)), state.interface.own.hats_of_face[faces[closest]]
        )
        yield _Patch(corners, np.array([closest]), cell_sizes[[closest]], cell_sizes[closest], 0.0, overlap)


def _connected(surface: Surface, loaded: Array) -> Array:
    """For each corner the number of its patch, or -1 if it is not `loaded`."""
    faces = surface.hats_of_face
    entries = loaded[faces].ravel(), faces.ravel(), np.arange(0, faces.size + 1, len(faces[0]))
    incidence = sparse.csr_array(entries, shape=(len(faces), len(loaded))).astype(float)
    return np.where(loaded, connected_components(incidence.T @ incidence > 0)[1], -1)
