"""The first run: other processes compile the later stages' kernels while this one reads and starts its fit.

Threads would not help, since Numba compiles one function at a time.
"""

import os
import subprocess
import sys
import threading
from contextlib import suppress

from rd_connect.base.kernels import awaits_caching
from rd_connect.base.machine import memory_limit, usable_cores
from rd_connect.methods.rehearsals import flat_moves
from rd_connect.partitions.flat.problem import count_links

#: More would only wait for the slowest kernel.
_MOST_PROCESSES = 4
#: The memory that there must be for each. One takes about a third of it.
_ROOM = 1 << 30

_first_call = threading.Lock()
_others_began = threading.Event()


def compile_ahead(threads: int | None) -> None:
    """Does nothing if an earlier fit has filled the cache, or if there is one thread."""
    if not _first_call.acquire(blocking=False) or getattr(sys, "frozen", False) or not awaits_caching(count_links):
        return
    count = min((threads or usable_cores()) - 1, memory_limit() // _ROOM - 1, _MOST_PROCESSES)
    for first in range(count):
        threading.Thread(target=_rehearse, args=(first, count), daemon=True).start()
        _others_began.set()


def compile_own_share() -> None:
    """The full search starts with the kernels that the others are busy with, so it would wait for them."""
    if _others_began.is_set():
        _others_began.clear()
        flat_moves()


def _rehearse(first: int, step: int) -> None:
    """If it fails, the fit compiles what is missing."""
    command = [sys.executable, "-P", "-m", "rd_connect.methods.rehearsing", str(first), str(step)]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
    quiet = subprocess.DEVNULL
    with (
        suppress(OSError),
        subprocess.Popen(command, stdin=subprocess.PIPE, stdout=quiet, stderr=quiet, env=environment) as process,
    ):
        process.wait()
