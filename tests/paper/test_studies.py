"""`sdpbench study`, the list of studies, and what a verdict may depend on."""

import csv
import re
import shutil
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest
from helpers import PUBLISHED, RELEASED, ROOT, answer_of, judged, made_up

import sdpbench
from sdpbench.analysis.rows import prepare
from sdpbench.measuring import measurements
from sdpbench.measuring.case import Case
from sdpbench.paper.studies import STUDIES, controls, runtime_vs_eps
from sdpbench.solvers.registry import resolve

ARCHITECTURE = ROOT / "docs" / "architecture.md"
STORED = RELEASED / "6030d4a" / "studies"
SOLVERS = """
import sdpbench
from sdpbench.solvers.low_rank.mixing import mixing

def inflated(problem, task, *, power: float = 4.5):
    answer = mixing(problem, task)
    task.matvecs = round(1000 * task.eps**-power)
    return answer

sdpbench.register_solver("inflated", inflated)
"""


@pytest.fixture
def small_graphs(monkeypatch):
    """The studies on graphs that take no time. Their rules stay as they are."""
    monkeypatch.setattr(runtime_vs_eps, "SIX_GRAPHS", [f"erdos-renyi:n=30,seed={seed}" for seed in range(3)])
    monkeypatch.setattr(runtime_vs_eps, "_LADDER", (0.1, 0.02, 0.003, None))
    monkeypatch.setattr(controls, "CLIQUES", "weighted-cliques:n=20")


def verdicts_in(folder):
    with Path(folder, "claims.csv").open() as file:
        return {(row["claim"], row["solver"]): row["verdict"] for row in csv.DictReader(file)}


@pytest.mark.parametrize("full", [False, True])
@pytest.mark.parametrize("study", STUDIES.values(), ids=lambda study: study.name)
def test_a_study_has_its_own_cases_for_any_solver(study, full):
    ours = study.our_cases(full)
    assert len({case.label for case in ours}) == len(ours) > 0
    assert {case.study for case in ours} <= {study.name, *study.stored_as}
    assert all(resolve(case.solver) for case in ours if isinstance(case, Case))
    assert (
        "mine" in {case.solver for case in study.cases(full, "mine")} or study.searches or "solvers" in study.fixed
    )


def test_no_two_studies_read_the_same_rows():
    names = [name for study in STUDIES.values() for name in (study.name, *study.stored_as)]
    assert len(set(names)) == len(names)


def test_a_users_solver_gets_the_figure_the_exponent_and_a_verdict_that_can_be_no(command, small_graphs):
    Path("mine.py").write_text(SOLVERS)
    solvers = "--solver", "inflated", "--solver", "inflated:power=3"
    status, out, _ = command("study", "runtime-vs-eps", "--load", "mine.py", *solvers, "--out", "mine")
    assert status == 0
    assert "inflated: no." in out and "inflated:power=3.0: yes." in out
    found = verdicts_in("mine")
    assert found["work-to-certify", "inflated"] == "not-supported"
    assert found["work-to-certify", "inflated:power=3.0"] == "supported"
    exponents = pd.read_csv("mine/exponents-in-eps.csv", index_col="solver")["exponent"]
    assert (exponents["inflated"], len(exponents)) == (pytest.approx(4.5, abs=1e-3), 4)
    assert Path("mine/figures/runtime-vs-eps.png").exists()
    assert (
        "Reused 36 of 36" in command("study", "runtime-vs-eps", "--load", "mine.py", *solvers, "--out", "mine")[2]
    )


def test_a_folder_keeps_each_study_that_was_run_into_it(small_graphs, monkeypatch, tmp_path):
    cases = controls.STUDY.cases
    short = replace(controls.STUDY, cases=lambda *given: [replace(case, budget=3000) for case in cases(*given)])
    monkeypatch.setitem(STUDIES, "controls", short)
    first = sdpbench.study("runtime-vs-eps", "arora-kale-adaptive", tmp_path)
    second = sdpbench.study("controls", out=tmp_path)
    assert (len(first), set(second["study"])) == (18, {"controls"})  # The baseline on trial is run only once.
    assert (second["matvecs"] <= 3000).all() and "time-limit" not in set(second["status"])
    assert len(measurements.read(tmp_path)) == len(first) + len(second)
    assert ("work-to-certify", "arora-kale-adaptive") in verdicts_in(tmp_path)


def test_a_study_that_was_interrupted_is_incomplete_until_it_is_resumed(small_graphs, tmp_path):
    def stop_before_the_last_run(fraction):
        if fraction > 0.9:
            raise KeyboardInterrupt

    def missing(source):
        return answer_of(measurements.read(source), "runtime-vs-eps").checks["complete"].estimate.value

    with pytest.raises(KeyboardInterrupt):
        sdpbench.study("runtime-vs-eps", out=tmp_path, progress=stop_before_the_last_run)
    sdpbench.study("scale", out=tmp_path, instances="torus:n=16")
    assert missing(tmp_path) == 1
    assert verdicts_in(tmp_path)["work-to-certify", "lee-padmanabhan-adaptive"] == "inconclusive"
    sdpbench.study("runtime-vs-eps", out=tmp_path, seeds=2)  # This is another plan, which reuses rows.
    assert missing(tmp_path) == missing(tmp_path / "rows.jsonl") == 0


