"""Nastran, universal and XDMF files as programs other than gmsh write them. Each holds a box 2 × 3 × 5."""

import meshio
import numpy as np
import pytest

from analytic import InputError
from meshes import read_mesh
from meshes.geometry.includes import with_includes
from meshes.measure import measure

GRIDS = """GRID    1
grid,2,,2.,,
GRID*   3                               2.0D+0          3.              +G3
*G3     0.
GRID\t4\t\t0.\t3.\t0.
GRID    5       0       0.      0.      .5+1    $ a comment
GRID           6              2.      0.      5.
GRID,7,,2.,3.,50.-1
GRID,8,,0.,3.,5.
"""
BRICKS = {
    "blank": "CHEXA   1       7       1       2       3       4       5       6\n        7       8\n",
    "free": "chexa,1,7,1,2,3,4,5,6,+A\n+A,7,8\n",
    "free on one line": "CHEXA,1,7,1,2,3,4,5,6,7,8\n",
    "large": "".join(f"{mark:8}" + "".join(f"{n:>16}" for n in row) + "\n" for mark, row in
                     [("CHEXA*", (1, 7, 1, 2)), ("*", (3, 4, 5, 6)), ("*", (7, 8))]),
}  # fmt: skip
FACE = "CQUAD4  2       9       5       6       7       8       30.     0.\n"


def bulk(tmp_path, cards, end="ENDDATA\n"):
    (tmp_path / "grids.dat").write_text(GRIDS)
    (tmp_path / "box.nas").write_text(f"SOL 101\nCEND\nBEGIN BULK\nINCLUDE 'grids.dat'\n{cards}{end}")
    return tmp_path / "box.nas"


@pytest.mark.parametrize("layout", BRICKS)
def test_nastran_s_layouts(tmp_path, layout):
    path = bulk(tmp_path, BRICKS[layout] + FACE + "PSOLID,7,1\nCONM2,5,1,,1.\n")
    mesh = read_mesh(path)
    assert measure(mesh, "property 7") == pytest.approx(30)
    assert measure(mesh, 9) == pytest.approx(6)
    assert "CONM2" in mesh.notes[0]
    assert with_includes(path) == [path, tmp_path / "grids.dat"]


@pytest.mark.parametrize(
    ("cards", "end", "message"),
    [
        (FACE + "PSHELL,9,1,0.5\n", "ENDDATA", r"shells or beams \(1 quad4\)"),
        ("CBUSH,3,1,1,2\n", "ENDDATA", "unsupported type: CBUSH"),
        ("GRID,9,4,1.,90.,0.\n", "ENDDATA", "coordinate system 4"),
        ("GRID,8,,9.,9.,9.\n", "ENDDATA", "node 8 is defined twice"),
        ("CTETRA,3,7,1,2,3\n", "ENDDATA", "does not have its 4 corner nodes"),
        ("", "", "no ENDDATA"),
    ],
)
def test_what_nastran_files_are_refused_for(tmp_path, cards, end, message):
    with pytest.raises(InputError, match=message):
        read_mesh(bulk(tmp_path, BRICKS["free"] + cards, end))


CORNERS = [(0, 0, 0), (2, 0, 0), (2, 3, 0), (0, 3, 0), (0, 0, 5), (2, 0, 5), (2, 3, 5), (0, 3, 5)]


def test_a_universal_file_s_groups_of_nodes_and_names_with_blanks(tmp_path):
    def line(*numbers):
        return "".join(f"{number:10}" for number in numbers) + "\n"

    nodes = "".join(
        line(10 * number, 1, 1, 11) + "".join(f"{x:25.16E}" for x in point).replace("E", "D") + "\n"
        for number, point in enumerate(CORNERS, 1)
    )
    brick = line(77, 115, 2, 1, 7, 8) + line(*range(10, 90, 10))
    groups = (
        line(1, 0, 0, 0, 0, 0, 0, 3) + "held nodes\n" + line(7, 10, 0, 0, 7, 30, 0, 0) + line(7, 80, 0, 0)
    )
    groups += line(2, 0, 0, 0, 0, 0, 0, 1) + "the block\n" + line(8, 77, 0, 0)
    data_sets = {164: "         1  SI: Meter (newton)         2\n", 2411: nodes, 2412: brick, 2467: groups}
    text = "".join(f"    -1\n{number:6}\n{content}    -1\n" for number, content in data_sets.items())
    (tmp_path / "box.unv").write_text(text, newline="\r\n")
    mesh = read_mesh(tmp_path / "box.unv")
    assert measure(mesh, "the block") == pytest.approx(30)
    assert mesh.points[mesh.group("held nodes").nodes].tolist() == [[0, 0, 0], [2, 3, 0], [0, 3, 5]]

    mass, spring = line(78, 161, 1, 1, 7, 1) + line(10), line(79, 136, 1, 1, 7, 2) + line(10, 20)
    (tmp_path / "box.unv").write_text(text.replace(brick, mass + brick))
    assert "1 lumped mass" in read_mesh(tmp_path / "box.unv").notes[0]
    (tmp_path / "box.unv").write_text(text.replace(brick, brick + spring))
    with pytest.raises(InputError, match="unsupported type: 1 of type 136"):
        read_mesh(tmp_path / "box.unv")


