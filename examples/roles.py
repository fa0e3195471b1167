"""Makes marketplace.csv, a synthetic graph with five kinds of nodes, and the picture of it in the README.

python examples/roles.py [FOLDER]     needs the igraph extra
"""

import csv
import random
import sys
from pathlib import Path

import igraph
import numpy as np
import scipy.sparse as sp
from matplotlib.figure import Figure

import rd_connect as rd

SIZES = {"buyer": 120, "seller": 70, "fan": 45, "visitor": 100, "broker": 15}
DENSITIES = [
    [0.005, 0.14, 0.003, 0.002, 0.01],
    [0.14, 0.005, 0.003, 0.002, 0.12],
    [0.003, 0.003, 0.35, 0.002, 0.03],
    [0.002, 0.002, 0.002, 0.003, 0.35],
    [0.01, 0.12, 0.03, 0.35, 0.9],
]


def main(folder: Path) -> None:
    adjacency, truth = rd.generate(list(SIZES.values()), DENSITIES)
    names = [f"{kind}-{number}" for kind, size in SIZES.items() for number in range(1, size + 1)]
    pairs = np.column_stack(sp.triu(adjacency).nonzero()).tolist()
    with open(folder / "marketplace.csv", "w", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(
            [("source", "target"), *((names[a], names[b]) for a, b in pairs)]
        )

    result = rd.decompose(adjacency)
    random.seed(0)
    leiden = np.array(igraph.Graph(len(names), pairs).community_leiden("modularity", n_iterations=-1).membership)
    figure = Figure((11, 4.3), layout="constrained")
    left, middle, right = figure.subplots(1, 3)
    shuffled = np.random.default_rng(0).permutation(len(names))
    order = shuffled[np.argsort(leiden[shuffled], kind="stable")]
    left.imshow(adjacency[order][:, order].toarray(), cmap="Blues", interpolation="nearest")
    for cut in np.cumsum(np.bincount(leiden))[:-1]:
        left.axhline(cut, color="#444444", linewidth=0.6)
        left.axvline(cut, color="#444444", linewidth=0.6)
    left.set(xticks=[], yticks=[], xlabel="nodes, by community")
    rd.plot_adjacency(result, adjacency, ax=middle)
    rd.plot_reduced(result, ax=right)
    for ax, name, labels in ((left, "Leiden", leiden), (middle, "rd-connect", result.membership)):
        agreement = igraph.compare_communities(truth.tolist(), labels.tolist(), "nmi")
        ax.set_title(f"{name}: {len(set(labels))} groups, NMI {agreement:.2f}")
        print(ax.get_title())
    right.set_title("The reduced graph, with roles")
    figure.savefig(folder / "roles.png", dpi=110)


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent)
