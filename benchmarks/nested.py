"""Many small groups: races graph-tool's nested fit, Infomap and Leiden, and writes docs/benchmarks/nested.md.

python -m benchmarks.nested GRAPHS [TABLE...]
"""

import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

import rd_connect as rd
from benchmarks.common import (
    Known,
    ari,
    best_seconds,
    command,
    contender,
    edge_array,
    leiden,
    nmi,
    public_graph,
    publish,
    small_groups,
)

PAGE = "benchmarks/nested.md"
PUBLIC = (
    "polblogs",
    "email-eu-core",
    "lastfm-asia",
    "lfr-10000-mu2",
    "facebook-pages",
    "email-enron",
    "lfr-100000-mu1",
    "dblp",
)
TOOLS = ("rd-connect", "graph-tool nested", "Infomap", "Leiden")
#: Beyond this many edges graph-tool takes many minutes, and is left out.
MOST_EDGES = 100_000
#: Sizes, densities, and stray links for each node.
FAINT = (
    (3, 1, 0),
    (3, 1, 0.1),
    (4, 1, 0.2),
    (5, 0.8, 0.1),
    (6, 0.7, 0.3),
    (10, 0.5, 1),
    (10, 0.5, 2),
    (10, 0.3, 1),
    (20, 0.2, 2),
    (20, 0.15, 2),
)
#: Nodes, the size of a group, the share of all pairs that are linked, and the factor on the weights inside a group.
BY_WEIGHT = (
    (400, 10, 1, 50),
    (400, 10, 1, 20),
    (400, 10, 1, 7),
    (400, 10, 1, 0.02),
    (1000, 5, 1, 200),
    (900, 30, 0.3, 50),
    (2000, 20, 0.3, 50),
)
Row = list[object]


def race(graphs: dict[str, Known], scratch: Path) -> Iterator[Row]:
    speedups = []
    for name, (adjacency, truth) in graphs.items():
        edges, cells, runs = edge_array(adjacency), [], {}
        np.save(scratch / "edges.npy", edges)
        for tool in TOOLS:
            if tool == TOOLS[1] and len(edges) > MOST_EDGES:
                cells.append("not run")
                continue
            runs[tool] = contender(tool, scratch / "edges.npy", scratch / "labels.npy")
            labels = np.load(scratch / "labels.npy")
            scores = "" if truth is None else f"<br>NMI {nmi(truth, labels):.2f}, ARI {ari(truth, labels):.2f}"
            cells.append(f"k {labels.max() + 1:,}, {runs[tool]['seconds']:.3g} s{scores}")
        beside = ["", ""]
        if theirs := runs.get(TOOLS[1]):
            speedups.append(theirs["seconds"] / runs[TOOLS[0]]["seconds"])
            beside = [f"{speedups[-1]:.0f}", f"{runs[TOOLS[0]]['nats'] / theirs['nats']:.3f}"]
        yield [f"{name}<br>{len(edges):,} edges", *cells, *beside]
    yield ["geometric mean", *[""] * len(TOOLS), f"{np.exp(np.mean(np.log(speedups))):.0f}", ""]


def faint(scratch: Path) -> Iterator[Row]:
    for size, density, strays in FAINT:
        adjacency, truth = small_groups(1000, size, density, strays)
        result = rd.decompose(adjacency)
        np.save(scratch / "edges.npy", edge_array(adjacency))
        contender("Infomap", scratch / "edges.npy", scratch / "labels.npy")
        flow = np.load(scratch / "labels.npy")
        found = f"{result.k:,}", f"{ari(truth, result.membership):.2f}", f"{ari(truth[: len(flow)], flow):.2f}"
        yield [size, f"{density * (size - 1):.1f}", f"{2 * strays:.1f}", *found]


def by_weight() -> Iterator[Row]:
    import igraph

    rng = np.random.default_rng(0)
    for n, size, density, factor in BY_WEIGHT:
        truth, (source, target) = np.arange(n) // size, np.triu_indices(n, 1)
        linked = rng.random(len(source)) < density
        source, target = source[linked], target[linked]
        weight = rng.lognormal(size=len(source)) * np.where(truth[source] == truth[target], factor, 1)
        result = rd.decompose(rd.EdgeList(range(n), source, target, weight=weight), weight=True)
        peer = igraph.Graph(n, np.column_stack([source, target])).community_leiden("modularity", weight.tolist())
        scores = (f"{ari(truth, np.asarray(found.membership)):.2f}" for found in (result, peer))
        yield [f"{n // size} of {size}", f"{density:.0%}", factor, result.k, *scores]


def against_leiden() -> Iterator[Row]:
    graphs = {f"{count:,} groups of 8": small_groups(count, 8, 0.8, 0.5)[0] for count in (10_000, 100_000)}
    times = []
    for name, adjacency in graphs.items():
        ours, theirs = best_seconds(partial(rd.decompose, adjacency), leiden(adjacency))
        times.append(ours)
        yield [name, f"{ours:.2f} s, {ours / theirs:.1f} times Leiden"]
    yield ["Ten times the groups", f"{times[-1] / times[-2]:.1f} times as long"]


def largest(scratch: Path) -> Iterator[Row]:
    import pyarrow as pa
    import pyarrow.csv

    for count in (100_000, 1_500_000):
        edges = edge_array(small_groups(count, 8, 0.8, 0.5)[0])
        pyarrow.csv.write_csv(pa.table({"source": edges[:, 0], "target": edges[:, 1]}), scratch / "edges.csv")
        del edges
        found = command("run", scratch / "edges.csv", "-o", scratch / f"result-{count}", "--method", "full")
        yield [
            f"{count:,}",
            f"{found['edges']:,}",
            f"{found['k']:,}",
            f"{found['wall']:.0f} s",
            f"{found['megabytes']:,.0f} MB",
        ]


def main(folder: Path, wanted: list[str]) -> None:
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)

        def raced() -> Iterator[Row]:
            graphs = {"200 separate cliques of 10": small_groups(200, 10, 1, 0)}
            yield from race(graphs | {name: public_graph(folder / name) for name in PUBLIC}, scratch)

        tables = {
            "race": (["Graph", *TOOLS, "Times as fast as graph-tool", "Our length over its own"], raced()),
            "faint": (
                ["Size", "Links inside, a node", "Stray links, a node", "k", "ARI", "Infomap's ARI"],
                faint(scratch),
            ),
            "weights": (["Groups", "Pairs linked", "Factor", "k", "ARI", "Leiden's ARI"], by_weight()),
            "leiden": (["Graph", "The default call"], against_leiden()),
            "largest": (["Groups of 8", "Edges", "k", "Whole command", "Peak memory"], largest(scratch)),
        }
        for table in wanted or tables:
            publish(PAGE, table, *tables[table])


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2:])
