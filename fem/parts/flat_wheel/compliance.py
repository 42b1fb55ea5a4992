"""The compliance of the flanks that is not in the plate's mesh: the rigid teeth and the contact strips."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from analytic.common.arrays import Array
from analytic.flat_wheel import FlatWheelDrive
from fem.assembly.elasticity import stiffness
from fem.model.body import Body
from fem.model.constraints import Fixed
from fem.parts.flat_wheel.flanks import LEADING, FlankPoints
from fem.parts.flat_wheel.strips import LocalCompliance
from fem.parts.flat_wheel.tooth import material
from fem.solvers.linear.cholesky import Cholesky
from fem.solvers.rigid_motion import supported_dofs
from meshes.parts.flat_wheel.density import Density, LoadedRegion, face_radii
from meshes.parts.flat_wheel.parametric import ParametricMesh
from meshes.parts.flat_wheel.section import Outline, rigid_cells
from meshes.parts.flat_wheel.tooth import rigid_tooth_mesh


@dataclass(frozen=True, eq=False)
class RigidTooth:
    """A tooth of the rigid wheel, statically condensed to the degrees of freedom of its flanks."""

    shape: ParametricMesh
    unknowns: Array
    flexibility: Array

    @classmethod
    def condense(cls, drive: FlatWheelDrive, shape: ParametricMesh) -> "RigidTooth":
        body = Body(shape.mesh, material(drive))
        dofs = supported_dofs(body, [Fixed("cuts")])
        unknowns = (3 * shape.mesh.group("flanks").nodes[:, None] + np.arange(3)).ravel()
        reduced = dofs.reduce_matrix(stiffness(body))
        flexibility = Cholesky(dofs.free // 3).condense(reduced, dofs.basis[unknowns], dofs.cell_incidence)
        return cls(shape, unknowns, flexibility)

    def compliance(self, forces: sparse.csr_array, teeth: Array) -> Array:
        """Return the flexibility matrix (points, points) of the rigid teeth at the contact points, in mm/N.

        Each row of `forces` holds the nodal forces for a unit force at one point, and `teeth` holds the
        number of that point's rigid tooth. Points on different teeth are not coupled.
        """
        forces = forces[:, self.unknowns]
        return (forces @ (forces @ self.flexibility).T) * (teeth == teeth[:, None])


class FlankCompliance:
    """The compliance at the flanks that is added to one mesh of the plate.

    It consists of the elastic teeth of the rigid wheel, and the local compliance of the teeth of both wheels.
    """

    def __init__(self, drive: FlatWheelDrive, density: Density, region: LoadedRegion) -> None:
        radii, cells = face_radii(drive, density.face, region), rigid_cells(density.rigid)
        self.rigid = RigidTooth.condense(drive, rigid_tooth_mesh(drive, radii, cells))
        self._widths = _station_widths(radii)

        rigid = Outline.of(drive.rigid, drive.rim_depth, to_next_tooth=False)
        flexible = Outline.of(drive.flexible, drive.plate_thickness, to_next_tooth=True)
        self._rigid_local = LocalCompliance.of(rigid, material(drive), cells)
        self._flexible_local = LocalCompliance.of(flexible, material(drive), density.section)

    def compliance(self, flanks: FlankPoints, chosen: Array) -> Array:
        """Return the flexibility matrix in mm/N between the contact points that the mask `chosen` selects."""
        teeth, sides, stations = flanks.teeth[chosen], flanks.sides[chosen], flanks.stations[chosen]
        rigid_teeth = np.where(sides == LEADING, teeth + 1, teeth)
        local = self._flexible_local.between(flanks.spans[chosen])
        local += self._rigid_local.between(flanks.rigid_spans[chosen])
        for index in (teeth, sides, stations):  # only points at one station of one flank are coupled
            local *= index == index[:, None]
        return (
            self.rigid.compliance(flanks.rigid_tooth_forces[chosen], rigid_teeth)
            + local / self._widths[stations]
        )


def _station_widths(radii: Array) -> Array:
    """Return the tributary length in mm of each node, for quadratic cells between the `radii` (Simpson)."""
    lengths = np.diff(radii)
    widths = np.zeros(2 * len(lengths) + 1)
    widths[:-1:2] += lengths / 6
    widths[1::2] += 2 * lengths / 3
    widths[2::2] += lengths / 6
    return widths
