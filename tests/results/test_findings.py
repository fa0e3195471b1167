import shutil
from itertools import combinations, product

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import rd_connect as rd
from examples.walkthrough_pictures import shop_graph
from tests.results.known_blocks import result_with
from tests.support import ROOT, planted, uneven_noise, verdict


def members(result, finding):
    return {result.nodes[i] for i in np.flatnonzero(result.levels[finding.level].membership == finding.number)}


@pytest.fixture(scope="module")
def shop():
    return rd.decompose(shop_graph(), kind="kind")


def with_ring():
    graph = nx.gnm_random_graph(300, 1500, seed=1)
    graph.add_edges_from(combinations(range(300, 310), 2))
    graph.add_edges_from((300 + step, step) for step in range(10))
    return graph


def test_a_ring_is_the_one_finding():
    result = rd.decompose(with_ring())
    (finding,) = result.findings
    assert (members(result, finding), finding.size) == (set(range(300, 310)), 10)
    assert finding.reason == "It is tightly knit: links join 100% of its pairs, and are 90% of its links."


def test_a_ring_that_spans_kinds_is_one_finding(shop):
    (finding,) = shop.findings
    assert (finding.level, finding.size) == (1, 12 + 4 + 3)
    assert "its nodes average 3 links with block 8 (4 Device nodes: device-150" in finding.reason
    assert finding.reason.endswith("other Customer nodes have none.")


def test_without_a_group_a_ring_is_its_largest_block(shop):
    flat = result_with(shop_graph(), shop.membership, kind="kind")
    assert [(finding.level, finding.size) for finding in flat.findings] == [(0, 12)]


def test_a_block_that_is_tied_to_what_few_others_are():
    graph = nx.DiGraph()
    graph.add_nodes_from(range(214), kind="User")
    graph.add_nodes_from(["ADMINS", "STAFF"], kind="Group")
    graph.add_edges_from([*product(range(214), ["STAFF"]), *product(range(16), ["ADMINS"])], type="MEMBER_OF")
    result = result_with(graph, np.repeat(range(4), [14, 200, 1, 1]), kind="kind", layer="type")
    said = "All 14 have MEMBER_OF links to ADMINS (block 2); 1% of the other User nodes do."
    assert result.roles[result.labels[0]].sentence.endswith(said)
    graph.add_nodes_from("abcde", kind="Server")
    graph.add_edges_from(product(range(14), "abcde"), type="ADMIN_TO")
    result = result_with(graph, np.repeat(range(5), [14, 200, 1, 1, 5]), kind="kind", layer="type")
    assert [finding.reason for finding in result.findings] == [
        "Its nodes average 5 ADMIN_TO links to block 2 (5 Server nodes: a, b, ...); other User nodes have none."
    ]


def test_a_block_that_is_rated_unlike_the_others():
    graph = nx.gnm_random_graph(200, 3000, seed=1, directed=True)
    nx.set_edge_attributes(graph, {edge: -10 if edge[1] < 8 <= edge[0] else 2 for edge in graph.edges}, "rating")
    result = rd.decompose(graph, weight="rating")
    assert members(result, result.findings[0]) == set(range(8))
    for text in (result.findings[0].reason, result.roles[result.labels[0]].sentence):
        assert "Its links from others have a mean rating of -10, against 1.8 for all other such links." in text
        assert "100% of its links from others are negative" in text


def test_repeats_stand_out():
    graph = nx.MultiGraph(nx.gnm_random_graph(200, 2000, seed=1))
    graph.add_edges_from([edge for edge in graph.edges() if min(edge) < 5] * 9)
    result = rd.decompose(graph, parallel="count")
    assert members(result, result.findings[0]) == set(range(5))
    assert "Its links with others occur 10 times on average" in result.findings[0].reason


def test_noise_and_equal_blocks_give_none(rng):
    noise = uneven_noise(rng, 600, 2400)
    for result in (rd.decompose(noise), rd.decompose(noise, k=8), rd.decompose(planted([150] * 4, 0.08, 0.004)[0])):
        assert result.findings == ()
    assert "No block stands out from the rest." in verdict(result)


