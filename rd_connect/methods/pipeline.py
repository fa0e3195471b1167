"""A source in, a result out: in memory if the graph allows, else streamed."""

import os
import time
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, NamedTuple

from rd_connect.base.kernels import preload
from rd_connect.base.options import Fitting, Reading
from rd_connect.base.plugins import adapter_function
from rd_connect.base.progress import Progress, reporting
from rd_connect.graphs.graph import Graph
from rd_connect.graphs.sources.building import build_graph
from rd_connect.graphs.sources.edge_list import EdgeList
from rd_connect.graphs.sources.parted_edges import PartedEdges, checked_at_start
from rd_connect.graphs.sources.reading import matrix_reading, read_edges, read_matrix
from rd_connect.methods import sizes
from rd_connect.methods.assignment import assign
from rd_connect.methods.choosing import decompose_graph, decompose_stream, spilled
from rd_connect.methods.compiling_ahead import compile_ahead
from rd_connect.methods.streams.stream import Stream
from rd_connect.results.folder import load
from rd_connect.results.matching import read_as_before
from rd_connect.results.result import Result


@dataclass(frozen=True)
class Held:
    """A graph that is ready to be fitted: in memory, or as a stream on disk."""

    #: It has no edges if there is a `stream`.
    graph: Graph
    reading: Reading
    stream: Stream | None = None

    should_stream = staticmethod(sizes.should_stream)
    require_room = staticmethod(sizes.require_room)

    @classmethod
    @contextmanager
    def of(
        cls, edges: EdgeList | PartedEdges, reading: Reading, fitting: Fitting, matrix: bool = False
    ) -> Iterator["Held"]:
        """Edges in parts are streamed, from a scratch folder that goes when the block ends."""
        if isinstance(edges, EdgeList):
            yield cls(build_graph(edges, reading, fitting.model, fractions=matrix), reading)
        else:
            with spilled(checked_at_start(edges), reading, fitting) as stream:
                yield cls(stream.outline, reading, stream)

    def fit(self, fitting: Fitting) -> Result:
        if self.stream:
            return decompose_stream(self.stream, self.reading, fitting)
        return decompose_graph(self.graph, self.reading, fitting)


class Finished(NamedTuple):
    result: Result
    #: What was read, unless it was streamed.
    edges: EdgeList | None
    graph: Graph | None
    #: `time.perf_counter` when the reading ended and the fit began.
    read_until: float


def fit_source(
    source: object, reading: Reading, fitting: Fitting, matrix: bool = False, in_memory: bool = False
) -> Finished:
    """A `matrix` is rows against columns."""
    reading = matrix_reading(reading) if matrix else reading

    def use(edges: EdgeList | PartedEdges) -> Finished:
        if isinstance(edges, PartedEdges) and (in_memory or not sizes.should_stream(edges.rows, reading, fitting)):
            sizes.require_room(edges.rows, reading)
            edges = edges.gathered(fitting.threads)
        with Held.of(edges, reading, fitting, matrix) as held:
            read_until = time.perf_counter()
            if isinstance(edges, PartedEdges):
                return Finished(held.fit(fitting), None, None, read_until)
            return Finished(held.fit(fitting), edges, held.graph, read_until)

    compile_ahead(fitting.threads)
    if matrix:
        return use(read_matrix(source, reading))
    read_with = adapter_function(source, "read_with")
    finished: Finished = read_with(source, reading, use) if read_with else use(read_edges(source, reading))
    return finished


def assign_source(
    folder: os.PathLike[str], source: object, options: Mapping[str, Any], matrix: bool, progress: Progress
) -> Finished:
    """The blocks of a saved result on another graph. `options` are those of reading that differ from the result's."""
    saved = load(folder)
    with reporting(progress):
        source = read_matrix(source, matrix_reading(Reading(**options))) if matrix else source
        graph, read_until = read_as_before(saved, source, dict(options)), time.perf_counter()
        return Finished(assign(saved, graph), None, graph, read_until)


@contextmanager
def while_reading(fitting: Fitting) -> Iterator[Progress]:
    """For an adapter that waits for its source: the kernels are loaded or compiled meanwhile."""
    with reporting(fitting.progress) as tell, ThreadPoolExecutor(1) as meanwhile:
        compile_ahead(fitting.threads)
        meanwhile.submit(preload)
        yield tell
