"""The two jobs that write blocks: a whole sync, and storing a result that the caller made."""

import time
from collections import Counter
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from dataclasses import dataclass, replace

import numpy as np

from rd_adapters.neo4j.reading.graph import Fetch, Selected, selected_graph
from rd_adapters.neo4j.reading.naming import Key, names_among
from rd_adapters.neo4j.reading.nodes import LABELS, Nodes, empty_selection, scan_nodes
from rd_adapters.neo4j.reading.schema import checked_selection, schema_of
from rd_adapters.neo4j.reading.selection import Selection, as_names
from rd_adapters.neo4j.server.database import Database
from rd_adapters.neo4j.stored.planning import Plan, Target, earlier_levels, earlier_numbers, plan
from rd_adapters.neo4j.stored.recall import links_alike, replacement_notes, settings_of, stored_settings
from rd_adapters.neo4j.stored.runs import Run, stored_run
from rd_adapters.neo4j.stored.writing import Written, carry_out
from rd_connect import Decomposition, InputError
from rd_connect.toolkit import Fitting, Reading
from rd_connect.toolkit.fitting import (
    Graph,
    Previous,
    while_reading,
)
from rd_connect.toolkit.reading import Array
from rd_connect.toolkit.writing import Result

#: Under this name a result's options say how its nodes were named.
_NODE_KEYS = "node_keys"


@dataclass(frozen=True, kw_only=True)
class Synced:
    """What `sync` or `write` did."""

    result: Decomposition
    #: For each block of `result`, its number in the database.
    block_numbers: tuple[int, ...]
    #: Nodes whose block was set, changed or removed. After a dry run, how many would be set or changed.
    labels_changed: int
    #: Nodes that went from the selection, or came into it, between the read and the end of the write.
    nodes_deleted: int = 0
    nodes_added: int = 0
    seconds: Mapping[str, float]


def _synced(planned: Plan, written: Written, **seconds: float) -> Synced:
    numbers = tuple(planned.result.numbers.tolist())
    return Synced(result=Decomposition(planned.result), block_numbers=numbers, seconds=seconds, **written._asdict())


def _stored_labels(selected: Selected, target: Target, run: Run | None) -> Previous | None:
    if run is None or target.fresh:
        return None
    blocks, *groups = earlier_levels(selected.nodes, target.name, selected.rows, run)
    if blocks.max() < 0:
        return None
    # After other options, other links or an unfinished write, the labels are only a place to start.
    alike = run.get("status") == "complete" and links_alike(run, selected.selection)
    communities = earlier_numbers(selected.nodes, target.name, "community", selected.rows)
    if not alike:
        return Previous(blocks, communities, {}, tuple(groups))
    return Previous(blocks, communities, stored_settings(run), tuple(groups), run.get("code_length"))


def fit_and_plan(
    database: Database, selected: Selected, target: Target, run: Run | None, fitting: Fitting, dry_run: bool
) -> Plan:
    """Writes nothing. `selected` must have been read with `target.keys`."""
    if fitting.previous is None:
        fitting = replace(fitting, previous=_stored_labels(selected, target, run))
    result = selected.held.fit(fitting)
    settings = settings_of(selected.selection, result.provenance.options, target.member_links)
    options = {**result.provenance.options, _NODE_KEYS: list(map(list, selected.keys))}
    result = replace(
        result,
        captions=selected.captions,
        notes=(*result.notes, *replacement_notes(target.name, run, settings, dry_run)),
        provenance=replace(result.provenance, options=options),
    )
    return plan(database, result, selected.nodes, selected.rows, target, run)


def run_sync(
    database: Database,
    selection: Selection,
    target: Target,
    reading: Reading,
    fitting: Fitting,
    dry_run: bool,
    keep: Callable[[Result, Graph | None], None] | None = None,
    fetch: Fetch | None = None,
) -> Synced:
    """`keep` gets the result before the database changes, so that its failure changes nothing."""
    started = time.perf_counter()
    with ExitStack() as scratch:
        with while_reading(fitting) as tell:
            tell("Reading the graph")
            run = stored_run(database, target.name)
            keys = target.keys(run, reading.bipartite)
            selected = scratch.enter_context(selected_graph(database, selection, reading, fitting, keys, fetch))
        if not dry_run:
            target.check(selection, selected.nodes, run, reading.bipartite)
        read = time.perf_counter()
        planned = fit_and_plan(database, selected, target, run, fitting, dry_run)
    fitted = time.perf_counter()
    if keep:
        keep(planned.result, None if selected.held.stream else selected.graph)
    written = Written(int(planned.moved.sum()))
    if not dry_run:
        tell("Writing the labels and the reduced graph")
        written = carry_out(database, planned, selected.nodes, selected.selection, target, run)
    return _synced(planned, written, read=read - started, fit=fitted - read, write=time.perf_counter() - fitted)


def _names_in(result: Result, nodes: Nodes, id_property: str | None, keys: list[Key]) -> list[str | None]:
    """For each of the nodes its name in the result, or None."""
    wanted = set(map(str, result.nodes))
    if id_property is None:
        return names_among(wanted, nodes, keys)
    return [str(name) if name is not None and str(name) in wanted else None for name in nodes.columns[id_property]]


def _matched(result: Result, nodes: Nodes, names: list[str | None], stale: Array) -> Array:
    """The place in `nodes` of each of the result's nodes, or -1. Of the other nodes, only the `stale` are kept."""
    ours = np.array([name is not None for name in names])
    if not ours.any():
        raise InputError(
            f"No selected node is called {result.nodes[0]!r} or by any other name in the result. "
            "Name their key with id_property."
        )
    place = {names[old]: row for row, old in enumerate(np.flatnonzero(ours).tolist())}
    if len(place) < ours.sum():
        shared = next(name for name, count in Counter(names).items() if name is not None and count > 1)
        raise InputError(f"The key {shared!r} is not unique among the selected nodes. Narrow them down with label.")
    nodes.keep(np.r_[np.flatnonzero(ours), np.flatnonzero(stale & ~ours)].tolist())
    return np.array([place.get(str(node), -1) for node in result.nodes])


def run_write(database: Database, result: Result, selection: Selection, target: Target) -> Synced:
    started, two_mode = time.perf_counter(), result.reduced.side is not None
    selection, run = checked_selection(selection, schema_of(database)), stored_run(database, target.name)
    keys = [Key(*key) for key in result.provenance.options.get(_NODE_KEYS, ())]
    naming = [LABELS, *as_names(selection.id_property), *(key.property for key in keys)]
    nodes = scan_nodes(database, selection, [*naming, *target.keys(run, two_mode)])
    if not nodes.ids:
        raise empty_selection("nodes", selection)
    labelled = np.array([role is not None for role in nodes.columns[f"{target.name}_role"]]) & (run is not None)
    rows = _matched(result, nodes, _names_in(result, nodes, selection.id_property, keys), stale=labelled)
    target.check(selection, nodes, run, two_mode)
    planned = plan(database, result, nodes, rows, target, run)
    written = carry_out(database, planned, nodes, selection, target, run)
    absent = len({str(result.nodes[index]) for index in np.flatnonzero(rows < 0).tolist()})
    written = written._replace(nodes_deleted=written.nodes_deleted + absent)
    return _synced(planned, written, write=time.perf_counter() - started)
