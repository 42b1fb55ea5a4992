"""junit.xml: the run as test results. A test fails exactly if its row makes the exit status 1."""

import re
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from benchmarks.reports.common.numbers import design_name
from benchmarks.reports.common.readable import HEADINGS, lacks_value, lines
from benchmarks.reports.common.sentences import ASSUMED_NOTE, no_value, unexpected
from benchmarks.results.format import CaseResult, Run, Sweep

_COUNTED_TAGS = {"tests": "testcase", "failures": "failure", "errors": "error", "skipped": "skipped"}
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")  # XML forbids these even when escaped


def junit_xml(run: Run) -> str:
    """Return the text of junit.xml: a suite for each case, with a test for each quantity and model."""
    root = Element("testsuites", name="gearproof", time=str(run.seconds))
    for case in run.cases:
        suite = SubElement(root, "testsuite", name=case.name, time=f"{sum(case.timings.values()):.3f}")
        _add_case(suite, case)
        if run.sweep:
            _add_sweep(suite, case.name, run.sweep)
    for element in (root, *root):
        for attribute, tag in _COUNTED_TAGS.items():
            element.set(attribute, str(len(element.findall(f".//{tag}"))))
    del root.attrib["skipped"]  # JUnit's schema allows this attribute only on a suite
    indent(root)
    text = f'<?xml version="1.0" encoding="utf-8"?>\n{tostring(root, encoding="unicode")}\n'
    return _NOT_IN_XML.sub("\ufffd", text)


def _add_case(suite: Element, case: CaseResult) -> None:
    if case.status != "ok":
        test = SubElement(suite, "testcase", classname=case.name, name="run")
        SubElement(test, "error", type=case.status, message=case.message)
    for line in lines(case):
        test = _add_test(suite, case.name, line.row.quantity, line.row.model)
        if line.row.failed:
            SubElement(test, "failure", message=unexpected(line))
        elif lacks_value(line.row):
            SubElement(test, "skipped", message=no_value(line.row.model, [line.row.quantity], line.row.note))
        elif line.row.verdict is None:
            SubElement(test, "skipped", message="nothing to compare with")
        texts = [f"{heading}: {cell}" for heading, cell in zip(HEADINGS, line.cells, strict=True) if cell]
        if line.row.assumed and line.row.verdict:
            texts.append(ASSUMED_NOTE)
        SubElement(test, "system-out").text = "; ".join(texts)


def _add_sweep(suite: Element, case: str, sweep: Sweep) -> None:
    """Add to `suite` one test for each quantity and model, over all designs. `case` is the case's name."""
    if crashes := [remark for remark in sweep.remarks if remark.kind == "crashed"]:
        test = SubElement(suite, "testcase", classname=case, name="run")
        first = design_name(sweep, crashes[0].designs[0])
        message = f"{sweep.count('crashed')} designs, first {first}: {crashes[0].text}"
        SubElement(test, "error", type="crashed", message=message)
    for track in sweep.tracks:
        test = _add_test(suite, case, track.quantity, track.model)
        if count := track.failed.count(True):
            first = design_name(sweep, track.failed.index(True))
            SubElement(test, "failure", message=f"not as expected in {count} designs, first {first}")
        elif track.model and not track.value:
            SubElement(test, "skipped", message="no value in any design")
        elif not track.verdict:
            SubElement(test, "skipped", message="nothing to compare with")


def _add_test(suite: Element, case: str, quantity: str, model: str | None) -> Element:
    return SubElement(suite, "testcase", classname=case, name=f"{quantity} [{model or 'fem'}]")
