import gc
import io
import itertools
import math
import os
import subprocess
import sys
import time
import warnings

import loopback_only
import pytest

os.environ.setdefault("NUMBA_NUM_THREADS", "2")  # Thread-independence is tested even on one core.
# Idle threads of OpenMP and OpenBLAS would spin, and take the core that the other half of the tests is using.
os.environ.update(OMP_WAIT_POLICY="passive", OPENBLAS_THREAD_TIMEOUT="4")
pytest.register_assert_rewrite("helpers")
gc.set_threshold(200_000)  # as the command line does, since pandas and Numba make many long-lived objects

loopback_only.install()
_folders = [os.path.dirname(loopback_only.__file__), os.path.dirname(__file__), os.getenv("PYTHONPATH")]
_guarded_path = os.pathsep.join(filter(None, _folders))
os.environ.update(PYTHONPATH=_guarded_path, ASV_PYTHONPATH=_guarded_path)  # asv passes on only the second.


def pytest_make_parametrize_id(val, argname):
    """Parallel workers must collect the same test names, and encoded bytes can hold a time stamp."""
    return argname if isinstance(val, bytes) else None


def _show_on_standard_error(message, category, filename, lineno, file=None, line=None):
    sys.stderr.write(warnings.formatwarning(message, category, filename, lineno, line))


@pytest.fixture(autouse=True)
def own_registry():
    """A solver that a test registers is gone after it."""
    from sdpbench.solvers.registry import SOLVERS

    before = dict(SOLVERS)
    yield
    SOLVERS.clear()
    SOLVERS.update(before)


@pytest.fixture(autouse=True)
def blank_figures(request, monkeypatch):
    """Rendering is most of a report's time. So figures are built, but only a test marked `renders` gets pixels."""
    if "renders" not in request.keywords:
        from PIL import Image

        Image.new("RGB", (1, 1)).save(png := io.BytesIO(), "png")
        monkeypatch.setattr(
            "sdpbench.report.figures.render.as_png_and_pdf", lambda figure: (png.getvalue(), b"%PDF")
        )


@pytest.fixture(autouse=True)
def quick_workers(request, monkeypatch):
    if "real_workers" not in request.keywords:
        import forked_workers

        monkeypatch.setattr("sdpbench.measuring.workers._Worker._start", forked_workers.start)


@pytest.fixture(autouse=True)
def serial_kernels(request):
    """The threaded kernels take half a minute to compile, so a quick test gets them only if it asks for threads."""
    from sdpbench.support.threads import thread_limit

    with thread_limit(None if "slow" in request.keywords else 1):
        yield


@pytest.fixture
def ticking_clock(monkeypatch):
    """A solve's clock gains a millisecond at each reading, so its time limit is the same on any machine."""
    ticks = itertools.count()
    monkeypatch.setattr(time, "perf_counter", lambda: next(ticks) / 1000)


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Runs the command line in this process, in an empty folder, and returns (status, stdout, stderr)."""
    from sdpbench.cli.app import main
    from sdpbench.support import compilation

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(warnings, "formatwarning", warnings.formatwarning)  # The command line replaces it.
    monkeypatch.setattr("sdpbench.support.progress._QUIET_SECONDS", math.inf)  # Or a slow run would print more.
    compilation.announced.set()  # Which test is the first to compile is a matter of chance.

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["sdpbench", *map(str, arguments)])
        with pytest.raises(SystemExit) as stopped, warnings.catch_warnings():
            warnings.showwarning = _show_on_standard_error  # pytest would keep the notices that a user sees.
            main()
        return stopped.value.code, *capsys.readouterr()

    return run


@pytest.fixture
def start(tmp_path):
    """Starts Python with the given arguments, and ends it with the test."""
    started = []

    def run(*arguments, **options):
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True, "cwd": tmp_path} | options
        started.append(subprocess.Popen([sys.executable, *map(str, arguments)], **options))
        return started[-1]

    yield run
    for process in started:
        process.kill()
        process.wait()


@pytest.fixture
def task():
    """A task on a small signed graph, for calling the parts of a solver outside a solve."""
    import sdpbench
    from sdpbench.solving.attempt import Attempt
    from sdpbench.task import Settings

    return Attempt(sdpbench.load("erdos-renyi:n=60,degree=5,weights=pm1"), Settings(0.1)).task
