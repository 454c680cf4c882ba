"""What a folder keeps so that it can be measured again: its commands, and a copy of each loaded file."""

import hashlib
import shlex
from collections.abc import Sequence
from contextvars import ContextVar
from pathlib import Path

from sdpbench.solvers.registry import SOLVERS
from sdpbench.support.output import atomic, make_folder, write_text

SCRIPT = Path("sdpbench-recipe", "repeat.sh")
COMMAND: ContextVar[Sequence[str]] = ContextVar("command", default=())  # the words after `sdpbench`, if any

_HEAD = """\
# Give this script a new folder. Run it where the commands were first run, so that it finds your graphs.
set -u
here=$(dirname "$0")
"""


def keep(out: Path) -> None:
    """Add the running command to the folder's script. There it loads the copies, and writes to another folder."""
    words = iter(COMMAND.get())
    line = ["sdpbench"]
    for word in words:
        flag, _, value = word.partition("=")
        if flag not in ("--load", "--out"):
            line.append(shlex.quote(word))
        elif (path := value or next(words)) and flag == "--load":
            line += [flag, '"$here"/' + shlex.quote(_copy(Path(path).resolve(), out / SCRIPT.parent))]
    if line[1:]:
        command = " ".join([*line, '--out "$1"'])
        earlier = [other for other in commands(out) if other != command]
        make_folder(out / SCRIPT.parent)
        write_text(out / SCRIPT, _HEAD + "".join(f"{one}\n" for one in [*earlier, command]))


def commands(out: Path) -> list[str]:
    """Return the commands that have measured into a folder, from the first to the last."""
    if not (out / SCRIPT).is_file():
        return []
    return (out / SCRIPT).read_text(encoding="utf-8").removeprefix(_HEAD).splitlines()


def _copy(loaded: Path, recipe: Path) -> str:
    """Copy a file and the modules beside it that it uses into a folder for that version. Return its path."""
    solvers = [solver for solver in SOLVERS.values() if solver.file and solver.file.path == loaded]
    used = {path.resolve() for solver in solvers for path in solver.code_files() if path.suffix == ".py"}
    beside = sorted(path for path in {loaded, *used} if path.is_relative_to(loaded.parent))
    contents = {path.relative_to(loaded.parent): path.read_bytes() for path in beside}
    version = hashlib.sha256(b"".join(contents.values())).hexdigest()[:8]
    for name, content in contents.items():
        make_folder((recipe / version / name).parent)
        with atomic(recipe / version / name) as file:
            file.write(content)
    return f"{version}/{loaded.name}"
