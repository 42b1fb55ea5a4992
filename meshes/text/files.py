"""Finding, reading and decoding the text files that users give."""

from pathlib import Path

from analytic.common.errors import InputError
from meshes.text.names import folded

# The encodings among which chardet chooses: Unicode, and the default code pages of Windows in Western
# Europe, Russia, China, Japan, Korea and Taiwan. Without this list, chardet misreads more short files.
_ENCODINGS = ("ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32",
              "cp1252", "cp1251", "gb18030", "cp932", "cp949", "big5hkscs")  # fmt: skip
_LONGEST_NAME = 200  # characters of a path in a message
_BYTE_ORDER_MARK = "\ufeff"
_DOS_END_OF_FILE = "\x1a"


def read_bytes(path: Path) -> bytes:
    """Return the content of a file. Raise `InputError` if the file is missing, unreadable or empty."""
    try:
        data = path.read_bytes()
    except FileNotFoundError:
        raise InputError("the file does not exist. Check its name and folder.") from None
    except OSError as error:
        raise InputError(f"the file cannot be read: {error.strerror}.") from None
    if not data or data.isspace():
        raise InputError("the file is empty. Save or export it again.")
    return data


def read_text(path: Path) -> str:
    """Return the decoded content of a text file. Refuse a missing, empty, binary or undecodable file."""
    return decode(read_bytes(path))


def decode(data: bytes) -> str:
    """Return the text that `data` holds, with a line feed as its only line end and no byte-order mark.

    Raises:
        InputError: If `data` is binary, or is not valid in the encoding that was detected.
    """
    encoding = encoding_of(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        raise InputError(
            f"the file looks like {encoding} text, but some of its bytes are not valid in that encoding. "
            "Save the file as UTF-8."
        ) from None
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    return text.lstrip(_BYTE_ORDER_MARK).rstrip(_DOS_END_OF_FILE)


def encoding_of(data: bytes) -> str:
    """Return Python's name for the encoding of a file's content, such as "utf-8" or "cp1252".

    A code page is a statistical guess, and may be wrong for a file with only a few non-ASCII words.

    Raises:
        InputError: If `data` is binary.
    """
    import chardet

    detected = chardet.detect(
        data, max_bytes=len(data) or 1, include_encodings=_ENCODINGS, compat_names=False
    )
    if detected["encoding"] is None:
        raise InputError("the file is not a text file, or it is damaged. Save or export it again as text.")
    return detected["encoding"]


def locate(folder: Path, name: str) -> Path:
    """Return the path of a file that a user named. The file need not exist.

    Args:
        folder: The folder that a relative `name` starts from.
        name: The path as the user wrote it. As on Windows, it may have backslashes, and its letter case
            may differ from the letter case on the disk.
    """
    path = folder
    try:
        for part in Path(name.strip().replace("\\", "/")).expanduser().parts:
            if not (path / part).exists() and path.is_dir():
                alike = [entry.name for entry in path.iterdir() if folded(entry.name) == folded(part)]
                part = alike[0] if len(alike) == 1 else part
            path = path / part
    except (OSError, RuntimeError) as error:  # a name is too long, a folder is closed, or ~user is unknown
        reason = getattr(error, "strerror", "there is no such home folder")
        raise InputError(f"'{name[:_LONGEST_NAME]}' cannot be looked up: {reason}. Check the path.") from None
    return path
