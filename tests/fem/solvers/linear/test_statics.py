"""The linear kernel against scikit-fem's own form, patch tests and a manufactured solution."""

import numpy as np
import pytest
import skfem
from skfem.models.elasticity import linear_elasticity

from analytic import InputError
from fem import Body, Fixed, LinearModel, Material, SolveError, distributed, pressure, total_force
from fem.assembly.elasticity import stiffness
from fem.model.constraints import FixedOnAverage, Tied
from fem.post.stress import von_mises
from fem.solvers.linear.cholesky import Cholesky
from meshes import to_skfem
from meshes.build import build_mesh, mapped
from meshes.grid import at, grid
from meshes.measure import measure, quadrature
from meshes.mesh import Cells

STEEL = Material(2e5, 0.3)
FAMILIES = {"tensor": {}, "serendipity": {"serendipity": True}, "simplex": {"simplices": True}}


def block(dim, cells=2, family="tensor", wobble=0.0):
    """The unit square or cube, its faces named x0, x1, y0, ...; `wobble` distorts and curves its cells."""
    mesh = grid(*[np.linspace(0, 1, cells + 1)] * dim, **FAMILIES[family])
    mesh = mesh.with_groups(
        *(mesh.select(f"{'xyz'[a]}{v}", dim - 1, at(a, v)) for a in range(dim) for v in (0, 1))
    )
    return mapped(
        mesh, mesh.points + wobble * np.sin(3 * np.roll(mesh.points, 1, axis=1) + 2 * mesh.points + 1)
    )


def body_of(mesh, material=STEEL):
    return Body(mesh, material, "solid" if mesh.dim == 3 else "plane-strain")


def prescribed_on_boundary(mesh, field):
    nodes = mesh.boundary.nodes
    return [Fixed(mesh.boundary, axis, field[nodes, i]) for i, axis in enumerate("xyz"[: mesh.dim])]


@pytest.mark.parametrize("dim", [2, 3])
@pytest.mark.parametrize("family", ["tensor", "simplex"])
@pytest.mark.parametrize("wobble", [0, 0.05])
def test_stiffness_equals_scikit_fems_own_form(dim, family, wobble):
    mesh = block(dim, 2 if dim == 2 or family == "simplex" else 1, family, wobble)
    theirs = to_skfem(mesh)
    basis = skfem.Basis(theirs, skfem.ElementVector(theirs.elem()), intorder=5)
    expected = linear_elasticity(*STEEL.lame()).assemble(basis).toarray()
    node = np.abs(basis.doflocs.T[:, None] - mesh.points).sum(axis=2).argmin(axis=1)
    order = dim * node + np.arange(basis.N) % dim
    ours = stiffness(body_of(mesh)).rows(order)[:, order].toarray()
    assert np.abs(ours - expected).max() < 1e-12 * expected.max()


@pytest.mark.parametrize("dim", [2, 3])
@pytest.mark.parametrize("family", FAMILIES)
def test_patch_of_distorted_curved_cells(dim, family):
    mesh = block(dim, 3 if dim == 2 else 2, family, wobble=0.05)
    gradient = 1e-3 * np.random.default_rng(2).normal(size=(dim, dim))
    exact, strain = mesh.points @ gradient.T, np.zeros((3, 3))
    strain[:dim, :dim] = (gradient + gradient.T) / 2
    lam, mu = STEEL.lame()
    stress = (lam * np.trace(strain) * np.eye(3) + 2 * mu * strain)[[0, 1, 2, 0, 1, 2], [0, 1, 2, 1, 2, 0]]
    solution = LinearModel(body_of(mesh), prescribed_on_boundary(mesh, exact)).solve()
    assert solution.displacement == pytest.approx(exact, abs=1e-13)
    assert solution.stress == pytest.approx(np.broadcast_to(stress, solution.stress.shape), abs=1e-7)
    for point in (
        mesh.points.mean(axis=0) + 0.07,
        quadrature(mesh.points, mesh.boundary.blocks[0]).positions[1, 0],
    ):
        assert solution.displacement_at(point) == pytest.approx(gradient @ point, abs=1e-12)


