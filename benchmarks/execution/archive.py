"""The subfolder earlier/ of the output folder, which keeps the runs that a new run would have destroyed."""

import filecmp
import json
import os
import re
import shutil
from collections.abc import Collection
from dataclasses import dataclass
from datetime import UTC, datetime
from itertools import count
from pathlib import Path

from benchmarks.execution.journal import JOURNALS, RUN_JOURNAL, SWEEP_JOURNAL
from benchmarks.execution.own_files import RECORD
from benchmarks.reports.common.numbers import counted
from benchmarks.results.storage import RESULTS, UNREADABLE, temporary_folder, write_atomically, writing

_EARLIER = "earlier"
_TIME_LENGTH = len("2000-01-01T00:00:00")


@dataclass(frozen=True)
class Summary:
    """What is said about the files that are archived.

    Attributes:
        description: Words for a message, such as "run of 15 cases".
        created: The time at which the run ended, in ISO format. It names the subfolder.
        journal: The name of the journal that belongs to the run, if that is known.
    """

    description: str
    created: str = ""
    journal: str = ""

    @classmethod
    def of_run_in(cls, folder: Path) -> "Summary":
        """Summarise the results.json in a folder. A full validation would take longer than a small run."""
        try:
            saved = json.loads((folder / RESULTS).read_bytes())
            created = str(saved["created"])
            if sweep := saved.get("sweep"):
                designs = len(sweep["varied"][0]["values"])
                return cls(f"sweep of {counted(designs, 'design')}", created, SWEEP_JOURNAL)
            return cls(f"run of {counted(len(saved['cases']), 'case')}", created, RUN_JOURNAL)
        except (OSError, *UNREADABLE):
            return cls("output")


def archives(folder: Path) -> list[Path]:
    """Return the archived runs of an output folder, newest first."""
    return sorted((folder / _EARLIER).glob("*"), reverse=True)


def is_archived(folder: Path, names: Collection[str]) -> bool:
    """Return whether one archive already has all these files of the `folder`, as after an interrupted run."""
    return any(len(filecmp.cmpfiles(folder, kept, names)[0]) == len(names) for kept in archives(folder))


def archive(folder: Path, names: Collection[str], record: str, created: str) -> Path:
    """Copy files into a new subfolder of earlier/, and return that subfolder. It appears whole or not at all.

    Args:
        folder: The output folder.
        names: The paths of the files, relative to `folder`.
        record: The text of `OwnFiles.record`, so that the subfolder is an output folder like any other.
        created: The time that names the subfolder, in ISO format. If it is empty, the present time is used.
    """
    time = re.sub(r"\W", "-", (created or datetime.now(UTC).isoformat())[:_TIME_LENGTH])
    candidates = (folder / _EARLIER / (time if number == 1 else f"{time}-{number}") for number in count(1))
    target = next(path for path in candidates if not os.path.lexists(path))
    with temporary_folder(folder, "archive") as copy, writing(target):
        write_atomically(copy / RECORD, record)
        for name in names:
            (copy / name).parent.mkdir(exist_ok=True)
            # A journal is the only file that gearproof edits in place, so a journal cannot be linked.
            (shutil.copy2 if name in JOURNALS else _link_or_copy)(folder / name, copy / name)
        target.parent.mkdir(exist_ok=True)
        copy.rename(target)
    return target


def _link_or_copy(source: Path, target: Path) -> None:
    """Prefer a hard link, which needs no space. Some file systems have no hard links."""
    try:
        os.link(source, target)
    except OSError:
        shutil.copy2(source, target)
