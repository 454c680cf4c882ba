"""What sdpbench needs to know of the asv project around a file."""

import json
import os
import subprocess
from contextlib import suppress
from functools import cache
from pathlib import Path

from sdpbench.measuring.provenance import commit_at
from sdpbench.solvers.fingerprint import is_installed
from sdpbench.support.errors import InputError

_CONFIGURATIONS = ("asv.conf.json", "asv.conf.jsonc")


@cache
def results_folder(inside: Path) -> Path:
    """Return the folder in which asv keeps the results of the project around a path."""
    from asv.config import Config  # It takes a while to import.
    from asv.util import UserError

    inside = inside.resolve()
    for folder in (Path(os.environ.get("ASV_CONF_DIR", inside)), *inside.parents):
        for path in (folder / name for name in _CONFIGURATIONS):
            if path.is_file():
                try:
                    return folder / Config.load(str(path)).results_dir
                except UserError as error:
                    raise InputError(f"asv cannot read {path}: {error}") from None
    return Path(".asv", "results").resolve()


@cache
def commit(benchmarks: Path) -> str:
    """Return the commit that asv is measuring. With --python=same asv names none, and measures the checkout."""
    return _installed_commit() or commit_at(benchmarks)


def _installed_commit() -> str:
    """Return the commit that asv has installed in this environment, if it has installed one.

    Under --parallel another process installs it, and ASV_COMMIT is then missing, or names an earlier commit.
    """
    with suppress(KeyError, OSError, ValueError):
        status = Path(os.environ["ASV_ENV_DIR"], "asv-install-status.json")
        return json.loads(status.read_text())["commit_hash"] or ""
    return os.environ.get("ASV_COMMIT", "")


def is_from_commit(home: Path, benchmarks: Path) -> bool:
    """Tell whether a solver's file or package is that of the commit which asv is measuring.

    asv installs the project from the commit, and takes all else from the working tree. With --python=same it
    installs nothing, and the working tree will do if it does not differ from the commit.
    """
    if is_installed(home):
        return True
    if home.is_relative_to(benchmarks) or _installed_commit():
        return False
    checks = (["ls-files", "--error-unmatch"], ["diff", "--quiet", "HEAD"])
    return all(
        subprocess.run(["git", *words, "--", home], cwd=benchmarks, capture_output=True).returncode == 0
        for words in checks
    )
