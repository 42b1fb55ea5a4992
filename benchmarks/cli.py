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

# Imports create many objects and hardly any garbage, so frequent garbage collection only delays the start.
_NEW_OBJECTS_PER_COLLECTION = 200_000

app = typer.Typer(
    help="How far is a published formula from a converged finite element model?",
    epilog=(
        "Exit status: 0 if every row has its expected verdict, 1 if a row does not, 2 for bad input, 3 if a "
        "case crashed, and 130 after Ctrl-C."
    ),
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
    """Declare the flags that come before a subcommand. Typer reads them from this signature."""


def main() -> None:
    """Run the command on `sys.argv`, and exit with its status."""
    gc.set_threshold(_NEW_OBJECTS_PER_COLLECTION)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a console that cannot print µ must not stop the run
    try:
        with stoppable():
            app(prog_name="gearproof")
    except InputError as error:
        typer.echo(f"error: {error}", err=True)
        sys.exit(BAD_INPUT)
    finally:
        gc.freeze()  # the interpreter then exits without a last, slow garbage collection
