"""Which steps the search takes, and what holds whichever it takes."""

import networkx as nx
import numpy as np
import pytest

import rd_connect as rd
from rd_connect.base.options import Fitting, Reading
from rd_connect.base.workers import Workers
from rd_connect.graphs.sources.reading import read_graph
from rd_connect.models.codings import codings_for
from rd_connect.partitions.prepared import Prepared
from rd_connect.search.bounds import bounds_for
from rd_connect.search.ledger import Ledger
from rd_connect.search.schedule import Search
from tests.support import from_pairs, planted, ring_pairs, rings


def steps_of(adjacency, budget, threads=1):
    graph = read_graph(adjacency, Reading())
    with Workers(threads) as workers:
        prepared, ledger = Prepared.of(graph, codings_for(graph, "auto"), workers), Ledger(workers, budget)
        Search(prepared, bounds_for(graph, None, None), Fitting(), ledger).run()
    return ledger.steps


def test_many_small_groups_need_no_cut_when_the_budget_is_short(rng):
    adjacency = rings(rng, 1000, 8, strays=1000)[0]
    steps = steps_of(adjacency, budget=0)
    assert [step.name for step in steps] == ["seed", "group", "levels"]
    assert steps[0].gain > 100 * abs(steps[1].gain)
    assert {"cut", "mend"} <= {step.name for step in steps_of(adjacency, budget=1e8)}


def test_two_sides_are_found_by_a_cut_and_the_work_is_the_same_on_any_threads():
    adjacency = planted([2000, 2000], 0, 0.02)[0]
    steps = steps_of(adjacency, budget=1e7)
    assert max(steps, key=lambda step: step.gain).name == "cut"
    assert min(step.work for step in steps if step.name == "cut") > adjacency.nnz
    assert steps_of(adjacency, budget=1e7, threads=3) == steps


def test_groups_among_many_kinds_are_as_short_as_planted(rng):
    truth, kind = np.arange(800) // 50, rng.integers(20, size=800).tolist()
    adjacency = from_pairs(ring_pairs(rng, 16, 50, 0.16, strays=800), 800)
    planted_bits = rd.code_length(adjacency, truth, "nested", kind=kind).total
    for options in ({}, {"previous": truth.tolist()}):
        assert rd.decompose(adjacency, kind=kind, **options).code_length < 1.005 * planted_bits


def test_a_start_is_never_given_up_for_something_longer(rng):
    adjacency = planted([60] * 8, 0.12, 0.03)[0]
    good = rd.decompose(adjacency, effort="thorough")
    assert rd.decompose(adjacency, effort="quick", previous=good).code_length <= good.code_length + 1e-6


def test_each_sort_of_link_takes_the_code_that_suits_it(rng):
    """That each computer lies in one unit is cheap by degrees. That hubs reach most of theirs is cheap without."""
    graph = nx.MultiDiGraph()
    for kind, count in (("computer", 200), ("group", 8), ("unit", 40)):
        graph.add_nodes_from(((kind, number) for number in range(count)), kind=kind)
    for computer in range(200):
        graph.add_edge(("unit", int(rng.integers(40))), ("computer", computer), type="contains")
        admins = np.flatnonzero(rng.random(4) < 0.95) + 4 * (computer % 2)
        graph.add_edges_from(((("group", admin), ("computer", computer)) for admin in admins.tolist()), type="admin")
    result = rd.decompose(graph, kind="kind", layer="type")
    assert {("group", admin) for admin in range(4)} in result.blocks()
    for model in ("bernoulli", "degree-corrected"):
        assert result.code_length < rd.code_length(graph, result, model).total - 50


def test_giving_k_leaves_the_baseline_as_it_is():
    graph = nx.gnm_random_graph(1000, 4000, seed=0)
    one_block = rd.decompose(graph).one_block_code_length
    assert rd.decompose(graph, k=4).one_block_code_length == one_block
    assert rd.code_length(graph, [0] * 1000).total == pytest.approx(one_block)


@pytest.mark.parametrize("seed", range(40))
def test_the_stated_length_is_the_shortest_of_the_results_own(seed):
    """Repeats can be coded as counts or as amounts, and the search need not end under the shorter."""
    rng = np.random.default_rng(seed)
    size = int(rng.integers(3, 9))
    n = size * int(rng.integers(2, 9))
    source, target = rng.integers(n, size=(2, 3 * n))
    target = np.where(rng.random(3 * n) < 0.8, source // size * size + target % size, target)
    rows = np.repeat(np.arange(3 * n), 1 + rng.poisson(rng.uniform(0, 1.5), 3 * n))
    layer = rng.integers(2, size=3 * n)[rows]
    graph = rd.EdgeList(range(n), source[rows], target[rows], layer=layer, layers=["a", "b"])
    result = rd.decompose(graph, directed=seed % 2 == 1, parallel="count", layer="type", k=None if seed % 3 else 3)
    assert rd.code_length(graph, result).total == pytest.approx(result.code_length, rel=1e-10)
