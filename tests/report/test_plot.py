"""Tables and figures in Python, and functions as solvers."""

import io
from functools import partial
from pathlib import Path

import matplotlib
import numpy as np
import pandas as pd
import pytest
from helpers import PUBLISHED, runs
from matplotlib.figure import Figure

import sdpbench
from sdpbench.measuring import measurements

KINDS = [
    *("runtime-vs-eps", "matvecs-vs-eps", "accuracy-vs-m", "gap-vs-time"),
    *("convergence", "convergence-matvecs", "profile"),
]


@pytest.fixture
def rows():
    more = {"history": [[1, 1, 0, 1]], "scale": 1}
    return measurements.to_frame([*runs("a", [1, 2], **more), *runs("a", [3, 4], eps=0.06, **more)])


@pytest.mark.parametrize("kind", KINDS)
def test_a_figure_by_itself_or_on_a_users_axes(kind, rows, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    figure = sdpbench.plot(rows[::-1], kind)
    assert figure.axes[0].lines
    assert figure._repr_png_().startswith(b"\x89PNG")
    assert not list(tmp_path.iterdir())

    left, right = (own := Figure()).subplots(1, 2)
    assert sdpbench.plot(rows, kind, ax=right) is own
    assert (len(own.axes), bool(left.lines), bool(right.lines)) == (2, False, True)
    assert "a" in " ".join(text.get_text() for text in right.get_legend().get_texts()).replace(",", " ").split()
    assert right.get_ylabel() == figure.axes[0].get_ylabel()


def test_a_figure_has_the_users_size_and_no_type_3_font(rows):
    with matplotlib.rc_context({"figure.figsize": (7, 3), "pdf.fonttype": 3}):
        figure = sdpbench.plot(rows, "runtime-vs-eps")
        figure.savefig(pdf := io.BytesIO(), format="pdf")
    assert list(figure.get_size_inches()) == [7, 3]
    assert (b"/Type3" in pdf.getvalue(), b"/FontFile2" in pdf.getvalue()) == (False, True)


def test_a_figure_that_the_rows_cannot_give(rows):
    with pytest.raises(sdpbench.InputError, match="needs runs on instances of several sizes"):
        sdpbench.plot(rows[:1], "accuracy-vs-m")
    with pytest.raises(sdpbench.InputError, match="Did you mean 'gap-vs-time'"):
        sdpbench.plot(rows, "gap-time")


def test_exponents_are_those_of_the_rows(rows):
    assert sdpbench.exponents(rows[:1]).empty
    (line,) = sdpbench.exponents(rows).itertuples()
    assert (line.solver, line.against) == ("a", "eps")
    assert line.exponent == pytest.approx(np.log(6) / 2 / np.log(0.1 / 0.06))


@pytest.mark.slow
def test_the_published_rows_give_the_published_tables_and_every_figure():
    rows = pd.read_csv(PUBLISHED / "measurements.csv", low_memory=False)
    pd.testing.assert_frame_equal(
        sdpbench.pairs(rows), pd.read_csv(PUBLISHED / "tables/pairs.csv"), check_dtype=False
    )
    in_eps = sdpbench.exponents(rows).query("against == 'eps'")
    assert list(in_eps["exponent"]) == pytest.approx(
        list(pd.read_csv(PUBLISHED / "exponents-in-eps.csv")["exponent"])
    )
    for path in PUBLISHED.glob("figures/*.png"):
        assert sdpbench.plot(rows, path.stem).axes[0].lines


def constant(problem, task, *, rank: int = 1):
    task.details.update(my_steps=3 * rank, cut="mine", gap="mine too")
    return np.ones((problem.n, rank))


def test_a_function_needs_no_name_and_its_details_reach_its_rows():
    result = sdpbench.solve(sdpbench.load("torus:n=16"), constant, rank=2)
    assert (result.solver, result.details["my_steps"]) == ("constant:rank=2", 6)

    rows = sdpbench.compare("torus:n=16", [partial(constant, rank=1), partial(constant, rank=2), "mixing"])
    assert list(rows["solver"]) == ["constant", "constant-2", "mixing"]
    assert list(rows["my_steps"][:2]) == [3, 6]
    assert rows["details"][0] == '{"my_steps": 3, "cut": "mine", "gap": "mine too"}'
    assert rows["gap"].dtype == float


def test_a_second_comparison_names_what_it_leaves_out_and_the_journal_has_all(command):
    assert "leaves out" not in command("compare", "torus:n=16", "--solver", "mixing", "--out", "out")[2]
    _, _, error = command("compare", "torus:n=16", "--solver", "trust-region", "--out", "out")
    assert "leaves out the earlier runs with the solver mixing. To include them" in error
    command("compare", "torus:n=16", "--solver", "mixing", "--time-limit", 200, "--out", "out")
    assert command("report", "--from", "out/rows.jsonl", "--out", "all")[0] == 0
    assert list(pd.read_csv("all/measurements.csv")["solver"]) == ["trust-region", "mixing"]

    for text in ("", "[1]\n", '{"key": "a", "row": 3}', '{"key": "a", "row": {"n": 1}}'):
        Path("other.jsonl").write_text(text)
        assert command("report", "--from", "other.jsonl", "--out", "none")[0] == 2
