"""Results with known blocks and levels, made without a search."""

from dataclasses import replace

import networkx as nx
import numpy as np

import rd_connect as rd
from rd_connect.base.options import Reading
from rd_connect.decomposition import Decomposition, record_of
from rd_connect.graphs.sources.building import build_graph
from rd_connect.graphs.sources.edge_list import EdgeList
from rd_connect.results.levels import Grouping
from rd_connect.results.reduced import reduce_graph


def cliques(count, size, ring=True):
    """Clique 0 has the nodes c0n0, c0n1 and so on. With `ring`, each first node links to the next one's second."""
    first = np.arange(count) * size
    source, target = ((first[:, None] + ends).ravel() for ends in np.triu_indices(size, 1))
    if ring:
        source, target = np.r_[source, first], np.r_[target, np.roll(first, -1) + 1]
    names = [f"c{clique}n{place}" for clique in range(count) for place in range(size)]
    return build_graph(EdgeList(names, source, target), Reading())


def result_of(graph, size, levels=()):
    """Each run of `size` nodes is a block and a community. Each level joins so many neighbours of the one below."""
    model, k = record_of(rd.decompose(nx.complete_graph(3))), graph.n // size
    membership, leaders = np.arange(graph.n) // size, np.arange(graph.n).reshape(k, size)[:, :3]
    groupings, below = [], k
    for joined in levels:
        groupings.append(Grouping(np.arange(below) // joined, np.arange(below // joined)))
        below //= joined
    meaning = replace(
        model.meaning,
        node_community=membership,
        community=np.arange(k),
        words=["community"] * k,
        sentences=[f"It lies before block {(block + 1) % k}." for block in range(k)],
        typical=leaders,
        leaders=leaders,
        leader_links=np.ones(leaders.shape, int),
        traits=[()] * k,
    )
    record = replace(
        model,
        nodes=graph.nodes,
        node_sides=graph.sides,
        membership=membership,
        confidence=np.ones(graph.n),
        runner_up=np.full(graph.n, -1),
        numbers=np.arange(k),
        meaning=meaning,
        reduced=reduce_graph(graph, membership, k),
        levels=tuple(groupings),
        curve={k: model.code_length},
    )
    return Decomposition(record)


def changed(result, **fields):
    return Decomposition(replace(record_of(result), **fields))
