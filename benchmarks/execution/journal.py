"""The journal: an SQLite file in which each result is saved as soon as it is finished, for --resume."""

import os
import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import closing, suppress
from pathlib import Path
from typing import Self
from urllib.parse import quote

from analytic.common.errors import InputError
from benchmarks.results.storage import writing

JOURNALS = RUN_JOURNAL, SWEEP_JOURNAL = ".run.journal", ".sweep.journal"
_SCHEMA = "CREATE TABLE results (key TEXT PRIMARY KEY, json BLOB, checksum INTEGER)"
# A commit then survives a kill of the process without waiting for the disk. A power cut may still damage the
# file, so the file's structure and each result's checksum are verified when they are read.
_PRAGMAS = "PRAGMA locking_mode = EXCLUSIVE; PRAGMA synchronous = OFF;"


class Journal:
    """Results as JSON, each under the key that `Fingerprint` gives. Use it in a `with` block.

    Args:
        path: The journal's file. The caller must hold the lock of the folder.
        resume: Whether to keep the results that the file already has. If it is false, or if the file is
            damaged or has another format, the file is replaced when the first new result is saved.

    Attributes:
        path, name: The journal's file, and the name of that file.
        resumed: Whether the results of an earlier run can be recalled.
    """

    def __init__(self, path: Path, resume: bool) -> None:
        self.path, self.name = path, path.name
        self.resumed = resume and _is_sound(path)
        self._database = _connect(path) if self.resumed else None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._database is not None:
            self._database.close()

    def __iter__(self) -> Iterator[bytes]:
        """Iterate over the JSON of every undamaged result."""
        return self._select("")

    def recall(self, key: str) -> bytes | None:
        """Return the JSON that was saved under `key`, or None if it is missing or damaged."""
        return next(self._select("WHERE key = ?", key), None)

    def save(self, key: str, json_text: str) -> None:
        """Save one result under `key` and commit it at once."""
        content = json_text.encode(errors="replace")
        try:
            if self._database is None:
                with writing(self.path):
                    self.path.unlink(missing_ok=True)
                self._database = _connect(self.path)
                self._database.execute(_SCHEMA)
            row = key, content, _checksum(key.encode(), content)
            self._database.execute("INSERT OR REPLACE INTO results VALUES (?, ?, ?)", row)
        except sqlite3.Error as error:
            raise InputError(
                f"cannot write '{self.path}' ({error}). Check that the disk has room and that the file is "
                "writable, or choose another --out."
            ) from None

    def _select(self, condition: str, *values: str) -> Iterator[bytes]:
        if self._database is None:
            return
        query = f"SELECT CAST(key AS BLOB), CAST(json AS BLOB), checksum FROM results {condition}"
        for key, content, checksum in self._database.execute(query, values).fetchall():
            if key and content and checksum == _checksum(key, content):
                yield content


def inputs_of(key: str) -> str:
    """Return the first part of a result's key, which is its `Fingerprint.inputs_key`."""
    return key.partition(":")[0]


def saved_inputs(path: Path) -> set[str] | None:
    """Return the inputs of each result in a journal, or None if the file is damaged or has another format."""
    if not _is_sound(path):
        return None
    with closing(_connect(path)) as database:
        keys = database.execute("SELECT CAST(key AS BLOB) FROM results WHERE key NOT NULL")
        return {inputs_of(key.decode(errors="replace")) for (key,) in keys}


def _connect(path: Path) -> sqlite3.Connection:
    """Open the file without SQLite's locks, which some shared file systems lack. The folder is locked."""
    address = f"file:{quote(os.fsencode(path), safe='')}?nolock=1"
    database = sqlite3.connect(address, uri=True, isolation_level=None)
    try:
        database.executescript(_PRAGMAS)
    except sqlite3.Error:
        database.close()  # Windows cannot replace an open file
        raise
    return database


def _is_sound(path: Path) -> bool:
    """Return whether the file is a journal whose structure is undamaged."""
    if path.is_file():
        with suppress(sqlite3.Error, UnicodeError), closing(_connect(path)) as database:
            database.execute("SELECT key, json, checksum FROM results LIMIT 0")
            return database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
    return False


def _checksum(key: bytes, content: bytes) -> int:
    return zlib.crc32(content, zlib.crc32(key))
