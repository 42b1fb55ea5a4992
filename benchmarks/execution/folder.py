"""The --out folder, which holds the files of one run. Every command writes its output through this module.

The earlier run stays in the folder until all files of the new run are complete. It is archived first, unless
the new run repeats each of its results from the same inputs.
"""

import json
import shutil
import zlib
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from analytic.common.errors import InputError
from benchmarks.execution.archive import Summary, archive, archives, is_archived
from benchmarks.execution.journal import RUN_JOURNAL, Journal, saved_inputs
from benchmarks.execution.own_files import OwnFiles
from benchmarks.reports.files import REPORT_NAMES, write_reports
from benchmarks.results.format import CRASHED, Options, Run
from benchmarks.results.lock import locked
from benchmarks.results.storage import (
    MESH_PAGE,
    PRIVATE,
    RESULTS,
    UNREADABLE,
    prepare_folder,
    save_run,
    temporary_folder,
    write_atomically,
    writing,
)

OTHER_OUT = ", or choose another --out"  # ends the message about a file that is in the way
_UNFINISHED = f"{PRIVATE}.unfinished"  # has the files of the finished cases until the whole run ends


def result_names(sweep: bool) -> list[str]:
    """Return the names of results.json and of the reports, either of a `sweep` or of a run."""
    other_kind = "errors." if sweep else "sweep."
    return [RESULTS, *(name for name in REPORT_NAMES if not name.startswith(other_kind))]


