"""How the flanks yield beyond what the plate's own mesh shows: the rigid teeth, and the strips of contact."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from analytic.common.arrays import Array
from analytic.flat_wheel import FlatWheelDrive
from fem.assembly.elasticity import stiffness
from fem.model.body import Body
from fem.model.constraints import Fixed
from fem.parts.flat_wheel.flanks import LEADING, FlankPoints
from fem.parts.flat_wheel.strips import MissedYielding
from fem.parts.flat_wheel.tooth import material
from fem.solvers.linear.cholesky import Cholesky
from fem.solvers.rigid_motion import supported
from meshes.parts.flat_wheel.chart import Charted
from meshes.parts.flat_wheel.density import Density, Focus, face_radii
from meshes.parts.flat_wheel.section import Outline, rigid_cells
from meshes.parts.flat_wheel.tooth import rigid_tooth_mesh


@dataclass(frozen=True, eq=False)
class RigidTooth:
    """A tooth of the rigid wheel, condensed onto the unknowns of its flanks."""

    shape: Charted
    unknowns: Array
    flexibility: Array

    @classmethod
    def condense(cls, drive: FlatWheelDrive, shape: Charted) -> "RigidTooth":
        body = Body(shape.mesh, material(drive))
        freedoms = supported(body, [Fixed("cuts")])
        unknowns = (3 * shape.mesh.group("flanks").nodes[:, None] + np.arange(3)).ravel()
        reduced = freedoms.reduce_matrix(stiffness(body))
        flexibility = Cholesky(freedoms.kept // 3).condense(
            reduced, freedoms.basis[unknowns], freedoms.of_cells
        )
        return cls(shape, unknowns, flexibility)

    def compliance(self, pushes: sparse.csr_array, teeth: Array) -> Array:
        """How far contact points yield to each other's forces. Only points on the same tooth do.

        Each row of `pushes` holds the nodal forces of one point's unit force, and `teeth` numbers its tooth.
        """
        pushes = pushes[:, self.unknowns]
        return (pushes @ (pushes @ self.flexibility).T) * (teeth == teeth[:, None])


class ToothYielding:
    """All that yields at the flanks of one mesh of the drive, but for that mesh itself."""

    def __init__(self, drive: FlatWheelDrive, density: Density, focus: Focus) -> None:
        radii, cells = face_radii(drive, density.face, focus), rigid_cells(density.rigid)
        self.rigid = RigidTooth.condense(drive, rigid_tooth_mesh(drive, radii, cells))
        self._widths = _station_widths(radii)

        rigid = Outline.of(drive.rigid, drive.rim_depth, to_next_tooth=False)
        flexible = Outline.of(drive.flexible, drive.plate_thickness, to_next_tooth=True)
        self._by_rigid = MissedYielding.of(rigid, material(drive), cells)
        self._by_flexible = MissedYielding.of(flexible, material(drive), density.section)

    def compliance(self, flanks: FlankPoints, chosen: Array) -> Array:
        """How far the points of the mask `chosen` yield to each other's forces, (chosen, chosen), in mm/N."""
        teeth, sides, stations = flanks.teeth[chosen], flanks.sides[chosen], flanks.stations[chosen]
        rigid_teeth = np.where(sides == LEADING, teeth + 1, teeth)
        missed = self._by_flexible.between(flanks.spans[chosen])
        missed += self._by_rigid.between(flanks.rigid_spans[chosen])
        for place in (teeth, sides, stations):  # a strip yields only to its own station's forces
            missed *= place == place[:, None]
        return self.rigid.compliance(flanks.pushes[chosen], rigid_teeth) + missed / self._widths[stations]


def _station_widths(radii: Array) -> Array:
    """The length of face, in mm, that each node between these cell edges stands for: Simpson's weights."""
    lengths = np.diff(radii)
    widths = np.zeros(2 * len(lengths) + 1)
    widths[:-1:2] += lengths / 6
    widths[1::2] += 2 * lengths / 3
    widths[2::2] += lengths / 6
    return widths
