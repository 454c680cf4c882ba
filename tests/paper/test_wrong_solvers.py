"""No study supports a wrong solver, and asv's gate does not pass one."""

import pytest
from helpers import answer_of, error_curves, judged, unpassed
from wrong_solvers import WRONG, right

import sdpbench

SMALL = [f"regular:n={n},degree=4" for n in (20, 48, 120)]
SIX_SMALL = [f"regular:n={n},degree=4" for n in range(20, 32, 2)]


def with_fixed_seconds(rows):
    """Set the seconds, so that the machine's speed cannot matter. A count of one is too few for any time at all."""
    return rows.assign(
        seconds=(1e-9 * rows["matvecs"] * rows["m"]).mask(rows["solver"] == "counts_one_product", 1.0)
    )


@pytest.mark.slow
def test_the_study_of_a_fixed_amount_of_work_supports_no_wrong_solver():
    graphs = [*SMALL, "regular:n=600,degree=4", "regular:n=2400,degree=4"]
    rows = with_fixed_seconds(sdpbench.study("accuracy-vs-m", [right, *WRONG], seeds=2, instances=graphs))
    assert set(unpassed(answer_of(rows, "accuracy-vs-m", "right"))) <= {"growth-cost-vs-m"}
    assert judged(rows, "right")["cost-vs-m"].verdict != "not-supported"
    assert "supported" not in {judged(rows, solver.__name__)["cost-vs-m"].verdict for solver in WRONG}


@pytest.mark.slow
def test_the_guarantee_finds_the_fault_of_each_wrong_solver_even_without_a_ladder():
    rows = sdpbench.study(
        "guarantee", [right, *WRONG], seeds=2, instances=SMALL, eps=[0.05, 0.035], baselines="mixing"
    )
    rows = with_fixed_seconds(rows)
    of_the_right_one = unpassed(answer_of(rows, "guarantee", "right"))
    assert of_the_right_one["ladder"] == "inconclusive" and "not-supported" not in of_the_right_one.values()
    faults = {"noise": "uncertified", "counts_one_product": "too-slow", "ignores_eps": "ignores-eps"}
    for name in {solver.__name__ for solver in WRONG} - {"worse_with_m"}:  # `test_guarantee.py` has that one.
        fault = faults.get(name, "uncertified")
        assert fault in unpassed(answer_of(rows, "guarantee", name)) and fault not in of_the_right_one


def until_certified(**spoiled):
    """Rows of `runtime-vs-eps` for a user's solver whose work grows as 1/ε², with some columns replaced."""
    ladder = (0.1, 0.03, 0.01, 0.003)
    rows = error_curves(
        {"mine": (lambda eps: 100 / eps**2, abs)}, ladder=ladder, study="runtime-vs-eps", judged_by=""
    )
    return rows.assign(origin="user", on_trial="True", **spoiled)


@pytest.mark.parametrize(
    ("spoiled", "doubts"),
    [
        ({}, set()),
        ({"matvecs": lambda rows: 1e7 / rows["eps"] ** 0.5}, {"uncounted-in-eps"}),
        ({"seconds": lambda rows: rows["seconds"] * (rows["m"] / 14_400) ** 2}, {"uncounted-in-m"}),
        ({"seconds": lambda rows: rows["seconds"] * 1e4}, {"too-slow"}),
        ({"matvecs": 1e6, "seconds": 1}, {"ignores-eps"}),
        ({"gap": lambda rows: 0.5 * (rows.index == 7)}, {"uncertified"}),
    ],
)
def test_a_doubt_withholds_support(spoiled, doubts):
    assert unpassed(answer_of(until_certified(**spoiled), "runtime-vs-eps")) == dict.fromkeys(
        doubts, "inconclusive"
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "claim", "choices"),
    [
        ("controls", "updates-matter", {"eps": 0.005, "instances": SMALL[:2]}),
        # Over fewer graphs, the noise of a loaded machine could widen the interval of the seconds without limit.
        ("race", "quickest", {"baselines": "mixing", "eps": 0.03, "instances": SIX_SMALL}),
    ],
)
def test_the_other_studies_refute_a_wrong_solver(name, claim, choices):
    rows = sdpbench.study(name, WRONG[:2], **choices)
    assert {judged(rows, solver)[claim].verdict for solver in ("noise", "unrelated_factor")} == {"not-supported"}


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
