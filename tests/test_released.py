"""The examples of each release's manual still run, its stored files still open, and its published rows repeat."""

# `released/record.py` wrote each folder in `released/` with the commit of that name. Those files are never updated.

import csv
import gzip
import io
import json
import os
import re
import shlex
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import RELEASED, ROOT, error_curves, journal, judged, page_of
from released.record import COMPARE, INSTANCE, TUNE, asv_classes, frames, interface, studies

import sdpbench
from sdpbench.solvers.registry import SOLVERS

RELEASES = [RELEASED / commit for commit in ("aee4843", "68f204e", "6030d4a", "fce9282", "f82712c")]
PAGES = {
    f"{release.name} {page}": text
    for release in RELEASES
    for page, text in re.findall(
        r"(?ms)^=== (\S+)\n(.*?)(?=^=== |\Z)", (release / "examples.txt").read_text("utf-8")
    )
}

# As printed, the `compare`, `study` and `tune` commands take minutes. They keep every flag, but run on
# fewer cases unless this environment variable is set. All other examples always run as printed.
FULL_RUNS = "SDPBENCH_TEST_FULL_EXAMPLES"
SHORTENED = {
    "compare G1 G14": "compare G14",
    "G11..G13 mygraph.txt": "mygraph.txt",
    "--eps 0.1 --eps 0.05 --seeds 2": "--eps 0.1 --seeds 1",
    "study guarantee --load": "study guarantee G11 regular:n=100 --eps 0.05 --load",
    "G14 G43 regular:n=100 regular:n=1000 regular:n=5000": "G14 regular:n=100 --eps 0.05",
    "--budget 80000 --runs 20 --seeds 5": "--runs 3 --seeds 2",
}

# These releases ran these schedules with other default constants.
WITH_OTHER_CONSTANTS = RELEASES[:3]
RELEASED_CONSTANTS = {
    "lee-padmanabhan": {"margin": 0.8, "step_constant": 10, "projection_constant": 0.16, "inner_constant": 0.16},
    "arora-kale-chebyshev": {"margin": 0.8, "step_constant": 1, "projection_constant": 0.16},
}


def constants(release, solver):
    """Return the options that give a solver the default constants that it had in a release."""
    return RELEASED_CONSTANTS.get(solver, {}) if release in WITH_OTHER_CONSTANTS else {}


@pytest.fixture(params=RELEASES, ids=lambda release: release.name)
def release(request):
    return request.param


@pytest.fixture
def promised(release):
    return json.loads((release / "interface.json").read_text())


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", PAGES[page], re.DOTALL)


def commands(page):
    """Return the arguments of each `sdpbench` command on a page."""
    lines = "".join(blocks(page, "console")).replace("\\\n", "").splitlines()
    return [shlex.split(line, comments=True)[2:] for line in lines if line.startswith("$ sdpbench ")]


