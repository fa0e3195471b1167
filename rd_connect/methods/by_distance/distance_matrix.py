"""Blocks from a references x targets array of distances, where there is no graph to ask."""

import math
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
from scipy.special import gammaln, logsumexp, softmax, xlogy

from rd_connect.base.arrays import Array
from rd_connect.base.errors import InputError, plural
from rd_connect.base.options import Fitting
from rd_connect.graphs.graph import Graph
from rd_connect.methods.by_distance.embedding import Embedding, embed, find_centers, grouped, some, squared_distances
from rd_connect.methods.outcome import Certainty, Outcome
from rd_connect.models.codings import Coding
from rd_connect.models.observations import Treatment
from rd_connect.models.tables import integer_cost
from rd_connect.partitions.adjacency import UNLABELLED
from rd_connect.partitions.flat.assess import Assessment
from rd_connect.results.reduced import reduce_graph
from rd_connect.search.bounds import bounds_for

_DIRECTIONS = 64
#: A direction is signal if it is this many times as strong as the next.
_GAP = 1.5
#: What another block must gain: nats for each target, and a share of the greatest gain of any.
_LEAST_GAIN, _LEAST_SHARE = 0.04, 0.15


def checked_distances(distances: Any) -> tuple[Array, Sequence[Hashable]]:
    """The array as targets x references, and the targets' names."""
    try:
        array = np.asarray(distances)
        array = array if array.dtype.kind in "iuf" else array.astype(float, casting="same_kind")
    except (TypeError, ValueError):
        raise InputError("The distances must be a dense array of numbers, references x targets.") from None
    if array.ndim != 2 or len(array) < 2 or not array.shape[1]:
        raise InputError(f"The distances have the shape {array.shape}. Give two or more references x targets.")
    for row, column in np.argwhere(~(array >= 0))[:1]:
        raise InputError(
            f"The distance at row {row}, column {column} is {array[row, column]}. Give 0 or more, "
            "or inf for unreachable."
        )
    return array.T, list(distances.columns) if hasattr(distances, "columns") else range(array.shape[1])


def _signal_directions(strengths: Array) -> int:
    strong = np.maximum(strengths[: min(_DIRECTIONS, max(len(strengths) // 2, 2)) + 1], 1e-4 * strengths[0] + 1e-12)
    gaps = strong[:-1] / strong[1:]
    return int(gaps.argmax()) + 1 if len(gaps) and gaps.max() > _GAP else 1


def _log_odds(points: Array, centers: Array, sizes: Array) -> Array:
    """Each point's log density under each of some round Gaussians of one spread."""
    squares = squared_distances(points, centers)
    variance = squares.min(axis=1).mean() / points.shape[1] + 1e-4 * points.var() + 1e-12
    return np.asarray(
        np.log(sizes / sizes.sum() + 1e-300) - squares / (2 * variance) - points.shape[1] / 2 * np.log(variance)
    )


def _choose_k(points: Array, most: int, rng: np.random.Generator) -> int:
    points, costs = points[some(len(points), rng)].astype(float), []
    for k in range(1, min(most, 2 * points.shape[1] + 6, max(len(points) // 4, 1)) + 1):
        centers = find_centers(points, k, rng)
        sizes = np.bincount(squared_distances(points, centers).argmin(axis=1), minlength=k)
        costs.append(-logsumexp(_log_odds(points, centers, sizes), axis=1).mean())
    toll = (
        _LEAST_GAIN
        + (points.shape[1] + 1) * math.log(len(points)) / len(points)
        - _LEAST_SHARE * np.diff(costs).min(initial=0)
    )
    return int(np.argmin(costs + toll * np.arange(len(costs)))) + 1


def _poisson_nats(distances: Array, labels: Array) -> float:
    """The paper's code of the finite distances: one mean for each reference and block."""
    sizes = np.bincount(labels)
    nats = integer_cost(sizes).sum() + xlogy(sizes, len(labels) / sizes).sum()
    for row in distances.T:
        finite = np.isfinite(row)
        values = row[finite].astype(float)
        totals, counts = (
            np.bincount(labels[finite], values, len(sizes)),
            np.bincount(labels[finite], minlength=len(sizes)),
        )
        nats += (totals - xlogy(totals, totals / np.maximum(counts, 1))).sum()
        nats += integer_cost(np.floor(totals) + 1).sum() + gammaln(values + 1).sum()
    return float(nats)


def _filled(labels: Array, k: int) -> Array:
    """Identical targets can leave a block empty; it takes one from the largest."""
    for block in np.flatnonzero(np.bincount(labels, minlength=k) == 0):
        labels[np.flatnonzero(labels == np.bincount(labels).argmax())[-1]] = block
    return labels


def _assessment(embedding: Embedding, labels: Array, directions: int) -> Assessment:
    n, k, placed = len(labels), int(labels.max()) + 1, embedding.placed
    found = Assessment(
        labels, np.full(n, UNLABELLED, np.uint16), np.full(n, 1 / k, np.float32), np.full(n, np.inf, np.float32)
    )
    if len(placed):
        points, own, rows = embedding.points[:, :directions], labels[placed], np.arange(len(placed))
        sizes = np.bincount(own, minlength=k)
        centers = np.column_stack([np.bincount(own, column, k) for column in points.T]) / np.maximum(sizes, 1)[:, None]
        odds = _log_odds(points, centers, sizes)
        found.confidence[placed], found.misfit[placed] = softmax(odds, axis=1)[rows, own], -odds[rows, own]
        odds[rows, own] = -np.inf
        found.runner_up[placed] = odds.argmax(axis=1) if k > 1 else UNLABELLED
    return found


def fit_distance_matrix(distances: Array, targets: Graph, fitting: Fitting) -> Outcome:
    """`targets` is a graph of the targets without edges."""
    bounds, rng = bounds_for(targets, fitting.k, fitting.k_max), np.random.default_rng(fitting.seed)
    embedding = embed(distances, np.inf, _DIRECTIONS, rng)
    directions, k = _signal_directions(embedding.strengths), int(bounds.low[-1])
    if fitting.k is None and len(embedding.placed):
        k = _choose_k(embedding.points[:, :directions], int(bounds.high[-1]), rng)
    else:
        directions = max(directions, k - 1)
    labels = _filled(grouped(embedding, targets.n, k, rng, directions), k)
    curve = {1: _poisson_nats(distances, np.zeros_like(labels)), k: _poisson_nats(distances, labels)}
    notes = ["There is no graph, so the reduced graph is empty, and the code length is that of the distances."]
    if unplaced := targets.n - len(embedding.placed):
        notes.append(f"{plural(unplaced, 'target')} that no reference reaches joined the largest block.")
    coding, assessment = Coding("poisson", Treatment(counts=True)), _assessment(embedding, labels, directions)
    reduced = reduce_graph(targets, labels, k)
    return Outcome(
        coding, np.arange(targets.n), labels, Certainty.of(assessment), reduced, curve, tuple(notes), of_distances=True
    )
