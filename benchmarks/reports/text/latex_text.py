"""Converts any text to LaTeX that pdflatex accepts without a package, and estimates the printed width."""

import re
import unicodedata

# pdflatex has no Chinese or Cyrillic letters and shows their code points; XeLaTeX and LuaLaTeX set them.
DEFINITIONS = (
    r"\ifdefined\Umathchar\providecommand{\gearproofchar}[2]{#1}"
    r"\else\providecommand{\gearproofchar}[2]{[U+#2]\hspace{0pt}}\fi"
)
_TEXT = {
    **{sign: "\\" + sign for sign in "&%#_"},
    "$": r"{\char36}", "~": r"\~{}", "^": r"\^{}", "[": "{[}", "]": "{]}", "*": "{*}", '"': "''", "`": "{`}",
    "–": "--", "—": "---", "‐": "-", "‘": "{`}", "’": "'", "‚": ",", "“": "{``}", "”": "''", "„": ",,",
    "…": r"\ldots{}", "ß": r"\ss{}", "æ": r"\ae{}", "Æ": r"\AE{}", "œ": r"\oe{}", "Œ": r"\OE{}", "ø": r"\o{}",
    "Ø": r"\O{}", "⌀": r"\O{}", "ł": r"\l{}", "Ł": r"\L{}", "ı": r"\i{}", "đ": "d", "Đ": "D", "¿": "?`",
    "¡": "!`", "€": "EUR", "©": "(c)", "®": "(R)", "。": ".", "、": ",",
}  # fmt: skip
_MATHS = {
    "\\": r"\backslash", "{": r"\{", "}": r"\}", "<": "<", ">": ">", "|": "|", "−": "-", "±": r"\pm",
    "∓": r"\mp", "×": r"\times", "÷": r"\div", "·": r"\cdot", "⋅": r"\cdot", "•": r"\bullet", "°": r"^\circ",
    "≤": r"\le", "≥": r"\ge", "≈": r"\approx", "≠": r"\ne", "≡": r"\equiv", "∼": r"\sim", "∝": r"\propto",
    "≪": r"\ll", "≫": r"\gg", "«": r"\ll", "»": r"\gg", "∞": r"\infty", "√": r"\surd", "∛": r"{}^3\!\surd",
    "∂": r"\partial", "∇": r"\nabla", "∑": r"\Sigma", "∏": r"\Pi", "∫": r"\smallint", "∆": r"\Delta",
    "∅": r"\emptyset", "∈": r"\in", "⊥": r"\perp", "∥": r"\parallel", "∠": r"\angle", "′": "'", "″": "''",
    "→": r"\rightarrow", "←": r"\leftarrow", "↔": r"\leftrightarrow", "⇒": r"\Rightarrow", "↑": r"\uparrow",
    "↓": r"\downarrow", "†": r"\dagger", "‡": r"\ddagger", "§": r"\mathsection", "£": r"\mathsterling",
    "⁄": "/", "‰": r"{}^0\!/_{00}", "ς": r"\varsigma", "ε": r"\varepsilon", "φ": r"\varphi", "ϕ": r"\phi",
    "λ": r"\lambda", "Λ": r"\Lambda", "ο": "o",
}  # fmt: skip
_LIKE_LATIN = dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧ", "ABEZHIKMNOPTX", strict=True))  # capitals that TeX has no name for
_ACCENTS = {
    "\u0300": "`", "\u0301": "'", "\u0302": "^", "\u0303": "~", "\u0304": "=", "\u0306": "u", "\u0307": ".",
    "\u0308": '"', "\u030a": "r", "\u030b": "H", "\u030c": "v", "\u0323": "d", "\u0327": "c", "\u0328": "c",
}  # fmt: skip
# In widths of a digit, which is half an em. Other letters are as wide as a digit, and all else as a capital.
_WIDTHS = {
    **dict.fromkeys("ijl.,:;'!", 0.6), **dict.fromkeys(" frt-()_", 0.8), **dict.fromkeys("bdhknpquvxy", 1.12),
    **dict.fromkeys("mw%+", 1.7), **dict.fromkeys("MW…—‰∛€©®", 3.0),
}  # fmt: skip
_CAPITAL_WIDTH, _CODE_POINT_WIDTH = 1.6, 9.5


def escaped(text: str, break_wider_than: float) -> str:
    """Convert a text to one line of LaTeX.

    A word wider than `break_wider_than` digits may break after _ or -, and if that is not enough, anywhere.
    """
    words = []
    for word in _normal(text).split():
        unbroken = unbreakable_pieces(word) if width(word) > break_wider_than else [word]
        pieces = []
        for piece in unbroken:
            between = r"\hspace{0pt}" if width(piece) > break_wider_than else ""
            pieces.append(between.join(map(_character, piece)))
        words.append(r"\hspace{0pt}".join(pieces))
    return " ".join(words)


def unbreakable_pieces(text: str) -> list[str]:
    """Split a text into words, and split names such as peak_stress or flat-wheel into their parts."""
    return [piece for piece in re.split(r"\s+|(?<=[^\W\d][_-])(?=[^\W\d])", text) if piece]


def width(text: str) -> float:
    """Estimate the printed width of a text, in widths of a digit. The estimate errs on the large side."""
    total = 0.0
    for character in _normal(text):
        if character in _WIDTHS:
            total += _WIDTHS[character]
        elif character.isascii():
            total += 1.0 if character.islower() or character.isdigit() else _CAPITAL_WIDTH
        elif "gearproofchar" in _character(character):
            total += _CODE_POINT_WIDTH
        else:
            total += _CAPITAL_WIDTH * len(unicodedata.normalize("NFKC", character))
    return total


def _normal(text: str) -> str:
    """Remove control characters, and join each accent with its letter."""
    spaced = unicodedata.normalize("NFC", " ".join(text.split()))
    return "".join(character for character in spaced if character.isprintable())


def _character(character: str) -> str:
    if character in _TEXT:
        return _TEXT[character]
    if character in _MATHS:
        return f"${{{_MATHS[character]}}}$" if character in "<>" else f"${_MATHS[character]}$"
    if character.isascii() or character in _LIKE_LATIN:
        return _LIKE_LATIN.get(character, character)
    if "Α" <= character <= "Ω" or "α" <= character <= "ω":
        name = unicodedata.name(character).split()[-1]
        return f"$\\{name.capitalize() if character.isupper() else name.lower()}$"
    return _decomposed(character) or rf"\gearproofchar{{{character}}}{{{ord(character):04X}}}"


def _decomposed(character: str) -> str:
    """Build an accented letter, subscript, superscript or ligature from simpler characters, or return ""."""
    parts = unicodedata.normalize("NFD", character)
    first, marks = parts[0], parts[1:]
    if marks and first.isascii() and first.isalpha():
        for mark in marks:
            first = f"\\{_ACCENTS[mark]}{{{first}}}" if mark in _ACCENTS else first
        return first
    simpler = unicodedata.normalize("NFKC", character)
    if simpler == character:
        return ""
    text = "".join(map(_character, simpler))
    form = unicodedata.decomposition(character)
    if form.startswith("<super>"):
        return rf"\textsuperscript{{{text}}}"
    return rf"\textsubscript{{{text}}}" if form.startswith("<sub>") else text
