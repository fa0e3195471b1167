"""Work that is started ahead of need."""

import threading
import weakref

import numpy as np
import pytest

from rd_connect.base.workers import Workers


def test_without_a_spare_thread_work_waits_until_it_is_wanted():
    calls = []
    answer = Workers(1).beforehand(lambda: calls.append(1) or 7)
    assert calls == []
    assert answer() == 7


@pytest.mark.parametrize("threads", [1, 2, 4])
def test_work_started_beforehand_may_share_itself_out(threads):
    with Workers(threads) as workers:
        assert workers.beforehand(lambda: workers.map(abs, range(-5, 0)))() == [5, 4, 3, 2, 1]


def test_the_caller_does_not_wait_behind_a_busy_thread():
    release = threading.Event()
    with Workers(2) as workers:
        workers.beforehand(release.wait)
        try:
            assert workers.beforehand(threading.current_thread)() is threading.current_thread()
        finally:
            release.set()


def test_work_done_beside_a_busy_thread_leaves_no_array_in_its_queue():
    release, array = threading.Event(), np.zeros(2)
    alive = weakref.ref(array)
    with Workers(2) as workers:
        workers.beforehand(release.wait)
        try:
            assert workers.map(array.item, [0, 1]) == [0, 0]
            del array
            assert alive() is None
        finally:
            release.set()
