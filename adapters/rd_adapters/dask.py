"""Running a stream's passes on a Dask cluster.

Tasks read and write a scratch folder that the client and all workers share, and are safe to repeat,
so a worker's death costs only time.
"""

import logging
import multiprocessing
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from importlib import import_module
from pathlib import Path
from typing import Any, TypeVar

from rd_connect import OptionError, RDError
from rd_connect.toolkit.reading import refusals

__all__: list[str] = []

T = TypeVar("T")
R = TypeVar("R")
_CONNECT_SECONDS, _WORKER_SECONDS = 10, 60


def _attempt(task: Callable[[T], R], item: T) -> tuple[R | None, Exception | None]:
    """Errors travel as values. Raised on a worker, each would also be logged there with a traceback."""
    try:
        return task(item), None
    except Exception as error:
        return None, error


@contextmanager
def _connected(client: Any) -> Iterator[None]:
    """Dask tells of a lost scheduler in several ways, some with a bare `Exception`."""
    try:
        yield
    except Exception as error:
        if client.status == "running" and not isinstance(error, CancelledError | OSError):
            raise
        raise RDError(
            "The connection to the Dask scheduler was lost, or the job was cancelled there. Nothing was written. "
            "See the scheduler's log and run the job again, or use --dask local."
        ) from None


class _Runner:
    def __init__(self, client: Any) -> None:
        self._client = client
        with _connected(client):
            self.threads = sum(client.nthreads().values())

    def map(self, task: Callable[[T], R], items: Iterable[T]) -> list[R]:
        from distributed import KilledWorker

        waiting, futures = list(items), []
        try:
            with _connected(self._client):
                futures += [self._client.submit(_attempt, task, item, pure=False) for item in waiting]
                outcomes = self._client.gather(futures)
        except KilledWorker:
            raise RDError("Dask workers kept dying on one task. Give each worker at least 1 GB of memory.") from None
        finally:
            with suppress(Exception):  # A scheduler that is lost has nothing to cancel.
                self._client.cancel(futures)
        for _, error in outcomes:
            if error is not None:
                raise error
        return [result for result, _ in outcomes]


def _require_guarded_script() -> None:
    """A spawned process imports the running script. If that starts a cluster again, Dask may hang."""
    probe = multiprocessing.get_context("spawn").Process()
    with suppress(RuntimeError):  # Raised in the probe itself, if the script takes it this far.
        probe.start()
        probe.join()
    if probe.exitcode != 0:
        raise RDError(
            "Dask's local workers import the running script, and that failed. "
            'Save it as a file, and put the call under: if __name__ == "__main__":'
        )


def _local_client(threads: int, folder: Path, stack: ExitStack) -> Any:
    import distributed

    _require_guarded_script()
    cluster = distributed.LocalCluster(
        n_workers=min(threads, 8),
        threads_per_worker=1,
        host="127.0.0.1",
        scheduler_port=0,
        # Scheduler and workers serve HTTP even without a dashboard, by default perhaps on every interface.
        dashboard_address="127.0.0.1:0",
        worker_dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
        local_directory=str(folder),
        memory_limit=None,
        silence_logs=logging.CRITICAL,
    )
    return stack.enter_context(distributed.Client(stack.enter_context(cluster), set_as_default=False))


def require() -> None:
    try:
        import_module("distributed")
    except ImportError:
        raise RDError('Dask is not installed. In the rd-connect checkout, run: pip install ".[dask]"') from None


@contextmanager
def cluster(wanted: Any, threads: int, folder: Path) -> Iterator[_Runner]:
    """`wanted` is "local", a scheduler's address, or a `Client`, which is left open."""
    import distributed

    with ExitStack() as stack:
        client = wanted
        try:
            if wanted == "local":
                client = _local_client(threads, folder, stack)
            elif isinstance(wanted, str):
                client = stack.enter_context(distributed.Client(wanted, timeout=_CONNECT_SECONDS, set_as_default=False))
            elif not isinstance(wanted, distributed.Client):
                raise OptionError(f'dask must be "local", an address or a Client, not {wanted!r}.')
            if client.status != "running":
                raise OSError("the client is closed")
            client.wait_for_workers(1, timeout=_WORKER_SECONDS)
        except OptionError:
            raise
        except (OSError, ValueError) as error:
            raise RDError(
                f"No Dask scheduler with workers answers at {wanted} ({error}). Check the address, or use --dask local."
            ) from None
        with _connected(client):
            shared = all(client.run(folder.is_dir).values())
        if not shared:
            raise RDError(
                f"The Dask workers cannot see {folder.parent}. All machines must share it: {refusals.ANOTHER_FOLDER}."
            )
        yield _Runner(client)
