"""The comparison with one output and one search: its rules on made-up rows, and its cases."""

from itertools import product

import numpy as np
import pytest
from helpers import PUBLISHED, judged

from sdpbench.measuring import measurements
from sdpbench.measuring.case import Tuning
from sdpbench.paper.studies import like_for_like
from sdpbench.paper.subjects import ARORA_KALE, CHALLENGER, PAPER
from sdpbench.solvers.registry import resolve


def made_up(errors, graphs=6):
    """`errors` has a factor for some methods and outputs. The smaller budget would reverse every verdict."""
    rng = np.random.default_rng(0)
    cases = product((PAPER, ARORA_KALE, CHALLENGER), ("mean", "last"), range(graphs), (10**5, 10**6))
    return measurements.to_frame(
        {"study": "like-for-like", "solver": f"{method}:iterate={output}", "instance": f"graph {graph}"}
        | {"eps": 0.01, "seed": 0, "status": "inaccurate", "gap": 1, "budget": budget, "matvecs": budget}
        | {
            "proof_error": errors.get((method, output), 1) ** (1 if budget == 10**6 else -1)
            * rng.lognormal(0, 0.05)
        }
        for method, output, graph, budget in cases
    )


def verdicts(rows):
    found = judged(rows)
    return [
        found[f"beats-{rival}-{output}"].verdict
        for rival in ("arora-kale", "challenger")
        for output in ("mean", "last")
    ]


def test_each_output_is_set_only_against_the_same_output():
    every_mean = {(method, "mean"): 0.3 for method in (PAPER, ARORA_KALE, CHALLENGER)}
    assert verdicts(made_up(every_mean)) == ["inconclusive"] * 4
    rows = made_up({(ARORA_KALE, "mean"): 2, (CHALLENGER, "last"): 0.5})
    assert verdicts(rows) == ["supported", "inconclusive", "inconclusive", "not-supported"]


def test_a_run_that_overspends_withholds_the_verdict():
    rows = made_up({(ARORA_KALE, "mean"): 2})
    rows.loc[1, "matvecs"] *= 2
    assert verdicts(rows)[0] == "inconclusive"


def test_every_method_has_the_same_search_on_other_graphs():
    searches = [case for case in like_for_like.STUDY.our_cases(full=True) if isinstance(case, Tuning)]
    ((searched, tested, _, _),) = {(one.instances, one.tested_on, one.runs, one.error) for one in searches}
    assert not set(searched) & set(tested) and len({one.budget for one in searches}) == 4


def test_the_default_profile_has_the_settings_that_the_published_searches_found():
    rows = measurements.read(PUBLISHED / "measurements.csv").query("study == 'like-for-like'")
    best = (
        rows[rows["budget"] == like_for_like.PUBLISHED_BUDGET].drop_duplicates("solver").set_index("solver")["eps"]
    )
    for setting, eps in like_for_like.PUBLISHED_SETTINGS.items():
        assert best[resolve(setting).name] == pytest.approx(eps)
