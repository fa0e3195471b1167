"""Every model is a real code: over all data and all partitions, 2^-length adds up to at most 1."""

import math
from collections import defaultdict
from itertools import combinations, permutations, product

import numba
import numpy as np
import pytest

from rd_connect.base.options import Reading
from rd_connect.graphs.graph import Graph
from rd_connect.graphs.sources.building import build_graph
from rd_connect.graphs.sources.edge_list import EdgeList
from rd_connect.models import amounts
from rd_connect.models.codings import Coding, codings_for, shortest_length
from rd_connect.models.degree_corrected import crowding, repeat_saving
from rd_connect.models.observations import Treatment, observe

COUNTS = Treatment(counts=True)
AMOUNTS = Treatment(bins=amounts.Bins(((1.5, 3.5),), (), (0.2, 0.5, 0.3), 1.0))
PAIRS = {n: list(combinations(range(n), 2)) for n in (3, 4, 5)}
#: The number of nodes, the slots (source, target, layer), the values that a slot takes, and more of the graph.
FAMILIES = {
    "simple": (4, PAIRS[4], 2, {}),
    "directed": (3, list(permutations(range(3), 2)), 2, {"directed": True}),
    "two-mode": (4, list(product((0, 1), (2, 3))), 2, {"side": np.array([0, 0, 1, 1], np.uint8)}),
    "layers": (3, [(*pair, layer) for pair in PAIRS[3] for layer in (0, 1)], 2, {"layers": ("a", "b")}),
    "gaps": (4, PAIRS[4][1:], 2, {"unobserved": np.array([[0, 1]], np.int32)}),
    "kinds": (4, PAIRS[4], 2, {"kind": np.array([0, 0, 1, 1], np.uint8), "kinds": ("a", "b")}),
    "valued": (3, PAIRS[3], 5, {}),
}


def all_graphs(n, slots, values, more):
    slots = np.array(slots, np.int32)
    for entries in map(np.array, product(range(values), repeat=len(slots))):
        kept = slots[entries > 0].T.copy()
        weight = entries[entries > 0].astype(float) if values > 2 else None
        yield Graph(range(n), kept[0], kept[1], weight=weight, layer=kept[2] if len(kept) > 2 else None, **more)


def all_partitions(sides):
    """Each way to number the blocks too, since each has a code word of its own."""
    for labels in product(range(len(sides)), repeat=len(sides)):
        if len(set(labels)) == max(labels) + 1 == len(set(zip(labels, sides, strict=True))):
            yield np.array(labels)


CASES = [(family, model, Treatment()) for family in list(FAMILIES)[:5] for model in ("bernoulli", "degree-corrected")]
CASES = [case for case in CASES if case[:2] != ("gaps", "degree-corrected")]
CASES += [("valued", "poisson", COUNTS), ("valued", "degree-corrected", COUNTS), ("directed", "poisson", COUNTS)]
CASES += [("gaps", "poisson", COUNTS), ("valued", "bernoulli", AMOUNTS), ("valued", "degree-corrected", AMOUNTS)]


@pytest.mark.parametrize(("family", "model", "treatment"), CASES)
def test_kraft(family, model, treatment):
    total, unit = 0.0, 64 if treatment.bins else 0  # The unit of the amounts is given here.
    for graph in all_graphs(*FAMILIES[family]):
        for labels in all_partitions(graph.sides.tolist()):
            total += 2 ** (unit - shortest_length(graph, labels, [Coding(model, treatment)]).total)
    assert 0 < total <= 1


@pytest.mark.parametrize("model", ["bernoulli", "degree-corrected"])
def test_kraft_given_the_kinds_and_which_of_them_are_linked(model):
    totals = defaultdict(float)
    for graph in all_graphs(*FAMILIES["kinds"]):
        schema = observe(graph, Treatment()).linkable.tobytes()
        for labels in all_partitions(graph.strata.tolist()):
            totals[schema] += 2 ** -shortest_length(graph, labels, [Coding(model, Treatment())]).total
    assert len(totals) == 8
    assert max(totals.values()) <= 1


@pytest.mark.parametrize(
    ("family", "labels"),
    [((5, PAIRS[5], 2, {}), labels) for labels in ([0] * 5, [0, 0, 1, 1, 1], [0, 1, 1, 1, 1], [0, 0, 1, 1, 2])]
    + [((4, list(permutations(range(4), 2))[:10], 2, {"directed": True}), [0, 0, 1, 1])]
    + [((7, list(product(range(3), range(3, 7)))[:11], 2, {}), [0, 0, 0, 1, 1, 1, 1])],
)
def test_the_links_alone_are_a_code_given_degrees_and_counts(family, labels):
    """This part has no slack to hide in, so it shows that the saving for simple graphs is not overstated."""
    totals, labels = defaultdict(float), np.array(labels)
    for graph in all_graphs(*family):
        ends = np.array([graph.source, graph.target])
        degrees = [sorted(end) for end in ends.tolist()] if graph.directed else sorted(ends.ravel().tolist())
        cells = sorted((labels[ends] if graph.directed else np.sort(labels[ends], axis=0)).T.tolist())
        totals[str((degrees, cells))] += (
            2 ** -shortest_length(graph, labels, [Coding("degree-corrected", Treatment())]).links
        )
    assert max(totals.values()) == pytest.approx(1)


@pytest.mark.parametrize("degrees", [[3] * 20, [4] * 12, [8, 8] + [1] * 30, [9, 6, 5, 4] + [2] * 20, [7] + [1] * 7])
def test_the_saving_for_simple_graphs_is_below_the_measured_one(degrees, rng):
    degrees = np.array(degrees, float)
    stubs = rng.permuted(np.tile(np.repeat(np.arange(len(degrees)), degrees.astype(int)), (100_000, 1)), axis=1)
    ends = np.sort(stubs.reshape(len(stubs), -1, 2))
    keys = np.sort(ends[..., 0] * 100 + ends[..., 1])
    simple = np.mean((ends[..., 0] != ends[..., 1]).all(axis=1) & (np.diff(keys) > 0).all(axis=1))
    crowd = crowding.py_func(*((degrees**power).sum() for power in (1, 2, 3)))
    claimed = repeat_saving.py_func(degrees.sum() / 2, crowd, crowd, True)
    assert 0.4 * -math.log(simple) < claimed < -math.log(simple)


@pytest.mark.parametrize("links", [1, 2, 6])
def test_the_bins_of_a_cell_are_a_code_without_slack(links):
    shares = (0.1, 0.6, 0.3)
    cost = numba.njit(lambda prior, cell: amounts.amount_cost(prior, cell))
    total = 0.0
    for bins in product(range(3), repeat=links):
        cell = np.r_[links, np.bincount(bins, minlength=3)].astype(float)
        total += math.prod(shares[own] for own in bins) * math.exp(-cost(amounts.prior_for(shares), cell))
    assert total == pytest.approx(1)


def test_signed_amounts_are_a_code_although_they_choose_their_own_bins():
    total, ends = 0.0, np.array(PAIRS[4][:4]).T
    for weights in product([-2.0, -1, 1, 2], repeat=4):
        if len(set(weights)) > 1 and 1 in map(abs, weights):
            graph = build_graph(EdgeList(range(4), *ends, np.array(weights)), Reading(weight=True))
            total += 2 ** (64 - shortest_length(graph, np.array([0, 0, 1, 1]), codings_for(graph, "bernoulli")).amounts)
    assert 0 < total <= 1
