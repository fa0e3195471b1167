"""Stored lists: `RD_LIKELY` relationships, the surprise of the users' own ones, and the `node_lists`.

Each list is replaced in one transaction. The `:RDSurprises` node keeps the values that were written, which tells
them from a user's property of the same name.
"""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from rd_adapters.neo4j.reading.nodes import scan_nodes
from rd_adapters.neo4j.reading.selection import Selection, quoted
from rd_adapters.neo4j.server.batches import batches
from rd_adapters.neo4j.server.database import Database, Transaction
from rd_adapters.neo4j.server.errors import TooLargeError
from rd_adapters.neo4j.stored.node_lists import NODE_LISTS, remove_node_list, replace_node_list
from rd_connect import InputError, RDError
from rd_connect.toolkit import plural

T = TypeVar("T")
#: One row of a list. `source`, `target` and `node` are element ids, and the keys hold the caller's own key.
Listed = dict[str, Any]

_REMOVE_LIKELY = "MATCH ()-[r:RD_LIKELY {name: $name}]->() DELETE r RETURN count(*)"
_RECORD = "MATCH (record:RDSurprises {name: $name})"


def surprise_key(name: str) -> str:
    return f"{name}_surprise"


def _ends(selection: Selection) -> str:
    ends = (selection.found_again(node, f"link.{end}") for node, end in (("a", "source"), ("b", "target")))
    return f"UNWIND $links AS link {' '.join(ends)}"


def _whole(database: Database, work: Callable[[Transaction], T]) -> T:
    def alone(transaction: Transaction) -> T:
        database.lock_first_node(transaction)  # Else two writers would each remove the old list, and add their own.
        return work(transaction)

    try:
        return database.write(alone)
    except TooLargeError as error:
        raise RDError(f"{error} Nothing was written: a list is one transaction. Or ask for less with --top.") from None


def write_likely(database: Database, selection: Selection, name: str, links: Sequence[Listed]) -> int:
    creation = f"""{_ends(selection)}
        CREATE (a)-[:RD_LIKELY {{name: $name, score: link.score, reason: link.reason, layer: link.layer}}]->(b)
        RETURN count(*)"""

    def replace(transaction: Transaction) -> int:
        transaction.run(_REMOVE_LIKELY, name=name).consume()
        return transaction.run(creation, links=list(links), name=name).value()[0]

    return _whole(database, replace)


def _written_surprises(database: Database, name: str) -> tuple[list[str], list[float]]:
    """The relationships that hold what was written last, and those values. Finding them walks all relationships."""
    values = [value for (own,) in database.rows(f"{_RECORD} RETURN record.values", name=name) for value in own or ()]
    if not values:
        return [], []
    key, ids = quoted(surprise_key(name)), scan_nodes(database, Selection(), ()).ids
    query = f"""
        UNWIND $ids AS id MATCH (a) WHERE elementId(a) = id MATCH (a)-[r]->() WHERE r.{key} IS NOT NULL
        RETURN elementId(r), r.{key}"""
    ours, found = set(values), batches(len(ids), lambda share: database.rows(query, ids=ids[share]))
    return [link for rows in found for link, value in rows if type(value) is float and value in ours], values


def _remove_surprises(transaction: Transaction, name: str, ids: list[str], values: list[float]) -> None:
    key = quoted(surprise_key(name))
    transaction.run(
        f"UNWIND $ids AS id MATCH ()-[r]->() WHERE elementId(r) = id WITH r WHERE r.{key} IN $values REMOVE r.{key}",
        ids=ids,
        values=values,
    ).consume()
    transaction.run(f"{_RECORD} DETACH DELETE record", name=name).consume()


def write_surprises(
    database: Database, selection: Selection, name: str, links: Sequence[Listed], directed: bool, named: Sequence[str]
) -> int:
    """Mark each relationship behind a link. A link's `layer` is a type, or else stands for all that are not `named`."""
    key, (earlier, earlier_values) = quoted(surprise_key(name)), _written_surprises(database, name)
    values = [link["surprise"] for link in links]
    behind = f"""{_ends(selection)} MATCH (a)-[r{selection.type_pattern}]-{">" if directed else ""}(b)
        WHERE CASE WHEN link.layer IN $named THEN type(r) = link.layer ELSE NOT type(r) IN $named END"""
    parameters = {"links": list(links), "named": list(named), "values": values, "name": name}

    def replace(transaction: Transaction) -> int:
        _remove_surprises(transaction, name, earlier, earlier_values)
        # Our own new values are there already if this is a retry, after a commit whose answer was lost.
        foreign = f"{behind} WITH r WHERE NOT r.{key} IN $values AND r.{key} IS NOT NULL RETURN count(r)"
        if count := transaction.run(foreign, parameters).value()[0]:
            raise InputError(
                f"The property {surprise_key(name)!r} is on {plural(count, 'listed relationship')} already, "
                "and rd-connect did not write it. Choose another --name."
            )
        transaction.run("CREATE (record:RDSurprises {name: $name, values: $values})-[:RD_SELF]->(record)", parameters)
        return transaction.run(f"{behind} SET r.{key} = link.surprise RETURN count(DISTINCT r)", parameters).value()[0]

    return _whole(database, replace)


def write_nodes(database: Database, selection: Selection, name: str, kind: str, rows: Sequence[Listed]) -> int:
    return _whole(database, lambda transaction: replace_node_list(transaction, selection, name, kind, rows))


def prediction_counts(database: Database) -> dict[str, dict[str, int]]:
    """By name, how many rows each stored list has."""
    query = """
        MATCH ()-[r:RD_LIKELY]->() RETURN toString(r.name) AS name, 'likely_links' AS list, count(r) AS size
        UNION ALL
        MATCH (r:RDSurprises) RETURN toString(r.name) AS name, 'surprising_links' AS list, size(r.values) AS size
        UNION ALL
        MATCH (r:RDList) RETURN toString(r.name) AS name, r.list AS list, r.size AS size"""
    counts: dict[str, dict[str, int]] = {}
    for name, kind, size in database.rows(query):
        if name is not None:
            counts.setdefault(name, {})[kind] = size
    return counts


def remove_predictions(database: Database, name: str) -> None:
    ids, values = _written_surprises(database, name)

    def remove(transaction: Transaction) -> None:
        transaction.run(_REMOVE_LIKELY, name=name).consume()
        _remove_surprises(transaction, name, ids, values)
        for kind in NODE_LISTS:
            remove_node_list(transaction, name, kind)

    database.write(remove)
