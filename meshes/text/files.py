"""Text files as editors really save them. Every package that reads users' files shares this."""

import codecs
import re
from pathlib import Path

from analytic.common.errors import InputError
from meshes.text.code_pages import WESTERN, detect_code_page
from meshes.text.names import folded

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_LONGEST_NAME = 200  # characters of a path in a message
_BYTE_ORDER_MARK = "\ufeff"
_DOS_END_OF_FILE = "\x1a"
_STRAY_BYTE = re.compile("[\udc80-\udcff]")  # a byte that is no UTF-8, as "surrogateescape" sets it aside


def read_bytes(path: Path) -> bytes:
    """The content of a file, which must have some."""
    try:
        data = path.read_bytes()
    except FileNotFoundError:
        raise InputError("the file does not exist. Check its name and folder.") from None
    except OSError as error:
        raise InputError(f"the file cannot be read: {error.strerror}.") from None
    if not data or data.isspace():
        raise InputError("the file is empty. Save or export it again.")
    return data


def marked_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark declares, or that the zeros in ASCII as UTF-16 betray."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    first_is_zero, second_is_zero = data[:1] == b"\0", data[1:2] == b"\0"
    if first_is_zero == second_is_zero:
        return None
    return "utf-16-be" if first_is_zero else "utf-16-le"


def decode(data: bytes) -> str:
    """The text, with plain line ends. What is neither marked nor UTF-8 is in a detected code page."""
    encoding = marked_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise InputError(f"the file starts as {encoding} text but is not. Save it as UTF-8.") from None
        page = detect_code_page(data)
        text = _mixed_with_windows_1252(data) if page == WESTERN else data.decode(page.codec, "replace")
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    return text.lstrip(_BYTE_ORDER_MARK).rstrip(_DOS_END_OF_FILE)


def _mixed_with_windows_1252(data: bytes) -> str:
    """UTF-8 wherever the bytes are that, since two editors may have had the file; Windows-1252 elsewhere."""

    def western(stray: re.Match[str]) -> str:
        return stray[0].encode("utf-8", "surrogateescape").decode("cp1252", "replace")

    return _STRAY_BYTE.sub(western, data.decode("utf-8", "surrogateescape"))


def is_guessed(data: bytes) -> bool:
    """Whether `decode` has to detect a code page."""
    return not marked_encoding(data) and data.decode("utf-8", "ignore").encode() != data


def read_text(path: Path) -> str:
    """The decoded content of a text file."""
    return decode(read_bytes(path))


def locate(folder: Path, name: str) -> Path:
    """A file named relative to `folder`, perhaps on Windows: with backslashes, or in another letter case."""
    path = folder
    try:
        for part in Path(name.strip().replace("\\", "/")).expanduser().parts:
            if not (path / part).exists() and path.is_dir():
                alike = [entry.name for entry in path.iterdir() if folded(entry.name) == folded(part)]
                part = alike[0] if len(alike) == 1 else part
            path = path / part
    except (OSError, RuntimeError) as error:  # too long a name, a closed folder, or the ~ of no user
        reason = getattr(error, "strerror", "there is no such home folder")
        raise InputError(f"'{name[:_LONGEST_NAME]}' cannot be looked up: {reason}. Check the path.") from None
    return path
