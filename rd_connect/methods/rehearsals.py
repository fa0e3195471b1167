"""Stages of a fit on a tiny graph, run only so that their kernels get into the cache. See `compiling_ahead`."""

from collections.abc import Callable

import numpy as np

from rd_connect.base.workers import Workers
from rd_connect.explain.modularity import Linked
from rd_connect.graphs.graph import Graph
from rd_connect.methods.outcome import certainty_of_flat
from rd_connect.models.codings import codings_for
from rd_connect.partitions.flat.partition import Partition
from rd_connect.partitions.nested.nesting import Nesting
from rd_connect.partitions.prepared import Prepared
from rd_connect.search.flat.cuts import by_neighbors

_CLIQUE = np.arange(40, dtype=np.int32) // 10
_SOURCE, _TARGET = np.array(np.nonzero(np.triu(_CLIQUE[:, None] == _CLIQUE, 1)), np.int32, order="C")
GRAPH = Graph(range(len(_CLIQUE)), _SOURCE, _TARGET)


def _prepared() -> Prepared:
    return Prepared.of(GRAPH, codings_for(GRAPH, "degree-corrected"), Workers(1))


def _partition() -> Partition:
    (problem,) = _prepared().problems.values()
    return Partition.of(problem, _CLIQUE)


def _nested_moves() -> None:
    (problem,) = _prepared().nested.values()
    nesting = Nesting.of(problem, _CLIQUE, _CLIQUE)
    nesting.rivals()
    nesting.with_merges()


def _communities() -> None:
    linked = Linked.of(GRAPH.n, _SOURCE, _TARGET, np.ones(GRAPH.edges), directed=False)
    linked.improved(np.arange(GRAPH.n), 1, np.random.default_rng(0))


def _confidence() -> None:
    certainty_of_flat(_partition())


def _cuts() -> None:
    by_neighbors(_partition(), np.random.default_rng(0), 1)


def flat_moves() -> None:
    _partition().sweep(np.random.default_rng(0))


def _flat_merges() -> None:
    partition = _partition()
    partition.merge(*partition.best_merges(), partition.shape - 1)


#: Kernels that share helpers are compiled fastest in one process. So the nested ones come first, while the fit's own
#: process starts with `flat_moves`, and the other flat ones come late.
REHEARSALS: tuple[Callable[[], None], ...] = (_nested_moves, _communities, _confidence, _cuts, _flat_merges)
