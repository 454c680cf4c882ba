"""Every run that was not certified, and where the measurements come from."""

import pandas as pd

from sdpbench.report.page import Page, escape


def write(page: Page, rows: pd.DataFrame) -> None:
    page.heading("Runs that were not certified")
    missed = rows[~rows["certified"]]
    counts = ", ".join(f"{count} {escape(status)}" for status, count in missed["status"].value_counts().items())
    page.text(
        f"{len(missed)} of {len(rows)} runs{f' ({counts})' if counts else ''}.",
        "Runs that were cut short are in no fit, and are hollow in the figures." if len(missed) else "",
    )
    columns = ["study", "solver", "instance", "eps", "seed", "status", "gap", "seconds", "reason"]
    page.table("not-certified", missed[columns])

    page.heading("Provenance")
    page.text("Every run is a row of [measurements.csv](measurements.csv). Compilation is never timed.")
    sources = rows.assign(commit=rows["commit"].str[:10], date=rows["date"].str[:10])
    origins = sources.groupby(["host", "cpu", "commit", "code", "versions", "threads"], dropna=False)
    page.table("provenance", origins.agg(date=("date", "max"), runs=("date", "size")).reset_index())


def points_table(rows: pd.DataFrame) -> pd.DataFrame:
    """One line for each solver, graph and ε: medians over the seeds, and the worst gap."""
    points = rows.groupby(["solver", "instance", "eps"], sort=False).agg(
        **{
            "m": ("m", "max"),
            "runs": ("seed", "size"),
            "certified": ("certified", "sum"),
            "seconds": ("seconds", "median"),
            "matvecs": ("matvecs", "median"),
            "gap / ε": ("gap_over_eps", "max"),
            "true error": ("error", "max"),
            "error of X = I": ("identity_error", "max"),
            "peak MB": ("peak_mb", "max"),
        }
    )
    return points.reset_index()
