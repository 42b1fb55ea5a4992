"""The ways in which each format may spell one box of 2 × 3 × 5, and what a file may hold beside the box."""

import h5py
import meshio
import numpy as np
import pytest

from analytic import InputError
from meshes import read_mesh
from meshes.cells import CELL_TYPES
from meshes.measure import measure
from meshes.quality import quality
from meshes.unread import refuse_unread

SIDES = np.array([2.0, 3.0, 5.0])
CORNERS = CELL_TYPES["hex8"].nodes * SIDES
GRIDS = "".join(f"GRID,{number},,{x},{y},{z}\n" for number, (x, y, z) in enumerate(CORNERS, 1))
BULK = GRIDS + "CHEXA,1,1,1,2,3,4,5,6\n,7,8\n"
NODES = "*NODE\n" + "".join(f"{number},{x},{y},{z}\n" for number, (x, y, z) in enumerate(CORNERS, 1))
DECK = NODES + "*ELEMENT, TYPE=C3D8, ELSET=E\n1,1,2,3,4,5,6,7,8\n"
SURFACES = "*NODE\n9,9,9,9\n*SURFACE, NAME=Top\nE, S2\n*SURFACE, NAME=Base\nE, S1\n"
ASSEMBLY_WITH_MASS = (
    "*Assembly, name=A\n*Instance, name=P-1, part=P\n*End Instance\n"
    "*Element, type=MASS, elset=M\n1, P-1.7\n*Mass, elset=M\n1.,\n*End Assembly\n"
)
SPREAD = "*COUPLING, REF NODE={}, SURFACE={}, CONSTRAINT NAME=c\n*DISTRIBUTING\n1, 3\n"


@pytest.fixture
def read(tmp_path):
    def read_text(suffix, text, **options):
        (tmp_path / f"part.{suffix}").write_text(text + {"bdf": "ENDDATA\n", "inp": "*END\n"}.get(suffix, ""))
        return read_mesh(tmp_path / f"part.{suffix}", **options)

    return read_text


def assert_is_box(mesh):
    assert measure(mesh) == pytest.approx(30)
    assert quality(mesh).jacobian_ratio == pytest.approx(1)


def joined(numbers):
    return " ".join(map(str, np.ravel(numbers)))


def universal(points, elements, before=None):
    """Return a universal file. Each element is its type and its node numbers."""
    nodes = "".join(f"{number} 1 1 11\n{joined(point)}\n" for number, point in enumerate(points, 1))
    listed = "".join(
        f"{number} {code} 1 1 7 {len(own)}\n" + "0 1 1\n" * (code < 40) + joined(own) + "\n"
        for number, (code, own) in enumerate(elements, 1)
    )
    data_sets = {**(before or {}), 2411: nodes, 2412: listed}
    return "".join(f"    -1\n{number:6}\n{text}    -1\n" for number, text in data_sets.items())


BRICK = (115, range(1, 9))


def units(per_metre):
    return {164: f"         9  a unit         2\n{per_metre} 1.0 1.0\n273.15\n"}


@pytest.mark.parametrize(
    ("suffix", "text", "length"),
    [
        ("unv", universal(CORNERS, [BRICK], units("1.0D+00")), 1000),
        ("unv", universal(CORNERS, [BRICK], units("3.93700787401574803D+01")), 25.4),
        ("bdf", "$*      ... LENGTH : m\n" + BULK, 1000),
        ("bdf", "DTI,UNITS,1,KG,N,CM,SEC\n" + BULK, 10),
        ("inp", "*Heading\nHash: a, Unit system: IN_LB_S_F\n" + DECK, 25.4),
    ],
)
def test_a_stated_unit_is_applied_once(read, suffix, text, length):
    assert measure(read(suffix, text)) == pytest.approx(30 * length**3)
    assert measure(read(suffix, text, scale=length)) == pytest.approx(30 * length**3)
    with pytest.raises(InputError, match="but the unit is given as mm"):
        read(suffix, text, scale=1)


