"""A nonlinear solve that starts from a coarser mesh's solution, and the options of a rigid contact."""

import numpy as np
import pytest

from analytic import InputError
from fem import Contact, Force, GuidedSupport, Material, Problem, Reading, Support
from fem.analysis.solving import Analysis
from fem.post.transfer import transferred
from fem.solvers.nonlinear import newton
from meshes.build import mapped
from meshes.grid import grid
from meshes.mesh import Cells, Mesh

STEEL = Material(2e5, 0.0)
ENERGY = {"energy": Reading("strain_energy")}


def strip(cells):
    return grid(np.linspace(0, 100, cells + 1), [-0.25, 0.25])


def cantilever(*loads, **more):
    return Problem(
        strip,
        kind="plane-stress",
        materials=STEEL,
        supports=[Support("x == 0")],
        loads=[Force("x == 100", load) for load in loads],
        readings=ENERGY,
        large_displacement=True,
        **more,
    )


def floor(positions):
    return positions[:, 1] + 20, np.tile([0.0, 1.0], (len(positions), 1))


def solved(problem, cells, start=None):
    return Analysis(problem, strip(cells), starts={"": start} if start else {}).solution()


@pytest.mark.parametrize("contacts", [[], [Contact("y == -0.25", distance=floor)]])
def test_a_start_saves_factorisations_and_changes_no_result(monkeypatch, contacts):
    problem = cantilever([0, -0.4], contacts=contacts)
    coarse, calls, linearise = solved(problem, 30), [], newton.linearise
    monkeypatch.setattr(newton, "linearise", lambda *given: calls.append(1) or linearise(*given))
    from_rest = solved(problem, 45)
    cold = len(calls)
    from_coarse = solved(problem, 45, coarse)
    assert from_coarse.displacement == pytest.approx(from_rest.displacement, abs=1e-3)
    assert len(calls) - cold < cold


def test_a_start_does_not_hide_buckling():
    """The straight column is in equilibrium under any load, and is unstable beyond Euler's load."""
    euler = np.pi**2 * 2e5 * 0.5**3 / 12 / 200**2
    below = solved(cantilever([-0.98 * euler, 0]), 10)
    with pytest.raises(InputError, match=r"buckles .* at 9[78]\.?\d? % of the load"):
        solved(cantilever([-1.02 * euler, 0]), 20, below)


def curved(counts):
    block = grid(np.linspace(10, 10.5, counts[0] + 1), np.linspace(0, 1, counts[1] + 1) ** 1.5, [0, 1, 5])
    r, angle, z = block.points.T
    return mapped(block, np.column_stack([r * np.cos(angle), r * np.sin(angle), z]))


def test_a_linear_field_is_transferred_exactly_between_curved_meshes():
    coarse, fine, gradient = curved((1, 5)), curved((3, 12)), np.arange(9.0).reshape(3, 3)
    assert transferred(coarse.points @ gradient, coarse, fine) == pytest.approx(
        fine.points @ gradient, abs=1e-6
    )


def test_overlapping_bodies_keep_their_own_fields():
    def two_blocks(cells, starts):
        first, second = (grid(np.linspace(x, x + 2, cells + 1), [0, 1]) for x in starts)
        nodes = np.vstack([first.blocks[0].nodes, second.blocks[0].nodes + len(first.points)])
        mesh = Mesh(np.vstack([first.points, second.points]), (Cells(first.blocks[0].kind, nodes),))
        return mesh, np.repeat(starts, len(first.points))[:, None]

    (coarse, field), (fine, expected) = two_blocks(2, [0.0, 1.5]), two_blocks(5, [1.5, 0.0])
    assert transferred(field, coarse, fine) == pytest.approx(expected)


def block_on(contact, readings=ENERGY):
    """A block of 4 by 2 mm, pressed down by 100 N on a guided top face."""
    mesh = grid(np.linspace(0, 4, 5), np.linspace(0, 2, 3))
    problem = Problem(
        mesh,
        kind="plane-stress",
        materials=STEEL,
        supports=[Support("x == 0", fix="x"), GuidedSupport("y == 2", along="y")],
        loads=[Force("y == 2 and x > 3", [0, -100])],
        contacts=[contact],
        readings=readings,
    )
    return Analysis(problem, mesh).solution()


def level(positions):
    return positions[:, 1], np.tile([0.0, 1.0], (len(positions), 1))


@pytest.mark.parametrize(
    "contact",
    [
        Contact("y == 0", obstacle="y"),
        Contact("y == 0", distance=level),
        Contact("y == 0", distance=level, at_nodes=True),
    ],
)
def test_a_guided_face_spreads_an_eccentric_force_evenly(contact):
    assert block_on(contact).stress[:, 1] == pytest.approx(-25, rel=1e-6)


def test_an_obstacle_that_floats_does_not_press_along_that_axis():
    fixed, floating = (
        block_on(Contact("y == 0", obstacle="y - x / 1e5", floats_along=axis)) for axis in (None, "x")
    )
    assert fixed.loads.sum(axis=0)[0] == pytest.approx(-100 / 1e5, rel=1e-3)
    assert floating.loads.sum(axis=0)[0] == 0


@pytest.mark.parametrize(
    ("contact", "reading", "message"),
    [
        (Contact("y == 0", distance=lambda p: p[:, 1]), None, "must return two arrays"),
        (Contact("y == 0", distance=lambda p: (np.nan * p[:, 1], p)), None, "is not a number at"),
        (Contact("y == 0", obstacle="y", floats_along="z"), None, "unknown axis 'z'"),
        (Contact("y == 0", against="y == 2 and x < 2", matching=True), None, "they have 4 and 2 faces"),
        (Contact("y == 0", against="y == 2", at_nodes=True), None, "for a rigid body"),
        (Contact("y == 0", obstacle="y", at_nodes=True), Reading("contact_pressure", max="y == 0"), "has no"),
    ],
)
def test_a_wrong_option_is_refused(contact, reading, message):
    with pytest.raises(InputError, match=message):
        block_on(contact, {"value": reading} if reading else ENERGY)


@pytest.mark.parametrize(
    ("state", "message"),
    [
        (lambda: Contact("y == 0", distance="y"), "A formula goes in `obstacle`"),
        (lambda: Contact("y == 0", obstacle="y", fricton=0.1), "Did you mean 'friction'"),
        (lambda: cantilever([0, 1], knd="solid"), "Did you mean 'kind'"),
        (lambda: cantilever([0, 1], pilot=2), "pilot must be a PilotSolve, not 2"),
        (lambda: Force("tip"), "missing a required argument: 'force'"),
        (lambda: Material("steel", 0.3), "youngs_modulus must be a number"),
    ],
)
def test_a_wrong_argument_gets_a_message(state, message):
    with pytest.raises(InputError, match=message):
        state()
