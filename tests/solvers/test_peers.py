"""Outside solvers, run for real. A missing one is skipped, unless SDPBENCH_REQUIRE_PEERS names it."""

import json
import os
import sys
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest
from helpers import AWKWARD, assert_certified, measured

import sdpbench
from sdpbench.solvers.registry import SOLVERS


def require(name):
    if (
        SOLVERS[name].fingerprint() == "missing"
        and name not in os.environ.get("SDPBENCH_REQUIRE_PEERS", "").split()
    ):
        pytest.skip(f"{name} is not installed")


@pytest.fixture
def fake_program(tmp_path, monkeypatch):
    def install(name, code):
        path = tmp_path / "odd; folder" / name
        path.parent.mkdir()
        path.write_text(f"#!{sys.executable}\n{code}\n")
        path.chmod(0o755)
        monkeypatch.setenv("PATH", str(path.parent))

    return install


@pytest.mark.parametrize("kind", ["signed", "isolated vertices", "negative diagonal", "heavy diagonal"])
@pytest.mark.parametrize("name", ["csdp", "dsdp", "scs", "sdplr", "mixing-c"])
def test_outside_solvers_are_certified_and_agree_with_ours(name, kind):
    require(name)
    posed = AWKWARD[kind](0)
    for unit in (1, 1e-30):
        problem = sdpbench.Problem(posed.cost * unit, posed.diagonal)
        if (name, kind) == ("mixing-c", "negative diagonal"):
            with pytest.raises(sdpbench.InputError, match="cannot say that X_ii ≤ 1"):
                sdpbench.solve(problem, name)
            continue
        theirs, ours = sdpbench.solve(problem, name, 0.01), sdpbench.solve(problem, eps=1e-7)
        assert_certified(problem, theirs)
        assert theirs.status == "solved"
        assert abs(theirs.details["claimed_value"] - ours.value) <= 2e-3 * problem.scale


def test_a_value_without_a_solution_is_unverified(fake_program):
    fake_program("lorads", "print('1.Primal Objective:   : -1.234e+02')")
    row = measured("lorads", "torus:n=16", 0.9)
    assert (row["status"], row["claimed_value"]) == ("unverified", 123.4)
    assert "value" not in row


def test_a_program_that_ends_before_its_memory_is_read_has_none_in_its_row(fake_program, monkeypatch):
    fake_program("lorads", "print('1.Primal Objective:   : -1.234e+02')")
    monkeypatch.setattr(psutil.Process, "memory_info", lambda _: SimpleNamespace(rss=0, vms=0, data=0))
    row = measured("lorads", "torus:n=16", 0.9)
    assert (row["status"], "peak_mb" in row) == ("unverified", False)


def test_a_programs_memory_is_not_read_for_each_line_that_it_prints(fake_program, monkeypatch):
    step = "print('1.Primal Objective: -3', flush=True); time.sleep(0.001)"
    fake_program("lorads", f"import time\nfor _ in range(100): {step}")
    looks, memory_info = [], psutil.Process.memory_info
    monkeypatch.setattr(psutil.Process, "memory_info", lambda self: looks.append(self.pid) or memory_info(self))
    row = measured("lorads", "torus:n=16", 0.9, warm_up=False)
    assert 1 <= len(looks) - looks.count(os.getpid()) <= 1 + row["seconds"] / 0.02


@pytest.mark.parametrize("variable", ["VECLIB_MAXIMUM_THREADS", "BLIS_NUM_THREADS", "OPENBLAS_NUM_THREADS"])
def test_one_thread_means_one_for_any_blas_of_a_program(fake_program, monkeypatch, variable):
    monkeypatch.setenv(variable, "8")
    fake_program("lorads", f"import os; print('1.Primal Objective:   : -' + os.environ['{variable}'])")
    assert measured("lorads", "torus:n=16", 0.9, threads=1)["claimed_value"] == 1


