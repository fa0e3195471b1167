"""The nested model is a real code: over all graphs and all ways to nest them, 2^-length adds up to at most 1."""

import math
from collections import Counter, defaultdict
from itertools import combinations, permutations, product

import numpy as np
import pytest

from rd_connect.base.workers import Workers
from rd_connect.graphs.graph import Graph
from rd_connect.models.codings import Coding
from rd_connect.models.observations import Treatment
from rd_connect.partitions.nested.code import DEGREES, PLACES
from rd_connect.partitions.nested.evenly import degree_terms, even_terms, with_best_terms
from rd_connect.partitions.nested.nesting import Nesting
from rd_connect.partitions.nested.one_block import log_graph_count
from rd_connect.partitions.nested.upper import Table, upper_gain
from rd_connect.partitions.prepared import Prepared

#: The number of nodes, the slots (source, target, layer), the values that a slot takes, and more of the graph.
FAMILIES = {
    "simple": (4, list(combinations(range(4), 2)), 2, {}),
    "directed": (3, list(permutations(range(3), 2)), 2, {"directed": True}),
    "two-mode": (4, list(product((0, 1), (2, 3))), 2, {"side": np.array([0, 0, 1, 1], np.uint8)}),
    "layers": (3, [(*pair, layer) for pair in combinations(range(3), 2) for layer in (0, 1)], 2, {"layers": "ab"}),
    "counts": (3, list(combinations(range(3), 2)), 4, {}),
}


def all_graphs(n, slots, values, more):
    slots = np.array(slots, np.int32)
    for entries in map(np.array, product(range(values), repeat=len(slots))):
        kept = slots[entries > 0].T.copy()
        weight = entries[entries > 0].astype(float) if values > 2 else None
        yield Graph(range(n), kept[0], kept[1], weight=weight, layer=kept[2] if len(kept) > 2 else None, **more)


def numbered_partitions(n):
    return [np.array(labels) for labels in product(range(n), repeat=n) if len(set(labels)) == max(labels) + 1]


def plain_partitions(n):
    """Each once: clusters have no order."""
    return [labels for labels in numbered_partitions(n) if list(dict.fromkeys(labels)) == sorted(set(labels))]


def problem_and_order(graph):
    prepared = Prepared.of(graph, [Coding("degree-corrected", Treatment(counts=graph.weight is not None))], Workers(1))
    return *prepared.nested.values(), prepared.order


def code_words(nesting):
    """The length for each choice of the sorts that go without degrees, with the word that names the choice."""
    if not nesting.problem.scheme.code.simple:
        return [nesting.nats]
    terms = np.stack([degree_terms(nesting).sum(axis=1), even_terms(nesting).sum(axis=1)])
    sorts, rest = terms.shape[1], nesting.nats - nesting.parts()[[DEGREES, PLACES]].sum()
    words = [
        rest + terms[choice, np.arange(sorts)].sum() + math.log((sorts + 1) * math.comb(sorts, sum(choice)))
        for choice in product((0, 1), repeat=sorts)
    ]
    assert with_best_terms(nesting, nesting.parts())[0].sum() == pytest.approx(min(words))
    if nesting.k > 1:
        assert rest + terms[0].sum() == pytest.approx(nesting.nats)
    return words


@pytest.mark.parametrize("family", FAMILIES)
def test_kraft(family):
    n = FAMILIES[family][0]
    ways = [(own, group[own]) for own in plain_partitions(n) for group in numbered_partitions(own.max() + 1)]
    total = 0.0
    for graph in all_graphs(*FAMILIES[family]):
        problem, order = problem_and_order(graph)
        for nesting in (Nesting.of(problem, own[order], group[order]) for own, group in ways):
            total += sum(math.exp(-nats) for nats in code_words(nesting))
    assert 0 < total <= 1


