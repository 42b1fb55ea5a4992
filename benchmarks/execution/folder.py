"""The --out folder, which holds the files of one run.

A new run replaces the earlier run. If the earlier run has results that the new run lacks, the earlier run is
first archived in the subfolder earlier/.
"""

import json
import os
import re
import shutil
import zlib
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Any

from benchmarks.execution.journal import Journal
from benchmarks.reports.common.numbers import counted
from benchmarks.reports.files import REPORT_NAMES, write_reports
from benchmarks.results.format import CRASHED, Options, Run
from benchmarks.results.lock import locked
from benchmarks.results.storage import prepare_folder, save_run, vtu_name, write_atomically, writing

RUN_JOURNAL, SWEEP_JOURNAL = ".run.journal", ".sweep.journal"
_EARLIER = "earlier"  # the subfolder for archived runs
# The errors from reading JSON that is damaged, or that another program wrote.
_UNREADABLE = (ValueError, LookupError, TypeError, AttributeError, RecursionError)


def contents_of_run(names: Iterable[str], with_fem: bool) -> set[Hashable]:
    """Return a set that names the results of a run. A run whose set includes another's can replace that run.

    Args:
        names: The names of the cases.
        with_fem: Whether the run has FEM values, and not only the values of the formulas.
    """
    return _contents(list(names), with_fem)


def contents_of_sweep(case: str, varied: Mapping[str, list[Any]], with_fem: bool) -> set[Hashable]:
    """Return a set that names the results of a sweep, as `contents_of_run` does for a run.

    Args:
        case: The name of the case.
        varied: For each varied parameter, its value in every design.
        with_fem: Whether the sweep has FEM values.
    """
    names = tuple(sorted(varied))
    designs = zip(*(varied[name] for name in names), strict=True)
    return _contents([(case, names, design) for design in designs], with_fem)


def _contents(items: list[Any], with_fem: bool) -> set[Hashable]:
    contents: set[Hashable] = set(items)
    if with_fem:
        contents.update(("FEM", item) for item in items)
    return contents


@dataclass(frozen=True)
class _EarlierRun:
    """A summary of the results.json that is already in the folder.

    Attributes:
        created: The time at which the run ended, in a form that can name a folder.
        description: Words for a message, such as "run of 15 cases".
        contents: The run's results, as `contents_of_run` or `contents_of_sweep` names them.
        files: The names of the files that belong to single cases, such as the .vtu files.
    """

    created: str
    description: str
    contents: set[Hashable]
    files: set[str]

    @classmethod
    def of(cls, saved: Any) -> "_EarlierRun":
        """Summarise the parsed JSON. A full validation would take longer than a small run does."""
        cases, sweep = saved["cases"], saved.get("sweep")
        created = re.sub(r"\W", "-", saved["created"][: len("2000-01-01T00:00:00")]) or "undated"
        with_fem = not saved["options"]["analytic_only"]
        if sweep:
            varied = {parameter["name"]: parameter["values"] for parameter in sweep["varied"]}
            description = f"sweep of {counted(len(sweep['varied'][0]['values']), 'design')}"
            return cls(created, description, contents_of_sweep(cases[0]["name"], varied, with_fem), set())
        solved = [case for case in cases if case["status"] == "ok"]
        files = {name for case in solved for name in case.get("files", [vtu_name(case["name"])])}
        contents = contents_of_run((case["name"] for case in solved), with_fem)
        return cls(created, f"run of {counted(len(cases), 'case')}", contents, files)


