"""Verdicts follow from the measurements: here from made-up ones with known exponents."""

import re
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import PUBLISHED, RELEASED, judged

from sdpbench import proof_cost
from sdpbench.measuring import journal, measurements
from sdpbench.report import fits, folder, ranking
from sdpbench.report.rows import prepare
from sdpbench.report.sections.comparison import performance_ratios

PAGES = ("README.md", "details.md")
LADDER = (0.1, 0.0707, 0.05, 0.0354, 0.025)
STORED = RELEASED / "68f204e" / "measurements.csv"


def made_up(exponent=3.5, in_m=1.0, gap=0.6, ladder=LADDER, noise=0.02, seed=0, **overrides):
    rng = np.random.default_rng(seed)
    cases = [("eps", "lee-padmanabhan", m, eps, exponent) for m, eps in product((1000, 2000, 4000), ladder)]
    cases += [("size", "lee-padmanabhan", m, 0.1, exponent) for m in (10**3, 10**4, 10**5, 10**6)[: len(ladder)]]
    rows = []
    for (study, solver, m, eps, power), run in product(cases, range(2)):
        matvecs = 1000 * (0.1 / eps) ** power * m ** (in_m - 1) * rng.lognormal(0, noise)
        rows.append(
            {"study": study, "solver": solver, "instance": f"graph {m}", "n": m // 10, "m": m, "eps": eps}
            | {"seed": run, "status": "solved" if gap <= 1 else "inaccurate", "value": 1, "gap": gap * eps}
            | {"upper_bound": 1 + gap * eps, "matvecs": matvecs, "seconds": 1e-9 * m * matvecs}
            | overrides
        )
    return measurements.to_frame(rows)


def verdicts(frame):
    return {name: claim.verdict for name, claim in judged(frame).items()}


def test_the_claimed_exponents_are_recovered_and_supported():
    found = judged(made_up())
    for name, expected in {"cost-vs-eps": 3.5, "cost-vs-m": 1, "accuracy": 0.6}.items():
        assert (found[name].measured, found[name].verdict) == (pytest.approx(expected, abs=0.03), "supported")


@pytest.mark.parametrize(
    ("change", "claim", "verdict"),
    [
        ({"exponent": 5}, "cost-vs-eps", "not-supported"),
        ({"in_m": 2}, "cost-vs-m", "not-supported"),
        *(({"gap": 1.2}, claim, "not-supported") for claim in ("accuracy", "cost-vs-eps", "cost-vs-m")),
        ({"gap": 1.2, "status": "solved"}, "accuracy", "not-supported"),
        *(({"ladder": LADDER[:2]}, c, "inconclusive") for c in ("cost-vs-eps", "cost-vs-m")),
        ({"exponent": 3.75, "noise": 0.5}, "cost-vs-eps", "inconclusive"),
        ({"status": "time-limit"}, "accuracy", "inconclusive"),
        ({"identity_value": 0.999, "scale": 1}, "accuracy", "inconclusive"),
        ({"identity_value": 0.999, "scale": 1}, "cost-vs-eps", "inconclusive"),
        ({"study": "compare"}, "cost-vs-eps", "supported"),
        ({"study": "compare"}, "cost-vs-m", "inconclusive"),  # These graphs are of no family.
    ],
)
def test_verdicts(change, claim, verdict):
    assert verdicts(made_up(**change))[claim] == verdict


def test_seconds_can_refute_a_claim_that_the_counts_support():
    frame = made_up()
    assert verdicts(frame.assign(seconds=frame["eps"] ** -5))["cost-vs-eps"] == "not-supported"


def test_one_failed_run_withholds_support():
    frame = made_up()
    frame.loc[0, ["status", "gap"]] = "failed", np.nan
    assert verdicts(frame)["accuracy"] == verdicts(frame)["cost-vs-eps"] == "inconclusive"


def test_intervals_cover_the_true_exponent():
    found = [fits.exponent(prepare(made_up(noise=0.3, seed=s)), "matvecs", "inverse_eps") for s in range(40)]
    assert sum(fit.low <= 3.5 <= fit.high for fit in found) >= 36
    assert np.median([fit.high - fit.low for fit in found]) < 1


def test_local_slopes_show_a_bend():
    frame = prepare(made_up(noise=0).query("study == 'eps' and solver == 'lee-padmanabhan'"))
    frame["matvecs"] = np.maximum(frame["inverse_eps"] ** 2, frame["inverse_eps"] ** 4 / 400)
    slopes = fits.local_slopes(frame, "matvecs").groupby("inverse_eps")["slope"].mean()
    assert list(slopes) == pytest.approx([2, 2, 4, 4])


def test_ranking_charges_the_time_limit_for_a_run_that_is_not_certified():
    base = {"study": "compare", "eps": 0.1, "seed": 0, "time_limit": 9.9, "claimed_solved": True}
    runs = [("a", "x", 0.9, 0.05), ("a", "y", 3.9, 0.05), ("b", "x", 0.3, 0.05), ("b", "y", 0.01, 0.2)]
    rows = prepare(
        measurements.to_frame(
            base | {"solver": solver, "instance": graph, "seconds": seconds, "gap": gap, "status": "solved"}
            for solver, graph, seconds, gap in runs
        )
    )
    table = ranking.table(rows)
    assert table[["solver", "solved", "claimed"]].to_numpy().tolist() == [["a", 2, 2], ["b", 1, 2]]
    assert list(table["shifted mean s"]) == pytest.approx([1.9, 1.9])
    assert performance_ratios(rows).to_numpy().tolist() == [[pytest.approx(3), 1], [1, np.inf]]


@pytest.mark.parametrize(
    "change",
    [
        {"ladder": LADDER[:1], "gap": 0, "error": -1e-9},
        {"status": "failed", "reason": "out of | memory", "gap": np.nan, "seconds": None, "matvecs": None},
    ],
)
def test_awkward_measurements_give_a_readable_report(command, change):
    frame = made_up(**change)
    frame[[*measurements.REQUIRED, "error", "reason"]].to_csv("rows.csv", index=False)
    status, out, _ = command("report", "--from", "rows.csv", "--out", "report")
    text = Path("report/README.md").read_text()
    assert (status, "cannot tell" in out) == (0, True)
    assert not re.search(r"\bnan\b", text)
    cells = Path("report/index.html").read_text().count(">out of | memory</td>")
    assert cells == (frame["status"] == "failed").sum()


@pytest.mark.slow
def test_the_published_report_is_what_its_measurements_give(command):
    assert command("report", "--from", PUBLISHED, "--out", "report")[0] == 0
    rebuilt = Path("report")
    # Rounding may move a printed digit. So the page is compared by its words, and its numbers in their tables.
    pages = [{name: (place / name).read_text() for name in PAGES} for place in (rebuilt, PUBLISHED)]
    words = (re.findall(r"[A-Za-z]{2,}", "".join(texts.values())) for texts in pages)
    assert next(words) == next(words)
    for table in PUBLISHED.rglob("*.csv"):
        pd.testing.assert_frame_equal(pd.read_csv(rebuilt / table.relative_to(PUBLISHED)), pd.read_csv(table))
    first, second = pages[0].values()
    links = re.findall(r"\]\(([\w/.-]+)\)", first + second)
    assert len(links) > 20
    assert all((rebuilt / link).is_file() and (PUBLISHED / link).is_file() for link in links)
    shown = [re.findall(r"!\[.*?\]\(figures/(.*?)\.png", page) for page in (first, second)]
    assert shown[0] == ["guarantee", "accuracy-vs-m", "rivals", "race"]
    assert sum(map(len, shown)) == len(list(rebuilt.glob("figures/*.png")))
    places = re.findall(r"\]\(#(.*?)\)", second)
    assert len(places) == second.count("\n## ")
    assert all(f'id="{place}"' in (rebuilt / "index.html").read_text() for place in places)


def test_the_second_page_leaves_a_users_file_of_its_name_alone(tmp_path):
    def two_pages(page, rows):
        page.text(f"[More]({page.second_name})")
        page.turn("More")
        page.table("runs", rows[["solver"]])

    (mine := tmp_path / "details.md").write_text("mine")
    for _ in range(2):
        folder.write(made_up(), tmp_path, two_pages)
    assert "(details-2.md)" in (tmp_path / "README.md").read_text()
    assert "tables/runs.csv" in (tmp_path / "details-2.md").read_text()
    folder.write(made_up(), tmp_path, lambda page, rows: page.text("One page"))
    assert (mine.read_text(), list(tmp_path.glob("details-*")), list(tmp_path.glob("tables/*"))) == ("mine", [], [])


def test_the_published_rows_name_no_folder_of_the_machine():
    for table in PUBLISHED.glob("*.csv"):
        assert 'File ""/' not in table.read_text(), table.name


@pytest.mark.parametrize("existing", [".published", "README.md", "measurements.csv"])
def test_a_folder_with_other_contents_is_kept(command, existing):
    measurements.write(made_up(), Path("rows.csv"))
    Path("report").mkdir()
    measurements.write(made_up(exponent=5), kept := Path("report", existing))
    before = kept.read_bytes()
    assert command("report", "--from", "rows.csv", "--out", "report")[0] == 2
    assert (list(Path("report").iterdir()), kept.read_bytes()) == ([kept], before)
    assert (PUBLISHED / ".published").exists()


def test_rows_of_studies_without_a_section_are_kept(command):
    studies = "fixed-work", "mechanism", "ablation", "search", "reading", "frontier"
    old = [made_up(study=study, details={"series": [1]}) for study in studies]
    frame = pd.concat([made_up(), *old], ignore_index=True)
    measurements.write(frame, Path("rows.csv"))
    assert command("report", "--from", "rows.csv", "--out", "report")[0] == 0
    assert Path("report/measurements.csv").read_text() == Path("rows.csv").read_text()
    assert not Path("report/tables/ranking.csv").exists()


def test_measurements_survive_a_round_trip(tmp_path):
    frame = made_up(instance="=SUM(A1)\n'x',y", reason="-1+2", details={"rank": 32})
    measurements.write(frame, tmp_path / "rows.csv")
    pd.testing.assert_frame_equal(measurements.read(tmp_path / "rows.csv"), frame)


def test_a_study_comes_from_one_batch(tmp_path):
    for key, (study, batch) in enumerate([("eps", "old"), ("gset", "old"), ("gset", "old"), ("gset", "new")]):
        journal.append(tmp_path, str(key), {"study": study, "seed": key, "code": "same", "batch": batch})
    assert list(measurements.read(tmp_path)["seed"]) == [0, 3]


def test_the_proofs_constants_on_g1():
    cost = proof_cost(800, 0.1)
    assert (cost.epochs, cost.projections) == pytest.approx((5e18, 4e24), rel=0.1)


@pytest.mark.parametrize("name", ["claims.csv", "tables/ranking.csv", "figures/performance-profile.png"])
@pytest.mark.parametrize("after_a_report", [False, True])
def test_a_report_does_not_replace_a_users_file(command, name, after_a_report):
    if after_a_report:  # That report has no ranking.
        assert command("report", "--from", STORED.with_name("tuned"), "--out", "out")[0] == 0
    (mine := Path("out", name)).parent.mkdir(parents=True, exist_ok=True)
    mine.write_text("mine")
    status, _, error = command("report", "--from", STORED, "--out", "out")
    assert (status, name in error, mine.read_text()) == (2, True, "mine")
