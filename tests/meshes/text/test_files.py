"""Text in the code pages that Windows saves by default. Python's own codecs write it."""

import pytest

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
    "cp950": "諧波減速器柔輪應力,固定端",
}


@pytest.mark.parametrize("codec", PHRASES)
def test_a_few_words_among_much_ascii_are_read_as_they_were_written(codec):
    phrases = PHRASES[codec].split(",")
    for phrase in (*phrases, " ".join(phrases)):
        text = f'title = "{phrase}"\n' + "[[load]]\non = 'tip'\nforce = [0, 0, -100]\n" * 20
        assert decode(text.encode(codec)).split("\n")[0] == f'title = "{phrase}"'


@pytest.mark.parametrize("phrase", ["tôle", "谐波减速器", "Гибкое колесо"])
def test_a_stray_byte_does_not_garble_the_utf_8_around_it(phrase):
    assert decode(phrase.encode() + b" # 20 \xb0C") == f"{phrase} # 20 °C"


def test_a_name_is_the_same_in_wide_letters():
    assert folded("Ｔｉｐ１") == folded("TIP1")
