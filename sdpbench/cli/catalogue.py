"""`sdpbench list` and `sdpbench export`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from sdpbench.cli.arguments import Instance, Load, Reading, reads_files
from sdpbench.support.errors import InputError
from sdpbench.support.options import convert, option_help, parameters, spell
from sdpbench.support.output import check_writable


class Listing(StrEnum):
    SOLVERS = "solvers"
    INSTANCES = "instances"
    STUDIES = "studies"


def list_all(
    what: Annotated[Listing | None, Argument(help="Default: solvers and instances.")] = None, files: Load = None
) -> None:
    """List the solvers with their options, the built-in instances, or the studies."""
    if what in (None, Listing.SOLVERS):
        _list_solvers(files or [])
    if what in (None, Listing.INSTANCES):
        _list_instances()
    if what == Listing.STUDIES:
        _list_studies()


@reads_files
def export(
    instance: Instance,
    file: Annotated[Path, Argument(help=".mtx for Matrix Market, .dat-s for SDPA, or else Gset.")],
    to: Annotated[str | None, Option(help="The format to write, whatever the suffix: gset, mtx or sdpa.")] = None,
    *,
    reading: Reading,
) -> None:
    """Write an instance to a file. Add .gz to its name to compress it."""
    from sdpbench import load
    from sdpbench.formats import writing

    written = convert("format to write", to, writing.Written | None)
    check_writable(file)
    writing.write(load(instance, **reading), file, written)


def _list_solvers(files: list[Path]) -> None:
    from sdpbench.solvers import registry

    registry.load_files(files)
    for name in registry.names():
        try:
            solver = registry.find(name)
        except InputError as error:
            print(f"{name}\n    {error}\n")
            continue
        missing = "" if solver.is_installed else ", not installed"
        print(f"{name} ({solver.origin}, default ε = {solver.default_eps:g}{missing})\n    {solver.summary}")
        help_lines = option_help(solver.function)
        for option, text in _options(solver.function).items():
            print(f"      {text:<26} {help_lines.get(option, '')}".rstrip())
        print()


def _list_instances() -> None:
    from tabulate import tabulate

    from sdpbench.instances.families import FAMILIES
    from sdpbench.instances.groups import groups
    from sdpbench.instances.gset import catalogue

    rows = [(e.name, e.n, e.edges, e.family, e.sdp_upper, e.published_cut) for e in catalogue().values()]
    print(tabulate(rows, ["Gset", "n", "edges", "family", "SDP bound", "published cut"], floatfmt=".3f"))
    print(f"\nGroups for compare: G1..G10, {', '.join(groups())}\n\nRandom families, as NAME:n=1000,seed=1")
    for name, family in FAMILIES.items():
        print(f"    {name}: {', '.join(_options(family).values())}")


def _list_studies() -> None:
    from sdpbench.paper.studies import STUDIES
    from sdpbench.report import wording
    from sdpbench.report.text import wrapped

    for name, study in STUDIES.items():
        alone = f"; takes no {', '.join(study.fixed)}" if study.fixed else ""
        question = wording.of(f"studies/{name}.j2").question
        print(f"{name} (on trial: {study.solver}{alone})\n    {question}")
        print(wrapped(f"Classes for asv: {', '.join(sorted(home.name for home in study.asv))}", indent="    "))


def _options(function: Any) -> dict[str, str]:
    """Return each option as it is shown: its name, and its default if it has one."""
    shown = {}
    for name, parameter in parameters(function).items():
        has_default = parameter.default is not None and parameter.default is not parameter.empty
        shown[name] = f"{name}={spell(parameter.default)}" if has_default else name
    return shown
