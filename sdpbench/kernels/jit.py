"""How kernels are compiled and cached, and when they use threads."""

import atexit
import hashlib
import os
import pickle
import shutil
import tempfile
import types
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, NoReturn

import numba
from numba.core import event
from numba.core.caching import FunctionCache, IndexDataCacheFile

from sdpbench.support import compilation, threads
from sdpbench.support.errors import InputError

_SOURCES = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
_SOURCES_HASH = hashlib.sha256(_SOURCES).hexdigest()[:12]


def kernel(function: Callable[..., Any], **options: Any) -> Any:
    """Compile `function` on first use, and keep its machine code on disk.

    Numba notices an edit to a kernel's own file only, although the machine code also holds the helpers that it
    calls. Its cache is filed under the function's name, so the name carries a hash of this whole folder.
    """
    if numba.config.DISABLE_JIT:
        return _refuse_to_interpret
    renamed = types.FunctionType(function.__code__, function.__globals__)
    renamed.__qualname__ = "_".join([function.__qualname__, *options, _SOURCES_HASH])
    compile_lazily = numba.njit(cache=True, nogil=True, error_model="numpy", **options)
    try:
        compiled = compile_lazily(renamed)
    except RuntimeError:  # Numba can write neither beside the source nor in the home folder.
        _cache_in_temporary_folder()
        compiled = compile_lazily(renamed)
    compiled._cache.__class__ = _ForgivingCache
    compiled._cache._cache_file.__class__ = _CheckedFiles
    return compiled


def reassociating_kernel(function: Callable[..., Any]) -> Any:
    """Compile a kernel whose sums may be taken in any fixed order, which lets LLVM vectorise them."""
    return kernel(function, fastmath={"reassoc", "contract"})


# For code called from kernels only. It allocates nothing, so it can do without reference counts.
helper = numba.njit(error_model="numpy", forceinline=True, _nrt=False, no_cpython_wrapper=True)


class Threadable:
    """One source compiled twice, each on first use: small problems never start the thread pool.

    The first argument of the kernel is a `sparse.Matrix`, whose size decides.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        self.serial = kernel(function)
        self._threaded = kernel(function, parallel=True)
        self.__doc__ = function.__doc__

    def __call__(self, matrix: Any, *arguments: Any) -> Any:
        if len(matrix.parts) <= 2:
            return self.serial(matrix, *arguments)
        return self.shared(matrix, *arguments)

    def shared(self, *arguments: Any) -> Any:
        """Share the work among the threads, however small the matrix is."""
        return threads.run_kernel(self._threaded, self.serial, *arguments)


class _ForgivingCache(FunctionCache):
    """A damaged file, such as a full disk leaves, or one that cannot be written, only costs a compilation."""

    def load_overload(self, *arguments: Any) -> Any:
        try:
            return super().load_overload(*arguments)
        except Exception:  # Unpickling can raise anything.
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, *arguments: Any) -> None:
        with suppress(Exception):  # Saving reads the index too.
            super().save_overload(*arguments)


class _CheckedFiles(IndexDataCacheFile):
    """Each file of machine code says what it was compiled for, and has a checksum.

    Numba writes its index before the code, and reuses the names of files. So after a failed write, or when two
    processes save at once, the index can point to the code of another signature.
    """

    def save(self, key: Any, code: Any) -> None:
        contents = self._dump((self._compiled_for(key), code))
        super().save(key, (hashlib.sha256(contents).digest(), contents))

    def load(self, key: Any) -> Any:
        if (saved := super().load(key)) is None:
            return None
        checksum, contents = saved
        if hashlib.sha256(contents).digest() != checksum:
            return None
        compiled_for, code = pickle.loads(contents)
        return code if compiled_for == self._compiled_for(key) else None

    def _compiled_for(self, key: Any) -> tuple[Any, ...]:
        return self._version, self._source_stamp, key


def _refuse_to_interpret(*_: Any) -> NoReturn:
    raise InputError("sdpbench's kernels use vector instructions and must be compiled. Unset NUMBA_DISABLE_JIT.")


def _cache_in_temporary_folder() -> None:
    """Keep machine code until this process ends. The processes that `compare` starts inherit the folder."""
    folder = os.environ["NUMBA_CACHE_DIR"] = tempfile.mkdtemp(prefix="sdpbench-kernels-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    numba.config.reload_config()
    compilation.cache_is_temporary.set()


class _Announcer(event.Listener):
    """Numba sends this event when it compiles, and not when it loads machine code from disk."""

    def on_start(self, started: Any) -> None:
        if str(started.data["dispatcher"].py_func.__module__).startswith(__package__):
            compilation.announce()

    def on_end(self, _: Any) -> None:
        pass


event.register("numba:compile", _Announcer())
