"""Graphs with known answers, and plain ways to score a result."""

import os
import sys
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.optimize import linear_sum_assignment

import rd_connect as rd
from rd_connect.decomposition import record_of
from rd_connect.explain import verdict as sentences

ROOT = Path(__file__).resolve().parent.parent
PROGRAM = Path(sys.executable).with_name("rd-connect")


def unavailable(reason):
    """A tool is missing: a loud skip on a laptop, and a failure in CI."""
    if os.environ.get("CI"):
        pytest.fail(f"{reason}. CI must run these tests.")
    pytest.skip(f"NOT TESTED: {reason}")


def planted(sizes, inside, between, seed=0, **options):
    densities = np.where(np.eye(len(sizes), dtype=bool), inside, between)
    return rd.generate(sizes, densities, seed=seed, **options)


def symmetric(square):
    upper = np.triu(square, 1)
    return upper + upper.T


def uneven_noise(rng, n, edges):
    pull = np.minimum(rng.pareto(2.0, n) + 1, 15)
    ends = rng.choice(n, (2, edges), p=pull / pull.sum())
    upper = sp.coo_array((np.ones(edges), tuple(ends)), (n, n))
    return ((upper + upper.T) > 0).astype(int)


def wrong(truth, found):
    """The share of nodes that the best matching of blocks misplaces."""
    truth, found = (np.unique(labels, return_inverse=True)[1] for labels in (truth, found))
    table = sp.coo_array((np.ones(len(truth)), (truth, found))).toarray()
    return 1 - table[linear_sum_assignment(-table)].sum() / len(truth)


def edge_rows(adjacency, directed=False):
    entries = sp.coo_array(adjacency) if directed else sp.triu(adjacency)
    return list(zip(entries.row.tolist(), entries.col.tolist(), entries.data.tolist(), strict=True))


def write_rows(path, rows, header="source,target,weight"):
    Path(path).write_text("\n".join([header, *(",".join(map(str, row)) for row in rows)]) + "\n", encoding="utf-8")
    return path


def assert_same_result(one, other):
    assert one.nodes == other.nodes
    for name in (
        "membership",
        "confidence",
        "runner_up",
        "community_membership",
        "sizes",
        "edge_counts",
        "densities",
        "weight_sums",
    ):
        np.testing.assert_array_equal(getattr(one, name), getattr(other, name), name)
    for name in ("code_length", "one_block_code_length", "curve", "modularity"):
        assert getattr(one, name) == pytest.approx(getattr(other, name), rel=1e-12), name
    for name in ("model", "method", "roles", "directed"):
        assert getattr(one, name) == getattr(other, name), name
    assert list(one.layer_counts) == list(other.layer_counts)


def verdict(result):
    return sentences.verdict(record_of(result))


def from_pairs(pairs, n):
    pairs = pairs[pairs[:, 0] != pairs[:, 1]]
    arcs = sp.coo_array((np.ones(len(pairs)), tuple(pairs.T)), (n, n))
    return sp.csr_array(arcs + arcs.T > 0).astype(int)


def ring_pairs(rng, count, size, density=1.0, strays=0):
    """The links of `count` small groups of one size, and some random ones."""
    within = np.column_stack(np.triu_indices(size, 1))
    pairs = np.concatenate([within + first for first in range(0, count * size, size)])
    return np.r_[pairs[rng.random(len(pairs)) < density], rng.integers(count * size, size=(strays, 2))]


def rings(rng, count, size, density=1.0, strays=0):
    return from_pairs(ring_pairs(rng, count, size, density, strays), count * size), np.repeat(np.arange(count), size)


def same_parts(one, other):
    return len(set(one)) == len(set(other)) == len(set(zip(one, other, strict=True)))
