"""Noticing when a user's solver has changed, so that its stored rows are not reused."""

import ast
import functools
import hashlib
import inspect
import io
import json
import os
import re
import sys
import sysconfig
from collections.abc import Callable, Iterator
from contextlib import suppress
from importlib.machinery import PathFinder
from importlib.metadata import PackageNotFoundError, version
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import cloudpickle
from numba.core.dispatcher import Dispatcher

from sdpbench.support.errors import InputError

_CLASS_MACHINERY = {"__dict__", "__weakref__", "_abc_impl", "__slotnames__"}
_PACKAGE = Path(__file__).parents[1]
_CALLS_SOLVE = re.compile(rb"sdpbench(\.| import .*)\bsolve\b")  # It may then hand its work to any of our solvers.


def fingerprint(function: Callable[..., Any]) -> str:
    """Return a hash of the values that the function captures, and of the user's code that it may run."""
    pickled, _ = _pickled(function)
    parts = sorted({_settings(function), *_code(function)})
    return hashlib.sha256(b"".join([pickled, *parts])).hexdigest()


def source_hash(function: Callable[..., Any]) -> str:
    """Return a hash of the user's code that is the same wherever its files lie. A notebook's code has no files."""
    if _home_of(function) is None:
        return fingerprint(function)
    files, _ = _dependencies(function)
    return hashlib.sha256(b"".join([_settings(function), *sorted(map(Path.read_bytes, files))])).hexdigest()


def _pickled(function: Callable[..., Any]) -> tuple[bytes, list[Any]]:
    """Return the function's pickle, and the classes and functions in it, such as the arguments of a `partial`."""
    pickler = _RepeatablePickler(pickled := io.BytesIO())
    try:
        pickler.dump(function)
    except Exception as error:  # Pickling runs the object's own code.
        raise InputError(f"The solver cannot be sent to another process: {error}") from None
    return pickled.getvalue(), pickler.code


def homes_of(function: Callable[..., Any]) -> list[Path]:
    return [home] if (home := _home_of(function)) else []


def _home_of(value: Any) -> Path | None:
    """Return the folder of the package that defines a value, or its file if it is in no package."""
    module = inspect.getmodule(unwrapped(value))
    top = sys.modules.get(getattr(module, "__name__", "").partition(".")[0])
    places = [*getattr(top, "__path__", []), getattr(top, "__file__", None)]
    return next((Path(place) for place in places if place and os.path.exists(place)), None)


def is_installed(home: Path) -> bool:
    """Tell whether a module is a library. It may be in this environment, or in one that this extends."""
    in_packages = {"site-packages", "dist-packages"} & set(home.parts)
    return bool(in_packages) or home.is_relative_to(sysconfig.get_path("stdlib"))


def unwrapped(function: Any) -> Any:
    while isinstance(function, functools.partial):
        function = function.func
    return function


def _settings(function: Any) -> bytes:
    """Return the plain values in the function's module, which it may have read from a file or the environment."""
    function = unwrapped(function)
    used = getattr(getattr(function, "__code__", None), "co_names", ())
    variables = getattr(function, "__globals__", {})
    settings = {name: value for name, value in variables.items() if name.isupper() or name in used}
    with suppress(ValueError):  # One of them may contain itself.
        return json.dumps(settings, skipkeys=True, default=lambda _: None).encode()
    return b""


def files_of(function: Callable[..., Any]) -> list[Path]:
    """Return the files that a run of the function imports. Its process does not import the caller's script."""
    script = _home_of(sys.modules["__main__"])
    files, _ = _dependencies(function)
    return [path for path in files if path != script]


def _code(function: Any) -> Iterator[bytes]:
    """Yield the text of the user's files that the function may run, and the versions of their libraries."""
    files, libraries = _dependencies(function)
    for path in files:
        yield path.name.encode() + (source := path.read_bytes())
        if _CALLS_SOLVE.search(source):
            for folder in ("solvers", "mirror"):
                yield from map(Path.read_bytes, (_PACKAGE / folder).rglob("*.py"))
    for name in libraries:
        with suppress(PackageNotFoundError):
            yield f"{name} {version(name)}".encode()


def _dependencies(function: Any) -> tuple[list[Path], list[str]]:
    """Return the user's files that the function's own reach by their imports, and the libraries that they reach."""
    _, captured = _pickled(function)
    own = _home_of(function)
    # A notebook has no file, so the modules that it has imported are found through its globals.
    waiting = [own, *map(_home_of, [*captured, *getattr(unwrapped(function), "__globals__", {}).values()])]
    seen = {None, _PACKAGE}  # A row records sdpbench's own code by other means.
    files, libraries = [], []
    while waiting:
        home = waiting.pop()
        if home is None or home in seen:
            continue
        seen.add(home)
        if is_installed(home) and home != own:
            libraries.append(home.stem)
            continue
        for path in home.rglob("*.py") if home.is_dir() else [home]:
            files.append(path)
            waiting += _imported_homes(path.read_bytes(), beside=path.parent)
    return files, libraries


def _imported_homes(source: bytes, beside: Path) -> list[Path]:
    """Return where the modules are that a file imports, at its top or inside its functions."""
    names: set[str] = set()
    with suppress(SyntaxError, ValueError):  # A compiled extension has no imports that can be read.
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.Import):
                names.update(alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and node.level == 0:
                names.add(str(node.module))
    homes: list[str] = []
    for name in {name.partition(".")[0] for name in names}:
        specs = [PathFinder.find_spec(name, [str(beside)])]
        with suppress(ValueError):  # It was made in memory.
            specs.append(find_spec(name))
        for spec in filter(None, specs):
            homes += spec.submodule_search_locations or [str(spec.origin)]
    return [Path(home) for home in homes if os.path.exists(home)]


class _RepeatablePickler(cloudpickle.Pickler):
    """Leaves out the random identifiers that Numba's functions and a script's classes get in each process."""

    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file)
        self._described: set[type] = set()
        self.code: list[Any] = []  # the classes and functions that it has met

    def persistent_id(self, value: Any) -> Any:
        if isinstance(value, type) or inspect.isfunction(value):
            self.code.append(value)
        if isinstance(value, Dispatcher):
            return value.py_func, value.targetoptions
        if not (isinstance(value, type) and value.__module__ == "__main__"):
            return None
        if value in self._described:  # Its methods may refer back to it.
            return value.__qualname__
        self._described.add(value)
        members = {name: member for name, member in vars(value).items() if name not in _CLASS_MACHINERY}
        return value.__qualname__, value.__bases__, members
