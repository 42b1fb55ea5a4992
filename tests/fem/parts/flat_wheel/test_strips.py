"""The local compliance that the cells of a 3-D tooth lack under a narrow contact strip."""

import math

import numpy as np
import pytest
from scipy import sparse

from analytic.flat_wheel import FlatWheelDrive
from fem import Body, Fixed, LinearModel
from fem.parts.flat_wheel.strips import LocalCompliance, strip_flexibility
from fem.parts.flat_wheel.tooth import material
from meshes.grid import graded
from meshes.parts.flat_wheel.parametric import graded_towards, joined
from meshes.parts.flat_wheel.section import Outline, SectionCells, rigid_cells
from meshes.parts.flat_wheel.tooth import rigid_tooth_mesh

DRIVE = FlatWheelDrive(inner_diameter=174, poisson=0)
OUTLINE = Outline.of(DRIVE.rigid, DRIVE.rim_depth, to_next_tooth=False)


def local_compliance(cells, low, high, drive=DRIVE):
    return LocalCompliance.of(OUTLINE, material(drive), cells).between(np.array([[low, high]])).item()


def test_a_narrower_strip_sinks_in_as_on_a_half_plane():
    """By Flamant's solution, halving a strip's width adds 2 ln 2 (1 − ν²)/(πE) to its mean deflection."""
    drive, cells = FlatWheelDrive(), rigid_cells(2)
    on_cells = LocalCompliance(strip_flexibility(OUTLINE, material(drive), cells))

    def deflection(width):
        span = 0.4 - width / 2, 0.4 + width / 2
        return on_cells.between(np.array([span])).item() + local_compliance(cells, *span, drive)

    assert deflection(0.02) - deflection(0.04) == pytest.approx(
        2 * math.log(2) * 0.91 / math.pi / 210000, rel=0.02
    )


def test_the_local_compliance_vanishes_as_the_cells_shrink():
    few, more, many = (local_compliance(rigid_cells(count), 0.35, 0.45) for count in (2, 8, 40))
    assert few > 2 * more > 20 * many > 0


def solid_deflection(cells, low, high):
    """Return the deflection at mid-face of a strip of the 3-D rigid tooth, under 1 N/mm along the strip."""
    edges = np.linspace(DRIVE.inner_diameter / 2, DRIVE.outer_radius, 4)
    tooth = rigid_tooth_mesh(DRIVE, edges, cells)
    along, weights = np.polynomial.legendre.leggauss(2)
    radii = ((edges[1:] + edges[:-1])[:, None] + np.diff(edges)[:, None] * along).ravel() / 2
    depths = DRIVE.rigid.height * (1 - low - (high - low) * (np.arange(40) + 0.5) / 40)
    parametric = np.array([[radius / DRIVE.outer_radius, 1, depth] for radius in radii for depth in depths])
    sampling = tooth.sampling(tooth.mesh.group("flanks").blocks[0], parametric)
    corners = (sampling @ tooth.mesh.points)[[0, 39, -1]]
    normal = np.cross(corners[1] - corners[0], corners[2] - corners[0])
    means = sparse.kron(sparse.eye_array(len(radii)), np.full((1, 40), 1 / 40)) @ sampling
    lengths = np.tile(weights, 3) * np.diff(edges)[0] / 2
    forces = np.outer(lengths @ means, normal / np.linalg.norm(normal))
    solution = LinearModel(Body(tooth.mesh, material(DRIVE)), [Fixed("cuts")]).solve(forces)
    return (means @ solution.displacement @ normal)[2:4].mean() / np.linalg.norm(normal)


@pytest.mark.parametrize(("low", "high"), [(0.4, 0.43), (0.97, 1.0)], ids=["flank", "tip"])
def test_a_coarse_solid_plus_its_local_compliance_matches_a_solid_that_resolves_the_strip(low, high):
    coarse = rigid_cells(2)
    rows = [graded(0, low, 7, lambda up: np.minimum(0.01 + low - up, 0.1 + up)), np.linspace(low, high, 4)]
    if high < 1:
        rows.append(graded_towards(high, 1, 5, high, ratio=0.02))
    base = rigid_cells(12)
    fine = SectionCells(graded_towards(-1, 1, 12, -1, 1, ratio=0.01), joined(*rows), base.beside, base.below)
    resolved, alone = solid_deflection(fine, low, high), solid_deflection(coarse, low, high)
    assert alone < 0.9 * resolved
    assert alone + local_compliance(coarse, low, high) == pytest.approx(resolved, rel=0.01)
