"""A user's own outside program, run from a command line with placeholders."""

import hashlib
import os
import re
import shutil
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from sdpbench.problems.problem import Problem
from sdpbench.result import Candidate
from sdpbench.solvers.peers.program import Program
from sdpbench.task import Task

FILE_NAMES = {"gset": "problem.txt", "mtx": "problem.mtx", "sdpa": "problem.dat-s"}
_SCRIPTS = (".py", ".sh", ".jl", ".m", ".r", ".jar")


@dataclass(frozen=True)
class UsersProgram:
    """An outside program of your own."""

    command: tuple[str, ...]
    format: str
    folders: tuple[Path, ...]  # in which the files that the command names are sought

    def __call__(self, problem: Problem, task: Task) -> Candidate:
        executable, *arguments = map(self._with_full_path, self.command)
        with Program(self.command[0], (executable,), "you").session(task, needed_bytes=0) as session:
            # As with `export`, a graph is written as its edges, except in SDPA's format.
            as_graph = self.format == "gset" or (self.format == "mtx" and problem.is_graph)
            written = session.as_graph() if as_graph else session.problem
            files = {"problem": FILE_NAMES[self.format], "factor": "factor.txt", "dual": "dual.txt"}
            session.write(files["problem"], written)
            for name, value in {**files, "eps": task.eps, "seed": task.seed}.items():
                arguments = [word.replace(f"{{{name}}}", str(value)) for word in arguments]
            if not session.execute(*arguments):
                return session.no_answer()
            if session.exit_status != 0:
                raise session.failure()
            factor = _numbers(session.result_file("factor.txt"))
            if not (session.folder / "dual.txt").exists():
                return session.candidate(factor)
            dual = _numbers(session.folder / "dual.txt").ravel()
            return session.candidate(factor, dual + session.problem.cost.diagonal() - written.cost.diagonal())

    def files(self) -> list[Path]:
        """Return the files that the command names by their paths."""
        return [path for word in self.command if (path := self._file(word))]

    def code_files(self) -> list[Path]:
        """Return those files that are programs or scripts. The program itself may write to any other."""
        named = [*self.files(), *map(Path, filter(None, [shutil.which(self.command[0])]))]
        return [path for path in named if os.access(path, os.X_OK) or path.suffix.lower() in _SCRIPTS]

    def fingerprint(self) -> str:
        digest = hashlib.sha256(repr((self.command, self.format)).encode())
        for path in filter(None, [*self.files(), shutil.which(self.command[0])]):
            with open(path, "rb") as file:
                hashlib.file_digest(file, lambda: digest)
        return digest.hexdigest()

    def _file(self, word: str) -> Path | None:
        paths = (folder / _without_flag(word) for folder in self.folders)
        return next((path for path in paths if os.path.isfile(path)), None)

    def _with_full_path(self, word: str) -> str:
        """The program runs in a temporary folder, where a relative path would lead nowhere."""
        if (path := self._file(word)) is None:
            return word
        return word.removesuffix(_without_flag(word)) + str(path)


def _without_flag(word: str) -> str:
    return re.sub(r"^-[\w-]+=", "", word)


def _numbers(path: Path) -> np.ndarray:
    return np.loadtxt(path.read_text().replace(",", " ").splitlines(), ndmin=2)
