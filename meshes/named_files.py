"""The files that scripts and mesh files name."""

import os
from contextlib import suppress
from pathlib import Path

from meshes.text.files import locate


def named_file(naming: Path, name: str) -> Path | None:
    """The file that the file `naming` means by a name, perhaps as Windows spells it, if there is one."""
    with suppress(OSError, ValueError, RuntimeError):  # the text need not be a possible name
        target = locate(naming.parent, name)
        if target.is_file():
            plain = Path(os.path.normpath(target))
            is_same = plain.is_file() and plain.samefile(target)  # not so with ".." after a link
            return plain if is_same else target.resolve()
    return None
