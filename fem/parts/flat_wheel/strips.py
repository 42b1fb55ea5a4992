"""The local compliance under a narrow contact strip, which the cells of a 3-D tooth cannot resolve.

A tip presses a strip that is a few hundredths of the tooth height wide, and millimetres long. The deformation
that the 3-D mesh misses there is local and two-dimensional. So each station of a flank gets an additional
compliance: the difference between two plane-strain meshes of the tooth's cross-section, a fine mesh and a
mesh with the cells of the 3-D tooth. This difference vanishes as the 3-D mesh is refined.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import sparse

from analytic.common.arrays import Array, gauss_rule
from fem.assembly.elasticity import stiffness
from fem.model.body import Body
from fem.model.constraints import Fixed
from fem.model.materials import Material
from fem.solvers.linear.cholesky import Cholesky
from fem.solvers.rigid_motion import supported_dofs
from meshes.measure import unit_vectors
from meshes.parts.flat_wheel.section import Outline, SectionCells, fine_cells, outline_mesh

# The number of strips on a flank, two for each row of cells of the fine mesh. Three times as many change the
# peak force by at most 0.1 %.
STRIPS = 600
_NARROWEST = 1e-9  # the shortest loaded interval, in tooth heights, for flanks that barely overlap


@dataclass(frozen=True, eq=False)
class LocalCompliance:
    """The compliance that the 3-D mesh of a tooth lacks, for a flank that is divided into equal strips.

    `flexibility` (strips, strips) is the additional deflection of one strip under 1 N/mm on another strip, in
    mm²/N. The strips are numbered from the root to the tip.
    """

    flexibility: Array

    @classmethod
    def of(cls, outline: Outline, material: Material, cells: SectionCells) -> "LocalCompliance":
        """Return the compliance that a 3-D tooth lacks if its cross-section has these `cells`."""
        return cls(_fine_flexibility(outline, material) - strip_flexibility(outline, material, cells))

    def between(self, spans: Array) -> Array:
        """Return the flexibility matrix (n, n) in mm²/N between the intervals `spans` (n, 2) of the flank.

        The root is at 0 and the tip at 1.
        """
        low = np.clip(spans.min(axis=1, keepdims=True), 0, 1 - _NARROWEST)
        high = np.clip(spans.max(axis=1, keepdims=True), low + _NARROWEST, 1)
        edges = np.linspace(0, 1, len(self.flexibility) + 1)
        weights = np.diff(np.clip(edges, low, high), axis=1) / (high - low)
        return weights @ self.flexibility @ weights.T


@lru_cache(maxsize=2)  # one entry for each of the two wheels serves all meshes of a drive
def _fine_flexibility(outline: Outline, material: Material) -> Array:
    return strip_flexibility(outline, material, fine_cells(STRIPS // 2))


def strip_flexibility(outline: Outline, material: Material, cells: SectionCells) -> Array:
    """Return the flexibility (strips, strips) normal to the flank of a cross-section with these `cells`.

    An entry is the mean deflection of one strip under 1 N/mm on another strip, in plane strain, in mm²/N.
    """
    section = outline_mesh(outline, cells)
    edges = np.linspace(0, 1, STRIPS + 1)
    heights, _ = gauss_rule(edges[:-1], edges[1:], 2)
    (flank,) = section.mesh.group("flank").blocks
    sampling = section.sampling(flank, np.column_stack([np.ones(heights.size), heights.ravel()]))
    means = (sampling[::2] + sampling[1::2]) / 2
    normal = unit_vectors(np.array([[outline.height, outline.foot - outline.tip]]))

    body = Body(section.mesh, material, "plane-strain")
    dofs = supported_dofs(body, [Fixed("fixed")])
    rows = sparse.kron(means, normal, "csr") @ dofs.basis
    return Cholesky(dofs.free // 2).condense(dofs.reduce_matrix(stiffness(body)), rows)
