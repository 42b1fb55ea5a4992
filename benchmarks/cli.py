"""The `gearproof` command."""

import gc
import io
import sys
from typing import Annotated

import typer

from analytic.common.errors import InputError
from benchmarks.commands.diff import diff
from benchmarks.commands.interrupts import stoppable
from benchmarks.commands.listing import list_cases
from benchmarks.commands.mesh import mesh
from benchmarks.commands.new import new
from benchmarks.commands.report import report
from benchmarks.commands.run import run
from benchmarks.commands.sweep import sweep
from benchmarks.results.format import BAD_INPUT
from benchmarks.results.storage import versions

# Imports make many objects and hardly any garbage, so searching them for it only delays the start.
_NEW_OBJECTS_PER_COLLECTION = 200_000

app = typer.Typer(
    help="How far is a published formula from a converged finite element model?",
    epilog="Exit status: 0 all rows as expected, 1 some row is not, 2 bad input, 3 a case crashed.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.command("list")(list_cases)
app.command()(run)
app.command()(sweep)
app.command()(report)
app.command()(diff)
app.command()(mesh)
app.command()(new)


def _print_version(asked: bool) -> None:
    if asked:
        typer.echo(f"gearproof {versions().get('gearproof', '(not installed)')}")
        raise typer.Exit


@app.callback()
def _flags_before_a_command(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version and exit."),
    ] = False,
) -> None:
    """Typer takes the flags of the command itself from this signature."""


def main() -> None:
    """Run the command on `sys.argv`, and exit with its status."""
    gc.set_threshold(_NEW_OBJECTS_PER_COLLECTION)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a console without µ must not stop the run
    try:
        with stoppable():
            app(prog_name="gearproof")
    except InputError as error:
        typer.echo(f"error: {error}", err=True)
        sys.exit(BAD_INPUT)
    finally:
        gc.freeze()  # spares the interpreter a last collection before it exits
