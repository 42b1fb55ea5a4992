"""Every format and cell type gives the same body: checked by volume, areas and the divergence theorem."""

import re
from pathlib import Path

import meshio
import numpy as np
import pytest

from analytic import InputError
from meshes.formats.read import read_mesh
from meshes.geometry.includes import with_includes
from meshes.gmsh_tasks.child import set_options
from meshes.gmsh_tasks.running import run_gmsh_task
from meshes.measure import measure, quadrature
from meshes.quality import quality

FORMATS = {
    "2.2.msh": {"Mesh.MshFileVersion": 2.2},
    "2.2b.msh": {"Mesh.MshFileVersion": 2.2, "Mesh.Binary": 1},
    "2.2p.msh": {"Mesh.MshFileVersion": 2.2, "Mesh.SaveParametric": 1},
    "2.2pb.msh": {"Mesh.MshFileVersion": 2.2, "Mesh.SaveParametric": 1, "Mesh.Binary": 1},
    "4.0.msh": {"Mesh.MshFileVersion": 4.0},
    "4.1.msh": {},
    "4.1b.msh": {"Mesh.Binary": 1},
    "4.1all.msh": {"Mesh.SaveAll": 1, "Mesh.SaveParametric": 1},
    "4.1allb.msh": {"Mesh.SaveAll": 1, "Mesh.Binary": 1, "Mesh.SaveParametric": 1},
    "deck.inp": {"Mesh.SaveGroupsOfNodes": 1},
    "salome.med": {},
}
CELLS = {  # dimension, recombined, order, serendipity
    "tri3": (2, False, 1, 0), "tri6": (2, False, 2, 0), "quad4": (2, True, 1, 0), "quad8": (2, True, 2, 1),
    "quad9": (2, True, 2, 0), "tet4": (3, False, 1, 0), "tet10": (3, False, 2, 0), "hex8": (3, True, 1, 0),
    "hex20": (3, True, 2, 1), "hex27": (3, True, 2, 0), "prism6": (3, True, 1, 0), "prism15": (3, True, 2, 1),
    "prism18": (3, True, 2, 0),
}  # fmt: skip
SIDES = (2.0, 3.0, 5.0)


def write_box(folder, kind, formats=FORMATS, partitions=0):
    """A box with overlapping, unnamed and accented groups, whose numbers repeat across dimensions."""
    return run_gmsh_task(save_box, folder, kind, formats, partitions)


def save_box(gmsh, folder, kind, formats, partitions):
    dim, recombine, order, serendipity = CELLS[kind]
    set_options(gmsh, {"Mesh.ElementOrder": order, "Mesh.SecondOrderIncomplete": serendipity})
    shapes = [(0, gmsh.model.geo.addPoint(0, 0, 0))]
    for axis, step in enumerate(np.diag(SIDES)[:dim]):
        in_quads = recombine and not (kind.startswith("prism") and axis == 1)
        shapes.append(gmsh.model.geo.extrude([shapes[-1]], *step, [2], recombine=in_quads)[1])
    gmsh.model.geo.addPoint(9, 9, 0)
    gmsh.model.geo.synchronize()
    gmsh.model.addPhysicalGroup(dim, [shapes[-1][1]], 1, "body")
    gmsh.model.addPhysicalGroup(dim - 1, [shapes[-2][1]], 1, "côté")
    gmsh.model.addPhysicalGroup(dim - 1, [tag for _, tag in gmsh.model.getEntities(dim - 1)], 2, "skin")
    gmsh.model.addPhysicalGroup(0, [1], 7, "corner")
    gmsh.model.mesh.generate(dim)
    if partitions:
        gmsh.model.mesh.partition(partitions)
    save(gmsh, folder, formats)
    return SIDES[:dim]


def save(gmsh, folder, formats):
    plain = {"Mesh.MshFileVersion": 4.1, "Mesh.Binary": 0, "Mesh.SaveAll": 0, "Mesh.SaveParametric": 0}
    for name, options in formats.items():
        set_options(gmsh, plain | options)
        gmsh.write(str(folder / name))


def assert_is_box(mesh, sides, skin="skin", side="côté"):
    volume = np.prod(sides)
    assert measure(mesh) == pytest.approx(volume)
    assert measure(mesh, side) == pytest.approx(np.prod(sides[:-1]))
    assert measure(mesh, skin) == pytest.approx(2 * sum(volume / length for length in sides))
    rules = [quadrature(mesh.points, block) for block in mesh.group(skin).blocks]
    flux = sum((rule.weights * (rule.positions * rule.normals).sum(axis=-1)).sum() for rule in rules)
    assert flux == pytest.approx(len(sides) * volume)
    assert quality(mesh).jacobian_ratio == pytest.approx(1)


