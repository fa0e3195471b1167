"""Whole fits with known answers. CI also runs them on the lowest allowed versions, and on Numba's public API."""

import numpy as np
import pytest
import scipy.sparse as sp

import rd_connect as rd
from tests.support import planted, rings, same_parts


@pytest.mark.parametrize(("model", "count"), [("auto", 400), ("bernoulli", 300)])
def test_more_than_256_blocks_give_the_right_reduced_graph(rng, model, count):
    adjacency, truth = rings(rng, count, 12, strays=200)
    result = rd.decompose(adjacency, model=model, k=None if model == "auto" else count, previous=truth.tolist())
    assert same_parts(truth, result.membership)
    member = sp.csr_array((np.ones(len(truth)), (np.arange(len(truth)), result.membership)))
    counts = (member.T @ adjacency @ member).toarray()
    np.testing.assert_array_equal(result.edge_counts, counts - np.diag(counts.diagonal() / 2))


def test_roles_and_small_groups_are_found(rng):
    sides, side = planted([150, 100], 0, 0.2)
    groups, group = rings(rng, 50, 8)
    assert same_parts(np.r_[side, 2 + group], rd.decompose(sp.block_diag([sides, groups])).membership)
