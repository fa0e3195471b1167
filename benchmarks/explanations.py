"""How true confidence is, how good communities are, and what explaining costs. Writes docs/benchmarks/results.md.

It also writes the examples in docs/communities.md.

python -m benchmarks.explanations GRAPHS
"""

import random
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any
from unittest.mock import patch

import igraph
import numpy as np
import scipy.sparse as sp

import rd_connect as rd
from benchmarks.common import ari, contingency, edge_array, planted, public_graph, publish, timed
from rd_connect.methods.assembly import assemble

PAGE = "benchmarks/results.md"
GRAPHS = ("karate", "football", "polblogs", "lastfm-asia", "facebook-pages", "email-enron", "dblp")
LIMITED = ("cora", "polblogs", "lastfm-asia", "facebook-pages", "email-enron")
#: Graphs with known classes, and what those are.
CLASSES = {
    "football": "conferences",
    "email-eu-core": "departments",
    "airports-usa": "quartiles of traffic",
    "drosophila-right": "types of neuron",
    "polblogs": "political camps",
    "lastfm-asia": "countries",
}
#: Blocks, and n times the density inside and between them.
LARGE_BLOCKS = ((2, 12, 2.5), (2, 1.5, 11), (3, 18, 3), (4, 24, 4), (8, 44, 4), (3, 90, 45))
SMALL_BLOCKS = ((240, 1300, 3), (600, 3400, 3))


def calibration() -> Iterator[list[object]]:
    for name, shapes in (("2 to 8", LARGE_BLOCKS), ("240 and 600", SMALL_BLOCKS)):
        confidence, right = [], []
        for shape in shapes:
            adjacency, truth = planted(12_000, *shape, seed=1)
            result = rd.decompose(adjacency)
            confidence.append(result.confidence)
            right.append(contingency(result.membership, truth).argmax(axis=1)[result.membership] == truth)
        stated, correct = np.concatenate(confidence), np.concatenate(right)
        for low, high in ((0, 0.6), (0.6, 0.8), (0.8, 0.9), (0.9, 0.99), (0.99, 1)):
            chosen = (low < stated) & (stated <= high)
            means = (f"{values[chosen].mean():.3f}" for values in (stated, correct))
            yield [name, f"{low} to {high}", f"{chosen.sum():,}", *means]


def fitted(adjacency: Any, **options: Any) -> tuple[float, rd.Decomposition]:
    """A result, and the seconds of all that followed its search."""
    spent = []

    def assemble_timed(*arguments: Any) -> Any:
        seconds, result = timed(partial(assemble, *arguments))
        spent.append(seconds)
        return result

    with patch("rd_connect.methods.choosing.assemble", assemble_timed):
        result = rd.decompose(adjacency, **options)
    return spent[0], result


def communities(folder: Path) -> Iterator[list[object]]:
    for name in GRAPHS:
        adjacency = public_graph(folder / name)[0]
        peer = as_igraph(adjacency)
        seconds, leiden = timed(partial(peer.community_leiden, "modularity"))
        block_seconds, blocks = fitted(adjacency)
        node_seconds, nodes = fitted(adjacency, communities="nodes")
        modularities = (leiden.modularity, blocks.modularity, nodes.modularity, nodes.chance_modularity)
        costs = (f"{1000 * own:,.0f} ms ({own / seconds:,.1f})" for own in (block_seconds, node_seconds))
        yield [name, f"{blocks.k:,}", *(f"{value:.3f}" for value in modularities), *costs]


def as_igraph(adjacency: Any) -> Any:
    return igraph.Graph(adjacency.shape[0], edge_array(adjacency))


def recursive_leiden(graph: Any, limit: int) -> set[frozenset[int]]:
    """Leiden again inside each community that is too large. One that it leaves whole stays too large."""
    graph.vs["node"], found, waiting = range(graph.vcount()), set(), [graph]
    while waiting:
        parts = waiting.pop().community_leiden("modularity").subgraphs()
        for part in parts:
            if part.vcount() > limit and len(parts) > 1:
                waiting.append(part)
            else:
                found.add(frozenset(part.vs["node"]))
    return found


def limited_quality(graph: Any, found: set[frozenset[int]], later: set[frozenset[int]]) -> list[str]:
    labels, sizes = np.empty(graph.vcount(), int), np.array([len(members) for members in found])
    for number, members in enumerate(found):
        labels[list(members)] = number
    whole = {frozenset(component) for component in graph.connected_components()}
    crumbs = sum(len(members) for members in found - whole if len(members) <= 3)
    kept = len((found - whole) & later) / len(found - whole)
    return [f"{graph.modularity(labels):.3f}", f"{len(sizes):,}", f"{sizes.max():,}", f"{crumbs:,}", f"{kept:.0%}"]


def limits(folder: Path, limit: int = 50) -> Iterator[list[object]]:
    for name in LIMITED:
        adjacency = public_graph(folder / name)[0]
        upper = sp.triu(adjacency, 1, "csr")
        upper.data &= np.random.default_rng(0).random(upper.nnz) >= 0.002
        thinned, graph = upper + upper.T, as_igraph(adjacency)
        seconds, peer = timed(partial(recursive_leiden, graph, limit))
        yield [name, "Leiden", *limited_quality(graph, peer, recursive_leiden(as_igraph(thinned), limit)), 1]
        own_seconds, result = fitted(adjacency, max_community_size=limit)
        later = rd.decompose(thinned, max_community_size=limit, previous=result)
        ours = (set(map(frozenset, own.communities())) for own in (result, later))
        yield ["", "rd-connect", *limited_quality(graph, *ours), f"{own_seconds / seconds:.1f}"]


def answers(folder: Path) -> Iterator[list[object]]:
    for name, classes in CLASSES.items():
        adjacency, truth = public_graph(folder / name)
        result, nodes = rd.decompose(adjacency), rd.decompose(adjacency, communities="nodes")
        above = max((level.membership for level in result.levels[1:]), key=partial(ari, truth), default=None)
        found = (result.membership, above, result.community_membership, nodes.community_membership)
        scores = ("" if labels is None else f"{ari(truth, labels):.2f} ({len(set(labels))})" for labels in found)
        yield [name, f"{len(set(truth))} {classes}", *scores]


if __name__ == "__main__":
    random.seed(0)  # igraph draws from this.
    fitted(planted(2000, 40, 300, 3)[0], communities="nodes")  # Kernels are loaded before any clock runs.
    publish(
        PAGE, "calibration", ["True blocks", "Confidence", "Nodes", "Mean confidence", "Share right"], calibration()
    )
    heading = ["Graph", "k", "Leiden", "Blocks", "Nodes", "Chance", "Time, blocks", "Time, nodes"]
    publish(PAGE, "communities", heading, communities(Path(sys.argv[1])))
    heading = ["Graph", "By", "Modularity", "Communities", "Largest", "Nodes in crumbs", "Kept", "Time"]
    publish(PAGE, "limit", heading, limits(Path(sys.argv[1])))
    heading = ["Graph", "Known classes", "Blocks", "Best level above", "Communities of blocks", "Communities of nodes"]
    publish("communities.md", "answers", heading, answers(Path(sys.argv[1])))
