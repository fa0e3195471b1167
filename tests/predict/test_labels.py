"""Inferred labels, as users ask for them."""

import pickle

import networkx as nx
import numpy as np
import pytest
from scipy.special import softmax

import rd_connect as rd
from rd_connect.predict.labels.reasons import Reasons
from rd_connect.predict.weights import Examples, regression

CLIQUES = nx.ring_of_cliques(4, 8)


def right(guesses, truth):
    return np.mean([guess.label == truth[guess.node] for guess in guesses])


def test_the_regression_recovers_the_weights_of_a_choice(rng):
    evidence, weights = rng.normal(size=(5000, 3, 2)), np.array([1.5, -0.5])
    chances = softmax(np.c_[evidence @ weights, np.zeros(5000)], axis=1)
    chosen = rng.multinomial(1, chances)[:, :3] > 0
    found = regression(Examples(evidence, np.zeros(5000), chosen, np.zeros((5000, 3))), np.zeros(2), np.ones(2))
    assert found == pytest.approx(weights, abs=0.1)


def test_roles_whose_neighbours_are_unlike_them_with_fair_scores():
    graph, truth = rd.generate([300] * 3, 0.012 * (1 - np.eye(3)) + 0.001, seed=1)
    guesses = rd.infer(graph, {node: truth[node] for node in range(0, 900, 3)})
    scores = [guess.score for guess in guesses]
    assert (len(guesses), scores) == (600, sorted(scores, reverse=True))
    assert right(guesses, truth) > 0.6
    assert [np.mean(scores), guesses.accuracy] == pytest.approx([right(guesses, truth)] * 2, abs=0.08)


def test_a_reason_can_be_counted_again_and_keeps_braces():
    guesses = rd.infer(CLIQUES, {node: f"{{{node // 8}}}" for node in range(0, 32, 2)})
    assert {guess.node: guess.reason for guess in guesses}[13].startswith("4 of the 4 known in its block are {1}; ")


def test_reasons_are_worked_out_only_where_they_are_read(monkeypatch):
    asked, plain = [], Reasons.of
    monkeypatch.setattr(
        Reasons, "of", lambda self, nodes, classes: asked.append(len(nodes)) or plain(self, nodes, classes)
    )
    guesses = rd.infer(CLIQUES, {node: node // 8 for node in range(0, 32, 2)})
    assert (len(guesses[:3]), asked) == (3, [3])
    copy = pickle.loads(pickle.dumps(guesses))
    assert (copy, copy[-1], copy.accuracy) == (list(guesses), guesses[15], 1)


def test_hundreds_of_classes():
    graph, truth = nx.ring_of_cliques(120, 6), np.arange(720) // 6
    assert right(rd.infer(graph, {node: truth[node] for node in range(0, 720, 2)}), truth) == 1


def test_more_like_these_are_of_their_kind():
    graph = nx.Graph((f"u{user}", f"d{user // 10 * 3 + device}") for user in range(100) for device in range(3))
    guesses = rd.infer(graph, {f"u{user}" for user in range(6)}, kind={node: node[0] for node in graph})
    assert ({guess.node for guess in guesses[:4]}, len(guesses)) == ({"u6", "u7", "u8", "u9"}, 94)
    assert "no guess for 30 nodes" in guesses.notes[1]


def test_a_flag_on_the_flagged_asks_for_more_and_direction_and_sign_count(rng):
    graph = nx.gnm_random_graph(300, 3000, seed=1, directed=True)
    nx.set_edge_attributes(graph, {(a, b): -1 if b < 30 and rng.random() < 0.6 else 1 for a, b in graph.edges}, "w")
    nx.set_node_attributes(graph, dict.fromkeys(range(10), True), "fraud")
    guesses = rd.infer(graph, "fraud", top=20, weight="w")
    assert sum(guess.node < 30 for guess in guesses) >= 19
    assert "have fraud = True" in guesses[0].reason


@pytest.mark.parametrize("as_value", [float, lambda age: "old" if age > 50 else "young"])
def test_a_named_attribute_is_evidence_and_the_known_one_is_not(rng, as_value):
    graph, age = nx.gnm_random_graph(400, 1200, seed=1), rng.integers(20, 80, 400)
    nx.set_node_attributes(graph, dict(enumerate(map(as_value, age))), "age")
    nx.set_node_attributes(graph, {node: bool(age[node] > 50) for node in range(100)}, "retired")
    guesses = rd.infer(graph, "retired", attributes=["age", "retired"])
    assert right(guesses, age > 50) > 0.9
    assert "known with age = " in guesses[0].reason


def test_labels_by_coin_get_a_warning_and_low_scores(rng):
    graph, _ = rd.generate([100] * 6, 0.005 + 0.1 * np.eye(6), seed=1)
    with pytest.warns(UserWarning, match="the graph knows nothing about these labels"):
        guesses = rd.infer(graph, {node: rng.integers(2) for node in range(0, 600, 3)})
    assert np.mean([guess.score for guess in guesses]) < 0.6


def test_one_example_of_each_class_gives_guesses_without_a_trial():
    with pytest.warns(UserWarning, match="No trial is possible"):
        guesses = rd.infer(CLIQUES, {3: 0, 11: 1, 19: 2, 27: 3, 28: None})
    assert (right(guesses, np.arange(32) // 8), len(guesses), guesses.accuracy) == (1, 28, None)


@pytest.mark.parametrize(
    ("known", "message"),
    [
        ({99: "a"}, "no node 99"),
        ("colour", "No node has the attribute 'colour'"),
        ({}, "No node is known"),
        (set(), "No node is known"),
        (3, "known must be a mapping"),
        ({node: node % 2 for node in range(32)}, "All nodes are known"),
        ({node: f"name{node}" for node in range(30)}, "30 different ones on 30 nodes"),
        ({node: node / 7 for node in range(30)}, "Put them into a few bands"),
        ({1: ["a", "b"]}, "one plain value"),
    ],
)
def test_refusals(known, message):
    with pytest.raises(rd.RDError, match=message):
        rd.infer(CLIQUES, known)


def test_a_node_on_both_sides_has_its_label_on_both():
    ends = np.array([(a, b) for a in range(40) for b in range(40) if a != b and a // 10 == b // 10])
    teams = [node // 10 if node % 2 else None for node in range(40)]
    guesses = rd.infer(rd.EdgeList(range(40), *ends.T, attributes={"team": teams}), "team", bipartite=True)
    assert {(guess.node, guess.label) for guess in guesses} == {(node, node // 10) for node in range(0, 40, 2)}
