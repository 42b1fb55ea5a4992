"""Which code page a text was saved in, when it is no UTF-8 and has no mark."""

import re
from dataclasses import dataclass
from itertools import islice

# A word with a byte beyond ASCII. In GBK and Shift-JIS the byte after that may look like a letter or a sign.
_FOREIGN_WORD = re.compile(rb"(?<![A-Za-z])[A-Za-z]*+(?:[\x80-\xff][\x40-\x7e]?+[A-Za-z]*+)++")
_MOST_WORDS = 500  # more add time and no certainty
_LEAST_EVERYDAY_SHARE = 0.75  # of the characters; a wrong code page mostly gives rare ones


@dataclass(frozen=True)
class CodePage:
    """A legacy encoding.

    Attributes:
        name: As people call it.
        codec: As Python does.
        everyday: For one with two bytes to a character, the narrower codec that has its usual characters.
        fewest_bytes: Beyond ASCII. Less text is too easily mistaken for it.
    """

    name: str
    codec: str
    everyday: str = ""
    fewest_bytes: int = 1


WESTERN = CodePage("Windows-1252", "cp1252")
_CYRILLIC = CodePage("Windows-1251", "cp1251")
_EAST_ASIAN = (
    CodePage("GBK", "gb18030", everyday="gb2312"),
    CodePage("Shift-JIS", "cp932", everyday="shift_jis"),
    CodePage("EUC-KR", "cp949", everyday="iso2022_kr", fewest_bytes=6),
    CodePage("Big5", "big5hkscs", everyday="big5", fewest_bytes=6),
)


def detect_code_page(data: bytes) -> CodePage:
    """The likeliest code page.

    A case file or a mesh has only a few words that are not ASCII, and on the whole file a detector goes by
    the rest. So it gets those words alone, and chooses among the code pages in which they make sense.

    >>> detect_code_page("柔轮 = 1".encode("gbk")).name
    'GBK'
    """
    words = [match[0] for match in islice(_FOREIGN_WORD.finditer(data), _MOST_WORDS)]
    sample = b" ".join(words)
    in_utf_8 = sum(len(word) for word in words if word.decode("utf-8", "ignore").encode() == word)
    if in_utf_8 > len(sample) / 2:
        return WESTERN  # UTF-8, with a few bytes that another editor added
    candidates = [page for page in _EAST_ASIAN if _is_everyday_text(sample, page)]
    if _may_be_cyrillic(sample):
        candidates.append(_CYRILLIC)
    if not candidates or _may_be_western(sample):
        candidates.insert(0, WESTERN)
    if len(candidates) == 1:
        return candidates[0]
    import chardet

    codecs = [page.codec for page in candidates]
    found = chardet.detect(sample, include_encodings=codecs, no_match_encoding=codecs[0], compat_names=False)
    return next((page for page in candidates if page.codec == found["encoding"]), candidates[0])


def _is_everyday_text(sample: bytes, page: CodePage) -> bool:
    try:
        foreign = [character for character in sample.decode(page.codec) if not character.isascii()]
    except UnicodeDecodeError:
        return False
    sizes = [len(character.encode(page.codec, "replace")) for character in foreign]
    # Alone, Shift-JIS's characters of one byte are more likely the ° and µ of Western text.
    if sum(sizes) < page.fewest_bytes or max(sizes) == 1:
        return False
    everyday = sum(bool(character.encode(page.everyday, "ignore")) for character in foreign)
    return everyday >= _LEAST_EVERYDAY_SHARE * len(foreign)


def _may_be_western(sample: bytes) -> bool:
    """Its accents and signs stand among plain letters, three in a row at most. Five bytes are unused."""
    if not re.search(rb"[A-Za-z]", sample) or re.search(rb"[\x80-\xff]{4}", sample):
        return False
    return "\ufffd" not in sample.decode(WESTERN.codec, "replace")


def _may_be_cyrillic(sample: bytes) -> bool:
    """Some word is of three or more Cyrillic letters, in capitals or with none after the first."""
    text = sample.decode(_CYRILLIC.codec, "replace")
    return bool(re.search(r"(?:^| )(?:[А-я][а-яё]{2,}|[А-Я]{3,})(?: |_|$)", text))