@pytest.mark.parametrize("kind", CELLS)
def test_every_format_gives_the_box(tmp_path, kind):
    sides = write_box(tmp_path, kind)
    for name in FORMATS:
        mesh = read_mesh(tmp_path / name)
        assert_is_box(mesh, sides)
        assert len(mesh.group("body")) == mesh.cell_count
        assert mesh.points[mesh.group("corner").nodes].tolist() == [[0] * len(sides)]


@pytest.mark.parametrize("kind", CELLS)
@pytest.mark.parametrize("binary", [False, True])
def test_vtu_and_meshio_s_own_msh_keep_numbered_groups(tmp_path, kind, binary):
    sides = write_box(tmp_path, kind, {"box.msh": {"Mesh.MshFileVersion": 2.2}})
    grid = meshio.gmsh.read(tmp_path / "box.msh")
    grid.cell_data["gmsh:geometrical"] = [np.ones_like(tags) for tags in grid.cell_data["gmsh:physical"]]
    meshio.gmsh.write(tmp_path / "one entity.msh", grid, "2.2", binary=binary)
    assert_is_box(read_mesh(tmp_path / "one entity.msh"), sides)
    meshio.vtu.write(tmp_path / "box.vtu", grid, binary=binary)
    assert_is_box(read_mesh(tmp_path / "box.vtu"), sides, "2", f"1 ({('curves', 'faces')[len(sides) - 2]})")


@pytest.mark.parametrize("kind", CELLS)
def test_vtk_and_xdmf_keep_numbered_groups(tmp_path, kind):
    sides = write_box(tmp_path, kind, {"gmsh.vtk": {}, "binary.vtk": {"Mesh.Binary": 1}})
    grid = meshio.vtk.read(tmp_path / "gmsh.vtk")
    meshio.vtk.write(tmp_path / "5.1.vtk", grid)
    for name in ("gmsh.vtk", "binary.vtk", "5.1.vtk"):
        mesh = read_mesh(tmp_path / name)
        assert measure(mesh) == pytest.approx(np.prod(sides))
        assert measure(mesh, f"1 ({('curves', 'faces')[len(sides) - 2]})") == pytest.approx(
            np.prod(sides[:-1])
        )
    body = [block for block in grid.cells if block.dim == len(sides)]
    halves = [np.arange(len(block)) % 2 for block in body]
    for form in ("HDF", "XML", "Binary"):
        path = tmp_path / f"{form}.xdmf"
        meshio.xdmf.write(path, meshio.Mesh(grid.points, body, cell_data={"half": halves}), data_format=form)
        mesh = read_mesh(path)
        assert measure(mesh) == pytest.approx(np.prod(sides))
        assert len(mesh.group("half 0")) == len(mesh.group("half 1")) == mesh.cell_count / 2
        assert len(with_includes(path)) == {"HDF": 2, "XML": 1, "Binary": 4}[form]


@pytest.mark.parametrize("kind", CELLS)
def test_universal_and_nastran_files(tmp_path, kind):
    """Neither format has cells with nodes on their faces, but gmsh writes them all the same."""
    nastran = {
        f"{form}.bdf": {"Mesh.BdfFieldFormat": form, "Mesh.SaveElementTagType": 2} for form in range(3)
    }
    sides = write_box(tmp_path, kind, {"box.unv": {}, **nastran})
    assert_is_box(read_mesh(tmp_path / "box.unv"), sides)
    for name in nastran:
        mesh = read_mesh(tmp_path / name)
        assert measure(mesh, f"property 1 ({('faces', 'volumes')[len(sides) - 2]})") == pytest.approx(
            np.prod(sides)
        )
        assert quality(mesh).jacobian_ratio == pytest.approx(1, abs=1e-4)


def test_binary_msh_4_0(tmp_path):
    points = np.array([[0.0, 0, 0], [2, 0, 0], [0, 3, 0], [2, 3, 0]])
    cells = [("triangle", np.array([[0, 1, 2], [1, 3, 2]], np.int32))]
    meshio.gmsh.write(tmp_path / "old.msh", meshio.Mesh(points, cells), "4.0", binary=True)
    assert measure(read_mesh(tmp_path / "old.msh", scale=10)) == pytest.approx(600)


def test_a_partitioned_mesh_keeps_its_groups(tmp_path):
    sides = write_box(tmp_path, "tet4", {"box.msh": {}}, partitions=2)
    assert_is_box(read_mesh(tmp_path / "box.msh"), sides)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("name", ["4.1.msh", "2.2.msh", "deck.inp"])
