"""Every predicted gain of a move or a merge equals the change in a code length computed afresh."""

import math

import numpy as np
import pytest

from rd_connect.base.arrays import restored
from rd_connect.base.workers import Workers
from rd_connect.models.codings import codings_for, shortest_length
from rd_connect.partitions.flat.bundle import node_bundle
from rd_connect.partitions.flat.partition import Partition
from rd_connect.partitions.flat.sweep import Moves, commit
from rd_connect.partitions.prepared import Prepared
from tests.random_graphs import KINDS, random_graph


def partitions(kind, rng):
    """A random partition under each code that takes this kind, with a way to recompute its length."""
    graph = random_graph(rng, 30, 200, **KINDS[kind])
    codings = codings_for(graph, "auto")
    if KINDS[kind].get("weights") not in ("amounts", "signed"):
        codings += codings_for(graph, "poisson")
    prepared = Prepared.of(graph, codings, Workers(1))
    for coding, problem in prepared.problems.items():

        def nats(partition, coding=coding):
            return shortest_length(graph, restored(partition.labels, prepared.order), [coding]).total * math.log(2)

        yield Partition.of(problem, rng.integers(8, size=graph.n) * 8 + problem.links.side), nats


@pytest.mark.parametrize("kind", KINDS)
def test_moves(kind, rng):
    for partition, nats in partitions(kind, rng):
        problem, blocks, moves = partition.problem, partition.blocks, 0
        before = nats(partition)
        assert partition.nats == pytest.approx(before, rel=1e-11)
        for node in rng.integers(30, size=60):
            home = partition.labels[node]
            others = np.flatnonzero((blocks.side == blocks.side[home]) & (np.arange(blocks.k) != home))
            if not len(others):
                continue
            move = Moves.of(np.array([node]), np.array([np.inf]))
            move.lead[0], move.rival[0] = 0, rng.choice(others)
            arguments = node_bundle(blocks), move, partition.margin, 0.0
            change = commit(problem.code, problem.links, partition.labels, blocks, *arguments)
            after, moves = nats(partition), moves + (partition.labels[node] != home)
            assert change == pytest.approx(after - before, abs=1e-7 + 1e-12 * before)
            before = after
        assert moves > 20


@pytest.mark.parametrize("kind", KINDS)
def test_merges(kind, rng):
    for partition, nats in partitions(kind, rng):
        while partition.shape[:-1].max() > 1:
            before, (pairs, change) = nats(partition), partition.best_merges()
            chosen = rng.integers(len(pairs))
            partition.merge(pairs[chosen : chosen + 1], np.array([np.inf]), partition.shape)
            assert change[chosen] == pytest.approx(nats(partition) - before, abs=1e-7 + 1e-12 * before)
            assert partition.nats == pytest.approx(nats(partition), rel=1e-10)


@pytest.mark.parametrize("kind", KINDS)
def test_sweeps_keep_the_length_exact_and_never_lengthen_it(kind, rng):
    for partition, nats in partitions(kind, rng):
        gains = [partition.sweep(rng) for _ in range(3)]
        assert gains[0] > 0
        assert min(gains) >= 0
        partition.sweep(rng, temperature=2.0)
        assert partition.nats == pytest.approx(nats(partition), rel=1e-10)
