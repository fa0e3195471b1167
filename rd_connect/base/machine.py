"""The cores and the memory that this process may use, and refusing a job that cannot fit before it starts."""

import os
from functools import cache

from rd_connect.base import cgroups
from rd_connect.base.errors import RDError

#: Any machine that runs Numba has this much, so small jobs skip the look-up.
_ALWAYS = 256 << 20


@cache
def _core_limits() -> list[int]:
    return list(cgroups.core_limits())


def usable_cores() -> int:
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min([allowed, *_core_limits()])


def memory_limit() -> int:
    """The machine's memory, or less where a container or a process limit says so."""
    import psutil

    limits = [int(psutil.virtual_memory().total), *cgroups.memory_limits()]
    if hasattr(psutil, "RLIMIT_AS"):
        limits += [psutil.Process().rlimit(kind)[0] for kind in (psutil.RLIMIT_AS, psutil.RLIMIT_DATA)]
    return min(limit for limit in limits if limit > 0)


def memory_left() -> int:
    """What could be taken now without anything being killed for it."""
    import psutil

    return min([int(psutil.virtual_memory().available), *cgroups.memory_left()])


def require_memory(needed: int, job: str, remedy: str) -> None:
    if needed > _ALWAYS and needed > (limit := memory_limit()):
        raise RDError(
            f"{job} needs about {needed / 2**30:,.1f} GB of memory, and there are {limit / 2**30:.1f} GB. {remedy}"
        )
