"""How true confidence is, how good communities are, and what explaining costs. Writes docs/benchmarks/results.md.

python -m benchmarks.explanations GRAPHS
"""

import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any
from unittest.mock import patch

import igraph
import numpy as np

import rd_connect as rd
from benchmarks.common import contingency, edge_array, planted, public_graph, publish, timed
from rd_connect.methods.assembly import assemble

PAGE = "benchmarks/results.md"
GRAPHS = ("karate", "football", "polblogs", "lastfm-asia", "facebook-pages", "email-enron", "dblp")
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
        peer = igraph.Graph(adjacency.shape[0], edge_array(adjacency))
        seconds, leiden = timed(partial(peer.community_leiden, "modularity"))
        block_seconds, blocks = fitted(adjacency)
        node_seconds, nodes = fitted(adjacency, communities="nodes")
        modularities = (leiden.modularity, blocks.modularity, nodes.modularity, nodes.chance_modularity)
        costs = (f"{1000 * own:,.0f} ms ({own / seconds:,.1f})" for own in (block_seconds, node_seconds))
        yield [name, f"{blocks.k:,}", *(f"{value:.3f}" for value in modularities), *costs]


if __name__ == "__main__":
    fitted(planted(2000, 40, 300, 3)[0], communities="nodes")  # Kernels are loaded before any clock runs.
    publish(
        PAGE, "calibration", ["True blocks", "Confidence", "Nodes", "Mean confidence", "Share right"], calibration()
    )
    heading = ["Graph", "k", "Leiden", "Blocks", "Nodes", "Chance", "Time, blocks", "Time, nodes"]
    publish(PAGE, "communities", heading, communities(Path(sys.argv[1])))
