import json
import os
import time
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pytest
from helpers import journal, wait_for

import sdpbench
from sdpbench.instances.groups import expand

SMALL = "torus:n=16"
TRIANGLE = "3 3\n1 2 1\n2 3 1\n1 3 1\n"


def test_ranges_and_groups():
    assert expand("G1..G3") == ["G1", "G2", "G3"]
    assert len(expand("gset")) == 71
    assert {"G11", "G81"} < set(expand("gset:toroidal_pm1")) < set(expand("gset"))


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
