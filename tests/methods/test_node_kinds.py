"""Kinds of nodes are known: they cost nothing, earn nothing, and no block mixes them."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import rd_connect as rd
from rd_connect.decomposition import record_of
from tests.support import planted

SORTS = np.repeat(["buyer", "order", "product"], 60)


def shop(rng, segments=1):
    """Each order has a buyer's and a product's links. Buyers and products link alike."""
    graph = nx.Graph()
    graph.add_nodes_from((node, {"sort": str(sort)}) for node, sort in enumerate(SORTS))
    for order in range(60, 120):
        alike = np.arange(order % segments, 60, segments)
        for first in (0, 120):
            graph.add_edges_from((order, first + int(other)) for other in rng.choice(alike, 10, replace=False))
    return graph


def kinds_of(result):
    reduced = record_of(result).reduced
    return [reduced.kinds[kind] for kind in reduced.kind[result.membership]]


@pytest.mark.parametrize("method", ["full", "sampled", "distance", "paper"])
def test_every_method_keeps_kinds_apart_and_finds_what_lies_beyond(method, rng):
    schema = rd.decompose(shop(rng), kind="sort", method=method)
    assert (schema.k, kinds_of(schema)) == (3, SORTS.tolist())
    assert schema.bits_saved == pytest.approx(0, abs=1e-6)
    graph = shop(rng, segments=2)
    found = rd.decompose(graph, kind="sort", method=method)
    assert (found.k, kinds_of(found)) == (6, SORTS.tolist())
    assert found.one_block_code_length == pytest.approx(rd.code_length(graph, SORTS, found.model, kind="sort").total)
    assert found.code_length == pytest.approx(rd.code_length(graph, found, found.model).total)


def test_kinds_and_pairs_that_are_never_linked_cost_nothing(rng):
    graph = shop(rng)
    known, unknown = (rd.code_length(graph, SORTS, "bernoulli", kind=kind) for kind in ("sort", None))
    assert known.partition == 0
    assert unknown.counts - known.counts == pytest.approx(4 * np.log2(2.865064))
    assert rd.code_length(graph, [0] * 180, "bernoulli", kind="sort") == known


def test_kinds_may_come_in_any_form(rng, tmp_path):
    graph = shop(rng)
    by_node = dict(reversed(list(enumerate(SORTS))))
    for form in (SORTS, SORTS.tolist(), by_node, pd.Series(by_node), [[sort] for sort in SORTS]):
        assert kinds_of(rd.decompose(graph, kind=form)) == SORTS.tolist()
    nx.write_edgelist(graph, tmp_path / "edges.csv", delimiter=",", data=False)
    for method in ("full", "sampled"):
        found = rd.decompose(tmp_path / "edges.csv", kind=by_node, method=method)
        assert kinds_of(found) == [SORTS[int(node)] for node in found.nodes]
    for bad, message in (
        (["a"], "1 kinds for 180"),
        ({"x": 1}, "No node has a kind"),
        ("srot", "'sort'"),
        ({1}, "set"),
    ):
        with pytest.raises(rd.RDError, match=message):
            rd.decompose(graph, kind=bad)


def test_a_node_on_both_sides_has_its_kind_on_both():
    edges = pd.DataFrame({"source": ["a", "b", "c"], "target": ["b", "c", "a"]})
    found = rd.decompose(edges, bipartite=True, kind={"a": "x", "b": "x", "c": "y"})
    assert (found.k, kinds_of(found)) == (4, ["y" if node == "c" else "x" for node in found.nodes])


def test_nodes_without_a_kind_and_rare_kinds_are_pooled():
    adjacency, _ = planted([1000], 0.01, 0)
    found = rd.decompose(adjacency, kind=["common"] * 800 + [None, np.nan] * 50 + list(range(100)))
    assert kinds_of(found) == ["common"] * 800 + ["(none)"] * 100 + ["(other)"] * 100
    assert "100 nodes had no kind" in found.notes[0]
    assert "102 kinds" in found.notes[1]


@pytest.mark.parametrize("count", [{"k": 2}, {"k_max": 2}])
def test_too_few_blocks_mix_kinds_and_say_so(count, rng):
    found = rd.decompose(shop(rng), kind="sort", **count)
    assert found.k == 2
    assert any("may mix kinds" in note for note in found.notes)


def test_new_nodes_stay_within_their_kind(rng):
    graph = shop(rng, segments=2)
    found = rd.decompose(graph, kind="sort")
    for sort in ("buyer", "product", "robot"):
        graph.add_node(sort, sort=sort)
        graph.add_edges_from((sort, order) for order in range(60, 80, 2))
    assigned = found.assign(graph)
    assert (assigned.labels["buyer"], assigned.labels["product"]) == (found.labels[0], found.labels[120])
    assert assigned.unassigned == ("robot",)
    blind = found.assign(nx.Graph(graph.edges))
    assert blind.labels["robot"] in (found.labels[0], found.labels[120])
    assert any("kinds were not given" in note for note in blind.notes)


@pytest.mark.parametrize("method", ["full", "sampled"])
def test_rare_types_of_links_share_a_layer(method, rng, tmp_path):
    types = [f"T{number:02}" for number in range(70) for _ in range(3 if number < 63 else 1)]
    table = pd.DataFrame({"source": range(len(types)), "target": rng.integers(500, 520, len(types)), "type": types})
    table.to_csv(tmp_path / "edges.csv", index=False)
    found = rd.decompose(tmp_path / "edges.csv", layer="type", method=method)
    assert record_of(found).reduced.layers == ("(other)", *sorted(set(types))[:63])
    assert any("'T63', 'T64'" in note for note in found.notes)
    with pytest.raises(rd.InputError, match="amounts"):
        rd.decompose(table.assign(type=np.arange(len(types)) / 2), layer="type")