@pytest.mark.parametrize("others", [0, 20000])
def test_a_thousand_equal_groups_give_one_sentence(others):
    graph = nx.caveman_graph(1000, 4)
    nx.add_cycle(graph, range(4000, 4000 + others))
    result = result_with(graph, np.minimum(np.arange(len(graph)) // 4, 1000))
    assert result.findings == ()
    assert "1,000 blocks of 4 nodes are tightly knit, so that alone is not unusual here." in verdict(result)


def test_findings_lead_the_summary_the_notebook_and_the_folder(shop, tmp_path):
    for text in (shop.summary(), shop._repr_html_()):
        assert text.count("a lead, and no verdict") == 1
        assert text.index("Its main part is") < text.index("communities")
    shop.save(tmp_path)
    assert list(pd.read_csv(tmp_path / "findings.csv").itertuples(index=False)) == list(shop.findings)
    assert pd.read_csv(tmp_path / "groups.csv").query("rank == 1").finding.tolist() == [shop.findings[0].reason]
    assert (rd.load(tmp_path).findings, rd.load(tmp_path).roles) == (shop.findings, shop.roles)


def test_a_users_own_findings_file_is_left_alone(tmp_path, shop):
    old = shutil.copytree(ROOT / "tests" / "fixtures" / "folder-format-2", tmp_path / "old")
    (old / "findings.csv").write_text("mine")
    with pytest.raises(rd.RDError, match="not ours"):
        shop.save(old)
    assert (old / "findings.csv").read_text() == "mine"


def test_blocks_that_only_sort_by_scale_say_so(rng):
    graph = nx.gnm_random_graph(400, 4000, seed=1, directed=True)
    scale = rng.lognormal(5, 1, 400)
    by_payer = {edge: scale[edge[0]] * rng.lognormal(0, 0.1) for edge in graph.edges}
    by_pair = {edge: 10 ** ((edge[0] + edge[1]) % 2) * rng.lognormal(0, 0.1) for edge in graph.edges}
    for amounts, warned in ((by_payer, True), (by_pair, False)):
        nx.set_edge_attributes(graph, amounts, "amount")
        result = rd.decompose(graph, weight="amount")
        assert result.k > 1
        assert any("parallel='count' (--parallel count)" in note for note in result.notes) == warned


def test_traits_count_over_all_members():
    graph = nx.caveman_graph(4, 30)
    nx.set_node_attributes(graph, dict.fromkeys(range(12), "fraud") | dict.fromkeys(range(30, 120, 3), "ok"), "status")
    nx.set_node_attributes(graph, dict.fromkeys(range(24), True), "flagged")
    result = rd.decompose(graph, attributes=["status", "flagged"])
    assert result.roles[result.labels[0]].traits == (
        "flagged = True (80%, against 20% overall)",
        "status = fraud (40%, against 10% overall)",
    )


@pytest.mark.parametrize(
    ("what", "file"), [("nodes", "labels"), *[(what, what) for what in ("blocks", "groups", "links", "findings")]]
)
def test_a_frame_is_the_folders_file(shop, tmp_path, what, file):
    shop.save(tmp_path)
    frame, stored = shop.to_frame(what), pd.read_csv(tmp_path / f"{file}.csv", index_col=0)
    assert (frame.index.name, list(frame.columns)) == (stored.index.name, list(stored.columns))
    assert list(frame.index) == list(stored.index)
    for name in stored.select_dtypes("number").dropna(axis=1, how="all"):
        assert np.allclose(frame[name].astype(float), stored[name], equal_nan=True)


def test_frames_keep_the_callers_nodes_and_may_be_empty():
    result = rd.decompose(nx.grid_2d_graph(2, 2))
    assert result.to_frame().block.to_dict() == dict(result.labels)
    assert (len(result.to_frame("groups")), len(result.to_frame("findings"))) == (0, 0)
    with pytest.raises(rd.OptionError, match="Choose one of: nodes, blocks"):
        result.to_frame("edges")


def test_levels_that_say_nothing_are_passed_over():
    graph = nx.caveman_graph(40, 4)
    nearly_the_same, halves, nearly_one = np.minimum(np.arange(40), 38), np.arange(39) // 2, np.arange(20) // 19
    result = result_with(graph, np.arange(160) // 4, nearly_the_same, halves, nearly_one)
    assert "The blocks nest in 20 groups (level 2)." in result.summary()
