"""Contact on single meshes, against closed forms."""

import numpy as np
import pytest

from analytic.common.errors import InputError
from fem import Body, Fixed, Material, pressure, total_force
from fem.contact import candidates
from fem.contact.contact import Contact
from fem.contact.solving import ContactModel
from meshes.grid import graded
from meshes.places.regions import Regions

STEEL = Material(2e5, 0.3)
CELLS = np.linspace


def model(body, constraints, *contacts, large=False):
    return ContactModel(body, constraints, [c.on_mesh(body, Regions(body.mesh)) for c in contacts], large)


def half_plane(make, across, first_layer, material):
    """Half of a block below y = 0, with these cell edges along x."""
    depths = graded(0, across[-1], 25, lambda depth: depth + 3 * first_layer)
    mesh = make.block(across, -depths[::-1], top=(1, 0), axis=(0, 0), base=(1, -depths[-1]))
    return Body(mesh, material, "plane-strain")


def shaft_in_hub(make, dim, simplices):
    """A quarter of a hollow shaft, radii 5 and 10, in a hub of radius 20. No two of their cells match."""

    def ring(inner, outer, around, along, **sides):
        axes = np.geomspace(inner, outer, 6), CELLS(0, np.pi / 2, around + 1), CELLS(0, 5, along + 1)
        return make.bent(make.block(*axes[:dim], simplices=simplices, x=(1, np.pi / 2), y=(1, 0), **sides))

    mesh = make.together(shaft=ring(5, 10, 8, 2, seat=(0, 10)), hub=ring(10, 20, 11, 3, bore=(0, 10)))
    return Body(mesh, STEEL, "solid" if dim == 3 else "plane-stress")


@pytest.mark.parametrize("swapped", [False, True])
@pytest.mark.parametrize(("dim", "simplices"), [(2, True), (3, True)])
def test_a_shrink_fit_has_lames_even_pressure_whichever_side_carries_it(make, dim, simplices, swapped):
    body = shaft_in_hub(make, dim, simplices)
    on, against = ("bore", "seat") if swapped else ("seat", "bore")
    fit = Contact(on, against=against, interference=0.01)
    (state,) = model(body, [Fixed("x", "x"), Fixed("y", "y")], fit).solve().contacts
    lame = 2e5 * (0.01 / 10) / (5 / 3 + 5 / 3)  # each ring's (b² + a²) / (b² − a²) is 5/3
    assert state.pressure[np.isfinite(state.pressure)] == pytest.approx(lame, rel=0.005)
    for side in state.sides:
        assert state.area(side) == pytest.approx(5 * np.pi * (5 if dim == 3 else 1), rel=1e-4)


def test_an_even_pressure_passes_from_tetrahedra_to_hexahedra(make):
    lower = make.block(CELLS(0, 1, 4), CELLS(0, 1, 5), [0, 1], top=(2, 1), base=(2, 0))
    upper = make.block(CELLS(0, 1, 6), CELLS(0, 1, 4), [1, 2], simplices=True, sole=(2, 1), lid=(2, 2))
    body = Body(make.together(lower=lower, upper=upper), STEEL)
    solution = model(body, [Fixed("base", "z")], Contact("top", against="sole")).solve(
        pressure(body, "lid", 10)
    )
    assert solution.stress[:, 2] == pytest.approx(-10, rel=0.003)
    # Nothing holds either block sideways, and nothing moves it.
    assert solution.mean_displacement("upper") == pytest.approx([0, 0, -1.5 * 10 / 2e5], abs=1e-8)


@pytest.mark.parametrize(("first_forces", "large"), [(1500, False), (3, False), (1500, True)])
def test_a_free_block_rises_to_a_rigid_cylinder_and_takes_hertz_pressure(
    make, monkeypatch, first_forces, large
):
    monkeypatch.setattr(candidates, "_FIRST_FORCES", first_forces)
    radius, force = 100, 500
    half_width = np.sqrt(4 * force * radius * (1 - 0.3**2) / (np.pi * 2e5))
    body = half_plane(make, graded(0, 40, 40, lambda x: 0.2 + np.maximum(x - 0.6, 0)), 0.05, STEEL)
    cylinder = Contact("top", obstacle="x^2 + (y - 100.3)^2 - 100^2")
    solution = model(body, [Fixed("axis", "x")], cylinder, large=large).solve(
        total_force(body, "base", [0, force / 2])
    )
    (state,) = solution.contacts
    assert np.nanmax(state.pressure) == pytest.approx(2 * force / (np.pi * half_width), rel=0.005)
    assert state.area(state.sides[0]) == pytest.approx(half_width, rel=0.01)
    assert state.force(state.sides[0])[1] == pytest.approx(-force / 2)


