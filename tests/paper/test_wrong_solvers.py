"""No study supports a wrong solver, and asv's gate does not pass one."""

import pandas as pd
import pytest
from helpers import error_curves
from wrong_solvers import WRONG, right

import sdpbench
from sdpbench.paper import contents, verdicts
from sdpbench.paper.studies import runtime_vs_eps
from sdpbench.report import doubts
from sdpbench.report.rows import prepare

SMALL = [f"regular:n={n},degree=4" for n in (20, 48, 120)]
STUDIES = {
    "guarantee": {"instances": SMALL, "eps": [0.05, 0.035, 0.025], "baselines": "averaged-scaling"},
    "accuracy-vs-m": {"instances": [*SMALL, "regular:n=600,degree=4", "regular:n=2400,degree=4"]},
}


@pytest.mark.slow
@pytest.mark.parametrize("name", STUDIES)
def test_no_study_supports_a_wrong_solver(name):
    rows = prepare(sdpbench.study(name, [right, *WRONG], seeds=2, **STUDIES[name]))
    # A count of one is too few for any time at all. Its seconds are set, so that the machine's speed cannot matter.
    rows["seconds"] = (
        rows["seconds"].mask(rows["solver"] == "counts_one_product", 1.0).mask(rows["solver"] == "right", 1e-3)
    )
    found = pd.DataFrame(verdicts.judge(rows)).groupby("solver")["verdict"].agg(set)
    assert "not-supported" not in found["right"] and not doubts.about(rows[rows["solver"] == "right"])
    assert [solver.__name__ for solver in WRONG if "supported" in found[solver.__name__]] == []


def until_certified(**spoiled):
    """Rows of `runtime-vs-eps` for a user's solver whose work grows as 1/ε², with some columns replaced."""
    ladder = (0.1, 0.03, 0.01, 0.003)
    rows = error_curves(
        {"mine": (lambda eps: 100 / eps**2, abs)}, ladder=ladder, study="runtime-vs-eps", judged_by=""
    )
    return prepare(rows.assign(origin="user", on_trial="True", **spoiled))


@pytest.mark.parametrize(
    ("spoiled", "reason"),
    [
        ({}, "for mine: yes"),
        ({"matvecs": 16}, "its seconds grow and its count of matvecs does not"),
        ({"matvecs": lambda rows: 1e7 / rows["eps"] ** 0.5}, "its seconds grow and its count of matvecs does not"),
        ({"matvecs": 1e6, "seconds": 1}, "the same work at every ε"),
        ({"gap": lambda rows: 0.5 * (rows.index == 7)}, "1 ended with an answer that is not certified"),
    ],
)
def test_a_doubt_withholds_support_and_is_said(spoiled, reason):
    rows = until_certified(**spoiled)
    (claim,) = (claim for claim in verdicts.judge(rows) if claim.solver == "mine")
    assert (claim.verdict == "supported") == (not spoiled)
    assert reason in " ".join(contents.answers(rows, runtime_vs_eps.STUDY).split())


@pytest.mark.slow
@pytest.mark.parametrize(("name", "choices"), [("controls", {"eps": 0.005}), ("race", {"baselines": "mixing"})])
def test_the_other_studies_favour_no_wrong_solver(name, choices, tmp_path):
    rows = sdpbench.study(name, WRONG[:2], tmp_path, instances=SMALL[:2], **choices)
    assert "supported" not in {
        claim.verdict for claim in verdicts.judge(prepare(rows)) if claim.solver in ("noise", "unrelated_factor")
    }
    assert not any(f"Use {solver}" in (tmp_path / "README.md").read_text() for solver in ("noise", "unrelated"))


@pytest.fixture
def tracked(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sdpbench.measuring.asv_project.results_folder", lambda _: tmp_path)

    def matvecs(solver, eps=0.05, **members):
        members = {
            "__module__": __name__,
            "instances": SMALL[1],
            "solvers": solver,
            "eps": eps,
            "seeds": 3,
        } | members
        benchmark = type("Mine", (sdpbench.Benchmark,), members)()
        benchmark.setup(solver, SMALL[1], eps)
        return benchmark.track_matvecs(), {row["status"] for row in benchmark.rows}

    return matvecs


@pytest.mark.filterwarnings("ignore:asv does not take")
@pytest.mark.parametrize(
    "solver",
    [right, *(solver for solver in WRONG if solver.__name__ not in ("counts_one_product", "worse_with_m"))],
)
def test_a_wrong_answer_has_a_cost_beyond_any_real_one(solver, tracked):
    sdpbench.register_solver("mine", solver)
    eps = 0.01 if solver.__name__ == "ignores_eps" else 0.05
    assert (tracked("mine", eps)[0] == 1e12) == (solver is not right)


@pytest.mark.filterwarnings("ignore:asv does not take")
def test_a_control_is_still_tracked(tracked):
    sdpbench.register_solver("noise", WRONG[0])
    assert tracked("noise", may_miss=["noise"]) == (16, {"inaccurate"})


def test_our_controls_are_still_tracked(tracked):
    matvecs, statuses = tracked("lee-padmanabhan:update=zero,margin=5")
    assert matvecs < 1e6 and statuses == {"inaccurate"}
