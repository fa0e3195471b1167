"""Grouping targets by their distances from reference nodes.

Raw distances mostly say how central a node is, so each target's and each reference's mean is taken
out first. What is left lies in a few directions; there, averaging and reassigning is k-means.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rd_connect.base.arrays import Array

_CHUNK = 1 << 14
#: Targets that choose the directions and the centres. All are then placed among those.
_MOST_FITTED = 1 << 15
_RESTARTS, _STEPS = 4, 30


class Embedding(NamedTuple):
    #: The targets that some useful reference reaches.
    placed: Array
    #: Shape (placed, directions), strongest direction first.
    points: Array
    #: The variance along each direction, those beyond `points` included.
    strengths: Array


def _chunks(distances: Array, rows: Array, columns: Array, unreached: float, beyond: Array) -> Iterator[Array]:
    """Some rows of a targets x references array, each less its mean."""
    for first in range(0, len(rows), _CHUNK):
        chunk = distances[rows[first : first + _CHUNK]].take(columns, axis=1)
        chunk = np.where(chunk == unreached, beyond, chunk)
        yield chunk - chunk.mean(axis=1, keepdims=True)


def embed(distances: Array, unreached: float, directions: int, rng: np.random.Generator) -> Embedding:
    """`distances` is targets x references, with `unreached` where there is no path.

    A reference that reaches under 1% as many targets as the best is dropped. From the others,
    an unreachable target counts as one step beyond the farthest that can be reached.
    """
    parts = [distances[first : first + _CHUNK] for first in range(0, len(distances), _CHUNK)]
    reach = sum(np.count_nonzero(part != unreached, axis=0) for part in parts)
    useful = np.flatnonzero(reach >= max(np.max(reach) / 100, 2))
    placed = np.flatnonzero(np.concatenate([(part != unreached)[:, useful].any(axis=1) for part in parts]))
    if len(useful) < 2:
        return Embedding(placed, np.zeros((len(placed), 1)), np.zeros(1))
    beyond = np.max([np.where(part == unreached, 0, part).max(axis=0) for part in parts], axis=0)[useful] + 1.0
    fitted = np.concatenate(list(_chunks(distances, placed[some(len(placed), rng)], useful, unreached, beyond)))
    center = fitted.mean(axis=0)
    fitted -= center
    strengths, axes = np.linalg.eigh(fitted.T @ fitted / len(fitted))
    axes = axes[:, ::-1][:, :directions]
    points = [
        ((chunk - center) @ axes).astype(np.float32) for chunk in _chunks(distances, placed, useful, unreached, beyond)
    ]
    return Embedding(placed, np.concatenate(points), np.maximum(strengths[::-1], 0))


def some(count: int, rng: np.random.Generator) -> Array:
    return np.arange(count) if count <= _MOST_FITTED else np.sort(rng.choice(count, _MOST_FITTED, replace=False))


def squared_distances(points: Array, others: Array) -> Array:
    squares = points @ (-2 * others.T)
    squares += np.einsum("ij,ij->i", points, points)[:, None]
    squares += np.einsum("ij,ij->i", others, others)
    return np.maximum(squares, 0, out=squares)


def _seeds(points: Array, k: int, rng: np.random.Generator) -> Array:
    """Centres that lie apart: of a few points drawn by squared distance, each time the one that helps most."""
    centers = points[rng.integers(len(points), size=1)]
    nearest = squared_distances(centers, points)[0]
    while len(centers) < k:
        drawn = rng.choice(len(points), 4, p=(nearest + 1e-12) / (nearest + 1e-12).sum())
        options = np.minimum(squared_distances(points[drawn], points), nearest)
        best = options.sum(axis=1).argmin()
        centers, nearest = np.vstack([centers, points[drawn[best]]]), options[best]
    return centers


def find_centers(points: Array, k: int, rng: np.random.Generator) -> Array:
    """k-means, on a few dozen points for each centre."""
    points = points[rng.permutation(len(points))[: 2000 + 40 * k]].astype(float)
    runs = []
    for _ in range(_RESTARTS if k <= 16 else 1):
        centers, scatter = _seeds(points, k, rng), np.inf
        for _ in range(_STEPS):
            squares = squared_distances(points, centers)
            labels, before, scatter = squares.argmin(axis=1), scatter, squares.min(axis=1).sum()
            if scatter >= before * (1 - 1e-3):
                break
            sums = np.column_stack([np.bincount(labels, column, k) for column in points.T])
            centers = (sums + 1e-9 * centers) / (np.bincount(labels, minlength=k)[:, None] + 1e-9)
        runs.append((scatter, centers))
    return min(runs, key=lambda run: run[0])[1]


def nearest_centers(points: Array, centers: Array) -> Array:
    chunks = (points[first : first + _CHUNK] for first in range(0, len(points), _CHUNK))
    return np.concatenate([squared_distances(chunk, centers).argmin(axis=1) for chunk in chunks])


def grouped(embedding: Embedding, n: int, k: int, rng: np.random.Generator, directions: int | None = None) -> Array:
    """Up to k groups of all n targets. Those that are not placed join the largest."""
    labels = np.zeros(n, np.int64)
    if k > 1 and len(embedding.placed):
        points = embedding.points[:, : directions or k - 1]
        found = nearest_centers(points, find_centers(points, k, rng))
        labels[:] = np.bincount(found).argmax()
        labels[embedding.placed] = found
    return labels
