"""Running an outside program. Only its own process is timed, and not the files written and read for it."""

import hashlib
import math
import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

from sdpbench.problems.problem import Problem
from sdpbench.solvers.peers.exchange import Exchange, check_memory
from sdpbench.support import clock
from sdpbench.support.errors import InputError, NotInstalled, SolverFailed
from sdpbench.support.processes import Pipe, require_posix
from sdpbench.support.threads import thread_variables
from sdpbench.task import Task

_LOOK_SECONDS = 0.02  # between looks at a program's memory. A look at each line that it prints would slow it.


@dataclass(frozen=True)
class Program:
    name: str
    executables: tuple[str, ...]
    source: str

    def path(self) -> str | None:
        return next((os.path.abspath(path) for path in map(shutil.which, self.executables) if path), None)

    def files(self) -> list[Path]:
        return [Path(path)] if (path := self.path()) else []

    def fingerprint(self) -> str:
        path = self.path()
        return hashlib.sha256(Path(path).read_bytes()).hexdigest()[:12] if path else "missing"

    @contextmanager
    def session(self, task: Task, needed_bytes: float) -> Iterator["Session"]:
        if (path := self.path()) is None:
            raise NotInstalled(
                f"{self.name} is not installed: no {self.executables[0]} on PATH. It comes from {self.source}."
            )
        require_posix(self.name)
        check_memory(self.name, needed_bytes)
        with clock.untimed(), tempfile.TemporaryDirectory(prefix="sdpbench-") as folder:
            task.details["version"] = f"binary {self.fingerprint()}"
            session = Session(task, path, Path(folder))
            try:
                yield session
            except InputError:
                raise
            except (OSError, ValueError, IndexError) as error:  # It cannot be started, or its answer is garbled.
                raise SolverFailed(f"{self.name} gave no answer that can be read: {error}") from None


class Session(Exchange):
    """One run of a program, in a folder of its own."""

    def __init__(self, task: Task, executable: str, folder: Path) -> None:
        super().__init__(task)
        self._executable, self.folder = executable, folder
        self.output, self.exit_status, self._last_line = "", 0, ""

    def write(self, name: str, problem: Problem | None = None) -> str:
        """Write the problem, or one that stands for it, in the format that the name's suffix says."""
        from sdpbench.formats import writing  # It imports pandas, which the other solvers do not need.

        writing.write(problem or self.problem, self.folder / name)
        return name

    def execute(self, *arguments: object) -> bool:
        """Run the program with these arguments. Return False if it had to be stopped at the time limit."""
        task, peak, next_look = self._task, 0, 0.0
        task.details["settings"] = " ".join(map(str, arguments))
        with (
            clock.timed(),
            subprocess.Popen(
                [self._executable, *map(str, arguments)],
                cwd=self.folder,
                env=os.environ | thread_variables(task.threads) if task.threads else None,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
            ) as process,
        ):
            assert process.stdout
            pipe = Pipe(process.stdout.fileno())
            try:
                while not task.expired() and (not pipe.closed or _running(process)):
                    pipe.read(timeout=_LOOK_SECONDS)
                    if clock.now() >= next_look:
                        next_look = clock.now() + _LOOK_SECONDS
                        with suppress(psutil.Error):
                            peak = max(peak, psutil.Process(process.pid).memory_info().rss)
            finally:
                if process.poll() is None:  # A script may have started the real program.
                    with suppress(psutil.Error):
                        for helper in psutil.Process(process.pid).children(recursive=True):
                            helper.kill()
                process.kill()
        self._reported["program_mb"] = peak / 1e6 or math.nan  # It may have ended before the first look.
        self.output, self.exit_status = pipe.tail.decode(errors="replace"), process.returncode
        self._last_line = pipe.last_line()
        return not task.expired()

    def result_file(self, name: str) -> Path:
        if self.exit_status < 0 or not (self.folder / name).exists():
            raise self.failure()
        return self.folder / name

    def failure(self) -> SolverFailed:
        program = Path(self._executable).name
        error = SolverFailed(f"{program} ended with status {self.exit_status} and no answer: {self._last_line}")
        error.add_note(f"Its output was:\n{self.output}")
        return error

    def printed(self, label: str) -> float:
        """Return the number that last follows the pattern `label` in the output."""
        found = re.findall(label + r"[\s:=]*([-+]?\d[\d.]*(?:[eE][-+]?\d+)?)", self.output)
        return float(found[-1]) if found else math.nan

    def note_version(self, pattern: str) -> None:
        if found := re.search(pattern, self.output):
            self._task.details["version"] = " ".join(found[0].split())


def _running(process: "subprocess.Popen[bytes]") -> bool:
    with suppress(subprocess.TimeoutExpired):
        process.wait(_LOOK_SECONDS)
    return process.returncode is None