class OutputFolder:
    """The --out folder during one command. `OutputFolder.claim` creates it, and locks it against others."""

    def __init__(self, path: Path, notify: Callable[[str], None], inputs: Iterable[Path]) -> None:
        self.path, self._notify = path, notify
        self._own = OwnFiles(path, inputs)
        self._case_files: dict[str, Path] = {}  # the temporary path of each file, by its final name
        self._begun = False

    @classmethod
    @contextmanager
    def claim(
        cls, path: Path, notify: Callable[[str], None], names: Iterable[str] = (), inputs: Iterable[Path] = ()
    ) -> Iterator["OutputFolder"]:
        """Create the folder if necessary, and lock it against other commands during the block.

        Args:
            path: The folder.
            notify: Is called with a sentence for the user if the earlier run is archived.
            names: The files that the command will write, as far as their names are known.
            inputs: The files that the command reads.

        Raises:
            InputError: If one of the `names` belongs to an input or to another file of the user's.
        """
        prepare_folder(path)
        with locked(path):
            folder = cls(path, notify, inputs)
            folder._own.check(names, OTHER_OUT)
            yield folder

    def begin(self, journal: Journal, planned: Iterable[str]) -> None:
        """Archive what the new run will not repeat. Call this method before each result is saved.

        Only the first call acts.

        Args:
            journal: The new run's journal. Unless it was resumed, its first result replaces the old journal.
            planned: The `Fingerprint.inputs_key` of each case or design of the new run.
        """
        if self._begun:
            return
        self._begun = True
        replaces_journal = not journal.resumed and journal.path.exists()
        if replaces_journal or self._run_files():
            keys = set(planned)
            saved = saved_inputs(journal.path) if replaces_journal else set()
            self._archive_run(keys, lost_journal="" if saved is not None and saved <= keys else journal.name)
        if journal.name == RUN_JOURNAL and not journal.resumed:
            shutil.rmtree(self.path / _UNFINISHED, ignore_errors=True)

    def earlier_seconds(self, options: Options) -> dict[str, float]:
        """Return each case's run time in seconds from the earlier run, if that run used the same meshes."""
        with suppress(OSError, *UNREADABLE):
            content = json.loads((self.path / RESULTS).read_bytes())
            flags = content["options"]
            if (flags["fidelity"], flags["analytic_only"]) == (options.fidelity, options.analytic_only):
                timed = [case for case in content["cases"] if case["timings"]]
                return {case["name"]: float(sum(case["timings"].values())) for case in timed}
        return {}

    def add_case_file(self, name: str, content: bytes) -> None:
        """Save a file of one case, such as its .vtu file. The file gets its `name` when the run ends."""
        if name in self._case_files:
            raise InputError(f"two cases both write a file named '{name}'. Rename one of the cases.")
        path = self._unfinished_path(name, zlib.crc32(content))
        with writing(path):
            path.parent.mkdir(exist_ok=True)
        write_atomically(path, content)
        self._case_files[name] = path

    def recover(self, name: str, checksum: int) -> bytes | None:
        """Return the content of a case's file with this name and CRC-32, from any earlier run."""
        finished = [folder / name for folder in (self.path, *archives(self.path))]
        for path in (self._unfinished_path(name, checksum), *finished):
            with suppress(OSError):
                content = path.read_bytes()
                if zlib.crc32(content) == checksum:
                    return content
        return None

    def publish(self, run: Run, keys: set[str]) -> None:
        """Replace the earlier run's files by results.json, the reports and the files of the cases.

        A run without any result is written only if a case crashed and the folder has no results.json yet.

        Args:
            run: The finished run.
            keys: The `Fingerprint.inputs_key` of each case or design that gave a result.
        """
        if not keys and (run.exit_status != CRASHED or (self.path / RESULTS).exists()):
            return
        with temporary_folder(self.path, "new") as new:
            save_run(run, new)
            files = {name: new / name for name in (RESULTS, *write_reports(run, new))} | self._case_files
            self._own.check(files, ", and repeat the command with --resume. The results are saved")
            self._archive_run(keys)  # a case that was planned may have failed
            self._own.replace(self._run_files(), files, keys)
        with suppress(OSError):  # the folder may still have files of another run, which --resume can use
            (self.path / _UNFINISHED).rmdir()

    def rewrite_reports(self, run: Run) -> list[str]:
        """Replace the reports by those of `run`, which is the folder's own run. Return their names."""
        with temporary_folder(self.path, "new") as new:
            names = write_reports(run, new)
            self._replace_some(REPORT_NAMES, {name: new / name for name in names}, advice="")
        return names

    def write(self, name: str, content: bytes) -> None:
        """Write a single file that does not belong to the folder's run."""
        with temporary_folder(self.path, "new") as new:
            write_atomically(new / name, content)
            self._replace_some([name], {name: new / name}, OTHER_OUT)

    def _replace_some(self, old: Collection[str], new: Mapping[str, Path], advice: str) -> None:
        """Replace the files `old` by the files `new`, while the folder's run stays."""
        self._own.check(new, advice)
        if unverified := self._own.unverified & self._own.names() & set(old):
            kept = archive(self.path, unverified, self._own.record(), "")
            self._notify(f"The earlier {', '.join(sorted(unverified))} may have been edited. See {kept}")
        self._own.replace(old, new)

    def _run_files(self) -> set[str]:
        return self._own.names() - {MESH_PAGE}

    def _archive_run(self, keys: set[str], lost_journal: str = "") -> None:
        """Archive the earlier run with its journal, unless the new results with these `keys` repeat that run.

        `lost_journal` names a journal that must be archived in any case.
        """
        names = self._run_files()
        is_repeated = self._own.result_keys <= keys and not names & self._own.unverified
        if names and not is_repeated and not is_archived(self.path, names):
            summary = Summary.of_run_in(self.path)
        elif lost_journal:
            names, summary = set(), Summary("journal")
        else:
            return
        names |= {name for name in (summary.journal, lost_journal) if name and (self.path / name).is_file()}
        if lost_journal == RUN_JOURNAL:
            names |= {f"{_UNFINISHED}/{path.name}" for path in (self.path / _UNFINISHED).glob("*")}
        kept = archive(self.path, names, self._own.record(), summary.created)
        self._notify(f"The new run does not repeat the earlier {summary.description}. It is kept in {kept}")

    def _unfinished_path(self, name: str, checksum: int) -> Path:
        return self.path / _UNFINISHED / f"{checksum:08x}-{name}"
