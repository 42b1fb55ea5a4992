"""The groups that a place names, however a mesh file happens to spell them."""

from collections.abc import Sequence

import numpy as np

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from meshes.mesh import DIMENSION_WORDS, Cells, Group, Mesh, merge_blocks
from meshes.rows import first_rows
from meshes.text.names import folded


def named_groups(mesh: Mesh, names: Sequence[str], prefer_cells: bool = False) -> Group:
    """These groups as one, or the body if none is named. `prefer_cells` decides between namesakes."""
    groups = [_named(mesh, name, prefer_cells) for name in names] or [mesh.body]
    if len(groups) == 1:
        return groups[0]
    name = " + ".join(group.name for group in groups)
    if len({group.dim for group in groups}) > 1:
        raise InputError(f"the groups {name} differ in dimension. State each of them on its own.")
    if groups[0].indices is not None:
        return mesh.cell_group(name, np.concatenate([group.indices for group in groups]))
    blocks = merge_blocks(block for group in groups for block in group.blocks)
    return Group(name, groups[0].dim, without_repeats(blocks))


def node_group(name: str, nodes: Array) -> Group:
    return Group(name, 0, (Cells("vertex", nodes[:, None]),))


def node_mask(mesh: Mesh, nodes: Array) -> Array:
    """True at these nodes, (nodes of the mesh,)."""
    mask = np.zeros(len(mesh.points), bool)
    mask[nodes] = True
    return mask


def without_repeats(blocks: Sequence[Cells]) -> tuple[Cells, ...]:
    return tuple(Cells(b.kind, b.nodes[first_rows(np.sort(b.corners, axis=1))]) for b in blocks)


def _mean_the_sides(twins: dict[int, Group], dim: int) -> bool:
    """Whether a surface's namesakes only go with it: the cells behind it, or the set of its nodes."""
    if dim - 1 not in twins or not twins.keys() <= {0, dim - 1, dim}:
        return False
    nodes = twins[dim - 1].nodes
    behind = twins[dim].blocks if dim in twins else ()
    are_behind = all(np.isin(block.nodes, nodes).any(axis=1).all() for block in behind)
    is_gmsh_group = dim in twins and twins[dim].number is not None  # which is a body, however thin
    return are_behind and not is_gmsh_group and (0 not in twins or np.array_equal(twins[0].nodes, nodes))


def _named(mesh: Mesh, name: str, prefer_cells: bool) -> Group:
    if name in mesh.groups:
        return mesh.group(name)
    for spelling in (folded(name), folded(name).replace(" ", "_")):  # .inp files have no blanks
        alike = [own for own in mesh.groups if folded(own) == spelling]
        if alike:
            return mesh.group(alike[0] if len(alike) == 1 else name)

    # Groups of one name and several dimensions are called "fixed (nodes)", "fixed (faces)".
    groups = mesh.groups.values()
    twins = {g.dim: g for g in groups if folded(g.name) == folded(f"{name} ({DIMENSION_WORDS[g.dim]})")}
    numbered = [g for g in groups if str(g.number) == name and g.dim == mesh.dim]
    if prefer_cells and mesh.dim in twins:
        return mesh.group(twins[mesh.dim].name)
    if prefer_cells and len(numbered) == 1:
        return mesh.group(numbered[0].name)
    if set(twins) == {0, mesh.dim} and twins[0].number is None:
        return mesh.group(twins[0].name)  # Abaqus/CAE adds the cells next to a set's nodes
    if not prefer_cells and _mean_the_sides(twins, mesh.dim):
        return mesh.group(twins[mesh.dim - 1].name)
    if twins:
        choices = ", ".join(group.name for group in twins.values())
        raise InputError(f"group '{name}' is ambiguous. Write one of: {choices}.")

    if folded(name) in ("all", "body"):
        return mesh.body
    if not mesh.groups:
        raise InputError(
            f"the mesh has no groups, so none is called '{name}'. Use a condition, such as \"x == 0\"."
        )
    return mesh.group(name)
