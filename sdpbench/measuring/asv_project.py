"""What sdpbench needs to know of the asv project around a file."""

import argparse
import json
import os
import subprocess
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import psutil

from sdpbench.measuring.provenance import commit_at
from sdpbench.solvers.fingerprint import is_installed
from sdpbench.support.errors import InputError

_CONFIGURATIONS = ("asv.conf.json", "asv.conf.jsonc")
_SERIES = "series"  # In this folder of the results, a file for each class lists the conditions of its series.


@cache
def results_folder(inside: Path) -> Path:
    """Return the folder in which asv keeps the results of the project around a path."""
    from asv.config import Config  # It takes a while to import.
    from asv.util import UserError

    inside = inside.resolve()
    folders = (Path(os.environ.get("ASV_CONF_DIR", inside)), *inside.parents)
    for path in (_arguments_of_asv().config, *(folder / name for folder in folders for name in _CONFIGURATIONS)):
        if path and path.is_file():
            try:
                return path.parent / Config.load(str(path)).results_dir
            except UserError as error:
                raise InputError(f"asv cannot read {path}: {error}") from None
    return Path(os.environ.get("ASV_CONF_DIR", "."), ".asv", "results").resolve()


def is_a_dry_run() -> bool:
    return bool(_arguments_of_asv().dry_run)


@cache
def _arguments_of_asv() -> argparse.Namespace:
    """asv tells a benchmark neither of these, so they are read from the command line that started it."""
    parser = argparse.ArgumentParser(add_help=False, exit_on_error=False)
    parser.add_argument("--config")
    parser.add_argument("--dry-run", "-n", action="store_true")
    with suppress(psutil.Error, argparse.ArgumentError):
        for parent in psutil.Process().parents():
            # The command is `asv run`, or `python -m asv run`.
            if any(Path(word).stem == "asv" for word in parent.cmdline()[:3]):
                found = parser.parse_known_args(parent.cmdline())[0]
                # asv has changed into the folder of its configuration.
                found.config = found.config and Path(parent.cwd(), Path(found.config).name)
                return found
    return parser.parse_args([])


def is_discovering() -> bool:
    """Tell whether asv has started this process only to look at the benchmarks, and will run none in it."""
    return sys.argv[1:2] in (["discover"], ["setup_cache"], ["check"])


def series_version(results: Path, benchmark: Any, conditions: dict[str, str]) -> str:
    """Return the `version` of a class, which keeps asv from joining results that had other conditions.

    A series goes on for as long as none of its conditions is contradicted, so a class may gain graphs or lose them.
    The first series has the class's plain version, which is the one that earlier releases gave it.
    """
    record = results / _SERIES / f"{benchmark.__module__}.{benchmark.__name__}.txt"
    known: list[dict[str, str]] = []
    with suppress(OSError, ValueError):
        known = json.loads(record.read_text())
    fitting = (place for place, series in enumerate(known) if series | conditions == conditions | series)
    place = next(fitting, len(known))
    updated = [*known[:place], (known[place] if place < len(known) else {}) | conditions, *known[place + 1 :]]
    if updated != known:
        with suppress(OSError):
            record.parent.mkdir(parents=True, exist_ok=True)
            record.write_text(json.dumps(updated))
    plain = str(benchmark.version).partition("+")[0]
    return f"{plain}+{place}" if place else plain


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
