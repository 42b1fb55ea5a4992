"""Ranges and design tables, as people write and save them."""

from dataclasses import dataclass

import openpyxl
import pytest

from analytic import Design, InputError, parameter
from analytic.common.design import parameters_of
from benchmarks.designs.designs import grid
from benchmarks.designs.table import read_table


@dataclass(frozen=True)
class Part(Design):
    length: float = parameter(20, "mm")
    youngs_modulus: float = parameter(2e5, "MPa")
    angle: float = parameter(0, "deg")
    teeth: int = parameter(10)
    ends: str = parameter("free", choices=("free", "held"))


PARAMETERS = parameters_of(Part)
CLEAN = "length,youngs_modulus,ends\n25.4,210000,free\n12.7,70500,held\n"
DESIGNS = [
    {"length": 25.4, "youngs_modulus": 210000, "ends": "free"},
    {"length": 12.7, "youngs_modulus": 70500, "ends": "held"},
]


def settings(designs):
    return [designs.settings(design) for design in range(len(designs))]


@pytest.fixture
def read(tmp_path):
    def read(content):
        (tmp_path / "table.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(tmp_path / "table.csv", PARAMETERS)

    return read


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.replace(",", ";").replace(".", ","),
        "sep=;\r\n" + CLEAN.replace(",", ";").replace("\n", "\r\n"),
        CLEAN.encode("utf-8-sig"),
        CLEAN.replace(",", "\t").encode("utf-16"),
        CLEAN.encode("utf-16-le"),
        ("柔轮方案\n" + CLEAN).encode("gbk"),
        ("性能表\n" + CLEAN.replace("25.4", "２５．４ｍｍ").replace("length", "ｌｅｎｇｔｈ")).encode(
            "cp932"
        ),
        ("Größen, by length; draft 2\n\n" + CLEAN).encode("cp1252"),
        "length\n" + CLEAN,
        CLEAN.replace("\n", "\n,,\n\n"),
        CLEAN.upper().replace("_", " "),
        CLEAN.replace(",", " ,\u00a0").replace("\n", ",\n"),
        CLEAN.replace("\n1", "\n# the second\nlength,youngs_modulus,ends\n1"),
        CLEAN.replace("210000", '"210,000.0"').replace("70500", "70 500").replace("25.4", "2.54E+01"),
        "length [in],youngs_modulus (GPa),ends\n1,210,free\n0.5,70.5,held\n",
        "LENGTH [MM];youngs_modulus / N/mm²;ends\n25,4;210.000,0;free\n12,7;70500;held\n",
        "Length_mm,Youngs Modulus (N/Mm²),ends\n25.4,210000,free\n12.7,70500,held\n",
        "LENGTH (IN),YOUNGS_MODULUS (KN/MM2),ENDS\n1,210,free\n0.5,70.5,held\n",
        '"length\n[mm]",youngs_modulus,ends,name\n25.4,210000,free,"A;"\n12.7,70500,held,"B|"\n',
        "length,youngs_modulus,ends\n[cm],GPa,\n2.54,210,free\n1.27,70.5,held\n",
        "length,youngs_modulus,ends\n1 in,210 GPa,free\n12.7mm,70500,held\n",
        ',Name,length,youngs_modulus,ends,# why\n0,A,25.4,210000,free,"two\nlines"\n1,B,12.7,70500,held,\n',
    ],
)
def test_a_table_reads_the_same_however_it_was_saved(read, content):
    designs = read(content)
    assert settings(designs) == DESIGNS and not designs.faults


def test_a_single_column_keeps_its_decimal_commas(read):
    assert settings(read("length\n20,5\n1,125\n")) == [{"length": 20.5}, {"length": 1.125}]


