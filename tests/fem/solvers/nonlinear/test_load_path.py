"""Large displacement along stable states: the elastica, pressures that follow, buckling and snap-through."""

import numpy as np
import pytest
from scipy import integrate, optimize

from fem import Body, Fixed, Material, pressure, total_force
from fem.contact.solving import ContactModel
from fem.loads.follower import FollowerPressure
from fem.solvers.nonlinear.load_path import StoppedError
from meshes.build import mapped
from meshes.cells import rule
from meshes.grid import at, grid

RIGIDITY = 2e5 * 0.5**3 / 12


def strip(shape=None):
    """Return a strip that is 100 mm long and 0.5 mm deep. `shape` maps its points."""
    mesh = grid(np.linspace(0, 100, 41), [-0.25, 0.25])
    sides = {"root": at(0, 0), "tip": at(0, 100), "top": at(1, 0.25)}
    mesh = mesh.with_groups(*(mesh.select(name, 1, where) for name, where in sides.items()))
    return Body(
        mapped(mesh, np.column_stack(shape(*mesh.points.T))) if shape else mesh,
        Material(2e5, 0),
        "plane-stress",
    )


def following(body, on, value):
    (sides,) = body.mesh.group(on).blocks
    gauss = rule(sides.type)
    return FollowerPressure(body, sides, gauss.points, np.tile(value * gauss.weights, (len(sides), 1)))


def solve(body, constraints, forces, *loads):
    return ContactModel(body, constraints, [], large=True).solve(forces, loads)


def test_a_cantilever_under_a_following_pressure_is_the_elastica():
    """From the free end, with s / L and q L³ / EI = 8: θ' = M, M' = V, V' = q + N M and N' = −V M."""

    def slope(_, y):
        angle, moment, shear, tension = y[:4]
        return [moment, shear, 8 + tension * moment, -shear * moment, np.cos(angle), np.sin(angle)]

    def root(tip_angle):
        return integrate.solve_ivp(slope, (1, 0), [tip_angle, 0, 0, 0, 0, 0], rtol=1e-10, atol=1e-12).y[:, -1]

    def clamped(tip_angle):
        return root(tip_angle)[0]

    x, y = -root(optimize.brentq(clamped, -3, 3))[4:]
    body, load = strip(), 8 * RIGIDITY / 100**3
    solution = solve(body, [Fixed("root")], pressure(body, "top", load), following(body, "top", load))
    assert solution.mean_displacement("tip") == pytest.approx([100 * (x - 1), -100 * abs(y)], rel=0.005)


@pytest.mark.parametrize("kind", ["solid", "plane-strain", "axisymmetric"])
def test_a_following_pressures_stiffness_is_the_derivative_of_its_forces(kind):
    mesh = grid(*[[1, 2, 3], [0, 1], [0, 1]][: 3 if kind == "solid" else 2])
    body = Body(mesh, Material(1.0, 0.3), kind)
    load, matrix = following(body, mesh.select("top", mesh.dim - 1, at(1, 1)), 2.0), body.pattern.zeros()
    u, v = np.random.default_rng(1).normal(size=(2, *mesh.points.shape)) * 0.05
    load.add_stiffness(matrix, u, 1.0)
    rate = (load.change(u + 1e-5 * v) - load.change(u - 1e-5 * v)) / 2e-5
    assert v.ravel() @ (matrix @ v.ravel()) == pytest.approx(-(rate * v).sum(), rel=1e-6)


@pytest.mark.parametrize("overload", [1.25, 50])
def test_a_column_stops_at_eulers_load(overload):
    body, euler = strip(), np.pi**2 * RIGIDITY / (2 * 100) ** 2
    with pytest.raises(StoppedError, match=r"buckles .* % of the load") as stop:
        solve(body, [Fixed("root")], total_force(body, "tip", [-overload * euler, 0]))
    assert stop.value.load_factor == pytest.approx(1 / overload, rel=0.01)


def test_a_ring_buckles_at_three_ei_over_r_cubed():
    """Under a pressure that kept its direction, the ring would buckle at 4 EI / R³."""
    radius = 200 / np.pi
    body = strip(lambda x, y: ((radius + y) * np.sin(x / radius), (radius + y) * np.cos(x / radius)))
    load = 3.5 * RIGIDITY / radius**3
    with pytest.raises(StoppedError, match="buckles") as stop:
        solve(
            body,
            [Fixed("root", "x"), Fixed("tip", "y")],
            pressure(body, "top", load),
            following(body, "top", load),
        )
    assert stop.value.load_factor == pytest.approx(3 / 3.5, rel=0.015)


def test_an_arch_snaps_at_one_force_however_far_beyond_it_the_load_is():
    body = strip(lambda x, y: (x, y + 1.5 * (1 - np.cos(np.pi * x / 100))))
    limits = []
    for force in (0.5, 5):
        with pytest.raises(StoppedError, match="snaps through") as stop:
            solve(body, [Fixed("root"), Fixed("tip", "x")], total_force(body, "tip", [0, -force]))
        limits.append(force * stop.value.load_factor)
    assert limits[0] == pytest.approx(limits[1], rel=0.01)
