"""What the tests share: paths, awkward problems, made-up rows, and checks that use dense linear algebra only."""

import json
import subprocess
import time
from itertools import product
from pathlib import Path

import networkx as nx
import numpy as np
import scipy.sparse as sp

import sdpbench
from sdpbench.analysis.rows import prepare
from sdpbench.instances.gset import catalogue
from sdpbench.measuring import measurements
from sdpbench.measuring.case import Case
from sdpbench.measuring.jobs import Instance
from sdpbench.measuring.measure import measure
from sdpbench.mirror.exponential import Exponent
from sdpbench.paper.findings import Findings
from sdpbench.report import folder, wording
from sdpbench.solvers.registry import resolve

ROOT = Path(__file__).parents[1]
RELEASED = ROOT / "tests" / "released"
PUBLISHED = ROOT / "reports"


def graph(networkx_graph):
    return sdpbench.maxcut(networkx_graph)


def random_symmetric(n, density, seed, draw=None):
    rng = np.random.default_rng(seed)
    values = rng.standard_normal((n, n)) if draw is None else draw(rng, (n, n))
    upper = np.triu(values * (rng.random((n, n)) < density), 1)
    return upper + upper.T


def _eight_orders(rng, shape):
    return 10 ** rng.uniform(-4, 4, shape)


def _negative_diagonal(seed, n=60):
    cost = random_symmetric(n, 0.1, seed)
    return cost - np.diag(np.random.default_rng(seed).uniform(-1, 6, n))


def _unequal_parts(seed):
    return sp.block_diag([sp.csr_array(random_symmetric(30, 0.2, seed) * size) for size in (1e4, 1, 1e-4)])


AWKWARD = {
    "signed": lambda seed: sdpbench.maxcut(np.sign(random_symmetric(80, 0.08, seed))),
    "bipartite": lambda seed: graph(nx.bipartite.random_graph(30, 50, 0.1, seed=seed)),
    "disconnected": lambda seed: graph(
        nx.disjoint_union_all([nx.cycle_graph(9), nx.complete_graph(7), nx.path_graph(30)])
    ),
    "star": lambda seed: graph(nx.star_graph(150)),
    "isolated vertices": lambda seed: graph(nx.gnm_random_graph(120, 50, seed=seed)),
    "eight orders": lambda seed: sdpbench.maxcut(random_symmetric(80, 0.08, seed, _eight_orders)),
    "unequal parts": lambda seed: sdpbench.maxcut(_unequal_parts(seed)),
    "negative weights": lambda seed: sdpbench.maxcut(-abs(random_symmetric(40, 0.2, seed))),
    "negative diagonal": lambda seed: sdpbench.Problem(_negative_diagonal(seed), "at-most-one"),
    "negative diagonal, equalities": lambda seed: sdpbench.Problem(_negative_diagonal(seed), "one"),
    "negative definite": lambda seed: sdpbench.Problem(random_symmetric(30, 0.2, seed) - 20 * np.eye(30)),
    "heavy diagonal": lambda seed: sdpbench.Problem(random_symmetric(30, 0.2, seed) + 1e4 * np.eye(30)),
}
LADDER = (0.1, 0.0707, 0.05, 0.0354, 0.025)

# The couplings and fields of a small Ising model
J, H = np.array([[0, 2, 3.0], [0, 0, -1], [0, 0, 0]]), np.array([1.5, -3.5, 2])


def assert_certified(problem, result):
    """Everything that a result promises, whatever its status."""
    cost, tolerance = problem.cost.toarray(), 1e-10 * problem.scale
    lengths = np.square(result.factor).sum(axis=1)
    assert lengths.max() <= 1 + 1e-12
    assert lengths.min() >= 1 - 1e-12 if problem.diagonal == "one" else result.dual.min() >= 0
    assert abs(np.sum(cost @ result.factor * result.factor) - result.value) <= tolerance
    assert np.linalg.eigvalsh(np.diag(result.dual) - cost)[0] >= -tolerance / problem.n
    assert abs(result.dual.sum() - result.upper_bound) <= tolerance
    assert abs(result.gap * problem.scale - (result.upper_bound - result.value)) <= tolerance
    assert (result.status == "solved") == (result.gap <= result.eps)


def same_problem(first, second):
    return first.n == second.n and first.diagonal == second.diagonal and (first.cost != second.cost).nnz == 0


def bisection(n):
    adjacency = np.abs(np.sign(random_symmetric(n, 0.1, 0)))
    return (adjacency - np.diag(adjacency.sum(axis=1))) / 4 - 50 * np.ones((n, n))


def knapsack(n):
    """x_0 fixes the sign, and item i is packed when x_i = x_0."""
    weights, profits = np.random.default_rng(0).integers(1, 50, (2, n))
    overweight = np.concatenate([[weights.sum() * 0.2], weights / 2])
    cost = -10 * np.outer(overweight, overweight)
    cost[0, 1:] += profits / 4
    cost[1:, 0] += profits / 4
    return cost


