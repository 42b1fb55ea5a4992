"""Recognises gearproof's files in a folder that has no record of them.

Versions before 0.2.0 kept no record, and a folder that is copied without its hidden files loses the record.
"""

import json
import zlib
from contextlib import suppress
from pathlib import Path

from benchmarks.execution.journal import RUN_JOURNAL, Journal
from benchmarks.results.storage import MESH_PAGE, RESULTS, UNREADABLE, vtu_name

# Text that every version has written into the report of this name.
_PAGE, _TABLE = b"<title>gearproof: ", b"case,quantity,unit,model,"
_BOTH_KINDS = {"report.html": _PAGE, "junit.xml": b'name="gearproof"'}
_RUN_REPORTS = _BOTH_KINDS | {"errors.csv": _TABLE, "errors.md": b"# ", "errors.tex": b"\\begin"}
_SWEEP_REPORTS = _BOTH_KINDS | {"sweep.csv": _TABLE}


def recognised_files(folder: Path) -> set[str]:
    """Return the names of the files that gearproof seems to have written. A user may have edited them."""
    names, marks = set(), {MESH_PAGE: _PAGE}
    with suppress(OSError, *UNREADABLE):
        saved = json.loads((folder / RESULTS).read_bytes())
        if saved["format"] >= 1 and "fidelity" in saved["options"]:
            names.add(RESULTS)
            marks |= _SWEEP_REPORTS if saved.get("sweep") else _RUN_REPORTS
            for case in saved["cases"]:
                names.update(case.get("files", [vtu_name(case["name"])]))
    # The journal also has the files of an interrupted run, and tells for certain if a file was changed.
    for name, checksums in _checksums_in_journal(folder / RUN_JOURNAL).items():
        names.discard(name)
        with suppress(OSError):
            if zlib.crc32((folder / name).read_bytes()) in checksums:
                names.add(name)
    for name, mark in marks.items():
        with suppress(OSError):
            if mark in (folder / name).read_bytes():
                names.add(name)
    return names


def _checksums_in_journal(path: Path) -> dict[str, set[int]]:
    """Return the CRC-32 of each file that was written with the results in a run's journal, by name."""
    with Journal(path, resume=True) as journal:
        entries = list(journal)
    if not journal.resumed:  # version 0.1 wrote a text file, with a line "checksum key JSON" for each result
        with suppress(OSError):
            entries = [line.split(b" ", 2)[-1] for line in path.read_bytes().splitlines()]
    checksums: dict[str, set[int]] = {}
    for entry in entries:
        with suppress(*UNREADABLE):
            for name, checksum in json.loads(entry)["files"].items():
                checksums.setdefault(name, set()).add(checksum)
    return checksums