@pytest.mark.parametrize("dim", [2, 3])
@pytest.mark.parametrize("family", ["tensor", "simplex"])
def test_manufactured_solution_converges_at_third_order(dim, family):
    wave, amplitude = np.array([1.0, 2.0, -1.5])[:dim], np.array([1.0, -0.5, 0.7])[:dim]
    lam, mu = STEEL.lame()
    density = mu * (wave @ wave) * amplitude + (lam + mu) * (amplitude @ wave) * wave
    errors = []
    for cells in (3, 6) if dim == 3 else (8, 16):
        mesh = block(dim, cells, family, wobble=0.03)
        body = body_of(mesh)
        model = LinearModel(
            body, prescribed_on_boundary(mesh, np.outer(np.sin(mesh.points @ wave), amplitude))
        )
        solution = model.solve(distributed(body, mesh.body, lambda x: np.sin(x @ wave)[..., None] * density))
        gauss = quadrature(mesh.points, mesh.blocks[0])
        error = (
            gauss.shapes @ solution.displacement[mesh.blocks[0].nodes]
            - np.sin(gauss.positions @ wave)[..., None] * amplitude
        )
        errors.append(np.sqrt((gauss.weights[..., None] * error**2).sum()))
    assert np.log2(errors[0] / errors[1]) == pytest.approx(3, abs=0.15)


def test_a_pressure_all_round_a_curved_body_is_hydrostatic():
    mesh = block(3, wobble=0.05)
    body = body_of(mesh)
    modes = [*np.eye(3), *(lambda x, a=a: np.cross(a, x) for a in np.eye(3))]
    model = LinearModel(body, [FixedOnAverage(distributed(body, mesh.body, mode)) for mode in modes])
    solution = model.solve(pressure(body, mesh.boundary, 7.0))
    assert solution.stress[:, :3] == pytest.approx(-7.0)
    assert von_mises(solution.stress).max() < 1e-8
    assert solution.strain_energy == pytest.approx(3 * 49 * (1 - 0.6) / (2 * 2e5) * measure(mesh))


def test_plane_stress_bar_and_its_reaction():
    body = Body(block(2), STEEL, "plane-stress", thickness=4)
    solution = LinearModel(body, [Fixed("x0", "x"), Fixed("y0", "y")]).solve(total_force(body, "x1", [80, 0]))
    assert solution.displacement_at([1, 1]) == pytest.approx([1e-4, -0.3e-4])
    assert solution.stress_at([0.3, 0.4]) == pytest.approx([20, 0, 0, 0, 0, 0], abs=1e-9)
    assert solution.reaction("x0")[0] == pytest.approx(-80)


def test_axisymmetric_tube_follows_lame():
    mesh = grid(np.linspace(1, 2, 21), [0, 0.1])
    body = Body(mesh, STEEL, "axisymmetric")
    model = LinearModel(body, [Fixed(mesh.select("base", 1, at(1, 0)), "y")])
    solution = model.solve(pressure(body, mesh.select("bore", 1, at(0, 1)), 30))
    assert solution.stress_at([1, 0.05])[:3] == pytest.approx([-30, 0, 50], abs=0.1)
    assert solution.displacement_at([1, 0])[0] == pytest.approx((50 + 0.3 * 30) / 2e5, rel=1e-5)


def test_stress_jumps_between_materials():
    mesh = block(2)
    mesh = mesh.with_groups(
        mesh.select("soft", 2, lambda p: p[:, 1] <= 0.5), mesh.select("hard", 2, lambda p: p[:, 1] >= 0.5)
    )
    body = Body(mesh, {"soft": Material(1e3, 0), "hard": Material(5e3, 0)}, "plane-stress")
    solution = LinearModel(body, [Fixed("x0"), Fixed("x1", "x", 0.01)]).solve()
    assert [stress[0] for _, stress in sorted(solution.stresses_at([0.5, 0.5]).items())] == pytest.approx(
        [10, 50]
    )


