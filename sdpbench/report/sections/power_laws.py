"""Each solver's fitted exponents in 1/ε and in m."""

import pandas as pd

from sdpbench.report import exponents, fits, tables
from sdpbench.report.exponents import IN_EPS, IN_M, Fit, Sweep
from sdpbench.report.page import Page


def write(page: Page, in_eps: pd.DataFrame, in_m: pd.DataFrame, folded: bool) -> None:
    """Add a table and a file of exponents for each of the two sweeps, where its rows span enough."""
    found = {IN_EPS: exponents.fit_all(in_eps, IN_EPS), IN_M: exponents.fit_all(in_m, IN_M)}
    if not any(found.values()):
        return
    page.heading("Fitted exponents")
    page.text(
        "These are least-squares slopes of logarithms over the finished runs, with 95% intervals. They are costs",
        "of reaching ε only where the runs are certified. For programs, they are in",
        " and ".join(f"[{sweep.file_name}]({sweep.file_name})" for sweep in found if found[sweep]) + ".",
    )
    for sweep, fitted in found.items():
        if fitted:
            page.tables[sweep.file_name] = tables.for_csv(exponents.table(fitted))
            page.table(sweep.name, pd.DataFrame(_line(fit, sweep) for fit in fitted), folded=folded)


def _line(fit: Fit, sweep: Sweep) -> dict[str, object]:
    return {
        "solver": fit.solver,
        **({"family": fit.family} if sweep is IN_M else {}),
        "matvecs" if sweep is IN_EPS else "matvecs × m": fit.counted,
        "seconds": fit.seconds,
        "memory": fits.exponent(fit.runs, "peak_mb", sweep.x),
        "study": fit.study,
        "runs": len(fit.runs),
        "fitted": fit.runs["finished"].sum(),
        "certified": fit.runs["certified"].sum(),
    }
