"""What each procedure does. The work is the connector's; these functions choose it, and shape its rows."""

import hashlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np

from rd_adapters.neo4j.plugin.caller import Caller
from rd_adapters.neo4j.plugin.config import camel_case, made
from rd_adapters.neo4j.plugin.fetching import fetch_in_bulk
from rd_adapters.neo4j.plugin.pipe import Node
from rd_adapters.neo4j.plugin.wording import in_keys
from rd_adapters.neo4j.predicting import read_for_list
from rd_adapters.neo4j.reading.graph import Fetch, Selected, selected_graph
from rd_adapters.neo4j.reading.selection import Selection, as_names
from rd_adapters.neo4j.server.batches import BATCH
from rd_adapters.neo4j.stored.planning import Target
from rd_adapters.neo4j.stored.runs import ClaimLostError, stored_run
from rd_adapters.neo4j.stored.upkeep import remove_all, stored_names
from rd_adapters.neo4j.syncing import fit_and_plan, run_sync
from rd_adapters.neo4j.wording import clean_sentence
from rd_connect import InputError, OptionError
from rd_connect.toolkit import Fitting, Reading, check_whole, parse, plural
from rd_connect.toolkit.fitting import machine
from rd_connect.toolkit.links import Listing, list_anomalies, list_guesses, list_links
from rd_connect.toolkit.writing import as_list, node_columns, record_of, summary_record, verdict

Options = dict[str, Any]
_STREAMED = ("block", "community", "confidence", "role", "path", "stability", "community_path")


def _parsed(options: Options) -> tuple[Reading, Fitting]:
    """No caller can start more threads than the server has cores."""
    check_whole("threads", options.get("threads"))
    return parse(options | {"threads": min(options.get("threads", machine.usable_cores()), machine.usable_cores())})


def _selecting(options: Options) -> tuple[Selection, Fetch | None]:
    if (subgraph := options.get("subgraph")) is not None:
        digest = hashlib.sha256(" ".join(sorted(subgraph)).encode()).hexdigest()[:8]
        options["subgraph"] = f"{plural(len(subgraph), 'node')}, {digest}"
    selection = made(Selection, options)
    return selection, partial(fetch_in_bulk, subgraph=subgraph) if selection.query is None else None


def _yield(caller: Caller, columns: Mapping[str, Sequence[Any]], on_each: Mapping[str, Any] | None = None) -> None:
    """`on_each` has the values that all rows share. Without `columns` there is one row."""
    count = max(map(len, columns.values()), default=1)
    for first in range(0, count, BATCH):
        batch = {name: column[first : first + BATCH] for name, column in columns.items()}
        batch |= {name: [value] * min(count - first, BATCH) for name, value in (on_each or {}).items()}
        caller.ask("yield", {camel_case(name): column for name, column in batch.items()})


def stream(caller: Caller, options: Options) -> None:
    (selection, fetch), target = _selecting(options), made(Target, options)
    reading, fitting = _parsed(options)
    run = stored_run(caller, target.name)
    keys = target.keys(run, reading.bipartite)
    with selected_graph(caller, selection, reading, fitting, keys, fetch) as selected:
        values = node_columns(fit_and_plan(caller, selected, target, run, fitting, dry_run=True).result)
    nodes = selected.ids(np.arange(selected.graph.n))
    _yield(caller, {"node": nodes} | {name: as_list(values[name]) for name in _STREAMED if name in values})


def _synced(caller: Caller, options: Options, dry_run: bool) -> dict[str, Any]:
    (selection, fetch), target = _selecting(options), made(Target, options)
    done = run_sync(caller, selection, target, *_parsed(options), dry_run, fetch=fetch)
    result = record_of(done.result)
    return summary_record(result) | {
        "finding": in_keys(" ".join(verdict(result))),
        "labels_changed": done.labels_changed,
        "nodes_deleted": done.nodes_deleted,
        "nodes_added": done.nodes_added,
        "seconds": {step: round(spent, 4) for step, spent in done.seconds.items()},
        "changes": [change._asdict() for change in done.changes or ()],
        "notes": [*done.news, *map(in_keys, result.notes)],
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
    _yield(caller, {}, _synced(caller, options, dry_run=True))


def write(caller: Caller, options: Options) -> None:
    with _holding_the_name(caller, options):
        _yield(caller, {}, _synced(caller, options, dry_run=False))


def _names(selected: Selected, given: list[Any]) -> list[Any]:
    """Of nodes that are given as themselves, or by their names in the graph."""
    row_of = {node: row for row, node in enumerate(selected.nodes.ids)}
    for node in given:
        if isinstance(node, Node) and node.element_id not in row_of:
            raise InputError(f"The node {node.element_id} is not selected. Leave it out of nodes, or select more.")
    return [selected.graph.nodes[row_of[node.element_id]] if isinstance(node, Node) else node for node in given]


def _read(caller: Caller, options: Options) -> tuple[Selected, Fitting, Options]:
    """The graph, the options of its fit, and those of the list."""
    wanted: Options = {name: options.pop(name) for name in ("top", "surprising", "nodes") if name in options}
    check_whole("top", wanted.get("top"))
    (selection, fetch), (reading, fitting) = _selecting(options), _parsed(options)
    selected = read_for_list(caller, selection, reading, fitting, fetch)
    if "nodes" in wanted:
        wanted["nodes"] = _names(selected, wanted["nodes"])
    return selected, fitting, wanted


def _yield_list(caller: Caller, selected: Selected, listing: Listing, *figures: str, **more: Sequence[Any]) -> None:
    columns = {end: selected.ids(positions) for end, positions in listing.nodes.items()}
    rows = {**columns, **listing.values, "score": listing.score.tolist(), "reason": listing.reason, **more}
    warning = listing.warning and in_keys(listing.warning)
    _yield(caller, rows, {"warning": warning} | {name: listing.figures[name] for name in figures})


def predict(caller: Caller, options: Options) -> None:
    selected, fitting, wanted = _read(caller, options)
    _yield_list(caller, selected, list_links(selected.graph, selected.held.reading, fitting, **wanted))


def anomalies(caller: Caller, options: Options) -> None:
    selected, fitting, wanted = _read(caller, options)
    listing = list_anomalies(selected.graph, selected.held.reading, fitting, captions=selected.captions, **wanted)
    beyond = np.arange(len(listing.score)) < listing.figures["beyond_chance"]
    _yield_list(caller, selected, listing, beyond_chance=beyond.tolist())


def infer(caller: Caller, options: Options) -> None:
    known, attributes = options.pop("known", None), options.get("attributes", ())
    if (known is None) == ("nodes" not in options):
        raise OptionError("Give either known, a property that some nodes have, or nodes, a list of examples.")
    selected, fitting, wanted = _read(caller, options | {"attributes": (*attributes, *as_names(known))})
    known = wanted.pop("nodes", known)
    listing = list_guesses(selected.graph, selected.held.reading, fitting, known, attributes=attributes, **wanted)
    _yield_list(caller, selected, listing, "accuracy", "chance")


def clean(caller: Caller, options: Options) -> None:
    with _holding_the_name(caller, options):
        name, names = made(Target, options).name, stored_names(caller)
        removed = remove_all(caller, name)
    _yield(caller, {}, removed | {"summary": clean_sentence(name, names, removed)})


PROCEDURES: dict[str, Callable[[Caller, Options], None]] = {
    procedure.__name__: procedure for procedure in (stream, stats, write, predict, anomalies, infer, clean)
}
