"""Prisms and pyramids, alone and with bricks and tetrahedra: patch tests and a manufactured solution."""

import shutil
from itertools import product

import meshio
import numpy as np
import pytest
import skfem

from benchmarks.fem_result import FemResult
from benchmarks.reports.picture.vtu import vtu_bytes
from fem import Body, Fixed, LinearModel, Material, SolveError, distributed, pressure
from fem.solvers.calculix.solving import solve_with_calculix
from fem.solvers.linear import statics
from meshes import read_mesh
from meshes.build import build_mesh, mapped
from meshes.cells import CELL_TYPES, SERENDIPITY_KINDS, rule
from meshes.defects import notes_on_unjoined_cells
from meshes.grid import at, grid
from meshes.measure import measure, quadrature
from meshes.mesh import Cells
from meshes.quality import quality

STEEL = Material(2e5, 0.3)
LAM, MU = STEEL.lame()
KINDS = ["prism6", "prism15", "prism18", "pyramid5", "pyramid13", "pyramid14"]
SHAPES = ["prisms", "pyramids", "mixed"]


def cube(shapes, count=2, serendipity=False):
    """The unit cube in so many bricks a side, each cut up.

    A mixed one is bricks where x < 1/2 and y < 1/2, and prisms beside them. Where x > 1/2 it is pyramids, of
    which those on the face x = 1 are cut into tetrahedra.
    """
    bricks = grid(*[np.linspace(0, 1, count + 1)] * 3)
    nodes, centres = bricks.blocks[0].nodes, bricks.points[bricks.blocks[0].nodes[:, -1]]
    to_pyramids = {"prisms": False, "pyramids": True, "mixed": centres[:, 0] > 0.5}[shapes]
    to_pyramids = np.broadcast_to(to_pyramids, len(nodes))
    to_prisms = ~to_pyramids & ((shapes == "prisms") | (centres[:, 1] > 0.5))
    prisms = nodes[to_prisms][:, [[0, 1, 2, 4, 5, 6], [0, 2, 3, 4, 6, 7]]].reshape(-1, 6)
    pyramids = nodes[to_pyramids][:, [[*face[::-1], 26] for face in CELL_TYPES["hex8"].sides]].reshape(-1, 5)
    to_tets = (shapes == "mixed") & (bricks.points[pyramids[:, :4], 0] == 1).all(axis=1)
    blocks = [
        Cells("hex8", nodes[~to_pyramids & ~to_prisms, :8]),
        Cells("prism6", prisms),
        Cells("pyramid5", pyramids[~to_tets]),
        Cells("tet4", pyramids[to_tets][:, [[0, 1, 2, 4], [0, 2, 3, 4]]].reshape(-1, 4)),
    ]
    mesh = build_mesh(bricks.points, blocks)
    if serendipity:
        kinds = [CELL_TYPES[SERENDIPITY_KINDS.get(block.kind, block.kind)] for block in mesh.blocks]
        pairs = zip(kinds, mesh.blocks, strict=True)
        mesh = build_mesh(mesh.points, [Cells(kind.name, b.nodes[:, : len(kind.nodes)]) for kind, b in pairs])
    return mesh


def distorted(mesh):
    """With its corners moved, and its edges still straight."""
    points = mesh.points + 0.06 * np.sin(5 * np.roll(mesh.points, 1, axis=1) + 4 * mesh.points + 1)
    for block in mesh.blocks:
        points[block.nodes] = block.type.linear_shapes(block.type.nodes) @ points[block.corners]
    return mapped(mesh, points)


def solved(mesh, field, body_force=None):
    """With `field` prescribed on the whole boundary."""
    body, nodes = Body(mesh, STEEL), mesh.boundary.nodes
    held = [Fixed(mesh.boundary, axis, field(mesh.points[nodes])[:, i]) for i, axis in enumerate("xyz")]
    forces = None if body_force is None else distributed(body, mesh.body, body_force)
    return LinearModel(body, held).solve(forces)


