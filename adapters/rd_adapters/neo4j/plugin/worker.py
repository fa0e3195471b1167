"""The process that the jar starts, with the server's process id as its argument. It answers one call after another."""

import gc
import os
import signal
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil

from rd_adapters.neo4j.plugin.budget import within_budget
from rd_adapters.neo4j.plugin.building import edition
from rd_adapters.neo4j.plugin.caller import Caller, StatementError
from rd_adapters.neo4j.plugin.config import options_from
from rd_adapters.neo4j.plugin.pipe import Pipe, ServerGoneError, decoded
from rd_adapters.neo4j.plugin.procedures import PROCEDURES, LockNeededError
from rd_adapters.neo4j.plugin.wording import in_keys
from rd_adapters.neo4j.stored.runs import LOCK_RUNS
from rd_connect import RDError

_OUT_OF_MEMORY = (
    "rd-connect's worker ran out of memory: it may have only what the server's heap and page cache leave. "
    "Nothing was written. Select less, or run `rd-connect sync` on another machine."
)
_GLANCE_SECONDS = 0.25
#: Python would look for cycles after every 700 new objects. Rows make millions of objects, and no cycles.
_OBJECTS_BETWEEN_COLLECTIONS = 500_000


def _end_with(server: psutil.Process) -> None:
    """A closed pipe is noticed only between calls, and a fit may take hours."""
    with suppress(psutil.Error):
        while server.is_running() and server.status() != psutil.STATUS_ZOMBIE:
            time.sleep(_GLANCE_SECONDS)
    signal.raise_signal(signal.SIGTERM)  # So that scratch files are removed.
    time.sleep(1)
    os._exit(1)


def _own_pipe() -> Pipe:
    """Whatever else prints from now on does so on standard error."""
    outgoing = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    return Pipe(open(sys.stdin.fileno(), "rb", buffering=1 << 16, closefd=False), outgoing)


def _answer(pipe: Pipe, server: psutil.Process, call: dict[str, Any]) -> dict[str, Any]:
    """The fields of the last message. After a surprise the worker leaves: the pipe may be in mid-sentence."""
    try:
        with within_budget(server, **call["memory"]):
            PROCEDURES[call["procedure"]](Caller(pipe, call["locked"]), options_from(call["procedure"], call["config"]))
    except LockNeededError as needed:
        return {"lock": LOCK_RUNS, "parameters": {"name": needed.args[0]}}
    except StatementError:
        return {}  # The jar raises the server's own error, by whose code a driver knows whether to try again.
    except RDError as error:
        return {"error": in_keys(error.args[0])}
    except MemoryError:
        return {"error": _OUT_OF_MEMORY, "leaving": True}
    except OSError as error:
        return {"error": f"{error}. Check the permissions and the free space on the server.", "leaving": True}
    except Exception as error:
        fault = f"rd-connect has a fault ({type(error).__name__}: {error}). Please report it with this call."
        return {"error": fault, "leaving": True}
    return {}


def main(server_id: int) -> None:
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(OSError):  # If the machine runs out of memory, Linux is to kill this process and spare the server.
        Path("/proc/self/oom_score_adj").write_text("1000")
    server = psutil.Process(server_id)
    threading.Thread(target=_end_with, args=[server], daemon=True).start()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    pipe = _own_pipe()
    try:
        pipe.send("hello", {"edition": edition()})
        while True:
            pipe.send("end", _answer(pipe, server, decoded(pipe.receive()[1])))
    except ServerGoneError:
        pass
    except KeyboardInterrupt:
        sys.exit("it was told to stop")


if __name__ == "__main__":
    main(int(sys.argv[1]))
