"""Further meshes, the band that is asked for, and the budget. Exact values are Lamé's and Kirsch's."""

from dataclasses import replace

import numpy as np
import pytest

from analytic import InputError
from benchmarks import Expect, FemResult, Model, Quantity, run_case
from benchmarks.discovery import builtin_sources
from benchmarks.results.format import Options
from benchmarks.study.evaluation import evaluate
from fem import Material, Pressure, Problem, Reading, SolveError, Support
from meshes.build import build_mesh, mapped
from meshes.grid import grid
from meshes.mesh import Cells
from meshes.sequence.resolutions import further_resolutions
from tests.exact.problems import TUNING

HOOP = 5 / 3  # at the bore of a tube of radii 1 and 2, under a pressure of 1


def ring(count):
    block = grid(np.linspace(1, 2, count + 1), np.linspace(0, np.pi / 2, 2 * count + 1))
    r, angle = block.points.T
    return mapped(block, np.column_stack([r * np.cos(angle), r * np.sin(angle)]))


def tube(tmp_path, mesh, value=HOOP, expect=None, at=(1, 0), field="syy", where="hypot(x, y) == 1", **more):
    problem = Problem(
        mesh,
        materials=Material(1000, 0.3),
        supports=[Support("x == 0", fix="x"), Support("y == 0", fix="y")],
        loads=[Pressure(where, 1)],
        readings={"hoop": Reading(field, at=at) if at else Reading(field)},
        kind="plane-strain",
        thickness=1,
        **more,
    )
    case = TUNING[0].case(tmp_path)
    return replace(
        case,
        problem=lambda _: problem,
        quantities=[replace(case.quantities[0], name="hoop")],
        models=[Model("reference", {"hoop": value}, expect or Expect())],
        resolutions={"quick": (1, 2, 3), "standard": (1, 2, 3), "fine": (2, 3, 6, 12, 24)},
    )


def result(case, **options):
    return evaluate(case, {}, Options(**options)).result


@pytest.mark.parametrize(("off", "verdict"), [(0.004, "agrees"), (0.016, "differs"), (-0.016, "differs")])
def test_an_open_row_goes_on_until_it_is_decided_either_way(tmp_path, off, verdict):
    case = tube(tmp_path, ring, HOOP * (1 + off))
    quick, standard = result(case, fidelity="quick"), result(case)
    assert len(quick.levels) == 3 < len(standard.levels)
    assert (quick.rows[0].verdict, standard.rows[0].verdict) == ("inconclusive", verdict)


def test_a_row_that_expects_to_stay_open_asks_for_no_more(tmp_path):
    assert len(result(tube(tmp_path, ring, expect=Expect("inconclusive", "coarse"))).levels) == 3


def test_the_band_that_is_asked_for_is_reached(tmp_path):
    table = run_case(TUNING[3].case(tmp_path), band=3e-4)
    band = table.fem_uncertainty / table.fem.abs()
    assert table.error.abs().max() <= 3e-4
    assert band.max() <= 3e-4


def test_the_limit_ends_the_study_with_a_word_on_what_would_help(tmp_path):
    found = result(tube(tmp_path, ring, max_unknowns=1000), band=1e-5)
    assert max(level.unknowns for level in found.levels) <= 1000
    assert any("ended with hoop" in warning and "max_unknowns" in warning for warning in found.warnings)


def test_local_refinement_stays_within_a_low_limit(tmp_path):
    case = TUNING[0].case(tmp_path)
    problem = replace(case.problem(None), max_unknowns=14_000)
    found = result(replace(case, problem=lambda _: problem), band=1e-5)
    assert max(level.unknowns for level in found.levels) <= 14_000


@pytest.mark.parametrize("band", [0, -0.1, 2, float("nan")])
def test_a_band_is_a_fraction(band):
    with pytest.raises(InputError, match="fraction"):
        run_case("cook-membrane", band=band)


@pytest.mark.parametrize("band", [0, 2.0, "2 %", float("nan")])
def test_a_quantitys_own_band_is_a_fraction(band):
    with pytest.raises(InputError, match=r"(?=.*band).*'hoop'.*Give a fraction"):
        Quantity("hoop", band=band)


def test_a_quantitys_own_band_subdivides_a_single_mesh(tmp_path):
    case = tube(tmp_path, ring(4))
    found = result(replace(case, quantities=[replace(case.quantities[0], band=0.01)]))
    assert abs(found.rows[0].fem - HOOP) < found.rows[0].fem_uncertainty < 0.01 * HOOP


def test_a_single_mesh_is_subdivided_except_at_quick_fidelity(tmp_path):
    case = tube(tmp_path, ring(4))
    once, standard = result(case, fidelity="quick"), result(case)
    assert len(once.levels) == 1
    assert any("--fidelity standard" in warning for warning in once.warnings)
    assert abs(standard.rows[0].fem - HOOP) < standard.rows[0].fem_uncertainty < 0.01 * HOOP
    assert not standard.warnings
    crowded = result(tube(tmp_path, ring(4), max_unknowns=1000), fidelity="fine")
    assert len(crowded.levels) == 1
    assert any("not subdivided" in warning for warning in crowded.warnings)


