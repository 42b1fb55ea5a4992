"""Loading the cases that users write, from TOML files, Python files and folders of such files."""

import os
import re
from pathlib import Path

from analytic.common.errors import InputError
from benchmarks.case import Case
from benchmarks.case_file.toml_text import read_toml
from meshes.text.files import decode
from meshes.text.names import naming

__all__ = ["case_files_in", "load_case_file"]

_TABLES = {"mesh", "model", "material", "support", "load", "quantity"}
_HIDDEN = (".", "_", "~")  # the first character of hidden files, private modules and editors' lock files


def load_case_file(path: str | os.PathLike[str]) -> Case:
    """Read a case file.

    Args:
        path: A .toml file, or a .py file that defines a `Case`.

    Returns:
        The case, for `run_case`. Nothing is meshed yet.

    Raises:
        InputError: If the file cannot be used. The message names the file, the cause and the fix.
    """
    path = Path(path).expanduser()
    with naming(path):
        if path.suffix.lower() == ".py":
            from benchmarks.case_file.python_case import load_python_case

            return load_python_case(path)
        if path.suffix.lower() == ".toml" or path.name.lower().endswith(".toml.txt"):
            from benchmarks.case_file.toml_case import load_toml_case

            return load_toml_case(path)
        raise InputError(
            "the name of a case file must end in .toml or .py. If this file is a mesh or a geometry, create "
            f'a case file for it with: gearproof new NAME --mesh "{path.name}"'
        )


def case_files_in(folder: str | os.PathLike[str]) -> list[Path]:
    """Find the case files of a folder.

    Args:
        folder: The folder to search. Subfolders are not searched.

    Returns:
        The paths of the case files, sorted by name. Settings of other tools (such as pyproject.toml),
        helper scripts and hidden files are left out.

    Raises:
        InputError: If the folder cannot be read, or holds no case file.
    """
    try:
        entries = sorted(Path(folder).expanduser().iterdir())
    except OSError as error:
        raise InputError(f"cannot read the folder '{folder}' ({error.strerror}). Check its path.") from None
    visible = [path for path in entries if not path.name.startswith(_HIDDEN)]
    files = [path for path in visible if path.is_file() and _is_case(path)]
    if not files:
        raise InputError(f"the folder '{folder}' holds no case file. Create one with: gearproof new NAME")
    return files


def _is_case(path: Path) -> bool:
    """Return whether the content of a file looks like a case. Python files are not run."""
    suffix = path.suffix.lower()
    if suffix not in (".py", ".toml"):
        return False
    try:
        text = decode(path.read_bytes())
        if suffix == ".py":
            return bool(re.search(r"\bCase\(|^case\s*[:=]", text, re.M))
        return bool(_TABLES & {key.lower() for key in read_toml(text)})
    except (OSError, ValueError):
        return True  # a broken file must be reported when it is loaded, and not skipped
