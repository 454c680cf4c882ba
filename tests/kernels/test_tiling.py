"""Waves of terms over levels, and whole blocks among threads, against SciPy's product and across thread counts."""

import os

import numpy as np
import pytest
import scipy.sparse as sp

import sdpbench
from sdpbench.kernels import tiling
from sdpbench.kernels.lanes import new_block
from sdpbench.kernels.series import apply_series
from sdpbench.paper.probes import mkl
from sdpbench.paper.probes.speed import Recurrence
from sdpbench.problems import ordering
from sdpbench.problems.scaled import ScaledProblem, tiling_of


def path(n):
    return sp.diags_array([np.arange(1.0, n)], offsets=[1], shape=(n, n))


def mesh(n):
    return -sp.triu(sdpbench.load(f"delaunay:n={n}").cost, 1)


def with_one_long_row(n):
    upper = sp.lil_array(path(n))
    upper[n // 2, n // 2 + 1 : n // 2 + n // 10] = 1
    return upper


GRAPHS = {
    "a mesh": lambda: mesh(3000),
    "levels of one row": lambda: path(200),
    "disconnected": lambda: sp.block_diag([mesh(900), sp.csr_array((50, 50)), path(300), path(2), mesh(700)]),
    "one long row": lambda: with_one_long_row(900),
}


@pytest.mark.parametrize("graph", GRAPHS)
@pytest.mark.parametrize(("degree", "chebyshev"), [(1, True), (2, True), (7, False), (23, True)])
def test_every_tiling_gives_scipys_product_and_the_same_bits(graph, degree, chebyshev, monkeypatch):
    monkeypatch.setattr(ordering, "_ROWS_IN_CACHE", 0)
    monkeypatch.setattr(ordering, "_LEVEL_ROWS", 1)
    upper = GRAPHS[graph]()
    scaled = ScaledProblem(sdpbench.maxcut(upper + upper.T))
    rng, cost = np.random.default_rng(0), scaled.off_diagonal()
    series, diagonal = rng.uniform(0, 1, (2, degree + 1)), rng.uniform(-0.1, 0.1, scaled.n).astype(np.float32)
    blocks = new_block(5 * scaled.n).reshape(5, -1, 16)
    blocks[0] = rng.standard_normal(blocks[0].shape)

    matrix = 0.9 * cost + sp.diags_array(diagonal)
    terms = [blocks[0].astype(float), matrix @ blocks[0]]
    for _ in range(degree - 1):
        terms.append(2 * (matrix @ terms[-1]) - terms[-2] if chebyshev else matrix @ terms[-1])

    levels, images = tiling_of(scaled).matrix.parts.astype(int), []
    assert len(levels) > 8
    for own_levels, threads in ((None, 1), (levels, 1), (levels, 2), (levels, 3), (levels, 50)):
        blocks[1:] = np.nan
        plan = tiling.tiling(scaled.matrix32, own_levels, threads)
        apply_series.serial(*plan, 0.9, diagonal, chebyshev, series, blocks[0], blocks[1:3], blocks[3:])
        images.append(blocks[3:].copy())
    np.testing.assert_allclose(images[0], np.tensordot(series, terms, 1), atol=1e-3)
    assert all(np.array_equal(image, images[0]) for image in images)


ON_THREE_THREADS = """
import sdpbench
from sdpbench.support.threads import thread_limit

for graph, solver, eps in (("G14", "arora-kale-chebyshev", 0.05), ("G14", "lee-padmanabhan", 0.05),
                           ("delaunay:n=30000", "lee-padmanabhan", 0.2), ("delaunay:n=30000", "mixing", 1e-3)):
    problem, answers = sdpbench.load(graph), set()
    for threads in (1, 2, 3):
        result = sdpbench.solve(problem, solver, eps, threads=threads)
        with thread_limit(threads):
            errors = sdpbench.paper_errors(problem, result, optimum=3191.6) if graph == "G14" else None
        answers.add((result.matvecs, result.factor.tobytes(), result.upper_bound, errors))
    print(len(answers), result.status)
"""


@pytest.mark.slow
def test_one_two_and_three_threads_give_the_same_answer(start):
    out, error = start("-c", ON_THREE_THREADS, env=os.environ | {"NUMBA_NUM_THREADS": "3"}).communicate()
    assert out.splitlines() == ["1 solved"] * 4, error


@pytest.mark.skipif(bool(mkl.why_missing()), reason=mkl.why_missing())
def test_mkl_computes_the_same_series():
    recurrence = Recurrence(sdpbench.load("G14"))
    np.testing.assert_allclose(recurrence.mkl(), recurrence.scipy(), atol=1e-4)


def test_mkl_is_skipped_with_a_reason_on_another_processor(monkeypatch):
    monkeypatch.setattr("platform.machine", lambda: "arm64")
    assert "x86-64" in mkl.why_missing()
