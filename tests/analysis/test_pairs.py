"""Solvers are compared on the cases that they share, and are told apart only when the runs can tell."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import PUBLISHED, printed, runs

import sdpbench
from sdpbench.analysis import doubts
from sdpbench.analysis.frames import Analysis
from sdpbench.analysis.ranking import performance_ratios
from sdpbench.analysis.rows import prepare
from sdpbench.measuring import measurements


def prepared(*solvers):
    return prepare(measurements.to_frame(run for own in solvers for run in own))


def ratios(rows):
    return Analysis(rows).ratios


def ranking(rows):
    return Analysis(rows).ranks


def ranks(*solvers):
    return ranking(prepared(*solvers)).set_index("solver")["rank"].to_dict()


def test_the_ratio_and_its_interval():
    table = ratios(prepared(runs("a", [1, 2, 4]), runs("b", [1, 4, 16, 99])))
    assert ",".join(table) == "solver,other,eps,measure,cases,ratio,low,high,graphs,verdict"
    radius = 2 ** (4.302653 / np.sqrt(3))  # The ratios are 1, ½ and ¼, and t has two degrees of freedom.
    assert list(table.iloc[0])[4:8] == pytest.approx([3, 0.5, 0.5 / radius, 0.5 * radius])
    assert list(table["ratio"]) == pytest.approx([0.5, 0.5, 2, 2])


def test_failing_fast_earns_nothing():
    quitter = [*runs("a", [1, 1]), *runs("a", [0.001], graph="hard", status="inaccurate", gap=1)]
    steady = [*runs("b", [1, 1]), *runs("b", [12.5], graph="hard")]
    table = ratios(prepared(quitter, steady)).iloc[:2]
    assert table[["cases", "ratio"]].to_numpy() == pytest.approx(np.array([[3, 2], [2, 1]]))
    assert ranks(runs("a", [0.001], status="failed"), runs("b", [50])) == {"a": 2, "b": 1}


def test_a_difference_within_the_noise_shares_a_rank():
    noisy, slow = runs("b", [1.5, 0.8, 1.4, 0.75]), runs("c", [9, 10, 11, 10])
    assert ranks(runs("a", [1, 1, 1, 1]), noisy, slow) == {"a": 1, "b": 1, "c": 3}


def test_two_graphs_can_show_a_large_difference_and_a_small_one_is_no_tie():
    assert ranks(runs("a", [1, 1]), runs("b", [20, 300])) == {"a": 1, "b": 2}
    assert ranks(runs("a", [1]), runs("b", [300])) == {"a": 1, "b": 2}
    rows = prepared(runs("a", [1, 1]), runs("b", [1.1, 2]))
    assert set(ratios(rows)["verdict"]) == {"too few graphs to tell"}
    assert doubts.about_ranks(rows, ranking(rows)) == ["too-few-graphs"]


def test_a_ratio_that_depends_on_the_graph_is_shown_for_each():
    seeds = [runs(name, np.multiply(times, 1 + seed / 100), seed=seed) for seed in range(3) for name, times in
             (("a", [0.93 + seed / 10, 9.06]), ("b", [1 + seed / 9, 1]))]  # fmt: skip
    rows = measurements.to_frame(run for own in seeds for run in own)
    assert set(sdpbench.pairs(rows)["verdict"]) == {"differs on some graphs"}
    by_graph = sdpbench.pairs(rows, by="instance").query("solver == 'a' and measure == 'seconds'")
    assert dict(by_graph[["instance", "ratio"]].values) == pytest.approx(
        {"graph 0": 0.93, "graph 1": 9.06}, rel=0.01
    )
    assert "9.06" in printed(rows)


def test_solvers_that_solved_nothing_are_not_ranked_by_their_time_limits():
    short, long = (runs(name, [1] * 6, status="time-limit", gap=1, time_limit=limit) for name, limit in
                   (("a", 1), ("b", 100)))  # fmt: skip
    assert ranks(short, long) == {"a": 1, "b": 1}
    assert ratios(prepared(short, long)).empty
    assert ratios(prepared(short, runs("b", [50] * 6))).empty  # A short limit is no short time.


def test_across_machines_a_solver_without_counts_has_no_rank():
    found = ranks(runs("a", [9] * 3, matvecs=None, host="one"), runs("b", [1] * 3), runs("c", [9] * 3))
    assert (np.isnan(found["a"]), found["b"], found["c"]) == (True, 1, 2)


def test_solvers_that_share_no_case_are_not_ranked_against_each_other(command):
    for name, seconds in (("a", [1, 1]), ("b", [9, 9])):
        measurements.write(measurements.to_frame(runs(name, seconds, graph=name)), Path(f"{name}.csv"))
    status, out, _ = command("report", "--from", "a.csv", "--from", "b.csv", "--from", "a.csv", "--out", "both")
    assert (status, "not ranked against each other" in out) == (0, True)
    assert list(pd.read_csv("both/measurements.csv")["solver"]) == ["a", "a", "b", "b"]
    assert "rank" not in pd.read_csv("both/tables/ranking.csv")
    assert not Path("both/tables/pairs.csv").exists()


def test_two_problems_with_one_name_are_not_one_case():
    assert ratios(prepared(runs("a", [1, 2], scale=1), runs("b", [1, 2], scale=5))).empty


def test_two_problems_of_one_size_are_told_apart_by_their_bounds(command):
    def write(name, *bounds):
        brackets = [
            {"value": low, "upper_bound": high, "gap": (high - low) / 100, "eps": 0.5, "seed": seed}
            for seed, (low, high) in enumerate(bounds)
        ]
        rows = [run for bracket in brackets for run in runs(name, [1], scale=100, **bracket)]
        measurements.write(measurements.to_frame(rows), Path(f"{name}.csv"))
        return pd.read_csv(f"{name}.csv")

    first, second, _ = write("a", (50, 51)), write("b", (40, 70), (60, 61)), write("c", (50.5, 52))
    _, _, error = command("report", "--from", "a.csv", "--from", "b.csv", "--from", "c.csv", "--out", "all")
    assert "stands for different problems" in error
    assert set(pd.read_csv("all/tables/pairs.csv")["solver"]) == {"a", "c"}
    assert sdpbench.pairs(pd.concat([first, second[1:].assign(seed=0)])).empty


@pytest.mark.slow
def test_a_new_solver_is_set_beside_the_published_ones_by_its_counts(command):
    published = pd.read_csv(PUBLISHED / "measurements.csv", low_memory=False)
    published.query("study == 'race'").to_csv("ours.csv", index=False)
    assert command("compare", "G11", "G14", "--solver", "mixing:rank=4", "--eps", 0.01, "--out", "mine")[0] == 0
    status, out, error = command("report", "--from", "mine", "--from", "ours.csv", "--out", "all")
    assert (status, "klein-lu" in out, "Times are not comparable" in error) == (0, True, True)
    mine = pd.read_csv("all/tables/pairs.csv").query("solver == 'mixing:rank=4'")
    assert (set(mine["measure"]), set(mine["cases"]), len(mine)) == ({"matvecs"}, {2}, 11)


def test_a_result_is_short_to_read():
    shown = repr(sdpbench.solve(sdpbench.load("torus:n=16")))
    assert shown.startswith("Result(solved: 3")
    assert max(map(len, shown.splitlines())) < 100


def test_ranking_charges_the_time_limit_for_a_run_that_is_not_certified():
    base = {"study": "compare", "eps": 0.1, "seed": 0, "time_limit": 9.9, "claimed_solved": True}
    runs = [("a", "x", 0.9, 0.05), ("a", "y", 3.9, 0.05), ("b", "x", 0.3, 0.05), ("b", "y", 0.01, 0.2)]
    rows = prepare(
        measurements.to_frame(
            base | {"solver": solver, "instance": graph, "seconds": seconds, "gap": gap, "status": "solved"}
            for solver, graph, seconds, gap in runs
        )
    )
    table = ranking(rows)
    assert table[["solver", "solved", "claimed"]].to_numpy().tolist() == [["a", 2, 2], ["b", 1, 2]]
    assert list(table["shifted mean s"]) == pytest.approx([1.9, 1.9])
    assert performance_ratios(rows).to_numpy().tolist() == [[pytest.approx(3), 1], [1, np.inf]]


def test_a_time_of_zero_is_left_out_with_a_warning():
    rows = prepared(runs("a", [1, 2, 3, 0]), runs("b", [3, 6, 9, 12]))
    line = ratios(rows).iloc[0]
    assert (line["cases"], line["ratio"], line["verdict"]) == (3, pytest.approx(1 / 3), "needs less")
    assert doubts.about_times(rows) == [("zero-seconds", 1, 0)]


def test_a_shorter_time_limit_is_no_defeat_and_is_pointed_out():
    stopped, patient = runs("a", [1] * 9, status="time-limit", gap=1, time_limit=1), runs("b", [50] * 9)
    assert ranks(stopped, patient) == {"a": 1, "b": 1}
    assert "different time limits" in printed(measurements.to_frame([*stopped, *patient]))


def test_a_repeated_row_or_case_counts_once():
    once = [*runs("a", [1, 2]), *runs("b", [2, 3])]
    assert len(prepared(once, once)) == 4
    assert list(ranking(prepared(once, runs("a", [1.1, 2.1])))["runs"]) == [2, 2]
