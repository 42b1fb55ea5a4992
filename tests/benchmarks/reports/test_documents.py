"""errors.tex through the real pdflatex, and junit.xml against the attributes that JUnit's schema allows."""

import os
import random
import re
import shutil
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import pytest

from benchmarks.reports.text.junit import junit_xml
from benchmarks.reports.text.latex import latex
from benchmarks.reports.text.latex_text import escaped
from benchmarks.results.format import CaseResult, Options, Row, Run
from benchmarks.results.loading import load_run

TEXTS = [
    "Stretch ΔL of a bar, σ ≈ 5 MPa at ⌀ 20 ± 0.1 (Ω, Σ, λ, ς, Α, ϑ, ά)",
    r"50 % & $5 #1 a_b ^ ~ {x} \end{document} <a> |b| [c] * `d' ?` -- " + '"e"',
    "Házkötő, Łódź, ugięcie, Größe, Ødegård, þ ð ŋ ệ, N/mm², σ₁, ½, ∛1.67, 20 ℃, № 5",
    "谐波减速器柔轮应力分析 片持ち梁 Гибкое колесо مرحبا 🙂",
    "tab\there\x00\x1b\u200b\u2028 and a lone accent \u0301",
    "W" * 400,
    "major_axis_membrane_strain_" * 4,
    "word " * 3000,
]


def run_of(*cases):
    return Run(created="", versions={}, options=Options(), seconds=0, cases=list(cases))


def row(quantity, unit="MPa", model="paper", note=""):
    return Row(quantity, unit, model, -1.23456e-7, 5.4321e-5, 2e-9, -1, 0.05, "differs", note=note, scale=1)


def compiled(folder, run):
    """The log of the second pass, which reads the list of tables that the first has written."""
    if shutil.which("pdflatex") is None:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("no pdflatex is on the PATH")
    (folder / "errors.tex").write_text(latex(run), encoding="utf-8")
    (folder / "paper.tex").write_text(
        r"\documentclass{article}\begin{document}\listoftables\input{errors}\end{document}"
    )
    for _ in range(2):
        command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper"]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
        assert done.returncode == 0, done.stdout[-2000:]
    return (folder / "paper.log").read_text(errors="replace")


def test_any_text_compiles_and_fits_the_page(tmp_path):
    chooser = random.Random(6)
    texts = [*TEXTS, *("".join(chr(chooser.randrange(1, 0x3100)) for _ in range(60)) for _ in range(30))]
    cases = [CaseResult("long", rows=[row(f"gauge_{number}_strain") for number in range(150)])]
    for text in texts:
        cases.append(CaseResult(text, title=text, rows=[row(text), row("u", note=text)], warnings=[text]))
    cases += [CaseResult("all at once", rows=[row(text, text, text)]) for text in TEXTS]
    cases += [CaseResult("broken", "crashed", TEXTS[1])]
    log = compiled(tmp_path, run_of(*cases))
    assert re.findall(r"(?:Overfull|Missing character|.*too large).*\n.*", log) == []


def test_a_case_with_greek_in_its_title_and_quantity_compiles(desk):
    case = Path(__file__).parents[1] / "case_file/inputs/latex/capital_greek.toml"
    assert desk.run(f"run {case}").returncode == 0
    assert "Overfull" not in compiled(desk.folder, load_run(desk.folder / "results"))


def test_symbols_become_latexs_own():
    assert escaped("ΔL ≈ ⌀20 µm², é", 30) == r"$\Delta$L $\approx$ \O{}20 $\mu$m\textsuperscript{2}, \'{e}"


def test_junit_has_no_attribute_that_its_schema_forbids():
    """The sets are those of Jenkins's junit-10.xsd, as far as they are counts."""
    root = ElementTree.fromstring(junit_xml(run_of(CaseResult("bar", rows=[Row("u", "mm", "paper", 1.0)]))))
    assert set(root.attrib) <= {"name", "time", "tests", "failures", "errors"}
    assert root.find("testsuite").get("skipped") == "1"
