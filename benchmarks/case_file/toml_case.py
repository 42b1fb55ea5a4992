"""Turning a TOML file into a `Case`. Like a case written in Python, the case states a `fem.Problem`."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from analytic.common.design import Parameter
from analytic.common.errors import InputError, unknown_name
from benchmarks.case import Case, Expect, Model, Quantity
from benchmarks.case_file.design import Resolved, in_tables, resolve
from benchmarks.case_file.mesh_table import MeshFiles
from benchmarks.case_file.schema import Document, QuantityTable, parse
from benchmarks.case_file.targets import REFERENCE
from benchmarks.units import UnitsRead
from meshes.text.files import decode, encoding_of, read_bytes
from meshes.text.names import naming

_COST = 3  # the assumed run time of any case file, in seconds


@dataclass(init=False, repr=False, eq=False)  # a `Case` requires a dataclass as its design
class TomlDesign(SimpleNamespace):
    """One design of a case file, with the value of each parameter as an attribute.

    The problem and the targets are kept in the slot `_resolved`, so that a parameter may have any name.
    """

    __slots__ = ("_resolved",)
    _resolved: Resolved


@dataclass(frozen=True)
class CaseFile:
    """A parsed case file, before its formulas are evaluated.

    Attributes:
        path: Where the file is.
        document: The tables and keys of the file.
        mesh_files: The files that the `[mesh]` table names.
        warnings: Warnings about the encoding of the file.
    """

    path: Path
    document: Document
    mesh_files: MeshFiles
    warnings: list[str] = field(default_factory=list)

    @cached_property
    def defaults(self) -> Resolved:
        """The design with the parameter values that the file gives."""
        return self.resolve({})

    def resolve(self, settings: Mapping[str, Any]) -> Resolved:
        """Evaluate the design in which the parameters named in `settings` have new values."""
        return resolve(self.document, self.mesh_files, settings, self.warnings)


@dataclass(frozen=True, kw_only=True)
class TomlCase(Case):
    """The case that a TOML file states. Its parameters come from the `[parameters]` table."""

    file: CaseFile

    @property
    def path(self) -> Path:
        """The path of the TOML file."""
        return self.file.path

    @contextmanager
    def running(self) -> Iterator[None]:
        """Make each `InputError` in the block name the file, and name tables as the file writes them."""
        with naming(self.path), in_tables():
            yield

    @property
    def parameters(self) -> dict[str, Parameter]:
        """The parameters of the `[parameters]` table by name, with their defaults in consistent units."""
        scope, found = self.file.defaults.scope, {}
        for name, table in self.file.document.parameters.items():
            bounds = {">": table.above, "<": table.below}
            limits = tuple((relation, bound) for relation, bound in bounds.items() if bound is not None)
            found[name] = Parameter(
                name,
                scope.values[name],
                scope.units[name],
                table.description,
                False,
                limits,
                (),
                written=scope.written.get(name, ""),
            )
        return found

    def design_for(self, settings: Mapping[str, Any]) -> TomlDesign:
        """Return the design with new values for the parameters in `settings`.

        Parameters that are formulas of the changed parameters are evaluated again.
        """
        for name in settings:
            if name not in self.file.document.parameters:
                raise InputError(unknown_name("parameter", name, self.file.document.parameters))
        defaults, resolved = self.file.defaults, self.file.resolve(settings)
        for name, target in resolved.targets.items():
            if target.tolerance != defaults.targets[name].tolerance:
                raise InputError(
                    f"the tolerance of '{name}' depends on a parameter that was changed, but a tolerance "
                    "cannot change with the design. Use --tolerance to change it."
                )
        for name in settings:
            if resolved.scope.units[name] != defaults.scope.units[name]:
                self.file.mesh_files.check_unit(name, resolved.scope.units[name])
        design = TomlDesign(**resolved.scope.values)
        design._resolved = resolved
        return design

    def units_read(self, design: TomlDesign, settings: Mapping[str, Any]) -> UnitsRead:
        """Return the parameters of `design` whose unit was converted, and the warnings about units."""
        return UnitsRead(design._resolved.scope.written, design._resolved.scope.warnings)


def load_toml_case(path: Path) -> TomlCase:
    """Read a TOML case file, and make all the checks that need no mesh."""
    data = read_bytes(path)
    encoding = encoding_of(data)
    if encoding.startswith(("ascii", "utf")):
        return _case(path, parse(decode(data)), [])
    caution = (
        f"{path.name} is not in UTF-8, and was read as {encoding}, which is a guess. If names or units look "
        "wrong, save the file as UTF-8."
    )
    try:
        document = parse(decode(data))
        return _case(path, document, [] if repr(document).isascii() else [caution])
    except InputError as error:  # a wrong guess may be the cause
        raise type(error)(f"{error}\n{caution}") from None


def _case(path: Path, document: Document, warnings: list[str]) -> TomlCase:
    file = CaseFile(path, document, MeshFiles.of(document.mesh, path.parent), warnings)
    return TomlCase(
        name=document.name or path.stem,
        title=document.title,
        description=document.description,
        source=document.source,
        design=TomlDesign,
        quantities=[_quantity(table, file.defaults) for table in document.quantity],
        models=_models(file.defaults),
        problem=lambda design: design._resolved.problem,
        files=[str(found) for found in (*file.mesh_files.all_paths, *file.defaults.problem.outline_files)],
        cost=_COST,
        file=file,
    )


def _quantity(table: QuantityTable, defaults: Resolved) -> Quantity:
    target = defaults.targets[table.name]
    scale = None if target.scale is None else partial(_scale, table.name)
    return Quantity(table.name, target.unit, table.description, scale, target.tolerance)


def _scale(name: str, design: TomlDesign) -> Any:
    return design._resolved.targets[name].scale


def _models(defaults: Resolved) -> list[Model]:
    """Return one model for each formula name that the quantities' references use, in the file's order."""
    expected: dict[str, dict[str, Expect]] = {}
    for quantity, target in defaults.targets.items():
        for model, expect in target.expected.items():
            expected.setdefault(model, {})[quantity] = expect
    return [
        Model(name, partial(_references, name), verdicts, role="reference")
        for name, verdicts in (expected or {REFERENCE: {}}).items()
    ]


def _references(model: str, design: TomlDesign) -> dict[str, Any]:
    """Return the values of the formulas named `model` for this design, by the name of their quantity."""
    targets = design._resolved.targets.items()
    return {name: target.references[model] for name, target in targets if model in target.references}
