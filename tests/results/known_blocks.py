"""A result from blocks and levels that are known, without a search."""

import numpy as np

import rd_connect as rd
from rd_connect.base.options import parse
from rd_connect.decomposition import unwrapped
from rd_connect.graphs.sources.reading import read_graph
from rd_connect.methods.assembly import assemble, recorded_options
from rd_connect.methods.outcome import Certainty, Outcome
from rd_connect.methods.previous import previous_for
from rd_connect.models.codings import codings_for
from rd_connect.results.reduced import reduce_graph


def result_with(source, labels, *parents, previous=None, **options):
    reading, fitting = parse(options)
    graph, labels = read_graph(source, reading), np.asarray(labels)
    k, certainty = labels.max() + 1, Certainty(np.full(graph.n, -1), np.ones(graph.n), np.zeros(graph.n))
    outcome = Outcome(
        codings_for(graph, "bernoulli")[0],
        np.arange(graph.n),
        labels,
        certainty,
        reduce_graph(graph, labels, k),
        {1: 2000.0, k: 1000.0},
        parents=tuple(map(np.asarray, parents)),
    )
    earlier = previous_for(unwrapped(previous), graph)
    return rd.Decomposition(assemble(graph, outcome, "full", recorded_options(reading, fitting), earlier))
