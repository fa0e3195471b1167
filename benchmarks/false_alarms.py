"""How often each tool reports structure in inputs that have none. Writes docs/benchmarks/false-alarms.md.

python -m benchmarks.false_alarms [--draws 100] [--graph-tool-draws 10]
"""

import argparse
import json
import os
import random
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import igraph
import networkx as nx
import numpy as np
from scipy.spatial import KDTree

import rd_connect as rd
from benchmarks.common import edge_array, planted, publish, small_groups
from rd_connect.explain.trust import FIRM

PAGE = "benchmarks/false-alarms.md"
Rng = np.random.Generator
_NODES = 300


def random_links(degree: float, rng: Rng, n: int = _NODES) -> rd.EdgeList:
    adjacency, _ = planted(n, 1, degree, degree, seed=int(rng.integers(2**31)))
    return rd.EdgeList(range(n), *edge_array(adjacency).T)


def hubs(rng: Rng) -> rd.EdgeList:
    """Heavy-tailed degrees, with the links shuffled by swaps that keep them."""
    fitness = np.minimum(rng.pareto(1.5, _NODES) + 1, 60)
    graph = igraph.Graph.Static_Fitness(6 * _NODES, fitness.tolist())
    graph.rewire(n=20 * graph.ecount())
    return rd.EdgeList(range(_NODES), *np.array(graph.get_edgelist()).T)


def directed_hubs(rng: Rng) -> rd.EdgeList:
    """Out-degrees and in-degrees are heavy-tailed, and independent."""
    outward, inward = np.minimum(rng.pareto(1.5, (2, _NODES)) + 1, 60).tolist()
    graph = igraph.Graph.Static_Fitness(4 * _NODES, outward, inward)
    graph.rewire(n=20 * graph.ecount())
    return rd.EdgeList(range(_NODES), *np.array(graph.get_edgelist()).T, directed=True)


def weighted(law: Callable[[Rng, int], np.ndarray], rng: Rng) -> rd.EdgeList:
    links = random_links(16, rng)
    return rd.EdgeList(links.nodes, links.source, links.target, law(rng, len(links.source)).astype(float))


def complete(matrix: np.ndarray) -> rd.EdgeList:
    ends = np.triu_indices(len(matrix), 1)
    return rd.EdgeList(range(len(matrix)), *ends, matrix[ends])


INPUTS: dict[str, Callable[[Rng], rd.EdgeList | np.ndarray]] = {
    "Random links, mean degree 4": partial(random_links, 4),
    "Random links, mean degree 16": partial(random_links, 16),
    "Random links, mean degree 3, 3,000 nodes": partial(random_links, 3, n=3000),
    "Shuffled links with hubs": hubs,
    "Shuffled directed links with hubs": directed_hubs,
    "Sparse matrix of ones, 300 x 200": lambda rng: rng.random((300, 200)) < 0.02,
    "Uniform weights": partial(weighted, lambda rng, m: 1 - rng.random(m)),
    "Five-star ratings": partial(weighted, lambda rng, m: rng.choice(5, m, p=[0.15, 0.05, 0.1, 0.2, 0.5]) + 1),
    "Prices in cents, capped": partial(weighted, lambda rng, m: np.ceil(rng.lognormal(7, 1, m)).clip(max=2500)),
    "Heavy-tailed counts": partial(weighted, lambda rng, m: rng.zipf(2.0, m)),
    "Random signs, sparse": partial(weighted, lambda rng, m: rng.choice([-1, 1], m, p=[0.2, 0.8])),
    "Random signs, complete on 80 nodes": lambda rng: complete(rng.choice([-1.0, 1], (80, 80))),
    "Correlations of 80 series of length 800": lambda rng: complete(np.corrcoef(rng.normal(size=(80, 800)))),
    "Correlations of 80 series of length 80": lambda rng: complete(np.corrcoef(rng.normal(size=(80, 80)))),
    "Correlations of 80 series of length 20": lambda rng: complete(np.corrcoef(rng.normal(size=(80, 20)))),
    "Gaussian matrix, 80 x 50": lambda rng: rng.normal(size=(80, 50)),
    "Matrix of overdispersed counts, 80 x 50": lambda rng: rng.negative_binomial(1, 0.3, (80, 50)),
}