def test_salome_s_metre_is_not_believed(read):
    header = units(1.0) | {2420: "1\nSMESH_Mesh\n"}
    assert_is_box(read("unv", universal(CORNERS, [BRICK], header)))
    assert_is_box(read("unv", universal(CORNERS, [BRICK], header), scale=1))
    in_metres = universal(CORNERS / 1000, [BRICK], header)
    assert_is_box(read("unv", in_metres, scale=1000))
    with pytest.raises(InputError, match='Write unit = "m" or unit = "mm"'):
        read("unv", in_metres)


@pytest.mark.parametrize(("unit", "length"), [("cm", 10), ("m", 1), ("", 1)])
def test_the_unit_of_a_med_file(tmp_path, unit, length):
    path = tmp_path / "box.med"
    meshio.med.write(path, meshio.Mesh(CORNERS, [("hexahedron", [range(8)])]))
    with h5py.File(path, "r+") as file:
        file["ENS_MAA/mesh"].attrs["UNI"] = np.bytes_(3 * f"{unit:16}")
    assert measure(read_mesh(path)) == pytest.approx(30 * length**3)


def test_a_universal_file_with_linear_and_quadratic_cells(read):
    """Salome lists a quadratic prism layer by layer, going round each face."""
    ring = np.array([(0, 0), (1, 0), (2, 0), (1, 1.5), (0, 3), (0, 1.5)])
    layers = [(ring, 0), (ring[::2], 2.5), (ring, 5), ([(2, 3)], 0), ([(2, 3)], 5)]
    points = [(x, y, z) for layer, z in layers for x, y in layer]
    elements = [(113, range(1, 16)), (112, (3, 16, 5, 12, 17, 14)), (22, (1, 2, 3)), (11, (3, 16))]
    mesh = read("unv", universal(points, elements))
    assert_is_box(mesh)
    assert measure(mesh, "curve 1") == pytest.approx(2 + 3)
    assert measure(mesh, mesh.boundary) == pytest.approx(62)


def test_an_omitted_mid_edge_node_is_taken_from_the_neighbour(read):
    """Two prisms share an edge, and only the first prism has a node on it."""
    mesh = read("bdf", GRIDS + "GRID,9,,1.,1.5,0.\nCPENTA,1,1,1,2,4,5,6,8\n,,9\nCPENTA,2,1,2,3,4,6,7,8\n")
    assert_is_box(mesh)
    assert (len(mesh.points), mesh.notes) == (8 + 14, ())


def test_replicated_nodes(read):
    grids = "GRID,1,,0.,0.,0.\n=,*(1),=,*(1.),==\n=(1)\nGRID,4,,0.,3.,0.\n=,*1,,*1.,==\n=1\n"
    assert measure(read("bdf", grids + "CQUAD4,1,1,1,2,5,4\n=,*1,=,*1,*1,*1,*1\n")) == pytest.approx(6)


def test_bulk_data_without_a_closing_line_must_use_every_node(read):
    assert_is_box(read("nas", BULK))
    with pytest.raises(InputError, match="end it with the line ENDDATA"):
        read("nas", GRIDS + "CPENTA,1,1,1,2,4,5,6,8\n")


def test_a_curved_cell_may_fold_at_a_corner_but_not_inside(read):
    """The first edge bulges into the triangle, and takes a parabolic segment from its area."""
    deck = "*NODE\n1,0,0\n2,4,0\n3,4,2\n4,2,{}\n5,4,1\n6,2,1\n*ELEMENT, TYPE=CPS6\n1,1,2,3,4,5,6\n"
    assert measure(read("inp", deck.format(0.56))) == pytest.approx(4 - 2 / 3 * 4 * 0.56)
    with pytest.raises(InputError, match="tangled"):
        read("inp", deck.format(0.9))


def test_abbreviated_keywords_and_options(read):
    mesh = read("inp", NODES + "*ELEM, TY=C3D8, ELS=E\n1,1,2,3,4,5,6,7,8\n*NSET, NS=base,\n GEN\n1, 4\n")
    assert measure(mesh, "E") == pytest.approx(30)
    assert len(mesh.group("base")) == 9


