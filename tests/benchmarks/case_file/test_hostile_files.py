"""Whatever is in a case file or a design table, it is read or refused with a message.

For a longer search than the tests' own, set GEARPROOF_MUTATIONS to a few thousand.
"""

import io
import os
import random
from contextlib import suppress
from pathlib import Path

import openpyxl
import pytest

from analytic import InputError
from benchmarks.case_file import case_files_in, load_case_file
from benchmarks.designs.table import read_table

INPUTS = Path(__file__).parent / "inputs"
MUTATIONS = int(os.environ.get("GEARPROOF_MUTATIONS", 150))
CASE = (INPUTS / "latex/capital_greek.toml").read_text(encoding="utf-8")
TABLE = "Designs\nname;L [in];b;F\n;;mm;kN\nA;1,5;10;6\nB;2;1 cm;1.234,5\nTotal;3,5;;\n"
PIECES = [
    *"\"'[]{}=,;.#\\\n\t\0-+*/^%()°²1e9 ", "nan", "inf", "1e999", "1e-999", "9" * 400, "0x" + "f" * 400,
    "true", "1979-05-27", "[]", "{}", "[[1]]", '""', "degC", "dB", "mm^-9", "lb", "**", "sin(", "x", "L",
    "pi", "柔", "１", "\u202e", "/0", " if ", "\\u0000", "%d", "{0}",
]  # fmt: skip


def mutated(data, chooser):
    for _ in range(chooser.randint(1, 3)):
        start = chooser.randrange(len(data) + 1)
        stop, piece = start + chooser.choice([0, 0, 1, 3, 20]), chooser.choice(PIECES).encode()
        match chooser.randrange(6):
            case 0:
                piece = chooser.randbytes(chooser.randint(0, 2))
            case 1:
                piece = chooser.choice(data.splitlines(keepends=True) or [b""])
            case 2 | 3 | 4 if (start := data.find(b"= ", start) + 2) > 1:  # a whole value, bare or in quotes
                stop = max(start, data.find(b"\n", start))
                words = " ".join(chooser.choices(["2", *PIECES], k=chooser.randint(1, 3))).encode()
                piece = chooser.choice([piece, b'"%b"' % words, b'"2 %b"' % piece, b"[%b]" % piece])
        data = data[:start] + piece + data[max(start, stop) :]
    return data


@pytest.fixture
def path(tmp_path):
    (tmp_path / "bar.inp").write_bytes((INPUTS / "latex/bar.inp").read_bytes())
    (tmp_path / "plate.geo").write_bytes((INPUTS / "units/plate.geo").read_bytes())
    return tmp_path / "case.toml"


@pytest.mark.parametrize("sample", ["latex/capital_greek.toml", "units/half.toml"])
def test_a_mutated_case_file_is_read_or_refused(path, sample):
    chooser, read = random.Random(sample), 0
    for _ in range(MUTATIONS):
        path.write_bytes(mutated((INPUTS / sample).read_bytes(), chooser))
        with suppress(InputError):
            case_files_in(path.parent)
            case = load_case_file(path)
            case.design_for({})
            read += 1
            case.design_for(dict.fromkeys(list(case.parameters)[:1], f"2 {chooser.choice(PIECES)}"))
    assert 0 < read < MUTATIONS


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_a_mutated_table_is_read_or_refused(path, kind):
    path.write_text(CASE, encoding="utf-8")
    parameters, chooser, read = load_case_file(path).parameters, random.Random(kind), 0
    data = TABLE.encode()
    if kind == "xlsx":
        book, saved = openpyxl.Workbook(), io.BytesIO()
        for line in TABLE.splitlines():
            book.active.append(line.split(";"))
        book.save(saved)
        data = saved.getvalue()
    for content in (data, *(mutated(data, chooser) for _ in range(MUTATIONS))):
        path.write_bytes(content)
        with suppress(InputError):
            designs = read_table(path, parameters)
            read += len([designs.settings(design) for design in range(len(designs))]) > 0
    assert 0 < read < MUTATIONS


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("L = 20", "L = " + "[" * 5000 + "]" * 5000),
        ("L = 20", "L = " + "{a = " * 5000 + "1" + "}" * 5000),
        ("L = 20", "L = " + "[" * 200 + "]" * 200),
        ("L = 20", "a." * 50_000 + "L = 20"),
        ("L = 20", "L = " + "9" * 400),
        ("L = 20", "L = " + "9" * 5000),
        ("L = 20", "L = { value = 1, below = 0x" + "f" * 5000 + " }"),
        ("L = 20", 'L = "1 + 0x' + "f" * 1900 + '"'),
        ("L = 20", 'L = "2^' + "9" * 400 + '"'),
        ("L = 20", 'L = "' + "(" * 900 + "1" + ")" * 900 + '"'),
        ("L = 20", 'L = { value = 1, unit = "mm^9^9^9^9" }'),
        ("L = 20", 'L = "3 dB"'),
        ('on = "tip"', "on = " + "9" * 5000),
        ('"bar.inp"', '"' + "x" * 5000 + '.inp"'),
        ('"bar.inp"', '"bar\\u0000.inp"'),
        ('"bar.inp"', '"~nobody-at-all/bar.inp"'),
    ],
    ids=lambda text: text[:24],
)
def test_deep_nesting_and_huge_numbers_are_refused(path, old, new):
    path.write_text(CASE.replace(old, new), encoding="utf-8")
    with pytest.raises(InputError, match=r"case\.toml: "):
        load_case_file(case_files_in(path.parent)[0])


def test_a_long_chain_of_parameters_is_worked_out(path):
    chain = "".join(f'p{number} = "p{number + 1} + 1"\n' for number in range(1500))
    path.write_text(CASE.replace("L = 20", f'L = "p0"\n{chain}p1500 = 0'), encoding="utf-8")
    assert load_case_file(path).parameters["L"].default == 1500


@pytest.mark.parametrize(
    ("codec", "title", "name"),
    [("gbk", "悬臂梁的伸长（毫米）", "gb18030"), ("cp932", "棒の伸びの性能表", "cp932")],
)
def test_a_file_from_a_chinese_or_japanese_windows_is_read(path, codec, title, name):
    """In Shift-JIS, the second byte of 能 and of 表 is that of a backslash."""
    text = (
        CASE.replace("Stretch ΔL of a bar", title)
        .replace("L = 20", "Ｌ　＝　２０")
        .replace("6 kN", "６ ｋＮ")
    )
    path.write_bytes(text.encode(codec))
    case = load_case_file(path)
    assert (case.title, case.parameters["L"].default, case.parameters["F"].default) == (title, 20, 6000)
    assert f"read as {name}" in case.file.warnings[0]
