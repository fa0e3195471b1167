"""The `:RDRun` node, and the right to write under its name.

There is no lock to be left behind. A writer puts a token of its own on the node, and each of its
transactions locks the node and checks the token. The next writer simply takes over, and one that
is still alive notices at its next transaction and stops. Before the node exists, writers meet at
the database's first node.

The node has a loop, so that a user's sweep for nodes without relationships spares it.
"""

import itertools
import secrets
from collections.abc import Callable
from typing import Any, TypeVar

from rd_adapters.neo4j.server.batches import in_batches
from rd_adapters.neo4j.server.database import Database, Transaction
from rd_connect import RDError

T = TypeVar("T")
Run = dict[str, Any]
FORMAT_VERSION = 3
LOST = "lost"
#: The values on nodes that only some syncs write. The run lists those that are ours.
OPTIONAL_VALUES = ("stability", "community_path", "previous_block")

_BLOCKS = """
    MATCH (b:RDBlock {name: $name}) WHERE b.block IS NOT NULL AND b.description IS NOT NULL
    RETURN count(b), count(b.side), count(b.checksums), count(b.fingerprint)"""
_RUNS = "MATCH (run:RDRun {name: $name}) RETURN properties(run)"
LOCK_RUNS = """
    MATCH (run:RDRun {name: $name}) WITH run ORDER BY elementId(run) SET run._lock = true REMOVE run._lock"""


class ClaimLostError(RDError):
    """Another writer under the same name came between."""


def _principal(runs: list[Run], name: str) -> Run | None:
    """Should there be several nodes, one that has been written under counts, and the next claim removes the rest."""
    for run in runs:
        version = run.get("format_version")
        if type(version) is not int:
            raise RDError(
                f"The :RDRun node named {name!r} has no format_version, so rd-connect did not write it. "
                "Choose another --name."
            )
        if version > FORMAT_VERSION:
            raise RDError(
                f"What is stored under {name!r} has format_version {version}, which is newer than this release "
                f"knows ({FORMAT_VERSION}). Upgrade rd-connect, or choose another --name."
            )
    return max(runs, key=lambda run: ("started" in run, str(run.get("token"))), default=None)


def stored_run(database: Database, name: str) -> Run | None:
    """If the node is gone and its blocks are not, a record with the status `LOST` stands in for it."""
    if run := _principal([run for (run,) in database.rows(_RUNS, name=name)], name):
        return run
    blocks, sided, checked, of_format_3 = database.rows(_BLOCKS, name=name)[0]
    lost = {"name": name, "status": LOST, "two_mode": sided > 0, "paths": checked > 0, "member_links": True}
    return lost | {"optional_values": list(OPTIONAL_VALUES) if of_format_3 else []} if blocks else None


def last_labels(run: Run | None) -> str | None:
    """Which value on the nodes matches the stored reduced graph, if any does.

    After a write that was cut short it may be "previous_block", with "block" on the nodes that lack that.
    """
    return None if run is None else "block" if run.get("status") == "complete" else run.get("last_labels")


def _state(run: Run | None) -> tuple[Any, Any] | None:
    return None if run is None or run.get("status") == LOST else (run.get("token"), run.get("status"))


class Claim:
    """The right to write under a name, unless someone has done so since `seen` was read."""

    def __init__(self, database: Database, name: str, seen: Run | None, facts: Run) -> None:
        self.database, self.name, self._token = database, name, secrets.token_hex(16)
        facts = facts | {"status": "writing", "format_version": FORMAT_VERSION, "token": self._token}
        self._steps = itertools.count()
        if seen is not None and seen.get("status") == LOST:
            facts, seen = seen | facts, None
        database.write(lambda transaction: self._take(transaction, seen, facts))

    def _take(self, transaction: Transaction, seen: Run | None, facts: Run) -> None:
        if seen is None:
            self.database.lock_first_node(transaction)
        else:
            transaction.run(LOCK_RUNS, name=self.name).consume()
        current = _principal(transaction.run(_RUNS, name=self.name).value(), self.name)
        if current is not None and current.get("token") == self._token:
            return  # This is a retry, after a commit whose answer was lost.
        if _state(current) != _state(seen):
            raise self._lost()
        kept = {"name": self.name, "token": current and current.get("token")}
        transaction.run("MATCH (run:RDRun {name: $name}) WHERE run.token <> $token DETACH DELETE run", kept)
        transaction.run(
            "MERGE (run:RDRun {name: $name}) SET run += $facts, run.started = datetime() MERGE (run)-[:RD_SELF]->(run)",
            name=self.name,
            facts=facts,
        ).consume()

    def _lost(self) -> ClaimLostError:
        return ClaimLostError(
            f"Another sync or clean under the name {self.name!r} ran at the same time and won, so this one stopped. "
            "Run it again when the other is done, or use another --name."
        )

    def write(self, work: Callable[[Transaction], T]) -> T:
        def fenced(transaction: Transaction) -> T:
            if self._token not in transaction.run(f"{LOCK_RUNS} RETURN run.token", name=self.name).value():
                raise self._lost()
            return work(transaction)

        return self.database.write(fenced)

    def once(self, work: Callable[[Transaction], T]) -> T:
        """For work that must not be repeated after a commit whose answer was lost."""
        step, found = f"{self._token}-{next(self._steps)}", list[T]()

        def unless_done(transaction: Transaction) -> None:
            if step not in transaction.run("MATCH (run:RDRun {name: $name}) RETURN run.step", name=self.name).value():
                found.append(work(transaction))
                self.record(transaction, {"step": step})

        self.write(unless_done)
        return found[-1]

    def drain(self, match: str, deleted: str, **parameters: Any) -> int:
        """Delete what `match` finds as the variable `deleted`, in batches, and say how many there were."""
        count = self.database.rows(f"{match} RETURN count({deleted})", name=self.name, **parameters)[0][0]
        query = f"{match} WITH {deleted} LIMIT $most DETACH DELETE {deleted}"
        in_batches(count, lambda share: self.change(query, most=share.stop - share.start, **parameters))
        return count

    def note(self, facts: Run) -> None:
        self.write(lambda transaction: self.record(transaction, facts))

    def change(self, query: str, /, **parameters: Any) -> list[list[Any]]:
        return self.write(lambda transaction: transaction.run(query, parameters, name=self.name).values())

    def record(self, transaction: Transaction, facts: Run) -> None:
        transaction.run(
            "MATCH (run:RDRun {name: $name, token: $token}) SET run += $facts",
            name=self.name,
            token=self._token,
            facts=facts,
        )

    def remove(self) -> None:
        self.database.change(
            "MATCH (run:RDRun {name: $name, token: $token}) DETACH DELETE run", name=self.name, token=self._token
        )
