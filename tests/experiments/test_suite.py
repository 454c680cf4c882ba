"""The classes that asv is given: their parameters, their series, and what `make report` says of a failure."""

import json
import os
import re
import subprocess
import sys
from collections import Counter

import pytest

import sdpbench
from sdpbench.experiments import quiet_asv, suite
from sdpbench.measuring.case import Case
from sdpbench.paper.studies import MAIN
from sdpbench.paper.study import AsvClass, Study


@pytest.fixture(scope="module", params=["default", "full"])
def entries(request):
    return {entry["name"]: entry for entry in json.loads(json.dumps(suite.listing(request.param)))}


def test_the_cases_of_one_figure_differ_only_in_their_seeds_or_graphs(entries):
    for name, entry in entries.items():
        varied = {"seed", "instance"} if name == "LikeForLike" else {"seed"}  # That one is a median over graphs.
        points = {}
        for values, case in entry["work"]:
            fixed = {field: value for field, value in case.items() if field not in varied}
            assert points.setdefault(tuple(values), fixed) == fixed, (name, values)


def test_both_commissioned_curves_have_plain_numbers_as_parameters(entries):
    curves = [("Guarantee", "eps"), ("FixedWork", "n"), ("RealisticAccuracy", "n")]
    if entries["AgainstM"]["profile"] == "full":  # By default this class has only one case.
        curves.append(("AgainstM", "n"))
    for name, axis in curves:
        place = entries[name]["param_names"].index(axis)
        values = {values[place] for values, _ in entries[name]["work"]}
        assert len(values) > 1 and all(type(value) in (int, float) for value in values)
    assert {"proof_error", "expected_proof_error"} <= set(entries["FixedWork"]["figures"])
    assert "true_error" in entries["AgainstM"]["figures"] and "true_error" not in entries["LargeGraphs"]["figures"]


def test_each_figure_has_a_title_of_its_own(entries):
    titles = Counter(title for entry in entries.values() for title, _ in entry["figures"].values())
    assert max(titles.values()) == 1


def test_by_default_a_class_off_the_first_page_has_one_case():
    sizes = {entry["name"]: len(entry["work"]) for entry in suite.listing("default") if entry["study"] not in MAIN}
    assert set(sizes.values()) == {1} and "AgainstM" in sizes


def test_without_a_terminal_each_phase_of_make_report_is_one_line(capsys, monkeypatch):
    monkeypatch.setattr("sdpbench.support.progress._QUIET_SECONDS", 0)
    quiet_asv._wait("Measuring", iter([False, True]).__next__, share=lambda: 0.5)
    assert capsys.readouterr().err == "Measuring\n"


def test_the_two_profiles_are_different_series():
    assert not {entry["version"] for entry in suite.listing("default")} & {
        entry["version"] for entry in suite.listing("full")
    }


def test_a_solver_with_and_without_a_budget_is_two_figures(monkeypatch):
    cases = [Case("two", "mixing", "G11", 1e-4, budget=budget) for budget in (None, 500)]
    study = Study("two", lambda full, solver: cases, asv=(AsvClass("Two", ""),))
    monkeypatch.setattr(suite, "STUDIES", {"two": study})
    (entry,) = suite.listing("full")
    assert len({tuple(values) for values, _ in entry["work"]}) == 2


def test_a_commit_measures_the_cases_of_the_listing_and_not_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # as asv does
    monkeypatch.setattr("sdpbench.measuring.asv_project.results_folder", lambda _: tmp_path)
    (entry,) = (entry for entry in suite.listing("default") if entry["name"] == "FixedWork")
    entry["work"] = [[[16, 0.2], entry["work"][0][1] | {"instance": "regular:n=16", "eps": 0.2}]]
    benchmark = suite.tracked_classes([entry], __name__)["FixedWork"]()
    benchmark.setup(16, 0.2)
    assert (benchmark.params, benchmark.rows[0]["n"]) == ([[16], [0.2]], 16)
    assert benchmark.track_proof_error() == pytest.approx(benchmark.rows[0]["proof_error"], rel=1e-3)
    assert len(repr(benchmark.track_proof_error()).strip("0.")) <= 4


@pytest.fixture
def version(tmp_path, monkeypatch):
    """Gives the version of a user's class on a ring of n vertices, which is always in the same file."""
    monkeypatch.setattr("sdpbench.measuring.asv_project.results_folder", lambda _: tmp_path)

    def of(n, **members):
        (graph := tmp_path / "ring.txt").write_text("".join(f"{i} {(i + 1) % n}\n" for i in range(n)))
        members = {"__module__": __name__, "instances": str(graph)} | members
        return type("Mine", (sdpbench.Benchmark,), members).version

    return of


def test_another_graph_or_other_seeds_begin_another_series(version):
    assert version(5) == version(5, eps=[0.1, 0.01], solvers=["mixing", "frank-wolfe"])
    assert len({version(5), version(50), version(5, seeds=3), version(5, threads=2)}) == 4


def test_the_series_of_an_earlier_release_goes_on_until_a_graph_changes(version, tmp_path):
    assert [version(n) == "1" for n in (5, 50, 5)] == [True, False, True]
    (tmp_path / "another.txt").write_text("1 2\n2 3\n")
    assert version(5, instances=[str(tmp_path / "ring.txt"), str(tmp_path / "another.txt")]) == "1"


def test_a_users_skipped_cases_stay_skipped(version):
    members = {"__module__": __name__, "instances": "G11", "skip_params": [("mixing", "G11", 0.01)]}
    assert type("Mine", (sdpbench.Benchmark,), members).skip_params == members["skip_params"]


def test_a_failure_is_shown_once_with_its_cause():
    log = """
[10.00%] ··· studies.Peers.track_matvecs       n/a
             NotImplementedError: csdp is not installed.
[20.00%] ··· studies.Guarantee.track_matvecs   1/3 failed
             Traceback (most recent call last):
             RuntimeError: MemoryError: no room
[30.00%] ··· studies.Guarantee.track_seconds   1/3 failed
             RuntimeError: MemoryError: no room
"""
    assert quiet_asv.failures(log) == ["studies.Guarantee failed: RuntimeError: MemoryError: no room"]
    assert quiet_asv.failures("· No benchmarks selected") == ["· No benchmarks selected"]


def test_all_the_classes_of_a_study_record_one_plan_of_all_their_runs(entries):
    for study in ("guarantee", "race"):
        own = [entry for entry in entries.values() if entry["study"] == study]
        assert {entry["plan"]["planned_runs"] for entry in own} == {sum(len(entry["work"]) for entry in own)}


def test_make_report_leaves_out_the_studies_that_are_not_published(entries):
    (_, pattern), _ = quiet_asv._published()
    left_out = {
        entry["study"] for name, entry in entries.items() if not re.search(pattern, f"studies.{name}.track")
    }
    assert left_out == {"tuned", "reference", "accuracy-vs-m"}


def test_asv_keeps_the_two_profiles_under_different_machines(tmp_path):
    program = "import sdpbench.measuring.asv_machine as m; m.setup(); print(m.Machine.load().machine)"
    default, full = (
        subprocess.check_output(
            [sys.executable, "-c", program],
            env=os.environ | {"HOME": str(tmp_path), "SDPBENCH_PROFILE": profile},
            text=True,
        ).strip()
        for profile in ("default", "full")
    )
    assert full == f"{default}-full"
