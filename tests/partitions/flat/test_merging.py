"""Which merges are proposed."""

import numpy as np

from rd_connect.base.workers import Workers
from rd_connect.graphs.graph import Graph
from rd_connect.models.codings import codings_for
from rd_connect.partitions.flat.partition import Partition
from rd_connect.partitions.prepared import Prepared
from tests.support import ring_pairs


def test_equal_blocks_do_not_all_choose_one_partner(rng):
    graph = Graph(range(600), *np.array(ring_pairs(rng, 100, 6).T, np.int32, order="C"))
    prepared = Prepared.of(graph, codings_for(graph, "degree-corrected"), Workers(1))
    (problem,) = prepared.problems.values()
    pairs, _ = Partition.of(problem, prepared.order // 6).best_merges()
    assert len(np.unique(pairs[:, 1])) == 100
