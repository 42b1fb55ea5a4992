"""Hashes of all that a result depends on: the code, the libraries, the case's files and the flags."""

import hashlib
import json
import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import asdict
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from analytic.common.errors import InputError
from benchmarks.case import Case
from benchmarks.case_file.case_modules import GEARPROOF_PACKAGES
from benchmarks.discovery import Source
from benchmarks.results.format import Options
from benchmarks.results.storage import versions
from benchmarks.study.problems import mesh_files

_ROOT = Path(__file__).parents[2]
_CODE_SUFFIXES = (".py", ".toml", ".geo")


def digest(parts: Iterable[bytes]) -> str:
    """Return a hash of 32 hexadecimal digits. It changes if the parts are reordered or split differently."""
    total = hashlib.sha256()
    for part in parts:
        total.update(hashlib.sha256(part).digest())
    return total.hexdigest()[:32]


@cache
def code_digest() -> str:
    """Return a hash of gearproof's source files, which is the same for Unix and Windows line endings.

    The version number would not be enough, since it stays the same when somebody edits the code.
    """
    sources = sorted(
        f"{folder}/{name}".replace(os.sep, "/")  # so that the order is the same on Windows
        for package in GEARPROOF_PACKAGES
        for folder, _, names in os.walk(_ROOT / package)
        for name in names
        if name.endswith(_CODE_SUFFIXES) and not name.startswith(".")  # editors' lock files start with a dot
    )
    return digest(Path(path).read_bytes().replace(b"\r\n", b"\n") for path in sources)


@cache
def _program_digest() -> str:
    """Return a hash of gearproof's code and of the versions of Python and the libraries."""
    return digest([json.dumps([code_digest(), versions()]).encode()])


def input_files(source: Source, case: Case, designs: Iterable[Mapping[str, Any]]) -> list[Path]:
    """List the files that the results of a case depend on.

    Args:
        source: The file that defines the case.
        case: The loaded case.
        designs: The parameter settings of the designs to look at, since a parameter may choose a mesh file.

    Returns:
        The case file, and then the files in `Case.files`. For a user's Python case, also the modules that
        it imports from its folder and the mesh or geometry files of the `designs`.

    Raises:
        InputError: If one of these files does not exist.
    """
    files = [source.path, *(source.path.parent / name for name in case.files)]
    if source.path.suffix.lower() == ".py" and not source.builtin:
        files += _imported_files(source.path)
        files += [file for settings in designs for file in mesh_files(case, settings)]
    for path in files:
        if not path.is_file():
            raise InputError(
                f"case '{case.name}' depends on '{path}', but there is no such file. Correct the path in "
                "Case(files=...)."
            )
    return list(dict.fromkeys(files))


class Fingerprint:
    """Makes the journal keys for the results of one case. The files are read when the first key is made.

    Args:
        files: The files that the results depend on, from `input_files`.
        options: The flags of the run.
        builtin: Whether the case is built in, which decides where its expected verdicts apply.
    """

    def __init__(self, files: Iterable[Path], options: Options, builtin: bool) -> None:
        self._files = list(files)
        self._options = asdict(options) | {"builtin": builtin}
        self._times_and_sizes_at_start = self._times_and_sizes()

    def key(self, settings: Mapping[str, Any]) -> str:
        """Return the journal's key for the design with these `settings`. It changes with the code too."""
        return f"{self.inputs_key(settings)}:{_program_digest()}"

    def inputs_key(self, settings: Mapping[str, Any]) -> str:
        """Return a hash of the case's files, the flags and the parameter `settings` of one design."""
        return digest([f"{self._case_digest}{sorted(settings.items())!r}".encode(errors="replace")])

    def files_changed(self) -> bool:
        """Return whether a file was edited during the run. A result may then come from either version."""
        return self._times_and_sizes() != self._times_and_sizes_at_start

    @cached_property
    def _case_digest(self) -> str:
        """The hash of everything that all designs of the case have in common."""
        names = [path.name for path in self._files]
        context = json.dumps([self._options, names])
        contents = []
        for path in self._files:
            with suppress(OSError):  # `files_changed` reports a deleted file
                contents.append(hashlib.sha256(path.read_bytes()).digest())
        return digest([context.encode(), *contents])

    def _times_and_sizes(self) -> list[tuple[int, int]] | None:
        try:
            return [(status.st_mtime_ns, status.st_size) for status in map(Path.stat, self._files)]
        except OSError:
            return None


def _imported_files(script: Path) -> list[Path]:
    """List the modules that a script imports from its folder, including the imports inside functions."""
    from modulefinder import ModuleFinder

    finder = ModuleFinder([str(script.parent)], excludes=list(GEARPROOF_PACKAGES))
    # The finder reads the code without running it, and fails on some code that Python accepts.
    with suppress(SyntaxError, ValueError, AttributeError, ImportError):
        finder.run_script(str(script))
    files = (getattr(module, "__file__", None) for module in finder.modules.values())
    return sorted(Path(file) for file in files if file)
