"""Small groups that only their weights show."""

import numpy as np
import pytest

import rd_connect as rd
from rd_connect.graphs.graph import Graph
from rd_connect.search.extreme_links import ends_that_choose
from tests.support import same_parts, wrong

N = 300
TRUTH = np.arange(N) // 10
SOURCE, TARGET = np.triu_indices(N, 1)
INSIDE = TRUTH[SOURCE] == TRUTH[TARGET]


def complete(weight, **columns):
    return rd.EdgeList(range(N), SOURCE, TARGET, weight=weight, **columns)


def amounts(rng, inside=INSIDE):
    return rng.lognormal(5.0 * inside)


WEIGHTS = {
    "amounts": amounts,
    "distances": lambda rng: 1 / amounts(rng),
    "counts": lambda rng: 1 + rng.poisson(np.where(INSIDE, 20, 3)),
    "stars": lambda rng: np.where(INSIDE, rng.integers(4, 6, len(INSIDE)), rng.integers(1, 4, len(INSIDE))),
    "signs": lambda rng: np.where(INSIDE ^ (rng.random(len(INSIDE)) < 0.01), 1, -1),
    "correlations": lambda rng: np.corrcoef(rng.normal(size=(30, 3000))[TRUTH] / 2 + rng.normal(size=(N, 3000)))[
        SOURCE, TARGET
    ],
}


def test_each_node_chooses_its_six_highest_links_and_those_that_tie(rng):
    kept = rng.random(len(SOURCE)) < 0.03
    source, target = SOURCE[kept], TARGET[kept]
    value = rng.integers(-9, 9, len(source)).astype(float)
    higher = [
        [np.sum(value[(source == end) | (target == end)] > own) for end in ends]
        for *ends, own in zip(source, target, value, strict=True)
    ]
    assert (
        ends_that_choose(Graph(range(N), source, target), value).tolist() == (np.array(higher) < 6).sum(axis=1).tolist()
    )


@pytest.mark.parametrize("law", WEIGHTS)
def test_groups_in_a_complete_graph_are_found_and_are_sure(rng, law):
    graph = complete(WEIGHTS[law](rng))
    result = rd.decompose(graph, weight=True)
    assert same_parts(TRUTH, result.membership)
    assert result.confidence.min() > 0.95
    assert rd.code_length(graph, result, "nested").total == pytest.approx(result.code_length, rel=1e-12)


def test_rings_of_large_payments_among_many_random_ones(rng):
    truth = np.minimum(np.arange(1000) // 10, 20)
    source, target = np.triu_indices(1000, 1)
    inside = (truth[source] == truth[target]) & (truth[source] < 20)
    kept = inside | (rng.random(len(inside)) < 0.2)
    graph = rd.EdgeList(range(1000), source[kept], target[kept], weight=amounts(rng, inside[kept]))
    result = rd.decompose(graph, weight=True)
    assert result.k == 21
    assert wrong(truth, result.membership) < 0.005


def test_groups_inside_communities_that_the_links_show(rng):
    kept = (SOURCE // 100 == TARGET // 100) | (rng.random(len(SOURCE)) < 0.02)
    graph = rd.EdgeList(range(N), SOURCE[kept], TARGET[kept], weight=amounts(rng, INSIDE[kept]))
    result = rd.decompose(graph, weight=True)
    assert same_parts(TRUTH, result.membership)
    assert same_parts(TRUTH // 10, result.levels[1].membership)


@pytest.mark.parametrize("kind", ["directed", "layers", "two modes", "kinds"])
def test_with_every_kind_of_data(rng, kind):
    source, target, columns, options = SOURCE, TARGET, {}, {}
    if kind == "directed":
        source, target, options = np.r_[SOURCE, TARGET], np.r_[TARGET, SOURCE], {"directed": True}
    elif kind == "layers":
        columns, options = {"layer": rng.integers(2, size=len(SOURCE)), "layers": ["a", "b"]}, {"layer": "type"}
    elif kind == "two modes":
        across = (SOURCE + TARGET) % 2 == 1
        source, target = SOURCE[across], TARGET[across]
        columns, options = {"side": np.arange(N) % 2}, {"bipartite": True}
    else:
        options = {"kind": (np.arange(N) % 2).tolist()}
    graph = rd.EdgeList(range(N), source, target, weight=amounts(rng, TRUTH[source] == TRUTH[target]), **columns)
    result = rd.decompose(graph, weight=True, **options)
    assert wrong(TRUTH, result.levels[1 if kind in ("two modes", "kinds") else 0].membership) < 0.01


def test_independent_weights_give_one_block(rng):
    assert rd.decompose(complete(rng.lognormal(size=len(SOURCE))), weight=True).k == 1


def test_the_unit_and_the_order_of_rows_change_no_label(rng):
    weight, order = rng.lognormal(2.5 * INSIDE), rng.permutation(len(SOURCE))
    first = rd.decompose(complete(weight), weight=True)
    other = rd.decompose(rd.EdgeList(range(N), TARGET[order], SOURCE[order], weight=100 * weight[order]), weight=True)
    assert first.k > 20
    assert first.membership.tolist() == other.membership.tolist()


def test_k_max_is_kept(rng):
    assert rd.decompose(complete(amounts(rng)), weight=True, k_max=12).k <= 12


def test_a_later_fit_keeps_the_groups(rng):
    weight = amounts(rng)
    first = rd.decompose(complete(weight), weight=True)
    later = rd.decompose(complete(weight * rng.uniform(0.8, 1.25, len(weight))), weight=True, previous=first)
    assert later.k == 30
    assert later.membership.tolist() == first.membership.tolist()
