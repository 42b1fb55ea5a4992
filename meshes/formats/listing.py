"""The `Listing` that the reader of every format returns, and the functions that the readers share."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from analytic.common.arrays import Array
from analytic.common.errors import InputError, unknown_name
from meshes.cells import CELL_TYPES
from meshes.formats.units import StatedUnit
from meshes.mesh import Cells, Group
from meshes.named_files import named_file
from meshes.places.groups import node_group
from meshes.text.names import folded
from meshes.unread import Unread

_DEEPEST_INCLUDE = 50

# gmsh's words for each dimension, which name the groups of a file that has none.
ENTITY_WORDS = ("point", "curve", "surface", "volume")


@dataclass(frozen=True)
class Listing:
    """A mesh as the file lists it, before it is checked and made quadratic.

    Attributes:
        points: Coordinates in the file's unit, (nodes, 2 or 3).
        cells: Blocks of every dimension, unsupported kinds included.
        groups: The named sets. Their node indices refer to `points`.
        notes: Warnings about what the reader left out or found doubtful.
        names: The names of all meshes in the file, if the format names its meshes.
        precision: The largest rounding error of a coordinate, in the file's unit. With None, it is found from
            the digits of `points`.
        model_kinds: The kinds of model that the file's element types are meant for, such as "plane-strain".
        has_node_sets: Whether a group of nodes may stand for a face or an edge. It is False for gmsh's files,
            where such a group means separate points.
        unit: The unit of length that the file states, if it states one.
        unread: The file's ties, masses and other definitions that are not used, but could change a result.
        lines_may_be_struts: Whether a line that is no edge of the body may be meant to carry load. False
            for gmsh's files, which hold construction lines, and for decks, which give each strut a section.
    """

    points: Array
    cells: Sequence[Cells]
    groups: Sequence[Group]
    notes: tuple[str, ...] = ()
    names: tuple[str, ...] = ()
    precision: float | None = None
    model_kinds: tuple[str, ...] = ()
    has_node_sets: bool = True
    unit: StatedUnit | None = None
    unread: tuple[Unread, ...] = ()
    lines_may_be_struts: bool = False


def damaged(cause: str) -> InputError:
    """Return the error for a truncated or damaged file. `cause` says what is wrong with the file."""
    return InputError(f"the file is truncated or damaged: {cause}. Export or copy it again.")


def parse_numbers(text: bytes | str, dtype: type) -> Array | None:
    """Return the numbers in a text, separated by white space, or None if the text holds anything else."""
    if not text or text.isspace():
        return np.empty(0, dtype)
    with warnings.catch_warnings():
        warnings.simplefilter("error", DeprecationWarning)  # older numpy only warns, and stops short
        try:
            return np.fromstring(text, dtype, sep=" ")
        except (ValueError, DeprecationWarning):
            return None


def chosen_name(names: Sequence[str], wanted: str | None) -> str:
    """Return the entry of `names` that matches `wanted`, or the first entry if `wanted` is None.

    The letter case is ignored if only one name then matches.
    """
    if wanted is None:
        return names[0]
    alike = [wanted] if wanted in names else [name for name in names if folded(name) == folded(wanted)]
    if len(alike) != 1:
        raise InputError(unknown_name("mesh", wanted, names))
    return alike[0]


@dataclass(frozen=True)
class IncludeChain:
    """A text file that is being read, with the files through which it was included.

    Attributes:
        files: The main file first, and the file that is being read last.
        found: Every included file so far. All the chains that start at one main file share this list.
    """

    files: tuple[Path, ...]
    found: list[Path]

    def including(self, name: str) -> "IncludeChain":
        """Return the chain that ends at the file which the current file includes by this name.

        Solvers look in the folder of the main file. The folder of the current file is tried next.
        """
        target = named_file(self.files[0], name) or named_file(self.files[-1].resolve(), name)
        if target is None:
            raise InputError(
                f"the file includes '{name}', which does not exist. Correct that name, or put the included "
                "file in the folder of the main mesh file."
            )
        if any(map(target.samefile, self.files)) or len(self.files) > _DEEPEST_INCLUDE:
            raise InputError(f"'{name}' includes itself, or is nested too deeply. Remove that include.")
        self.found.append(target)
        return IncludeChain((*self.files, target), self.found)


class Numbering:
    """Translates the numbers that a file gives its nodes or elements to indices that count from 0."""

    def __init__(self, numbers: Array, what: str) -> None:
        """`numbers` are in the file's order. `what` is the word for messages: "node" or "element"."""
        self.numbers = numbers
        self._what = what
        self._order = np.argsort(numbers, kind="stable")
        self._sorted = np.asarray(numbers, np.int64)[self._order]
        steps = np.diff(self._sorted)
        if (steps == 0).any():
            raise InputError(f"{what} {self._sorted[np.argmin(steps)]} is defined twice. Renumber the mesh.")
        self._has_no_gaps = bool((steps == 1).all())

    def between(self, first: int, last: int, step: int) -> Array:
        """Return the defined numbers from `first` to `last` in steps of `step`. Gaps are allowed."""
        start, stop = np.searchsorted(self._sorted, first), np.searchsorted(self._sorted, last, "right")
        inside = self._sorted[start:stop]
        return inside[(inside - first) % step == 0]

    def find(self, numbers: Array) -> Array:
        """Return the index of each number, or -1 for a number that is not defined."""
        if not len(self._sorted):
            return np.full(numbers.shape, -1)
        rank = numbers - self._sorted[0] if self._has_no_gaps else np.searchsorted(self._sorted, numbers)
        rank = np.clip(rank, 0, len(self._sorted) - 1)
        return np.where(self._sorted[rank] == numbers, self._order[rank], -1)

    def indices(self, numbers: Array, user: str = "a cell") -> Array:
        """Return the index of each number. `user` names the cell or set in the error for a missing number."""
        found = self.find(numbers)
        if (found < 0).any():
            raise damaged(f"{user} refers to {self._what} {numbers[found < 0][0]}, which is not defined")
        return found


def require_nodes(nodes: Array, node_count: int) -> None:
    """Refuse the file unless every index in `nodes` lies from 0 to `node_count` - 1."""
    if nodes.min() < 0 or nodes.max() >= node_count:
        raise damaged("a cell refers to a node that is not defined")


def counted_only(count: int) -> Array:
    """Return dummy nodes, (count, 1), for cells that are never solved and only need to be counted."""
    return np.zeros((count, 1), np.int64)


def node_set(name: str, nodes: Array) -> Group:
    """Return a group of the nodes with these indices. The indices may come in any order, and may repeat."""
    return node_group(name, np.unique(nodes))


def cell_groups(name: str, blocks: Sequence[Cells], number: int | None = None) -> list[Group]:
    """Return a named set of cells as groups, with one group for each dimension that occurs in the set."""
    by_dim: dict[int, list[Cells]] = {}
    for block in blocks:
        if len(block) and block.kind in CELL_TYPES:
            by_dim.setdefault(block.type.dim, []).append(block)
    return [Group(name, dim, tuple(by_dim[dim]), number) for dim in sorted(by_dim)]


def empty_group(name: str) -> Group:
    """Return a group without members. A case that uses this group is then told that the group is empty."""
    return Group(name, 0, ())
