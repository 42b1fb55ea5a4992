"""The record of the files that gearproof wrote into a folder. No other file is ever replaced or removed.

Every command writes its output under a temporary name first. `OwnFiles.replace` is the only function that
gives such a file its final name.
"""

import json
import os
import zlib
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path
from typing import NamedTuple

from analytic.common.errors import InputError
from benchmarks.execution.unrecorded import recognised_files
from benchmarks.results.storage import PRIVATE, RESULTS, UNREADABLE, write_atomically, writing

RECORD = f"{PRIVATE}.files"
_BLOCK = 2**18  # bytes that are read at a time


class _Version(NamedTuple):
    """One content that gearproof has written under a name."""

    name: str
    size: int
    modified: int  # in nanoseconds
    checksum: int

    @classmethod
    def of(cls, name: str, path: Path) -> "_Version":
        status = path.stat()
        return cls(name, status.st_size, status.st_mtime_ns, _checksum(path))

    def matches(self, path: Path) -> bool:
        """Return whether the file has this content. The file is read only if it was copied or touched."""
        status = path.stat()
        if status.st_size != self.size:
            return False
        return status.st_mtime_ns == self.modified or _checksum(path) == self.checksum


class OwnFiles:
    """The files in a folder that gearproof wrote, and that nobody has changed since.

    Args:
        folder: The output folder. To change it, the caller must hold its lock.
        inputs: The files that the command reads. They stay in place even if gearproof wrote them.

    Attributes:
        unverified: The names of gearproof's files that may hold a user's changes. They must be archived
            before they are replaced. These are the files in a folder that has no record, and a results.json
            that differs from the record, since a damaged results.json must not block a new run.
        result_keys: The inputs of each result in results.json, from `Fingerprint.inputs_key`.
    """

    def __init__(self, folder: Path, inputs: Iterable[Path] = ()) -> None:
        self._folder, self._inputs = folder, list(inputs)
        try:
            record = json.loads((folder / RECORD).read_bytes())
            self._versions = [_Version(*version) for version in record["files"]]
            self.unverified, self.result_keys = set(record["unverified"]), set(record["result_keys"])
        except (OSError, *UNREADABLE):
            self._versions, self.unverified, self.result_keys = [], recognised_files(folder), set()
        if self._is_file(RESULTS) and not self._current_version(RESULTS):
            was_recorded = any(version.name == RESULTS for version in self._versions)
            if was_recorded or RESULTS in recognised_files(folder):
                self.unverified.add(RESULTS)

    def names(self) -> set[str]:
        """Return the names of gearproof's files that are now in the folder."""
        recorded = {version.name for version in self._versions} | self.unverified
        return set(filter(self._is_own, recorded & set(os.listdir(self._folder))))

    def check(self, names: Iterable[str], advice: str) -> None:
        """Raise an `InputError` if writing one of these `names` would overwrite an input or a user's file.

        `advice` ends the message, and says what else the user can do.
        """
        for name in names:
            path = self._folder / name
            if not os.path.lexists(path):
                continue
            if self._is_input(name):
                cause = "is an input of this command"
            elif self._is_own(name):
                continue
            elif any(version.name == name for version in self._versions):
                cause = "was changed after gearproof wrote it"
            else:
                cause = "was not written by gearproof"
            raise InputError(
                f"'{path}' {cause}, and the output of the same name would overwrite it. Move or rename that "
                f"file{advice}."
            )

    def replace(
        self, old: Collection[str], new: Mapping[str, Path], result_keys: set[str] | None = None
    ) -> None:
        """Remove old files, and move finished files into the folder. Call `check` with the new names first.

        Only the first step, which writes the record, needs room on the disk. The record then covers both the
        old and the new files, in case the process is killed. All old files go before a new file comes.

        Args:
            old: The names of the files to remove. Only gearproof's own files are removed.
            new: The temporary path of each new file, by its final name.
            result_keys: The new value of the attribute, if results.json is among the new files.
        """
        with writing(self._folder):
            present = self.names()
            removed = [name for name in present if (name in old or name in new) and not self._is_input(name)]
            current = [version for name in present if (version := self._current_version(name))]
            # The new versions come first, so that the next command recognises their files by the time alone.
            self._versions = [_Version.of(name, path) for name, path in new.items()] + current
            self.unverified &= present - set(removed)
        if result_keys is not None:
            self.result_keys = result_keys
        write_atomically(self._folder / RECORD, self.record())
        for name in sorted(removed, key=lambda name: name == RESULTS):  # no report outlasts its results
            with writing(self._folder / name):
                (self._folder / name).unlink()
        for name, path in new.items():
            with writing(self._folder / name):
                path.replace(self._folder / name)

    def record(self) -> str:
        """Return the text of the file `RECORD`."""
        return json.dumps(
            {
                "files": self._versions,
                "unverified": sorted(self.unverified),
                "result_keys": list(self.result_keys),
            }
        )

    def _is_own(self, name: str) -> bool:
        return self._is_file(name) and (name in self.unverified or self._current_version(name) is not None)

    def _is_file(self, name: str) -> bool:
        return (self._folder / name).is_file() and not (self._folder / name).is_symlink()

    def _is_input(self, name: str) -> bool:
        path = self._folder / name
        return path.exists() and any(file.exists() and path.samefile(file) for file in self._inputs)

    def _current_version(self, name: str) -> _Version | None:
        """Return the recorded version that the file now has. Some file systems ignore the case of letters."""
        namesakes = (version for version in self._versions if version.name.casefold() == name.casefold())
        with writing(self._folder / name):
            return next((version for version in namesakes if version.matches(self._folder / name)), None)


def _checksum(path: Path) -> int:
    """Return the CRC-32 of a file."""
    checksum = 0
    with path.open("rb") as file:
        while block := file.read(_BLOCK):
            checksum = zlib.crc32(block, checksum)
    return checksum
