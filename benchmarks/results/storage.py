"""Writes results.json and other result files, so that a reader never sees a half-written file."""

import json
import os
import platform
import re
import shutil
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import is_dataclass
from functools import cache
from pathlib import Path
from typing import Any

from analytic.common.errors import InputError
from benchmarks.results.format import Run

RESULTS, MESH_PAGE = "results.json", "mesh.html"
PRIVATE = ".gearproof"  # begins the names of the lock, the record and the temporary folders in --out
# The errors from reading JSON that is damaged, or that another program wrote.
UNREADABLE = (ValueError, LookupError, TypeError, AttributeError, RecursionError)
_PACKAGES = ("gearproof", "numpy", "scipy", "scikit-fem", "gmsh", "meshio", "cvxopt")
_LONGEST_STEM = 60  # characters; Windows limits a whole path to 260


def prepare_folder(folder: Path) -> None:
    """Create the output folder and check that it can be written to, before any time is spent on solving."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"cannot use '{folder}' as a folder ({error.strerror}). Choose another --out."
        ) from None
    if not os.access(folder, os.W_OK):
        raise InputError(f"cannot write to '{folder}'. Choose another --out.")


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turn an `OSError` inside the block into an `InputError` that names the file `path`."""
    try:
        yield
    except OSError as error:
        raise InputError(
            f"cannot write '{path}' ({error.strerror}). Check that the disk has room and that no program has "
            "the file open, or choose another --out."
        ) from None


@contextmanager
def temporary_folder(folder: Path, name: str) -> Iterator[Path]:
    """Give an empty folder inside the locked output `folder`, and remove it after the block.

    Its `name` is fixed, so that the next command removes what a killed command has left there.
    """
    path = folder / f"{PRIVATE}.{name}"
    shutil.rmtree(path, ignore_errors=True)
    with writing(path):
        path.mkdir()
    try:
        yield path
    finally:
        shutil.rmtree(path, ignore_errors=True)


def write_atomically(path: Path, content: str | bytes | Iterable[str]) -> None:
    """Write a temporary file, and then rename it to `path`. Large `content` can be given piece by piece."""
    pieces = [content] if isinstance(content, str | bytes) else content
    partial = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        with writing(path):
            with partial.open("wb") as file:
                for piece in pieces:
                    file.write(piece if isinstance(piece, bytes) else piece.encode(errors="replace"))
            partial.replace(path)
    finally:
        with suppress(OSError):
            partial.unlink()


def file_stem(name: str) -> str:
    """Turn a case's name into a safe file name. A name that had to be changed gets a checksum appended."""
    safe = re.sub(r"[^\w\- ]+", "_", name).strip()[:_LONGEST_STEM]
    return safe if safe == name else f"{safe}-{zlib.crc32(name.encode(errors='replace')):08x}"


def vtu_name(case: str) -> str:
    """Return the name of the .vtu file of the case with this name."""
    return f"{file_stem(case)}.vtu"


@cache
def versions() -> dict[str, str]:
    """Return the versions of Python, the platform and the libraries that a result may depend on."""
    from importlib import metadata

    found = {"python": platform.python_version(), "platform": f"{platform.system()} {platform.machine()}"}
    for package in _PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            found[package] = metadata.version(package)
    return found


def to_json(value: Any) -> str:
    """Return the JSON text of any nesting of dataclasses, lists, dicts and numpy values.

    JSON has no numbers that are not finite, so these become the strings "NaN", "Infinity" and "-Infinity".
    """
    import pydantic_core

    # Pydantic refuses text that is not valid Unicode, such as the name of a case file in Latin-1.
    # So the json module writes the text first, and "?" replaces such characters.
    text = json.dumps(value, default=_as_builtin, ensure_ascii=False).encode(errors="replace")
    return pydantic_core.to_json(pydantic_core.from_json(text), inf_nan_mode="strings").decode()


def _as_builtin(value: Any) -> Any:
    """Convert a dataclass to a dict, and a numpy value to a number or a list."""
    return vars(value) if is_dataclass(value) else value.tolist()


def save_run(run: Run, folder: Path) -> None:
    """Write the run to results.json in the folder."""
    write_atomically(folder / RESULTS, to_json(run))
