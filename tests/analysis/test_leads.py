"""Solvers compared by the cost of reaching one error, on made-up rows whose ratios and exponents are known."""

import math

import pandas as pd
import pytest
from helpers import error_curves, page_of, printed

import sdpbench
from sdpbench.report.figures import looks
from sdpbench.report.figures.panels import titles


def cost(eps):
    return eps**-3.5


# All three spend the same at one ε. The first has 0.7 times the second's error, and the third stalls.
SOLVERS = {
    "mine": (cost, lambda eps: 0.56 * eps),
    "theirs": (cost, lambda eps: 0.8 * eps),
    "broken": (cost, lambda _: 0.1),
}


def test_the_ratio_is_that_of_the_costs_of_one_error():
    ratios = sdpbench.pairs(error_curves(SOLVERS), error="proof")
    mine = ratios[ratios["solver"] == "mine"]
    assert (set(mine["other"]), set(mine["measure"]), set(mine["level"])) == (
        {"theirs"},
        {"matvecs", "seconds"},
        {0.02},
    )
    assert list(mine["ratio"]) == pytest.approx([0.7**3.5] * 2)
    assert set(mine["verdict"]) == {"needs less"}
    assert len(sdpbench.pairs(error_curves(SOLVERS), "instance")) == 5 * len(ratios)


def test_short_curves_are_paired_between_two_round_levels():
    solvers = {"a": (cost, lambda eps: eps), "b": (cost, lambda eps: 0.95 * eps)}
    (level,) = set(sdpbench.pairs(error_curves(solvers, ladder=(0.028, 0.023)))["level"])
    assert 0.023 < level < 0.95 * 0.028


def test_a_broken_estimator_has_no_exponent_in_the_error():
    found = sdpbench.exponents(error_curves(SOLVERS), error="proof").query("against == 'error'").set_index("solver")
    assert dict(found["exponent"]) == pytest.approx({"mine": 3.5, "theirs": 3.5, "broken": math.inf})


def test_all_solvers_are_fitted_over_one_range():
    bent = (lambda eps: max(eps**-2, eps**-4 / 2500), lambda eps: eps)
    rows = pd.concat([error_curves({"far": bent}, ladder=(0.05, 0.03, 0.02, 0.005)), error_curves({"near": bent})])
    assert list(sdpbench.exponents(rows).query("against == 'error'")["exponent"]) == pytest.approx([2, 2])


def test_the_growth_of_the_error_in_m_is_fitted_and_drawn():
    rows = error_curves({"mine": SOLVERS["mine"]})
    rows["proof_error"] *= rows["m"].astype(float) ** 0.25
    assert list(sdpbench.exponents(rows).query("against == 'm'")["exponent"]) == pytest.approx([0.25])
    figure = sdpbench.plot(rows, "accuracy-vs-m", labels={"mine": "Our method"})
    texts = [text.get_text() for text in figure.legends[0].get_texts()]
    assert "proof error" in figure.axes[0].get_ylabel()
    assert "Our method, error ∝ m^0.25 on regular" in texts and not any("mine" in text for text in texts)
    assert len({handle.get_marker() for handle in figure.legends[0].legend_handles[:3]}) == 3


def test_the_users_solver_is_the_subject_and_what_is_missing_is_said(tmp_path):
    rows = error_curves({name: SOLVERS[name] for name in ("theirs", "broken", "mine")})
    rows.loc[rows["solver"] == "mine", "origin"] = "user"
    text = page_of(rows, tmp_path)
    assert "down to 0.02, mine needs 0.287" in text and "times the matvecs of theirs, on 5 graphs.\n" in text
    assert "mine and broken cannot be paired" in text
    assert pd.read_csv(tmp_path / "tables/versus.csv")[["solver", "against"]].to_numpy().tolist() == [
        ["mine", "theirs"]
    ]
    assert "Give a second ε" in printed(rows[rows["eps"] == 0.05])


def test_a_slope_in_a_legend_is_that_of_the_table():
    rows = error_curves(SOLVERS, noise=0.1, certify_seconds=0.5)
    for kind, error, words in (("runtime-vs-eps", "gap", "slope"), ("cost-vs-error", "proof", "b =")):
        line = sdpbench.exponents(rows, error=error).iloc[0]
        slope = line["seconds_exponent" if error == "gap" else "exponent"]
        assert sdpbench.plot(rows, kind).legends[0].get_texts()[0].get_text() == f"mine, {words} {slope:.2f}"


def test_without_an_error_schedules_are_not_ranked_and_a_tiny_ratio_is_no_difference(tmp_path):
    dearer = (lambda eps: 1.0008 * cost(eps), lambda eps: eps)
    rows = error_curves(
        {"lee-padmanabhan": SOLVERS["mine"], "arora-kale": (lambda eps: 9 * cost(eps), abs)}, judged_by=""
    )
    assert set(sdpbench.pairs(rows)["verdict"]) == {"not comparable without an error"}
    assert "--error proof" in page_of(rows, tmp_path)
    assert set(pd.read_csv(tmp_path / "tables/ranking.csv")["rank"]) == {1}
    close = error_curves({"a": SOLVERS["mine"], "b": dearer}, judged_by="")
    assert set(sdpbench.pairs(close)["verdict"]) == {"cannot be told apart"}


def test_bad_input_is_named():
    rows = error_curves(SOLVERS)
    with pytest.raises(sdpbench.InputError, match="Did you mean 'proof'"):
        sdpbench.pairs(rows, error="prof")
    with pytest.raises(sdpbench.InputError, match="have no expected proof error"):
        sdpbench.exponents(rows, error="expected")
    with pytest.raises(sdpbench.InputError, match="Did you mean 'mine'"):
        sdpbench.plot(rows, "cost-vs-error", labels={"mien": "Ours"})


def test_no_two_solvers_share_a_colour_and_a_title_is_a_files_name():
    names = [*looks._FIXED, "mine"]
    assert len({look["color"] for look in looks.assign(names).values()}) == len(names)
    assert list(titles(["data/a.txt", "x/b.txt", "y/b.txt", "G1"]).values()) == [
        "a.txt",
        "x/b.txt",
        "y/b.txt",
        "G1",
    ]
