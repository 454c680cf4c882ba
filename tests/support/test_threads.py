"""Solves in threads, in forks and under joblib all give one answer."""

import os

import pytest

# The first graph is large enough for threaded kernels. The second is also reordered, and joblib maps it to a file.
CONCURRENT_SOLVES = """
import multiprocessing
from concurrent.futures import ThreadPoolExecutor
import joblib, sdpbench

def value(problem):
    return sdpbench.solve(problem, eps=1e-3, threads=2).value

if __name__ == "__main__":
    problem = sdpbench.load("regular:n=2600,degree=40")
    values = [value(problem)]
    with ThreadPoolExecutor(3) as threads:
        values += threads.map(value, [problem] * 6)
    with multiprocessing.get_context("fork").Pool(1) as children:
        values.append(children.apply_async(value, [problem]).get())
    assert len(set(values)) == 1
    if {joblib}:
        large = sdpbench.load("torus:n=25600")
        assert joblib.Parallel(2, max_nbytes=1000)([joblib.delayed(value)(large)]) == [value(large)]
"""


@pytest.mark.parametrize("layer", ["workqueue", "default"])
@pytest.mark.slow
def test_threads_forks_and_joblib_all_give_one_answer(start, tmp_path, layer):
    (tmp_path / "program.py").write_text(CONCURRENT_SOLVES.format(joblib=layer == "default"))
    process = start("program.py", env=os.environ | {"NUMBA_THREADING_LAYER": layer})
    _, error = process.communicate()
    assert process.returncode == 0, error
