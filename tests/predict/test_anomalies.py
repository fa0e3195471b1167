"""Unusual nodes, as users ask for them."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import rd_connect as rd


@pytest.fixture
def payments(rng):
    """Each of 200 customers pays 12 of its own town's 20 shops about 20, by card."""
    customer = np.repeat(np.arange(200), 12)
    shop = np.concatenate([rng.permutation(20)[:12] for _ in range(200)]) + 20 * (customer % 2)
    columns = {"source": [f"c{node}" for node in customer], "target": [f"s{node}" for node in shop]}
    return pd.DataFrame(columns | {"amount": rng.lognormal(3, 0.3, 2400).round(2), "type": "card"})


def first(table, **options):
    found = rd.anomalies(table, top=3, directed=True, k=4, **options)
    assert (found[0].node, found.beyond_chance) == ("c0", 1)
    return found[0].reason


def test_odd_amounts(payments):
    payments.loc[:5, "amount"] = 5000.0
    assert first(payments, weight="amount") == (
        "6 of its 12 outgoing links have a weight of 5,000, against none of 1,188 in the rest of its block"
    )


def test_repeats_are_not_hidden_in_a_sum(payments):
    payments.loc[:5, "amount"] /= 4
    reason = first(pd.concat([payments, *[payments[:6]] * 3]), weight="amount")
    assert "6 of its 12 outgoing links occur 4 times, against none of 1,188" in reason


def test_odd_types_and_signs(payments):
    payments.loc[:5, ["type", "amount"]] = "wire", -20.0
    assert first(payments, layer="type").startswith("6 of its 12 outgoing links are wire, against none of 1,188")
    assert first(payments, weight="amount").startswith("6 of its 12 outgoing links are negative")


def test_odd_partners(payments):
    payments.loc[:4, "target"] = [f"s{shop}" for shop in range(20, 25)]
    assert first(payments).startswith("5 of its 12 outgoing links are to the block of s2")


@pytest.mark.parametrize("own_scale", [0, 1])
def test_noise_is_within_chance_even_if_each_payer_has_a_scale(rng, own_scale):
    table = nx.to_pandas_edgelist(nx.gnm_random_graph(1000, 6000, seed=1, directed=True))
    table["amount"] = rng.lognormal(0, own_scale, 1000)[table.source] * rng.lognormal(0, 0.3, 6000)
    found = rd.anomalies(table, directed=True, weight="amount")
    assert (len(found), found.beyond_chance) == (100, 0)
    assert found.notes[0].startswith("No node is beyond chance")


def test_a_result_brings_its_options_and_need_not_know_every_node(payments):
    payments.loc[:5, "amount"] = 5000.0
    result = rd.decompose(payments[:-12], directed=True, weight="amount", k=4)
    found = rd.anomalies(payments, result, top=None)
    assert (found[0].node, len(found)) == ("c0", 240)
    assert found.notes[1] == "The result has no block for 1 node of the graph."


def test_the_smallest_graphs():
    assert [row.reason for row in rd.anomalies(nx.path_graph(2))] == ["its links are like those of its block"] * 2
    with pytest.raises(rd.InputError, match="has no links"):
        rd.anomalies(nx.empty_graph(3))


def test_a_node_that_is_alone_in_its_kind_is_not_unusual(payments):
    payments = pd.concat([payments, payments.drop_duplicates("source").assign(target="bank", type="loan")])
    kind = {node: node[0] for node in {*payments.source, *payments.target}}
    found = rd.anomalies(payments, top=None, directed=True, layer="type", weight="amount", kind=kind)
    assert {row.node: row.score for row in found}["bank"] == 0
