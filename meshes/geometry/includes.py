"""The further files that a script or a mesh file reads. `--resume` watches them, and clusters get copies.

The list comes from the same code that finds the files for reading, so the two cannot disagree.
"""

import importlib
import os
from contextlib import suppress
from pathlib import Path

from analytic.common.errors import InputError
from meshes.geometry.script_sources import find_sources

# The module of `meshes.formats` whose `find_includes` serves each suffix. meshio is slow to import.
_FORMATS = {".inp": "inp_cards", ".bdf": "nastran", ".nas": "nastran", ".xdmf": "xdmf", ".xmf": "xdmf"}


def with_includes(path: Path) -> list[Path]:
    """Return `path`, and then every file that it may read.

    A file that cannot be read raises no error here, because its reader refuses it later.
    """
    suffix = path.suffix.lower()
    found: list[Path] = []
    with suppress(InputError):
        if suffix == ".geo":
            found = find_sources(path).paths[1:]
        elif suffix in _FORMATS:
            importlib.import_module(f"meshes.formats.{_FORMATS[suffix]}").find_includes(path, found)
    return list(dict.fromkeys([path, *(_through_folder(path.parent, other) for other in found)]))


def _through_folder(folder: Path, file: Path) -> Path:
    """Return the file's path by way of `folder` as the user wrote it, so that a cluster keeps the layout."""
    with suppress(ValueError):  # the file may be on another drive
        by_folder = Path(os.path.normpath(folder / os.path.relpath(file, folder.resolve())))
        if by_folder.is_file() and by_folder.samefile(file):
            return by_folder
    return file
