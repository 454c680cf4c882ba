"""What `make report` runs: asv on the working tree, with one line of progress, and with its tables in a log."""

import os
import re
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from sdpbench.measuring import journal
from sdpbench.support.progress import ProgressDisplay

_LOG = Path("out", "asv.log")
_JOURNAL = Path(".asv", "results", journal.FILE_NAME)
_SOME_CASES_FAILED = 2  # With this status asv has saved the other cases, and the report lists the failures.
_POLL_SECONDS = 0.5
_LAST_LINES = 15
_BENCHMARK, _CAUSE = (
    re.compile(r"···\s+(?:Setting up )?(\w+[.:]\w+)"),
    re.compile(r"^\s*([\w.]+(?:Error|Exception)\b.*)"),
)


def main(arguments: list[str]) -> int:
    """Run asv with these further arguments, and return 0 if there are results to report."""
    _LOG.parent.mkdir(exist_ok=True)
    command = [sys.executable, "-m", "asv", "run", "--python=same", "--set-commit-hash=HEAD", "--show-stderr"]
    planned = 0
    if not arguments:
        arguments, planned = _published()
    start = _JOURNAL.stat().st_size if _JOURNAL.exists() else 0
    with _LOG.open("w") as log:
        process = subprocess.Popen([*command, *arguments], stdin=subprocess.DEVNULL, stdout=log, stderr=log)
    with _phase("Compiling", planned=False) as show:
        while _runs_since(start) == 0 and _is_running(process):
            show(0)
    with _phase("Measuring", planned=planned > 0) as show:
        while _is_running(process):
            show(min(_runs_since(start) / max(planned, 1), 0.99))
    if process.returncode:
        print(
            *failures(_LOG.read_text(errors="replace")),
            f"asv's whole output is in {_LOG}.",
            sep="\n",
            file=sys.stderr,
        )
    return 0 if process.returncode == _SOME_CASES_FAILED else process.returncode


@contextmanager
def _phase(name: str, planned: bool) -> Iterator[Callable[[float], None]]:
    """Yield a function that shows the share done. Without a terminal, a phase has only one line."""
    if sys.stderr.isatty():
        with ProgressDisplay(name, planned=planned) as display:
            yield display.show
    else:
        print(name, file=sys.stderr, flush=True)
        yield lambda share: None


def _is_running(process: subprocess.Popen[bytes]) -> bool:
    try:
        process.wait(_POLL_SECONDS)
    except subprocess.TimeoutExpired:
        return True
    return False


def _published() -> tuple[list[str], int]:
    """Return the arguments with which asv runs only the published studies, and the number of their runs."""
    from sdpbench.experiments.suite import listing  # One slice needs neither of these.
    from sdpbench.paper.studies import STUDIES

    def runs(case: dict[str, Any]) -> int:
        if "runs" not in case:
            return 1
        return case["runs"] * len(case["instances"]) + case["fresh_seeds"] * len(
            case["tested_on"] or case["instances"]
        )

    entries = listing(os.environ.get("SDPBENCH_PROFILE", "default"))
    left_out = [entry["name"] for entry in entries if not STUDIES[entry["study"]].is_published]
    planned = sum(runs(case) for entry in entries if entry["name"] not in left_out for _, case in entry["work"])
    return ["--bench", rf"^(?!studies\.({'|'.join(left_out)})\.)"], planned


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
