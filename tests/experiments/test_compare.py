"""`compare` takes any instances and solvers, survives their failures, resumes, and looks after its folder."""

import json
import os
import time
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pytest
from helpers import journal, wait_for

import sdpbench

SMALL = "torus:n=16"
TRIANGLE = "3 3\n1 2 1\n2 3 1\n1 3 1\n"


@pytest.mark.renders
def test_a_folder_of_files_with_hostile_names(command):
    Path("=graphs").mkdir()
    Path("=graphs", r"a|b $\x$ <i>.txt").write_text(TRIANGLE)
    Path("=graphs", "notes.txt").write_text("")
    solvers = "--solver", "mixing", "--solver", "exact-mirror-descent:max_n=2"
    status, out, error = command("compare", "=graphs", *solvers, "--eps", 0.01, "--out", "out")
    stored, text = pd.read_csv("out/measurements.csv"), Path("out/README.md").read_text()
    assert (status, list(stored["status"])) == (0, ["solved", "skipped", "skipped", "skipped"])
    assert stored["value"][0] == pytest.approx(2.25, abs=0.03)
    assert stored["instance"].str.startswith("'=").all()
    assert r"a\|b \$\\x\$ \<i\>.txt" in text
    assert out.index("mixing") < out.index("exact-mirror-descent")
    assert "max_n = 2" in error
    assert {file.name for file in Path("out/figures").iterdir()} >= {"performance-profile.png", "gap-vs-time.png"}


@pytest.mark.slow
def test_a_crash_a_hang_and_endless_printing_each_cost_one_row():
    def chatter(problem, task):
        while True:
            os.write(1, b"out" * 1000), os.write(2, b"err" * 1000)

    misbehaving = {
        "crash": lambda problem, task: os._exit(7),
        "hang": lambda problem, task: time.sleep(1e6),
        "chatter": chatter,
        "nonsense": lambda problem, task: np.full((problem.n, 2), np.nan),
        "boast": lambda problem, task: (np.full((problem.n, 1), 100.0), np.zeros(problem.n)),
    }
    for name, function in misbehaving.items():
        sdpbench.register_solver(name, function)
    # Only the solvers that never end get a time limit, which a busy machine could make the others miss.
    ended = sdpbench.compare([SMALL], ["crash", "nonsense", "boast"], 0.01, time_limit=None, jobs=2)
    assert list(ended["status"]) == ["failed", "failed", "inaccurate"]
    assert "status 7" in ended["reason"][0]
    assert ended["value"][2] == 0 < 32 <= ended["upper_bound"][2]
    assert set(ended["jobs"]) == {2}
    killed = sdpbench.compare([SMALL], ["hang", "chatter"], 0.01, time_limit=0.5, jobs=2)
    assert list(killed["status"]) == ["time-limit", "time-limit"]
    assert "in <lambda>" in killed["log"][0]  # where it hung


@pytest.mark.slow
def test_after_a_kill_only_what_is_missing_or_changed_is_run(start, tmp_path):
    graph, out = tmp_path / "graph.txt", tmp_path / "out"
    graph.write_text(TRIANGLE)
    dies = f"import os, sdpbench; sdpbench.compare(['{graph}'], 'mixing', seeds=2, out='{out}', progress=die)"
    assert start("-c", f"die = lambda _: os._exit(9); {dies}").wait() == 9
    (first,) = (entry["row"] for entry in journal(out))

    def run(solver="mixing", seeds=1):
        done = []
        return sdpbench.compare([graph], [solver], seeds=seeds, out=out, progress=done.append), len(done)

    frame, fresh = run(seeds=2)
    assert (fresh, list(frame["seed"]), frame["seconds"][0]) == (1, [0, 1], first["seconds"])
    assert run("mixing:rank=4")[1] == 1
    graph.write_text("3 1\n1 2 5\n")
    assert run()[0]["value"][0] == pytest.approx(5, abs=1e-3)


def test_a_solver_from_an_entry_point(tmp_path, monkeypatch):
    (tmp_path / "plugin.py").write_text("def solve(problem, task, *, sign: int = 1):\n    return [[1.0], [sign]]\n")
    (metadata := tmp_path / "plugin-1.0.dist-info").mkdir()
    (metadata / "METADATA").write_text("Metadata-Version: 2.1\nName: plugin\nVersion: 1.0\n")
    (metadata / "entry_points.txt").write_text("[sdpbench.solvers]\nplugged = plugin:solve\n")
    monkeypatch.syspath_prepend(tmp_path)
    frame = sdpbench.compare({"edge": sdpbench.maxcut([[0, 1], [1, 0]])}, ["plugged:sign=-1"])
    assert frame[["instance", "status", "value"]].to_numpy().tolist() == [["edge", "solved", 1]]


