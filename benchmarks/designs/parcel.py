"""A user's case with all its files, for workers on other machines."""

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
class Parcel:
    """The files by their paths from the nearest folder that holds them all. The case's own comes first."""

    files: Mapping[str, bytes]
    name: str

    @classmethod
    def of(cls, paths: Sequence[Path]) -> "Parcel":
        plain_paths = [Path(os.path.normpath(path)) for path in paths]
        root = os.path.commonpath([path.parent for path in plain_paths])
        files = {}
        for path, plain in zip(paths, plain_paths, strict=True):
            files[plain.relative_to(root).as_posix()] = path.read_bytes()
        return cls(files, digest([*map(os.fsencode, files), *files.values()]))

    def open(self) -> Source:
        """The case on this machine."""
        folder = _depot() / self.name
        if not folder.exists():
            for name, content in self.files.items():
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                (folder / name).write_bytes(content)
        return Source(folder / next(iter(self.files)))


@cache
def _depot() -> Path:
    folder = Path(tempfile.mkdtemp(prefix="gearproof-")).resolve()
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder
