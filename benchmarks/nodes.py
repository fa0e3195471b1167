"""Anomalies and inferred labels beside simple rivals. Writes the tables in docs/benchmarks/nodes.md.

python -m benchmarks.nodes GRAPHS

GRAPHS is a folder with a folder for each graph named below, holding `edges.csv` and `truth.csv`. It needs scikit-learn.
"""

import random
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import scipy.sparse as sp
from sklearn.ensemble import IsolationForest

import rd_connect as rd
from benchmarks.common import leiden, planted, public_graph, publish

PAGE = "benchmarks/nodes.md"
#: The weight, the length of a list, and how many examples are given.
FRAUD = {"amlsim": ("amount", 200, 180), "bitcoin-otc": ("rating", 100, 20)}
CLASSES = ("cora", "lastfm-asia", "email-eu-core", "airports-usa", "drosophila-right")
DRAWS, NOISE_DRAWS = 5, 10


def payments(folder: Path) -> tuple[pd.DataFrame, np.ndarray]:
    """The edges between numbered nodes, and whether each node is a known fraud."""
    edges = pd.read_csv(folder / "edges.csv")
    codes, names = pd.factorize(edges[["source", "target"]].to_numpy().ravel())
    edges[["source", "target"]] = codes.reshape(-1, 2)
    truth = pd.read_csv(folder / "truth.csv").set_index("node")["class"]
    return edges, (truth.reindex(names) == "fraud").to_numpy()


def node_totals(edges: pd.DataFrame, weight: str) -> pd.DataFrame:
    """In and out: the rows, the partners, and the sum, mean, least and most of the weights."""
    totals = [
        edges.groupby(end).agg({other: ["size", "nunique"], weight: ["sum", "mean", "min", "max"]})
        for end, other in (("source", "target"), ("target", "source"))
    ]
    return pd.concat(totals, axis=1).sort_index().fillna(0)


def hits(merit: Any, fraud: np.ndarray, top: int, given: Any = ()) -> int:
    order = np.argsort(-np.asarray(merit), kind="stable")
    return int(fraud[order[~np.isin(order, given)][:top]].sum())


def odd_nodes(root: Path) -> Iterator[list[object]]:
    for name, (weight, top, _) in FRAUD.items():
        edges, fraud = payments(root / name)
        found = rd.anomalies(edges, top=top, directed=True, weight=weight)
        totals = node_totals(edges, weight).to_numpy()
        forests = [
            hits(-IsolationForest(random_state=0).fit(table).score_samples(table), fraud, top)
            for table in (totals, np.arcsinh(totals))
        ]
        degree = np.bincount(edges[["source", "target"]].to_numpy().ravel())
        ours = fraud[[row.node for row in found]].sum()
        yield [name, top, ours, hits(degree, fraud, top), *forests, f"{top * fraud.mean():.0f}", found.beyond_chance]


def noise(seed: int) -> Iterator[tuple[str, Any, dict[str, Any]]]:
    rng, n, links = np.random.default_rng(seed), 3000, 18_000
    pull = np.minimum(rng.pareto(2.0, n) + 1, 15)
    table = pd.DataFrame(rng.choice(n, (links, 2), p=pull / pull.sum()), columns=["source", "target"])
    yield "Random links, with hubs", table, {}
    yield "Ten planted blocks", planted(n, 10, 100, 3, seed)[0], {}
    amounts = {"directed": True, "weight": "amount"}
    yield "Log-normal amounts", table.assign(amount=rng.lognormal(4, 1, links)), amounts
    scales = rng.lognormal(4, 1, n)[table.source]
    yield "Each payer has a scale of its own", table.assign(amount=scales * rng.lognormal(0, 0.1, links)), amounts
    yield "Random ratings and signs", table.assign(amount=rng.choice([1, 1, 1, 2, 3, 10, -1, -10], links)), amounts
    yield "Eight random types", table.assign(type=rng.geometric(0.5, links).clip(max=8)), {"layer": "type"}
    yield "Random repeats", table.loc[table.index.repeat(rng.geometric(0.7, links))], {}


def false_alarms() -> Iterator[list[object]]:
    alarms: dict[str, list[int]] = {}
    for seed in range(NOISE_DRAWS):
        for name, graph, options in noise(seed):
            alarms.setdefault(name, []).append(rd.anomalies(graph, top=1, **options).beyond_chance)
    for name, counts in alarms.items():
        yield [name, f"{np.count_nonzero(counts)} of {NOISE_DRAWS}", max(counts)]


def diffused(adjacency: Any, marks: np.ndarray, symmetric: bool) -> np.ndarray:
    """Label spreading; or personalised PageRank from each class, which starts with the same mass for all."""
    degree = np.maximum(adjacency.sum(axis=1), 1)
    left, right = (degree**-0.5,) * 2 if symmetric else (np.ones(len(degree)), 1 / degree)
    step, start = sp.diags_array(left) @ adjacency @ sp.diags_array(right), marks / (1 if symmetric else marks.sum(0))
    found = start
    for _ in range(30):
        found = 0.85 * (step @ found) + 0.15 * start
    return found


