"""Running a stream's passes on a Dask cluster.

Tasks read and write a scratch folder that the client and all workers share, and are safe to repeat,
so a worker's death costs only time.
"""

import logging
import multiprocessing
import os
import zlib
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any, TypeVar

import rd_connect
from rd_connect import OptionError, RDError
from rd_connect.toolkit.reading import refusals

__all__: list[str] = []

T = TypeVar("T")
R = TypeVar("R")
_CONNECT_SECONDS, _WORKER_SECONDS, _POLL_SECONDS, _ATTEMPTS = 10, 60, 2, 3
_INSTALL = "Install the same one there, or use --dask local. No task was sent to it."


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
    except RDError:
        raise
    except Exception as error:
        if client.status == "running" and not isinstance(error, CancelledError | OSError):
            raise
        raise RDError(
            "The connection to the Dask scheduler was lost, or the job was cancelled there. Nothing was written. "
            "See the scheduler's log and run the job again, or use --dask local."
        ) from None


@cache
def source_checksum() -> int:
    """Releases may share a version number, so it is the code that is compared."""
    files = sorted(file for package in (rd_connect.__file__, __file__) for file in Path(package).parent.rglob("*.py"))
    return sum(zlib.crc32(file.read_text(encoding="utf-8").encode()) for file in files)


def _check_scheduler(client: Any) -> None:
    """It unpickles each task, so it needs the package too."""
    with _connected(client):
        try:
            same = client.run_on_scheduler(source_checksum) == source_checksum()
        except (ImportError, AttributeError):
            same = False
    if not same:
        raise RDError(f"The Dask scheduler lacks this release of rd-connect. {_INSTALL}")


def _check_workers(client: Any, workers: list[str], folder: Path) -> None:
    """By `run`, and not by a task: a worker that cannot unpickle a task shuts down for good."""

    def failing(wanted: object, *call: Any) -> list[str]:
        answers = client.run(*call, workers=workers, on_error="return")
        # One that has just died is left to the next round.
        return [name for name, answer in answers.items() if answer != wanted and not isinstance(answer, OSError)]

    if others := failing(source_checksum(), source_checksum):
        raise RDError(f"The Dask worker at {others[0]} lacks this release of rd-connect. {_INSTALL}")
    if failing(True, os.path.isdir, str(folder)):
        raise RDError(
            f"The Dask workers cannot see {folder.parent}. All machines must share it: {refusals.ANOTHER_FOLDER}."
        )
    if failing(True, os.access, str(folder), os.R_OK | os.W_OK | os.X_OK):
        raise RDError(
            f"The Dask workers may not open the scratch folder in {folder.parent}, which only its owner can. "
            "Run the workers and this command as the same user."
        )


class _Runner:
    """Tasks go only to workers that were checked."""

    def __init__(self, client: Any, folder: Path) -> None:
        self._client, self._folder, self._checked = client, folder, set[str]()
        with _connected(client):
            self.threads = sum(self._workers().values())

    def _workers(self) -> dict[str, int]:
        """The threads of each worker that is there now."""
        try:
            self._client.wait_for_workers(1, timeout=_WORKER_SECONDS)
        except TimeoutError:
            raise RDError(
                f"The Dask cluster has had no worker for {_WORKER_SECONDS} seconds. Nothing was written. "
                "See the workers' logs, start them and run the job again, or use --dask local."
            ) from None
        present = dict(self._client.nthreads())
        if new := sorted(present.keys() - self._checked):
            _check_workers(self._client, new, self._folder)
            self._checked.update(new)
        return present

    def _outcomes(self, task: Callable[[T], R], items: list[T]) -> list[Any] | None:
        """None if all the workers that had the tasks are gone."""
        from distributed import wait

        workers, futures = list(self._workers()), []
        try:
            futures += [self._client.submit(_attempt, task, item, pure=False, workers=workers) for item in items]
            while not self._client.nthreads().keys().isdisjoint(workers):
                with suppress(TimeoutError), self._client.as_current():
                    wait(futures, timeout=_POLL_SECONDS)
                    return list(self._client.gather(futures))
            return None
        finally:
            with suppress(Exception):  # A scheduler that is lost has nothing to cancel.
                self._client.cancel(futures)

    def map(self, task: Callable[[T], R], items: Iterable[T]) -> list[R]:
        from distributed import KilledWorker

        waiting, outcomes = list(items), None
        with suppress(KilledWorker), _connected(self._client):
            for _ in range(_ATTEMPTS):
                if (outcomes := self._outcomes(task, waiting)) is not None:
                    break
        if outcomes is None:
            raise RDError("Dask workers kept dying on one task. Give each worker at least 1 GB of memory.")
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
        except OptionError:
            raise
        except (OSError, ValueError) as error:
            raise RDError(
                f"No Dask scheduler answers at {wanted} ({error}). Check the address, or use --dask local."
            ) from None
        _check_scheduler(client)
        yield _Runner(client, folder)
