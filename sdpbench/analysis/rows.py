"""The measurements, with the columns that are derived from them."""

import json

import numpy as np
import pandas as pd

from sdpbench.instances.groups import families_of
from sdpbench.instances.gset import catalogue
from sdpbench.measuring import namesakes
from sdpbench.measuring.case import OWN_CODE
from sdpbench.measuring.columns import REQUIRED
from sdpbench.measuring.errors import ERRORS, GAP, Error
from sdpbench.solvers.registry import is_scheduled
from sdpbench.support.errors import notify

_TIGHT = 0.05  # A true error needs the optimum to within this fraction of ε.
# The study `reference` is a part of these studies, and was run only to find the optima of their graphs.
_WITH_REFERENCES = ["tuned", "size", "density", "fixed-work"]


def prepare(measurements: pd.DataFrame) -> pd.DataFrame:
    """Return the distinct runs with the derived columns, numbered from 0."""
    # A run that stands twice is one run. One that was made twice differs at least in its time.
    is_copy = measurements.duplicated([*REQUIRED, "origin", "budget", "space", "host", "date", "log"])
    rows = measurements[~is_copy].astype({"n": float, "m": float, "iterations": float}).reset_index(drop=True)
    rows["details"] = [json.loads(text or "{}") for text in rows["details"]]
    known = rows.groupby("study")["instance"].transform(lambda own: own.map(families_of(set(own))))
    # A user may say which of their own graphs belong together.
    given = rows.get("family", known).astype(object).fillna("").astype(str)
    rows["family"] = given.where(given != "", known.astype(object).fillna("").astype(str))
    _tell_namesakes_apart(rows)
    _tell_versions_apart(rows)
    # A run that was cut short shows neither the cost nor the accuracy of its schedule.
    rows["finished"] = rows["status"].isin(["solved", "inaccurate"])
    rows["certified"] = rows["finished"] & (rows["gap"] <= rows["eps"])
    # Seconds compare only between rows that share a machine and a number of threads.
    rows["machine"] = rows["host"] + rows["cpu"] + rows["threads"].fillna(1).astype(str).astype(object)
    rows["inverse_eps"] = 1 / rows["eps"]
    # With signed weights, a schedule works as hard as it would at this smaller ε with positive ones.
    working = pd.Series([details.get("working_eps") for details in rows["details"]], dtype=object)
    has_proof_error = rows["proof_error"].notna() | rows["late_proof_error"].notna()
    rows["working_eps"] = pd.to_numeric(working.where(has_proof_error)).fillna(rows["eps"])
    rows["gap_over_eps"] = rows["gap"] / rows["eps"]
    rows["work"] = rows["matvecs"] * rows["m"]
    rows["total_seconds"] = rows["seconds"] + rows["certify_seconds"].fillna(0)
    rows["scheduled"] = list(map(_is_schedule, rows["solver"], rows["origin"], rows["details"]))
    _add_optima(rows)
    tight = rows["optimum_high"] - rows["optimum"] <= _TIGHT * rows["eps"] * rows["scale"]
    shortfall = _shortfall(rows, "value").fillna(_shortfall(rows, "claimed_value"))
    rows["error"] = rows["error"].fillna(shortfall.where(tight))
    # A run whose error was measured knows the optimum, even if no run came near it.
    gain = (rows["value"] - rows["identity_value"]) * np.where(rows["sense"] == "max", 1, -1) / rows["scale"]
    measured = (rows["error"] + gain).where(rows["error_uncertainty"].notna())
    rows["identity_error"] = measured.fillna(_shortfall(rows, "identity_value"))
    rows["trivial"] = rows["identity_error"] <= rows["eps"]
    return rows


