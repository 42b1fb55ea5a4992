"""A user's case packed with all its files, so that it can be sent to workers on other machines."""

import atexit
import os
import shutil
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from benchmarks.discovery import Source
from benchmarks.execution.fingerprint import digest


@dataclass(frozen=True)
class CaseBundle:
    """The contents of a case file and of the files that the case depends on.

    Attributes:
        files: The content of each file, by its path relative to the nearest folder that contains all the
            files. The case file comes first.
        name: A hash of the files, which names the folder that they are unpacked into.
    """

    files: Mapping[str, bytes]
    name: str

    @classmethod
    def pack(cls, paths: Sequence[Path]) -> "CaseBundle":
        """Read the files at `paths` into a bundle. The first path must be the case file."""
        normalised_paths = [Path(os.path.normpath(path)) for path in paths]
        root = os.path.commonpath([path.parent for path in normalised_paths])
        files = {}
        for path, normalised in zip(paths, normalised_paths, strict=True):
            files[normalised.relative_to(root).as_posix()] = path.read_bytes()
        return cls(files, digest([*map(os.fsencode, files), *files.values()]))

    def unpack(self) -> Source:
        """Write the files into a temporary folder on this machine, once, and return the case file."""
        folder = _temporary_folder() / self.name
        if not folder.exists():
            for name, content in self.files.items():
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                (folder / name).write_bytes(content)
        return Source(folder / next(iter(self.files)))


@cache
def _temporary_folder() -> Path:
    folder = Path(tempfile.mkdtemp(prefix="gearproof-")).resolve()
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder
