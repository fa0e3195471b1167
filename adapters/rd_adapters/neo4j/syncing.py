"""A whole sync: read, fit from the stored labels, write."""

import json
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, replace
from functools import partial

import numpy as np

from rd_adapters.neo4j.database import Database
from rd_adapters.neo4j.nodes import Nodes
from rd_adapters.neo4j.reading import read_selected
from rd_adapters.neo4j.runs import Run, stored_run
from rd_adapters.neo4j.sampling import server_stream
from rd_adapters.neo4j.selection import Selection
from rd_adapters.neo4j.writing import Synced, Target, carry_out, earlier_numbers, plan
from rd_connect.build import build_graph
from rd_connect.fitting import decompose_graph, decompose_stream
from rd_connect.graph import Array, Graph
from rd_connect.kernels import preload
from rd_connect.options import Fitting, Reading
from rd_connect.previous import Previous
from rd_connect.progress import reporting
from rd_connect.result import Decomposition


def _rows(graph: Graph, nodes: Nodes) -> Array:
    """The place in `nodes` of each of the graph's nodes. Those on both sides come again at the end."""
    count = len(nodes.ids)
    place = {node: row for row, node in zip(range(count), graph.nodes, strict=False)} if graph.n > count else {}
    return np.r_[np.arange(count), [place[graph.nodes[index]] for index in range(count, graph.n)]].astype(np.int64)


def _stored_labels(run: Run | None, nodes: Nodes, rows: Array, selection: Selection, target: Target) -> Previous | None:
    if run is None or target.fresh or (blocks := earlier_numbers(nodes, target.name, "block", rows)).max() < 0:
        return None
    # After other options, other links or an unfinished write, the labels are only a place to start.
    try:
        links_alike = all(
            json.loads(run["selection"])[key] == json.loads(json.dumps(asdict(selection)))[key]
            for key in ("types", "layer_by_type")
        )
        options = dict(json.loads(run["options"])) if links_alike and run.get("status") == "complete" else {}
    except (LookupError, TypeError, ValueError):
        options = {}
    return Previous(blocks, earlier_numbers(nodes, target.name, "community", rows), options)


def run_sync(
    database: Database,
    selection: Selection,
    target: Target,
    reading: Reading,
    fitting: Fitting,
    dry_run: bool,
    keep: Callable[[Decomposition, Graph | None], None] | None = None,
) -> Synced:
    """`keep` gets the result before the database changes, so that its failure changes nothing."""
    started = time.perf_counter()
    with reporting(fitting.progress) as tell, ThreadPoolExecutor(1) as meanwhile:
        meanwhile.submit(preload)
        tell("Reading the graph")
        run = stored_run(database, target.name)
        keys = target.keys(run, reading.bipartite)
        fit: Callable[[Reading, Fitting], Decomposition]
        if on_server := server_stream(database, selection, reading, fitting, keys):
            stream, nodes = on_server
            graph, fit = stream.outline, partial(decompose_stream, stream)
        else:
            edges, nodes = read_selected(database, selection, reading, keys)
            graph = build_graph(edges, reading, fitting.model)
            fit = partial(decompose_graph, graph)
    if not dry_run:
        target.check(selection, nodes, run, reading.bipartite)
    rows = _rows(graph, nodes)
    previous = fitting.previous or _stored_labels(run, nodes, rows, selection, target)
    read = time.perf_counter()
    result = fit(reading, replace(fitting, previous=previous))
    fitted = time.perf_counter()
    planned = plan(database, result, nodes, rows, target, run)
    if keep:
        keep(planned.result, None if on_server else graph)
    changed, deleted, added = int(planned.moved.sum()), 0, 0
    if not dry_run:
        tell("Writing the labels and the reduced graph")
        changed, deleted, added = carry_out(database, planned, nodes, selection, target, run)
    return Synced(
        result=planned.result,
        block_numbers=tuple(planned.result._numbers.tolist()),
        labels_changed=changed,
        nodes_deleted=deleted,
        nodes_added=added,
        seconds={"read": read - started, "fit": fitted - read, "write": time.perf_counter() - fitted},
    )
