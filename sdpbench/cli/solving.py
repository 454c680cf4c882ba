"""`sdpbench solve`, `sdpbench verify` and `sdpbench score`."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

import sdpbench
from sdpbench.cli.arguments import Eps, Instance, Json, Load, Reading, Rtol, Start, TimeLimit, reads_files
from sdpbench.support.errors import InputError, notify
from sdpbench.support.options import Positive, convert
from sdpbench.support.output import check_writable


@reads_files
def solve(
    instance: Instance,
    solver: Annotated[str, Option(help="NAME or NAME:KEY=VALUE,... from `sdpbench list`.")] = "mixing",
    eps: Eps = None,
    rtol: Rtol = None,
    start: Start = None,
    seed: int = 0,
    time_limit: TimeLimit = None,
    budget: Annotated[float | None, Option(help="Matvecs. The solver is told to stop at 90% of them.")] = None,
    threads: Annotated[int | None, Option(help="At most this many. They never change the answer.")] = None,
    files: Load = None,
    as_json: Json = False,
    out: Annotated[Path | None, Option(help="Save the factor and the dual vector as .npz.")] = None,
    cut: Annotated[Path | None, Option(help="Write each vertex's side, or each variable's value, as CSV.")] = None,
    local_search: Annotated[bool, Option(help="Improve the rounded cut by simulated annealing.")] = True,
    effort: Annotated[float, Option(help="The work of that annealing, as a multiple of the default.")] = 1.0,
    *,
    reading: Reading,
) -> None:
    """Solve one instance, and print a certified bound and, for a graph or a QUBO, the best answer found."""
    from sdpbench.cli import summary, watching
    from sdpbench.formats import cuts, solution
    from sdpbench.solvers import registry
    from sdpbench.solving.solve import checked_settings

    registry.load_files(files or [])
    variant = registry.resolve(solver)
    settings = checked_settings(
        variant, eps=eps, rtol=rtol, seed=seed, time_limit=time_limit, threads=threads, budget=budget
    )
    effort = convert("effort", effort, Positive)
    earlier = solution.read(start) if start else None
    outputs = [path for path in (out, cut) if path]
    if len({path.resolve() for path in [Path(instance), *outputs]}) <= len(outputs):
        raise InputError("The instance, --out and --cut must be different files.")
    for path in outputs:
        check_writable(path)
    problem = sdpbench.load(instance, **reading)
    result = watching.solve_in_view(problem, variant, settings, earlier)

    fields = summary.result_fields(problem, result)
    if settings.budget:
        fields["budget"] = settings.budget
    if outputs and not result.has_solution:
        notify(f"{variant.name} returned no solution, so nothing was written to --out or --cut.")
    if result.has_solution and out:
        solution.save(result, out)
    if result.has_solution and (problem.is_graph or problem.model or cut):
        rounded = sdpbench.round_cut(problem, result.factor, seed, local_search=local_search, effort=effort)
        fields |= summary.answer_fields(problem, rounded.value, result)
        if cut:
            cuts.write(problem, rounded.assignment, cut)
    summary.show(instance, fields, as_json)
    raise typer.Exit(0 if result.status == "solved" else 1)


@reads_files
def verify(
    instance: Instance,
    file: Annotated[Path, Argument(help="A solution from `solve --out`.")],
    eps: Annotated[float | None, Option(help="The gap to demand. Default: the one it was solved for.")] = None,
    as_json: Json = False,
    *,
    reading: Reading,
) -> None:
    """Recheck a saved solution without trusting it."""
    from sdpbench.cli import summary
    from sdpbench.formats import solution
    from sdpbench.result import scalars

    stored = solution.read(file)
    eps = convert("eps", eps, Positive | None)
    problem = sdpbench.load(instance, **reading)
    try:
        found = sdpbench.verify(problem, stored, eps=eps)
    except InputError as error:
        raise InputError(f"{file} is not a solution of {instance}. {error}") from None
    fields = {**summary.problem_fields(problem), "sense": problem.sense, "eps": found.eps, **scalars(found)}
    summary.show(instance, fields, as_json)
    raise typer.Exit(0 if found else 1)


@reads_files
def score(
    instance: Instance,
    file: Annotated[
        Path, Argument(help="Your cut: rows of a vertex and its side, the sides alone, or one side's vertices.")
    ],
    eps: Eps = None,
    rtol: Rtol = None,
    start: Start = None,
    time_limit: TimeLimit = None,
    as_json: Json = False,
    *,
    reading: Reading,
) -> None:
    """Weigh a cut or an assignment of your own, and compare it with a certified bound on the optimum."""
    from sdpbench.cli import summary, watching
    from sdpbench.formats import cuts, solution
    from sdpbench.rounding.hyperplanes import objective
    from sdpbench.solvers import registry
    from sdpbench.solving.solve import checked_settings

    variant = registry.resolve("mixing")
    settings = checked_settings(variant, eps=eps, rtol=rtol, time_limit=time_limit)
    earlier = solution.read(start) if start else None
    problem = sdpbench.load(instance, **reading)
    sides, layout = cuts.read(file, problem)
    result = watching.solve_in_view(problem, variant, settings, earlier)

    value = objective(problem, sides)
    fields = summary.result_fields(problem, result)
    shortfall = result.upper_bound - value if problem.sense == "max" else value - result.lower_bound
    fields |= summary.answer_fields(problem, value, result)
    fields |= {"shortfall": max(shortfall, 0.0), "cut_read_as": layout}
    summary.show(instance, fields, as_json)
    raise typer.Exit(0 if result.status == "solved" else 1)
