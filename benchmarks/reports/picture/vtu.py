"""The finest mesh with its fields, as a VTK file for ParaView."""

import tempfile
from pathlib import Path

import meshio

from benchmarks.fem_result import FemResult
from fem.model.axis import in_space
from fem.post.stress import von_mises
from meshes.formats.vtu import vtk_blocks


def vtu_bytes(result: FemResult) -> bytes:
    """Return the contents of a .vtu file of the whole model.

    The file holds the displacement in mm, the stress (xx, yy, zz, xy, yz, zx) and the von Mises stress in
    MPa, and the result's extra fields.
    """
    mesh, solution = result.shown_mesh, result.solution
    assert mesh is not None
    fields = {}
    if solution:
        fields["displacement"] = in_space(solution.displacement)
        fields["stress"] = solution.stress
        fields["von_mises"] = von_mises(solution.stress)
    for field in result.fields:
        name = field.name.translate(str.maketrans('"<>&', "____"))  # meshio does not escape its XML
        fields[name] = field.values if field.values.ndim == 1 else in_space(field.values)
    cells = vtk_blocks(mesh.blocks)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "field.vtu"
        meshio.Mesh(in_space(mesh.points), cells, point_data=fields).write(path, compression=None)
        return path.read_bytes()
