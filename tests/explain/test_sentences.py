import re
from dataclasses import replace
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp

import rd_connect as rd
from rd_connect.base.options import Reading
from rd_connect.decomposition import record_of
from rd_connect.graphs.sources.reading import read_graph
from rd_connect.results.numbering import renumbered
from rd_connect.results.rows import block_records
from tests.random_graphs import KINDS, random_edges
from tests.results.known_blocks import result_with
from tests.support import verdict


def shop(order="Order"):
    """Two busy customers with ten orders each, twenty with one each, and a product in every order."""
    graph = nx.DiGraph()
    graph.add_nodes_from(range(22), kind="Customer")
    graph.add_nodes_from(range(22, 62), kind=order)
    graph.add_node("tea", kind="Product")
    graph.add_edges_from(zip([0] * 10 + [1] * 10 + [*range(2, 22)], range(22, 62), strict=True), type="PURCHASED")
    graph.add_edges_from(((node, "tea") for node in range(22, 62)), type="HOLDS")
    return graph


def test_sentences_and_headlines_use_kinds_and_layers():
    result = result_with(shop(), np.repeat(range(4), [2, 20, 40, 1]), kind="kind", layer="type")
    assert result.kinds == ("Order", "Customer", "Customer", "Product")
    orders = "block 0 (40 Order nodes: 22, 23, ...)"
    assert [role[:2] for role in result.roles] == [
        (
            "whole",
            "All 40 Order nodes. 50% of its links are HOLDS to tea (block 3), "
            "and 25% PURCHASED from block 1 (20 Customer nodes: 2, 3, ...).",
        ),
        ("side", f"20 Customer nodes. 100% of its links are PURCHASED to {orders}."),
        (
            "core",
            "2 Customer nodes, with 5.5 times the links of the average one. "
            f"100% of its links are PURCHASED to {orders}.",
        ),
        ("whole", f"The only Product node. 100% of its links are HOLDS from {orders}."),
    ]
    assert [block["headline"] for block in block_records(record_of(result))[2:]] == ["Customer: 0, 1", "Product: tea"]
    assert verdict(result)[1].endswith("against one block for each kind.")


def test_it_says_when_nothing_lies_beyond_the_kinds():
    result = result_with(shop(), np.repeat(range(3), [22, 40, 1]), kind="kind")
    assert verdict(result)[1].startswith("The blocks are just the kinds")
    assert not any("confidence" in finding or "role" in finding for finding in verdict(result))
    assert set(result.community_membership) == {0}


def test_renumbering_leaves_the_names_of_kinds_alone():
    result = record_of(result_with(shop("block 99"), np.repeat(range(3), [22, 40, 1]), kind="kind"))
    sentence = renumbered(result, [np.array([5, 6, 7])], result.community_membership).description(1)
    assert " ".join(sentence.split()).endswith("to block 5 (40 block 99 nodes: 22, 23, ...).")


def test_a_block_that_keeps_to_itself_leans_on_no_hubs():
    graph = nx.cycle_graph(60)
    graph.add_edges_from((60 + (node + step) % 3, node) for node in range(60) for step in range(2))
    graph.add_edge(60, 2)
    assert result_with(graph, [0] * 60 + [1, 2, 3]).roles[0].word != "periphery"
    graph.remove_edges_from((node, node + 1) for node in range(0, 60, 2))
    assert result_with(graph, [0] * 60 + [1, 2, 3]).roles[0][:2] == (
        "periphery",
        "It leans on busier blocks, above all block 1: 67% of its links with them, 33% inside.",
    )


def test_only_a_block_without_links_is_said_to_have_none():
    graph = nx.complete_graph(4)
    graph.add_edges_from([(4, 0), (5, 1)], weight=-1)
    graph.add_edge(6, 7)
    graph.add_nodes_from(range(8, 15))
    result = result_with(graph, np.repeat(range(3), [4, 2, 9]), weight="weight", default_weight=1)
    assert result.roles[0][:2] == ("isolated", "7 of its 9 nodes have no links.")
    assert result.roles[2].word == "mixed"
    assert result.roles[2].sentence.count("All of its links are negative.") == 1


