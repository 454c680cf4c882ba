"""The `sdpbench` command. Exit status: 0 done; 1 ran, but not certified; 2 bad input or usage."""

import atexit
import gc
import io
import sys
import warnings

import typer

from sdpbench import __version__
from sdpbench.cli.catalogue import export, list_all
from sdpbench.cli.reporting import compare, report, study, tune
from sdpbench.cli.solving import score, solve, verify
from sdpbench.support.errors import InputError, Notice, SolverFailed, say

app = typer.Typer(
    help="Certified solvers and benchmarks for Max-Cut and other SDPs with diagonal constraints.",
    add_completion=False,
    context_settings={"help_option_names": ["-h", "--help"]},
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (solve, verify, score, compare, study, tune, report, export):
    app.command()(command)
app.command("list")(list_all)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"sdpbench {__version__}")
        raise typer.Exit


@app.callback()
def _common_options(
    _: bool = typer.Option(False, "--version", callback=_print_version, is_eager=True, help="Print the version."),
) -> None:
    pass


def _show_notices() -> None:
    usual = warnings.formatwarning
    warnings.simplefilter("always", Notice)
    warnings.formatwarning = lambda message, category, *rest: (  # type: ignore[assignment, misc]
        f"Notice: {message}\n" if issubclass(category, Notice) else usual(message, category, *rest)
    )


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # ε and Σ must not crash a terminal that lacks them.
    # Importing Numba makes a great many long-lived objects, and searching them for cycles slows a short command.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    _show_notices()
    try:
        try:
            app()
        finally:
            sys.stdout.flush()  # A full disk may show only now.
    except (InputError, SolverFailed, MemoryError, OSError) as error:
        say(f"Error: {'Out of memory. ' * isinstance(error, MemoryError)}{error}")
        sys.exit(1 if isinstance(error, SolverFailed) else 2)
