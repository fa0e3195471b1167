"""Labelling unseen nodes from a result, without fitting again."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.base.errors import InputError, OptionError, option, plural
from rd_connect.explain.confidence import calibrated
from rd_connect.explain.meaning import extended_meaning
from rd_connect.graphs.graph import Graph
from rd_connect.graphs.pooling import POOL
from rd_connect.methods.placing import Strata, place
from rd_connect.methods.sparse_placing import place_sparsely
from rd_connect.models.codings import Coding, shortest_length
from rd_connect.models.observations import observe
from rd_connect.results.levels import Grouping
from rd_connect.results.matching import picked, positions_in
from rd_connect.results.reduced import Reduced, reduce_graph
from rd_connect.results.result import Result
from rd_connect.search.levels import nested_length, parents_of
from rd_connect.search.settings import MOST_FLAT_BLOCKS


def _saved_layer(name: str, graph: Graph, reduced: Reduced) -> str:
    if reduced.negative and not graph.negative:
        name = f"{name} positive".lstrip()
    pool = f"{POOL} {name.split()[-1]}" if reduced.negative else POOL
    return pool if name not in reduced.layers and pool in reduced.layers else name


def _with_layers(graph: Graph, reduced: Reduced) -> Graph:
    """The graph, with its layers numbered as the result's are."""
    if graph.directed != reduced.directed or (graph.side is None) != (reduced.side is None):
        raise OptionError("The graph must be directed, or bipartite, just if the result is. Leave those options out.")
    if reduced.weights is not None and graph.weight is None:
        graph = replace(graph, weight=np.ones(graph.edges))
    if not graph.edges or not (graph.layers or reduced.layers):
        return replace(graph, layer=np.zeros(0, np.int32) if reduced.layers else None, layers=reduced.layers)
    names = [_saved_layer(name, graph, reduced) for name in graph.layers or [""]]
    for name in set(names) - set(reduced.layers):
        known = ", ".join(map(repr, reduced.layers)) or "none"
        raise InputError(
            f"The result knows no layer or sign {name!r}; it has {known}. Leave those edges out, or fit again."
        )
    layer = np.array([reduced.layers.index(name) for name in names], np.int32)[
        0 if graph.layer is None else graph.layer
    ]
    return replace(graph, layer=np.broadcast_to(layer, graph.edges), layers=reduced.layers, negative=reduced.negative)


def _notes(graph: Graph, saved: Reduced, known: Array, placed: Array, has_kind: Array) -> list[str]:
    new = int(np.count_nonzero(placed & ~known))
    notes = [f"{plural(new, 'new node')} got a block; {known.sum():,} known ones kept theirs."]
    if new and len(saved.kinds) > 1 and graph.kind is None:
        notes.append(f"Their kinds were not given, so they went by their links alone. Give {option('kind', ...)}.")
    for left, reason in ((has_kind, "had no usable link"), (~has_kind, "had a kind that no block has")):
        if len(nodes := np.flatnonzero(left & ~placed)):
            first = graph.nodes[int(nodes[0])]
            notes.append(f"{plural(len(nodes), 'node')} {reason}, and so no block: the first is {first!r}.")
    return notes


def _bits(result: Result, coding: Coding, graph: Graph, labels: Array, levels: Sequence[Grouping]) -> float:
    """The length under the result's model."""
    blocks, nested = np.unique(labels, return_inverse=True)[1], None
    if result.model == "nested":
        groups = list(accumulate(levels, lambda below, level: level.parent[below], initial=labels))[1:]
        nested = nested_length(graph, blocks, [coding], parents_of(blocks, groups))
    return (nested or shortest_length(graph, blocks, [coding])).total


def _carried(stability: Array | None, before: Array, at: Array, after: Array) -> Array | None:
    """Known nodes keep theirs. A new one gets the mean of the part that it joins, or 0 without one."""
    if stability is None:
        return None
    mean = np.bincount(before + 1, stability) / np.maximum(np.bincount(before + 1), 1)
    return np.where(picked(before, at) >= 0, stability[at], np.round(mean[after + 1], 3) * (after >= 0))


def assign(result: Result, graph: Graph) -> Result:
    saved, provenance, k = result.reduced, result.provenance, result.k
    if not saved.edges.any():
        raise InputError("The result has no edges to compare new nodes with. Fit a graph that has.")
    graph, at = _with_layers(graph, saved), positions_in(result, graph)
    given = picked(result.membership, at)
    known = given >= 0
    if not known.any():
        raise InputError("No node of the graph has a block in the result. Give the new nodes' links to some that have.")
    coding = Coding("degree-corrected" if result.model == "nested" else result.model, provenance.treatment)
    seen, strata = observe(graph, coding.treatment), Strata.of(saved, graph)
    if result.model == "nested" and k > MOST_FLAT_BLOCKS:
        membership, certainty = place_sparsely(saved, seen, strata, given)
    else:
        membership, certainty = place(saved, coding.model, seen, strata, given)

    placed = membership >= 0
    own = membership[placed]
    kind = None if saved.kind is None else saved.kind[own]
    covered = replace(graph.induced(np.flatnonzero(placed)), kind=kind, kinds=saved.kinds)
    bits = _bits(result, coding, covered, own, result.levels)
    reduced = reduce_graph(covered, own, k, observe(covered, coding.treatment))
    meaning = extended_meaning(result, graph, at, membership, certainty.misfit)
    return replace(
        result,
        method="assigned",
        code_length=bits,
        one_block_code_length=_bits(result, coding, covered, covered.strata, ()),
        notes=(*graph.notes, *_notes(graph, saved, known, placed, strata.of_node >= 0)),
        regularity=None,
        nodes=graph.nodes,
        node_sides=graph.sides,
        membership=membership,
        confidence=np.where(known, result.confidence[at], calibrated(certainty.confidence) * placed),
        stability=_carried(result.stability, result.membership, at, membership),
        community_stability=_carried(
            result.community_stability, result.community_membership, at, meaning.node_community
        ),
        summed_saving=None,
        runner_up=np.where(known, result.runner_up[at], np.where(placed, certainty.runner_up, -1)),
        reduced=replace(reduced, side=saved.side, kind=saved.kind),
        meaning=meaning,
        captions=None,
        curve={k: bits},
        provenance=replace(provenance, left_out=dict(graph.left_out)),
    )
