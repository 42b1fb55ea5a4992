"""A case defined in a user's Python file."""

import copy
import hashlib
import io
import tokenize
import traceback
from contextlib import suppress
from dataclasses import fields, is_dataclass
from pathlib import Path
from types import ModuleType
from typing import Any

from analytic.common.errors import InputError
from benchmarks.case import Case
from benchmarks.case_file.neighbours import Neighbours, is_library
from meshes.text.files import decode, read_bytes


def load_python_case(path: Path) -> Case:
    """The file's module-level `case`, or its only `Case`. The file and its neighbours are run afresh."""
    source, path = _source(read_bytes(path)), path.resolve()
    neighbours = Neighbours(path.parent)
    module = ModuleType(_module_name(path))
    vars(module).update(__file__=str(path), __builtins__=neighbours.builtins)
    neighbours.add(module)
    try:
        with neighbours.in_place():
            exec(compile(source, str(path), "exec", dont_inherit=True), vars(module))
    except (Exception, SystemExit) as error:
        raise InputError(_explained(error, path)) from None
    found = {name: value for name, value in vars(module).items() if isinstance(value, Case)}
    if "case" not in found and len(found) != 1:
        raise InputError("the file must define one case, as: case = Case(...)")
    case: Case = _among(neighbours, found.get("case") or found.popitem()[1])
    imported = sorted(set(neighbours.files()) - {str(path)})
    object.__setattr__(case, "files", [*case.files, *imported])
    return case


def _source(data: bytes) -> str:
    """In the encoding that its first lines declare; without a usable one, as any other text."""
    with suppress(SyntaxError, UnicodeError, LookupError):
        encoding, _ = tokenize.detect_encoding(io.BytesIO(data).readline)
        if b"\0" not in data:
            return data.decode(encoding)
    return decode(data)


def _module_name(path: Path) -> str:
    """The file's own name if that is free: a process pool that starts new interpreters imports it by that."""
    if "." in path.stem or is_library(path.stem):
        return f"gearproof_case_{hashlib.sha256(bytes(path)).hexdigest()[:12]}"
    return path.stem


def _explained(error: BaseException, path: Path) -> str:
    frames = traceback.extract_tb(error.__traceback__)
    lines = [frame.lineno for frame in frames if frame.filename == str(path)]
    line = lines[-1] if lines else getattr(error, "lineno", None) or 1
    if isinstance(error, InputError):
        return f"line {line}: {error}"
    return f"line {line}: {type(error).__name__}: {error}"


def _among(neighbours: Neighbours, part: Any) -> Any:
    """A copy of a case, a model or a quantity whose functions run with the case's own modules in place."""
    twin = copy.copy(part)
    for entry in fields(part):
        value = getattr(part, entry.name)
        if entry.name in ("models", "quantities"):
            value = [_among(neighbours, item) if is_dataclass(item) else item for item in value]
        elif callable(value) and not isinstance(value, type):
            value = neighbours.around(value)
        object.__setattr__(twin, entry.name, value)
    return twin