def phase_retrieval(n):
    rng = np.random.default_rng(0)
    sensing = rng.standard_normal((n, n // 4))
    magnitudes = np.abs(sensing @ rng.standard_normal(n // 4))
    return np.outer(magnitudes, magnitudes) * (sensing @ np.linalg.pinv(sensing) - np.eye(n))


def measured(solver, instance, eps, warm_up=True, **conditions):
    """The row of one run in this process, where a test can watch it."""
    return measure(
        Case("test", solver, instance, eps, **conditions),
        resolve(solver),
        optimum=Instance(instance).optimum,
        warm_up=warm_up,
    )


def journal(out):
    """The entries of a folder's rows.jsonl."""
    path = out / "rows.jsonl"
    return [json.loads(line) for line in path.read_text().splitlines() if line] if path.exists() else []


def commit_all(place):
    """Commit everything in a git repository, and return the commit."""
    identity = "-c", "user.name=test", "-c", "user.email=test@example.org"
    for words in (["add", "--all"], [*identity, "commit", "--allow-empty", "--message=change"]):
        subprocess.run(["git", *words], cwd=place, check=True, capture_output=True)
    return subprocess.check_output(["git", "rev-parse", "HEAD"], cwd=place, text=True).strip()


def new_repository(place):
    subprocess.run(["git", "init"], cwd=place, check=True, capture_output=True)
    return commit_all(place)


def wait_for(condition):
    """Wait for an event. If it never comes, pytest's limit on each test ends the wait."""
    while not condition():
        time.sleep(0.05)


def judged(frame, solver=None):
    """The claims of claims.csv by their names: those about our solvers, or about one that is on trial."""
    lines = Findings(prepare(frame)).claims[::-1].itertuples(index=False)
    return {line.claim: line for line in lines if solver in (None, line.solver)}


def answer_of(frame, study, solver=None):
    """A study's answer for the solver on trial, with its checks."""
    answers = Findings(prepare(frame)).outcomes[study].answers
    return next(answer for answer in answers if solver in (None, answer.solver))


def unpassed(answer):
    return {name: check.outcome for name, check in answer.checks.items() if check.outcome != "supported"}


def page_of(frame, out):
    """Write a report, and return its first page."""
    folder.write(frame, out)
    return (out / "README.md").read_text()


def printed(frame):
    """What `sdpbench report` prints, on one line."""
    return " ".join(wording.for_terminal("report", Findings(prepare(frame))).split())


def runs(solver, seconds, graph="graph", **changes):
    """One certified run for each of the times, with a thousand matvecs for each second."""
    return [
        {
            "study": "compare",
            "solver": solver,
            "instance": f"{graph} {place}",
            "n": 9,
            "m": 10 * 2**place,
            "eps": 0.1,
        }
        | {"seed": 0, "status": "solved", "gap": 0.05, "seconds": time, "matvecs": 1000 * time, "time_limit": 100}
        | changes
        for place, time in enumerate(seconds)
    ]


def iterate(task, beta):
    """Y = β·Ĉ − d·I with trace n, as an exponent and as a dense matrix."""
    n, c = task.scaled.n, task.scaled.off_diagonal().toarray()
    shift = np.log(np.exp(beta * np.linalg.eigvalsh(c)).mean())
    return Exponent.bounded(beta, np.full(n, shift), np.log(n)), beta * c - shift * np.eye(n)


def relative_error(estimate, truth):
    return np.linalg.norm(estimate - truth) / np.linalg.norm(truth)


BISECTION = sdpbench.Problem(bisection(60), "one")


def minimum(problem):
    signs = np.array(list(product((-1, 1), repeat=problem.n)))
    return (signs @ problem.cost * signs).sum(axis=1).min()


def made_up(exponent=3.5, in_m=1.0, gap=0.6, ladder=LADDER, noise=0.02, seed=0, **overrides):
    """Rows of the paper's solver whose work has known exponents in 1/ε and in m."""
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


def assert_overlaps_catalogue(name, result):
    assert result.status == "solved"
    assert result.value <= catalogue()[name].sdp_upper
    assert result.upper_bound >= catalogue()[name].sdp_lower


def error_curves(solvers, graphs=5, ladder=(0.05, 0.03, 0.02), noise=0.0, rng=None, **columns):
    """Rows of a comparison by the proof error. `solvers` gives each one's matvecs and error as functions of ε."""
    rng = rng or np.random.default_rng(0)
    rows = []
    for (solver, (matvecs, error)), graph in product(solvers.items(), range(graphs)):
        on_graph = rng.lognormal(0, noise)
        for eps in ladder:
            reached = error(eps) * on_graph * rng.lognormal(0, noise)
            rows.append(
                {"study": "compare", "judged_by": "proof", "solver": solver, "eps": eps, "seed": 0}
                | {"instance": f"regular:n={100 * 2**graph}", "m": 900 * 2**graph, "status": "solved", "gap": 0}
                | {"matvecs": matvecs(eps), "seconds": matvecs(eps) / 1e6, "proof_error": reached, **columns}
            )
    return measurements.to_frame(rows)
