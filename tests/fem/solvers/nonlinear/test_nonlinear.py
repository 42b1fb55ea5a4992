"""Large displacement and contact against closed forms."""

import numpy as np
import pytest
from scipy import integrate, optimize, sparse

from fem import Body, Fixed, Material, SolveError, total_force
from fem.assembly.elasticity import internal_forces, stiffness
from fem.solvers.nonlinear import load_path
from fem.solvers.nonlinear.equations import Equations, Loading, State
from fem.solvers.nonlinear.equilibrium import equilibrium_of
from fem.solvers.nonlinear.gaps import Gaps
from fem.solvers.rigid_motion import supported_dofs
from meshes.grid import at, grid


def strip(length=100.0, depth=0.5, cells=60):
    mesh = grid(np.linspace(0, length, cells + 1), [-depth / 2, depth / 2])
    mesh = mesh.with_groups(mesh.select("root", 1, at(0, 0)), mesh.select("tip", 1, at(0, length)))
    return Body(mesh, Material(2e5, 0.0), "plane-stress"), 2e5 * depth**3 / 12


def solve(body, supports, forces=None, contact=None, *, large=True, rigid_loads=(), compliance=None):
    """The equilibrium that the driver finds from the undeformed body, with at most one gap."""
    equations = Equations(body, supported_dofs(body, supports), large)
    applied = np.zeros(body.unknowns) if forces is None else forces.ravel()
    loading = Loading(applied, contact, rigid_loads=np.array(rigid_loads), compliance=compliance)
    rest = State(np.zeros(body.unknowns), np.zeros(len(rigid_loads)), np.zeros(int(contact is not None)))
    return equilibrium_of(equations, loading, load_path.LoadPath(equations).correct(loading, rest))


def elastica_tip(load):
    """Tip of a unit cantilever under a dead transverse force, with load = P L² / EI, by shooting."""

    def shoot(curvature):
        def slope(_, y):
            return [y[1], -load * np.cos(y[0]), np.cos(y[0]), np.sin(y[0])]

        return integrate.solve_ivp(slope, (0, 1), [0, curvature, 0, 0], rtol=1e-10, atol=1e-12).y[:, -1]

    return shoot(optimize.brentq(lambda k: shoot(k)[1], 0, min(load, np.sqrt(2 * load))))[2:] - [1, 0]


@pytest.mark.parametrize("load", [1.0, 5.0])
def test_cantilever_follows_the_elastica(load):
    body, rigidity = strip()
    solution = solve(body, [Fixed("root")], total_force(body, "tip", [0, load * rigidity / 100**2]))
    assert solution.mean_displacement("tip") == pytest.approx(100 * elastica_tip(load), rel=2e-3)


def test_a_solve_that_does_not_converge_gives_its_residual_and_no_number(monkeypatch):
    monkeypatch.setattr(load_path, "ITERATIONS", 1)
    body, rigidity = strip(cells=10)
    with pytest.raises(SolveError, match=r"residual is \d"):
        solve(body, [Fixed("root")], total_force(body, "tip", [0, rigidity / 1e3]))


@pytest.mark.parametrize("kind", ["solid", "plane-strain", "axisymmetric"])
def test_the_tangent_is_the_derivative_of_the_forces_and_they_of_the_energy(kind):
    mesh = grid(*[[1, 2, 3], [0, 1], [0, 1]][: 3 if kind == "solid" else 2])
    body = Body(mesh, Material(1.0, 0.3), kind)
    u, v = np.random.default_rng(1).normal(size=(2, *mesh.points.shape)) * 0.05
    (ahead, more), (behind, less) = (internal_forces(body, u + step * v) for step in (1e-5, -1e-5))
    assert stiffness(body, u) @ v.ravel() == pytest.approx((ahead - behind).ravel() / 2e-5, abs=1e-8)
    assert (internal_forces(body, u)[0] * v).sum() == pytest.approx((more - less) / 2e-5, rel=1e-6)


def test_a_rigid_rotation_leaves_no_stress():
    body, _ = strip(10, 1, 4)
    turned = body.mesh.points @ np.array([[0.8, 0.6], [-0.6, 0.8]]) - body.mesh.points
    root = body.mesh.group("root").nodes
    solution = solve(body, [Fixed("root", a, turned[root, i]) for i, a in enumerate("xy")])
    assert solution.displacement == pytest.approx(turned, abs=1e-6)
    assert np.abs(solution.stress).max() < 1e-2


@pytest.mark.parametrize(("load", "yields", "expected"), [(0.5, False, 0), (3, False, 2), (3, True, 1)])
def test_a_cantilever_meets_a_stop_with_the_force_of_beam_theory(load, yields, expected):
    """A stop that yields is as stiff as the beam. Forces are multiples of the one that closes the gap."""
    body, rigidity = strip()
    closing, compliance = (
        3 * rigidity * 0.1 / 100**3,
        np.array([[100**3 / (3 * rigidity)]]) if yields else None,
    )
    lift = sparse.csr_array(total_force(body, "tip", [0, 1]).reshape(1, -1))
    solution = solve(
        body,
        [Fixed("root")],
        total_force(body, "tip", [0, -load * closing]),
        lambda u, _: Gaps(0.1 + lift @ u.ravel(), lift),
        compliance=compliance,
    )
    assert solution.contact_forces[0] == pytest.approx(expected * closing, rel=1e-3)


def test_a_rigid_body_travels_until_the_beam_carries_its_load():
    body, rigidity = strip()
    lift, down = sparse.csr_array(total_force(body, "tip", [0, -1]).reshape(1, -1)), -np.ones((1, 1))
    solution = solve(
        body,
        [Fixed("root")],
        large=False,
        contact=lambda u, travel: Gaps(5 + lift @ u.ravel() + down @ travel, lift, down),
        rigid_loads=[0.01],
    )
    assert solution.motion[0] - 5 == pytest.approx(0.01 * 100**3 / (3 * rigidity), rel=1e-3)
