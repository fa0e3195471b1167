"""A thread pool for kernels. Work is divided so that the number of threads changes no result."""

import itertools
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from typing import Self, TypeVar

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.base.machine import usable_cores

T = TypeVar("T")
R = TypeVar("R")

#: Links that one task should visit: fewer do not repay the hand-over, more keep Ctrl-C waiting.
_LEAST, _MOST = 100_000, 4_000_000
#: A call from Python, with all that prepares it, takes as long as so many visits.
_CALL = 10_000


def even_shares(work: Array, count: int) -> list[slice]:
    """At most so many consecutive runs of items, of about equal total `work`."""
    if count <= 1:
        return [slice(0, len(work))]
    running = np.cumsum(work)
    edges = sorted(
        {0, *np.searchsorted(running, np.arange(1, count) * (float(running[-1]) / count)).tolist(), len(work)}
    )
    return [slice(first, last) for first, last in itertools.pairwise(edges)]


def _finished(task: Callable[[T], R], item: T) -> Future[R]:
    """An error waits its turn, so that the one raised is the one that a single thread would meet."""
    future: Future[R] = Future()
    try:
        future.set_result(task(item))
    except Exception as error:
        future.set_exception(error)
    return future


def _offered(pool: ThreadPoolExecutor, task: Callable[[], R]) -> Future[R]:
    """A cancelled task stays in the queue while the pool is busy, so it must not keep its arrays alive there."""
    held = [task]
    future = pool.submit(lambda: held[0]())
    future.add_done_callback(lambda _: held.clear())
    return future


class Workers:
    def __init__(self, threads: int | None = None) -> None:
        self.threads = threads or usable_cores()
        self._pool = ThreadPoolExecutor(self.threads - 1) if self.threads > 1 else None
        #: The link ends that kernels have visited. It does not depend on the number of threads.
        self.work = 0
        self._counting = threading.Lock()

    def spend(self, visits: float) -> None:
        """Count one call of a kernel."""
        with self._counting:
            self.work += int(visits) + _CALL

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._pool:
            self._pool.shutdown(cancel_futures=True)

    def map(self, task: Callable[[T], R], items: Iterable[T]) -> list[R]:
        return list(self.each(task, items))

    def each(self, task: Callable[[T], R], items: Iterable[T]) -> Iterator[R]:
        """Results in order, as they come. While it would wait, the calling thread takes the next task itself."""
        waiting = list(items)
        if self._pool is None or len(waiting) < 2:
            yield from map(task, waiting)
            return
        futures = [_offered(self._pool, partial(task, item)) for item in waiting]
        unclaimed = iter(range(len(waiting)))
        try:
            for index in range(len(futures)):
                while not futures[index].done() and (own := next(unclaimed, None)) is not None:
                    if futures[own].cancel():
                        futures[own] = _finished(task, waiting[own])
                yield futures[index].result()
        finally:
            for future in futures:
                future.cancel()

    def beforehand(self, task: Callable[[], R]) -> Callable[[], R]:
        """Start a task if there is a spare thread. The function returned waits for it, or runs it."""
        if self._pool is None:
            return task
        future = _offered(self._pool, task)
        return lambda: task() if future.cancel() else future.result()

    def shares(self, work: Array) -> list[slice]:
        """As many `even_shares` as suit the threads."""
        total = float(work.sum())
        count = max(min(4 * self.threads if self._pool else 1, int(total // _LEAST)), int(total // _MOST))
        return even_shares(work, count)
