"""The memory that a call may take beside the server.

A worker that the kernel kills for memory can take the server with it, since systemd and Kubernetes then end the whole
service or container. So the worker gets a limit of its own, at which it fails first.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager

import psutil

from rd_connect.toolkit.fitting import machine

#: Settings may promise the server more than there is. Small graphs should still be fitted, if this much is free now.
_LEAST = 512 << 20
#: Of what is left. The rest is for the server's threads and buffers, and for whatever else runs there.
_SHARE = 0.8


def _page_cache_bytes(setting: str, heap: int) -> int:
    """Without a setting, Neo4j takes half of what the heap leaves."""
    if found := re.fullmatch(r"([\d.]+) ?([KMGT]?)i?B?", setting, re.IGNORECASE):
        return int(float(found[1]) * 1024 ** " KMGT".index(found[2].upper() or " "))
    return max(machine.memory_limit() - heap, 0) // 2


def budget(server_now: int, heap: int, page_cache: str) -> int:
    """Bytes. What is free now is not all ours: the heap and the page cache grow into their settings."""
    free, growth = machine.memory_left(), max(heap + _page_cache_bytes(page_cache, heap) - server_now, 0)
    return int(max(_SHARE * (free - growth), min(free / 2, _LEAST)))


@contextmanager
def within_budget(server: psutil.Process, heap: int, page_cache: str) -> Iterator[None]:
    """Inside, an allocation beyond the budget raises MemoryError. Only Linux has such a limit."""
    if not psutil.LINUX:
        yield
        return
    own = psutil.Process()
    soft, hard = own.rlimit(psutil.RLIMIT_DATA)
    limit = own.memory_info().data + budget(server.memory_info().rss, heap, page_cache)
    own.rlimit(psutil.RLIMIT_DATA, (limit if soft == psutil.RLIM_INFINITY else min(limit, soft), hard))
    try:
        yield
    finally:
        own.rlimit(psutil.RLIMIT_DATA, (soft, hard))
