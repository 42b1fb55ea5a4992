"""Writes the report files of a run or a sweep."""

from collections.abc import Callable, Iterable
from importlib import import_module
from pathlib import Path

from benchmarks.results.format import Run
from benchmarks.results.storage import write_atomically

REPORT_NAMES = ("errors.csv", "errors.md", "errors.tex", "sweep.csv", "junit.xml", "report.html")


def write_reports(run: Run, folder: Path) -> list[str]:
    """Write every report into the folder, and return the files' names."""
    from benchmarks.reports.html import pages
    from benchmarks.reports.text import junit, latex, markdown, tables

    writers: dict[str, Callable[[Run], str | bytes | Iterable[str]]]
    if run.sweep:
        writers = {"sweep.csv": tables.sweep_csv}
    else:
        writers = {"errors.csv": tables.errors_csv, "errors.md": markdown.markdown, "errors.tex": latex.latex}
    writers |= {"junit.xml": junit.junit_xml, "report.html": pages.report_html}
    for name, writer in writers.items():
        write_atomically(folder / name, writer(run))
    return list(writers)


def warm_up(page: str) -> None:
    """Load the reports' modules and templates while the main process waits for its workers.

    `page` is "run" or "sweep".
    """
    from benchmarks.reports.html import pages

    pages.warm_up(page)
    for module in ("junit", "latex", "markdown", "tables"):
        import_module(f"benchmarks.reports.text.{module}")