class OutputFolder:
    """The --out folder during one run. Get it from `OutputFolder.claim`.

    The earlier run stays untouched until the new run has its first result. Files that gearproof did not write
    are never removed.
    """

    def __init__(self, path: Path, notify: Callable[[str], None]) -> None:
        self.path, self._notify = path, notify
        self._earlier: _EarlierRun | None = None
        self._earlier_files: set[str] = set()
        self._written: set[str] = set()
        self._begun = False

    @classmethod
    @contextmanager
    def claim(cls, path: Path, notify: Callable[[str], None]) -> Iterator["OutputFolder"]:
        """Create the folder if necessary, and lock it against other commands during the block.

        Args:
            path: The folder.
            notify: Is called with a sentence for the user if the earlier run is archived.
        """
        prepare_folder(path)
        with locked(path):
            yield cls(path, notify)

    def begin(self, planned: Callable[[], set[Hashable]]) -> None:
        """Archive the earlier run unless the new run will replace it fully. Only the first call acts.

        Call this method before a result is saved.

        Args:
            planned: Returns the results that the new run will have, as `contents_of_run` names them.
        """
        if not self._begun:
            self._begun = True
            self._read_earlier_run()
            self._archive_unless_replaced(planned())

    def earlier_seconds(self, options: Options) -> dict[str, float]:
        """Return each case's run time in seconds from the earlier run, if that run used the same meshes."""
        with suppress(OSError, *_UNREADABLE):
            content = json.loads((self.path / "results.json").read_bytes())
            flags = content["options"]
            if (flags["fidelity"], flags["analytic_only"]) == (options.fidelity, options.analytic_only):
                timed = [case for case in content["cases"] if case["timings"]]
                return {case["name"]: float(sum(case["timings"].values())) for case in timed}
        return {}

    def write(self, name: str, content: bytes) -> None:
        """Write a file that belongs to one case, such as its .vtu file, into the folder."""
        write_atomically(self.path / name, content)
        self._written.add(name)

    def recover(self, name: str, checksum: int) -> bytes | None:
        """Return the content of the file with this name and CRC-32, from the folder or an archived run."""
        for folder in (self.path, *sorted((self.path / _EARLIER).glob("*"), reverse=True)):
            with suppress(OSError):
                content = (folder / name).read_bytes()
                if zlib.crc32(content) == checksum:
                    return content
        return None

    def publish(self, run: Run, contents: set[Hashable]) -> None:
        """Write results.json and the reports, and remove the earlier run's remaining files.

        A run without any result is written only if a case crashed and the folder has no results.json yet.

        Args:
            run: The finished run.
            contents: The run's results, as `contents_of_run` or `contents_of_sweep` names them.
        """
        if not contents and (run.exit_status != CRASHED or (self.path / "results.json").exists()):
            return
        self.begin(lambda: contents)
        self._archive_unless_replaced(contents)  # a case that was planned may have failed
        save_run(run, self.path)
        current = {"results.json", *write_reports(run, self.path)}
        self._remove_all_but(current.union(*(case.files for case in run.cases)))

    def _read_earlier_run(self) -> None:
        """Find the earlier run and its files. The files of an interrupted run are only in the journal."""
        names = _files_in_journal(self.path / RUN_JOURNAL)
        try:
            self._earlier = _EarlierRun.of(json.loads((self.path / "results.json").read_bytes()))
            names |= {*self._earlier.files, *REPORT_NAMES}
        except OSError:
            pass
        except _UNREADABLE:
            self._earlier = _EarlierRun("undated", "results.json, which cannot be read,", {"unknown"}, set())
        self._earlier_files = {entry.name for entry in self.path.iterdir() if entry.is_file()} & names

    def _archive_unless_replaced(self, contents: set[Hashable]) -> None:
        if self._earlier is None or self._earlier.contents <= contents:
            return
        results = self.path / "results.json"
        with writing(self.path / _EARLIER):
            archive = self._archive_folder(self._earlier.created, results.read_bytes())
            if not archive.exists():  # an interrupted run may have archived the same results already
                archive.mkdir(parents=True)
                for name in {results.name, *self._earlier_files} - self._written:
                    _link_or_copy(self.path / name, archive / name)
        self._notify(
            f"The earlier {self._earlier.description} has results that the new run lacks. "
            f"It is kept in {archive}"
        )
        self._earlier = None

    def _archive_folder(self, created: str, results: bytes) -> Path:
        """Return the subfolder that already has these results, or else an unused subfolder.

        The subfolder is named after the time `created`, with a number if two runs ended in the same second.
        """
        for number in count(1):
            archive = self.path / _EARLIER / (created if number == 1 else f"{created}-{number}")
            copy = archive / "results.json"
            if not archive.exists() or (copy.is_file() and copy.read_bytes() == results):
                break
        return archive

    def _remove_all_but(self, current: Collection[str]) -> None:
        """Remove half-written files, and the earlier run's files whose names are not in `current`."""
        unfinished = [
            path for path in self.path.glob(".*.part") if re.fullmatch(r"\..+\.\d+\.part", path.name)
        ]
        for path in [*unfinished, *(self.path / name for name in self._earlier_files - set(current))]:
            # If the file system ignores letter case, an earlier name may now refer to a current file.
            namesakes = [self.path / name for name in current if name.casefold() == path.name.casefold()]
            with writing(path):
                if path.exists() and not any(path.samefile(namesake) for namesake in namesakes):
                    path.unlink()


def _files_in_journal(path: Path) -> set[str]:
    """Return the names of the files that were written with the results in a run's journal."""
    with Journal(path, resume=True) as journal:
        entries = list(journal)
    if not journal.resumed:  # version 0.1 wrote a text file, with a line "checksum key JSON" for each result
        with suppress(OSError):
            entries = [line.split(b" ", 2)[-1] for line in path.read_bytes().splitlines()]
    names: set[str] = set()
    for entry in entries:
        with suppress(*_UNREADABLE):
            names.update(json.loads(entry)["files"])
    return names


def _link_or_copy(source: Path, target: Path) -> None:
    """Prefer a hard link, which needs no space. It is safe since gearproof never edits a file in place."""
    try:
        os.link(source, target)
    except OSError:
        shutil.copy2(source, target)
