"""Nastran bulk data as a list of cards, with the included files in place and replicated cards written out."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise, zip_longest
from pathlib import Path

from analytic.common.errors import InputError
from meshes.formats.listing import IncludeChain, damaged
from meshes.text.files import read_text

Card = list[str]  # the keyword, and then the fields, blank ones included

# A name in quotes may go on over several lines.
_INCLUDE = re.compile(r"""^[ \t]*INCLUDE\b[ \t,]*(?:'([^']*)'|"([^"]*)"|([^\n$]*))""", re.M | re.I)
_BULK = re.compile(r"^[ \t]*BEGIN[ \t]+BULK.*", re.M | re.I)
_NAME_WIDTH, _LINE_WIDTH = 8, 72  # the columns of the keyword, and the columns before the continuation mark
_SMALL_FIELDS, _LARGE_FIELDS = 8, 4  # the number of fields on each line
_KEYWORD = re.compile(r"[A-Z][A-Z0-9]*")
_REPEAT = re.compile(r"=\(?(\d{1,6})\)?")  # "=3" repeats the line above three times
_EXPONENT_WITHOUT_LETTER = re.compile(r"(?<=[\d.])(?=[+-])")  # 1.5-3 means 1.5E-3


@dataclass(frozen=True)
class _Line:
    """The first field of a line, its data fields, and its last field, which names its continuation."""

    start: str
    fields: list[str]
    mark: str = ""

    @property
    def is_continuation(self) -> bool:
        """Whether the line continues the card above."""
        return not self.start or self.start[0] in "+*"


def read_deck(path: Path, includes: list[Path] | None = None) -> str:
    """Return the file's text with the included text in place. Included files are appended to `includes`."""
    return _expanded(IncludeChain((path.resolve(),), [] if includes is None else includes))


def bulk_cards(text: str) -> list[Card]:
    """Return the cards of the bulk data, in small, large or free fields. ENDDATA is the last card, if any."""
    cards: list[Card] = []
    lines = list(_replicated(_lines(_BULK.split(text, maxsplit=1)[-1])))
    _refuse_stray_continuations(lines)
    for line in lines:
        if not line.is_continuation:
            cards.append([_keyword(line), *line.fields])
        elif cards:
            cards[-1] += line.fields
    if _BULK.search(text) and (not cards or cards[-1][0] != "ENDDATA"):
        raise damaged("it has no ENDDATA line")
    return cards


def real(field: str) -> float:
    """Return the number in a field. A blank field is zero."""
    try:
        return float(_EXPONENT_WITHOUT_LETTER.sub("E", field.replace("D", "E")) or 0)
    except ValueError:
        raise damaged(f"'{field}' stands where a number belongs") from None


def _expanded(chain: IncludeChain) -> str:
    def included(match: re.Match[str]) -> str:
        lines = (match[1] or match[2] or match[3] or "").split("\n")
        return _expanded(chain.including("".join(line.strip() for line in lines)))

    return _INCLUDE.sub(included, read_text(chain.files[-1]))


def _lines(text: str) -> Iterator[_Line]:
    """Yield the lines up to ENDDATA, without comments."""
    for line in text.upper().split("\n"):
        line = line.partition("$")[0].expandtabs(_NAME_WIDTH).rstrip()
        if line.lstrip().startswith("ENDDATA"):
            yield _Line("ENDDATA", [])
            return
        if line and not line.startswith(("#", "//")):
            yield _split(line)


def _split(line: str) -> _Line:
    is_free = "," in line
    start = (line.partition(",")[0] if is_free else line[:_NAME_WIDTH]).strip()
    count = _LARGE_FIELDS if "*" in start else _SMALL_FIELDS
    if is_free:
        fields = [field.strip() for field in line.split(",")[1:]]
        has_mark = len(fields) == count + 1 and not fields[-1].isdecimal()
        mark = fields.pop() if has_mark else ""
        return _Line(start, fields + [""] * (count - len(fields)), mark)
    width = (_LINE_WIDTH - _NAME_WIDTH) // count
    fields = [line[column : column + width].strip() for column in range(_NAME_WIDTH, _LINE_WIDTH, width)]
    return _Line(start, fields, line[_LINE_WIDTH : _LINE_WIDTH + _NAME_WIDTH].strip())


def _refuse_stray_continuations(lines: list[_Line]) -> None:
    """Refuse a continuation that is away from its card. The card would seem to omit its last nodes."""
    names = {line.mark[1:] for line in lines} - {""}
    for above, line in pairwise(lines):
        if line.is_continuation and line.start[1:] in names and line.start[1:] != above.mark[1:]:
            raise InputError(
                f"the continuation '{line.start}' does not follow its card. Move the line below its card."
            )


def _keyword(line: _Line) -> str:
    keyword = line.start.rstrip("* ")
    if not _KEYWORD.fullmatch(keyword):
        raise InputError(
            f"a line that starts with '{line.start}' is not supported. Write one section of bulk data, with "
            "fields that are 8 or 16 columns wide, or are separated by commas."
        )
    return keyword


def _replicated(lines: Iterator[_Line]) -> Iterator[_Line]:
    """Write out the lines that Nastran's replication derives from the line above them."""
    above = pattern = _Line("", [])
    for line in lines:
        repeat = _REPEAT.fullmatch(line.start)
        if not repeat:
            pattern = line
        if not repeat and not line.start.startswith("=") and not _has_replication(line):
            above = line
            yield line
            continue
        if above.is_continuation:
            raise InputError(
                "replication with '=' is supported only for cards of one line. Write out the longer cards."
            )
        if repeat and any(line.fields):
            pattern = line
        for _ in range(int(repeat[1]) if repeat else 1):
            above = _derived(pattern, above)
            yield above


def _has_replication(line: _Line) -> bool:
    return any(field[0] in "=*" for field in line.fields if field)


def _derived(pattern: _Line, above: _Line) -> _Line:
    """Apply a pattern to the line above: "=" copies a field, "==" all further fields, and "*2" adds 2."""
    if pattern.start == "==":
        return above
    fields: list[str] = []
    for field, old in zip_longest(pattern.fields, above.fields, fillvalue=""):
        if field == "==":
            fields += above.fields[len(fields) :]
            break
        if field.startswith("*"):
            step = field.strip("*()")
            total = real(old) + real(step)
            fields.append(repr(total) if "." in old + step else f"{total:.0f}")
        else:
            fields.append(old if field == "=" else field)
    return _Line(above.start if pattern.start.startswith("=") else pattern.start, fields)
