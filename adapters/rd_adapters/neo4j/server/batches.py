"""Long jobs as short transactions, whose size follows the server's limits on memory and time."""

from collections.abc import Callable, Container, Iterator, Mapping
from functools import partial
from typing import Any, TypeVar

from rd_adapters.neo4j.server.database import Database, with_fallback
from rd_adapters.neo4j.server.errors import TooLargeError
from rd_connect import RDError

T = TypeVar("T")
Page = list[list[Any]]

BATCH = 10_000
#: The server walks past all earlier rows to reach a page, so pages are long.
PAGE = 200_000
#: The rows that a page shares with the next, and how often a read may have to start again.
_OVERLAP, _MOST_RESTARTS = 8, 3
_SHRINKING = 4
#: After so many successes in a row the size doubles again: the cause may have been a hub, or a busy moment.
_SUCCESSES_TO_GROW = 6


class _Pace:
    """The size of the next transaction."""

    def __init__(self, largest: int) -> None:
        self._size, self._largest, self._successes = largest, largest, 0

    def run(self, work: Callable[[int], T], most: int) -> tuple[int, T]:
        """The size, up to `most`, with which `work` succeeded, and what it gave."""
        while True:
            size = min(self._size, most)
            try:
                with with_fallback(size > 1):
                    found = work(size)
            except TooLargeError:
                if size == 1:
                    raise
                self._size, self._successes = max(size // _SHRINKING, 1), 0
                continue
            self._successes += 1
            if self._successes % _SUCCESSES_TO_GROW == 0:
                self._size = min(2 * self._size, self._largest)
            return size, found


def batches(count: int, work: Callable[[slice], T]) -> Iterator[T]:
    """What `work` gives for consecutive slices. It must be one transaction."""

    def from_row(first: int, size: int) -> T:
        return work(slice(first, first + size))

    first, pace = 0, _Pace(BATCH)
    while first < count:
        size, found = pace.run(partial(from_row, first), count - first)
        first += size
        yield found


def in_batches(count: int, work: Callable[[slice], T]) -> list[T]:
    return list(batches(count, work))


def _streamed(database: Database, query: str, parameters: Mapping[str, Any]) -> Iterator[Page]:
    result = database.read(lambda transaction: transaction.run(query, dict(parameters)))
    while records := result.fetch(BATCH):
        yield [row for (row,) in records]


def _changed_order() -> RDError:
    return RDError(
        "Neo4j gave its rows in another order from one page to the next, so some could be missed. Run the command "
        "again; in a cluster, connect to one member with bolt://. A --query is read without pages."
    )


def _skipped_to(database: Database, query: str, parameters: Mapping[str, Any], seen: Container[str]) -> Iterator[Page]:
    """Pages that overlap. The caller adds the keys of each to `seen`.

    Others may add or delete meanwhile, which shifts the rows. So each page starts with a row that is known already,
    and if it does not, the read steps back until one does. Cypher does not promise that rows keep their order, so
    those that two pages share must come in the same order, and the read must not be thrown back again and again.
    """

    def page_at(first: int, size: int) -> Page:
        return database.rows(query, first=first, most=size + _OVERLAP, **parameters)[0][0]

    first, step_back, restarts, pace = 0, 1, 0, _Pace(PAGE)
    place_before: dict[str, int] = {}
    while True:
        size, page = pace.run(partial(page_at, first), PAGE)
        shared = [place_before[row[0]] for row in page if row[0] in place_before]
        if shared != sorted(shared) or restarts > _MOST_RESTARTS:
            raise _changed_order()
        if first and not (page and page[0][0] in seen):
            first, step_back = max(first - step_back, 0), _SHRINKING * step_back
            restarts += not first
            continue
        yield page
        if len(page) < size + _OVERLAP:
            return
        first, step_back, place_before = first + size, 1, {row[0]: place for place, row in enumerate(page)}


def pages(database: Database, match: str, row: str, /, **parameters: Any) -> Iterator[Page]:
    """The list `row` for each result of `match`, once. Its first item must tell the results apart."""
    seen = set[str]()
    if database.is_one_transaction:
        found = _streamed(database, f"{match} RETURN {row}", parameters)
    else:
        query = f"{match} WITH * SKIP $first LIMIT $most RETURN collect({row})"
        found = _skipped_to(database, query, parameters, seen)
    for page in found:
        if new := {own[0]: own for own in page if own[0] not in seen}:
            seen.update(new)
            yield list(new.values())
