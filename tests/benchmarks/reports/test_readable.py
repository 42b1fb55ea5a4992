"""Numbers that do not mislead, and the overview, on rows whose figures can be checked by eye."""

import io
import json
import math
import re
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from rich.console import Console

from benchmarks.reports.common.figures import curve_figures
from benchmarks.reports.common.numbers import with_band
from benchmarks.reports.common.overview import overview_of
from benchmarks.reports.common.readable import lines
from benchmarks.reports.common.sentences import remarks, summary
from benchmarks.reports.html.pages import report_html
from benchmarks.reports.text.junit import junit_xml
from benchmarks.reports.text.markdown import markdown
from benchmarks.reports.text.terminal import print_run
from benchmarks.results.format import ROLES, CaseResult, Claim, Curve, Options, Row, Run, Series, Setting
from benchmarks.results.loading import load_run
from benchmarks.results.storage import to_json
from benchmarks.study.verdicts import verdict


def row(quantity, model, value, fem=100.0, unit="N", band=0.1, scale=None, **more):
    scale = scale or abs(fem)
    error = (value - fem) / scale
    found = verdict(error, band / scale, 0.05)
    more.setdefault("role", model if model in ROLES else "formula")  # as `Model` does
    return Row(quantity, unit, model, value, fem, band, error, 0.05, found, scale=scale, **more)


def run_of(*cases, **options):
    return Run(created="", versions={}, options=Options(**options), seconds=0, cases=list(cases))


def printed(run, width=100):
    terminal = Console(file=io.StringIO(), width=width, markup=False, soft_wrap=True)
    print_run(terminal, run, Path("results"))
    return terminal.file.getvalue()


def said(entry):
    return [(statement.label, statement.text(200)) for statement in entry.statements]


PAPER = CaseResult(
    "gear-tooth",
    source="A. Author and B. C. Other, On teeth",
    builtin=True,
    rows=[
        *(row("force", model, value) for model, value in (("paper", 102), ("refined", 99.5))),
        *(row("stress", model, value) for model, value in (("paper", 300), ("refined", 97), ("old", 80))),
        row("sag", "paper", 2),
        row("sag", "published", 900, assumed=True),
        row("torque", "reference", 100.2),
    ],
    claims=[Claim("a", True, ""), Claim("b", False, ""), Claim("c", False, "", testable=False)],
)
BENCHMARK = CaseResult("plate", source="A benchmark", builtin=True, rows=[row("sag", "reference", 100.4)])
OWN = CaseResult("mine", rows=[row("a", "lewis", 101), row("b", "lewis", 68), row("a", "iso", 105)])


@pytest.mark.parametrize(
    ("value", "band", "texts"),
    [
        (376.45, 8.5, ("376", "9")),
        (-1.5897, 0.092, ("-1.59", "0.10")),
        (0.14353, 7.1e-5, ("0.14353", "0.00008")),
        (5.4136e-6, 4.6e-9, ("5.414e-6", "5e-9")),
        (0.3, 45, ("0", "50")),
        (5, 0, ("5", "0")),
        (1234.5678, None, ("1234.6", "")),
        (376.45, math.inf, ("376", "no limit")),
    ],
)
def test_a_value_is_rounded_to_its_band(value, band, texts):
    assert with_band(value, band) == texts


@settings(derandomize=True, max_examples=300, deadline=None, database=None)
@given(st.floats(-1e12, 1e12, allow_subnormal=False), st.floats(1e-20, 1e12))
def test_rounding_never_narrows_a_band_or_moves_a_value_out_of_it(value, band):
    shown, shown_band = map(float, with_band(value, band))
    assert band * (1 - 1e-11) <= shown_band <= 2 * band
    assert abs(shown - value) <= max(0.5001 * band, 5.001e-5 * abs(value))