def table(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def distinct(examples_of):
    """Return the pages that have examples, but not those whose examples a later release repeats word for word."""
    return list({str(examples_of(page)): page for page in PAGES if examples_of(page)}.values())


@pytest.mark.parametrize("page", distinct(lambda page: blocks(page, "python")))
def test_python_examples_run_unchanged(page):
    exec("\n".join(blocks(page, "python")), {"__name__": "__main__"})


@pytest.mark.parametrize("page", distinct(lambda page: commands(page) and (commands(page), blocks(page, "python"))))
@pytest.mark.slow
def test_commands_run(page, command):
    Path("mygraph.txt").write_text("5 5\n1 2 1\n2 3 1\n3 4 1\n4 5 1\n1 5 1\n")
    Path("mine.py").write_text("".join(block for block in blocks(page, "python") if block.startswith("# mine.py")))
    for arguments in commands(page):
        printed = shlex.join(arguments)
        if not os.getenv(FULL_RUNS):
            for slow, quick in SHORTENED.items():
                printed = printed.replace(slow, quick)
        status, _, errors = command(*shlex.split(printed))
        assert status == 0, (printed, errors)


def test_the_solution_is_verified(release, command):
    status, output, _ = command("verify", INSTANCE, release / "solution.npz", "--json")
    found = json.loads(output)
    assert (status, found["status"]) == (0, "verified")
    with np.load(release / "solution.npz") as stored:
        value = np.sum(sdpbench.load(INSTANCE).cost @ stored["factor"] * stored["factor"])
        assert found["eps"] == stored["eps"]
        assert found["value"] == pytest.approx(value, rel=1e-12)
        assert found["upper_bound"] == pytest.approx(stored["dual"].sum(), rel=1e-9)


def test_a_solve_starts_from_the_solution(release, command):
    stored = json.loads(command("verify", INSTANCE, release / "solution.npz", "--json")[1])
    status, output, _ = command("solve", INSTANCE, "--start", release / "solution.npz", "--eps", "1e-6", "--json")
    assert status == 0
    assert stored["value"] - 1e-4 <= json.loads(output)["value"] <= stored["upper_bound"]


@pytest.mark.parametrize("name", ["measurements.csv", "rows.jsonl"])
def test_a_report_keeps_every_cell(release, name, command):
    Path("stored").mkdir()
    copy = shutil.copy(release / name, "stored")
    source = copy if name == "measurements.csv" else "stored"  # A journal is given by its folder.
    assert command("report", "--from", source, "--out", "report")[0] == 0
    for stored, written in zip(
        table(release / "measurements.csv"), table(Path("report/measurements.csv")), strict=True
    ):
        del stored["format_version"]  # It describes the file, which a later version may write in a later format.
        assert {column: written.get(column) for column in stored} == stored


def test_a_resumed_comparison_keeps_every_stored_row(release, command):
    """The rows came from other code, so they may be measured again, but the journal must not lose them."""
    folder = Path("resumed")
    folder.mkdir()
    for name in ("measurements.csv", "rows.jsonl"):
        shutil.copy(release / name, folder)
    assert command(*COMPARE, "--out", folder)[0] == 0
    stored = journal(release)
    assert journal(folder)[: len(stored)] == stored
    for old, new in zip(table(release / "measurements.csv"), table(folder / "measurements.csv"), strict=True):
        assert set(old) <= set(new)
        assert all(old[column] == new[column] for column in ("solver", "instance", "eps", "seed", "status"))


@pytest.mark.parametrize("kind", ["names", "problem", "toolkit"])
def test_public_names_and_attributes_remain(promised, kind):
    assert set(promised.get(kind, [])) <= set(interface()[kind])


def test_fields_and_statuses_remain(promised):
    today = interface()
    assert promised["statuses"].items() <= today["statuses"].items()
    for name, fields in promised["fields"].items():
        assert set(fields) <= {*today["fields"][name], *dir(getattr(sdpbench, name))}, name


@pytest.mark.parametrize("kind", ["parameters", "commands"])
def test_every_call_that_worked_means_the_same(release, promised, kind):
    today = interface()[kind]
    for name, released in promised[kind].items():
        for parameter, facts in released.items():
            assert parameter in today[name], (name, parameter)
            if parameter == "--from":  # It may now be repeated. test_example_project.py tries its default.
                continue
            kept = {fact: value for fact, value in facts.items() if fact != "required"}
            if name.endswith("algorithm_1") and parameter in constants(release, "lee-padmanabhan"):
                del kept["default"]  # It has a better one. The published rows show that it means the same.
            assert kept.items() <= today[name][parameter].items(), (name, parameter)
        required = {parameter for parameter, facts in today[name].items() if "required" in facts}
        assert required <= {parameter for parameter, facts in released.items() if "required" in facts}, name


PUBLISHED_ROWS = [
    row | {"release": release}
    for release in RELEASES[1:]
    for row in json.loads((release / "published.json").read_text())
]
# Another processor rounds differently. That hardly moves a schedule. Any other solver may then pass a check or two
# earlier or later, and its checks are up to a quarter of its work apart.
BAND_OF_A_SCHEDULE, BAND_UNTIL_CERTIFIED = 1.01, 1.6


def departures(row, **changes):
    """Run a published case again, and return the ways in which the result fails to repeat the row."""
    band = BAND_OF_A_SCHEDULE if SOLVERS[row["solver"].partition(":")[0]].scheduled else BAND_UNTIL_CERTIFIED
    options = constants(row["release"], row["solver"]) | changes
    result = sdpbench.solve(sdpbench.load(row["instance"]), row["solver"], row["eps"], row["seed"], **options)
    holds = {
        "not certified": result.status == "solved",
        "other bounds": result.value <= row["upper_bound"] and row["value"] <= result.upper_bound,
        "other work": 1 / band <= result.matvecs / row["matvecs"] <= band,
    }
    return [departure for departure, held in holds.items() if not held]


@pytest.mark.parametrize("row", PUBLISHED_ROWS, ids=lambda row: f"{row['solver']} {row['instance']} {row['eps']}")
def test_a_published_row_repeats(row):
    assert departures(row) == []


@pytest.mark.parametrize(
    ("solver", "broken", "change", "departure"),
    [
        ("lee-padmanabhan", {"updates": False}, {}, "other work"),
        ("lee-padmanabhan", {"margin": 20}, {}, "not certified"),
        ("lee-padmanabhan-adaptive", {"first_step": 0.5}, {}, "other work"),
        ("mixing", {}, {"instance": "G2"}, "other bounds"),
    ],
)
def test_a_broken_solver_does_not_repeat_its_row(solver, broken, change, departure):
    row = next(row for row in PUBLISHED_ROWS if row["solver"] == solver)
    assert departure in departures(row | change, **broken)


@pytest.mark.parametrize("release", RELEASES[1:], ids=lambda release: release.name)
def test_a_report_keeps_the_history(release, command):
    assert command("report", "--from", release / "measurements.csv", "--out", "report")[0] == 0
    assert table(Path("report/history.csv")) == table(release / "history.csv")


@pytest.mark.parametrize("release", RELEASES[1:], ids=lambda release: release.name)
def test_a_report_keeps_the_trials(release, command):
    assert command("report", "--from", release / "tuned", "--out", "report")[0] == 0
    for stored, written in zip(table(release / "tuned/trials.csv"), table(Path("report/trials.csv")), strict=True):
        assert stored.items() <= written.items()


@pytest.mark.parametrize("release", RELEASES[1:], ids=lambda release: release.name)
def test_a_resumed_search_keeps_every_stored_row(release, command):
    stored = release / "tuned"
    folder = shutil.copytree(stored, Path("resumed"))
    assert command(*TUNE, "--out", folder)[0] == 0
    assert journal(folder)[: len(journal(stored))] == journal(stored)
    assert set(table(stored / "trials.csv")[0]) <= set(table(folder / "trials.csv")[0])


NAMES = json.loads((RELEASED / "f82712c" / "names.json").read_text())  # `test_plot.py` draws its figures.
FRAMES = json.loads(gzip.decompress((RELEASED / "f82712c" / "frames.json.gz").read_bytes()))
_KEYS = ["solver", "other", "eps", "measure", "level", "budget", "instance", "family", "against"]


@pytest.mark.slow
def test_studies_claims_and_asv_classes_keep_their_names():
    assert set(NAMES["studies"]) <= set(studies())
    assert set(NAMES["claims"]) <= set(judged(error_curves({"mine": (abs, abs)})))
    today = asv_classes(ROOT)
    assert [name for name, methods in NAMES["asv"].items() if not set(methods) <= set(today.get(name, ()))] == []


def test_the_documented_tables_keep_their_names(tmp_path):
    curves = {"a": (lambda eps: eps**-2, abs), "b": (lambda eps: eps**-3, abs)}
    page_of(error_curves(curves, budget=10**6), tmp_path / "by error")
    page_of(error_curves(curves, judged_by=""), tmp_path / "by gap")
    assert set(NAMES["tables"]) <= {path.stem for path in tmp_path.glob("*/tables/*.csv")}


@pytest.mark.parametrize(
    "source", [pytest.param(source, marks=[pytest.mark.slow] * ("studies" in source)) for source in FRAMES]
)
def test_pairs_and_exponents_give_the_figures_that_they_gave(source):
    for call, text in frames(RELEASED / source).items():
        assert (text is None) == (FRAMES[source][call] is None), call
        if text is None:
            continue
        then, now = (pd.read_csv(io.StringIO(one), dtype={"family": str}) for one in (FRAMES[source][call], text))
        keys = [key for key in _KEYS if key in then]
        # `exponents` has gained lines for the study `guarantee`.
        kept = then[keys].merge(now, how="left") if len(then) else now[:0]
        assert len(now) == len(then) or call.startswith("exponents")
        if "verdict" in then:  # Holm's rule finds all that Bonferroni's found, and a little more.
            changed = then["verdict"] != kept["verdict"]
            assert (
                kept.loc[changed, "verdict"].str.contains("needs|error").all() and changed.sum() <= len(then) / 20
            )
            found = then["verdict"].isin(["needs less", "needs more", "smaller error", "larger error"])
            assert list(kept.pop("verdict")[found]) == list(then.pop("verdict")[found])
        pd.testing.assert_frame_equal(kept[list(then)], then, check_dtype=False, atol=1e-7)