@pytest.mark.slow
def test_a_killed_dask_worker_loses_and_doubles_no_row(start, tmp_path):
    quiet = {"stdout": None, "stderr": None}
    local = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
    contact = tmp_path / "scheduler.json"
    scheduler = (
        "import sys; sys.modules['sdpbench'] = None; from distributed.cli.dask_scheduler import main; main()"
    )
    start("-c", scheduler, *local, "--port", 0, "--scheduler-file", contact, **quiet)  # It lacks sdpbench.
    wait_for(lambda: contact.exists() and contact.read_text().endswith("}"))
    address = json.loads(contact.read_text())["address"]
    worker = "-m", "distributed.cli.dask_worker", address, *local, "--nthreads", 1, "--no-nanny"
    victim, _ = start(*worker, **quiet), start(*worker, **quiet)
    import distributed

    with distributed.Client(address) as client:
        client.wait_for_workers(2, timeout=120)
    out = tmp_path / "out"
    sweep = start(
        "-m", "sdpbench", "compare", SMALL, "--solver=mixing", "--seeds=3", "--scheduler", address, "--out", out
    )
    wait_for(lambda: psutil.Process(victim.pid).children())  # It is in the middle of a case.
    victim.kill()
    _, error = sweep.communicate()
    frame = pd.read_csv(out / "measurements.csv")
    assert (sweep.returncode, list(frame["seed"]), set(frame["status"])) == (0, [0, 1, 2], {"solved"})
    assert len((out / "rows.jsonl").read_text().split("\n")[1:]) == 3
    assert "not comparable" in error
    assert "not comparable" in (out / "README.md").read_text()


def test_two_commands_do_not_write_to_one_folder_at_once(tmp_path):
    def meanwhile(_):
        with pytest.raises(sdpbench.InputError, match="Another command is writing"):
            sdpbench.compare(SMALL, "mixing", 0.2, out=tmp_path)
        refused.append(True)

    refused = []
    sdpbench.compare(SMALL, "mixing", 0.1, out=tmp_path, progress=meanwhile)
    assert refused == [True]
    assert list(pd.read_csv(tmp_path / "measurements.csv")["eps"]) == [0.1]


def test_a_folder_names_its_subfolders_and_skips_a_table_of_vertices(command):
    Path("graphs/more").mkdir(parents=True)
    Path("graphs/edges.csv").write_text("Source,Target\na,b\nb,c\n")
    Path("graphs/nodes.csv").write_text("Id,Label\na,a\nb,b\nc,c\n")
    status, _, error = command("compare", "graphs", "--solver", "mixing", "--out", "out")
    assert (status, "as in graphs/more" in error, "table of vertices" in error) == (0, True, True)


def test_a_toy_solver_is_counted_exactly_and_gets_the_exponent_2(tmp_path):
    def toy(problem, task):
        factor = task.rng.standard_normal((problem.n, 16))
        for _ in range(round(2 / task.eps**2)):
            factor += task.multiply(factor)
            factor /= np.linalg.norm(factor, axis=1, keepdims=True)
            task.offer(factor)
        return factor

    sdpbench.register_solver("toy", toy)
    frame = sdpbench.compare([SMALL], ["toy"], [0.2, 0.1, 0.05], out=tmp_path)
    assert list(frame["matvecs"]) == [16 * 50, 16 * 200, 16 * 800]
    assert list(pd.read_csv(tmp_path / "exponents-in-eps.csv")["exponent"]) == [pytest.approx(2)]
    history = pd.read_csv(tmp_path / "history.csv").query("eps == 0.05")
    assert 2 <= len(history) < 40  # A very slow judge would leave out all but the first offer.
    assert history["matvecs"].is_monotonic_increasing


def test_a_repeated_comparison_writes_its_report_again_only_if_it_is_stale(command):
    page = Path("out/index.html")

    def is_rewritten(*more):
        before = page.exists() and page.stat().st_mtime_ns
        assert command("compare", SMALL, "--solver", "mixing", "--out", "out", *more)[0] == 0
        return page.stat().st_mtime_ns != before

    assert is_rewritten()
    assert not is_rewritten()
    table = next(Path("out/tables").glob("*.csv"))
    table.unlink()
    assert is_rewritten() and table.exists()
    assert is_rewritten("--seeds", "2")
    assert is_rewritten()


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
