"""Solvers are compared on the cases that they share, and are told apart only when the runs can tell."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import sdpbench
from sdpbench.measuring import measurements
from sdpbench.report import pairs, ranking
from sdpbench.report.rows import prepare

PUBLISHED = Path(__file__).parents[1] / "reports"


def runs(solver, seconds, graph="graph", **changes):
    """One certified run for each of the times, with a thousand matvecs for each second."""
    return [
        {
            "study": "compare",
            "solver": solver,
            "instance": f"{graph} {place}",
            "n": 9,
            "m": 10 * 2**place,
            "eps": 0.1,
        }
        | {"seed": 0, "status": "solved", "gap": 0.05, "seconds": time, "matvecs": 1000 * time, "time_limit": 100}
        | changes
        for place, time in enumerate(seconds)
    ]


def prepared(*solvers):
    return prepare(measurements.to_frame(run for own in solvers for run in own))


def ranks(*solvers):
    return ranking.table(prepared(*solvers)).set_index("solver")["rank"].to_dict()


def test_the_ratio_and_its_interval():
    table = pairs.table(prepared(runs("a", [1, 2, 4]), runs("b", [1, 4, 16, 99])))
    assert ",".join(table) == "solver,other,eps,measure,cases,ratio,low,high"
    radius = 2 ** (4.302653 / np.sqrt(3))  # The ratios are 1, ½ and ¼, and t has two degrees of freedom.
    assert list(table.iloc[0])[4:] == pytest.approx([3, 0.5, 0.5 / radius, 0.5 * radius])
    assert list(table["ratio"]) == pytest.approx([0.5, 0.5, 2, 2])


def test_failing_fast_earns_nothing():
    quitter = [*runs("a", [1, 1]), *runs("a", [0.001], graph="hard", status="inaccurate", gap=1)]
    steady = [*runs("b", [1, 1]), *runs("b", [12.5], graph="hard")]
    table = pairs.table(prepared(quitter, steady)).iloc[:2]
    assert table[["cases", "ratio"]].to_numpy() == pytest.approx(np.array([[3, 2], [2, 1]]))
    assert ranks(runs("a", [0.001], status="failed"), runs("b", [50])) == {"a": 2, "b": 1}


def test_a_difference_within_the_noise_shares_a_rank():
    noisy, slow = runs("b", [1.5, 0.8, 1.4, 0.75]), runs("c", [9, 10, 11, 10])
    assert ranks(runs("a", [1, 1, 1, 1]), noisy, slow) == {"a": 1, "b": 1, "c": 3}


@pytest.mark.parametrize(("cases", "failures"), [(3, 0), (12, 0), (12, 0.2)])
@pytest.mark.slow
def test_a_solver_differs_from_its_own_copy_once_in_twenty(cases, failures):
    rng, comparisons = np.random.default_rng(0), 300

    def copy():
        certified = rng.random(cases) >= failures
        seconds = np.where(certified, np.arange(cases) / 4 + rng.normal(0, 0.4, cases), 6)
        return pd.DataFrame({"instance": range(cases), "eps": 0.1, "seed": 0, "machine": ""}).assign(
            certified=certified, seconds=seconds
        )

    twins = [(copy(), copy()) for _ in range(comparisons)]
    told_apart = sum(pairs.is_better(a, b, "seconds") or pairs.is_better(b, a, "seconds") for a, b in twins)
    assert 0 < told_apart <= 0.075 * comparisons  # two standard deviations above one in twenty


def test_solvers_that_share_no_case_are_not_ranked_against_each_other(command):
    for name, seconds in (("a", [1, 1]), ("b", [9, 9])):
        measurements.write(measurements.to_frame(runs(name, seconds, graph=name)), Path(f"{name}.csv"))
    status, out, _ = command("report", "--from", "a.csv", "--from", "b.csv", "--from", "a.csv", "--out", "both")
    assert (status, "not ranked against each other" in out) == (0, True)
    assert list(pd.read_csv("both/measurements.csv")["solver"]) == ["a", "a", "b", "b"]
    assert "rank" not in pd.read_csv("both/tables/ranking.csv")
    assert not Path("both/tables/pairs.csv").exists()


def test_two_problems_with_one_name_are_not_one_case():
    assert pairs.table(prepared(runs("a", [1, 2], scale=1), runs("b", [1, 2], scale=5))).empty


@pytest.mark.slow
def test_a_new_solver_is_set_beside_the_published_ones_by_its_counts(command):
    published = pd.read_csv(PUBLISHED / "measurements.csv", low_memory=False)
    published.query("study == 'race'").to_csv("ours.csv", index=False)
    assert command("compare", "G11", "G14", "--solver", "mixing:rank=4", "--eps", 0.01, "--out", "mine")[0] == 0
    status, out, error = command("report", "--from", "mine", "--from", "ours.csv", "--out", "all")
    assert (status, "klein-lu" in out, "Times are not comparable" in error) == (0, True, True)
    mine = pd.read_csv("all/tables/pairs.csv").query("solver == 'mixing:rank=4'")
    assert (set(mine["measure"]), set(mine["cases"]), len(mine)) == ({"matvecs"}, {2}, 11)


@pytest.mark.parametrize("kind", ["runtime-vs-eps", "accuracy-vs-m", "convergence", "profile"])
def test_a_figure_in_a_notebook(kind, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    more = {"history": [[1, 1, 0, 1]], "scale": 1}
    rows = measurements.to_frame([*runs("a", [1, 2], **more), *runs("a", [3, 4], eps=0.06, **more)])
    figure = sdpbench.plot(rows[::-1], kind)
    assert figure.axes[0].lines
    assert figure._repr_png_().startswith(b"\x89PNG")
    assert not list(tmp_path.iterdir())


def test_a_figure_that_the_rows_cannot_give():
    with pytest.raises(sdpbench.InputError, match="needs runs on instances of several sizes"):
        sdpbench.plot(measurements.to_frame(runs("a", [1])), "accuracy-vs-m")


def test_a_result_is_short_to_read():
    shown = repr(sdpbench.solve(sdpbench.load("torus:n=16")))
    assert shown.startswith("Result(solved: 3")
    assert max(map(len, shown.splitlines())) < 100
