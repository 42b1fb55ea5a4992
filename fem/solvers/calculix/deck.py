"""Writing a linear elastic solid as a CalculiX input deck."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from analytic.common.arrays import Array
from fem.errors import SolveError
from fem.model.body import Body
from fem.model.constraints import Constraint, Fixed, FixedAlong, FixedOnAverage
from fem.model.dofs import DegreesOfFreedom
from meshes.cells import SERENDIPITY_KINDS
from meshes.mesh import Cells, Mesh
from meshes.places.groups import node_group

# These elements have VTK's node order, as our cells do.
_ELEMENTS = {"tet10": "C3D10", "hex20": "C3D20", "prism15": "C3D15"}
# CalculiX reads at most 16 numbers and 132 characters from a line.
_NUMBERS_PER_LINE = 12
NO_PYRAMIDS = "CalculiX has no pyramids, so it cannot solve this mesh."


def has_pyramids(mesh: Mesh) -> bool:
    """Return whether the mesh has pyramids, which CalculiX cannot solve.

    A collapsed brick cannot replace a pyramid: next to a tetrahedron, it fails the patch test.
    """
    return any(block.type.shape == "pyramid" for block in mesh.blocks)


@dataclass(frozen=True)
class Deck:
    """A body converted to the elements of CalculiX, which have no nodes on faces or at the centre.

    Attributes:
        body: The body on the remaining nodes.
        dofs: The degrees of freedom of the remaining nodes.
        nodes: The indices of the remaining nodes in the original mesh.
        interpolation: The matrix (original nodes, remaining nodes) that interpolates the dropped nodes.
    """

    body: Body
    dofs: DegreesOfFreedom
    nodes: Array
    interpolation: sparse.csr_array

    @classmethod
    def of(cls, body: Body, supports: Sequence[Constraint]) -> "Deck":
        """Convert a solid body and its supports. Raises `SolveError` if the mesh has pyramids."""
        mesh = body.mesh
        blocks = [block.serendipity() for block in mesh.blocks]
        if has_pyramids(mesh):
            raise SolveError(NO_PYRAMIDS)
        nodes = np.unique(np.concatenate([block.nodes.ravel() for block in blocks]))
        interpolation = _interpolation(mesh)[:, nodes]
        reduced = Mesh(
            mesh.points[nodes], tuple(Cells(b.kind, np.searchsorted(nodes, b.nodes)) for b in blocks)
        )
        moved = [_on_remaining_nodes(support, mesh, nodes, interpolation) for support in supports]
        groups = [
            reduced.cell_group(str(i), np.flatnonzero(body.cell_materials == i))
            for i in range(len(body.materials))
        ]
        materials = {group.name: material for group, material in zip(groups, body.materials, strict=True)}
        return cls(
            Body(reduced.with_groups(*groups), materials),
            DegreesOfFreedom(reduced, moved),
            nodes,
            interpolation,
        )

    def text(self, forces: Array, report: Array | None = None, fields: str = "U, RF") -> str:
        """Return the deck of a static solve under `forces`, (remaining nodes, 3), in N.

        CalculiX will print the `fields` at the nodes `report`, or by default at all nodes.
        """
        return "\n".join([*self._mesh_lines(), *self._equations(), *self._step(forces, report, fields), ""])

    def modal_text(self, count: int, is_free: bool) -> str:
        """Return the deck that computes the lowest `count` modes, counting any rigid-body modes.

        `is_free` says that the supports leave the body free to move, so that it has rigid-body modes.
        """
        # Without a lower bound below zero, CalculiX would omit some rigid-body modes of a free body.
        lower_bound = ", -1" if is_free else ""
        step = ["*STEP", f"*FREQUENCY\n{count}{lower_bound}", *self._boundary(moved=False), "*END STEP"]
        return "\n".join([*self._mesh_lines(), *self._equations(), *step, ""])

    def _mesh_lines(self) -> Iterator[str]:
        mesh, numbers = self.body.mesh, itertools.count(1)
        yield "*NODE"
        for node, (x, y, z) in enumerate(mesh.points.tolist(), 1):
            yield f"{node}, {x:.12e}, {y:.12e}, {z:.12e}"  # CalculiX reads 20 characters of a number
        assert isinstance(self.body.material, Mapping)
        for name, material in self.body.material.items():  # several zones may share one material
            for block in mesh.groups[name].blocks:
                yield f"*ELEMENT, TYPE={_ELEMENTS[block.kind]}, ELSET=E{name}"
                yield from (_wrapped([next(numbers), *cell]) for cell in (block.nodes + 1).tolist())
            yield f"*MATERIAL, NAME=M{name}\n*ELASTIC"
            yield f"{material.youngs_modulus:.12e}, {material.poisson:.12e}"
            if material.density:
                yield f"*DENSITY\n{material.density:.12e}"
            yield f"*SOLID SECTION, ELSET=E{name}, MATERIAL=M{name}"

    def _equations(self) -> Iterator[str]:
        """Yield an *EQUATION for each unknown that depends on other unknowns.

        An equation cannot have a constant term. So an extra node is displaced by 1, and supplies constants.
        """
        dofs, unit_unknown = self.dofs, 3 * len(self.nodes)
        dependent = np.setdiff1d(np.flatnonzero(~self._prescribed), dofs.free)
        if len(dependent):
            yield f"*NODE\n{len(self.nodes) + 1}, 0, 0, 0"
        for unknown in dependent:
            row = slice(*dofs.basis.indptr[unknown : unknown + 2])
            leaders = zip(dofs.free[dofs.basis.indices[row]], -dofs.basis.data[row], strict=True)
            terms = [(unknown, 1.0), *leaders]
            if dofs.prescribed[unknown]:
                terms.append((unit_unknown, -dofs.prescribed[unknown]))
            yield f"*EQUATION\n{len(terms)}"
            yield from (f"{_node_and_axis(term)}, {weight:.12e}" for term, weight in terms)

    @property
    def _prescribed(self) -> Array:
        """A mask of the unknowns that are fully prescribed, and so depend on no free unknown."""
        return np.diff(self.dofs.basis.indptr) == 0

    def _boundary(self, moved: bool) -> Iterator[str]:
        values = self.dofs.prescribed if moved else np.zeros(len(self._prescribed))
        yield "*BOUNDARY"
        for unknown in np.flatnonzero(self._prescribed):
            yield f"{_node_and_axis(unknown)}, {unknown % 3 + 1}, {values[unknown]:.12e}"
        if self.dofs.prescribed[~self._prescribed].any():
            yield f"{len(self.nodes) + 1}, 1, 1, {1 if moved else 0}"

    def _step(self, forces: Array, report: Array | None, fields: str) -> Iterator[str]:
        reported = np.arange(len(self.nodes)) if report is None else report
        yield "*NSET, NSET=REPORT"
        yield _wrapped((reported + 1).tolist())
        yield "*STEP\n*STATIC"
        yield from self._boundary(moved=True)
        yield "*CLOAD"
        for unknown in np.flatnonzero(forces):
            yield f"{_node_and_axis(unknown)}, {forces.flat[unknown]:.12e}"
        yield f"*NODE PRINT, NSET=REPORT\n{fields}\n*END STEP"


def _node_and_axis(unknown: int | np.integer) -> str:
    return f"{unknown // 3 + 1}, {unknown % 3 + 1}"


def _wrapped(numbers: list[int]) -> str:
    lines = (
        numbers[start : start + _NUMBERS_PER_LINE] for start in range(0, len(numbers), _NUMBERS_PER_LINE)
    )
    return ",\n".join(", ".join(map(str, line)) for line in lines)


def _interpolation(mesh: Mesh) -> sparse.csr_array:
    """Return a matrix (nodes, nodes): the identity, plus rows that interpolate the face and centre nodes.

    Only the columns of the remaining nodes are meant to be used.
    """
    count = len(mesh.points)
    matrix = sparse.eye_array(count, format="csr")
    is_done = np.zeros(count, bool)
    for block in (block for block in mesh.blocks if block.kind in SERENDIPITY_KINDS):
        kept = block.serendipity()
        width = kept.nodes.shape[1]
        shapes = kept.type.shapes(block.type.nodes[width:])[0]  # (dropped nodes, kept nodes)
        dropped, first_use = np.unique(block.nodes[:, width:], return_index=True)
        dropped, first_use = dropped[~is_done[dropped]], first_use[~is_done[dropped]]
        is_done[dropped] = True
        cell, local = np.divmod(first_use, len(shapes))
        rows, columns = np.repeat(dropped, width), kept.nodes[cell].ravel()
        matrix = matrix + sparse.csr_array((shapes[local].ravel(), (rows, columns)), shape=(count, count))
    return matrix


def _on_remaining_nodes(
    support: Constraint, mesh: Mesh, nodes: Array, interpolation: sparse.csr_array
) -> Constraint:
    """Return the constraint `support`, restated on the `nodes` that remain in the deck."""
    if isinstance(support, FixedOnAverage):
        return FixedOnAverage(interpolation.T @ support.weights)
    if isinstance(support, Fixed | FixedAlong):
        group = mesh.group(support.on)
        stays = np.isin(group.nodes, nodes)
        remaining = node_group(group.name, np.searchsorted(nodes, group.nodes[stays]))
        value = np.broadcast_to(support.value, stays.shape)[stays]
        if isinstance(support, FixedAlong):
            return replace(support, on=remaining, directions=support.directions[stays], value=value)
        return replace(support, on=remaining, value=value)
    stays = np.isin(support.followers, nodes)
    leaders = (
        support.leaders @ interpolation
        if sparse.issparse(support.leaders)
        else interpolation[support.leaders]
    )
    return replace(
        support, followers=np.searchsorted(nodes, support.followers[stays]), leaders=leaders[stays]
    )
