"""Finding the groups that a place names, in whichever way the mesh file spells their names."""

from collections.abc import Sequence

import numpy as np

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from meshes.mesh import DIMENSION_WORDS, Cells, Group, Mesh, merge_blocks
from meshes.rows import first_rows
from meshes.text.names import folded


def named_groups(mesh: Mesh, names: Sequence[str], prefer_cells: bool = False) -> Group:
    """Return the union of the groups with these `names`, or the whole body if there are no names.

    If groups of several dimensions share a name, `prefer_cells` chooses the group of cells.
    """
    groups = [_find_group(mesh, name, prefer_cells) for name in names] or [mesh.body]
    if len(groups) == 1:
        return groups[0]
    name = " + ".join(group.name for group in groups)
    if len({group.dim for group in groups}) > 1:
        raise InputError(
            f"the groups {name} differ in dimension, so they cannot form one place. Give each group a "
            "separate entry."
        )
    if groups[0].indices is not None:
        return mesh.cell_group(name, np.concatenate([group.indices for group in groups]))
    blocks = merge_blocks(block for group in groups for block in group.blocks)
    return Group(name, groups[0].dim, without_repeats(blocks))


def node_group(name: str, nodes: Array) -> Group:
    """Return a group that consists of the nodes with these indices."""
    return Group(name, 0, (Cells("vertex", nodes[:, None]),))


def node_mask(mesh: Mesh, nodes: Array) -> Array:
    """Return a mask (mesh nodes,) that is true at the indices `nodes`."""
    mask = np.zeros(len(mesh.points), bool)
    mask[nodes] = True
    return mask


def without_repeats(blocks: Sequence[Cells]) -> tuple[Cells, ...]:
    """Return the blocks with each cell listed only once."""
    return tuple(Cells(b.kind, b.nodes[first_rows(np.sort(b.corners, axis=1))]) for b in blocks)


def _is_surface_with_companions(by_dim: dict[int, Group], dim: int) -> bool:
    """Return whether the groups that share one name all describe the same surface.

    `by_dim` holds those groups by their dimension. The answer is yes if, beside the group of sides, there are
    only the cells behind the sides and the set of the sides' nodes.
    """
    if dim - 1 not in by_dim or not by_dim.keys() <= {0, dim - 1, dim}:
        return False
    nodes = by_dim[dim - 1].nodes
    behind = by_dim[dim].blocks if dim in by_dim else ()
    are_behind = all(np.isin(block.nodes, nodes).any(axis=1).all() for block in behind)
    # A numbered group from gmsh is always meant as a body, however thin.
    is_gmsh_group = dim in by_dim and by_dim[dim].number is not None
    return are_behind and not is_gmsh_group and (0 not in by_dim or np.array_equal(by_dim[0].nodes, nodes))


def _find_group(mesh: Mesh, name: str, prefer_cells: bool) -> Group:
    """Return the group of this `name` in any letter case, or raise `InputError` if there is none or several.

    If groups of several dimensions share the name, `prefer_cells` chooses the cells over faces and nodes.
    """
    if name in mesh.groups:
        return mesh.group(name)
    for spelling in (folded(name), folded(name).replace(" ", "_")):  # names in .inp files have no blanks
        matches = [candidate for candidate in mesh.groups if folded(candidate) == spelling]
        if matches:
            return mesh.group(matches[0] if len(matches) == 1 else name)

    # Groups of different dimensions that share a name are called "fixed (nodes)" and "fixed (faces)".
    groups = mesh.groups.values()
    by_dim = {g.dim: g for g in groups if folded(g.name) == folded(f"{name} ({DIMENSION_WORDS[g.dim]})")}
    numbered = [g for g in groups if str(g.number) == name and g.dim == mesh.dim]
    if prefer_cells and mesh.dim in by_dim:
        return mesh.group(by_dim[mesh.dim].name)
    if prefer_cells and len(numbered) == 1:
        return mesh.group(numbered[0].name)
    if set(by_dim) == {0, mesh.dim} and by_dim[0].number is None:
        # Abaqus/CAE adds the adjacent cells to a set of nodes.
        return mesh.group(by_dim[0].name)
    if not prefer_cells and _is_surface_with_companions(by_dim, mesh.dim):
        return mesh.group(by_dim[mesh.dim - 1].name)
    if by_dim:
        choices = ", ".join(group.name for group in by_dim.values())
        raise InputError(f"group '{name}' is ambiguous. Write one of: {choices}.")

    if folded(name) in ("all", "body"):
        return mesh.body
    if not mesh.groups:
        raise InputError(
            f"the mesh has no groups, so none is called '{name}'. Use a condition, such as \"x == 0\"."
        )
    return mesh.group(name)