def test_a_periodic_strip_shears_like_an_endless_one():
    mesh = block(2)
    left, right = (n[np.argsort(mesh.points[n, 1])] for n in (mesh.group("x0").nodes, mesh.group("x1").nodes))
    body = body_of(mesh)
    solution = LinearModel(body, [Fixed("y0"), Tied(right, left)]).solve(distributed(body, "y1", [10, 0]))
    assert solution.displacement[:, 0] == pytest.approx(mesh.points[:, 1] * 10 / STEEL.lame()[1])


def test_one_factorisation_serves_many_loads(monkeypatch):
    body = body_of(block(3))
    model = LinearModel(body, [Fixed("x0")])
    one = model.solve(total_force(body, "x1", [0, 1, 0]))
    monkeypatch.delattr(Cholesky, "factorise")
    other = model.solve(total_force(body, "x1", [0, 0, 1]))
    assert one.mean_displacement("x1")[1] == pytest.approx(other.mean_displacement("x1")[2])


def test_a_factor_that_cannot_fit_is_refused_before_it_is_filled(monkeypatch):
    monkeypatch.setattr("fem.solvers.linear.cholesky.available_memory", lambda: 1000)
    with pytest.raises(InputError, match="GB for its factor"):
        LinearModel(body_of(block(3)), [Fixed("x0")]).solve()


def test_a_solution_out_of_balance_is_refused(monkeypatch):
    body = body_of(block(2))
    solve = Cholesky.solve
    monkeypatch.setattr(Cholesky, "solve", lambda self, right: 0.5 * solve(self, right))
    with pytest.raises(SolveError, match="reactions miss the loads"):
        LinearModel(body, [Fixed("x0")]).solve(total_force(body, "x1", [0, 1]))


@pytest.mark.parametrize(
    ("dim", "supports", "words"),
    [
        (3, [Fixed("x0", "x")], "translation along y, translation along z, rotation about x\\."),
        (3, [Fixed("x0", "xy")], ": translation along z\\."),
        (2, [], "translation along x, translation along y, rotation about z"),
    ],
)
def test_free_motions_are_named(dim, supports, words):
    with pytest.raises(InputError, match=words):
        LinearModel(body_of(block(dim)), supports)


@pytest.mark.parametrize(
    ("shared", "words"),
    [(2, "can move freely: rotation about z"), (4, "can move freely: translation along x")],
)
def test_a_part_that_hangs_on_one_node_or_none_is_floating(shared, words):
    points = np.array([[0, 0], [1, 0], [1, 1], [0, 1], [1, 1], [2, 1], [2, 2], [1, 2]])
    mesh = build_mesh(points, [Cells("quad4", np.array([[0, 1, 2, 3], [shared, 5, 6, 7]]))])
    with pytest.raises(InputError, match=words):
        LinearModel(body_of(mesh), [Fixed(mesh.select("wall", 1, at(0, 0)))])


def test_named_groups_reach_scikit_fem():
    mesh = block(3, wobble=0.03)
    theirs = to_skfem(mesh.with_groups(mesh.cell_group("some", [1, 2])))
    basis = skfem.FacetBasis(theirs, theirs.elem(), facets="y1", intorder=5)
    assert basis.dx.sum() == pytest.approx(measure(mesh, "y1"))
    assert list(theirs.subdomains["some"]) == [1, 2]


@pytest.mark.parametrize("length", [2000, 4000])
def test_round_off_in_the_matrix_does_not_change_a_very_slender_cantilever(length):
    """The tip's stiffness is 3 E I / L³ by beam theory. The rounded matrix alone misses it by 1 % or more."""
    mesh = grid(np.linspace(0, length, 401), [0, 0.5, 1])
    body, spring = Body(mesh, Material(2.1e5, 0), "plane-stress"), 2.1e5 / 4 / length**3
    root, tip = (mesh.select("end", 1, at(0, x)) for x in (0, length))
    loaded = LinearModel(body, [Fixed(root)]).solve(total_force(body, tip, [0, spring]))
    assert loaded.mean_displacement(tip)[1] == pytest.approx(1, rel=2e-5)
    displaced = LinearModel(body, [Fixed(root), Fixed(tip, "y", 1.0)]).solve()
    assert displaced.reactions[tip.nodes, 1].sum() / spring == pytest.approx(1, rel=2e-5)
