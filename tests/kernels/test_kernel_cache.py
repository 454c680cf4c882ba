"""Machine code on disk is used again only while every file of the kernels is unchanged."""

import os
import shutil
from pathlib import Path

import pytest

import sdpbench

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