def _tell_namesakes_apart(rows: pd.DataFrame) -> None:
    """Mark, in place, a user's solver that has the name of one of ours, and different problems with one name."""
    is_users = rows["origin"] == "user"
    rows.loc[is_users & rows["solver"].isin(rows.loc[~is_users, "solver"]), "solver"] += " (yours)"
    # A table that was joined by other means does not say where its rows come from, so each is its own source.
    # A study's graph keeps its name, whatever a comparison has called its own.
    studies_first = rows.sort_values("study", key=lambda studies: studies == "compare", kind="stable")
    rows["instance"] = namesakes.numbered(studies_first, sources=studies_first.index.to_series())


def _tell_versions_apart(rows: pd.DataFrame) -> None:
    """Number, in place, the versions of a user's solver. A mean over two of them would describe neither."""
    users = rows[rows["origin"] == "user"]
    for name, own in users.groupby(users["solver"].map(lambda solver: solver.partition(":")[0])):
        numbers, versions = pd.factorize(own["code"].map(lambda code: code.partition(OWN_CODE)[2]))
        if len(versions) > 1:
            notify(f"The rows of {name} are from {len(versions)} versions of its code. Each counts as a solver.")
            for column in ("solver", "space"):
                cells = zip(own[column], numbers + 1, strict=True)
                rows.loc[own.index, column] = [text.replace(name, f"{name} (version {n})", 1) for text, n in cells]


def _is_schedule(solver: str, origin: str, details: dict[str, object]) -> bool:
    """Tell whether ε fixed all the steps of a run. `MirrorDescent` leaves its mark in a user's details."""
    ours = origin != "user" and is_scheduled(solver.partition(":")[0])
    return ours or ("diagonal_error" in details and "level" not in details)


def chosen_error(rows: pd.DataFrame, default: Error = GAP) -> Error:
    """Return the error by which the user asked for these runs to be judged."""
    return next((ERRORS[name] for name in rows["judged_by"].unique() if name in ERRORS), default)


def _shortfall(rows: pd.DataFrame, column: str) -> pd.Series:
    """Return how far an objective falls short of the best that is known, in units of ε."""
    below, above = rows["optimum"] - rows[column], rows[column] - rows["optimum_high"]
    return below.where(rows["sense"] == "max", above) / rows["scale"]


def _add_optima(rows: pd.DataFrame) -> None:
    """Add a bracket around each instance's optimum: the catalogue's, or else the best that the runs certified.

    Only the runs of one study are pooled, so that no verdict depends on another study's rows.
    """
    by_instance = rows.groupby([rows["study"].replace(_WITH_REFERENCES, "reference"), "instance"])
    known = rows["instance"].map(catalogue().get).where(rows["error"].notna())
    for name, field, column, best in (
        ("optimum", "sdp_lower", "lower_bound", "max"),
        ("optimum_high", "sdp_upper", "upper_bound", "min"),
    ):
        listed = pd.Series([getattr(entry, field, np.nan) for entry in known], dtype=float)
        rows[name] = listed.fillna(by_instance[column].transform(best))


def note_on_times(rows: pd.DataFrame) -> str:
    """Return the entry of a column `note`, if the seconds of one machine still do not compare."""
    timed = rows[rows["seconds"].notna()]
    causes = {
        "several library versions": timed["versions"].nunique() > 1,
        "shared cores": (timed["jobs"] > 1).any(),
    }
    found = [cause for cause, applies in causes.items() if applies]
    return f"times are not comparable: {', '.join(found)}" if found else ""


def untuned(rows: pd.DataFrame) -> pd.DataFrame:
    """Return the runs whose options were not chosen by a search."""
    return rows[rows["space"] == ""]


def unlimited(rows: pd.DataFrame) -> pd.DataFrame:
    """Return the runs that had no budget, whose work therefore shows what the solver needs."""
    return rows[rows["budget"].isna()]


def geometric_mean(values: pd.Series | np.ndarray) -> float:
    """Return the geometric mean of the positive values, or NaN if there are none."""
    numbers = np.asarray(values, float)
    logs = np.log(numbers[numbers > 0])
    return float(np.exp(logs.mean())) if len(logs) else np.nan
