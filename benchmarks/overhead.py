"""What whole commands cost, in units of the time that Python takes to import Numba and SciPy in the same run."""

import subprocess
import sys
import tempfile
import time

from . import PROFILE, titled

_UNIT = ("-c", "import numba, scipy.sparse")
_SOLVE = ("-m", "sdpbench", "solve", "G14")
_COMPARE = ["-m", "sdpbench", "compare", "G11..G20", "--solver=mixing", "--solver=annealed-scaling", "--seeds=2"]
_ROUNDS = 2
if PROFILE != "full":  # The default profile has time for little more than the start of each command.
    _COMPARE, _ROUNDS = ["-m", "sdpbench", "compare", "G11", "--solver=mixing"], 1


def _seconds(*words: str) -> float:
    started = time.perf_counter()
    subprocess.run([sys.executable, *words], check=True, capture_output=True)
    return time.perf_counter() - started


class Overhead:
    version = "1" if PROFILE == "full" else "1 default"
    timeout = 900
    unit = "imports of Numba and SciPy"

    def setup_cache(self) -> dict[str, float]:
        """Return each command's least time over the unit's. They take turns, so that noise falls on all alike."""
        if _ROUNDS == 1:
            _seconds(*_SOLVE)  # This takes any compilation out of the only round.
        rounds = []
        for _ in range(_ROUNDS):  # Any compilation is in the first.
            with tempfile.TemporaryDirectory() as out:
                rounds.append(
                    {
                        "unit": _seconds(*_UNIT),
                        "solve": _seconds(*_SOLVE),
                        "compare": _seconds(*_COMPARE, "--out", out),
                        "again": _seconds(*_COMPARE, "--out", out),
                    }
                )
        least = {name: min(times[name] for times in rounds) for name in rounds[0]}
        return {name: round(seconds / least["unit"], 2) for name, seconds in least.items()}

    @titled("Time: the whole command compare")
    def track_compare(self, ratios: dict[str, float]) -> float:
        return ratios["compare"]

    @titled("Time: the command compare, with all its rows stored")
    def track_compare_with_nothing_to_run(self, ratios: dict[str, float]) -> float:
        return ratios["again"]

    @titled("Time: the whole command solve")
    def track_solve(self, ratios: dict[str, float]) -> float:
        return ratios["solve"]
