"""Finding cases: a built-in case by its name, and a user's case by its file or folder."""

import ast
import importlib
import os
import re
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from analytic.common.errors import InputError, unknown_name
from benchmarks.case import Case
from benchmarks.case_file import case_files_in, load_case_file

BUILTIN_FOLDER = Path(__file__).parent / "cases"


@dataclass(frozen=True)
class Source:
    """The file that defines a case. A `Source` can be sent to another process, but a loaded `Case` cannot.

    Attributes:
        path: The .toml or .py file.
        builtin: Whether the case is part of gearproof.
    """

    path: Path
    builtin: bool = False

    def load(self) -> Case:
        """Load the case. A user's file is read again on every call, and a built-in case only once."""
        if self.builtin:
            return _load_builtin(self.path.stem)
        return load_case_file(self.path)

    def headline(self) -> str:
        """Return the one-line title of a built-in case without loading the case, which would be slow."""
        text = self.path.read_text(encoding="utf-8")
        if self.path.suffix == ".toml":
            return str(tomllib.loads(text).get("title", ""))
        docstring = ast.get_docstring(ast.parse(text)) or ""
        return docstring.partition("\n")[0].removesuffix(".")


def builtin_sources() -> dict[str, Source]:
    """Return the built-in cases by name. The name comes from the file: stator_tooth.py is stator-tooth."""
    files = sorted(filter(_defines_case, BUILTIN_FOLDER.rglob("[!._]*")), key=lambda path: path.stem)
    return {path.stem.replace("_", "-"): Source(path, builtin=True) for path in files}


def _defines_case(path: Path) -> bool:
    """Return whether a file under benchmarks/cases defines a case, and is not a helper or a geometry."""
    if path.suffix == ".py":
        return re.search(r"^case\s*[:=]", path.read_text(encoding="utf-8"), re.MULTILINE) is not None
    return path.suffix == ".toml"


def find_sources(targets: Sequence[str | os.PathLike[str]]) -> list[Source]:
    """Find the cases that the user has asked for.

    Args:
        targets: Names of built-in cases, case files, and folders of case files. If it is empty, all built-in
            cases are returned.

    Returns:
        The file of each case, without duplicates, in the order of `targets`.

    Raises:
        InputError: If a target is neither a built-in case nor an existing file or folder.
    """
    builtin = builtin_sources()
    found = [] if targets else list(builtin.values())
    for target in targets:
        path = Path(target).expanduser()
        if isinstance(target, str) and target in builtin:
            found.append(builtin[target])
        elif path.is_dir():
            found += [Source(file.resolve()) for file in case_files_in(path)]
        elif path.is_file():
            found.append(Source(path.resolve()))
        elif path.suffix or len(path.parts) > 1:
            raise InputError(f"there is no file or folder '{target}'. Check the path.")
        else:
            raise InputError(unknown_name("case", str(target), builtin))
    return list(dict.fromkeys(found))


@cache
def _load_builtin(stem: str) -> Case:
    """Load a built-in case by its file's name. The full path may differ on a worker on another machine."""
    path = builtin_sources()[stem.replace("_", "-")].path
    if path.suffix == ".py":
        module = ".".join(path.relative_to(BUILTIN_FOLDER).with_suffix("").parts)
        case: Case = importlib.import_module(f"benchmarks.cases.{module}").case
        return case
    return load_case_file(path)
