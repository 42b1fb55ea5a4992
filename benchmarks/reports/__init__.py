"""Everything that is written for people and other programs from a run's results."""

from pathlib import Path

from benchmarks.results import Run
from benchmarks.storage import write_atomically


def write_reports(run: Run, folder: Path) -> None:
    from benchmarks.reports.junit import junit_xml
    from benchmarks.reports.tables import csv_text, error_table, latex, markdown

    write_atomically(folder / "errors.csv", csv_text(error_table(run.cases)))
    write_atomically(folder / "errors.md", markdown(run))
    write_atomically(folder / "errors.tex", latex(run))
    write_atomically(folder / "junit.xml", junit_xml(run))
