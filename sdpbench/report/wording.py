"""The templates, which hold every sentence of the pages and of the terminal's summaries."""

from functools import cache
from typing import Any

import jinja2

from sdpbench.analysis import doubts, exponents, main_table, ranking
from sdpbench.paper import growth, ladder
from sdpbench.paper.checks import Verdict
from sdpbench.paper.proof_cost import proof_cost
from sdpbench.report import text, views


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("sdpbench.report"),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    # Every name that a user may have chosen goes through `name`.
    environment.filters.update(name=text.escape, number=text.number, counted=text.counted)
    environment.globals.update(doubts=doubts, exponents=exponents, main_table=main_table, ranking=ranking)
    environment.globals.update(growth=growth, ladder=ladder, proof_cost=proof_cost, views=views)
    environment.globals.update(YES=Verdict.YES, NO=Verdict.NO, OPEN=Verdict.OPEN)
    return environment


def render(template: str, **values: Any) -> str:
    return _environment().get_template(template).render(values)


def of(template: str) -> Any:
    """Return what a template sets at its top level, as attributes."""
    return _environment().get_template(template).module


def for_terminal(macro: str, *arguments: Any) -> str:
    """Return what a macro of `terminal.j2` says, as plain text."""
    return text.for_terminal(str(getattr(of("terminal.j2"), macro)(*arguments)))
