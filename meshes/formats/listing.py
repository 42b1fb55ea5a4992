"""What every format's reader returns, and the steps that they share."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from analytic.common.arrays import Array
from analytic.common.errors import InputError, unknown_name
from meshes.cells import CELL_TYPES, SERENDIPITY_KINDS, nearest_rows
from meshes.mesh import Cells, Group, merge_blocks
from meshes.named_files import named_file
from meshes.places.groups import node_group
from meshes.text.names import folded

_DEEPEST_INCLUDE = 50

# gmsh's words for each dimension, which name the groups of a file that has none.
ENTITY_WORDS = ("point", "curve", "surface", "volume")


@dataclass(frozen=True)
class Listing:
    """A mesh as a file lists it.

    Attributes:
        points: Coordinates in the file's unit, (nodes, 2 or 3).
        cells: Blocks of every dimension, unsupported kinds included.
        groups: In terms of those points.
        notes: What the reader set aside or found doubtful.
        names: Of all meshes in the file, where its format gives them names.
        precision: By how much rounding may have moved a coordinate, if the points no longer show it.
        model_kinds: The kinds of model that the cells are meant for.
        has_node_sets: False where a group of nodes stands for separate points, as in gmsh.
    """

    points: Array
    cells: Sequence[Cells]
    groups: Sequence[Group]
    notes: tuple[str, ...] = ()
    names: tuple[str, ...] = ()
    precision: float | None = None
    model_kinds: tuple[str, ...] = ()
    has_node_sets: bool = True


def damaged(cause: str) -> InputError:
    """The error for a file that is cut short or garbled."""
    return InputError(f"the file is truncated or damaged: {cause}. Export or copy it again.")


def parse_numbers(text: bytes | str, dtype: type) -> Array | None:
    """All blank-separated numbers of a text, or None if it holds anything else."""
    if not text or text.isspace():
        return np.empty(0, dtype)
    with warnings.catch_warnings():
        warnings.simplefilter("error", DeprecationWarning)  # older numpy only warns, and stops short
        try:
            return np.fromstring(text, dtype, sep=" ")
        except (ValueError, DeprecationWarning):
            return None


def chosen_name(names: Sequence[str], wanted: str | None) -> str:
    """The name of the wanted mesh, in any letter case where that is unambiguous, or else the first."""
    if wanted is None:
        return names[0]
    alike = [wanted] if wanted in names else [name for name in names if folded(name) == folded(wanted)]
    if len(alike) != 1:
        raise InputError(unknown_name("mesh", wanted, names))
    return alike[0]


def included_file(name: str, chain: tuple[Path, ...]) -> tuple[Path, tuple[Path, ...]]:
    """The file that the last of a `chain` of files includes by this name, and the chain with it.

    Solvers look beside the main file, whichever file asks. The folder of the one that asks is tried next.
    """
    target = named_file(chain[0], name) or named_file(chain[-1], name)
    if target is None:
        raise InputError(f"it includes '{name}', which does not exist. Put that file beside it.")
    if target.resolve() in chain or len(chain) > _DEEPEST_INCLUDE:
        raise InputError(f"'{name}' includes itself, or is nested too deeply. Remove that include.")
    return target, (*chain, target.resolve())


def refuse_load_bearing(cells: Sequence[Cells]) -> None:
    """Refuse cells of a lower dimension than the body's that have a section. Others only mark places."""
    if cells:
        counts = ", ".join(f"{len(block)} {block.kind}" for block in merge_blocks(cells))
        raise InputError(
            f"the mesh has trusses, shells or beams ({counts}), which are unsupported. Mesh them as solids."
        )


class Numbering:
    """From the numbers that a file gives its nodes or cells to their indices, which count from 0."""

    def __init__(self, numbers: Array, what: str) -> None:
        """`numbers` are in the file's order. `what` they number is for messages: "node" or "element"."""
        self.numbers = numbers
        self._what = what
        self._order = np.argsort(numbers, kind="stable")
        self._sorted = np.asarray(numbers, np.int64)[self._order]
        steps = np.diff(self._sorted)
        if (steps == 0).any():
            raise InputError(f"{what} {self._sorted[np.argmin(steps)]} is defined twice. Renumber the mesh.")
        self._has_no_gaps = bool((steps == 1).all())

    def between(self, first: int, last: int, step: int) -> Array:
        """The numbers of a range that exist: ranges may span gaps."""
        start, stop = np.searchsorted(self._sorted, first), np.searchsorted(self._sorted, last, "right")
        inside = self._sorted[start:stop]
        return inside[(inside - first) % step == 0]

    def find(self, numbers: Array) -> Array:
        """Their indices, or -1 for those that are not defined."""
        if not len(self._sorted):
            return np.full(numbers.shape, -1)
        rank = numbers - self._sorted[0] if self._has_no_gaps else np.searchsorted(self._sorted, numbers)
        rank = np.clip(rank, 0, len(self._sorted) - 1)
        return np.where(self._sorted[rank] == numbers, self._order[rank], -1)

    def indices(self, numbers: Array, user: str = "a cell") -> Array:
        """Their indices. If one is not defined, the message names its `user`."""
        found = self.find(numbers)
        if (found < 0).any():
            raise damaged(f"{user} refers to {self._what} {numbers[found < 0][0]}, which is not defined")
        return found


def require_nodes(nodes: Array, node_count: int) -> None:
    """Refuse indices that lie outside the file's nodes."""
    if nodes.min() < 0 or nodes.max() >= node_count:
        raise damaged("a cell refers to a node that is not defined")


def counted_only(count: int) -> Array:
    """Stand-in nodes for cells of an unsupported kind, which are only counted, to be refused."""
    return np.zeros((count, 1), np.int64)


def node_set(name: str, nodes: Array) -> Group:
    """A group of nodes, which a file may list in any order and more than once."""
    return node_group(name, np.unique(nodes))


def cell_groups(name: str, blocks: Sequence[Cells], number: int | None = None) -> list[Group]:
    """A set of cells, as one group for each dimension in it."""
    by_dim: dict[int, list[Cells]] = {}
    for block in blocks:
        if len(block) and block.kind in CELL_TYPES:
            by_dim.setdefault(block.type.dim, []).append(block)
    return [Group(name, dim, tuple(by_dim[dim]), number) for dim in sorted(by_dim)]


def empty_group(name: str) -> Group:
    """A set that holds nothing. It is kept, so that a case that names it learns why it cannot be used."""
    return Group(name, 0, ())


def centres_by_position(points: Array, cells: Cells) -> Cells:
    """Writers disagree on the order of the nodes on a solid's faces, so it is read from where they lie."""
    if cells.kind not in SERENDIPITY_KINDS or not len(cells):
        return cells
    serendipity = CELL_TYPES[SERENDIPITY_KINDS[cells.kind]]
    shared = len(serendipity.nodes)
    first_cell = points[cells.nodes[0]]
    weights, _ = serendipity.shapes(cells.type.nodes[shared:])
    centres = shared + nearest_rows(first_cell[shared:], weights @ first_cell[:shared])
    return Cells(cells.kind, cells.nodes[:, [*range(shared), *centres]])
