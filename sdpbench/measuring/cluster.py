"""Jobs on Dask. Each task has a worker process of ours run it, so a crashing solver never takes a worker down."""

import pickle
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import closing
from functools import partial
from typing import Any
from urllib.parse import urlsplit

from sdpbench.measuring import sources
from sdpbench.measuring.case import Row
from sdpbench.measuring.jobs import Job, lost
from sdpbench.measuring.workers import Workers
from sdpbench.support.errors import InputError

_CONNECT_SECONDS = 20


def run_on_dask(scheduler: str, jobs: list[Job]) -> Iterator[tuple[Job, Row]]:
    if not jobs:
        return
    try:
        import distributed
    except ImportError:
        raise InputError("--scheduler needs Dask. Install the extra: pip install 'sdpbench[dask]'.") from None

    # The scheduler unpickles what is submitted, and may lack sdpbench. A local function is sent as code, and the
    # bytes stay closed until they reach a worker.
    def sdpbench_job(task: bytes) -> Any:
        return pickle.loads(task)()

    with _connect(distributed, scheduler) as client:
        sharing: Counter[str | None] = Counter()
        for address, threads in client.nthreads().items():
            sharing[urlsplit(address).hostname] += threads
        task = partial(_task, sharing=dict(sharing), code=sources.package_hash())
        futures = {client.submit(sdpbench_job, pickle.dumps(partial(task, job)), pure=False): job for job in jobs}
        # Dask runs a lost worker's tasks again, and each future completes once.
        for future in distributed.as_completed(futures):
            job = futures.pop(future)
            try:
                row = future.result()
            except distributed.KilledWorker:
                row = lost(job, "Every Dask worker that ran this case died.")
            except (ImportError, AttributeError) as error:  # It could not unpickle the task.
                raise InputError(f"A Dask worker lacks this version of sdpbench ({error}). Install it.") from None
            except (CancelledError, OSError) as error:
                raise InputError(f"Dask was lost ({error}). Repeat the command to run what is missing.") from None
            if row is None:
                raise InputError("A Dask worker has another version of sdpbench. Install the same one.")
            yield job, row


def _connect(distributed: Any, scheduler: str) -> Any:
    try:
        client = distributed.Client(scheduler, timeout=_CONNECT_SECONDS)
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot reach a Dask scheduler at {scheduler}: {error}") from None
    try:
        client.wait_for_workers(1, timeout=3 * _CONNECT_SECONDS)
    except TimeoutError:
        client.close()
        raise InputError(f"The Dask scheduler at {scheduler} has no workers.") from None
    return client


def _task(job: Job, sharing: dict[str | None, int], code: str) -> Row | None:
    """Return the job's row in plain types, or None if this worker has other code."""
    from distributed import get_worker

    worker = get_worker()
    if sources.package_hash() != code:
        return None
    jobs = sharing.get(urlsplit(worker.address).hostname, worker.state.nthreads)
    with closing(Workers()) as workers:
        ((_, row),) = workers.run([job])
    return row | {"jobs": jobs}
