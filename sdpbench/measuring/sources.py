"""Which of sdpbench's source files a row depends on, so that an edit elsewhere does not make it stale."""

import hashlib
import re
from collections.abc import Iterable
from functools import cache
from importlib import import_module
from pathlib import Path

PACKAGE = Path(__file__).parents[1]
LOADER = "sdpbench.instances.loading"

# These import whatever a name may stand for. A run uses one of those things, and its job says which.
_DISPATCHERS = ("sdpbench.solvers.registry", LOADER, "sdpbench.formats.files", "sdpbench.instances.downloads")
_PUBLIC_PACKAGES = ("sdpbench", "sdpbench.toolkit")  # These hand on names that other modules define.
# The package imports its own modules in this form only. Parsing every file would slow each command.
_IMPORT = re.compile(r"^ *from (sdpbench[\w.]*) import (\([^)]*\)|[\w, ]+)", re.MULTILINE)


@cache
def package_hash() -> str:
    """Return a hash of the whole installed source, which a commit does not identify in an edited checkout."""
    return _hash([*PACKAGE.rglob("*.py"), *PACKAGE.rglob("*.j2")])


@cache
def hash_with_imports(*modules: str) -> str:
    """Return a hash of these modules of the package, and of all that they import, directly or not."""
    found: set[str] = set()
    waiting = set(modules)
    while waiting:
        found.add(module := waiting.pop())
        waiting |= _imports(module) - found - set(_DISPATCHERS)
    return _hash(map(_path, found))


@cache
def _imports(module: str) -> set[str]:
    """Return the modules of the package that a module imports, at its top or inside its functions."""
    found = set()
    for home, names in _IMPORT.findall(_path(module).read_text(encoding="utf-8")):
        for name in re.findall(r"\w+", names):
            if _path(f"{home}.{name}").is_file():
                found.add(f"{home}.{name}")
            elif home in _PUBLIC_PACKAGES:
                found.add(getattr(getattr(import_module(home), name), "__module__", ""))
            else:
                found.add(home)
    return {name for name in found if name.startswith("sdpbench.")}


def _path(module: str) -> Path:
    path = PACKAGE.parent.joinpath(*module.split("."))
    return path / "__init__.py" if path.is_dir() else path.with_suffix(".py")


def _hash(paths: Iterable[Path]) -> str:
    digest = hashlib.sha256()
    for path in sorted(paths):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:12]
