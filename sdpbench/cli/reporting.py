"""The commands that write a report: `compare`, `study`, `tune` and `report`."""

import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

import sdpbench
from sdpbench.cli.arguments import Error, Jobs, Label, Load, Out, Reading, Rerun, Scheduler, reads_files, repeated
from sdpbench.support.errors import InputError, say
from sdpbench.support.output import exclusive
from sdpbench.support.progress import ProgressDisplay


@reads_files
def compare(
    instances: Annotated[
        list[str],
        Argument(help="Names, ranges (G1..G10), groups (gset, gset:planar_union), families, files or folders."),
    ],
    out: Out,
    solver: Annotated[list[str] | None, repeated("Default: mixing and lee-padmanabhan.")] = None,
    eps: Annotated[list[float] | None, repeated("Default: the solvers' coarsest.")] = None,
    seeds: Annotated[int, Option(help="How many seeds, from 0.")] = 1,
    time_limit: Annotated[float, Option(help="Seconds for each run.")] = 300,
    error: Error = "gap",
    budget: Annotated[list[float] | None, repeated("The most matvecs that a run may use.")] = None,
    label: Label = None,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    threads: Annotated[int, Option(help="Threads for each run.")] = 1,
    rerun: Rerun = None,
    files: Load = None,
    *,
    reading: Reading,
) -> None:
    """Run solvers on instances, and rank them by certified results."""
    with _measuring("compare", files, label, jobs) as options:
        from sdpbench.experiments.compare import DEFAULT_SOLVERS

        options.update(reading, error=error, budget=budget, scheduler=scheduler, threads=threads, rerun=rerun)
        frame = sdpbench.compare(instances, solver or DEFAULT_SOLVERS, eps, seeds, time_limit, out, **options)
    analysis = _analysis(frame)
    _say(out, _words("comparison", analysis), _words("remarks", analysis, True))
    runs = analysis.rows[analysis.rows["status"] != "skipped"]
    succeeded = runs["status"] == "solved"
    if budget:  # A run within a budget need not reach its ε.
        succeeded = runs["finished"] & ~(runs["matvecs"] > runs["budget"].astype(float))
    raise typer.Exit(0 if len(runs) and succeeded.all() else 1)


@reads_files
def study(
    name: Annotated[str, Argument(help="A name from `sdpbench list studies`.")],
    instances: Annotated[list[str] | None, Argument(help="As for compare. Default: the study's own.")] = None,
    solver: Annotated[list[str] | None, repeated("A solver to put on trial beside the study's own.")] = None,
    baseline: Annotated[
        list[str] | None, repeated("A solver to run beside it, in place of the study's own.")
    ] = None,
    eps: Annotated[list[float] | None, repeated("Default: the study's own.")] = None,
    seeds: Annotated[int | None, Option(help="How many seeds, from 0. Default: the study's own.")] = None,
    error: Annotated[str | None, Option(help="As for compare. Default: the study's own.")] = None,
    files: Load = None,
    full: Annotated[bool, Option("--full", help="Run the full profile, which is the published one.")] = False,
    out: Out = Path("out/study"),
    label: Label = None,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    rerun: Rerun = None,
    *,
    reading: Reading,
) -> None:
    """Run one of the published studies, with your solver beside ours, and give its verdicts."""
    with _measuring(name, files, label, jobs) as options:
        from sdpbench.experiments.study import TUNED_ALIKE, find
        from sdpbench.measuring.case import FAILED
        from sdpbench.paper.study import Outcome

        options.update(reading, full=full, scheduler=scheduler, rerun=rerun)
        options.update(instances=instances or None, eps=eps, seeds=seeds, baselines=baseline, error=error)
        frame = sdpbench.study(name, solver, out, **options)
    analysis = _analysis(frame)
    if (frame["study"] == TUNED_ALIKE).any():
        _say(out, _words("tuning", analysis), _words("remarks", analysis))
    else:
        _say(out, _words("study", Outcome(find(name), analysis.rows)), _words("remarks", analysis))
    raise typer.Exit(1 if (frame["status"] == FAILED).any() else 0)


