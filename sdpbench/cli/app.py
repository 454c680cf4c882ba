"""The `sdpbench` command. Exit status: 0 done; 1 ran, but not certified; 2 bad input or usage."""

import atexit
import gc
import io
import sys
from typing import Annotated

import typer

from sdpbench import __version__
from sdpbench.cli import catalogue, reporting, solving, terminal
from sdpbench.support.errors import InputError, SolverFailed

app = typer.Typer(
    help="Certified solvers and benchmarks for Max-Cut and other SDPs with diagonal constraints.",
    add_completion=False,
    context_settings={"help_option_names": ["-h", "--help"]},
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (
    solving.solve,
    solving.verify,
    solving.score,
    reporting.compare,
    reporting.study,
    reporting.tune,
    reporting.report,
    catalogue.export,
):
    app.command()(command)
app.command("list")(catalogue.list_all)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"sdpbench {__version__}")
        raise typer.Exit


@app.callback()
def _common_options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version and exit.")
    ] = False,
) -> None:
    pass


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # ε and Σ must not crash a terminal that lacks them.
    # Importing Numba makes a great many long-lived objects, and searching them for cycles slows a short command.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    terminal.show_notices()
    try:
        try:
            app()
        finally:
            sys.stdout.flush()  # A full disk may show only now.
    except (InputError, SolverFailed, MemoryError, OSError) as error:
        terminal.say(f"Error: {'Out of memory. ' * isinstance(error, MemoryError)}{error}")
        sys.exit(1 if isinstance(error, SolverFailed) else 2)