@pytest.mark.parametrize(("where", "force"), [("hypot(x, y) == 1", 1), ("hypot(x, y) == 1 and x < 0.5", 0.5)])
def test_subdivided_facets_keep_their_load_and_their_probes(tmp_path, where, force):
    """A pressure's force along y is the width that it acts on, whatever the facets."""
    curved = ring(4)
    faceted = build_mesh(curved.points, [Cells("quad4", curved.blocks[0].corners)])
    found = result(
        tube(tmp_path, faceted, at=None, field="reaction_y", where=where), fidelity="fine", tolerance=9
    )
    assert found.studies[0].values == pytest.approx([-force] * 3, rel=1e-3)
    outside_the_facets = 2 * np.array([np.cos(0.1), np.sin(0.1)])
    assert len(result(tube(tmp_path, faceted, at=list(outside_the_facets), field="ux"), band=0.1).levels) == 3


def own_model(tmp_path, band, calls, reference=2.0, unknowns_per_cell=None):
    """A model whose value is 1 + h², so that its band is 1.25 h². The first levels decide the default row."""

    def solve(_, count):
        calls.append(count)
        counts = unknowns_per_cell and (count**2, unknowns_per_cell * count**2)
        return FemResult({"a": 1 + count**-2}, size=1 / count, counts=counts)

    return replace(
        TUNING[0].case(tmp_path),
        problem=None,
        quantities=[Quantity("a", band=band)],
        models=[Model("reference", {"a": reference})],
        fem=solve,
        resolutions={"quick": (1, 2, 4), "standard": (1, 2, 4), "fine": (2, 4, 8, 16, 32)},
    )


@pytest.mark.parametrize(
    ("standard", "fine", "further"),
    [
        ((1, 2, 4), (2, 4, 5), [5]),
        ((1, 2, 4), (1, 2, 6), [6]),
        ((1, 2, 4), (2, 3, 5), []),
        ((4, 2, 1), (3, 1.5, 0.7), []),
        (("a", "b", "c"), ("b", "d", "e"), []),
    ],
)
def test_a_study_goes_on_only_to_resolutions_that_are_surely_finer(standard, fine, further):
    assert further_resolutions({"standard": standard, "fine": fine}, "standard") == further


@pytest.mark.parametrize(
    ("band", "fidelity", "finest"), [(None, "standard", 4), (0.01, "standard", 16), (0.01, "quick", 4)]
)
def test_a_quantitys_own_band_takes_a_model_of_ones_own_just_so_far(tmp_path, band, fidelity, finest):
    calls = []
    result(own_model(tmp_path, band, calls), fidelity=fidelity)
    assert calls[-1] == finest


def test_a_quantitys_own_band_that_is_out_of_reach_earns_a_warning(tmp_path):
    (warning,) = result(own_model(tmp_path, 1e-5, [])).warnings
    assert "a undecided, or wider than the band asked for" in warning


@pytest.mark.parametrize(("reference", "verdict"), [(1.004, "agrees"), (1.016, "differs")])
def test_a_model_of_ones_own_goes_on_until_it_is_decided(tmp_path, reference, verdict):
    calls = []
    found = result(own_model(tmp_path, None, calls, reference))
    assert calls == [1, 2, 4, 8, 16]  # the band falls below the margin of 0.6 % at h = 1/16
    assert found.rows[0].verdict == verdict and not found.warnings


@pytest.mark.parametrize(("band", "finest"), [(None, 8), (0.5, 16)])
def test_a_model_of_ones_own_keeps_to_the_budget_unless_a_band_is_asked_for(tmp_path, band, finest):
    calls = []
    found = result(own_model(tmp_path, None, calls, 1.004, unknowns_per_cell=2000), band=band)
    assert calls[-1] == finest
    assert any("about 510,000 unknowns" in warning for warning in found.warnings) == (band is None)


@pytest.mark.parametrize("error", [InputError, SolveError])
def test_a_failure_on_an_added_level_keeps_the_levels_before_it(tmp_path, error):
    case = own_model(tmp_path, None, [], 1.004)

    def solve(design, count):
        if count > 8:
            raise error("it is too large.")
        return case.fem(design, count)

    found = result(replace(case, fem=solve))
    assert len(found.levels) == 4 and found.rows[0].fem == pytest.approx(1)
    assert found.warnings == [
        "The study ended with a undecided: a finer mesh could not be used: it is too large."
    ]


def test_an_added_level_that_is_too_like_the_last_is_dropped(tmp_path):
    resolutions = {"standard": (1, 2, 4), "fine": (2, 4, 5)}
    found = result(replace(own_model(tmp_path, None, [], 1.004), resolutions=resolutions))
    assert len(found.levels) == 3 and "further apart" in found.warnings[0]


def test_the_reports_get_the_last_level_that_was_solved(tmp_path):
    case = own_model(tmp_path, None, [], 1.004)
    assert evaluate(case, {}, Options()).finest.values == {"a": 1 + 16**-2}


def test_a_built_in_ring_goes_on_to_finer_meshes_under_a_tight_tolerance():
    case = builtin_sources()["flexspline-ellipse"].load()
    usual, tight = (evaluate(case, {}, Options(tolerance=t, sweep=True), True).result for t in (None, 0.0001))
    assert len(usual.levels) == 3 < len(tight.levels)
    assert tight.levels[-1].unknowns > usual.levels[-1].unknowns
