"""From a graph to its decomposition, by the method that the options or its size ask for."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial
from os import PathLike

import numpy as np

from rd_connect.base.errors import OptionError, option
from rd_connect.base.options import BY_DEGREE, Fitting, Reading
from rd_connect.base.plugins import named_plugin
from rd_connect.base.progress import Progress, reporting
from rd_connect.base.workers import Workers
from rd_connect.explain.regularity import regularity_of_cells
from rd_connect.graphs.graph import Graph
from rd_connect.graphs.sources.parted_edges import PartedEdges
from rd_connect.methods.assembly import assemble, recorded_options
from rd_connect.methods.belief.fit import faint_blocks, fit_belief
from rd_connect.methods.compiling_ahead import compile_ahead, compile_own_share
from rd_connect.methods.following import with_continuity
from rd_connect.methods.full import fit_in_full, lumping_note
from rd_connect.methods.outcome import Outcome, outcome_of, with_levels
from rd_connect.methods.paper import fit_paper
from rd_connect.methods.previous import Previous, previous_for
from rd_connect.methods.sampled import fit_sampled
from rd_connect.methods.sizes import require_room, should_sample
from rd_connect.methods.stability import with_stability
from rd_connect.methods.streams.spilling import stream_of_graph, stream_of_parts
from rd_connect.methods.streams.store import Store
from rd_connect.methods.streams.stream import Runner, Stream
from rd_connect.results.result import Result
from rd_connect.search.bounds import mixed_if_needed
from rd_connect.search.flat.fit import Start, flat_start


def _start(previous: Previous | None, reading: Reading, fitting: Fitting) -> Start | None:
    # The search could hold on to the labels of belief propagation, and an unchanged graph would get another answer.
    if previous is None or (previous.method, fitting.method) == ("belief", "auto"):
        return None
    return previous.start(recorded_options(reading, fitting))


@contextmanager
def _passes_on(
    fitting: Fitting, workers: Workers, scratch: str | PathLike[str] | None, spill: bool
) -> Iterator[tuple[Store, Runner]]:
    with ExitStack() as stack:
        store = stack.enter_context(Store.scratch(scratch)) if spill or fitting.dask is not None else Store()
        if fitting.dask is None:
            yield store, workers
        else:
            yield store, stack.enter_context(named_plugin("dask").cluster(fitting.dask, workers.threads, store.folder))


def decompose_graph(graph: Graph, reading: Reading, fitting: Fitting) -> Result:
    compile_ahead(fitting.threads)
    graph = mixed_if_needed(graph, fitting.k, fitting.k_max)
    previous = previous_for(fitting.previous, graph)
    if fitting.method == "sampled" and graph.unobserved is not None:
        raise OptionError(f"The sampled method does not take unobserved pairs. Use {option('method', 'full')}.")
    method = (
        "sampled"
        if should_sample(graph.edges, reading, fitting) and graph.unobserved is None
        else fitting.method.replace("auto", "full")
    )
    if method != "sampled":
        require_room(graph.edges, reading)
        if fitting.dask is not None:
            unused = f"The graph is small, so Dask was not used. To insist, give {option('method', 'sampled')}."
            graph = replace(graph, notes=(*graph.notes, unused))
    if previous is not None and method in ("distance", "paper"):
        graph = replace(graph, notes=(*graph.notes, "This method takes only block numbers from an earlier result."))
    with reporting(fitting.progress) as tell, Workers(fitting.threads) as workers:
        start = _start(previous, reading, fitting)
        if method == "sampled":
            with _passes_on(fitting, workers, None, spill=False) as (store, runner):
                outcome = fit_sampled(
                    stream_of_graph(graph, fitting.seed, store, runner), fitting, workers, tell, flat_start(start)
                )
        elif method == "distance":
            from rd_connect.methods.by_distance.distance import fit_distance

            outcome = fit_distance(graph, fitting, workers, tell)
        elif method == "belief":
            outcome = fit_belief(graph, fitting, workers, tell, previous)
        elif method == "paper":
            outcome = outcome_of(fit_paper(graph, fitting, workers, tell))
        else:
            compile_own_share()
            outcome = fit_in_full(graph, fitting, workers, tell, start)
            if fitting.method == "auto" and fitting.model != "nested" and outcome.saves_nothing:
                outcome = faint_blocks(graph, outcome.order, fitting, workers, tell, previous) or outcome
        outcome = _completed(outcome, graph, method, fitting, workers, previous)
        method = method if outcome.summed_saving is None else "belief"
        result = assemble(graph, outcome, method, recorded_options(reading, fitting), previous)
        if fitting.stability:
            result = with_stability(result, graph, outcome.order, partial(_refit, reading, fitting), fitting.seed, tell)
        result = _with_regularity(result, graph, fitting.seed, tell) if fitting.regularity else result
    return with_continuity(result, previous, fitting, partial(decompose_graph, graph, reading))


def _refit(reading: Reading, fitting: Fitting, graph: Graph, seed: int) -> Result:
    """From nothing, and for the labels alone."""
    plain = replace(fitting, seed=seed, previous=None, stability=False, regularity=False, dask=None, progress=False)
    return decompose_graph(replace(graph, attributes={}), reading, plain)


def _completed(
    outcome: Outcome, graph: Graph, method: str, fitting: Fitting, workers: Workers, previous: Previous | None
) -> Outcome:
    """With the levels that a flat model does not bring, and a warning if the nested one could not run."""
    if outcome.parents is not None:
        return outcome
    if method != "full" and fitting.model == "auto":
        note = lumping_note(f"the {method} method", f"give {option('method', 'full')}")
        outcome = replace(outcome, notes=(*outcome.notes, note))
    return with_levels(outcome, graph, workers, fitting.seed, previous.groups if previous else ())


def _with_regularity(result: Result, graph: Graph, seed: int, tell: Progress) -> Result:
    tell("Measuring regularity")
    by_degree = result.model in BY_DEGREE
    return replace(result, regularity=regularity_of_cells(graph, result.membership, result.reduced, by_degree, seed))


def decompose_stream(stream: Stream, reading: Reading, fitting: Fitting) -> Result:
    if not should_sample(stream.edges, reading, fitting):  # So many rows were repeats that the graph is small.
        edges, order = stream.induced(np.arange(len(stream.order))), stream.order
        source, target = order[edges.source], order[edges.target]
        graph = replace(stream.outline, source=source, target=target, weight=edges.weight, layer=edges.layer)
        return decompose_graph(graph, reading, fitting)
    previous = previous_for(fitting.previous, stream.outline)
    with reporting(fitting.progress) as tell, Workers(fitting.threads) as workers:
        outcome = fit_sampled(stream, fitting, workers, tell, flat_start(_start(previous, reading, fitting)))
        outcome = _completed(outcome, stream.outline, "sampled", fitting, workers, previous)
        outline = replace(stream.outline, connections=stream.connections())
        result = assemble(outline, outcome, "sampled", recorded_options(reading, fitting), previous)
    return with_continuity(result, previous, fitting, partial(decompose_stream, stream, reading))


@contextmanager
def spilled(parted: PartedEdges, reading: Reading, fitting: Fitting) -> Iterator[Stream]:
    """The edges as a stream in a scratch folder, which goes when the block ends, however it ends."""
    with (
        Workers(fitting.threads) as workers,
        _passes_on(fitting, workers, parted.scratch, spill=True) as (store, runner),
    ):
        with reporting(fitting.progress) as tell:
            tell(f"Sorting about {parted.rows:,} rows into batches")
            stream = stream_of_parts(parted, reading, fitting, store, runner)
        yield stream
