"""The --out folder: it holds one run's files and no others, and a run that would be lost is set aside."""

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
_EARLIER = "earlier"  # the subfolder for runs that were set aside
_UNREADABLE = (ValueError, LookupError, TypeError, AttributeError, RecursionError)  # of another's JSON


def cases_held(names: Iterable[str], with_fem: bool) -> set[Hashable]:
    """What a run of these cases holds. One that holds all that another did replaces it without loss."""
    return _held(list(names), with_fem)


def designs_held(case: str, varied: Mapping[str, list[Any]], with_fem: bool) -> set[Hashable]:
    """What a sweep holds, from each varied parameter's value in every design."""
    names = tuple(sorted(varied))
    designs = zip(*(varied[name] for name in names), strict=True)
    return _held([(case, names, design) for design in designs], with_fem)


def _held(places: list[Any], with_fem: bool) -> set[Hashable]:
    held: set[Hashable] = set(places)
    if with_fem:
        held.update(("FEM", place) for place in places)
    return held


@dataclass(frozen=True)
class _EarlierRun:
    """What a folder's results.json says of itself.

    Attributes:
        created: When it ended, as a folder's name.
        words: What it is, such as "run of 15 cases".
        held: Its results, as `cases_held` or `designs_held` name them.
        files: The names of the cases' own files.
    """

    created: str
    words: str
    held: set[Hashable]
    files: set[str]

    @classmethod
    def of(cls, content: Any) -> "_EarlierRun":
        """From parsed JSON: checking every field would take longer than a small run does."""
        cases, sweep = content["cases"], content.get("sweep")
        created = re.sub(r"\W", "-", content["created"][: len("2000-01-01T00:00:00")]) or "undated"
        with_fem = not content["options"]["analytic_only"]
        if sweep:
            varied = {parameter["name"]: parameter["values"] for parameter in sweep["varied"]}
            words = f"sweep of {counted(len(sweep['varied'][0]['values']), 'design')}"
            return cls(created, words, designs_held(cases[0]["name"], varied, with_fem), set())
        solved = [case for case in cases if case["status"] == "ok"]
        files = {name for case in solved for name in case.get("files", [vtu_name(case["name"])])}
        held = cases_held((case["name"] for case in solved), with_fem)
        return cls(created, f"run of {counted(len(cases), 'case')}", held, files)


class OutputFolder:
    """Until its first result, a run changes nothing in it. Files that gearproof did not write stay."""

    def __init__(self, path: Path, notify: Callable[[str], None]) -> None:
        self.path, self._notify = path, notify
        self._earlier: _EarlierRun | None = None
        self._earlier_files: set[str] = set()
        self._written: set[str] = set()
        self._begun = False

    @classmethod
    @contextmanager
    def claim(cls, path: Path, notify: Callable[[str], None]) -> Iterator["OutputFolder"]:
        """The folder, for this process alone. `notify` is given a sentence if a run is set aside."""
        prepare_folder(path)
        with locked(path):
            yield cls(path, notify)

    def begin(self, planned: Callable[[], set[Hashable]]) -> None:
        """Call it before each result is saved. `planned` gives what the new run is to hold."""
        if not self._begun:
            self._begun = True
            self._look_around()
            self._set_aside_unless_replaced(planned())

    def earlier_seconds(self, options: Options) -> dict[str, float]:
        """How long each case took in the folder's run, if that had these meshes too."""
        with suppress(OSError, *_UNREADABLE):
            content = json.loads((self.path / "results.json").read_bytes())
            flags = content["options"]
            if (flags["fidelity"], flags["analytic_only"]) == (options.fidelity, options.analytic_only):
                timed = [case for case in content["cases"] if case["timings"]]
                return {case["name"]: float(sum(case["timings"].values())) for case in timed}
        return {}

    def write(self, name: str, content: bytes) -> None:
        """One of a case's own files."""
        write_atomically(self.path / name, content)
        self._written.add(name)

    def recover(self, name: str, checksum: int) -> bytes | None:
        """A case's file with this CRC-32, from the folder itself or from a run that was set aside."""
        for folder in (self.path, *sorted((self.path / _EARLIER).glob("*"), reverse=True)):
            with suppress(OSError):
                content = (folder / name).read_bytes()
                if zlib.crc32(content) == checksum:
                    return content
        return None

    def publish(self, run: Run, held: set[Hashable]) -> None:
        """Write results.json and the reports of a run that holds `held`. An empty one replaces no other."""
        if not held and (run.exit_status != CRASHED or (self.path / "results.json").exists()):
            return
        self.begin(lambda: held)
        self._set_aside_unless_replaced(held)  # a case that was planned may have failed
        save_run(run, self.path)
        current = {"results.json", *write_reports(run, self.path)}
        self._remove_all_but(current.union(*(case.files for case in run.cases)))

    def _look_around(self) -> None:
        """A run that was interrupted has files too, which only its journal lists."""
        names: set[str] = set()
        with suppress(*_UNREADABLE), Journal(self.path / RUN_JOURNAL, True) as journal:
            names.update(name for entry in journal for name in json.loads(entry)["files"])
        try:
            self._earlier = _EarlierRun.of(json.loads((self.path / "results.json").read_bytes()))
            names |= {*self._earlier.files, *REPORT_NAMES}
        except OSError:
            pass
        except _UNREADABLE:
            self._earlier = _EarlierRun("undated", "results.json, which cannot be read,", {"unknown"}, set())
        self._earlier_files = {entry.name for entry in self.path.iterdir() if entry.is_file()} & names

    def _set_aside_unless_replaced(self, held: set[Hashable]) -> None:
        if self._earlier is None or self._earlier.held <= held:
            return
        results = self.path / "results.json"
        with writing(self.path / _EARLIER):
            place = self._place_for(self._earlier.created, results.read_bytes())
            if not place.exists():  # else this run was interrupted before, and had set it aside already
                place.mkdir(parents=True)
                for name in {results.name, *self._earlier_files} - self._written:
                    _duplicate(self.path / name, place / name)
        self._notify(
            f"The earlier {self._earlier.words} has results that this one lacks. It is kept in {place}"
        )
        self._earlier = None

    def _place_for(self, created: str, results: bytes) -> Path:
        """A free folder, or the one that has these results already. Two runs can end in one second."""
        for number in count(1):
            place = self.path / _EARLIER / (created if number == 1 else f"{created}-{number}")
            copy = place / "results.json"
            if not place.exists() or (copy.is_file() and copy.read_bytes() == results):
                break
        return place

    def _remove_all_but(self, current: Collection[str]) -> None:
        unfinished = [
            path for path in self.path.glob(".*.part") if re.fullmatch(r"\..+\.\d+\.part", path.name)
        ]
        for path in [*unfinished, *(self.path / name for name in self._earlier_files - set(current))]:
            # Where letter case does not count, an earlier name may now be a current file's.
            twins = [self.path / name for name in current if name.casefold() == path.name.casefold()]
            with writing(path):
                if path.exists() and not any(path.samefile(twin) for twin in twins):
                    path.unlink()


def _duplicate(source: Path, target: Path) -> None:
    """A hard link takes no time or room, and is safe since our files are replaced, never rewritten."""
    try:
        os.link(source, target)
    except OSError:
        shutil.copy2(source, target)
