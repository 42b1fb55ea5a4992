"""Text in the encodings that editors save. Python's codecs write the test data."""

import re
from contextlib import suppress
from itertools import permutations

import pytest

from analytic import InputError
from benchmarks.case_file.schema import ParameterTable
from benchmarks.case_file.scope import Scope
from meshes.text.files import decode
from meshes.text.names import folded

PHRASES = {
    "gbk": "谐波减速器柔轮应力分析,柔轮,固定端,悬臂梁 端部挠度,长度（毫米）,齿,载荷,弹性模量 泊松比,位移,"
    "刚轮,波发生器,端面,内孔,齿根圆角,45号钢,受力面A,直径φ20,对称面,左端,约束,压力,轴",
    "cp932": "波動歯車のフレクスプライン応力,片持ち梁の性能表,表,固定端,たわみ,ソリッド,荷重,長さ（ｍｍ）,"
    "変位,応力,歯,根元,先端,表面,ｿﾘｯﾄﾞ要素,SUS304の板,拘束,軸,圧力,内径",
    "cp1252": "tôle,côté,Größe,Länge über Fuß,20 °C,µm,N/mm²,Maß ±0.1,encastrée à l’extrémité,Ø20,it’s,"
    "“quoted” – dash,año sección,Fußkreis,é,Öl,Übersetzung,°,±,ÄUSSERE,créée,tensão e deformação,×,Müßig",
    "cp1251": "Гибкое колесо волновой передачи,балка,Прогиб,опора,зуб,торец,сила",
    "cp949": "하모닉 드라이브 응력,고정단",
    "cp950": "諧波減速器柔輪應力,固定端,這個範例比較公式與有限元素法的結果",
}


def case_file(title):
    return f'title = "{title}"\n' + "[[load]]\non = 'tip'\nforce = [0, 0, -100]\n" * 20


@pytest.mark.parametrize("codec", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_unicode_is_always_read_as_it_was_written(codec):
    for phrase in ",".join(PHRASES.values()).split(","):
        assert decode(case_file(phrase).replace("\n", "\r\n").encode(codec)) == case_file(phrase)


def test_one_western_word_among_much_ascii_is_read_as_it_was_written():
    for phrase in PHRASES["cp1252"].split(","):
        assert decode(case_file(phrase).encode("cp1252")) == case_file(phrase)


@pytest.mark.parametrize("codec", PHRASES)
def test_a_code_page_is_recognised_from_a_few_sentences(codec):
    text = case_file(PHRASES[codec].replace(",", " "))
    assert decode(text.encode(codec)) == text


@pytest.mark.parametrize("codec", ["utf-8", "cp1252"])
def test_a_name_at_the_end_of_a_large_file_is_decoded(codec):
    """One word is too little to tell a code page by, so only in UTF-8 are its accents certain."""
    numbers = "1, 0.5, 0.5, 0.5\n" * 30_000
    text = decode(f"{numbers}*NSET, NSET=côté\n".encode(codec))
    assert re.fullmatch(
        "côté\n" if codec == "utf-8" else "c.t.\n", text.removeprefix(f"{numbers}*NSET, NSET=")
    )


@pytest.mark.parametrize("data", [bytes(range(256)) * 4, "length".encode("utf-16")[:-1]])
def test_bytes_that_are_not_text_are_refused(data):
    with pytest.raises(InputError, match="Save"):
        decode(data)


@pytest.mark.parametrize(
    "value",
    ["5 µm", "5 μm", "5µm", "30°", "20 °C", "7 N/mm²", "7850 kg/m³", "2×3", "2 × L", "L²", "10³", "2·L",
     "3 N·m", "−5", "–5", "L−1", "２５", "2５", "１．５", "－5", "5 ㎜", "5 ％", "1\u00a0kN"],
)  # fmt: skip
def test_a_wrongly_detected_encoding_never_changes_a_number(value):
    def number(text):
        return Scope.of({"L": ParameterTable(value=4), "a": ParameterTable(value=text)}, {}).values["a"]

    right = number(value)
    for saved, read in permutations(["utf-8", "gb18030", "big5hkscs", *PHRASES], 2):
        with suppress(UnicodeError, InputError):
            assert number(value.encode(saved).decode(read)) == right, (saved, read)


def test_a_name_is_the_same_in_wide_letters():
    assert folded("Ｔｉｐ１") == folded("TIP1")