def test_text_files_as_windows_saves_them(tmp_path, name, encoding):
    sides = write_box(tmp_path, "tri6", {name: FORMATS[name]})
    path = tmp_path / name
    path.write_bytes(path.read_text("utf-8").replace("\n", "\r\n").encode(encoding))
    mesh = read_mesh(path)
    # One short word is too little to tell a code page by, so its accents may be misread.
    pattern = "c.t." if encoding == "cp1252" else "côté"
    (side,) = (name for name in mesh.groups if re.fullmatch(pattern, name))
    assert_is_box(mesh, sides, side=side)


@pytest.mark.parametrize("name", [*FORMATS, "box.vtu", "box.vtk", "box.unv"])
def test_a_truncated_file_is_never_a_smaller_mesh(tmp_path, name):
    write_box(tmp_path, "tet10", FORMATS | {"box.vtk": {}, "box.unv": {}})
    meshio.vtu.write(tmp_path / "box.vtu", meshio.gmsh.read(tmp_path / "2.2.msh"))
    path = tmp_path / name
    data, whole, refused = path.read_bytes(), read_mesh(path).cell_count, 0
    for length in np.linspace(0, len(data) - 20, 40).astype(int):
        path.write_bytes(data[:length])
        try:
            mesh = read_mesh(path)
        except InputError as error:
            refused += name in str(error)
        else:
            assert name in ("deck.inp", "box.vtk") and mesh.cell_count == whole  # only sets are lost
    assert refused > 30


def test_a_msh_that_lost_lines_from_its_middle_is_refused(tmp_path):
    write_box(tmp_path, "tri3")
    for name in ("2.2.msh", "4.0.msh", "4.1.msh"):
        lines = (tmp_path / name).read_text("utf-8").splitlines(keepends=True)
        (tmp_path / name).write_text("".join(lines[:-2] + lines[-1:]), "utf-8")
        with pytest.raises(InputError, match="less than it announces"):
            read_mesh(tmp_path / name)


def test_a_script_called_msh_is_not_run(tmp_path):
    (tmp_path / "script.msh").write_text(f'Printf("ran") > "{(tmp_path / "ran.txt").as_posix()}";\n')
    with pytest.raises(InputError, match="not a gmsh mesh"):
        read_mesh(tmp_path / "script.msh")
    assert not (tmp_path / "ran.txt").exists()


def save_cubic_square(gmsh, folder, name):
    """Return the number of cells."""
    gmsh.option.setNumber("Mesh.ElementOrder", 3)
    gmsh.model.occ.addRectangle(0, 0, 0, 1, 1)
    gmsh.model.occ.synchronize()
    gmsh.model.mesh.generate(2)
    save(gmsh, folder, {name: FORMATS[name]})
    return len(gmsh.model.mesh.getElements(2)[1][0])


@pytest.mark.parametrize("name", ["2.2.msh", "4.1b.msh"])
def test_cubic_cells_are_refused_by_name_and_count(tmp_path, name):
    count = run_gmsh_task(save_cubic_square, tmp_path, name)
    with pytest.raises(InputError, match=rf"unsupported type: .*{count} tri10"):
        read_mesh(tmp_path / name)


def save_mixed_cells(gmsh, folder, formats, order, serendipity):
    set_options(gmsh, {"Mesh.ElementOrder": order, "Mesh.SecondOrderIncomplete": serendipity})
    gmsh.merge(str(Path(__file__).parents[1] / "inputs" / "mixed.geo"))
    gmsh.model.mesh.generate(3)
    save(gmsh, folder, formats)


@pytest.mark.parametrize(("order", "serendipity"), [(1, 0), (2, 0), (2, 1)])
def test_bricks_prisms_pyramids_and_tetrahedra_in_one_file(tmp_path, order, serendipity):
    formats = {name: FORMATS[name] for name in ("2.2.msh", "4.1b.msh")}
    if order == 1:  # gmsh garbles or drops quadratic pyramids in VTK, and those of 14 nodes in MED
        formats["box.vtk"] = {}
    if order == 1 or serendipity:
        formats |= {"salome.med": {}, "deck.inp": {}, "box.bdf": {"Mesh.BdfFieldFormat": 2}}
    run_gmsh_task(save_mixed_cells, tmp_path, formats, order, serendipity)
    for name in formats:
        mesh = read_mesh(tmp_path / name)
        assert {block.type.shape for block in mesh.blocks} == {"hex", "prism", "pyramid", "tet"}
        assert measure(mesh) == pytest.approx(2 * 1 * 2)
        assert measure(mesh, mesh.boundary) == pytest.approx(16)
        assert quality(mesh).jacobian_ratio == pytest.approx(1, abs=1e-5)
        assert not mesh.notes


def test_quality_of_a_stretched_box(tmp_path):
    write_box(tmp_path, "hex8", {"box.msh": {}})
    found = quality(read_mesh(tmp_path / "box.msh"))
    assert found.aspect_ratio == pytest.approx(5 / 2)
    assert found.longest_edge == pytest.approx(5 / 2)
