"""report.html and mesh.html. Each is one file that works offline, built from the files in templates/."""

import json
from dataclasses import asdict
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup

from benchmarks.reports.common import figures, numbers, readable, sentences
from benchmarks.reports.common.overview import overview_of
from benchmarks.reports.html import legends
from benchmarks.reports.html.convergence_figures import convergence_figures
from benchmarks.results.format import Run

_TEMPLATES = Path(__file__).parent / "templates"
_SCRIPTS = "<!-- scripts -->"  # where the scripts go; a user's text is escaped, so it cannot contain this
_STATEMENT_ROOM = 115  # the characters in one line of the overview on a desktop screen


def report_html(run: Run) -> bytes:
    """Return report.html of a run or a sweep, in UTF-8."""
    if run.sweep:
        from benchmarks.reports.sweep import panels, words

        page = _template("sweep").render(run=run, panels=panels.panels(run.sweep), words=words)
    else:
        overview = overview_of(run)
        numbered = {case.name: number for number, case in enumerate(overview.cases(), 1)}
        page = _template("run").render(
            run=run, overview=overview, numbers_of_cases=numbered, statement_room=_STATEMENT_ROOM
        )
    return _with_scripts(page)


def mesh_html(**content: Any) -> bytes:
    """Return the page of `gearproof mesh`, in UTF-8. `content` holds the variables of templates/mesh.html."""
    return _with_scripts(_template("mesh").render(**content))


def _with_scripts(page: str) -> bytes:
    before, after = page.encode(errors="replace").split(_SCRIPTS.encode())
    return b"".join((before, _scripts(), after))


def warm_up(kind: str) -> None:
    """Compile the templates and read the scripts ahead of time, for the `kind` of page "run" or "sweep"."""
    for name in (kind, "base", "head", "parts", "picture"):
        _template(name)
    _scripts()


def _template(name: str) -> jinja2.Template:
    return _environment().get_template(f"{name}.html")


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_TEMPLATES),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    style = Markup((_TEMPLATES / "report.css").read_text(encoding="utf-8"))
    environment.globals.update(
        convergence_figures=convergence_figures,
        figures=figures,
        legends=legends,
        numbers=numbers,
        readable=readable,
        sentences=sentences,
        style=style,
    )
    environment.filters.update(script_json=_script_json, asdict=asdict)
    return environment


@cache
def _scripts() -> bytes:
    """Return all script elements. plotly.js is read as a file, because importing plotly is slow."""
    package = find_spec("plotly")
    if package is None or package.origin is None:
        raise ModuleNotFoundError("No module named 'plotly'")
    paths = (
        Path(package.origin).parent / "package_data/plotly.min.js",
        *(_TEMPLATES / f"{name}.js" for name in ("skin", "view", "field", "marks", "pictures", "report")),
    )
    return b"".join(b"<script>%b</script>\n" % path.read_bytes() for path in paths)


def _script_json(value: Any) -> Markup:
    """Return JSON with "<" escaped, so that no text in it can close the surrounding script element."""
    return Markup(json.dumps(value, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c"))