def report(
    sources: Annotated[list[Path] | None, repeated("A folder, measurements.csv or rows.jsonl.", "--from")] = None,
    out: Annotated[Path, Option(help="The folder to write.")] = Path("out/report"),
    label: Label = None,
    force: Annotated[bool, Option("--force", help="Allow writing over the published report.")] = False,
) -> None:
    """Build the tables, figures and verdicts from measurements, by default asv's. No solver is run."""
    from sdpbench.measuring import asv_project, measurements
    from sdpbench.report import folder, labels

    frames = [measurements.read(source) for source in sources or [asv_project.results_folder(Path.cwd())]]
    frame = measurements.joined(frames)
    with exclusive(out):
        if not force:
            folder.check_for_report(frame, out)
        findings = folder.write(labels.added(frame, _labels(label)), out, force)
    _say(out, _words("report", findings), _words("time_warnings", frame))


@reads_files
def tune(
    instances: Annotated[list[str], Argument(help="As for compare.")],
    solver: Annotated[list[str], repeated("NAME:KEY=LOW..HIGH,KEY=A|B,KEY=VALUE, by default eps=0.0001..0.5.")],
    budget: Annotated[list[float], repeated("The most matvecs that a run may use.")],
    out: Out,
    test: Annotated[list[str] | None, repeated("A graph that no search sees, to compare the solvers on.")] = None,
    baseline: Annotated[list[str] | None, repeated("A solver of ours to tune alike, in ranges of its own.")] = None,
    label: Label = None,
    jobs: Jobs = 1,
    runs: Annotated[int, Option(help="The settings that each search tries. The first ten are random.")] = 40,
    seeds: Annotated[int, Option(help="The fresh seeds on which the best setting is tested.")] = 10,
    error: Error = "gap",
    pooled: Annotated[bool, Option("--pooled", help="Find one setting for all the instances.")] = False,
    seed: Annotated[int, Option(help="The seed of the searches.")] = 0,
    time_limit: Annotated[float, Option(help="Seconds for each run.")] = 300,
    files: Load = None,
    *,
    reading: Reading,
) -> None:
    """Search each solver's options for the smallest error within a budget of matvecs."""
    with _measuring("tune", files, label, jobs) as options:
        from sdpbench.measuring import measurements

        options.update(reading, test=test, baselines=baseline, error=error, pooled=pooled, seed=seed)
        best = sdpbench.tune(instances, solver, budget, runs, seeds, out, time_limit=time_limit, **options)
    analysis = _analysis(measurements.read(out / measurements.FILE_NAME))
    _say(out, _words("tuning", analysis), _words("remarks", analysis))
    raise typer.Exit(0 if (best["within_budget"] == best["seeds"]).all() and not best["out_of_time"].any() else 1)


@contextmanager
def _measuring(
    title: str, files: list[Path] | None, label: list[str] | None, jobs: int
) -> Iterator[dict[str, Any]]:
    """Load a user's files, have the folder keep the command, and yield the keywords that all commands share.

    A worker starts meanwhile, so the slow imports belong inside the block.
    """
    from sdpbench.measuring import recipe, workers
    from sdpbench.solvers import registry

    registry.load_files(files or [])
    token = recipe.COMMAND.set(sys.argv[1:])
    try:
        with workers.head_start(), ProgressDisplay(title) as display:
            yield {"labels": _labels(label), "jobs": jobs, "progress": display.show}
    finally:
        recipe.COMMAND.reset(token)


def _labels(given: list[str] | None) -> dict[str, str]:
    """Split each at the first = that follows no option's name, so that a solver may have options."""
    found = [re.fullmatch(r"([^:=]+(?::(?:[^=,]+=[^=,]+,)*[^=,]+=[^=,]+)?)=(.+)", text) for text in given or []]
    if None in found:
        raise InputError("Write a label as SOLVER=LABEL, for example 'mine=Our method'.")
    return {match[1]: match[2] for match in found if match}


def _analysis(frame: Any) -> Any:
    from sdpbench.analysis.frames import Analysis  # These imports are slow, and `--help` needs none of them.
    from sdpbench.analysis.rows import prepare
    from sdpbench.measuring.case import TRIAL

    return Analysis(prepare(frame[frame["study"] != TRIAL]))


def _words(macro: str, *arguments: Any) -> str:
    from sdpbench.report import wording

    return wording.for_terminal(macro, *arguments)


def _say(out: Path, summary: str, remarks: str) -> None:
    print(summary)
    for line in filter(None, remarks.splitlines()):
        say(line.strip())
    say(f"Wrote {out / 'README.md'} and {out / 'index.html'}")
