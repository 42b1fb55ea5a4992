"""The yielding under a narrow strip of contact, which the cells of a solid tooth are too large to show.

A tip presses a strip some hundredths of a tooth's height wide, and millimetres long. What the solid mesh
misses there is local and plane. So each station of a flank also yields by the difference between two plane
meshes of the tooth's section: a fine one, and one with the solid's own cells. That difference vanishes as the
solid's cells shrink.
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
from fem.solvers.rigid_motion import supported
from meshes.measure import unit_vectors
from meshes.parts.flat_wheel.section import Outline, SectionCells, fine_cells, outline_mesh

# Of a flank, two for each row of the fine section. Three times as many move a peak force by 0.1 % at most.
STRIPS = 600
_NARROWEST = 1e-9  # of the tooth's height: the span of a point where the flanks only just overlap


@dataclass(frozen=True, eq=False)
class MissedYielding:
    """What a solid tooth misses, for a flank that is cut into equal strips from its root to its tip.

    `flexibility` (strips, strips) is how far one strip yields under 1 N/mm on another, in mm²/N.
    """

    flexibility: Array

    @classmethod
    def of(cls, outline: Outline, material: Material, cells: SectionCells) -> "MissedYielding":
        """For a solid tooth with these `cells`."""
        return cls(_fine_flexibility(outline, material) - strip_flexibility(outline, material, cells))

    def between(self, spans: Array) -> Array:
        """The same between `spans` (spans, 2) of the flank, whose root is at 0 and whose tip is at 1."""
        low = np.clip(spans.min(axis=1, keepdims=True), 0, 1 - _NARROWEST)
        high = np.clip(spans.max(axis=1, keepdims=True), low + _NARROWEST, 1)
        edges = np.linspace(0, 1, len(self.flexibility) + 1)
        shares = np.diff(np.clip(edges, low, high), axis=1) / (high - low)
        return shares @ self.flexibility @ shares.T


@lru_cache(maxsize=2)  # all meshes of a drive share those of its two wheels
def _fine_flexibility(outline: Outline, material: Material) -> Array:
    return strip_flexibility(outline, material, fine_cells(STRIPS // 2))


def strip_flexibility(outline: Outline, material: Material, cells: SectionCells) -> Array:
    """The flexibility of a section on these cells, normal to its flank, in the form of `MissedYielding`."""
    section = outline_mesh(outline, cells)
    edges = np.linspace(0, 1, STRIPS + 1)
    heights, _ = gauss_rule(edges[:-1], edges[1:], 2)
    (flank,) = section.mesh.group("flank").blocks
    sampling = section.sampling(flank, np.column_stack([np.ones(heights.size), heights.ravel()]))
    means = (sampling[::2] + sampling[1::2]) / 2
    normal = unit_vectors(np.array([[outline.height, outline.foot - outline.tip]]))

    body = Body(section.mesh, material, "plane-strain")
    freedoms = supported(body, [Fixed("fixed")])
    rows = sparse.kron(means, normal, "csr") @ freedoms.basis
    return Cholesky(freedoms.kept // 2).condense(freedoms.reduce_matrix(stiffness(body)), rows)