@pytest.mark.slow
def test_a_new_study_needs_only_its_file_and_its_template(start, tmp_path):
    shutil.copytree(ROOT / "sdpbench", tmp_path / "sdpbench")
    shutil.copytree(ROOT / "datasets", tmp_path / "datasets")
    blocks = dict(
        re.findall(r"(?s)```(?:text|jinja)\n\S+ (sdpbench/\S+)[^\n]*\n(.*?)```", ARCHITECTURE.read_text())
    )
    assert len(blocks) == 2
    for path, text in blocks.items():
        (tmp_path / path).write_text(text)
    out, error = start("-m", "sdpbench", "study", "thrift", "--out", "out").communicate()
    assert verdicts_in(tmp_path / "out")["few-matvecs", "mixing"] == "supported", error
    assert "For mixing: yes." in out


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["runtime-vs-epsilon"], "Did you mean 'runtime-vs-eps'"),
        (["race", "--solver", "mixin"], "Did you mean 'mixing'"),
        (["tuned", "--solver", "mixing"], "takes no solvers"),
        (["race", "--jobs", "0"], "jobs must be positive"),
    ],
)
def test_bad_input_gets_advice_and_writes_nothing(command, words, message):
    status, _, errors = command("study", *words)
    assert (status, message in errors, Path("out").exists()) == (2, True, False)


def test_the_list_and_the_manual_name_every_study(command):
    assert re.findall(r"(?m)^[\w-]+", command("list", "studies")[1]) == list(STUDIES)
    manual = (ROOT / "docs" / "benchmarks.md").read_text()
    assert all(f"| `{name}` |" in manual for name in STUDIES)
    listed = command("list", "studies")[1]
    assert all(home.name in listed for study in STUDIES.values() for home in study.asv)


@pytest.mark.parametrize("release", ["6030d4a", "fce9282", "f82712c"])
def test_stored_rows_are_too_narrow_for_the_guarantee_and_keep_their_other_verdicts(release):
    found = judged(measurements.read(RELEASED / release / "studies" / "measurements.csv.gz"))
    released = pd.read_csv(RELEASED / release / "studies" / "claims.csv").set_index("claim")["verdict"]
    expected = dict(released) | dict.fromkeys(STUDIES["guarantee"].claims, "inconclusive")
    expected |= {
        "6030d4a": {"work-to-certify": "supported"},  # It no longer includes the growth in m.
        "fce9282": {"beats-arora-kale-tuned": "inconclusive"},  # The two claims of `tuned` now share their chance.
        # Bonferroni's rule had left the second of these open, and Holm's accepts it.
        "f82712c": {"beats-arora-kale-tuned": "inconclusive", "beats-arora-kale-mean": "supported"},
    }[release]
    assert {claim: found[claim].verdict for claim in expected} == expected


@pytest.mark.slow
@pytest.mark.parametrize("release", ["6030d4a", "fce9282", "f82712c"])
def test_stored_measurements_give_a_report_and_each_released_figure(command, release):
    source = RELEASED / release / "studies" / "measurements.csv.gz"
    assert command("report", "--from", source, "--out", "report")[0] == 0
    rows = measurements.read(source)
    kinds = ["accuracy-vs-m", "controls", "matvecs-vs-eps", "profile", "runtime-vs-eps", "tuned", "race"]
    for kind in kinds if release == "6030d4a" else [*kinds, "guarantee", "rivals", "three-errors"]:
        assert sdpbench.plot(rows, kind).axes[0].lines


@pytest.mark.parametrize("source", [STORED / "measurements.csv.gz", PUBLISHED / "measurements.csv"])
def test_stray_rows_change_no_verdict(source):
    rows = measurements.read(source)
    strays = rows.drop_duplicates("solver").assign(study="compare", status="time-limit", gap=1.0, space="")
    before, after = (pd.DataFrame(judged(frame).values()) for frame in (rows, pd.concat([strays, rows])))
    pd.testing.assert_frame_equal(before, after)


def test_another_studys_bounds_make_no_run_trivial():
    rows = made_up(identity_value=0.5, scale=1, value=0.9, upper_bound=2)
    tight = rows.drop_duplicates("instance").assign(study="compare", value=1.5, lower_bound=1.5, upper_bound=1.5)
    columns = ["optimum", "optimum_high", "trivial"]
    pd.testing.assert_frame_equal(prepare(rows)[columns], prepare(pd.concat([rows, tight]))[columns][: len(rows)])
