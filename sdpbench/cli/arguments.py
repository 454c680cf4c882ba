"""Arguments that several commands share."""

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option


def repeated(text: str, *flags: str) -> Any:
    """Return an option that may be given several times."""
    return Option(*flags, help=f"{text} Repeat for each.")


Instance = Annotated[
    str,
    Argument(
        help="A Gset name (G14), a family (regular:n=4000,degree=8,seed=1), a file, - for standard input, "
        "a URL or suitesparse:GROUP/NAME."
    ),
]
Format = Annotated[
    str | None, Option(help="Overrule the file's format: gset, mtx, sdpa, dimacs, metis, edges, dense and so on.")
]
ReadAs = Annotated[
    str | None, Option("--as", help="Take the file as a Max-Cut 'graph', a 'cost' matrix, 'qubo' or 'ising'.")
]
Directions = Annotated[str | None, Option(help="Combine the two directions of an edge by their sum, mean or max.")]
Reading = dict[str, Any]  # the keywords of `load`
Json = Annotated[bool, Option("--json", help="Print one JSON object, and nothing else, on standard output.")]
Load = Annotated[list[Path] | None, repeated("A Python file that calls sdpbench.register_solver.", "--load")]
Error = Annotated[
    str, Option(help="Judge by the certified gap, or the error 'true', 'proof', 'theorem', 'expected' or 'late'.")
]
Label = Annotated[list[str] | None, repeated("SOLVER=LABEL: what the tables and figures call a solver.")]
Out = Annotated[Path, Option(help="The folder for rows, tables and plots. Repeat the command to resume.")]
Jobs = Annotated[int, Option(help="Runs at a time on this machine.")]
Scheduler = Annotated[str | None, Option(help="The address of a Dask scheduler.")]
Rerun = Annotated[str | None, Option(help="Run again the stored cases that 'failed', or 'all'.")]
Diagonal = Annotated[
    str | None,
    Option(help="Take the file as a cost matrix, with X_ii = 1 ('one') or X_ii ≤ 1 ('at-most-one', the default)."),
]
Weight = Annotated[
    str, Option(help="The edge attribute or column with the weights, by name or number from 1, or 'none'.")
]
Eps = Annotated[float | None, Option(help="The additive error over Σ|C_ij|. Default: the solver's own.")]
Rtol = Annotated[float | None, Option(help="The relative gap to reach. Alone, it replaces the default of --eps.")]
Start = Annotated[Path | None, Option(help="Go on from a solution that `solve --out` saved.")]
TimeLimit = Annotated[float | None, Option(help="Seconds; then the best certified answer so far.")]
Sense = Annotated[
    str | None, Option(help="'min' or 'max', for a cost matrix (default max) or a model (default min).")
]


def _reading_options(
    *,
    read_as: ReadAs = None,
    format: Format = None,
    directions: Directions = None,
    diagonal: Diagonal = None,
    weight: Weight = "auto",
    sense: Sense = None,
) -> None:
    """The options that say how a file is to be read."""


def reads_files(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the reading options. It receives them together, as its keyword-only parameter `reading`."""
    options = inspect.signature(_reading_options).parameters
    own = [parameter for name, parameter in inspect.signature(command).parameters.items() if name != "reading"]

    @functools.wraps(command)
    def with_options(**arguments: Any) -> None:
        reading = {name: arguments.pop(name) for name in options}
        command(**arguments, reading=reading)

    with_options.__signature__ = inspect.Signature([*own, *options.values()])  # type: ignore[attr-defined]
    with_options.__annotations__ = command.__annotations__ | _reading_options.__annotations__
    return with_options
