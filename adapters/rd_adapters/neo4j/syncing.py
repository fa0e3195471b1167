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
from rd_adapters.neo4j.stored.earlier import stored_result
from rd_adapters.neo4j.stored.planning import Plan, Target, plan
from rd_adapters.neo4j.stored.recall import replacement_notes, settings_of
from rd_adapters.neo4j.stored.runs import Run, stored_run
from rd_adapters.neo4j.stored.writing import Written, carry_out
from rd_connect import Change, Decomposition, InputError
from rd_connect.toolkit import Fitting, Reading
from rd_connect.toolkit.fitting import Graph, Outputs, while_reading
from rd_connect.toolkit.reading import Array
from rd_connect.toolkit.writing import Result, property_names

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
    #: Since the stored result, under the database's numbers. None if there was none with this selection and options.
    changes: list[Change] | None = None
    seconds: Mapping[str, float]

    @property
    def news(self) -> list[str]:
        """A few lines on `changes`."""
        return Outputs.news(self.changes)


def _synced(planned: Plan, written: Written, **seconds: float) -> Synced:
    result, numbers = Decomposition(planned.result), tuple(planned.result.numbers.tolist())
    return Synced(result=result, block_numbers=numbers, changes=planned.changes, seconds=seconds, **written._asdict())


def fit_and_plan(
    database: Database, selected: Selected, target: Target, run: Run | None, fitting: Fitting, dry_run: bool
) -> Plan:
    """Writes nothing. `selected` must have been read with `target.keys`."""
    stored = None
    if fitting.previous is None and run is not None and not target.fresh:
        fitting = replace(fitting, previous=(stored := stored_result(database, selected, target.name, run)))
    result = selected.held.fit(fitting)
    recorded = result.provenance.options
    settings = settings_of(selected.selection, recorded, target.member_links)
    options = {**recorded, _NODE_KEYS: list(map(list, selected.keys))}
    result = replace(
        result,
        captions=selected.captions,
        notes=(*result.notes, *replacement_notes(target.name, run, settings, dry_run)),
        provenance=replace(result.provenance, options=options),
    )
    compared = stored if stored and stored.same_options(recorded) else None
    return plan(database, result, selected.nodes, selected.rows, target, run, compared)


def run_sync(
    database: Database,
    selection: Selection,
    target: Target,
    reading: Reading,
    fitting: Fitting,
    dry_run: bool,
    keep: Callable[[Result, Graph | None, list[Change] | None], None] | None = None,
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
        if not dry_run:  # What every sync writes is checked before the fit, and the rest after it.
            target.check(selection, selected.nodes, run, property_names(target.name, reading.bipartite))
        read = time.perf_counter()
        planned = fit_and_plan(database, selected, target, run, fitting, dry_run)
    if not dry_run:
        target.check(selection, selected.nodes, run, list(planned.columns))
    fitted = time.perf_counter()
    if keep:
        keep(planned.result, None if selected.held.stream else selected.graph, planned.changes)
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
    planned = plan(database, result, nodes, rows, target, run)
    target.check(selection, nodes, run, list(planned.columns))
    written = carry_out(database, planned, nodes, selection, target, run)
    absent = len({str(result.nodes[index]) for index in np.flatnonzero(rows < 0).tolist()})
    written = written._replace(nodes_deleted=written.nodes_deleted + absent)
    return _synced(planned, written, write=time.perf_counter() - started)