def rivals(adjacency: Any, marks: np.ndarray) -> list[np.ndarray]:
    """Each node's merit for each class. Where a rival knows nothing, the commonest class wins."""
    community = np.array(leiden(adjacency)().membership)
    members = sp.csr_array((np.ones(len(community)), (community, np.arange(len(community)))))
    shares = (members @ marks / members.sum(axis=1)[:, None])[community]
    found = diffused(adjacency, marks, symmetric=True), diffused(adjacency, marks, symmetric=False), shares
    return [merit + 1e-15 * marks.sum(axis=0) for merit in found]


def calibration_error(scores: np.ndarray, right: np.ndarray) -> float:
    bins = np.minimum(10 * scores, 9).astype(int)
    return float(np.abs(np.bincount(bins, scores - right)).sum() / len(scores))


def classes(root: Path) -> Iterator[list[object]]:
    for name in CLASSES:
        adjacency, truth = public_graph(root / name)
        assert truth is not None
        adjacency, labelled, figures = adjacency.astype(float), np.flatnonzero(truth != "?"), []
        result = rd.decompose(adjacency)
        for draw in range(DRAWS):
            known = np.random.default_rng(draw).choice(labelled, len(labelled) // 10, replace=False)
            rest, labels = np.setdiff1d(labelled, known), np.unique(truth[known])
            guesses = rd.infer(adjacency, dict(zip(known.tolist(), truth[known], strict=True)), result)
            rows = pd.DataFrame(list(guesses)).set_index("node").loc[rest]
            answers = [(rows.score.to_numpy(), rows.label.to_numpy() == truth[rest])]
            marks = ((truth[:, None] == labels) & np.isin(np.arange(len(truth)), known)[:, None]).astype(float)
            for merit in (own[rest] for own in rivals(adjacency, marks)):
                answers.append((merit.max(axis=1) / merit.sum(axis=1), labels[merit.argmax(axis=1)] == truth[rest]))
            errors = [calibration_error(*answer) for answer in answers]
            figures.append([*(right.mean() for _, right in answers), *errors, guesses.accuracy])
        means = [f"{mean:.2f}" for mean in np.mean(figures, axis=0)]
        yield [name, " / ".join(means[:4]), " / ".join(means[4:8]), means[8]]


def more_like(root: Path) -> Iterator[list[object]]:
    for name, (weight, top, count) in FRAUD.items():
        edges, fraud = payments(root / name)
        result, positive = rd.decompose(edges, directed=True, weight=weight), edges[edges[weight] > 0]
        arcs = sp.coo_array((np.ones(len(positive)), (positive.source, positive.target)), (len(fraud),) * 2)
        adjacency, figures = sp.csr_array(arcs + arcs.T > 0).astype(float), []
        for draw in range(DRAWS):
            given = np.random.default_rng(draw).choice(np.flatnonzero(fraud), count, replace=False)
            ours = fraud[[guess.node for guess in rd.infer(edges, given, result, top=top)]].sum()
            marks = np.isin(np.arange(len(fraud)), given)[:, None].astype(float)
            figures.append([ours, *(hits(merit[:, 0], fraud, top, given) for merit in rivals(adjacency, marks))])
        yield [name, count, top, " / ".join(f"{mean:.0f}" for mean in np.mean(figures, axis=0))]


def processor_seconds(job: Callable[[], Any]) -> tuple[float, Any]:
    started = time.process_time()
    found = job()
    return time.process_time() - started, found


def scale(root: Path) -> Iterator[list[object]]:
    adjacency, _ = public_graph(root / "dblp")
    fit, result = processor_seconds(partial(rd.decompose, adjacency, threads=1))
    known = np.random.default_rng(0).choice(adjacency.shape[0], adjacency.shape[0] // 10, replace=False).tolist()
    yield ["The fit", f"{fit:.1f}", "1.0"]
    for name, job in {
        "The first 100 anomalies": partial(rd.anomalies, adjacency, result),
        "20 classes, a tenth known": partial(
            rd.infer, adjacency, {n: result.membership[n] % 20 for n in known}, result
        ),
        "More like 100 nodes": partial(rd.infer, adjacency, known[:100], result),
    }.items():
        seconds, _ = processor_seconds(job)
        yield [name, f"{seconds:.1f}", f"{seconds / fit:.1f}"]


if __name__ == "__main__":
    (graphs,) = map(Path, sys.argv[1:])
    random.seed(0)  # igraph draws from this.
    warnings.filterwarnings("ignore", "The trial did no better")
    heading = ["Graph", "Listed", "Ours", "Degree", "Forest", "Forest on logarithms", "Chance", "Beyond chance"]
    publish(PAGE, "anomalies", heading, odd_nodes(graphs))
    publish(PAGE, "noise", ["Noise", "Graphs with a node beyond chance", "Most such nodes"], false_alarms())
    publish(PAGE, "classes", ["Graph", "Right", "Calibration error", "Our trial said"], classes(graphs))
    publish(PAGE, "alike", ["Graph", "Given", "Listed", "Other frauds found"], more_like(graphs))
    publish(PAGE, "scale", ["Job", "Processor seconds", "Times the fit"], scale(graphs))
