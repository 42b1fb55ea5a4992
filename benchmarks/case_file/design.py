"""Evaluating a case file for one design: the parameters, the `fem.Problem` and the reference values."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from analytic.common.errors import InputError
from benchmarks.case_file.mesh_table import MeshFiles
from benchmarks.case_file.schema import Document
from benchmarks.case_file.scope import Scope
from benchmarks.case_file.tables import (
    axis_of,
    contact_of,
    load_of,
    material_of,
    positive,
    reading_of,
    support_of,
)
from benchmarks.case_file.targets import Target, quantity_key, target_of
from fem import Problem
from fem.model.body import KINDS
from meshes.sequence.request import MAX_UNKNOWNS
from meshes.text.names import known_word, naming


@dataclass(frozen=True)
class Resolved:
    """A case file whose formulas are evaluated for one design.

    Attributes:
        scope: The values and units of the parameters.
        problem: What the FEM is to solve.
        targets: What each quantity is compared with, by the name of the quantity.
    """

    scope: Scope
    problem: Problem
    targets: dict[str, Target]


def resolve(
    document: Document, files: MeshFiles, settings: Mapping[str, Any], warnings: Sequence[str]
) -> Resolved:
    """Evaluate every formula of a case file for one design.

    Args:
        document: The parsed case file.
        files: The files that the `[mesh]` table names.
        settings: New values for some parameters, by name. The other parameters keep the file's values.
        warnings: Warnings from reading the file, which the problem passes on to the reports.

    Raises:
        InputError: If a value cannot be used. The message names the table and the key.
    """
    scope = Scope.of(document.parameters, settings)
    with naming("[model], kind"):
        kind = known_word("kind", document.model.kind, list(KINDS))
    with naming("[model], thickness"):
        thickness = positive(document.model.thickness, "mm", scope)
    with naming("[model], axis"):
        axis = axis_of(document.model.axis, KINDS[kind], scope)
    with naming("[mesh], max_unknowns"):
        max_unknowns = positive(document.mesh.max_unknowns, "", scope) or MAX_UNKNOWNS
    with in_tables():
        problem = Problem(
            files.source(scope, [name for name, table in document.parameters.items() if table.unit]),
            materials=[
                material_of(key, table, scope) for key, table in _keyed("material", document.material)
            ],
            supports=[support_of(key, table, scope) for key, table in _keyed("support", document.support)],
            loads=[load_of(key, table, scope) for key, table in _keyed("load", document.load)],
            contacts=[
                contact_of(key, table, scope, files.folder)
                for key, table in _keyed("contact", document.contact)
            ],
            readings={
                table.name: reading_of(quantity_key(table), table, scope) for table in document.quantity
            },
            kind=kind,
            thickness=thickness,
            axis=axis,
            large_displacement=document.model.large_displacement,
            max_unknowns=max_unknowns,
            warnings=list(warnings),
        )
    return Resolved(
        scope, problem, {table.name: target_of(table, problem, scope) for table in document.quantity}
    )


@contextmanager
def in_tables() -> Iterator[None]:
    """Make the errors of a `fem.Problem` name tables as a case file does: "load 2" becomes "[[load]] 2"."""
    try:
        yield
    except InputError as error:
        message = re.sub(r"^(material|support|load|contact|quantity)(?=:| \d| ')", r"[[\1]]", str(error))
        raise type(error)(re.sub(r"^(mesh|model)(?=[:,])", r"[\1]", message)) from None


def _keyed(heading: str, tables: Sequence[Any]) -> Iterator[tuple[str, Any]]:
    """Yield each table with the label that messages use for the table, such as "[[load]] 2"."""
    return ((f"[[{heading}]] {number}", table) for number, table in enumerate(tables, 1))
