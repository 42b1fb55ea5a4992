"""Loading a case from a user's Python file."""

import copy
import importlib
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import fields, is_dataclass
from importlib.machinery import PathFinder
from pathlib import Path
from types import ModuleType
from typing import Any

from analytic.common.errors import InputError
from benchmarks.case import Case
from benchmarks.case_file import by_path
from benchmarks.case_file.case_modules import CaseModules, is_library
from meshes.text.files import read_bytes


def load_python_case(path: Path) -> Case:
    """Run a Python file and return the case that it defines.

    Every call runs the file, and the modules that it imports from its folder, again from their source.

    Args:
        path: The .py file.

    Returns:
        The file's variable `case`, or else its only `Case`. The imported modules are added to `Case.files`.

    Raises:
        InputError: If running the file raises an error, or if the file does not define one case.
    """
    data, path = read_bytes(path), path.resolve()
    module = ModuleType(_module_name(path, data))
    module.__file__ = str(path)
    modules = CaseModules(path.parent, module)
    try:
        with modules.active():
            # runpy.run_path would refuse UTF-16 and undeclared code pages, and would discard the module,
            # in which a process pool looks up the case's functions.
            exec(by_path.compiled(data, str(path)), vars(module))
    except (Exception, SystemExit) as error:
        raise InputError(_with_line_number(error, path)) from None
    found = {name: value for name, value in vars(module).items() if isinstance(value, Case)}
    if "case" not in found and len(found) != 1:
        raise InputError("the file must define one case. Write at its top level: case = Case(...)")
    case = _bound_to_modules(found.get("case") or found.popitem()[1], modules)
    imported = sorted(set(modules.files()) - {str(path)})
    object.__setattr__(case, "files", [*case.files, *imported])
    return case


def _module_name(path: Path, data: bytes) -> str:
    """Return the name by which a process pool's new interpreter can import the file, whose content is `data`.

    This is the file's own name if `import` would load the file by that name, as the case's neighbours may.
    """
    importlib.invalidate_caches()  # the file may have been saved a moment ago
    found = PathFinder.find_spec(path.stem, [*sys.path, str(path.parent)])
    is_found = found is not None and found.origin is not None and Path(found.origin).resolve() == path
    is_free_name = "." not in path.stem and not is_library(path.stem)
    if is_found and is_free_name and by_path.decoded_by_python(data) is not None:
        return path.stem
    return by_path.module_name(path)


def _with_line_number(error: BaseException, path: Path) -> str:
    """Return the error's message, preceded by the number of the line in the case file that raised it."""
    frames = traceback.extract_tb(error.__traceback__)
    lines = [frame.lineno for frame in frames if frame.filename == str(path)]
    line = lines[-1] if lines else getattr(error, "lineno", None) or 1
    if isinstance(error, InputError):
        return f"line {line}: {error}"
    return f"line {line}: {type(error).__name__}: {error}"


def _bound_to_modules(case: Case, modules: CaseModules) -> Case:
    """Return a copy of the case whose code finds the case's modules, even by an import inside a function."""
    bound: Case = _with_wrapped_functions(case, modules)
    design: Any = case.design
    if design.__module__ in modules:  # constructing a design calls its `check`
        design.__init__ = modules.wrap(design.__init__)

    # The study runs inside this context, and calls functions that are no fields of the case: readings, loads
    # that vary, mesh builders and the design's methods.
    @contextmanager
    def running() -> Iterator[None]:
        with modules.active(), case.running():
            yield

    object.__setattr__(bound, "running", running)
    return bound


def _with_wrapped_functions(part: Any, modules: CaseModules) -> Any:
    """Return a copy of a case, a model or a quantity whose functions activate the case's modules."""
    copied = copy.copy(part)
    for entry in fields(part):
        value = getattr(part, entry.name)
        if entry.name in ("models", "quantities"):
            value = [_with_wrapped_functions(item, modules) if is_dataclass(item) else item for item in value]
        elif callable(value) and not isinstance(value, type):
            value = modules.wrap(value)
        object.__setattr__(copied, entry.name, value)
    return copied
