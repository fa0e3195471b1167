"""Whether findings put the right nodes first, and keep quiet on noise. Writes docs/benchmarks/findings.md.

python -m benchmarks.findings GRAPHS
"""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import scipy.sparse as sp
from sklearn.ensemble import IsolationForest

import rd_connect as rd
from benchmarks.common import edge_array, planted, public_graph, publish, small_groups

PAGE = "benchmarks/findings.md"
SEEDS, NOISE_SEEDS, RINGS, RING_SIZE = range(3), range(30), 6, 9


def by_density(labels: np.ndarray, source: np.ndarray, target: np.ndarray) -> np.ndarray:
    """Each node scores the density of its part, if that has three nodes."""
    sizes = np.bincount(labels)
    inside = np.bincount(labels[source], labels[source] == labels[target], len(sizes))
    return np.where(sizes > 2, inside / np.maximum(sizes * (sizes - 1), 1), 0)[labels]


def scores(edges: pd.DataFrame, amount: str | None, **options: Any) -> tuple[rd.Decomposition, list[np.ndarray]]:
    """For each rival a score for each of the result's nodes."""
    result = rd.decompose(edges, **options)
    n, place = len(result.nodes), pd.Index(result.nodes)
    source, target = place.get_indexer(edges.source), place.get_indexer(edges.target)
    found = np.zeros(n)
    for finding in reversed(result.findings):
        found[result.levels[finding.level].membership == finding.number] = finding.score
    pairs = np.unique(np.sort(np.c_[source, target]), axis=0)
    leiden = np.array(igraph.Graph(n, pairs).community_leiden("modularity").membership)
    totals = [np.bincount(end, None, n) for end in (source, target)]
    if amount:
        totals += [np.bincount(end, edges[amount], n) for end in (source, target)]
    features = np.column_stack(totals)
    forest = -IsolationForest(random_state=options["seed"]).fit(features).score_samples(features)
    densities = [by_density(labels, *pairs.T) for labels in (np.asarray(result.membership), leiden)]
    return result, [found, densities[0], totals[0] + totals[1], densities[1], forest]


def precision(name: str, edges: pd.DataFrame, wanted: set[Any], top: int, amount: str | None, **options: Any) -> list:
    shares = []
    for seed in SEEDS:
        result, rivals = scores(edges, amount, seed=seed, **options)
        is_wanted = np.array([node in wanted for node in result.nodes])
        order = np.random.default_rng(seed).permutation(len(is_wanted))  # Ties fall at random.
        shares.append([is_wanted[order[np.argsort(-own[order], kind="stable")[:top]]].mean() for own in rivals])
    return [name, top, f"{is_wanted.mean():.2f}", *(f"{share:.2f}" for share in np.mean(shares, axis=0))]


def with_rings(name: str, background: Any) -> list:
    """Each ring has density 0.9, and each of its nodes two links into the background."""
    n, count, rng = background.shape[0], RINGS * RING_SIZE, np.random.default_rng(0)
    outward = np.c_[np.repeat(n + np.arange(count), 2), rng.integers(n, size=2 * count)]
    pairs = np.r_[edge_array(background), n + edge_array(small_groups(RINGS, RING_SIZE, 0.9, 0)[0]), outward]
    edges = pd.DataFrame(pairs, columns=["source", "target"])
    return precision(f"Six rings in {name}", edges, set(range(n, n + count)), count, None)


def first_nodes(graphs: Path) -> Iterator[list]:
    for name, amount, options in (
        ("bitcoin-otc", "rating", {"weight": "rating"}),
        ("amlsim", "amount", {"parallel": "count"}),
        ("amlsim", "amount", {"weight": "amount"}),
    ):
        edges, truth = (pd.read_csv(graphs / name / file) for file in ("edges.csv", "truth.csv"))
        frauds = set(truth.iloc[:, 0][truth.iloc[:, 1] == "fraud"])
        said = ", ".join(f"`{key}={value}`" for key, value in options.items())
        yield precision(f"{name}, {said}", edges, frauds, 100, amount, directed=True, **options)
    yield with_rings("ten communities", planted(4000, 10, 60, 2)[0])
    yield with_rings("hubs with triangles", nx.to_scipy_sparse_array(nx.powerlaw_cluster_graph(3000, 4, 0.5, 1)))
    for name in ("polblogs", "lastfm-asia"):
        yield with_rings(name, public_graph(graphs / name)[0])


def noise(seed: int, amounts: bool) -> Any:
    """Heavy-tailed degrees, and no other structure."""
    rng = np.random.default_rng(seed)
    pull = np.minimum(rng.pareto(2.0, 2000) + 1, 15)
    ends = rng.choice(2000, size=(2, 10_000), p=pull / pull.sum())
    upper = sp.triu(sp.coo_array((np.ones(10_000), ends), (2000, 2000)), 1).tocsr()
    upper.data = rng.lognormal(4, 1, upper.nnz).round(2) if amounts else np.ones(upper.nnz)
    return upper + upper.T


def false_alarms() -> Iterator[list]:
    cases = {
        "Random links": lambda seed: rd.decompose(noise(seed, False)),
        "Random links and amounts": lambda seed: rd.decompose(noise(seed, True), weight=True),
        "Random links, forced into 12 blocks": lambda seed: rd.decompose(noise(seed, False), k=12),
        "Ten equal communities": lambda seed: rd.decompose(planted(2000, 10, 60, 2, seed)[0]),
        "1,000 equal groups of 8": lambda seed: rd.decompose(small_groups(1000, 8, 0.9, 0.5, seed)[0]),
    }
    for name, fit in cases.items():
        yield [name, f"{sum(bool(fit(seed).findings) for seed in NOISE_SEEDS)} of {len(NOISE_SEEDS)}"]


if __name__ == "__main__":
    rivals = ["Findings", "Blocks by density", "Degree", "Leiden by density", "Isolation forest"]
    publish(PAGE, "precision", ["Graph", "First nodes", "Chance", *rivals], first_nodes(Path(sys.argv[1])))
    publish(PAGE, "false alarms", ["Graph", "With any finding"], false_alarms())