def we_report(drawn: rd.EdgeList | np.ndarray) -> bool:
    if isinstance(drawn, np.ndarray):
        return rd.decompose_matrix(drawn).k > 2
    return rd.decompose(drawn, weight=drawn.weight is not None).k > 1


def leiden_reports(edges: rd.EdgeList) -> bool:
    graph = igraph.Graph(len(edges.nodes), np.column_stack([edges.source, edges.target]).tolist())
    return len(graph.community_leiden("modularity", weights=edges.weight)) > len(graph.connected_components())


def graph_tool_reports(graphs: list[rd.EdgeList]) -> list[bool]:
    with tempfile.TemporaryDirectory() as scratch:
        paths = [Path(scratch, f"{number}.npy") for number in range(len(graphs))]
        for path, edges in zip(paths, graphs, strict=True):
            np.save(path, np.column_stack([edges.source, edges.target, *[edges.weight] * (edges.weight is not None)]))
        python, script = os.environ.get("GRAPH_TOOL_PYTHON", "/usr/bin/python3"), "graph_tool_blocks.py"
        done = subprocess.run([python, Path(__file__).with_name(script), *paths], check=True, stdout=subprocess.PIPE)
    return [k > 1 for k in json.loads(done.stdout)]


def rows(draws: int, graph_tool_draws: int) -> Iterator[list[str]]:
    for number, (name, draw) in enumerate(INPUTS.items()):
        random.seed(number)  # igraph draws from this.
        inputs = [draw(np.random.default_rng([number, index])) for index in range(draws)]
        graphs = [drawn for drawn in inputs if isinstance(drawn, rd.EdgeList)]
        positive = [edges for edges in graphs if edges.weight is None or edges.weight.min() > 0]
        for_graph_tool = [edges for edges in graphs[:graph_tool_draws] if not edges.directed]
        alarms = [
            list(map(we_report, inputs)),
            list(map(leiden_reports, positive)),
            graph_tool_reports(for_graph_tool) if for_graph_tool else [],
        ]
        yield [name, *(f"{sum(own)} of {len(own)}" if own else "" for own in alarms)]


def neighbours(points: np.ndarray) -> rd.EdgeList:
    """Each point is linked to its ten nearest."""
    nearest = KDTree(points).query(points, 11)[1][:, 1:]
    return rd.EdgeList(range(len(points)), np.arange(nearest.size) // 10, nearest.ravel())


#: Graphs that are far from random, and whose blocks could be drawn in many ways; and last one with true blocks.
CONTINUA: dict[str, Callable[[Rng], object]] = {
    "Torus, 40 x 40": lambda rng: nx.grid_2d_graph(40, 40, periodic=True),
    "Triangular lattice, 1,271 nodes": lambda rng: nx.triangular_lattice_graph(40, 60),
    "Neighbours in one Gaussian cloud, 2,000 nodes": lambda rng: neighbours(rng.normal(size=(2000, 5))),
    "Neighbours in ten clouds, 3,000 nodes": lambda rng: neighbours(
        rng.normal(size=(3000, 10)) + 12 * np.eye(10)[np.arange(3000) % 10]
    ),
    "Growth with triangles, 400 nodes": lambda rng: nx.powerlaw_cluster_graph(400, 4, 0.5, rng),
    "Growth with triangles, 3,000 nodes": lambda rng: nx.powerlaw_cluster_graph(3000, 4, 0.5, rng),
    "200 planted groups of 10": lambda rng: small_groups(200, 10, 0.6, 1, int(rng.integers(2**31)))[0],
}


def continua() -> Iterator[list[object]]:
    for name, draw in CONTINUA.items():
        result = rd.decompose(draw(np.random.default_rng(0)), stability=True)
        firm = np.count_nonzero(np.bincount(result.membership, result.stability) >= FIRM * result.sizes)
        values = result.confidence, result.stability, result.community_stability
        yield [name, result.k, firm, *(f"{own.mean():.2f}" for own in values)]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--draws", type=int, default=100, help="inputs of each kind")
    parser.add_argument("--graph-tool-draws", type=int, default=10, help="how many of those graph-tool fits too")
    heading = ["Input", "rd-connect", "Leiden", "graph-tool"]
    publish(PAGE, "false-alarms", heading, rows(**vars(parser.parse_args())))
    heading = ["Input", "Blocks", "Firm blocks", "Confidence", "Stability", "Stability of communities"]
    publish(PAGE, "continua", heading, continua())
