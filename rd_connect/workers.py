"""A thread pool for kernels. Work is divided so that the number of threads changes no result."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import Self, TypeVar

import numpy as np

from rd_connect.graph import Array

T = TypeVar("T")
R = TypeVar("R")

#: Links that one task should visit: fewer do not repay the hand-over, more keep Ctrl-C waiting.
_LEAST, _MOST = 40_000, 4_000_000


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Workers:
    def __init__(self, threads: int | None = None) -> None:
        self.threads = threads or usable_cores()
        self._pool = ThreadPoolExecutor(self.threads - 1) if self.threads > 1 else None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._pool:
            self._pool.shutdown(cancel_futures=True)

    def map(self, task: Callable[[T], R], items: Iterable[T]) -> list[R]:
        """Results in order. The calling thread takes its share."""
        waiting = list(items)
        if not self._pool:
            return [task(item) for item in waiting]
        results: list[R] = []
        for first in range(0, len(waiting), self.threads):
            others = [self._pool.submit(task, item) for item in waiting[first + 1 : first + self.threads]]
            results += [task(waiting[first]), *(future.result() for future in others)]
        return results

    def shares(self, work: Array) -> list[slice]:
        """Consecutive runs of items, of about equal total `work`."""
        total = float(work.sum())
        count = min(self.threads, int(total // _LEAST))
        count = max(count, int(total // (_MOST * self.threads)) * self.threads)
        if count <= 1:
            return [slice(0, len(work))]
        cuts = np.searchsorted(np.cumsum(work), np.arange(1, count) * (total / count))
        edges = sorted({0, *cuts.tolist(), len(work)})
        return [slice(first, last) for first, last in zip(edges, edges[1:], strict=False)]