def xdmf_grid(name, kind, nodes, points, tag=None):
    topology = (
        f'<DataItem Dimensions="1 {len(nodes)}" NumberType="Int">{" ".join(map(str, nodes))}</DataItem>'
    )
    values = f'<DataItem Dimensions="1 1" NumberType="Int">{tag}</DataItem>'
    tags = f'<Attribute Name="{name}" Center="Cell">{values}</Attribute>' if tag else ""
    return f'<Grid Name="{name}"><Topology TopologyType="{kind}">{topology}</Topology>{points}{tags}</Grid>'


def test_xdmf_with_several_meshes_and_fenics_s_tags(tmp_path):
    def points(scale):
        numbers = " ".join(str(scale * x) for corner in CORNERS for x in corner)
        return f'<Geometry GeometryType="XYZ"><DataItem Dimensions="8 3">{numbers}</DataItem></Geometry>'

    pointer = "<xi:include xpointer=\"xpointer(/Xdmf/Domain/Grid[@Name='large']/Geometry)\"/>"
    grids = xdmf_grid("small", "Hexahedron", range(8), points(1))
    grids += xdmf_grid("large", "Hexahedron", range(8), points(2))
    grids += xdmf_grid("facets", "Quadrilateral", range(4), pointer, tag=4)
    path = tmp_path / "boxes.xdmf"
    path.write_text(f'<Xdmf Version="3.0" xmlns:xi="urn:include"><Domain>{grids}</Domain></Xdmf>')
    assert measure(read_mesh(path, name="small")) == pytest.approx(30)
    assert measure(read_mesh(path, name="Large"), "facets 4") == pytest.approx(4 * 6)
    with pytest.raises(InputError, match="holds 2 meshes: small, large"):
        read_mesh(path)
    with pytest.raises(InputError, match="Did you mean 'small'"):
        read_mesh(path, name="smal")


def test_the_files_that_a_deck_reads_are_the_files_that_are_tracked(tmp_path):
    """The deck is complete only if all its includes are read, and `old.inp` is named only in a comment."""
    (tmp_path / "sub").mkdir()
    files = {
        "deck.inp": "*NODE,\n INPUT=sub\\Nodes.txt\n** INPUT=old.inp\n*INCLUDE, INPUT=sub/cells.inp\n",
        "sub/cells.inp": "*INCLUDE,\n** a comment\n INPUT=brick.inp\n",
        "sub/brick.inp": "*ELEMENT, TYPE=C3D8\n1, 1, 2, 3, 4, 5, 6, 7, 8\n",
        "sub/nodes.txt": "".join(f"{number}, {x}, {y}, {z}\n" for number, (x, y, z) in enumerate(CORNERS, 1)),
    }
    for name, text in (files | {"old.inp": "*NODE\n"}).items():
        (tmp_path / name).write_text(text)
    assert measure(read_mesh(tmp_path / "deck.inp")) == pytest.approx(30)
    assert with_includes(tmp_path / "deck.inp") == [tmp_path / name for name in files]


def test_the_data_file_of_an_xdmf_mesh_is_tracked_however_the_xml_is_spaced(tmp_path):
    path = tmp_path / "box.xdmf"
    meshio.xdmf.write(path, meshio.Mesh(np.array(CORNERS, float), [("hexahedron", [range(8)])]))
    path.write_text(path.read_text().replace('Format="HDF"', 'Format = "HDF"'))
    assert measure(read_mesh(path)) == pytest.approx(30)
    assert with_includes(path) == [path, tmp_path / "box.h5"]
