"""What each procedure does. The work is the connector's; these functions choose it, and shape its rows."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from rd_adapters.neo4j.plugin.caller import Caller
from rd_adapters.neo4j.plugin.config import camel_case, made
from rd_adapters.neo4j.plugin.fetching import fetch_in_bulk
from rd_adapters.neo4j.plugin.pipe import Node
from rd_adapters.neo4j.plugin.wording import in_keys
from rd_adapters.neo4j.predicting import read_for_links
from rd_adapters.neo4j.reading.graph import Fetch, Selected, selected_graph
from rd_adapters.neo4j.reading.selection import Selection
from rd_adapters.neo4j.server.batches import BATCH
from rd_adapters.neo4j.stored.planning import Target
from rd_adapters.neo4j.stored.runs import ClaimLostError, stored_run
from rd_adapters.neo4j.stored.upkeep import remove_all, stored_names
from rd_adapters.neo4j.syncing import fit_and_plan, run_sync
from rd_adapters.neo4j.wording import clean_sentence
from rd_connect import InputError
from rd_connect.toolkit import Fitting, Reading, check_whole, parse
from rd_connect.toolkit.fitting import machine
from rd_connect.toolkit.links import list_links, node_positions
from rd_connect.toolkit.reading import Array
from rd_connect.toolkit.writing import as_list, node_columns, record_of, summary_record, verdict

Options = dict[str, Any]
_STREAMED = ("block", "community", "confidence", "role", "path")


def _parsed(options: Options) -> tuple[Reading, Fitting]:
    """No caller can start more threads than the server has cores."""
    check_whole("threads", options.get("threads"))
    return parse(options | {"threads": min(options.get("threads", machine.usable_cores()), machine.usable_cores())})


def _fetch(selection: Selection) -> Fetch | None:
    return fetch_in_bulk if selection.query is None else None


def _ids(selected: Selected, positions: Array) -> list[str]:
    return [selected.nodes.ids[row] for row in selected.rows[positions].tolist()]


def _yield(caller: Caller, columns: Mapping[str, Sequence[Any]]) -> None:
    for first in range(0, max(map(len, columns.values())), BATCH):
        caller.ask("yield", {camel_case(name): column[first : first + BATCH] for name, column in columns.items()})


def _yield_one(caller: Caller, row: Mapping[str, Any]) -> None:
    _yield(caller, {name: [value] for name, value in row.items()})


def stream(caller: Caller, options: Options) -> None:
    selection, target = made(Selection, options), made(Target, options)
    reading, fitting = _parsed(options)
    run = stored_run(caller, target.name)
    keys = target.keys(run, reading.bipartite)
    with selected_graph(caller, selection, reading, fitting, keys, _fetch(selection)) as selected:
        values = node_columns(fit_and_plan(caller, selected, target, run, fitting, dry_run=True).result)
    nodes = _ids(selected, np.arange(selected.graph.n))
    _yield(caller, {"node": nodes} | {name: as_list(values[name]) for name in _STREAMED})


def _synced(caller: Caller, options: Options, dry_run: bool) -> dict[str, Any]:
    selection, target = made(Selection, options), made(Target, options)
    done = run_sync(caller, selection, target, *_parsed(options), dry_run, fetch=_fetch(selection))
    result = record_of(done.result)
    return summary_record(result) | {
        "finding": in_keys(" ".join(verdict(result))),
        "labels_changed": done.labels_changed,
        "nodes_deleted": done.nodes_deleted,
        "nodes_added": done.nodes_added,
        "seconds": {step: round(spent, 4) for step, spent in done.seconds.items()},
        "notes": list(map(in_keys, result.notes)),
    }


class LockNeededError(Exception):
    """The call must hold the lock on this name. It waits for that without a worker, and starts again."""


@contextmanager
def _holding_the_name(caller: Caller, options: Options) -> Iterator[None]:
    """Writers under one name take turns. Of two first ones, the later learns of the other only at its claim."""
    name = made(Target, dict(options)).name
    if not caller.locked and stored_run(caller, name) is not None:
        raise LockNeededError(name)
    try:
        yield
    except ClaimLostError:
        raise LockNeededError(name) from None


def stats(caller: Caller, options: Options) -> None:
    _yield_one(caller, _synced(caller, options, dry_run=True))


def write(caller: Caller, options: Options) -> None:
    with _holding_the_name(caller, options):
        _yield_one(caller, _synced(caller, options, dry_run=False))


def _positions(selected: Selected, given: list[Any]) -> Array:
    """Of nodes that are given as themselves, or by their names in the graph."""
    row_of = {node: row for row, node in enumerate(selected.nodes.ids)}
    for node in given:
        if isinstance(node, Node) and node.element_id not in row_of:
            raise InputError(f"The node {node.element_id} is not selected. Leave it out of nodes, or select more.")
    names = [selected.graph.nodes[row_of[node.element_id]] if isinstance(node, Node) else node for node in given]
    return node_positions(selected.graph, names)


def predict(caller: Caller, options: Options) -> None:
    selection = made(Selection, options)
    wanted = {name: options.pop(name) for name in ("top", "surprising", "nodes") if name in options}
    check_whole("top", wanted.get("top"))
    reading, fitting = _parsed(options)
    selected = read_for_links(caller, selection, reading, fitting, _fetch(selection))
    if "nodes" in wanted:
        wanted["nodes"] = _positions(selected, wanted["nodes"])
    listing = list_links(selected.graph, selected.held.reading, fitting, **wanted)
    count = len(listing.score)
    columns: dict[str, Sequence[Any]] = {
        "source": _ids(selected, listing.source),
        "target": _ids(selected, listing.target),
        "score": listing.score.tolist(),
        "reason": listing.reason,
        "layer": listing.layer or [None] * count,
        "warning": [listing.warning and in_keys(listing.warning)] * count,
    }
    _yield(caller, columns)


def clean(caller: Caller, options: Options) -> None:
    with _holding_the_name(caller, options):
        name, names = made(Target, options).name, stored_names(caller)
        removed = remove_all(caller, name)
    _yield_one(caller, removed | {"summary": clean_sentence(name, names, removed)})


PROCEDURES: dict[str, Callable[[Caller, Options], None]] = {
    procedure.__name__: procedure for procedure in (stream, stats, write, predict, clean)
}
