"""A researcher's path: tune alike, compare on other graphs, take a table, and repeat it from its folder."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import sdpbench
from sdpbench.experiments.space import Space
from sdpbench.measuring import measurements

SEARCHED = "regular:n=30"
HELD_OUT = [f"regular:n={n},seed=1" for n in (32, 34, 36)]
MINE = """
import sdpbench
from knobs import RANK

def mine(problem, task, *, kind: str = "a", step: float = 1.0):
    rank = RANK if kind == "c" else 1
    task.matvecs += 10 * RANK
    return sdpbench.solve(problem, "mixing", eps=0.001, rank=8).factor[:, :rank]

sdpbench.register_solver("mine", mine)
"""


@pytest.fixture
def mine(command):
    """Writes the solver's file, and a module beside it."""

    def write(rank=8):
        Path("mine.py").write_text(MINE)
        Path("knobs.py").write_text(f"RANK = {rank}")
        sys.modules.pop("knobs", None)
        shutil.rmtree("__pycache__", ignore_errors=True)

    write()
    yield write
    sys.modules.pop("knobs", None)


def within_budgets(errors):
    """Made-up runs on five graphs, with these errors for each solver and budget, and an ε for each solver."""
    rows = [
        {"study": "compare", "solver": solver, "instance": f"g{graph}", "n": 9, "m": 30, "eps": 0.1 / len(solver)}
        | {"seed": 0, "status": "inaccurate", "value": 1, "upper_bound": 2, "seconds": 1, "matvecs": budget}
        | {"budget": budget, "gap": error * graph * (1 + 0.001 * graph * len(solver))}
        for (solver, budget), error in errors.items()
        for graph in range(1, 6)
    ]
    return measurements.to_frame(rows)


def test_a_small_space_is_covered_and_no_setting_is_tried_twice(command, mine):
    space = "mine:kind=a|b|c|d,eps=0.01"
    status, out, said = command(
        "tune",
        SEARCHED,
        "--load=mine.py",
        f"--solver={space}",
        "--budget=1000",
        "--runs=8",
        "--seeds=1",
        "--out=out",
    )
    trials = pd.read_csv("out/trials.csv")
    assert sorted(trials["solver"]) == [f"mine:kind={kind}" for kind in "abcd"]
    assert (status, "mine:kind=c" in out, "Reused 0 of 5 rows" in said) == (0, True, True)
    assert set(pd.read_csv("out/measurements.csv")["tuning_runs"]) == {4}
    assert trials["searched_with"].str.fullmatch(r"optuna [\d.]+").all()


def test_a_learner_that_repeats_itself_still_tries_different_settings(tmp_path):
    sdpbench.tune(SEARCHED, "mixing:rank=2..17,eps=1e-6", 300, runs=15, seeds=1, out=tmp_path)
    assert pd.read_csv(tmp_path / "trials.csv")["solver"].value_counts().tolist() == [1] * 15


@pytest.mark.parametrize(
    ("space", "setting", "edges"),
    [
        ("lee-padmanabhan:projections=16..64,inner_steps=1..8", "projections=16,inner_steps=1", []),
        (
            "lee-padmanabhan:projections=32..64,inner_steps=1..8",
            "projections=32,inner_steps=8",
            ["projections", "inner_steps"],
        ),
    ],
)
def test_only_a_range_that_can_be_wider_is_at_an_edge(space, setting, edges):
    assert Space(space).at_an_edge(f"lee-padmanabhan:{setting}", 0.01) == edges


@pytest.mark.slow
def test_the_held_out_table_is_repeated_from_what_its_folder_kept(command, mine):
    status, _, _ = command(
        *("tune", SEARCHED, *(f"--test={graph}" for graph in HELD_OUT), "--load", "mine.py", "--error=true"),
        *("--solver=mine:kind=b|c,eps=0.01", "--baseline=averaged-scaling", "--label=mine=Our method"),
        *("--budget=3000", "--budget=9000", "--runs=3", "--seeds=1", "--jobs=2", "--out", "first"),
    )
    table = pd.read_csv("first/tables/main.csv", index_col=0)
    assert (status, list(table.index[:3]), list(table)) == (0, HELD_OUT, ["Our method", "averaged-scaling"])
    assert set(pd.read_csv("first/trials.csv")["instance"]) == {SEARCHED}
    assert {"searches.pdf", "within-budget.pdf"} <= set(os.listdir("first/figures"))

    mine(rank=2)
    script = Path("first/sdpbench-recipe/repeat.sh")
    script.write_text(script.read_text().replace("--jobs=2", "--jobs=1"))  # The jobs change no result.
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    subprocess.run(["sh", script, "second"], check=True, env=os.environ | {"PATH": path}, capture_output=True)
    columns = ["solver", "instance", "budget", "matvecs", "error", "code"]
    first, second = (pd.read_csv(f"{folder}/measurements.csv")[columns] for folder in ("first", "second"))
    pd.testing.assert_frame_equal(first, second)


def test_a_graph_of_the_search_cannot_be_held_out():
    problem = sdpbench.load(SEARCHED)
    for searched, tested in ((SEARCHED, SEARCHED), ({"one": problem}, {"another": problem})):
        with pytest.raises(sdpbench.InputError, match="The search sees"):
            sdpbench.tune(searched, "mixing:rank=2..4", 100, test=tested)