@pytest.mark.parametrize(
    ("code", "status", "reason"),
    [
        ("import os; print('oh no', flush=True); os.abort()", "failed", "oh no"),
        ("while True: print('x' * 999)", "time-limit", ""),
    ],
)
def test_a_broken_program_costs_one_row(fake_program, code, status, reason):
    fake_program("csdp", code)
    row = measured("csdp", "torus:n=16", 0.1, time_limit=None if reason else 0.3)
    assert row["status"] == status
    assert reason in row["reason"]


def test_a_missing_or_oversized_program_is_skipped_before_it_starts(fake_program):
    fake_program("csdp", "raise SystemExit('started')")
    missing, oversized = (measured(*case, 0.1) for case in (("dsdp", "G11"), ("csdp", "torus:n=250000")))
    assert missing["status"] == oversized["status"] == "skipped"
    assert "not installed" in missing["reason"]
    assert "GB" in oversized["reason"]


WRITES_A_SOLUTION = {
    "mixing": "open('graph.sol', 'w').write('1\\n' * 16)",
    "sdplr": "open('solution', 'w').write('primal variable 1 s 16 16 1\\n' + '1\\n' * 16)",
    "lorads": "print('1.Primal Objective: -3')",
}


@pytest.mark.parametrize(
    ("solver", "printed", "converged"),
    [
        ("mixing-c", "iter 1000 time 1 fval -3 delta 0.0003", False),
        ("mixing-c", "iter 9 time 1 fval -3 delta 0.0002", True),
        ("sdplr", "DIMACS error measures: 3.00e-04 0 0 0 0 0", False),
        ("sdplr", "DIMACS error measures: 9.00e-06 0 0 0 0 0", True),
        ("lorads", "End Program due to reaching `the maximum number of iterations`", False),
        ("lorads", "End Program due to reaching `final terminate criteria`", True),
    ],
)
def test_exit_status_0_is_no_claim_of_convergence(fake_program, solver, printed, converged):
    program = solver.removesuffix("-c")
    fake_program(program, f"print({printed!r}); {WRITES_A_SOLUTION[program]}")
    assert measured(solver, "torus:n=16", 0.1, warm_up=False)["claimed_solved"] is converged


def test_the_mixing_program_gets_no_more_columns_than_rows(fake_program):
    fake_program("mixing", f"print('iter 9 time 1 fval -3 delta 0'); {WRITES_A_SOLUTION['mixing']}")
    assert "-k 16 " in sdpbench.solve(sdpbench.load("torus:n=16"), "mixing-c:rank=99").details["settings"]


@pytest.mark.parametrize("solution", ["1 2\\nx", "nan\\n" * 16, "1\\n" * 15])
def test_a_garbled_answer_gets_one_line(fake_program, command, solution):
    fake_program("mixing", f"print('iter 9 time 1 fval -3 delta 0'); open('graph.sol', 'w').write('{solution}')")
    status, _, error = command("solve", "torus:n=16", "--solver", "mixing-c")
    assert (status, error.count("\n")) == (1, 1)


@pytest.mark.parametrize(
    ("solver", "code", "limit"), [("lorads", WRITES_A_SOLUTION["lorads"], 1e6), ("csdp", "while True: pass", 0.1)]
)
def test_without_a_solution_no_value_or_cut_is_printed_or_written(fake_program, command, solver, code, limit):
    fake_program(solver, code)
    words = "solve", "torus:n=16", "--solver", solver, "--time-limit", limit
    _, out, error = command(*words, "--json", "--out", "x.npz", "--cut", "cut.csv")
    fields = json.loads(out)
    assert "nothing was written" in error
    assert fields["value"] is fields["cut"] is fields["upper_bound"] is None
    assert not Path("x.npz").exists() and not Path("cut.csv").exists()
    assert not [line for line in command(*words)[1].splitlines() if line.startswith(("value", "cut"))]
    with pytest.warns(sdpbench.Notice, match="no solution"):
        assert not sdpbench.solve(sdpbench.load("torus:n=16"), solver, time_limit=limit).has_solution