def stress_of(gradients):
    strain = (gradients + np.swapaxes(gradients, -1, -2)) / 2
    trace = np.trace(strain, axis1=-2, axis2=-1)[..., None, None]
    return (LAM * trace * np.eye(3) + 2 * MU * strain)[..., [0, 1, 2, 0, 1, 2], [0, 1, 2, 1, 2, 0]]


@pytest.mark.parametrize("name", KINDS)
def test_shape_functions_interpolate_and_their_gradients_are_their_slopes(name):
    kind, step = CELL_TYPES[name], 1e-6
    assert kind.shapes(kind.nodes)[0] == pytest.approx(np.eye(len(kind.nodes)), abs=1e-12)
    gauss = rule(kind)
    for axis, shift in enumerate(step * np.eye(3)):
        slopes = (kind.shapes(gauss.points + shift)[0] - kind.shapes(gauss.points - shift)[0]) / (2 * step)
        assert gauss.gradients[..., axis] == pytest.approx(slopes, abs=1e-7)


@pytest.mark.parametrize(("reduced", "degree"), [(False, 5), (True, 2)])
def test_the_pyramid_s_rules_are_exact(reduced, degree):
    """Over the pyramid, xⁱ yʲ (1 − z)ᵏ integrates to 1 / ((i + 1) (j + 1) (i + j + k + 3))."""
    gauss = rule(CELL_TYPES["pyramid14"], reduced)
    x, y, z = gauss.points.T
    for i, j, k in (powers for powers in product(range(6), repeat=3) if sum(powers) <= degree):
        exact = 1 / ((i + 1) * (j + 1) * (i + j + k + 3))
        assert gauss.weights @ (x**i * y**j * (1 - z) ** k) == pytest.approx(exact)


@pytest.mark.parametrize("serendipity", [False, True])
@pytest.mark.parametrize("shapes", SHAPES)
def test_patch_of_distorted_cells(shapes, serendipity):
    mesh = distorted(cube(shapes, serendipity=serendipity))
    gradient = 1e-3 * np.random.default_rng(2).normal(size=(3, 3))
    solution = solved(mesh, lambda points: points @ gradient.T)
    assert not notes_on_unjoined_cells(mesh)
    assert solution.displacement == pytest.approx(mesh.points @ gradient.T, abs=1e-13)
    assert solution.stress == pytest.approx(
        np.broadcast_to(stress_of(gradient), solution.stress.shape), abs=1e-7
    )
    apex = mesh.points[mesh.blocks[-1].corners[0, -1]]
    for point in (*np.random.default_rng(3).uniform(0.1, 0.9, (6, 3)), apex, apex + 1e-3):
        assert solution.displacement_at(point) == pytest.approx(gradient @ point, abs=1e-12)


@pytest.mark.parametrize("serendipity", [False, True])
@pytest.mark.parametrize("shapes", SHAPES)
def test_pure_bending_is_exact(shapes, serendipity):
    """A quadratic field, with sxx = E y (Timoshenko and Goodier's pure bending of a prismatic bar)."""

    def bending(points):
        x, y, z = points.T
        return np.column_stack([x * y, -(x**2 + 0.3 * (y**2 - z**2)) / 2, -0.3 * y * z])

    mesh = cube(shapes, serendipity=serendipity)
    solution = solved(mesh, bending)
    assert solution.displacement == pytest.approx(bending(mesh.points), abs=1e-12)
    assert solution.stress == pytest.approx(np.outer(2e5 * mesh.points[:, 1], np.eye(6)[0]), abs=1e-5)


