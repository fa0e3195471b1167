"""Accuracy and confidence from the Kesten-Stigum threshold up. Writes docs/benchmarks/faint-blocks.md.

python -m benchmarks.faint
"""

import math
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import rd_connect as rd
from benchmarks.common import ari, contender, contingency, edge_array, error, planted, publish

PAGE = "benchmarks/faint-blocks.md"
PEERS = ("Leiden", "Infomap", "graph-tool")
_NODES, _DEGREE = 4000, 8
#: Blocks, and whether they link to themselves more or less than to others.
_KINDS = ((2, 1), (4, 1), (2, -1))
_TIMES_THE_THRESHOLD = (1, 1.25, 1.5, 2, 3)


def at_threshold(times: float, k: int, sign: int, seed: int = 0) -> tuple[object, np.ndarray]:
    """The threshold is where the mean degree, times the square of the second eigenvalue, is 1."""
    eigenvalue = sign * math.sqrt(times / _DEGREE)
    return planted(_NODES, k, _DEGREE * (1 + (k - 1) * eigenvalue), _DEGREE * (1 - eigenvalue), seed)


def accuracy(scratch: Path) -> Iterator[list[object]]:
    edges, labels = scratch / "edges.npy", scratch / "labels.npy"
    for k, sign in _KINDS:
        for times in _TIMES_THE_THRESHOLD:
            adjacency, truth = at_threshold(times, k, sign)
            ours = rd.decompose(adjacency)
            found = [ours.membership, *(rd.decompose(adjacency, method=own).membership for own in ("full", "distance"))]
            np.save(edges, edge_array(adjacency))
            for peer in PEERS:
                contender(peer, edges, labels)
                found.append(np.load(labels))
            scores = (f"{max(ari(truth[: len(own)], own), 0):.2f} ({own.max() + 1:,})" for own in found)
            shares = 1 - error(truth, ours.membership), ours.confidence.mean()
            said = [ours.method, *(f"{share:.2f}" for share in shares)] if ours.k > 1 else ["", "", ""]
            yield [f"{k}, {'within' if sign > 0 else 'across'}", times, *scores, *said]


def calibration() -> Iterator[list[object]]:
    confidence, right = [], []
    for seed, (k, sign) in enumerate(_KINDS * 2, 1):
        for times in _TIMES_THE_THRESHOLD:
            adjacency, truth = at_threshold(times, k, sign, seed)
            if (result := rd.decompose(adjacency)).method == "belief":
                confidence.append(result.confidence)
                right.append(contingency(result.membership, truth).argmax(axis=1)[result.membership] == truth)
    stated, correct = np.concatenate(confidence), np.concatenate(right)
    for low, high in ((0, 0.5), (0.5, 0.6), (0.6, 0.7), (0.7, 0.8), (0.8, 0.9), (0.9, 0.99), (0.99, 1)):
        chosen = (low < stated) & (stated <= high)
        yield [f"{low} to {high}", f"{chosen.sum():,}", *(f"{own[chosen].mean():.3f}" for own in (stated, correct))]


if __name__ == "__main__":
    tools = ["auto", "full", "distance", *PEERS]
    with tempfile.TemporaryDirectory() as scratch:
        heading = ["Blocks, links", "Times the threshold", *tools, "auto took", "Share right", "Mean confidence"]
        publish(PAGE, "accuracy", heading, accuracy(Path(scratch)))
    publish(PAGE, "calibration", ["Confidence", "Nodes", "Mean confidence", "Share right"], calibration())
