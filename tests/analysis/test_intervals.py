"""Each 95% interval that we print, against a seeded simulation in which the true value is known."""

# Graphs differ far more than seeds do, as in real runs. `pytest -s` shows the coverages.

import numpy as np
import pandas as pd
import pytest
from helpers import error_curves

from sdpbench.analysis import fits
from sdpbench.analysis.exponents import IN_EPS, IN_M, of_error_in_m
from sdpbench.analysis.frames import Analysis
from sdpbench.analysis.pairs import Pairs
from sdpbench.analysis.rows import prepare
from sdpbench.measuring.errors import GAP, PROOF

pytestmark = pytest.mark.slow

TRIALS = 200
LEAST = 0.9  # three standard deviations below 95%


def assert_covers(name, intervals, truth):
    covered = np.mean([low <= truth <= high for low, high in intervals])
    print(f"\n{name}: {covered:.1%}")
    assert covered >= LEAST


def grid(**columns):
    return pd.MultiIndex.from_product(columns.values(), names=columns).to_frame(index=False)


def effect(rng, rows, columns, spread):
    """A normal deviation that the rows with the same values in these columns share."""
    groups = rows.groupby(columns).ngroup()
    return rng.normal(0, spread, groups.max() + 1)[groups]


def timed(rng, rows, by_graph, failures=0.0):
    seconds = np.exp(effect(rng, rows, ["solver", "eps", "instance"], by_graph) + rng.normal(0, 0.2, len(rows)))
    blank = dict.fromkeys(["machine", "versions", "claimed_solved", "skip_cause", "reason"], "")
    return rows.assign(
        seconds=seconds, total_seconds=seconds, matvecs=seconds, time_limit=100.0, gap=0, peak_mb=0, jobs=1, **blank
    ).assign(certified=rng.random(len(rows)) >= failures, status="solved", scheduled=False)


@pytest.mark.parametrize(("graphs", "seeds"), [(2, 5), (6, 1), (6, 10)])
def test_a_paired_ratio(graphs, seeds):
    cases = grid(solver=["a", "b"], eps=range(TRIALS), instance=range(graphs), seed=range(seeds))
    ratios = (
        Pairs(timed(np.random.default_rng(0), cases, 0.6)).table().query("solver == 'a' and measure == 'seconds'")
    )
    assert_covers(f"ratio, {graphs} graphs and {seeds} seeds", ratios[["low", "high"]].values, 1)


def test_a_paired_ratio_on_one_graph():
    cases = grid(solver=["a", "b"], eps=[0.1], instance=range(TRIALS), seed=range(3))
    ratios = Pairs(timed(np.random.default_rng(0), cases, 0)).by_instance().query("solver == 'a'")
    assert_covers("ratio on one graph", ratios[["low", "high"]].values, 1)