@pytest.mark.parametrize(
    ("suffix", "text", "message"),
    [
        ("bdf", BULK + "=,*1,==\n", "only for cards of one line"),
        ("bdf", BULK + "CTETRA,2,1,1,2,4,5,,,+A\nPSOLID,1,1\n+A,7\n", r"'\+A' does not follow its card"),
        ("bdf", BULK + "CTETRA 2 1 1 2 4 5\n", "starts with 'CTETRA 2'"),
        ("bdf", BULK + "GRID,9,,9.,0.,0.\nCTRIA3,2,2,2,6,9\n", r"shells or beams \(1 tri3\)"),
        ("inp", DECK.replace("ELSET=E", "OFFSET=4"), r"option OFFSET of \*ELEMENT"),
        ("inp", DECK.replace("2,2.0", "2,<width>"), "uses a <parameter>"),
        ("inp", DECK + "*ELEMENT, TYPE=C3D10\n2,1,2,4,5,0,0,0,0,0,0\n", "omits a mid-edge node"),
        ("unv", universal([*CORNERS, (9, 9, 9)], [BRICK, (21, (1, 9)), (21, (9, 7))]), r"\(2 line2\)"),
        ("unv", universal(CORNERS, [BRICK, (94, (1, 2, 3, 4))], {2470: "a shell\n"}), r"\(1 quad4\)"),
    ],
)
def test_the_true_cause_is_named(read, suffix, text, message):
    with pytest.raises(InputError, match=message) as refusal:
        read(suffix, text)
    assert "damaged" not in str(refusal.value)


TWO_TRIANGLES = "*ELEMENT, TYPE=CPS3, ELSET=A\n1,1,2,3\n*ELEMENT, TYPE=CPS3, ELSET=B\n2,1,3,4\n"


@pytest.mark.parametrize(
    ("suffix", "text", "message"),
    [
        ("inp", DECK + "*EQUATION\n2\n1,1,1.,2,1,-1.\n", r"\*EQUATION, which ties"),
        ("inp", DECK + SURFACES + "*COUPLING, REF NODE=9, SURFACE=Top\n*KINEMATIC\n", r"\*COUPLING"),
        ("inp", DECK + SURFACES + SPREAD.format(9, "Top") + SPREAD.format(9, "Base"), "distributing"),
        ("inp", DECK + SURFACES + SPREAD.format(1, "Top"), "distributing"),
        ("inp", DECK + "*FOUNDATION\nE, F1, 5.\n", r"the keyword \*FOUNDATION"),
        ("inp", DECK + "*STEP\n*STATIC\n*MODEL CHANGE, REMOVE\nE\n*END STEP\n", r"\*MODELCHANGE"),
        ("inp", NODES + TWO_TRIANGLES + "*SOLID SECTION, ELSET=A\n1.\n*SOLID SECTION, ELSET=B\n4.\n", "1, 4"),
        ("bdf", GRIDS + "CTRIA3,1,1,1,2,3\nCTRIA3,2,2,1,3,4\nPSHELL,1,1,1.\nPSHELL,2,1,4.\n", "1, 4"),
        ("bdf", BULK + "RBE2,5,1,123,2,3\n", "RBE2, which ties"),
        ("bdf", BULK + "RBE3,5,,1,123,1.,123,2,3\n", "RBE3, which ties"),
        ("bdf", BULK + "BGSET,1,1,2\n", "BGSET, which joins"),
        ("bdf", BULK + "GENEL,5,,1,1\n", "the card GENEL"),
        ("unv", universal(CORNERS, [BRICK], {754: "1 1\n"}), "data set 754"),
    ],
)
def test_what_would_change_any_result_is_refused(read, suffix, text, message):
    unread = read(suffix, text).unread
    with pytest.raises(InputError, match=message):
        refuse_unread(unread, needs_density=False, joints=[])


@pytest.mark.parametrize(
    ("suffix", "text"),
    [
        ("inp", DECK + "*NONSTRUCTURAL MASS, ELSET=E, UNITS=TOTAL MASS\n1.\n"),
        ("inp", DECK + "*ELEMENT, TYPE=ROTARYI\n2, 1\n"),
        ("inp", f"*Part, name=P\n{DECK}*End Part\n{ASSEMBLY_WITH_MASS}"),
        ("bdf", BULK + "CONM2,5,1,,1.\n"),
        ("unv", universal(CORNERS, [BRICK, (161, [1])])),
    ],
)
def test_a_mass_is_refused_only_where_density_counts(read, suffix, text):
    unread = read(suffix, text).unread
    refuse_unread(unread, needs_density=False, joints=[])
    with pytest.raises(InputError, match="which adds mass"):
        refuse_unread(unread, needs_density=True, joints=[])


