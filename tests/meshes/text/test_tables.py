"""Tables of numbers as spreadsheets and scripts write them, read as the outline of a rigid obstacle."""

import subprocess
import sys
from contextlib import suppress
from itertools import permutations

import numpy as np
import openpyxl
import pytest

from analytic import InputError
from fem.contact.outline import Outline

POINTS = [(12.5, 0.25), (0.5, 10.125), (-12.5, 0.75), (-0.5, -10.5)]


def lines(form, mark="."):
    return "".join(form.format(x=x, y=y).replace(".", mark) + "\n" for x, y in POINTS)


@pytest.fixture
def read(tmp_path):
    def read(content):
        (tmp_path / "cam.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        return Outline.read(tmp_path / "cam.csv")

    return read


@pytest.mark.parametrize(
    "content",
    [
        lines("{x},{y}"),
        lines("  {x:9.4f} {y:9.4f}  0.0"),
        lines("{x},\t{y},"),
        lines('"{x}","{y}"', ","),
        lines("{x}\t{y}", ","),
        lines("{x:.6e} {y:.6e}  # a point"),
        lines("{x} mm;{y} mm", ","),
        "# x y\n" + lines("{x} {y} 0"),
        "# x in the direction of travel\n" + lines("{x},{y}"),
        "Cam 3\n" + lines("{x} {y}"),
        "Cam x y\n" + lines("{x} {y}"),
        "x in mm,y in mm\n" + lines("{x},{y}"),
        "X-value [mm];Y-value [mm]\n" + lines("{x};{y}", ","),
        "y [mm] x [mm]\n" + lines("{y} {x}"),
        "Cam, revision 2\n\nPoint;Y (MM);X (MM);note\n" + lines("P;{y};{x};", ","),
        "x,y,z\nmm,mm,mm\n" + lines("{x},{y},0").replace("-", "−"),
        ("x_mm\ty_mm\r\n" + lines("{x}\t{y}")).encode("utf-16"),
    ],
)
def test_points_read_the_same_however_they_were_saved(read, content):
    assert np.array_equal(read(content).samples, Outline(POINTS).samples)


def test_points_are_read_from_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Cover sheet"])
    sheet = book.create_sheet()
    for row in (["Cam"], [], [None, "x", "y"], *([None, *point] for point in POINTS)):
        sheet.append(row)
    book.save(tmp_path / "cam.xlsx")
    assert np.array_equal(Outline.read(tmp_path / "cam.xlsx").samples, Outline(POINTS).samples)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("x;y\n1.250;2\n", "line 2, x: '1.250' may mean 1.250 or 1250"),
        ("Cam\n\nx,y\n1,2\n#REF!,2\n", "line 5, x: '#REF!' is not a number"),
        ("1O.5,2\n" + lines("{x},{y}"), "line 1, x: '1O.5' is not a number"),
        ("NaN,2.5\n" + lines("{x},{y}"), "line 1, x: 'NaN' is not a number"),
        (lines("{x} in,{y} in"), "'12.5 in' is not a number in mm"),
        (lines("{x},{y},1"), "line 1, z: .* plane z = 0"),
        (lines("{x},{y}", ","), "row 1 has '25' in column 4"),
        ("x [in] y [in]\n" + lines("{x} {y}"), "unit 'in'"),
        ("x in inch, y in inch\n" + lines("{x} {y}"), "unit 'inch'"),
        ("x,y\ncm,cm\n" + lines("{x},{y}"), "unit 'cm'"),
        ("X-value [m],Y-value [m]\n" + lines("{x},{y}"), "unit 'm'"),
    ],
)
def test_a_table_that_cannot_be_trusted_is_refused(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize("header", ["x [µm],y [µm]", "x_µm,y_µm", "x (μm),y (μm)", "x_μm,y_μm", "x/μm,y/μm"])
def test_micrometres_are_not_taken_for_millimetres_in_any_encoding(read, header):
    for saved, detected in permutations(["utf-8", "cp1252", "cp1251", "gbk", "cp932", "cp949"], 2):
        with suppress(UnicodeError):
            garbled = header.encode(saved).decode(detected)
            with pytest.raises(InputError, match="unit"):
                read(f"{garbled}\n" + lines("{x},{y}"))


def test_pandas_and_chardet_are_not_imported_until_they_are_needed():
    script = (
        "import sys, fem.contact.outline, meshes.text.files as files;"
        "print(sorted({'pandas', 'chardet'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "[]"
