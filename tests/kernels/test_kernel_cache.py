"""Machine code on disk is used again only if it is whole, is for the same signature, and no kernel has changed."""

import errno
import os
import shutil
from pathlib import Path

import numba
import numpy as np
import pytest
from numba.core.caching import IndexDataCacheFile

import sdpbench
from sdpbench.kernels.jit import kernel

PROGRAM = """
import numpy as np
from sdpbench.kernels import blocks, lanes
block = lanes.new_block(1)
blocks.fill_signs(np.array([0xFFFF], np.uint16), block)
print(block[0, 0], "loaded" if blocks.fill_signs.stats.cache_hits else "compiled")
"""


@pytest.mark.slow
def test_a_damaged_cache_or_an_edit_to_a_helper_in_another_file_is_compiled(start, tmp_path):
    shutil.copytree(Path(sdpbench.__file__).parent, tmp_path / "sdpbench", ignore=lambda *_: ["__pycache__"])

    def run():
        out, error = start("-c", PROGRAM, env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}).communicate()
        assert error.count("Compiling sdpbench's kernels") == ("compiled" in out)
        return out.split()

    assert run() == ["1.0", "compiled"]
    assert run() == ["1.0", "loaded"]
    for kind in ("nbi", "nbc"):  # the index and the machine code, as a full disk leaves them
        for cached in tmp_path.rglob(f"*.{kind}"):
            cached.write_bytes(b"")
        assert (run(), run()) == (["1.0", "compiled"], ["1.0", "loaded"])
    helper = tmp_path / "sdpbench" / "kernels" / "lanes.py"
    helper.write_text(helper.read_text().replace("(1.0, -1.0)", "(25.0, -25.0)"))
    assert run() == ["25.0", "compiled"]


def test_a_read_only_install_with_a_read_only_home_still_runs(start, tmp_path):
    shutil.copytree(Path(sdpbench.__file__).parent, tmp_path / "sdpbench", ignore=lambda *_: ["__pycache__"])
    blocked = tmp_path / "sdpbench" / "kernels" / "__pycache__"
    blocked.touch()  # Not even root can make a folder where a file is.
    environment = {name: value for name, value in os.environ.items() if "CACHE" not in name}
    out, error = start(
        "-c", PROGRAM, env=environment | {"HOME": str(blocked), "TMPDIR": str(tmp_path)}
    ).communicate()
    assert out.split() == ["1.0", "compiled"]
    assert "set NUMBA_CACHE_DIR" in error
    assert not list(tmp_path.glob("sdpbench-kernels-*"))


def total(values):
    return values[0] + values[1] + values[2] + values[3]


def sum_of_ones(dtype):
    """Return the sum and where its machine code came from. A new kernel knows only what is on disk."""
    fresh = kernel(total)
    return fresh(np.ones(4, dtype)), "loaded" if fresh.stats.cache_hits else "compiled"


def full_disk(*_):
    raise OSError(errno.ENOSPC, "No space left on device")


@pytest.fixture
def cache(tmp_path, monkeypatch):
    """A cache that holds the kernel for integers."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    assert [sum_of_ones(int), sum_of_ones(int)] == [(4, "compiled"), (4, "loaded")]
    return tmp_path


@pytest.mark.parametrize("failing", ["_save_data", "_save_index"])
@pytest.mark.parametrize("damaged", ["nbi", "nbc"])
def test_a_failed_write_after_a_damaged_file_leaves_no_other_signatures_code(cache, monkeypatch, damaged, failing):
    next(cache.rglob(f"*.{damaged}")).write_bytes(b"")
    with monkeypatch.context() as patch:
        patch.setattr(IndexDataCacheFile, failing, full_disk)
        assert sum_of_ones(float) == (4, "compiled")
    assert [sum_of_ones(dtype)[0] for dtype in (float, int, float)] == [4, 4, 4]
    assert [sum_of_ones(float), sum_of_ones(int)] == [(4, "loaded")] * 2


def test_two_processes_that_take_the_same_file_do_not_get_each_others_code(cache):
    (index,), (code,) = cache.rglob("*.nbi"), cache.rglob("*.nbc")
    for_integers = code.read_bytes()
    index.unlink()  # Both processes find no index.
    sum_of_ones(float)
    code.write_bytes(for_integers)  # One is the last to write the index, and the other the last to write the code.
    assert [sum_of_ones(float), sum_of_ones(float)] == [(4, "compiled"), (4, "loaded")]


def test_a_failed_write_does_not_revive_the_code_of_another_numba(cache, monkeypatch):
    monkeypatch.setattr(numba, "__version__", "another")
    with monkeypatch.context() as patch:
        patch.setattr(IndexDataCacheFile, "_save_data", full_disk)
        sum_of_ones(int)
    assert sum_of_ones(int) == (4, "compiled")


def test_damage_that_can_still_be_unpickled_is_noticed(cache):
    (code,) = cache.rglob("*.nbc")
    whole = code.read_bytes()
    code.write_bytes(whole.replace(b"<string>", b"<strung>"))  # LLVM's name for the source is harmless to change.
    assert code.read_bytes() != whole
    assert [sum_of_ones(int), sum_of_ones(int)] == [(4, "compiled"), (4, "loaded")]
