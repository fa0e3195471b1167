"""A source in, a decomposition out: in memory if the graph allows, else streamed."""

import time
from typing import NamedTuple

from rd_connect.base.options import Fitting, Reading
from rd_connect.base.plugins import adapter_function
from rd_connect.base.workers import Workers
from rd_connect.graphs.graph import Graph
from rd_connect.graphs.sources.building import build_graph
from rd_connect.graphs.sources.edge_list import EdgeList
from rd_connect.graphs.sources.parted_edges import PartedEdges, checked_at_start, gather
from rd_connect.graphs.sources.reading import read_edges
from rd_connect.methods.choosing import decompose_graph, decompose_stream, spilled
from rd_connect.methods.compiling_ahead import compile_ahead
from rd_connect.methods.sizes import require_room, should_stream
from rd_connect.results.result import Result


class Finished(NamedTuple):
    result: Result
    #: What was read, unless it was streamed.
    edges: EdgeList | None
    graph: Graph | None
    #: `time.perf_counter` when the reading ended and the fit began.
    read_until: float


def fit_edges(edges: EdgeList, reading: Reading, fitting: Fitting, matrix: bool = False) -> Finished:
    graph = build_graph(edges, reading, fitting.model, fractions=matrix)
    read_until = time.perf_counter()
    return Finished(decompose_graph(graph, reading, fitting), edges, graph, read_until)


def fit_source(source: object, reading: Reading, fitting: Fitting, in_memory: bool = False) -> Finished:
    def use(found: EdgeList | PartedEdges) -> Finished:
        if isinstance(found, EdgeList):
            return fit_edges(found, reading, fitting)
        if should_stream(found.rows, reading, fitting) and not in_memory:
            with spilled(checked_at_start(found), reading, fitting) as stream:
                read_until = time.perf_counter()
                return Finished(decompose_stream(stream, reading, fitting), None, None, read_until)
        require_room(found.rows, reading)
        with Workers(fitting.threads) as workers:
            edges = gather(found, workers)
        return fit_edges(edges, reading, fitting)

    compile_ahead(fitting.threads)
    read_with = adapter_function(source, "read_with")
    finished: Finished = read_with(source, reading, use) if read_with else use(read_edges(source, reading))
    return finished
