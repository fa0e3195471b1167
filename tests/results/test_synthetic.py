import numpy as np
import pytest

import rd_connect as rd
from rd_connect.base.options import Reading
from rd_connect.graphs.sources.building import build_graph
from rd_connect.graphs.sources.reading import read_edges
from rd_connect.results.reduced import reduce_graph


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize(
    ("model", "means"),
    [
        ("bernoulli", [[0.01, 0.39, 1], [0.39, 0.8, 0], [1, 0, 0.3]]),
        ("poisson", [[0.01, 0.39, 9], [0.39, 0.8, 0], [9, 0, 0.3]]),
    ],
)
def test_means_are_as_asked(model, means, directed):
    means = np.triu(means) if directed else np.array(means)
    adjacency, truth = rd.generate([400, 300, 200], means, model=model, directed=directed)
    reading = Reading(weight=True, directed=directed)
    reduced = reduce_graph(build_graph(read_edges(adjacency, reading), reading), truth, 3)
    expected = means * reduced.dense_pairs
    assert (np.abs(reduced.dense(reduced.weights)[0] - expected) <= 4 * np.sqrt(expected)).all()
    assert not adjacency.diagonal().any()
    if model == "poisson":
        assert reduced.dense(reduced.edges / reduced.pairs)[0, 0, 1] == pytest.approx(1 - np.exp(-0.39), abs=0.006)
    else:
        assert adjacency.max() == 1


def test_a_huge_sparse_graph_visits_no_pairs():
    assert rd.generate([10**6, 10**6], np.full((2, 2), 1e-8))[0].nnz == pytest.approx(40_000, rel=0.05)


def test_a_result_is_imitated_and_the_seed_decides():
    result = rd.decompose(rd.generate([100, 60], [[0.05, 0.5], [0.5, 0.2]])[0])
    (adjacency, truth), again, other = (rd.generate(result, seed=seed) for seed in (1, 1, 2))
    assert truth.tolist() == result.membership.tolist()
    assert rd.decompose(adjacency).densities == pytest.approx(result.densities, abs=0.03)
    assert (adjacency != again[0]).nnz == 0 < (adjacency != other[0]).nnz


@pytest.mark.parametrize(
    ("sizes", "densities", "message"),
    [
        ([5, 0], np.eye(2), "from 1 up"),
        ([5], [[2]], "poisson"),
        ([5, 5], [[1]], "2 rows"),
        ([5, 5], [[0, 1], [0, 0]], "--directed"),
        ([10**7], [[0.5]], "memory"),
    ],
)
def test_refusals(sizes, densities, message):
    with pytest.raises(rd.RDError, match=message):
        rd.generate(sizes, densities)
