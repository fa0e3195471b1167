"""The counts behind a score: right by a plain count, and the same with and without the pair's own link."""

import itertools

import networkx as nx
import numpy as np
import pytest

from rd_connect.base.options import Reading
from rd_connect.base.workers import Workers
from rd_connect.graphs.sources.reading import read_graph
from rd_connect.predict.links import paths
from rd_connect.predict.links.blocks import Blocks
from rd_connect.predict.links.evidence import Surroundings, evidence_of
from rd_connect.predict.links.examples import absent_examples, expected_draws
from rd_connect.predict.links.network import HUB_DEGREE, Network


def network_of(graph, **options):
    return Network.of(read_graph(graph, Reading(**options)))


def all_pairs(network):
    source, target = np.array(list(itertools.permutations(range(network.n), 2))).T
    pairs = network.pairs(source, target)
    return pairs.take((pairs.source == source) & network.may_link(source, target))


def rows(network, levels, pairs):
    facts = Surroundings(network, Workers(1)).facts(pairs)
    of_blocks = Blocks(network, levels).evidence(pairs, facts.source_degree, facts.target_degree)
    return np.c_[evidence_of(facts, network.directed), of_blocks]


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("links", [35, 150])
def test_a_links_evidence_is_that_of_the_graph_without_it(directed, links, rng):
    network = network_of(nx.gnm_random_graph(30, links, seed=1, directed=directed))
    blocks = rng.integers(12, size=30)
    levels = [blocks, blocks // 4]
    present = rows(network, levels, network.links)
    for link in range(links):
        rest = network.without(np.arange(links) == link)
        pair = rest.pairs(*network.links.take([link])[:2])
        assert not pair.linked[0]
        # Only the number of all links differs, by this one.
        np.testing.assert_allclose(rows(rest, levels, pair)[0, :-7], present[link, :-7], atol=1e-9)
        np.testing.assert_allclose(rows(rest, levels, pair)[0, -7:], present[link, -7:], atol=2 / links)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("links", [30, 120])
def test_paths_agree_with_networkx(directed, links):
    graph = nx.gnm_random_graph(28, links, seed=2, directed=directed)
    network = network_of(graph)
    pairs = all_pairs(network)
    found = paths.paths_between(network, pairs, Workers(1))
    for row, (source, target) in enumerate(zip(network.order[pairs.source], network.order[pairs.target], strict=True)):
        plain = nx.Graph(graph)
        plain.remove_edges_from([(source, target)])
        shared = set(nx.common_neighbors(plain, source, target))
        assert found.shared[row] == len(shared)
        assert found.allocation[row] == pytest.approx(sum(1 / plain.degree[node] for node in shared))
        onward = [node for node in shared if graph.has_edge(source, node) and graph.has_edge(node, target)]
        assert found.onward[row] == pytest.approx(sum(1 / plain.degree[node] for node in onward))
        detours = [path for path in nx.all_simple_paths(plain, source, target, 3) if len(path) == 4]
        assert found.detours[row] == len(detours)
        if nx.has_path(plain, source, target):
            assert (found.reached[row], found.steps[row]) == (1, nx.shortest_path_length(plain, source, target))
        else:
            assert found.island[row] in [len(nx.node_connected_component(plain, end)) for end in (source, target)]


def test_a_hub_is_a_shared_neighbour_but_no_detour():
    graph = nx.star_graph(HUB_DEGREE + 5)
    graph.add_edge(1, "far")
    network = network_of(graph)
    far = network.rank[-1]
    found = paths.paths_between(network, network.pairs(network.rank[[2, 2]], np.r_[network.rank[3], far]), Workers(1))
    assert found.shared.tolist() == [1, 0]
    assert found.detours.tolist() == [0, 0]
    assert found.steps[1] < 3 or found.reached[1]


def test_an_empty_pair_of_small_blocks_backs_off_to_the_groups_above():
    graph = nx.planted_partition_graph(2, 100, 0.1, 0.001, seed=0)
    graph.remove_edges_from(itertools.product([0, 1], [2, 3, 100, 101]))
    network, nodes = network_of(graph), np.arange(200)
    pairs = network.pairs(network.rank[[0, 0]], network.rank[[2, 100]])
    lifts = {
        name: np.exp(Blocks(network, levels).evidence(pairs, np.ones(2), np.ones(2))[:, 0])
        for name, levels in {"nested": [nodes // 2, nodes // 100], "flat": [nodes // 2]}.items()
    }
    assert lifts["nested"][0] > 1 > 0.05 > lifts["nested"][1]
    assert lifts["flat"] == pytest.approx([0.85, 0.85], abs=0.12)


@pytest.mark.parametrize("options", [{}, {"directed": True}, {"kind": [0, 1, 2] * 5}])
def test_absent_pairs_are_drawn_as_often_as_the_learner_is_told(options, rng):
    network = network_of(nx.gnm_random_graph(15, 30, seed=3, directed="directed" in options), **options)
    pairs = all_pairs(network)
    pairs, drawn = pairs.take(~pairs.linked), absent_examples(network, 100_000, rng)
    counts = np.bincount(network.keys_of(drawn.source, drawn.target), minlength=15 * 15)
    expected = expected_draws(network, 100_000, pairs, Surroundings(network, Workers(1)).facts(pairs))
    assert np.abs((counts[network.keys_of(pairs.source, pairs.target)] - expected) / np.sqrt(expected)).max() < 4.5
