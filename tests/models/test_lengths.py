"""Code lengths against formulas written out the slow way."""

import math
from collections import Counter
from functools import cache
from itertools import combinations

import networkx as nx
import numba
import numpy as np
import pytest

import rd_connect as rd
from rd_connect.models import tables
from tests.support import planted, symmetric


def universal(m):
    bits, term = math.log2(2.865064), math.log2(m)
    while term > 0:
        bits, term = bits + term, math.log2(term)
    return bits


def paper_code(matrix, labels, poisson):
    n, sizes, links, pairs, bits = len(labels), Counter(labels), Counter(), Counter(), 0
    for i, j in combinations(range(n), 2):
        cell = tuple(sorted((labels[i], labels[j])))
        links[cell], pairs[cell] = links[cell] + matrix[i, j], pairs[cell] + 1
    for i, j in combinations(range(n), 2):
        cell, count = tuple(sorted((labels[i], labels[j]))), int(matrix[i, j])
        mean = links[cell] / pairs[cell]
        bits -= math.log2(
            math.exp(-mean) * mean**count / math.factorial(count) if poisson else mean if count else 1 - mean
        )
    bits += sum(universal(size) + size * math.log2(n / size) for size in sizes.values())
    return bits + sum(universal(links[r, s] + 1) for r in sizes for s in sizes if r <= s)


@pytest.mark.parametrize("k", [1, 4, 40])
@pytest.mark.parametrize("model", ["bernoulli", "poisson"])
def test_the_papers_codes(model, k, rng):
    matrix = symmetric(rng.poisson(1.5, (40, 40)) if model == "poisson" else 1 * (rng.random((40, 40)) < 0.3))
    labels = (rng.permutation(40) % k).tolist()
    found = rd.code_length(matrix, labels, model=model, weight=True)
    assert found.total == pytest.approx(paper_code(matrix, labels, model == "poisson"), rel=1e-10)
    assert found.degrees == found.amounts == 0


def test_degree_corrected_links_of_a_perfect_matching():
    """Six nodes of degree 1 have 5 * 3 * 1 matchings."""
    found = rd.code_length(nx.Graph([(0, 1), (2, 3), (4, 5)]), [0] * 6, model="degree-corrected")
    assert found.links == pytest.approx(math.log2(15))


def test_the_count_of_histograms_is_a_close_upper_bound():
    @cache
    def exact(total, parts):
        return (
            1 if total == 0 else 0 if total < 0 or parts == 0 else exact(total, parts - 1) + exact(total - parts, parts)
        )

    bound = numba.njit(lambda known, total, parts: tables.log_partitions(known, total, parts))
    for total in range(1, 300):
        for parts in range(1, 60):
            assert 0 < bound(tables.tables(), total, parts) - math.log(exact(total, parts)) < 0.4


@pytest.mark.parametrize("count", [0, 5, 32_766, 32_767, 32_768, 10**7])
def test_tables_and_formulas_meet(count):
    known = tables.tables()
    assert tables.log_factorial.py_func(known, count) == pytest.approx(math.lgamma(count + 1), rel=1e-14)
    assert tables.count_cost.py_func(known, count) / math.log(2) == pytest.approx(universal(count + 1) - universal(1))


def test_a_partition_may_come_in_any_form():
    graph = nx.relabel_nodes(nx.karate_club_graph(), lambda node: f"m{node}")
    clubs = nx.get_node_attributes(graph, "club")
    sets = [{node for node in graph if clubs[node] == club} for club in set(clubs.values())]
    lengths = [rd.code_length(graph, form).total for form in (clubs, list(clubs.values()), sets)]
    assert lengths == pytest.approx([lengths[0]] * 3)
    for bad, message in (([0, 1], "2 labels for 34"), (sets[:1], "has no block"), ([*sets, {"m0"}], "two blocks")):
        with pytest.raises(rd.InputError, match=message):
            rd.code_length(graph, bad)


def test_one_block_for_each_of_many_nodes_needs_no_square_table():
    adjacency, _ = planted([100_000], 2e-5, 0)
    assert rd.code_length(adjacency, np.arange(100_000), model="bernoulli").links == 0
