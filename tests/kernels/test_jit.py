"""Without Numba's compiler, a solve ends with a clear error."""

import os


def test_without_the_compiler_there_is_a_clear_error(start):
    process = start("-m", "sdpbench", "solve", "G11", env=os.environ | {"NUMBA_DISABLE_JIT": "1"})
    _, error = process.communicate()
    assert (process.returncode, error.count("\n")) == (2, 1)
    assert "Unset NUMBA_DISABLE_JIT" in error
