"""The further files that a script or a mesh file reads, which a saved result depends on as well."""

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from analytic.common.errors import InputError
from meshes.geometry.script_sources import find_sources
from meshes.named_files import named_file
from meshes.text.files import read_text

_XDMF = (".xdmf", ".xmf")
# How a mesh file of each suffix names another.
_MENTIONS = {
    ".inp": re.compile(r"\n[ \t]*\*[^*\n](?:[^\n]|(?<=,)\n)*?\bINPUT[ \t]*=[ \t]*\"?([^\",\n]+)", re.I),
    **dict.fromkeys((".bdf", ".nas"), re.compile(r"\nINCLUDE\s+['\"]([^'\"]*)", re.I)),
    **dict.fromkeys(_XDMF, re.compile(r"Format=['\"](?:HDF|Binary)['\"][^>]*>\s*([^<:]*[^<:\s])")),
}


def with_includes(path: Path) -> list[Path]:
    """A file, and then all that it may read. A file that cannot be read is refused later, by its reader."""
    found = [path]
    with suppress(InputError):
        if path.suffix.lower() == ".geo":
            main, *others = find_sources(path).paths
            found += [_beside(path, main, other) for other in others]
        elif path.suffix.lower() in _MENTIONS:
            found += _mentioned(path, _MENTIONS[path.suffix.lower()])
    return found


def _beside(given: Path, resolved: Path, other: Path) -> Path:
    """`other` by way of the folder as it was given, so that the files keep their places on a cluster."""
    with suppress(ValueError):  # it may be on another drive
        by_given_folder = Path(os.path.normpath(given.parent / os.path.relpath(other, resolved.parent)))
        if by_given_folder.is_file() and by_given_folder.samefile(other):
            return by_given_folder
    return other


def _mentioned(main: Path, pattern: re.Pattern[str]) -> Iterator[Path]:
    """Names count from the main file's folder, or from that of the file that gives them."""
    waiting, seen = [main], {main.resolve()}
    while waiting:
        path = waiting.pop()
        if not path.stat().st_size:
            continue
        for name in pattern.findall("\n" + read_text(path)):
            for found in (named_file(main, name), named_file(path, name)):
                if found and found.resolve() not in seen:
                    seen.add(found.resolve())
                    if main.suffix.lower() not in _XDMF:  # whose files hold only numbers
                        waiting.append(found)
                    yield found