@pytest.mark.parametrize(
    ("family", "labels", "groups"),
    [
        ((5, list(combinations(range(5), 2)), 2, {}), [0, 0, 1, 1, 1], [0] * 5),
        ((5, list(combinations(range(5), 2)), 2, {}), [0, 0, 1, 1, 2], [0, 0, 0, 0, 1]),
        ((4, list(permutations(range(4), 2))[:10], 2, {"directed": True}), [0, 0, 1, 2], [0, 0, 0, 1]),
        ((7, list(product(range(3), range(3, 7)))[:10], 2, {}), [0, 0, 1, 2, 2, 3, 3], [0, 0, 0, 1, 1, 1, 1]),
    ],
)
def test_the_links_alone_are_a_code_given_degrees_and_counts(family, labels, groups):
    """This part has no slack to hide in, so it shows that the savings for simple graphs are not overstated."""
    totals, labels, groups = defaultdict(float), np.array(labels), np.array(groups)
    for graph in all_graphs(*family):
        problem, order = problem_and_order(graph)
        nesting = Nesting.of(problem, labels[order], groups[order])
        degrees = problem.links.degree[np.argsort(order)]
        known = degrees.tobytes(), nesting.clusters.inside.tobytes(), nesting.groups.table.tobytes()
        totals[known] += math.exp(-nesting.parts()[PLACES])
    assert max(totals.values()) == pytest.approx(1)


@pytest.mark.parametrize("family", ["simple", "directed", "two-mode", "layers"])
def test_without_degrees_the_links_are_a_complete_code_given_the_counts(family):
    n = FAMILIES[family][0]
    totals, labels, groups = defaultdict(float), np.array([0, 1, 0, 2][:n]), np.array([0, 0, 0, 1][:n])
    for graph in all_graphs(*FAMILIES[family]):
        problem, order = problem_and_order(graph)
        nesting = Nesting.of(problem, labels[order], groups[order])
        known = problem.plain_channel.tobytes(), nesting.clusters.inside.tobytes(), nesting.groups.table.tobytes()
        totals[known] += math.exp(-even_terms(nesting)[:, PLACES].sum())
    assert list(totals.values()) == pytest.approx([1] * len(totals))


def test_a_table_and_its_upper_levels_are_a_code():
    total = 0.0
    for graph in all_graphs(3, list(combinations(range(3), 2)), 7, {}):
        table = Table.of(graph)
        for parents in [[], *([parent] for parent in numbered_partitions(3) if parent.max() == 1)]:
            total += math.exp(upper_gain(table, parents) - table.plain)
    assert 0.1 < total <= 1


def test_the_tight_count_is_at_least_the_true_one_on_all_small_graphs():
    pairs = np.array(list(combinations(range(6), 2)))
    ends = (pairs[:, :, None] == np.arange(6)).sum(axis=1)
    counts = Counter(map(tuple, np.array(list(product((0, 1), repeat=15))) @ ends))
    slack = [
        log_graph_count(np.array(own, float)) - math.log(n) for own, n in counts.items() if own == tuple(sorted(own))
    ]
    assert 0 <= min(slack) <= max(slack) < 6


def test_the_tight_count_between_two_sides():
    tables = np.array(list(product((0, 1), repeat=16))).reshape(-1, 4, 4)
    counts = Counter(map(tuple, np.c_[tables.sum(axis=1), tables.sum(axis=2)]))
    slack = [
        log_graph_count(np.array(own[:4], float), np.array(own[4:], float)) - math.log(count)
        for own, count in counts.items()
        if own == (*sorted(own[:4]), *sorted(own[4:]))
    ]
    assert 0 <= min(slack) <= max(slack) < 8


@pytest.mark.parametrize(
    ("degrees", "true"),
    [
        # Perfect matchings, and the labelled cubic graphs on 10 nodes.
        ([1] * 2000, math.lgamma(2001) - math.lgamma(1001) - 1000 * math.log(2)),
        ([3] * 10, math.log(11_180_820)),
        # Ten hubs that are linked to all, and a matching among the others.
        ([209] * 10 + [11] * 200, math.lgamma(201) - math.lgamma(101) - 100 * math.log(2)),
    ],
)
def test_the_tight_count_is_close_on_larger_graphs(degrees, true):
    assert 0 <= log_graph_count(np.array(degrees, float)) - true < 6
