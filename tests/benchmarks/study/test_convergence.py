import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analytic import Design, InputError
from benchmarks import Case, FemResult, Quantity, run_case
from benchmarks.study.convergence import grid_convergence, study
from benchmarks.study.verdicts import verdict

SIZES = (4.0, 2.0, 1.0)
seeded = settings(derandomize=True, deadline=None, database=None)
ratios = st.floats(1.3, 3)
numbers = st.floats(-1e6, 1e6).map(lambda x: round(x, 6))


@pytest.mark.parametrize(
    ("cells", "values", "order", "limit", "percent"),
    [
        ((4500, 8000, 18000), (5.863, 5.972, 6.063), 1.53, 6.1685, 2.2),
        ((980, 4500, 18000), (10.6050, 10.7250, 10.7880), 0.75, 10.8801, 1.1),
        ((980, 4500, 18000), (6.0909, 5.9624, 6.0042), 1.51, 6.0269, 0.5),
    ],
)
def test_celik_table_1(cells, values, order, limit, percent):
    sizes = [count**-0.5 for count in cells]
    found, judged = grid_convergence(sizes, values), study("q", sizes, values)
    assert (round(found.order, 2), round(found.limit, 4), round(100 * found.index, 1)) == (
        order,
        limit,
        percent,
    )
    if values[0] < values[1]:
        assert (judged.value, judged.uncertainty) == pytest.approx((found.limit, found.index * values[2]))
    else:
        assert (judged.status, judged.value) == ("oscillating", values[2])
        assert judged.uncertainty > 2 * found.index * values[2]


@pytest.mark.parametrize(
    ("values", "status"),
    [
        ((1, 1 + 1e-13, 1 - 2e-13), "converged"),
        ((0, 0, 0), "converged"),
        ((100, 137, 188), "not converging"),
        ((-10, -11, -12), "not converging"),
        ((1, 1.1, 1.1000001), "implausible order"),
        ((3, 4, 4), "implausible order"),
        ((1, 1.00001, 1.00003), "implausible order"),
        ((1, math.nan, 1), "not a number"),
        ((1, 2, math.inf), "not a number"),
    ],
)
def test_irregular_sequences(values, status):
    found = study("q", SIZES, values)
    assert found.status == status
    if status.startswith("not"):
        assert verdict(0, found.uncertainty, 1e9) == "inconclusive"
    else:
        assert found.value == values[-1]
        assert abs(values[2] - values[1]) <= found.uncertainty < math.inf


def test_round_off_is_judged_against_the_scale():
    assert study("q", SIZES, (1e-17, 3e-17, 9e-17), scale=1).status == "converged"


@pytest.mark.parametrize("sizes", [(2, 1), (1.44, 1.2, 1), (1, 2, 4)])
def test_too_few_or_too_similar_meshes_are_refused(sizes):
    with pytest.raises(InputError):
        study("q", sizes, range(len(sizes)))


@seeded
@given(
    st.floats(-100, 100), st.floats(0.01, 10), st.sampled_from([-1, 1]), st.floats(0.55, 5.5), ratios, ratios
)
def test_a_power_law_gives_its_order_and_limit(limit, size, sign, order, coarse, fine):
    sizes = (coarse * fine, fine, 1)
    found = study("q", sizes, [limit + sign * size * h**order for h in sizes])
    assert (found.order, found.value) == pytest.approx((order, limit), abs=1e-6)
    assert found.uncertainty >= size


@seeded
@given(st.floats(0.05, 1), ratios, ratios)
def test_a_singularity_never_converges(strength, coarse, fine):
    sizes = (coarse * fine, fine, 1)
    assert study("q", sizes, [h**-strength for h in sizes]).status == "not converging"


@seeded
@given(st.tuples(numbers, numbers, numbers), st.sampled_from([-1024, -1, 1 / 64]), st.booleans())
def test_units_and_signs_change_nothing_and_the_band_holds_the_finest_value(values, factor, scattered):
    plain = study("q", SIZES, values, scattered=scattered)
    scaled = study("q", [8 * h for h in SIZES], [factor * v for v in values], scattered=scattered)
    assert scaled.status == plain.status
    assert (scaled.value, scaled.uncertainty) == pytest.approx(
        (factor * plain.value, abs(factor) * plain.uncertainty)
    )
    assert abs(plain.value - values[-1]) <= plain.uncertainty * (1 + 1e-9)


@pytest.mark.parametrize(
    ("error", "band", "expected"),
    [
        (-0.25, 0.25, "agrees"),
        (0.375, 0.25, "inconclusive"),
        (0.75, 0.25, "inconclusive"),
        (-1, 0.25, "differs"),
        (math.nan, 0, "inconclusive"),
        (0, math.nan, "inconclusive"),
    ],
)
def test_verdicts(error, band, expected):
    assert verdict(error, band, 0.5) == expected


def test_known_noise_sets_a_floor_under_the_band():
    def fem(_, resolution):
        values = dict.fromkeys("ab", 1 + 1e-4 / resolution**2)
        return FemResult(values, least_bands={"a": 0.01})

    case = Case(name="noisy", design=Design, quantities=[Quantity("a"), Quantity("b")], models=[], fem=fem)
    assert list(run_case(case).fem_uncertainty) == pytest.approx([0.01, 1.25e-4 / 16])


def test_steps_within_the_known_noise_tell_no_order():
    stalled = (377.5, 376.5, 375.5)
    assert study("force", SIZES, stalled, noise=1.9).uncertainty == pytest.approx(3)
    assert study("force", SIZES, stalled, noise=0.9) == study("force", SIZES, stalled)
    assert study("force", SIZES, stalled).uncertainty > 6


def test_growing_steps_of_a_smooth_stress_are_scatter():
    values = (212.1, 212.3, 214.9)
    assert study("peak", SIZES, values, scattered=True).status == "not converging"
    assert study("peak", SIZES, values, scattered=True, smooth=True).uncertainty == pytest.approx(3 * 2.6)
