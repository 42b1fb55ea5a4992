"""Find a file that a script or a mesh file refers to by name."""

import os
from contextlib import suppress
from pathlib import Path

from meshes.text.files import locate


def named_file(naming: Path, name: str) -> Path | None:
    """Return the file that is called `name` in the file `naming`, or None if there is no such file.

    The name is relative to the folder of `naming`. It may have backslashes or a different letter case, as
    names that were written on Windows do.
    """
    with suppress(OSError, ValueError, RuntimeError):  # the text may not be a valid file name
        target = locate(naming.parent, name)
        if target.is_file():
            plain = Path(os.path.normpath(target))
            is_same = plain.is_file() and plain.samefile(target)  # they differ if ".." follows a link
            return plain if is_same else target.resolve()
    return None
