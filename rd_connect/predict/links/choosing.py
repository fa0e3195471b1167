"""Choosing the links of a list, for the whole graph or for each of some nodes."""

from typing import NamedTuple

import numpy as np
from scipy.special import expit

from rd_connect.base.arrays import Array
from rd_connect.predict.links.candidates import best_of_each, likeliest, likeliest_at
from rd_connect.predict.links.layers import layer_shares
from rd_connect.predict.links.network import Pairs
from rd_connect.predict.links.study import Study


class Rows(NamedTuple):
    """A list's links, by the network's numbers."""

    source: Array
    target: Array
    score: Array
    layer: Array | None
    #: The chance of that layer, given a link.
    layer_share: Array | None


def _in_turn(owner: Array, nodes: Array) -> Array:
    """The order that puts rows by their owner's place among `nodes`."""
    ascending = np.argsort(nodes)
    return np.argsort(ascending[np.searchsorted(nodes[ascending], owner)], kind="stable")


def likely_rows(study: Study, top: int, nodes: Array | None) -> Rows:
    graph, network, judge = study.graph, study.scorer.network, study.scorer.of_absent_pairs
    study.tell("Scoring the likeliest absent pairs")
    if nodes is None:
        source, target, log_odds = likeliest(judge, top)
    else:
        owner, found = likeliest_at(judge, nodes, top)
        source, target, log_odds = found.take(_in_turn(owner, nodes))
    if graph.layer is None:
        return Rows(source, target, expit(log_odds), None, None)
    shares = layer_shares(graph, network, study.scorer.blocks.labels, network.pairs(source, target))
    return Rows(source, target, expit(log_odds), shares.argmax(axis=0), shares.max(axis=0))


def surprising_rows(study: Study, top: int, nodes: Array | None) -> Rows:
    graph, network = study.graph, study.scorer.network
    source, target = network.rank[graph.source], network.rank[graph.target]
    layer = np.zeros(graph.edges, int) if graph.layer is None else graph.layer
    edges = np.lexsort((layer, network.keys_of(source, target)))  # So that the graph alone breaks ties.
    if nodes is not None:
        edges = edges[np.isin(source[edges], nodes) | np.isin(target[edges], nodes)]
    pairs, layer = network.pairs(source[edges], target[edges]), layer[edges]
    study.tell("Scoring each link as if it were hidden")
    share = np.ones(pairs.size)
    if graph.layer is not None:
        share = layer_shares(graph, network, study.scorer.blocks.labels, pairs)[layer, np.arange(pairs.size)]
    score = expit(study.scorer.log_odds(pairs)) * share
    if nodes is None:
        chosen = np.argsort(score, kind="stable")[:top]
        source, target = pairs.source[chosen], pairs.target[chosen]
    else:
        chosen, source, target = _lowest_at(pairs, score, nodes, top, network.directed)
    if graph.layer is None:
        return Rows(source, target, score[chosen], None, None)
    return Rows(source, target, score[chosen], layer[chosen], share[chosen])


def _lowest_at(pairs: Pairs, score: Array, nodes: Array, top: int, directed: bool) -> tuple[Array, Array, Array]:
    """The places, sources and targets of each node's `top` lowest pairs. An undirected one starts at the node."""
    owner, partner = np.r_[pairs.source, pairs.target], np.r_[pairs.target, pairs.source]
    ends = np.flatnonzero(np.isin(owner, nodes))
    ends = ends[best_of_each(owner[ends], -score[ends % pairs.size], top)]
    ends = ends[_in_turn(owner[ends], nodes)]
    chosen = ends % max(pairs.size, 1)
    return (chosen, pairs.source[chosen], pairs.target[chosen]) if directed else (chosen, owner[ends], partner[ends])
