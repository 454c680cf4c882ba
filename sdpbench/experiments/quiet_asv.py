"""What `make report` runs: asv on the working tree, with one line of progress, and with its tables in a log."""

import math
import os
import re
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

from sdpbench.measuring import journal
from sdpbench.support.errors import say
from sdpbench.support.progress import ProgressDisplay

_LOG = Path("out", "asv.log")
_JOURNAL = Path(".asv", "results", journal.FILE_NAME)
_SOME_CASES_FAILED = 2  # With this status asv has saved the other cases, and the report lists the failures.
_POLL_SECONDS = 0.5
_LAST_LINES = 15
_BENCHMARK = re.compile(r"···\s+(?:Setting up )?(\w+[.:]\w+)")
_CAUSE = re.compile(r"^\s*([\w.]+(?:Error|Exception)\b.*)")


def main(arguments: list[str]) -> int:
    """Run asv with these further arguments, and return 0 if there are results to report."""
    _LOG.parent.mkdir(exist_ok=True)
    command = [sys.executable, "-m", "asv", "run", "--python=same", "--set-commit-hash=HEAD", "--show-stderr"]
    arguments, planned = (arguments, math.inf) if arguments else _published()  # A slice shows no share.
    start = _JOURNAL.stat().st_size if _JOURNAL.exists() else 0
    with _LOG.open("w") as log:
        process = subprocess.Popen([*command, *arguments], stdin=subprocess.DEVNULL, stdout=log, stderr=log)
    _wait("Compiling", lambda: process.poll() is not None or _runs_since(start) > 0, share=lambda: 0)
    _wait("Measuring", lambda: process.poll() is not None, share=lambda: _runs_since(start) / planned)
    if process.returncode:
        say("\n".join([*failures(_LOG.read_text(errors="replace")), f"asv's whole output is in {_LOG}."]))
    return 0 if process.returncode == _SOME_CASES_FAILED else process.returncode


def _wait(phase: str, has_ended: Callable[[], bool], share: Callable[[], float]) -> None:
    """Show the share of a phase that is done, until it has ended. Without a terminal, a phase has only one line."""
    if not sys.stderr.isatty():
        say(phase)
    with ProgressDisplay(phase) as display:
        while not has_ended():
            time.sleep(_POLL_SECONDS)
            if sys.stderr.isatty():
                display.show(min(share(), 0.99))


def _published() -> tuple[list[str], int]:
    """Return the arguments with which asv runs only the published studies, and the number of their runs."""
    from sdpbench.experiments.suite import listing  # It is slow to import, and one slice does not need it.

    entries = listing(os.environ.get("SDPBENCH_PROFILE", "default"))
    left_out = "|".join(entry["name"] for entry in entries if not entry["is_published"])
    planned = sum(entry["runs"] for entry in entries if entry["is_published"])
    return ["--bench", rf"^(?!studies\.({left_out})\.)"], planned


def _runs_since(start: int) -> int:
    """Count the rows that the journal has gained since it had this size."""
    if not _JOURNAL.exists():
        return 0
    with _JOURNAL.open("rb") as file:
        file.seek(start)
        return file.read().count(b'"batch": ')


def failures(log: str) -> list[str]:
    """Return a line for each class and cause of failure in asv's output. Without any, return its end."""
    found, benchmark = [], "asv"
    for line in log.splitlines():
        if named := _BENCHMARK.search(line):
            benchmark = named[1]
        elif (cause := _CAUSE.match(line)) and not cause[1].startswith("NotImplementedError"):
            found.append(f"{benchmark} failed: {cause[1]}")
    return list(dict.fromkeys(found)) or log.splitlines()[-_LAST_LINES:]


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