def test_a_baseline_needs_ranges_of_its_own():
    with pytest.raises(sdpbench.InputError, match="Give mixing as a solver"):
        sdpbench.tune(SEARCHED, "mixing:rank=2..4", 100, baselines="mixing")


@pytest.mark.slow
def test_like_for_like_gives_a_users_solver_the_same_search_on_the_users_graphs(command, mine):
    arguments = (
        "--load=mine.py",
        "--solver=lee-padmanabhan:eps=0.03..0.1",
        "--baseline=averaged-scaling:eps=0.05,settling=9",
    )
    assert command("study", "like-for-like", *HELD_OUT, *arguments, "--seeds=1", "--jobs=2")[0] == 0
    assert set(pd.read_csv("out/study/measurements.csv")["instance"]) == set(HELD_OUT)
    assert len(pd.read_csv("out/study/tables/within-budget-tuned.csv")) == 2


def test_two_versions_of_a_solver_are_two_solvers(command, mine):
    for folder, rank in (("before", 16), ("same", 16), ("after", 4)):
        mine(rank)
        command("compare", SEARCHED, "--load=mine.py", "--solver=mine:kind=c", "--eps=0.5", f"--out={folder}")
    before, same, after = (pd.read_csv(f"{folder}/measurements.csv") for folder in ("before", "same", "after"))
    assert before["code"][0] == same["code"][0] != after["code"][0]
    assert "2 versions" in command("report", "--from=before", "--from=after", "--out=both")[2]
    ratios = pd.read_csv("both/tables/pairs.csv").query("measure == 'matvecs'").set_index("solver")["ratio"]
    assert dict(ratios) == pytest.approx({"mine (version 1):kind=c": 4, "mine (version 2):kind=c": 0.25})


def test_a_setting_may_have_its_own_eps_and_is_paired_within_a_budget():
    rows = sdpbench.compare(HELD_OUT, ["averaged-scaling:eps=0.02", "lee-padmanabhan"], 0.04, budget=5000)
    assert set(zip(rows["solver"], rows["eps"], strict=True)) == {
        ("averaged-scaling", 0.02),
        ("lee-padmanabhan", 0.04),
    }
    assert list(sdpbench.pairs(rows)["graphs"]) == [3, 3]


def test_a_solvers_own_option_eps_stays_its_own():
    def has_eps(problem, task, *, eps: float = 1.0):
        task.details["got"] = eps
        return np.eye(problem.n)

    sdpbench.register_solver("has-eps", has_eps)
    assert sdpbench.compare(SEARCHED, "has-eps:eps=0.25", 0.5)[["eps", "got"]].iloc[0].tolist() == [0.5, 0.25]


def test_the_table_has_graphs_as_rows_and_the_best_in_bold(tmp_path):
    rows = within_budgets({("a", 10): 0.02, ("bb", 10): 0.04, ("a", 100): 0.01, ("bb", 100): 0.005})
    table = sdpbench.table(rows, labels={"a": "Ours"}, tex=tmp_path / "main.tex")
    assert (list(table), list(table.index[:6])) == (["Ours", "bb"], ["g1", "g2", "g3", "g4", "g5", "ratio"])
    assert table.loc["95% low", "bb"] < table.loc["ratio", "bb"] == pytest.approx(0.5, rel=0.01)
    assert sdpbench.table(rows, budget=10).loc["ratio", "bb"] == pytest.approx(2, rel=0.01)
    assert r"g1 & 0.01 & \textbf{0.00501} \\" in (tmp_path / "main.tex").read_text()


def test_a_cell_with_a_lost_run_is_empty():
    rows = within_budgets({("a", 10): 0.02, ("bb", 10): 0.04})
    lost = rows[:1].assign(seed=1, status="failed", gap=np.nan)
    assert sdpbench.table(pd.concat([rows, lost]))["a"].isna().tolist()[:2] == [True, False]


def test_the_report_says_where_the_lead_changes_and_a_label_is_given_once(command):
    rows = within_budgets({("a", 10): 0.02, ("bb", 10): 0.04, ("a", 100): 0.01, ("bb", 100): 0.005})
    rows.to_csv("rows.csv", index=False)
    _, out, _ = command("report", "--from=rows.csv", "--label=a=Ours", "--out=first")
    assert "passes from a to bb between 10 and 100 matvecs" in out
    command("report", "--from=first", "--out=second")
    assert all(
        "Ours" in Path(f"second/tables/{name}.tex").read_text() for name in ("main", "errors", "within-budget")
    )
    figure = sdpbench.plot(pd.read_csv("second/measurements.csv"), "within-budget")
    assert [text.get_text() for text in figure.legends[0].get_texts()] == ["Ours", "bb"]


def test_a_label_for_no_solver_is_refused_before_any_run(tmp_path):
    with pytest.raises(sdpbench.InputError, match="solver in labels"):
        sdpbench.compare(SEARCHED, "mixing", out=tmp_path / "out", labels={"mixin": "Ours"})
    assert not (tmp_path / "out").exists()