@pytest.mark.parametrize(
    ("compared", "error"),
    [
        (row("peak", "paper", 540, 376), "+43.6 %"),
        (row("backlash", "paper", 0.0044, -0.0016, "mm", 1e-4, scale=0.1), "+6.0 µm"),
        (row("side", "reference", 0, 0, "MPa", 0, scale=50), "0 MPa"),
        (row("pairs", "paper", 2, 5, "", 0), "-3"),
        (row("ratio", "paper", 2.5, 5, "", 0), "-50.0 %"),
        (row("sag", "paper", 2), "50× too small"),
    ],
)
def test_a_per_cent_is_always_of_the_rows_own_fem_value(compared, error):
    assert lines(CaseResult("case", rows=[compared]))[0].cells.error == error


def test_the_overview_says_what_is_right_what_is_off_and_what_to_use():
    overview = overview_of(run_of(BENCHMARK, OWN, PAPER))
    assert overview.headline.endswith("agree with the FEM on 1 of 3 values, and yours on 1 of 3 values")
    assert [heading for heading, _ in overview.sections()] == [
        "The papers",
        "Your cases",
        "Checks of the FEM itself",
    ]
    assert overview.papers[0].authors == "Author and Other"
    assert said(overview.papers[0]) == [
        ("right", "1 of 3 within 2 %: force"),
        ("off", "2 of 3: sag 50× too small, stress +200 %"),
        ("use", "refined: all 2 within 3 %"),
        ("use", "the FEM itself for sag"),
        (
            "also",
            "1 of 2 claims hold, and 1 more is not testable; 1 number on assumed inputs; "
            "old agrees on 0 of 1",
        ),
    ]
    assert said(overview.user_cases[0]) == [
        ("lewis", "1 of 2 within 1 %, but b -32.0 %"),
        ("iso", "is undecided: a +5.00 % (inconclusive)"),
    ]
    assert said(overview.checks[0]) == [("reference", "all 2 within 0.4 %")]


def test_the_overview_goes_by_roles_and_not_by_names():
    renamed = {"paper": "Eq. 4", "refined": "shell", "published": "Table 2", "reference": "balance"}
    rows = [replace(each, model=renamed.get(each.model, each.model)) for each in PAPER.rows]
    rows += [
        row("sag", "Table 3", 100, role="published"),  # a printed number is never the model to use
        row("force", "paper", 100.1, role="solver"),
    ]
    overview = overview_of(run_of(replace(PAPER, rows=rows)))
    assert overview.headline == "The paper's formulas agree with the FEM on 1 of 3 values"
    assert said(overview.papers[0])[2:4] == [
        ("use", "shell: all 2 within 3 %"),
        ("use", "the FEM itself for sag"),
    ]
    assert said(overview.checks[0]) == [("reference", "within 0.2 %"), ("paper", "within 0.1 %")]


def test_each_reference_formula_of_a_users_case_keeps_its_line():
    references = replace(OWN, rows=[replace(each, role="reference") for each in OWN.rows])
    overview = overview_of(run_of(references))
    assert said(overview.user_cases[0]) == said(overview_of(run_of(OWN)).user_cases[0])
    assert overview.headline == "Your formulas agree with the FEM on 1 of 3 values" and not overview.checks


def test_a_lines_style_follows_the_role_and_no_two_models_share_a_colour():
    def styles(**roles):
        curve = Curve("", "", "", [Series(name, [0, 1], [0, 1], name) for name in roles])
        rows = [row("a", name, 100, role=role) for name, role in roles.items()]
        (figure,) = curve_figures(CaseResult("case", rows=rows, curves=[curve]))
        return [(key.colour, key.style) for key in figure.keys]

    usual = styles(paper="paper", refined="refined")
    assert styles(lewis="paper", paper="refined") == usual and usual[0][1] == "dash"
    assert len({colour for colour, _ in styles(lewis="reference", iso="reference", paper="reference")}) == 3


def test_the_model_to_use_follows_from_the_rows():
    values = {"paper": 150, "refined": 120, "beam": 101}
    case = replace(PAPER, rows=[row("force", model, value) for model, value in values.items()])
    assert ("use", "beam: within 1 %") in said(overview_of(run_of(case)).papers[0])


