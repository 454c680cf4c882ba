"""A cut that we write is read back, whatever its labels."""

import numpy as np
import pytest

import sdpbench
from sdpbench.formats import cuts


@pytest.mark.parametrize("make", [sdpbench.maxcut, sdpbench.qubo, sdpbench.ising])
def test_any_cut_that_we_write_is_read_back(tmp_path, make):
    rng = np.random.default_rng(0)
    pieces = [*"|;,\t\n\r\"' #%=-+@1a.\0\x1b\xa0\u2212\ufeffé\udc80", "e\u0301", "//", "side", "1.0", ""]
    problem = make(np.triu(np.ones((6, 6)), 1) + np.tril(np.ones((6, 6)), -1))
    for _ in range(300):
        labels = {"".join(rng.choice(np.array(pieces, object), rng.integers(4))): 0 for _ in range(30)}
        problem.labels = [1, *labels][: problem.n]
        sides = rng.choice([-1, 1], 6)
        cuts.write(problem, (sides + 1) // 2 if problem.model == "qubo" else sides, tmp_path / "cut.csv")
        found = cuts.read(tmp_path / "cut.csv", problem)[0][:6]
        assert list(found if problem.model else found * found[0] * sides[0]) == list(sides), problem.labels
