"""Transactions that outlast a dropped connection, a restart, a deadlock and a busy server."""

import math
import random
import re
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any, TypeVar

import neo4j
from neo4j.exceptions import DriverError, Neo4jError

from rd_adapters.neo4j.server import errors
from rd_connect import OptionError

T = TypeVar("T")
Transaction = neo4j.Transaction

#: How long a server that has answered once may then be away.
PATIENCE_SECONDS = 120.0
#: How long others may fill the server's memory. It is shorter, because the cause may also be our own statement.
POOL_PATIENCE_SECONDS = 30.0
_FIRST_PAUSE, _LONGEST_PAUSE = 0.05, 1.0
#: A server that shuts down has stopped answering this long after it ended its transactions.
_SHUTDOWN_SECONDS = 1.0
#: In a cluster the next tries go to another member. If so many refuse to write, the database is read-only.
_READ_ONLY_TRIES = 4
_DURATION = re.compile(r"(\d+)(ms|[dhms])")
_SECONDS = {"d": 86_400, "h": 3600, "m": 60, "s": 1, "ms": 0.001}
_UNIQUE_KEYS = """
    SHOW CONSTRAINTS YIELD entityType, type, labelsOrTypes, properties
    WHERE entityType = 'NODE' AND size(properties) = 1 AND (type CONTAINS 'UNIQUE' OR type ENDS WITH 'KEY')
    RETURN labelsOrTypes[0], properties[0]"""

_has_fallback = ContextVar("has_fallback", default=False)


@contextmanager
def with_fallback(available: bool = True) -> Iterator[None]:
    """Inside, a full memory pool raises `TooLargeError` at once, since the caller can do with less."""
    token = _has_fallback.set(available)
    try:
        yield
    finally:
        _has_fallback.reset(token)


class Database:
    #: Whether all statements share one transaction, so that nothing is gained by keeping them short.
    is_one_transaction = False

    def __init__(self, driver: neo4j.Driver, name: str | None, answered: bool = False) -> None:
        """Unless the server has `answered`, it is not waited for."""
        if not hasattr(driver, "session"):
            raise OptionError(f"A {type(driver).__name__} is no driver. Give what GraphDatabase.driver returned.")
        self._driver, self._name, self._answered = driver, name, answered
        self._routed = not isinstance(driver, neo4j.BoltDriver)
        self._may_lag = self._routed

    @contextmanager
    def _transaction(self, mode: str) -> Iterator[Transaction]:
        session = self._driver.session(
            database=self._name,
            default_access_mode=mode,
            bookmark_manager=self._driver.execute_query_bookmark_manager,
            notifications_min_severity="OFF",
            fetch_size=-1,  # One stream, so server and client work at once. Records are still read one by one.
        )
        with session:
            try:
                transaction = session.begin_transaction(metadata={"app": "rd-connect"})
                yield transaction
                if mode == neo4j.READ_ACCESS:
                    transaction.rollback()  # The mode is for routing, and need not stop a user's query from writing.
                else:
                    transaction.commit()
            except KeyboardInterrupt:
                # Closing politely would wait for the server to finish the running statement.
                if connection := getattr(session, "_connection", None):
                    connection.kill()
                raise

    def _answers(self, mode: str) -> bool:
        with suppress(DriverError, Neo4jError):
            with self._transaction(mode) as transaction:
                transaction.run("RETURN 1").consume()
            return True
        return False

    def _time_limit(self) -> float:
        """The server's limit on a transaction in seconds. It is infinite if there is none, or we may not see it."""
        with suppress(DriverError, Neo4jError), self._transaction(neo4j.READ_ACCESS) as transaction:
            (shown,) = transaction.run("SHOW SETTINGS 'db.transaction.timeout' YIELD value").value() or [""]
            return sum(int(count) * _SECONDS[unit] for count, unit in _DURATION.findall(shown)) or math.inf
        return math.inf

    def _patience(self, error: errors.Failure, tries: int) -> float:
        """For how many seconds after the first failure it is worth trying again."""
        code = errors.code_of(error)
        if errors.is_memory(error):
            return POOL_PATIENCE_SECONDS if errors.is_full_pool(error) and not _has_fallback.get() else 0
        if errors.is_terminated(error):
            time.sleep(_SHUTDOWN_SECONDS)
            return 0 if self._answers(neo4j.READ_ACCESS) else PATIENCE_SECONDS
        hopeless = (
            not errors.is_passing(error)
            or (errors.is_unreachable(error) and not self._answered)
            or (code.endswith("NotALeader") and not self._routed)
            or ("ReadOnly" in code and tries >= _READ_ONLY_TRIES)
        )
        return 0 if hopeless else PATIENCE_SECONDS

    def _run(self, mode: str, work: Callable[[Transaction], T]) -> T:
        """`work` may run several times, even after it was committed, and must allow that.

        The driver's own retries would repeat a batch that is too large, and give up on a lost commit.
        """
        if self._may_lag:
            # An empty commit on the leader leaves a bookmark, which any member waits for before it answers us.
            self._may_lag = False
            self._answers(neo4j.WRITE_ACCESS)
        failing_since, tries, pause = None, 0, _FIRST_PAUSE
        while True:
            started = time.monotonic()
            try:
                with self._transaction(mode) as transaction:
                    found = work(transaction)
                self._answered = True
                return found
            except (DriverError, Neo4jError) as error:
                if errors.is_stopped_at_lock(error) and time.monotonic() - started >= self._time_limit():
                    raise errors.timed_out() from None
                failing_since = failing_since or time.monotonic()
                tries += 1
                if self._patience(error, tries) <= time.monotonic() - failing_since:
                    raise errors.explained(error, self._name) from None
            time.sleep(pause * random.uniform(1, 2))
            pause = min(2 * pause, _LONGEST_PAUSE)

    def read(self, work: Callable[[Transaction], T]) -> T:
        return self._run(neo4j.READ_ACCESS, work)

    def write(self, work: Callable[[Transaction], T]) -> T:
        return self._run(neo4j.WRITE_ACCESS, work)

    def rows(self, query: str, /, **parameters: Any) -> list[list[Any]]:
        return self.read(lambda transaction: transaction.run(query, parameters).values())

    def _optional_rows(self, query: str) -> list[list[Any]]:
        """Of a statement that not every user may run. If it is refused, there are none."""
        try:
            return self.rows(query)
        except errors.RefusedError:
            return []

    def unique_keys(self) -> list[list[Any]]:
        """[label, property] of each constraint that makes one property unique."""
        return self._optional_rows(_UNIQUE_KEYS)

    def indexes(self) -> list[list[Any]]:
        """[name, properties] of each index."""
        return self._optional_rows("SHOW INDEXES YIELD name, properties")

    def require_room(self, properties: int, entities: int) -> None:
        """Refuse changes to so many properties, and nodes or relationships, that cannot fit. Batches always do."""

    def lock_first_node(self, transaction: Transaction) -> None:
        """Until the transaction ends. Two that would both create something can only meet at a node that exists."""
        transaction.run("MATCH (n) WITH n LIMIT 1 SET n._rd_lock = true REMOVE n._rd_lock").consume()

    def change_schema(self, query: str) -> None:
        self.change(query)

    def change(self, query: str, /, **parameters: Any) -> list[list[Any]]:
        return self.write(lambda transaction: transaction.run(query, parameters).values())