@pytest.mark.parametrize("width", [100, 80])
def test_the_overview_comes_last_in_40_lines_however_many_cases_there_are(width):
    papers = [replace(PAPER, name=f"paper{number}", source=f"source {number}") for number in range(5)]
    own = [replace(OWN, name=f"mine{number}") for number in range(60)]
    own[-1] = replace(own[-1], rows=[replace(OWN.rows[1], failed=True)])
    text = printed(run_of(*papers, *own, BENCHMARK, CaseResult("broken", "crashed", "why " * 99)), width)
    overview = text[text.index("The papers' formulas") :].splitlines()
    assert len(overview) <= 40 and max(map(len, overview)) <= width
    assert all(word in "".join(overview) for word in ("paper4", "broken", "mine59", "Checks", "more cases"))


def test_long_notes_are_printed_for_a_single_case_only():
    case = replace(OWN, rows=[replace(OWN.rows[0], note="A long story.")], warnings=["Mind this."])
    assert "A long story." in printed(run_of(case))
    several = run_of(case, BENCHMARK)
    assert "A long story." not in printed(several) and "Mind this." in printed(several)
    assert "A long story." in markdown(several) and "Your cases" in markdown(several)


@pytest.mark.parametrize("width", [100, 70])
def test_no_name_is_broken_to_fit_the_terminal(width):
    names = ["combined_cam_major_axis_membrane_strain_at_the_rim", "timoshenko-with-warping"]
    text = printed(run_of(CaseResult("case", rows=[row(*names, 2, note=" ".join(names))])), width)
    assert set(re.findall(r"\b(?:combined|timo)[\w-]+", text)) == set(names)
    assert width < 100 or max(map(len, text.splitlines())) <= width


def test_a_row_on_assumed_inputs_is_marked_and_not_counted():
    run = run_of(PAPER)
    assert "differs †" in printed(run) and "no verdict on its source" in markdown(run)
    assert summary(run) == "4 agree, 3 differ, 0 inconclusive, 1 on assumed inputs."


def test_the_page_blames_nobody_for_what_cannot_be_tested():
    empty = Row("force", "N", "shell", None, 100.0, 0.1, note="it <b>diverged</b>", scale=100)
    page = report_html(run_of(BENCHMARK, replace(PAPER, rows=[*PAPER.rows, empty]))).decode()
    verdicts = re.findall(r'<span class="verdict (\w+)">([^<]+)', page)
    assert {("unjudged", "differs †"), ("unjudged", "not testable")} <= set(verdicts)
    assert verdicts.count(("differs", "fails")) == 1 and "no value: it &lt;b&gt;diverged" in page
    assert re.findall(r'<option value="case-\d">([^<]+)', page) == ["gear-tooth", "plate"]


def test_the_printed_numbers_of_a_released_file_rest_on_its_assumed_inputs(tmp_path):
    content = json.loads(to_json(run_of(replace(PAPER, parameters=[Setting("span", 1, 1, assumed=True)]))))
    for saved in content["cases"][0]["rows"]:
        del saved["assumed"], saved["role"]
    (tmp_path / "results.json").write_text(json.dumps(content))
    assert [row.model for row in load_run(tmp_path).cases[0].rows if row.assumed] == ["published"]


def test_a_model_without_a_value_says_why_everywhere():
    empty = Row(
        "force", "N", "refined", None, 100.0, 0.1, note="Newton's method did not converge.", scale=100
    )
    case = CaseResult("mine", rows=[row("force", "paper", 101), empty])
    why = "refined gives no force: Newton's method did not converge."
    assert remarks(case) == [why] and why in printed(run_of(case, BENCHMARK))
    assert lines(case)[1].cells[3:] == ("none", "100.00", "0.10", "", "")
    assert ElementTree.fromstring(junit_xml(run_of(case))).find(".//skipped").get("message") == why
    assert ("refined", "is undecided: force has no value") in said(overview_of(run_of(case)).user_cases[0])
