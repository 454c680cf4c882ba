"""The classes of `sdpbench.paper.studies`. Select with `asv run -b`, by class or by any part of a case."""

import json
import subprocess
import sys
from pathlib import Path

import sdpbench

from . import PROFILE

_ROOT = Path(__file__).resolve().parents[1]

try:
    from sdpbench.experiments.suite import listing, tracked_classes
except ModuleNotFoundError:
    from .older_commits import tracked_classes

if Path(sdpbench.__file__).resolve().parent == (_ROOT / "sdpbench").resolve():
    _entries = listing(PROFILE)
else:  # asv has installed a commit. The cases still come from the working tree, as this file does.
    _command = [sys.executable, "-m", "sdpbench.experiments.suite", PROFILE]
    _entries = json.loads(subprocess.check_output(_command, cwd=_ROOT))

globals().update(tracked_classes(_entries, __name__))