@pytest.mark.parametrize("serendipity", [False, True])
@pytest.mark.parametrize("shapes", SHAPES)
def test_a_manufactured_solution_converges_at_the_third_order(shapes, serendipity):
    """u = a sin(k·x) needs the body force (μ |k|² a + (λ + μ) (a·k) k) sin(k·x)."""
    a, k = np.array([1.0, -2, 0.5]), np.array([2.0, 1, 1.5])
    force = MU * (k @ k) * a + (LAM + MU) * (a @ k) * k

    def exact(points):
        return np.sin(points @ k)[..., None] * a

    errors, stress_errors = [], []
    for count in (2, 4):
        mesh = cube(shapes, count, serendipity)
        solution = solved(mesh, exact, lambda points: np.sin(points @ k)[..., None] * force)
        squared = 0
        for block in mesh.blocks:
            gauss = quadrature(mesh.points, block)
            miss = gauss.shapes @ solution.displacement[block.nodes] - exact(gauss.positions)
            squared += (gauss.weights * (miss**2).sum(axis=-1)).sum()
        errors.append(np.sqrt(squared))
        stress = stress_of(np.cos(mesh.points @ k)[:, None, None] * np.outer(a, k))
        stress_errors.append(np.sqrt(np.mean((solution.stress - stress) ** 2)))
    assert np.log2(errors[0] / errors[1]) > 2.8
    assert np.log2(stress_errors[0] / stress_errors[1]) > 1.7


def pulled(mesh, solve=LinearModel.solve):
    """The cube on three planes of symmetry, under 100 MPa on its top of triangles and squares."""
    body = Body(mesh, STEEL)
    held = [Fixed(mesh.select(axis, 2, at(i, 0)), axis) for i, axis in enumerate("xyz")]
    return solve(LinearModel(body, held), pressure(body, mesh.select("top", 2, at(2, 1)), -100))


def assert_is_pulled(solution, tolerance):
    strains = 100 / 2e5 * np.array([-0.3, -0.3, 1])
    assert solution.displacement == pytest.approx(
        solution.body.mesh.points * strains, abs=tolerance * strains[2]
    )


def test_the_two_level_solver_takes_a_mixed_mesh(monkeypatch):
    monkeypatch.setattr(statics, "_suits_iteration", lambda _: True)
    monkeypatch.setattr(statics, "Cholesky", None)  # so that it cannot fall back on the direct solver
    assert_is_pulled(pulled(cube("mixed", 4)), 1e-6)


@pytest.mark.skipif(not shutil.which("ccx"), reason="needs CalculiX")
def test_calculix_takes_prisms_but_no_pyramids():
    assert_is_pulled(pulled(cube("prisms"), solve_with_calculix), 1e-5)
    with pytest.raises(SolveError, match="no pyramids"):
        pulled(cube("mixed"), solve_with_calculix)


def test_a_mixed_solution_goes_to_scikit_fem_and_to_a_vtu_file(tmp_path):
    solution = pulled(cube("mixed"))
    strain = skfem.Functional(lambda w: w.u.grad[2, 2])
    total = sum(strain.assemble(basis, u=basis.interpolate(vector)) for basis, vector in solution.bases)
    assert total == pytest.approx(100 / 2e5)
    (tmp_path / "cube.vtu").write_bytes(vtu_bytes(FemResult({}, solution=solution)))
    assert meshio.read(tmp_path / "cube.vtu").point_data["stress"][:, 2] == pytest.approx(100)
    assert measure(read_mesh(tmp_path / "cube.vtu")) == pytest.approx(1)


def test_regular_cells_have_the_aspect_ratio_1():
    prism = [[0, 0, 0], [1, 0, 0], [0.5, 0.75**0.5, 0], [0, 0, 1], [1, 0, 1], [0.5, 0.75**0.5, 1]]
    pyramid = [[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0.5, 0.5, 0.5**0.5]]
    for kind, points in (("prism6", prism), ("pyramid5", pyramid)):
        mesh = build_mesh(np.array(points), [Cells(kind, np.arange(len(points))[None])])
        assert quality(mesh).aspect_ratio == pytest.approx(1)
