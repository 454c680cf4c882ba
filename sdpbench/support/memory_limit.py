"""How much memory this process may use. A batch system or a container may allow far less than the machine has."""

import math
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

_OWN_GROUPS, _GROUPS = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")


class Limit(NamedTuple):
    bytes: float
    source: str  # It completes "the 4 GB that …".


def memory_limit() -> Limit:
    """Return the tightest limit on what this process can still allocate, if no other process needs memory."""
    return min([Limit(_machine_bytes("total"), "this machine has"), *_ulimits(), *_cgroup_limits()])


def free_bytes() -> float:
    """Return what this process can still allocate beside the other processes."""
    return min(_machine_bytes("available"), memory_limit().bytes)


def _machine_bytes(figure: str) -> float:
    """A figure that cannot be read sets no limit. For such a figure, psutil either raises or gives 0."""
    with suppress(OSError, psutil.Error):
        return getattr(psutil.virtual_memory(), figure) or math.inf
    return math.inf


def _ulimits() -> Iterator[Limit]:
    """Yield what is left of the address space and of the data segment, where those are limited."""
    if not hasattr(psutil, "RLIMIT_AS"):  # Only Linux and FreeBSD enforce them.
        return
    with suppress(OSError, psutil.Error):
        process = psutil.Process()
        used = process.memory_info()
        for resource, taken in ((psutil.RLIMIT_AS, used.vms), (psutil.RLIMIT_DATA, used.data)):
            allowed, _ = process.rlimit(resource)
            if allowed != psutil.RLIM_INFINITY:
                yield Limit(max(allowed - taken, 0), "ulimit leaves")


def _cgroup_limits() -> Iterator[Limit]:
    """Yield the limit of this process's control group and of each group above it, in both versions of cgroups."""
    with suppress(OSError):
        for line in _OWN_GROUPS.read_text().splitlines():
            _, controllers, group = line.split(":", 2)
            if not controllers:
                yield from _limits_along(_GROUPS, group, "memory.max")
            elif "memory" in controllers.split(","):
                yield from _limits_along(_GROUPS / "memory", group, "memory.limit_in_bytes")


def _limits_along(root: Path, group: str, file_name: str) -> Iterator[Limit]:
    own = Path(group.lstrip("/"))
    for folder in (own, *own.parents):
        with suppress(OSError, ValueError):  # A container hides the outer groups, and no limit is spelled "max".
            yield Limit(int((root / folder / file_name).read_text()), "the cgroup allows")
