"""Find every file that a .geo script may read, for any values of its parameters, without running the script.

A name in quotes is looked up. A computed name, such as `Sprintf("part%g.brep", n)`, is taken to mean every
file whose path can be put together from the strings in the scripts. gmsh later runs the script among copies
of only these files. So the script sees the same files that `--resume` watches and that a cluster gets.

A wider rule, such as the whole folder, would change meshes: the keywords of all the scripts that are found
decide whether the geometry sets its own cell sizes.
"""

import os
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from analytic.common.errors import InputError
from meshes.geometry.script_text import STRING, ScriptText
from meshes.named_files import named_file
from meshes.text.files import decode, read_text

# A command that reads a file, with the file's name if that is one plain string.
FILE_USE = re.compile(
    r"(?P<verb>\b(?:Include|Merge|MergeWithBoundingBox|ShapeFromFile|ListFromFile|FileExists)\b"
    rf"|\]\s*\.\s*FileName\s*=)(?:(?P<gap>\s*\(?\s*){STRING}(?=\s*[;)]))?"
)
# `Merge` reads files with these suffixes as data, and runs every other file as a script.
_DATA_SUFFIXES = {
    ".step", ".stp", ".iges", ".igs", ".brep", ".rle", ".xao", ".sat", ".x_t", ".msh", ".msh2", ".msh4",
    ".pos", ".stl", ".ply", ".ply2", ".off", ".wrl", ".vrml", ".iv", ".unv", ".vtk", ".mesh", ".med",
    ".mmed", ".rmed", ".bdf", ".nas", ".p3d", ".diff", ".dat", ".cgns", ".geom", ".png", ".jpg",
    ".jpeg", ".pnm", ".ppm", ".gz",
}  # fmt: skip
_FORMAT = re.compile(r"%[-+ #0]*\d*(?:\.\d+)?l?[a-zA-Z]")  # a format code of Sprintf, such as %g
_NUMBER = r" *[-+]?\d+(?:\.\d+)?(?:e[-+]\d+)?"
_STRING_EDITS = {"StrReplace", "StrSub"}  # after these functions, only the suffix of a name is known


@dataclass
class Sources:
    """The files of one geometry, by their absolute paths.

    Attributes:
        scripts: The text of each script. The main script comes first.
        data: CAD files, meshes and lists, which gmsh reads as they are.
    """

    scripts: dict[Path, ScriptText] = field(default_factory=dict)
    data: list[Path] = field(default_factory=list)

    @property
    def paths(self) -> list[Path]:
        return [*self.scripts, *self.data]


def find_sources(path: Path) -> Sources:
    """Return the script at `path`, and all the files that the script may read."""
    sources = Sources({path.parent.resolve() / path.name: ScriptText(read_text(path))})
    known = 0
    while known < len(sources.paths):  # each new script may name more
        known = len(sources.paths)
        for found, verb in list(_uses(sources)):
            _add(sources, found, verb)
    return sources


def runs_as_script(path: Path, verb: str) -> bool:
    """Return whether the command `verb`, such as "Merge", runs this file as a script."""
    return verb == "Include" or (verb.startswith("Merge") and path.suffix.lower() not in _DATA_SUFFIXES)


def _add(sources: Sources, path: Path, verb: str) -> None:
    if path in sources.scripts:
        return
    if runs_as_script(path, verb):
        with suppress(OSError, InputError):  # gmsh reports an unreadable file if the script uses it
            sources.scripts[path] = ScriptText(decode(path.read_bytes()))
            sources.data = [other for other in sources.data if other != path]
            return
    if path not in sources.data:
        sources.data.append(path)


def _uses(sources: Sources) -> Iterator[tuple[Path, str]]:
    """Yield each file that the scripts found so far may read, with the command that would read the file."""
    for path, script in sources.scripts.items():
        computing = set()
        for use in FILE_USE.finditer(script.code):
            if use["string"] is None:
                computing.add(use["verb"])
            elif target := named_file(path, script.string(use)):
                yield target, use["verb"]
        if computing:
            # The files are edited as scripts only if a command with a computed name could run them.
            verb = "Merge" if computing & {"Include", "Merge", "MergeWithBoundingBox"} else "FileExists"
            for target in _Vocabulary(sources).files(path.parent):
                yield target, verb


class _Vocabulary:
    """The pieces of text from which the scripts can put together the name of a file or a folder."""

    def __init__(self, sources: Sources) -> None:
        scripts = sources.scripts.values()
        self._strings = [text.replace("\\", "/") for script in scripts for text in script.strings]
        parts = {part for text in self._strings for part in text.split("/")}
        stems = {os.path.splitext(name)[0] for name in parts | {path.name for path in sources.scripts}}
        self._pieces = [_pattern(piece) for piece in (parts | stems) - {""}]
        self._suffixes: set[str] = set()
        if any(script.words & _STRING_EDITS for script in scripts):
            self._suffixes = {part[part.rfind(".") :].lower() for part in parts if "." in part}
        self._climb = max((text.split("/").count("..") for text in self._strings), default=0)

    def files(self, folder: Path) -> list[Path]:
        """Return the files whose paths consist of the pieces, from `folder` or from an absolute path."""
        starts = [folder, *folder.parents][: 1 + self._climb]
        starts += [start for text in self._strings if (start := absolute_folder(text))]
        return sorted(set(self._walk(starts)))

    def _walk(self, folders: Iterable[Path]) -> Iterator[Path]:
        waiting, seen = list(folders), set()
        while waiting:
            folder = waiting.pop()
            with suppress(OSError, ValueError):
                if folder.resolve() in seen:  # links may form a loop
                    continue
                seen.add(folder.resolve())
                for entry in folder.iterdir():
                    if not self._spells(entry.name) and entry.suffix.lower() not in self._suffixes:
                        continue
                    if entry.is_dir():
                        waiting.append(entry)
                    elif entry.is_file():
                        yield entry

    def _spells(self, name: str) -> bool:
        ends = {0}  # the lengths of the name's beginnings that consist of pieces
        for start in range(len(name)):
            if start in ends:
                ends |= {match.end() for piece in self._pieces if (match := piece.match(name, start))}
        return len(name) in ends


def absolute_folder(text: str) -> Path | None:
    """Return the absolute folder that a string starts with, such as /lib for "/lib/a%g", or else None.

    The root folder does not count.
    """
    fixed = Path(os.path.normpath(text.partition("%")[0]))
    folder = fixed if os.path.isdir(fixed) else fixed.parent
    return folder if folder.is_absolute() and len(folder.parts) > 1 else None


def _pattern(piece: str) -> re.Pattern[str]:
    return re.compile(_NUMBER.join(map(re.escape, _FORMAT.split(piece))), re.I)
