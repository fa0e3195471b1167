"""After an earlier result, nothing changes but what the graph's changes call for."""

import json
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

import rd_connect as rd
from rd_connect.decomposition import record_of
from rd_connect.explain.roles import Roles, places_of
from rd_connect.graphs.graph import Graph
from rd_connect.results.reduced import reduce_graph
from tests.support import planted


@pytest.fixture(scope="module")
def vague():
    """A quick search leaves much to mend."""
    graph = nx.powerlaw_cluster_graph(3000, 3, 0.8, seed=2)
    graph.add_edges_from(nx.complete_graph(range(3000, 3012)).edges)
    return graph, rd.decompose(graph, effort="quick")


def told(result):
    return [level.membership.tolist() for level in result.levels], [role.word for role in result.roles]


def test_a_result_of_an_older_format_keeps_every_label_whatever_its_stored_length(vague):
    graph, result = vague
    record = record_of(result)
    options = {name: value for name, value in record.provenance.options.items() if name != "max_community_size"}
    older = replace(record, code_length=record.code_length + 3, provenance=replace(record.provenance, options=options))
    again = rd.decompose(graph, effort="quick", previous=rd.Decomposition(older))
    assert told(again) == told(result)
    assert rd.compare(result, again) == []


def test_a_change_in_one_corner_mends_nothing_elsewhere(vague):
    graph, result = vague
    later = rd.decompose(nx.restricted_view(graph, [], [(3000, 3001)]), effort="quick", previous=result)
    assert told(later) == told(result)


def test_links_that_move_and_leave_every_count_as_it_was_are_followed():
    """The hubs make the code state degrees, which show that."""
    graph = nx.disjoint_union(nx.gnp_random_graph(60, 0.25, seed=1), nx.powerlaw_cluster_graph(2000, 3, 0.8, seed=1))
    before = rd.decompose(graph)
    across = [(one, other) for one, other in graph.edges if one < 30 <= other < 60]
    free = [(one, other) for one, other in nx.non_edges(graph.subgraph(range(60))) if (one < 30) == (other < 30)]
    graph.remove_edges_from(across)
    graph.add_edges_from(np.random.default_rng(0).permutation(free)[: len(across)].tolist())
    assert rd.compare(before, rd.decompose(graph, previous=before))[0][:2] == ("split", (before.labels[0],))


@pytest.mark.parametrize(
    ("outward", "plain", "after_source", "after_side"),
    [
        (70, "side", "side", "side"),
        (88, "side", "source", "side"),
        (92, "source", "source", "side"),
        (99, *["source"] * 3),
    ],
)
def test_a_role_word_stays_near_its_threshold(outward, plain, after_source, after_side):
    one, other = np.arange(100) % 10, 10 + np.arange(100) // 10
    turned = np.arange(100) >= outward
    graph = Graph(range(20), np.where(turned, other, one), np.where(turned, one, other), directed=True)
    reduced, zeros = reduce_graph(graph, np.arange(20) // 10, 2), np.zeros(2, int)
    earlier = None, places_of(["source", "sink"]), places_of(["side", "side"])
    assert [Roles(reduced, zeros, zeros, own).words[0] for own in earlier] == [plain, after_source, after_side]


@pytest.mark.parametrize("spoilt", [False, True])
def test_only_every_fourth_changed_graph_is_set_against_a_fresh_fit(spoilt, monkeypatch):
    graph = nx.Graph(planted([30] * 20, 0.5, 0.003)[0])
    result = rd.decompose(graph)
    if spoilt:  # Ten groups fall apart, and the follower sees no reason to part them.
        monkeypatch.setattr("rd_connect.search.resuming.CLEAR", 1e9)
        graph.remove_edges_from(
            [(one, other) for one, other in graph.edges if one // 15 != other // 15 and other < 300]
        )
    said = []
    for night in range(5):
        graph.add_edge(night, 599 - night)
        result = rd.decompose(graph, previous=result)
        said.append(any("--fresh" in note for note in result.notes))
        result = rd.decompose(graph, previous=result)  # An unchanged graph does not count.
    assert said == [False, False, False, spoilt, False]


def test_run_leads_with_the_changes_since_the_folder_that_it_replaces(cli, tmp_path):
    graph, run = nx.ring_of_cliques(8, 12), ("run", "edges.txt", "-o", "result")
    nx.write_edgelist(graph, "edges.txt", data=False)
    cli.json(*run)
    assert cli.text(*run, "--previous", "result").startswith("Nothing has changed")
    assert (tmp_path / "result" / "changes.csv").read_text() == "event,before,after,size,bits,sentence\n"
    graph.add_edges_from(nx.complete_graph(range(100, 112)).edges)
    nx.write_edgelist(graph, "edges.txt", data=False)
    (change,) = cli.json(*run, "--previous", "result")["changes"]
    assert (change["event"], change["before"], change["after"], change["size"]) == ("born", [], [8], 12)
    assert json.dumps(change["sentence"]) in (tmp_path / "result" / "changes.csv").read_text()
    summary = cli.json(*run, "--previous", "result", "--directed")
    assert "Nothing was compared" in " ".join(summary["notes"])
    assert not (tmp_path / "result" / "changes.csv").exists()
