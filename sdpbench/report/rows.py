"""The measurements, with the columns that the report derives from them."""

import json

import numpy as np
import pandas as pd

from sdpbench.instances.gset import catalogue
from sdpbench.studies.grids import STUDIES

_TIGHT = 0.05  # A true error needs the optimum to within this fraction of ε.


def prepare(measurements: pd.DataFrame) -> pd.DataFrame:
    rows = measurements.astype({"n": float, "m": float, "iterations": float}).reset_index(drop=True)
    rows["details"] = [json.loads(text) if text else {} for text in rows["details"]]
    # A run that was cut short shows neither the cost nor the accuracy of its schedule.
    rows["finished"] = rows["status"].isin(["solved", "inaccurate"])
    rows["certified"] = rows["finished"] & (rows["gap"] <= rows["eps"])
    rows["inverse_eps"] = 1 / rows["eps"]
    rows["gap_over_eps"] = rows["gap"] / rows["eps"]
    rows["work"] = rows["matvecs"] * rows["m"]
    rows["total_seconds"] = rows["seconds"] + rows["certify_seconds"].fillna(0)

    # Every certified run on an instance narrows the bracket around its optimum.
    by_instance = rows.groupby("instance")
    known = rows["instance"].map(catalogue().get).where(rows["error"].notna() | (rows["study"] == "gset"))
    for name, field, column, best in (
        ("optimum", "sdp_lower", "value", "max"),
        ("optimum_high", "sdp_upper", "upper_bound", "min"),
    ):
        listed = pd.Series([getattr(entry, field, np.nan) for entry in known], dtype=float)
        rows[name] = listed.fillna(by_instance[column].transform(best))
    tight = rows["optimum_high"] - rows["optimum"] <= _TIGHT * rows["eps"] * rows["scale"]
    rows["error"] = rows["error"].fillna(((rows["optimum"] - rows["value"]) / rows["scale"]).where(tight))
    rows["identity_error"] = (rows["optimum"] - rows["identity_value"]) / rows["scale"]
    rows["trivial"] = rows["identity_error"] <= rows["eps"]
    return rows


def select(rows: pd.DataFrame, study: str | tuple[str, ...], *solvers: str) -> pd.DataFrame:
    chosen = rows["study"].isin([study] if isinstance(study, str) else study)
    return rows[chosen & rows["solver"].isin(solvers)] if solvers else rows[chosen]


def ad_hoc(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows that belong to none of the asv studies, such as those of `compare`."""
    return rows[~rows["study"].isin(STUDIES)]


def with_details(rows: pd.DataFrame, *names: str) -> pd.DataFrame:
    """Details as columns, for the rows that have the first of them."""
    rows = rows[np.array([names[0] in details for details in rows["details"]], bool)]
    return rows.assign(**{name: [details.get(name, np.nan) for details in rows["details"]] for name in names})


def geometric_mean(values: pd.Series) -> float:
    return float(np.exp(np.log(values[values > 0].astype(float)).mean()))
