"""Cells that lie against each other without being joined are found, and sound meshes raise no alarm."""

import numpy as np
import pytest

from analytic import InputError
from meshes import Geometry
from meshes.build import build_mesh
from meshes.defects import notes_on_unjoined_cells
from meshes.grid import grid
from meshes.mesh import Cells

LINEAR = {"quad9": "quad4", "tri6": "tri3", "hex27": "hex8", "tet10": "tet4"}


def joined(*meshes, merge=True, moved=lambda points: points):
    """The meshes as one of linear cells. With `merge`, nodes in the same place become one."""
    points = np.vstack([mesh.points for mesh in meshes])
    new = np.unique(points.round(9), axis=0, return_index=True, return_inverse=True)
    node = new[1][new[2].ravel()] if merge else np.arange(len(points))
    starts = np.cumsum([0, *(len(mesh.points) for mesh in meshes)])
    blocks = [
        Cells(LINEAR[block.kind], node[start + block.corners])
        for mesh, start in zip(meshes, starts, strict=False)
        for block in mesh.blocks
    ]
    return build_mesh(moved(points), blocks)


def bent(points):
    """Wraps y round a circle, so that a finer side bulges from a coarser one."""
    radius, angle = 2 + points[:, 0], points[:, 1] / 4
    return np.column_stack([radius * np.cos(angle), radius * np.sin(angle), *points.T[2:]])


@pytest.mark.parametrize("dim", [2, 3])
@pytest.mark.parametrize("simplices", [False, True])
@pytest.mark.parametrize("cuts", [2, 3, 4])
def test_hanging_nodes_are_refused_with_their_place(dim, simplices, cuts):
    coarse = grid(*[[0, 1]] * dim, simplices=simplices)
    fine = grid([1, 2], *[np.linspace(0, 1, cuts + 1)] * (dim - 1), simplices=simplices)
    with pytest.raises(InputError, match=r"hanging node\(s\), the first at \(1, "):
        notes_on_unjoined_cells(joined(coarse, fine))


@pytest.mark.parametrize("fine_side", [[1, 2], [-1, 0]])
def test_a_hanging_node_on_an_arc_is_refused_too(fine_side):
    with pytest.raises(InputError, match="1 hanging node"):
        notes_on_unjoined_cells(joined(grid([0, 1], [0, 1]), grid(fine_side, [0, 0.5, 1]), moved=bent))


def test_tetrahedra_on_a_brick_are_refused():
    mesh = joined(grid([0, 1], [0, 1], [0, 1]), grid([1, 2], [0, 1], [0, 1], simplices=True))
    with pytest.raises(InputError, match=r"faces do not match, first at \(1, 0.5, 0.5\)"):
        notes_on_unjoined_cells(mesh)


def test_sides_that_meet_only_now_and_then_are_a_slit():
    (note,) = notes_on_unjoined_cells(joined(grid([0, 1], [0, 3, 6]), grid([1, 2], [0, 1.9, 4.3, 6])))
    assert "lie on others that they do not match, so the body is slit at (1, " in note


def test_bodies_that_touch_are_named_and_not_merged():
    mesh = joined(grid([0, 1], [0, 1], [0, 1]), grid([1, 2], [0, 1], [0, 1]), merge=False)
    (note,) = notes_on_unjoined_cells(mesh)
    assert "separate bodies touch" in note and "from (1, 0, 0) to (1, 1, 1)" in note and "4 node(s)" in note
    assert len(mesh.points) == 2 * 27


def test_lost_cells_leave_a_ragged_boundary():
    (note,) = notes_on_unjoined_cells(joined(grid([0, 1], [0, 1], [0, 2]), grid([1, 2], [1, 2], [0, 2])))
    assert "touch only at an edge in 1 place(s), the first at (1, 1, 1)" in note


def test_a_geometry_whose_faces_are_not_fused(tmp_path):
    script = 'SetFactory("OpenCASCADE"); Rectangle(1) = {0, 0, 0, 4, 2}; Rectangle(2) = {4, 0, 0, 4, 2};\n'
    (tmp_path / "apart.geo").write_text(script)
    (tmp_path / "fused.geo").write_text(script + "Coherence;\n")
    assert "from (4, 0) to (4, 2)" in Geometry(tmp_path / "apart.geo").mesh().notes[0]
    assert not Geometry(tmp_path / "fused.geo").mesh().notes


def test_sound_meshes_raise_no_alarm():
    foil = grid([0, 50, 100], [0, 100], [0, 0.001], simplices=True)
    slot = joined(grid([0, 10], [0, 1, 1.01, 2]), grid([10, 20], [0, 1]), grid([10, 20], [1.01, 2]))
    wedge = grid([0, 1, 2], [0, 1], [0, 1, 2])
    collapsed = joined(wedge, moved=lambda points: points * np.where(points[:, :1] == 0, [1, 0, 1], 1))
    corners = collapsed.blocks[0].corners
    _, first, same = np.unique(collapsed.points, axis=0, return_index=True, return_inverse=True)
    collapsed = build_mesh(collapsed.points, [Cells("hex8", first[same.ravel()][corners])])
    assert [notes_on_unjoined_cells(mesh) for mesh in (foil, slot, collapsed)] == [[], [], []]
