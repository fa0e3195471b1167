import ast
import gc
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from rd_connect.methods.streams.store import Store


@pytest.fixture
def collections_that_switch_threads():
    """As when a finalizer waits for a lock or closes a file."""

    def pause(phase, info):
        if sys._getframe(1).f_code is ast.parse.__code__:
            time.sleep(0.001)

    thresholds = gc.get_threshold()
    gc.callbacks.append(pause)
    gc.set_threshold(1, 10**6, 10**6)
    yield
    gc.set_threshold(*thresholds)
    gc.callbacks.remove(pause)


def test_threads_can_read_at_once(tmp_path, collections_that_switch_threads):
    store = Store(tmp_path)
    store.put("numbers", np.arange(3))

    def read(depth):
        return read(depth - 1) if depth else store.get("numbers").tolist()

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(read, [0, 1, 2, 3] * 10)) == [[0, 1, 2]] * 40
