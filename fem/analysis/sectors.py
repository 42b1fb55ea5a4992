"""The check that the loads and supports of a sector repeat around the ring.

With `repeats`, every load is rotated onto every other sector. A load that is stated for the whole ring, such
as a weight, is right only if that rotation leaves it unchanged. To test that, the load is applied to the
neighbouring sector too, and the two results are compared.
"""

from dataclasses import replace

import numpy as np

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from fem.analysis.borders import acts_on_cells
from fem.loads.forces import integration_region
from fem.loads.load import Load
from fem.model.body import Body
from fem.model.dirichlet import DirichletConditions
from fem.problem import Problem
from fem.supports.cyclic import rotated, sector_angle
from fem.supports.held import Support
from meshes.mesh import Group, merge_blocks
from meshes.places.patches import Patch
from meshes.places.place import as_place
from meshes.places.regions import Regions
from meshes.text.names import naming

_SAME = 1e-3  # the relative difference below which a load is the same on two sectors
_WHOLE_RING = "Model the whole ring, or the half on one side of a plane of symmetry."
_LOAD_DIFFERS = (
    "with 'repeats' every sector is loaded alike, but this load is not the same on the next sector, "
    "{:.4g}° further on. "
    + _WHOLE_RING
    + " If the load does turn with the sector, write it as a formula that "
    'repeats, such as ["x/hypot(x, y)", "y/hypot(x, y)"] for the radial direction, or as a moment.'
)
_SUPPORT_DIFFERS = (
    "with 'repeats' every sector is held alike, but this support is not the same on the next sector, "
    "{:.4g}° further on. " + _WHOLE_RING + " If the support does turn with the sector, use the directions r "
    "and theta."
)


def check_sector(problem: Problem, body: Body, regions: Regions) -> None:
    """Raise `InputError` if a load or a support that runs around the whole ring differs between its sectors.

    A load on cells counts as such a load, and so does any place that reaches both cuts. A force on one tooth
    does not: it acts on the tooth of each sector.
    """
    for label, sector in problem.sectors.items():
        with naming(f"{label}, repeats"):
            cuts = regions.sides(sector.place), regions.sides(as_place(sector.repeats))
            neighbour = _Neighbour(body, regions, cuts)
        for label, load in problem.labelled_loads.items():
            with naming(f"{label}, {load.key}"), np.errstate(all="ignore"):
                if not neighbour.has_same_load(load):
                    raise InputError(_LOAD_DIFFERS.format(neighbour.degrees))
        for label, support in problem.labelled_supports.items():
            with naming(label), np.errstate(all="ignore"):
                if isinstance(support, Support) and not neighbour.has_same_support(support):
                    raise InputError(_SUPPORT_DIFFERS.format(neighbour.degrees))


class _Neighbour:
    """The next sector of the ring. It is the modelled sector with its nodes and places, rotated."""

    def __init__(self, body: Body, regions: Regions, cuts: tuple[Group, Group]) -> None:
        # Its own `Regions`, so that no warning is given twice.
        mesh, self._regions = body.mesh, Regions(regions.mesh)
        angle = sector_angle(body, *cuts, warnings=[])
        self.degrees = np.degrees(abs(angle))
        self._bodies = body, replace(body, mesh=replace(mesh, points=rotated(body, mesh.points, angle)))
        self._rotation = body.axis.rotation(angle)[: mesh.dim, : mesh.dim]
        self._cuts = [cut.nodes[~body.axis.contains(mesh.points[cut.nodes], mesh.extent)] for cut in cuts]

    def has_same_load(self, load: Load) -> bool:
        """Return whether a load on this sector is the rotated load of the modelled sector."""
        regions = self._regions
        if not acts_on_cells(load):
            region = integration_region(load.place, regions)
            if isinstance(region, Patch):  # a patch holds positions on the modelled sector, so take its sides
                sides = merge_blocks(block for block, _ in region.pieces)
                region = Group("the loaded sides", regions.mesh.dim - 1, sides)
                load, regions = replace(load, on=region.name), Regions(regions.mesh.with_groups(region))
            if not self._reaches_both_cuts(region.nodes):
                return True
        own = load.on_mesh(self._bodies[0], regions)
        other = load.on_mesh(self._bodies[1], regions)
        if own.heat:
            nodes = self._bodies[0].mesh.cell_group("heated", np.flatnonzero(own.heat.cells)).nodes
            return _agree(*(own.heat.rise(body.mesh.points[nodes]) for body in self._bodies))
        return _agree(own.forces @ self._rotation.T, other.forces)

    def has_same_support(self, support: Support) -> bool:
        """Return whether a support on this sector is the rotated support of the modelled sector."""
        nodes = self._regions.nodes(support.place).nodes
        if not self._reaches_both_cuts(nodes):
            return True
        own, other = (
            DirichletConditions(body.mesh, support.on_mesh(body, self._regions)) for body in self._bodies
        )
        rotation = self._rotation
        return _agree(rotation @ own.projectors(nodes) @ rotation.T, other.projectors(nodes)) and _agree(
            own.displacement @ rotation.T, other.displacement
        )

    def _reaches_both_cuts(self, nodes: Array) -> bool:
        return all(np.isin(cut, nodes).any() for cut in self._cuts)


def _agree(own: Array, other: Array) -> bool:
    """Return whether two arrays are equal wherever the array of the modelled sector is finite."""
    is_finite = np.isfinite(own)
    return bool(np.abs(own - other)[is_finite].sum() <= _SAME * np.abs(own[is_finite]).sum())
