"""The sentences and the maps, on errors whose crossings are known."""

import json
import math
from itertools import product

import pytest

from benchmarks.reports.sweep.panels import panels
from benchmarks.reports.sweep.words import remark_lines, validities, without_values
from benchmarks.results.format import Remark, Sweep, Track, Varied
from benchmarks.study.verdicts import verdict


def sweep_of(error, band=0.0, **ranges):
    designs = list(product(*ranges.values()))
    errors, size = [error(*design) for design in designs], len(designs)
    verdicts = [None if e is None else verdict(e, band, 0.05) for e in errors]
    values = [None if e is None else 1 + e for e in errors]
    track = Track(
        "q", "mm", "paper", values, [1] * size, [band] * size, errors, [0.05] * size, verdicts, [], [1] * size
    )
    return Sweep([Varied(name, "mm", [d[i] for d in designs]) for i, name in enumerate(ranges)], [track])


X = [10.0, 20.0, 40.0, 80.0]


@pytest.mark.parametrize(
    ("error", "words"),
    [
        (lambda x: -0.05 * (29.5 / x) ** 2, "within 5 % for x above 30 mm"),
        (lambda x: 0.05 * (x / 55.5) ** 3, "within 5 % for x below 55 mm"),
        (lambda x: (x - 21.25) / 100, "within 5 % for x from 17 to 26 mm"),  # 16.25 to 26.25, through zero
        (lambda x: None if x == 80 else 0.5 * (x < 20), "within 5 % for x from 19 to 40 mm"),
        (lambda x: math.nan if x < 40 else 0.01, "within 5 % for x above 40 mm"),
        (lambda x: 0.01, "within 5 % in all 4 designs"),
        (lambda x: None if x == 20 else 0.01, "within 5 % in all 3 designs that gave a result"),
        (lambda x: 0.3, "within 5 % in no design"),
    ],
)
def test_one_parameter_in_words(error, words):
    assert validities(sweep_of(error, x=X[::-1]))[0].words == words


def test_the_fems_band_narrows_the_range():
    assert validities(sweep_of(lambda x: 0.0, band=0.06, x=X))[0].tone == "inconclusive"
    found = validities(sweep_of(lambda x: x / 1000, band=0.0255, x=[float(x) for x in range(1, 100)]))[0]
    assert found.words in ("within 5 % for x below 24.5 mm", "within 5 % for x below 24.4 mm")
    assert "51 inconclusive" in found.detail


def test_errors_on_another_scale_are_given_as_differences():
    sweep = sweep_of(lambda x: x / 1000, x=X)
    sweep.tracks[0].scale[:] = [10] * 4
    assert "error +10 µm at 10 mm, +80 µm at 80 mm" in validities(sweep)[0].detail


def test_designs_in_which_a_model_has_no_value_are_counted():
    assert "no value in 1" in validities(sweep_of(lambda x: None if x == 20 else 0.01, x=X))[0].detail
    sweep = Sweep([Varied("x", "mm", X)], [Track("q", "mm", "refined", fem=[1.0] * 4)])
    assert panels(sweep) == [] and without_values(sweep)[0].words == "no value in any design"


@pytest.mark.parametrize(("role", "models"), [("published", ["paper"]), ("formula", ["paper", "Table 2"])])
def test_a_printed_number_has_no_range_of_validity(role, models):
    sweep = sweep_of(lambda x: 0.01, x=X)
    sweep.tracks.append(Track("q", "mm", "Table 2", [1.0, None, None, None], role=role))
    assert [validity.track.model for validity in validities(sweep)] == models


def test_whole_numbers_are_not_interpolated():
    assert validities(sweep_of(lambda z: 1 / z, z=[10, 15, 30, 40]))[0].words == "within 5 % for z ≥ 30 mm"


@pytest.mark.parametrize(
    ("error", "words"),
    [
        (lambda x, y: 1.0 * (y > 20), "for y ≤ 20 mm (8 of 16 designs)"),
        (lambda x, y: 1.0 * (x < 20 or y > 40), "for x ≥ 20 mm and y ≤ 40 mm (9 of 16 designs)"),
        (lambda x, y: 1.0 * (x < y), "in 10 of 16 designs, among them all 6 with x ≥ 20 mm and y ≤ 20 mm"),
    ],
)
def test_two_parameters_in_words(error, words):
    assert validities(sweep_of(error, x=X, y=X))[0].words == f"within 5 % {words}"


def test_a_map_puts_each_design_in_its_cell_and_shows_the_worst_of_several():
    figure = panels(sweep_of(lambda x, y, z: z * x / y / 100, x=X[:3], y=X[:2], z=[1, 2]))[0].figure
    assert figure.data[0]["text"] == [["+2.0", "+4.0", "+8.0"], ["+1.0", "+2.0", "+4.0"]]
    assert figure.data[0]["z"] == [[1, 1, 3], [1, 1, 1]]


@pytest.mark.parametrize("ranges", [{"x": range(10_000)}, {"x": range(100), "y": range(100)}])
def test_a_large_sweep_draws_small_and_hides_no_outlier(ranges):
    outlier = (57,) * len(ranges)
    figure = panels(sweep_of(lambda *design: 0.77 if design == outlier else 0.01, **ranges))[0].figure
    text = json.dumps(figure.data)
    assert len(text) < 50_000 and ("77.0" in text or '"+77"' in text)


@pytest.mark.parametrize(("columns", "where"), [("ab", "a = 1 mm, b = 2 mm"), ("abcdef", "design 2")])
def test_a_remark_names_a_design_of_a_wide_table_by_its_number(columns, where):
    sweep = sweep_of(lambda *_: 0.0, **dict.fromkeys(columns, (1.0, 2.0)))
    sweep.remarks.append(Remark("warning", "Too thin.", [1]))
    assert remark_lines(sweep, 5) == [("warning", f"Warning ({where}): Too thin.")]