def test_a_workbook_is_read_from_the_sheet_that_has_the_table(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Cover sheet"])
    sheet = book.create_sheet()
    rows = [
        ["Designs"],
        [],
        [None, "Length [mm]", "youngs_modulus", "ends"],
        [None, 25.4, 210000, "free"],
        [],
    ]
    for row in (*rows, [None, "12,7", 70500, "Held"]):
        sheet.append(row)
    book.save(tmp_path / "table.xlsx")
    assert settings(read_table(tmp_path / "table.xlsx", PARAMETERS)) == DESIGNS


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("20,10\n30,12\n", "no row names a parameter"),
        ("length,teeth\n", "no design"),
        ("lenght,teeth\n20,10\n", "Did you mean 'length'"),
        ("length,Length\n20,30\n", "two columns give length"),
        ("length [N]\n20\n", "'N' does not convert to mm"),
        ("length,teeth\n20,5,10\n", "row 2 has '10' in column 3"),
        ("length;youngs_modulus\n20,5;210.000\n", "row 2, youngs_modulus: '210.000' may mean"),
        ('length,youngs_modulus\n20,"210,000"\n', "may mean 210.000 or 210000"),
        ('length\n"20\n30\n', "never closed"),
        (b"PK\x03\x04 cut short", "not a readable .xlsx"),
        (b"\xd0\xcf\x11\xe0 old", "old .xls"),
        pytest.param("length\n" + "20\n" * 200_001, "at most 200,000", id="too long"),
    ],
)
def test_a_table_that_cannot_be_trusted_is_refused(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_a_bad_cell_spoils_its_own_design_only(read):
    designs = read("length,teeth\n20,10\n,11\n#REF!,12\n1/2,13\n3 N,14\n40,15\n")
    assert sorted(designs.faults) == [1, 2, 3, 4]
    assert designs.faults[1] == "row 3, length: the cell is empty."
    assert designs.settings(5) == {"length": 40, "teeth": 15}


@pytest.mark.parametrize("cell", ["2\x005", "10⁵", "10²", "٢٥", "1.2 345", "1.2.3"])
def test_a_cell_is_never_read_in_part(read, cell):
    assert list(read("length,teeth\n" + "20,10\n" * 50 + f"{cell},10\n").faults) == [50]


@pytest.mark.parametrize("label", ["Total", "SUM:", "Summe", "合计", "Grand Total"])
def test_a_row_of_sums_is_no_design(read, label):
    designs = read(f"name,length\nA,10\nTotally new,20\n{label},30\n")
    assert settings(designs) == [{"length": 10}, {"length": 20}]
    assert f"row 4, '{label}'" in designs.notices[-1]
    assert len(read(f"length,teeth\n10,1\n{label},1\n")) == 1


def test_a_row_of_means_is_a_design_with_a_notice(read):
    designs = read("name,length\nA,10\nAverage,10\n")
    assert len(designs) == 2 and "Row 3, 'Average'" in designs.notices[-1]


def test_a_doubtful_unit_is_refused(read):
    """Grad is German for degrees, but as a unit it is a four-hundredth of a turn."""
    with pytest.raises(InputError, match="For degrees, write deg"):
        read("angle [grad]\n100\n")
    with pytest.raises(InputError, match="write deg"):
        grid({"angle": "10grad,20grad"}, PARAMETERS)
    assert settings(read("angle [gon]\n100\n")) == [{"angle": 90}]
    assert read("angle [°]\n100\n").notices == []


def test_a_grid_has_round_steps_in_the_parameters_unit():
    assert grid({"length": "0.1:0.5:5"}, PARAMETERS).varied[0].values == [0.1, 0.2, 0.3, 0.4, 0.5]
    designs = grid({"length": "1 in:0 in:2", "teeth": "8,9"}, PARAMETERS)
    assert [tuple(design.values()) for design in settings(designs)] == [(25.4, 8), (25.4, 9), (0, 8), (0, 9)]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("lenght", "1:2:3", "Did you mean 'length'"),
        ("length", "1:2", "START:STOP:COUNT"),
        ("length", "1:2:0.5", "COUNT is the number of values"),
        ("length", "1:2:1", "one value cannot"),
        ("length", "2:2:5", "START equals STOP"),
        ("length", "0,5:1,5:3", "decimal mark"),
        ("length", "1:nan:3", "not a finite number"),
        ("length", "1:2in:3", "unit after every value"),
        ("length", "1N:2N:3", "does not convert"),
        ("length", "1:2:10000000000", "too many"),
        ("ends", "1:2:3", "free,held"),
        ("ends", "free,hold", "Did you mean 'held'"),
    ],
)
def test_a_bad_range_is_refused(name, text, message):
    with pytest.raises(InputError, match=message):
        grid({name: text}, PARAMETERS)
