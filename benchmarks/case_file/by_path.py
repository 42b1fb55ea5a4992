"""Module names for Python cases that `import` cannot load by their file's name, such as strip_m0.5.py.

A process pool that starts new interpreters imports the module of a function by the module's name. The names
given here are submodules of this module, and spell the file's path. So a new interpreter imports this module
first, which teaches that interpreter to find the file.
"""

import io
import os
import sys
import tokenize
from collections.abc import Sequence
from contextlib import suppress
from importlib.machinery import ModuleSpec, SourceFileLoader
from importlib.util import spec_from_file_location
from pathlib import Path
from types import CodeType

from meshes.text.files import decode

__path__: list[str] = []  # Python looks for submodules only in a module that has this attribute


def module_name(path: Path) -> str:
    """Return a name by which any process can import the file at this absolute `path`."""
    return f"{__name__}.{bytes(path).hex()}"


def decoded_by_python(data: bytes) -> str | None:
    """Decode a source file as Python would. Return None if Python would refuse the file's encoding."""
    with suppress(SyntaxError, UnicodeError, LookupError):
        encoding, _ = tokenize.detect_encoding(io.BytesIO(data).readline)
        if b"\0" not in data:
            return data.decode(encoding)
    return None


def compiled(data: bytes, path: str) -> CodeType:
    """Compile the content of a file. If Python refuses its encoding, detect that as for any text file."""
    return compile(decoded_by_python(data) or decode(data), path, "exec", dont_inherit=True)


class _Loader(SourceFileLoader):
    def get_code(self, fullname: str) -> CodeType:
        return compiled(self.get_data(self.path), self.path)


class _Finder:
    """Finds the names that `module_name` gives, for Python's import system."""

    def find_spec(self, name: str, path: Sequence[str] | None, target: object = None) -> ModuleSpec | None:
        parent, _, spelled_path = name.rpartition(".")
        if parent != __name__:
            return None
        file = os.fsdecode(bytes.fromhex(spelled_path))
        return spec_from_file_location(name, file, loader=_Loader(name, file))


sys.meta_path.append(_Finder())