def spence(poisson, friction, count=200):
    """Spence's flat punch of half-width 1 on a half-plane, by boundary elements: strips of even traction.

    Returns the end of the stick zone, and the friction force on one half over its normal force.
    """
    edges = np.sin(np.linspace(0, np.pi / 2, count + 1))
    middles = (edges[1:] + edges[:-1])[:, None] / 2

    def strips(integral, mirror):
        return -np.diff(integral(middles - edges)) + mirror * np.diff(integral(middles + edges))

    def minus_log(s):
        return s - s * np.log(np.abs(s))

    coupling = np.pi / 2 * (1 - 2 * poisson) / (2 - 2 * poisson)
    sinking = np.hstack([strips(minus_log, 1) + 10 * np.diff(edges), coupling * strips(np.abs, -1)])
    sliding = np.hstack([-coupling * strips(np.abs, 1), strips(minus_log, -1)])
    at_limit = np.hstack([-friction * np.eye(count), np.eye(count)])
    for stuck in range(1, count):
        matrix = np.vstack([sinking, sliding[:stuck], at_limit[stuck:]])
        normal, shear = np.linalg.solve(matrix, np.repeat([1.0, 0], count)).reshape(2, -1) * np.diff(edges)
        if (shear[:stuck] > friction * normal[:stuck]).any():
            return edges[stuck - 1], shear.sum() / normal.sum()


def test_partial_slip_under_a_flat_punch_is_spences(make):
    across = np.concatenate([CELLS(0, 1, 101), graded(1, 300, 25, lambda x: x - 0.97)[1:]])
    body = half_plane(make, across, 0.01, Material(2e5, 0))
    punch = Contact("top", obstacle="max(abs(x) - 1, -y - 0.01)", friction=0.4)
    (state,) = model(body, [Fixed("axis", "x"), Fixed("base")], punch).solve().contacts
    stick_zone, ratio = spence(0, 0.4)
    x = body.mesh.points[state.interface.slave.corners, 0]
    assert x[state.sticking].max() == pytest.approx(stick_zone, abs=0.012)
    sideways, down = state.force(state.sides[0])
    assert sideways / -down == pytest.approx(ratio, rel=0.002)


def test_a_spreading_contact_has_the_stick_fraction_of_a_flat_punch(make):
    """Spence showed that the same fraction sticks. A single load step would give a quarter of it."""
    across = np.concatenate([CELLS(0, 0.6, 61), graded(0.6, 100, 20, lambda x: x - 0.55)[1:]])
    body = half_plane(make, across, 0.01, Material(2e5, 0))
    cylinder = Contact("top", obstacle="hypot(x, y - 100) - 100", friction=0.4)
    (state,) = model(body, [Fixed("axis", "x")], cylinder).solve(total_force(body, "base", [0, 250])).contacts
    stick_zone = body.mesh.points[state.interface.slave.corners[state.sticking], 0].max()
    assert stick_zone / state.area(state.sides[0]) == pytest.approx(spence(0, 0.4)[0], abs=0.03)


def slider(make, dim):
    bed = make.block(*[CELLS(-5, 15, 8), [-5, -2, 0], CELLS(0, 10, 4)][:dim], top=(1, 0), base=(1, -5))
    axes = [CELLS(0, 10, 6), [0, 2], CELLS(0, 10, 3)][:dim]
    shoe = make.block(*axes, simplices=True, sole=(1, 0), lid=(1, 2), heel=(0, 0))
    return Body(make.together(bed=bed, shoe=shoe), STEEL, "solid" if dim == 3 else "plane-stress")


@pytest.mark.parametrize(("dim", "large"), [(2, False), (3, False), (2, True)])
def test_full_slip_takes_mu_times_the_normal_force(make, dim, large):
    body = slider(make, dim)
    sliding = model(
        body,
        [Fixed("base"), Fixed("heel", "x", 2.0)],
        Contact("sole", against="top", friction=0.2),
        large=large,
    )
    solution = sliding.solve(total_force(body, "lid", [0, -1000, 0][:dim]))
    assert solution.reaction("heel")[0] == pytest.approx(200, rel=0.001)


@pytest.mark.parametrize("dim", [2, 3])
def test_friction_alone_holds_a_body_up_to_its_limit(make, dim):
    body = slider(make, dim)
    rough = model(body, [Fixed("base")], Contact("sole", against="top", friction=0.2))
    assert rough.solve(total_force(body, "lid", [198, -1000, 0][:dim])).reaction("base")[0] == pytest.approx(
        -198
    )
    with pytest.raises(InputError, match=r"around \(5, 1.* is free.*slip"):
        rough.solve(total_force(body, "lid", [202, -1000, 0][:dim]))


@pytest.mark.parametrize(("force", "cause"), [([0, 1000], "is free"), ([10, -1000], "translation along x")])
def test_a_load_that_no_smooth_contact_can_take_is_refused(make, force, cause):
    body = slider(make, 2)
    with pytest.raises(InputError, match=cause):
        model(body, [Fixed("base")], Contact("sole", against="top")).solve(total_force(body, "lid", force))


def test_too_many_points_are_refused_before_the_solve(make, monkeypatch):
    monkeypatch.setattr(candidates, "MOST_FORCES", 30)
    body = shaft_in_hub(make, 3, False)
    with pytest.raises(InputError, match=r"27 contact points .* limit of 10 with this friction"):
        model(body, [], Contact("seat", against="bore", interference=0.01, friction=0.1))
