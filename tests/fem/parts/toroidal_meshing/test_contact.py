"""Ball against groove: Hertz's limit, statics, and independence of the estimate that sizes the mesh."""

import numpy as np
import pytest

from analytic.toroidal_meshing import ToroidalDrive, ball_contact
from fem import Reading
from fem.parts.toroidal_meshing.contact import contact_problem, solved_contact
from meshes.parts.toroidal_meshing.contact import ContactZone

WORM = ToroidalDrive().member("worm")


@pytest.fixture
def solved_with_hertz(solve_at):
    """A function that gives the FEM's contact, Hertz's contact and the solution."""

    def solve(member, force, resolution, scale=1.0, real_lip=False):
        hertz = ball_contact(member, member.mid_mesh, force=force)
        zone = ContactZone(member, scale * float(hertz.semi_major), scale * float(hertz.semi_minor), real_lip)
        solution = solve_at(contact_problem(zone, force, {"energy": Reading("strain_energy")}), resolution)
        return solved_contact(solution), hertz, solution

    return solve


def results(solved):
    return [solved.approach, *solved.semi_axes, solved.peak_pressure]


@pytest.mark.parametrize(
    ("name", "changes", "real_lip"),
    [
        ("worm", {}, False),
        ("stator", {"conformity": 0.56, "ball_youngs_modulus": 310000, "poisson": 0.25}, True),
    ],
)
def test_a_light_load_gives_hertz(solved_with_hertz, name, changes, real_lip):
    solved, hertz, _ = solved_with_hertz(ToroidalDrive(**changes).member(name), 0.4, 3, real_lip=real_lip)
    expected = [hertz.approach, hertz.semi_major, hertz.semi_minor, hertz.peak_pressure]
    assert results(solved) == pytest.approx(expected, rel=0.005)
    across, pressures = solved.profile(0)
    inner = abs(across) < 0.9 * hertz.semi_major
    assert pressures[inner] == pytest.approx(
        hertz.pressure(across[inner], 0), abs=0.015 * hertz.peak_pressure
    )


@pytest.mark.parametrize(("real_lip", "share"), [(False, 1 / 4), (True, 1 / 2)])
def test_the_force_passes_through_both_bodies(solved_with_hertz, real_lip, share):
    solved, _, solution = solved_with_hertz(WORM, 400, 2, real_lip=real_lip)
    assert solution.reaction("far field")[2] == pytest.approx(400 * share)
    assert solution.contacts[0].force(solution.contacts[0].sides[0])[2] == pytest.approx(400 * share)
    assert solution.displacement[solution.body.mesh.group("equator").nodes, 2] == pytest.approx(
        -solved.approach
    )
    assert solution.contacts[0].pairing.mean_gaps(solution.displacement).min() > -1e-7 * solved.approach
    assert solved.pressures.min() == 0
    if real_lip:
        assert solution.reaction("far field")[0] == pytest.approx(0, abs=1e-4)


@pytest.mark.parametrize("scale", [0.6, 1.25])
def test_a_wrong_estimate_of_the_ellipse_changes_only_the_mesh(solved_with_hertz, scale):
    right, wrong = (solved_with_hertz(WORM, 400, 3, s)[0] for s in (1, scale))
    assert results(wrong) == pytest.approx(results(right), rel=0.005)


def test_a_contact_that_reaches_the_lip_is_cut_short_and_pressed_harder(solved_with_hertz):
    solved, hertz, _ = solved_with_hertz(
        ToroidalDrive(contact_angle=78).member("worm"), 343, 2, real_lip=True
    )
    assert solved.loads_lip
    assert solved.positions[:, 0].max() == pytest.approx(5.2 * np.sin(np.radians(7)), rel=0.01)
    assert solved.peak_pressure > 1.05 * hertz.peak_pressure
    # An independent reading has a patch of half-length 0.74 mm under the paper's force, 343 N.
    assert solved.semi_axes[0] == pytest.approx(0.74, abs=solved.cut_band)
    assert solved.cut_band < 0.1


def test_a_contact_that_ends_within_its_slender_faces_is_not_called_cut_off(solved_with_hertz):
    _, _, solution = solved_with_hertz(WORM, 400, 3)
    assert not solution.warnings
    assert not solution.under_edges.any()
