"""Streaming, the two estimators and the file reader. Writes large-graphs.md and files.md in docs/benchmarks.

python -m benchmarks.large GRAPHS     needs 8 GB of disk
"""

import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv

import rd_connect as rd
from benchmarks.common import best_seconds, command, error, nmi, planted, public_graph, publish, timed
from rd_connect.base.options import Reading
from rd_connect.graphs.sources.reading import read_graph


def write_planted(path: Path, n: int, edges: int, k: int = 20) -> np.ndarray:
    """A CSV file in which four links of five stay inside a block. Returns each node's block."""
    rng = np.random.default_rng(0)
    members = rng.permutation(n).reshape(k, -1)
    with open(path, "wb") as file:
        file.write(b"source,target\n")
        for _ in range(edges // 10**6):
            block, places = rng.integers(k, size=10**6), rng.integers(n // k, size=(2, 10**6))
            other = np.where(rng.random(10**6) < 0.8, block, rng.integers(k, size=10**6))
            rows = pa.table({"source": members[block, places[0]], "target": members[other, places[1]]})
            pyarrow.csv.write_csv(rows, file, pyarrow.csv.WriteOptions(include_header=False))
    return np.argsort(members.ravel()) // (n // k)


def reading(scratch: Path) -> Iterator[list[object]]:
    path = scratch / "edges.csv"
    write_planted(path, 10**6, 10**7)
    ours, bare = best_seconds(partial(read_graph, path, Reading()), partial(pyarrow.csv.read_csv, path), rounds=5)
    yield ["10M rows, 1M nodes", f"{ours:.2f} s", f"{bare:.2f} s", f"{ours / bare:.1f}"]


def streaming(scratch: Path) -> Iterator[list[object]]:
    path = scratch / "edges.csv"
    truth = write_planted(path, 5 * 10**6, 10**8)
    (bare,) = best_seconds(partial(pyarrow.csv.read_csv, path), rounds=2)
    pa.default_memory_pool().release_unused()
    done = command("run", path, "-o", scratch / "result")
    labels = pyarrow.csv.read_csv(scratch / "result" / "labels.csv")
    wrong = error(truth[labels["node"].to_numpy()], labels["block"].to_numpy())
    yield [
        f"{done['edges']:,}",
        done["k"],
        f"{wrong:.4%}",
        f"{done['megabytes']:,.0f} MB",
        f"{done['wall']:.0f} s",
        f"{done['wall'] / bare:.1f}",
    ]


def estimators(folder: Path) -> Iterator[list[object]]:
    densities = np.triu(np.random.default_rng(0).random((10, 10)))
    graphs = {
        "dense, 5,000 nodes, k = 10": rd.generate([500] * 10, densities + np.triu(densities, 1).T),
        "sparse, 100,000 nodes, k = 10": planted(100_000, 10, 160, 4),
        "very sparse, 50,000 nodes, k = 2": planted(50_000, 2, 9, 1),
        **{name: public_graph(folder / name) for name in ("facebook-pages", "gc2017-50000")},
    }
    settings = [{"method": "sampled", "sample_size": size} for size in (100, 400, 4000, None)]
    settings += [{"method": "distance", "references": count} for count in (25, 100, 400)]
    for method in ("sampled", "distance"):
        rd.decompose(planted(2000, 8, 80, 4)[0], method=method)
    for name, (adjacency, truth) in graphs.items():
        runs, cells = [timed(partial(rd.decompose, adjacency, **options)) for options in ({}, *settings)], []
        for seconds, result in runs:
            score = (
                f"{error(truth, result.membership):.1%} wrong"
                if "," in name
                else f"NMI {nmi(truth, result.membership):.2f}"
            )
            excess = result.code_length / runs[0][1].code_length - 1
            cells.append(f"k {result.k}, {score}<br>code {excess:+.1%}<br>time {seconds / runs[0][0]:.2f}")
        yield [name, *cells]


def main(folder: Path) -> None:
    heading = [
        "Graph",
        "full",
        *(f"sample {size}" for size in (100, 400, "4,000", "chosen")),
        *(f"{count} references" for count in (25, 100, 400)),
    ]
    publish("benchmarks/large-graphs.md", "estimators", heading, estimators(folder))
    with tempfile.TemporaryDirectory() as scratch:
        publish(
            "benchmarks/files.md", "reading", ["File", "To a graph", "Bare Arrow read", "Ratio"], reading(Path(scratch))
        )
        heading = ["Edges", "k", "Labels wrong", "Peak memory", "Whole command", "Times a bare Arrow read"]
        publish("benchmarks/large-graphs.md", "streaming", heading, streaming(Path(scratch)))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