@pytest.mark.parametrize(
    ("solvers", "graphs", "seeds", "by_graph", "failures"),
    [(11, 6, 1, 0, 0), (2, 6, 3, 0, 0), (2, 2, 5, 0, 0), (2, 12, 1, 0, 0.2), (3, 6, 5, 0.4, 0), (3, 2, 3, 0, 0)],
)
def test_equal_solvers_get_no_verdict_and_share_a_rank(solvers, graphs, seeds, by_graph, failures):
    rng = np.random.default_rng(0)
    cases = grid(solver=list("abcdefghijk")[:solvers], eps=[0.1], instance=range(graphs), seed=range(seeds))
    false = []
    for _ in range(TRIALS // 2 if solvers > 3 else TRIALS):
        rows = timed(rng, cases, by_graph, failures)
        rows["matvecs"] = timed(rng, cases, by_graph)["matvecs"]  # Its noise is independent of that of the seconds.
        # Where the solvers do differ on single graphs, it is no false verdict to say so.
        analysis = Analysis(rows, GAP)
        said = analysis.ratios["verdict"].str.contains("needs" if by_graph else "needs|differs").any()
        false.append(said or analysis.ranks["rank"].max() > 1)
    print(f"\nany false verdict or rank for {solvers} equal solvers on {graphs} graphs: {np.mean(false):.1%}")
    assert np.mean(false) <= 1 - LEAST


def sweep(rng, graphs):
    """The matvecs grow as ε^-2, with an exponent that depends on the graph if there are several."""
    rows = grid(instance=range(graphs), eps=[0.05, 0.03, 0.02, 0.01, 0.005], seed=range(2))
    power = 2 + effect(rng, rows, ["instance"], 0.4 if graphs > 1 else 0)
    matvecs = rows["eps"] ** -power * rng.lognormal(0, 0.1, len(rows))
    return rows.assign(inverse_eps=1 / rows["eps"], matvecs=matvecs, finished=True)


@pytest.mark.parametrize("graphs", [1, 2, 3, 6])
def test_an_exponent_in_eps(graphs):
    rng = np.random.default_rng(0)
    found = [IN_EPS.exponent(sweep(rng, graphs), "matvecs") for _ in range(TRIALS)]
    assert_covers(f"exponent in ε, {graphs} graphs", [(fit.low, fit.high) for fit in found], 2)


def test_a_local_slope():
    rng = np.random.default_rng(0)
    slopes = [fits.local_slopes(sweep(rng, 6), "matvecs").query("eps == 0.01") for _ in range(TRIALS)]
    found = [fits.mean(step.groupby("instance")["slope"].mean()) for step in slopes]
    assert_covers("local slope", [(fit.low, fit.high) for fit in found], 2)


@pytest.mark.parametrize("graphs", [2, 3, 8])
def test_an_exponent_in_m_or_its_logarithm(graphs):
    rng, found = np.random.default_rng(0), []
    for _ in range(TRIALS if graphs > 2 else 1):
        rows = grid(instance=range(graphs), eps=[0.1, 0.03, 0.01], seed=range(2))
        noise = np.exp(effect(rng, rows, ["instance"], 0.3) + rng.normal(0, 0.05, len(rows)))
        rows = rows.assign(m=3.0 ** rows["instance"], work=3.0 ** rows["instance"] * noise, finished=True)
        found.append(IN_M.exponent(rows.assign(budget=None), "work"))
    if graphs == 2:
        assert np.isnan(found[0].low)
    else:
        assert_covers(f"exponent in m, {graphs} graphs", [(fit.low, fit.high) for fit in found], 1)


@pytest.mark.parametrize(("graphs", "ladder"), [(3, (0.05, 0.02)), (8, (0.05, 0.03, 0.02, 0.01))])
def test_the_intervals_of_a_comparison_by_error(graphs, ladder):
    rng, exponents, growth, lines, false = np.random.default_rng(0), [], [], [], []
    alike = dict.fromkeys("ab", (lambda eps: eps**-3.5, lambda eps: eps / 2))
    for _ in range(TRIALS):
        rows = prepare(error_curves(alike, graphs, ladder, noise=0.15, rng=rng, budget=10**9))
        analysis = Analysis(rows)
        exponents.append(analysis.exponents_in_error.iloc[0][["low", "high"]])
        growth.append(of_error_in_m(rows[rows["solver"] == "a"], PROOF).iloc[0][["low", "high"]])
        ratios = analysis.leads_by_error
        lines.append(ratios[ratios["main"] & (ratios["solver"] == "a")].dropna(subset="low"))
        false.append(ratios["verdict"].str.contains("needs|error").any())
    assert_covers(f"exponent in the error, {graphs} graphs", exponents, 3.5)
    assert_covers(f"exponent of the error in m, {graphs} graphs", growth, 0)
    for measure in ("matvecs", "error"):
        own = pd.concat(lines).query("measure == @measure")
        assert_covers(f"ratio of the {measure}, {graphs} graphs", own[["low", "high"]].values, 1)
    print(f"any false verdict: {np.mean(false):.1%}")
    assert np.mean(false) <= 1 - LEAST