def test_shares_say_that_they_leave_out_negative_links():
    graph = nx.Graph(
        [(*pair, {"weight": 1 if pair[0] // 4 == pair[1] // 4 else -1}) for pair in nx.complete_graph(8).edges]
    )
    sentence = result_with(graph, np.arange(8) // 4, weight="weight").roles[0].sentence
    assert sentence == "It keeps 100% of its positive weight inside. 100% of its links with others are negative."


def test_a_share_is_not_rounded_to_all_or_nothing():
    sentence = result_with(nx.barbell_graph(30, 0), np.arange(60) // 30).roles[0].sentence
    assert sentence.startswith("It keeps over 99% of its links inside, where it is 900.0 times as dense")


@pytest.mark.parametrize(
    ("saved", "start"),
    [
        (-3, "They cost 3 bits more"),
        (-0.2, "They describe the graph no more briefly"),
        (0.2, "They describe the graph no more briefly"),
        (0.7, "They save 1 bit (0.035%)"),
    ],
)
def test_slight_evidence_is_not_given_as_zero(saved, start):
    result = record_of(result_with(nx.barbell_graph(5, 0), np.arange(10) // 5))
    assert verdict(rd.Decomposition(replace(result, one_block_code_length=2000, code_length=2000 - saved)))[
        1
    ].startswith(start)


def test_small_communities_beside_a_large_one_are_counted_and_not_called_weak():
    graph = nx.cycle_graph(200)
    for members in (range(200, 205), range(205, 212)):
        graph.add_edges_from([*combinations(members, 2)], weight=10)
        graph.add_edge(0, members[0])
    result = result_with(graph, np.repeat(range(3), [200, 5, 7]), weight="weight", default_weight=1)
    assert verdict(result)[2] == (
        f"The blocks form 3 communities, with modularity {result.modularity:.2f}. "
        "The largest holds 94% of the linked nodes, and the other 2 have 5 to 7 nodes."
    )


def test_a_bridge_among_kinds_gives_one_share_for_each_partner():
    graph = nx.disjoint_union(nx.complete_graph(6), nx.complete_graph(5))
    graph.add_edges_from([(11, 0), (11, 1), (11, 2), (11, 6), (11, 7), (12, 3), (12, 4)])
    result = result_with(graph, np.repeat(range(4), [6, 5, 1, 1]), kind=["Person"] * 11 + ["Topic"] * 2)
    assert result.roles[result.labels[11]].sentence == (
        "1 Topic node. It lies between communities: 60% of its links are with the one around block 0 (Person), "
        "and 40% with the one around block 1 (Person). "
        "It has 2 links with block 1 (5 Person nodes: 6, 7, ...); other Topic nodes have none."
    )


def test_one_block_is_not_called_random():
    sentence = verdict(rd.decompose(nx.gnp_random_graph(100, 0.1, seed=1)))[1]
    assert "structure was strong enough to shorten the code" in sentence
    assert "random" not in sentence


@pytest.mark.parametrize("kind", KINDS)
def test_any_blocks_of_any_graph_are_explained(kind, rng):
    for rows, communities in ((15, "nodes"), (60, "blocks"), (400, "nodes")):
        edges, options = random_edges(rng, 40, rows, **KINDS[kind])
        graph = read_graph(edges, Reading(**options))
        labels = np.unique(graph.strata.astype(int) * 10 + rng.geometric(0.4, graph.n), return_inverse=True)[1]
        result = result_with(edges, labels, communities=communities, **options)
        for text in [*(role.sentence for role in result.roles), *verdict(result)]:
            assert not re.search(r"block -1|\bnan\b|\binf\b|\bNone\b|(?<!and) 0% of (its|their)", text), text
        links = sp.coo_array((np.ones(graph.edges), (graph.source, graph.target)), (graph.n, graph.n))
        component = sp.csgraph.connected_components(links, directed=False)[1]
        assert len(set(zip(result.community_membership, component, strict=True))) == len(
            set(result.community_membership)
        )


def test_the_summary_names_a_limit_and_says_if_it_only_cuts_noise():
    noise = verdict(rd.decompose(nx.gnm_random_graph(100, 600, seed=1), max_community_size=20))[2]
    assert "of at most 20 nodes" in noise
    assert "mere cuts" in noise
    caves = verdict(rd.decompose(nx.connected_caveman_graph(4, 10), max_community_size=5))[2]
    assert caves.endswith("Without the limit they form 4.")