def test_a_case_may_state_the_deck_s_contact_itself(read):
    unread = read("inp", DECK + SURFACES + "*CONTACT PAIR, INTERACTION=I\nTOP, BASE\n").unread
    refuse_unread(unread, needs_density=True, joints=[("base", "top")])
    with pytest.raises(InputError, match='on = "Top", against = "Base" in the case'):
        refuse_unread(unread, needs_density=False, joints=[("top", "elsewhere")])


def test_materials_loads_and_output_change_nothing(read):
    analysis = (
        "*MATERIAL, NAME=M\n*ELASTIC\n1., .3\n*DENSITY\n1.\n*SOLID SECTION, ELSET=E, MATERIAL=M\n"
        "*STEP\n*STATIC\n*BOUNDARY\n1, 1, 3\n*CLOAD\n9, 1, 1.\n*NODE FILE\nU\n*END STEP\n"
    )
    assert read("inp", DECK + SURFACES + SPREAD.format(9, "Top") + analysis).unread == ()
    cards = "GRID,9,,9.,9.,9.\nRBE3,5,,9,123,1.,123,2,3\nPARAM,POST,-1\nPSOLID,1,1\nMAT1,1,1.\nEIGRL,1\n"
    assert read("bdf", BULK + cards).unread == ()


def legacy_vtk(points, code, version, arrays=""):
    count = len(points)
    cells = f"CELLS 1 {count + 1}\n{count} "
    if version == "5.1":
        cells = f"CELLS 2 {count}\nOFFSETS vtktypeint64\n0 {count}\nCONNECTIVITY vtktypeint64\n"
    return (
        f"# vtk DataFile Version {version}\nbox\nASCII\nDATASET UNSTRUCTURED_GRID\nPOINTS {count} double\n"
        f"{joined(points)}\n{cells}{joined(range(count))}\nCELL_TYPES 1\n{code}\n{arrays}"
    )


@pytest.mark.parametrize("version", ["4.2", "5.1"])
def test_vtk_s_further_cells_and_arrays(read, version):
    assert_is_box(read("vtk", legacy_vtk(CORNERS[[0, 1, 3, 2, 4, 5, 7, 6]], 11, version)))  # a voxel
    lagrange = (CELL_TYPES["hex27"].nodes * SIDES)[[*range(18), 19, 18, *range(20, 27)]]
    assert_is_box(read("vtk", legacy_vtk(lagrange, 72, version)))
    arrays = "CELL_DATA 1\nNORMALS n float\n0 0 1\nGLOBAL_IDS id vtkIdType\n7\n"
    arrays += "SCALARS part unsigned_char\nLOOKUP_TABLE default\n3\n"
    assert measure(read("vtk", legacy_vtk(CORNERS, 12, version, arrays)), "part 3") == pytest.approx(30)
    with pytest.raises(InputError, match="unsupported type: 1 tri10"):
        read("vtk", legacy_vtk(lagrange[:10], 69, version))


def xdmf(attributes, numbers, geometry="XYZ", arrays=(CORNERS,)):
    def item(values):
        return f'<DataItem Dimensions="{np.size(values)}">{joined(values)}</DataItem>'

    return (
        f'<Xdmf Version="2.0"><Domain><Grid><Topology {attributes}>{item(numbers)}</Topology>'
        f'<Geometry GeometryType="{geometry}">{"".join(map(item, arrays))}</Geometry></Grid></Domain></Xdmf>'
    )


@pytest.mark.parametrize(
    "text",
    [
        xdmf('Type="HEXAHEDRON"', range(8)),
        xdmf('TopologyType="Hexahedron" BaseOffset="1"', range(1, 9)),
        xdmf('TopologyType="Hexahedron"', range(8), "X_Y_Z", CORNERS.T),
        xdmf('TopologyType="Mixed"', [1, 1, 0, 2, 2, 0, 1, 3, 4, 0, 1, 2, 3, 9, *range(8)]),
    ],
    ids=["capitals", "from 1", "three arrays", "mixed"],
)
def test_xdmf_s_spellings(read, text):
    assert_is_box(read("xdmf", text))
