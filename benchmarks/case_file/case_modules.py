"""The modules that a Python case imports from its folder, kept apart from the modules of other cases.

Python keeps one module of each name for the whole process, but two cases may each have a material.py. So a
case's modules are in `sys.modules`, and the case's folder is on `sys.path`, only while that case runs.
"""

import importlib
import pkgutil
import site
import sys
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache, wraps
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any, ClassVar

GEARPROOF_PACKAGES = ("analytic", "benchmarks", "fem", "meshes")


class CaseModules:
    """The modules of one loaded case. While they are active, this object is also their import finder.

    Args:
        folder: The folder of the case file.
        main: The module of the case file itself.
    """

    _active: ClassVar["CaseModules | None"] = None

    def __init__(self, folder: Path, main: ModuleType) -> None:
        importlib.invalidate_caches()  # a module may have been saved a moment ago
        self._folder = folder
        self._modules = {main.__name__: main}
        self._names = {main.__name__}  # also has the modules whose import is not finished yet
        self._paths = [str(folder)]  # grows by the folders that the case itself adds to sys.path
        self._names_in_folder = {
            found.name for found in pkgutil.iter_modules(self._paths) if not is_library(found.name)
        }
        self._callers_paths: list[str] = []
        self._callers_modules: dict[str, ModuleType] = {}  # hidden while the case runs, as their names clash

    def __contains__(self, module_name: str) -> bool:
        return module_name in self._names

    def files(self) -> list[str]:
        """Return the paths of the modules that the case has imported so far."""
        return [file for module in self._modules.values() if (file := vars(module).get("__file__"))]

    def wrap(self, function: Callable[..., Any]) -> Callable[..., Any]:
        """Return a function that calls `function` with these modules active."""

        @wraps(function)
        def call(*arguments: Any, **keywords: Any) -> Any:
            with self.active():
                return function(*arguments, **keywords)

        return call

    @contextmanager
    def active(self) -> Iterator[None]:
        """Let `import` find these modules during the block, and restore the caller's modules afterwards."""
        outer = CaseModules._active  # one case may run another case
        if outer is self:
            yield
            return
        _switch(outer, self)
        try:
            yield
        finally:
            _switch(self, outer)

    def find_spec(self, name: str, path: Sequence[str] | None, target: object = None) -> ModuleSpec | None:
        """Find the case's module of this name for Python's import system. A library's name is never found.

        Args:
            name: The module's full name, such as "tables.steel".
            path: The folders of the parent package, or None for a top-level module.
            target: Not used.
        """
        if path is None:
            spec = PathFinder.find_spec(name, self._case_paths())
            if spec is None or is_library(name):
                return None
            if spec.origin is None and getattr(PathFinder.find_spec(name), "origin", None):
                return None  # as in Python, a folder without __init__.py does not hide a module elsewhere
        elif name.partition(".")[0] not in self or (spec := PathFinder.find_spec(name, path)) is None:
            return None
        if isinstance(spec.loader, SourceFileLoader):
            spec.loader = _UncachedLoader(name, spec.loader.path)
        self._names.add(name)
        return spec

    def _case_paths(self) -> list[str]:
        """Return the entries of sys.path that belong to the case, and not to the caller or to a library."""
        added = Counter(sys.path) - Counter(self._callers_paths)
        libraries = _library_folders()
        return [entry for entry in added if entry in self._paths or not str(entry).startswith(libraries)]

    def _install(self) -> None:
        clashes = sys.modules.keys() & self._names
        clashes.update(filter(self._was_imported_from_elsewhere, sys.modules.keys() & self._names_in_folder))
        hidden = [name for name in sys.modules if name.partition(".")[0] in clashes] if clashes else []
        self._callers_modules = {name: sys.modules.pop(name) for name in hidden}
        sys.modules.update(self._modules)
        self._callers_paths = list(sys.path)
        sys.path += self._paths  # at the end, so that a user's fem.py or meshes/ does not hide gearproof's
        sys.meta_path.insert(0, self)

    def _uninstall(self) -> None:
        sys.meta_path.remove(self)
        if sys.path != self._callers_paths + self._paths:  # rare, and slow enough to matter in a sweep
            self._paths = self._case_paths()
            known = self._callers_paths + self._paths
            self._callers_paths += [entry for entry in sys.path if entry not in known]  # added by libraries
        sys.path[:] = self._callers_paths
        self._modules = {name: sys.modules.pop(name) for name in self._names if name in sys.modules}
        sys.modules.update(self._callers_modules)

    def _was_imported_from_elsewhere(self, name: str) -> bool:
        """Return whether the loaded module of this name comes from another folder than the case's.

        A module that the caller has imported from the case's folder is shared with the case.
        """
        file = getattr(sys.modules[name], "__file__", None)
        in_folder = (self._folder / f"{name}.py", self._folder / name / "__init__.py")
        return file is None or Path(file).resolve() not in in_folder


def _switch(old: CaseModules | None, new: CaseModules | None) -> None:
    """Replace the active modules. None stands for the state in which no case runs."""
    if old is not None:
        old._uninstall()
    if new is not None:
        new._install()
    CaseModules._active = new


class _UncachedLoader(SourceFileLoader):
    """Compiles a module from its source every time.

    Python's cache in .pyc files misses an edit that is made within one second and keeps the file's size.
    """

    def get_code(self, fullname: str) -> CodeType:
        return compile(self.get_data(self.path), self.path, "exec", dont_inherit=True)


def is_library(name: str) -> bool:
    """Return whether a top-level module name belongs to Python, to gearproof or to an installed package."""
    if name in sys.stdlib_module_names or name in (*GEARPROOF_PACKAGES, "__main__"):
        return True
    spec = PathFinder.find_spec(name, _library_folders())
    return spec is not None and spec.origin is not None


@cache
def _library_folders() -> tuple[str, ...]:
    return (*site.getsitepackages(), site.getusersitepackages())
