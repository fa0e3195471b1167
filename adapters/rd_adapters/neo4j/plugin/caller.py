"""The caller's transaction, in the shape of the connector's `Database`."""

from collections import deque
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from itertools import islice
from typing import Any, Self, TypeVar, cast

from neo4j.exceptions import ClientError

from rd_adapters.neo4j.plugin.pipe import Pipe, decoded
from rd_adapters.neo4j.server import errors
from rd_adapters.neo4j.server.database import Database, Transaction
from rd_connect import RDError

T = TypeVar("T")


class StatementError(ClientError):
    """The server refused a request, which ends the transaction. The connector takes it for the driver's error."""

    def __init__(self, code: str, message: str) -> None:
        Exception.__init__(self, message)
        self._said = code, message

    @property
    def code(self) -> str:
        return self._said[0]

    @property
    def message(self) -> str:
        return self._said[1]

    def is_retryable(self) -> bool:
        return ".TransientError." in self.code

    def __str__(self) -> str:
        return self.message


@dataclass
class _Result:
    """As much of the driver's result as the connector uses."""

    _rows: Iterator[list[Any]]
    _columns: list[str]
    query_type: str

    def __iter__(self) -> Iterator[list[Any]]:
        return self._rows

    def keys(self) -> list[str]:
        return self._columns

    def fetch(self, count: int) -> list[list[Any]]:
        return list(islice(self._rows, count))

    def values(self) -> list[list[Any]]:
        return list(self._rows)

    def value(self) -> list[Any]:
        return [row[0] for row in self._rows]

    def consume(self) -> Self:
        return self


def _rows_in(batches: deque[bytes]) -> Iterator[list[Any]]:
    while batches:
        yield from decoded(batches.popleft())


class Caller(Database):
    """It is its own one transaction. Nothing is tried again: that is for whoever called the procedure."""

    is_one_transaction = True

    def __init__(self, pipe: Pipe, locked: bool) -> None:
        self._pipe = pipe
        #: Whether the call has come back with the lock on its name.
        self.locked = locked
        self._writing = False

    def _explained(self, error: StatementError) -> Exception:
        if not errors.is_memory(error):
            return error
        return RDError(
            f"This is too large for the memory of one transaction ({errors.server_message(error)}). Nothing was "
            "changed. On the command line, `rd-connect sync` and `rd-connect clean` work in batches."
        )

    def ask(self, verb: str, request: Mapping[str, Any], take: Callable[[bytes], object] = id) -> dict[str, Any]:
        """`take` gets each batch of the answer. If it raises, the rest is still read, to keep the pipe in step."""
        self._pipe.send(verb, request)
        failure = None
        while True:
            verb, text = self._pipe.receive()
            if verb == "refused":
                raise self._explained(StatementError(**decoded(text)))
            if verb == "done" and failure:
                raise failure
            if verb == "done":
                return decoded(text)
            try:
                if failure is None:
                    take(text)
            except Exception as error:
                failure = error

    def run(self, query: str, parameters: Mapping[str, Any] | None = None, /, **more: Any) -> _Result:
        batches = deque[bytes]()
        done = self.ask("run", {"query": query, "parameters": {**(parameters or {}), **more}}, batches.append)
        return _Result(_rows_in(batches), done["columns"], "r" if done["type"] == "READ_ONLY" else "rw")

    def read(self, work: Callable[[Transaction], T]) -> T:
        return work(cast(Transaction, self))

    def write(self, work: Callable[[Transaction], T]) -> T:
        if not self._writing:
            self._writing = True
            self.ask("write", {})
        return work(cast(Transaction, self))

    def unique_keys(self) -> list[list[Any]]:
        """No procedure may run SHOW."""
        return self.ask("schema", {})["unique_keys"]

    def indexes(self) -> list[list[Any]]:
        return self.ask("schema", {})["indexes"]

    def change_schema(self, query: str) -> None:
        raise RDError(
            f"A procedure cannot change indexes and data in one transaction. Run `rd-connect clean`, or first: {query}"
        )

    def require_room(self, properties: int, entities: int) -> None:
        self.ask("reserve", {"properties": properties, "entities": entities})

    def lock_first_node(self, transaction: Transaction) -> None:
        self.ask("lock", {})
