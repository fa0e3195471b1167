import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp

import rd_connect as rd

GROUPS = np.arange(900) // 30


def drawn(rng, groups=GROUPS, density=0.4, stray=1):
    """The linked pairs of a graph with these groups. A node in group -1 is not there."""
    alike = np.argwhere(np.triu(groups[:, None] == groups, 1))
    pairs = np.r_[alike[rng.random(len(alike)) < density], rng.integers(len(groups), size=(stray * len(groups), 2))]
    pairs = np.unique(np.sort(pairs, axis=1), axis=0)
    return pairs[(pairs[:, 0] != pairs[:, 1]) & (groups[pairs] >= 0).all(axis=1)]


def fit(pairs, weight=None, **options):
    nodes, ends = np.unique(pairs, return_inverse=True)
    edges = rd.EdgeList([f"n{node}" for node in nodes], *ends.reshape(-1, 2).T, weight=weight)
    return rd.decompose(edges, weight=weight is not None or None, **options)


def blocks(result, *nodes):
    return tuple(result.labels[f"n{node}"] for node in nodes)


def between(rng, one, other, count):
    pairs = np.stack(np.meshgrid(one, other), -1).reshape(-1, 2)
    return rng.permutation(pairs)[:count]


@pytest.fixture(scope="module")
def first():
    pairs = drawn(np.random.default_rng(5))
    return pairs, fit(pairs)


@pytest.mark.parametrize(("density", "stray"), [(0.4, 1), (0.8, 2), (0.25, 1)])
def test_links_that_are_drawn_again_or_grow_everywhere_are_no_event(first, rng, density, stray):
    assert rd.compare(first[1], fit(drawn(rng, density=density, stray=stray), previous=first[1])) == []


def test_each_planted_event_is_told_once_with_its_blocks(first, rng, tmp_path):
    before, later = first[1], np.r_[GROUPS, np.full(20, 100)]
    later[:12], later[60:90], later[150:180], later[[200, 201]] = 101, 1, -1, 10
    after = fit(drawn(rng, later), previous=before)
    changes = rd.compare(before, after)
    found = {change.event: (set(change.before), set(change.after), change.size) for change in changes}
    assert len(changes) == 5
    assert found == {
        "born": (set(), set(blocks(after, 900)), 20),
        "ended": (set(blocks(before, 150)), set(), 30),
        "split": (set(blocks(before, 0)), set(blocks(after, 0, 20)), 30),
        "merged": (set(blocks(before, 30, 60)), set(blocks(after, 30)), 60),
        "moved": (set(blocks(before, 200)), set(blocks(after, 300)), 2),
    }
    assert [change.bits for change in changes] == sorted((change.bits for change in changes), reverse=True)
    assert any(change.sentence.endswith((": n200 and n201.", ": n201 and n200.")) for change in changes)
    before.save(tmp_path / "before")
    after.save(tmp_path / "after")
    assert rd.compare(tmp_path / "before", str(tmp_path / "after")) == changes


def test_old_nodes_that_form_a_ring_and_leave_it_again(first, rng):
    pairs, before = first
    ring = np.arange(0, 600, 30)
    apart = np.r_[pairs[~np.isin(pairs, ring).any(axis=1)], ring[np.argwhere(np.tri(20, k=-1))]]
    after = fit(apart, previous=before)
    (born,), (ended,) = rd.compare(before, after), rd.compare(after, fit(pairs, previous=after))
    assert (born.event, born.size, len(born.before)) == ("born", 20, 20)
    assert born.sentence.endswith("has formed, of 20 nodes from 20 blocks.")
    assert (ended.event, ended.before, len(ended.after)) == ("ended", born.after, 20)


def test_the_first_negative_links_are_one_event_with_their_direction(first, rng):
    pairs = first[0]
    before = fit(pairs, np.ones(len(pairs)), directed=True)
    burst = between(rng, range(300, 330), range(30), 40)
    after = fit(np.r_[pairs, burst], np.r_[np.ones(len(pairs)), -np.ones(40)], directed=True, previous=before)
    (change,) = rd.compare(before, after)
    assert (change.event, change.after, change.size) == ("relinked", blocks(after, 300, 0), 40)
    assert change.sentence.startswith(f"The negative links from block {change.after[0]} (")
    assert change.sentence.endswith("rose from 0 to 40.")


def test_a_burst_that_is_spread_over_all_blocks_names_its_one_block(first, rng):
    pairs, before = first
    after = fit(np.r_[pairs, between(rng, range(30), range(30, 900), 150)], previous=before)
    (change,) = rd.compare(before, after)
    assert (change.after, "various blocks" in change.sentence) == (blocks(after, 0), True)


@pytest.mark.parametrize(("spread", "factor", "events"), [(0.5, 4, 1), (0.5, 1, 0), (2.0, 1, 0)])
def test_amounts_count_against_their_own_spread_and_not_with_inflation(first, rng, spread, factor, events):
    pairs = first[0]
    before = fit(pairs, rng.lognormal(3, spread, len(pairs)))
    amounts = 3 * rng.lognormal(3, spread, len(pairs)) * np.where((pairs < 30).all(axis=1), factor, 1)
    changes = rd.compare(before, after := fit(pairs, amounts, previous=before))
    assert [change.after for change in changes] == [blocks(after, 0, 0)] * events
    assert all(change.sentence.startswith("The mean amount of the links inside block") for change in changes)


def test_the_links_that_a_moving_node_takes_along_are_no_event(rng):
    """It has most of its block's links with a third one."""
    later, spokes = GROUPS.copy(), between(rng, [0], range(600, 630), 30)
    later[0] = 1
    start, pairs = np.r_[drawn(rng, density=0.9, stray=0), spokes], np.r_[drawn(rng, later, 0.9, 0), spokes]
    one, other = (fit(own, previous=dict(zip(map("n{}".format, range(900)), labels, strict=True)), k=30)
                  for own, labels in ((start, GROUPS), (pairs, later)))  # fmt: skip
    assert "relinked" not in [change.event for change in rd.compare(one, other)]


def test_two_searches_of_one_graph_differ_in_no_event():
    graph = nx.powerlaw_cluster_graph(1500, 3, 0.8, seed=1)
    one, other = rd.decompose(graph), rd.decompose(graph, seed=1, effort="quick")
    assert one.labels != other.labels
    assert rd.compare(one, other) == []


def test_results_that_were_read_differently_are_refused(first):
    pairs, before = first
    with pytest.raises(rd.OptionError, match="Only one of the two results is directed"):
        rd.compare(before, fit(pairs, directed=True))
    with pytest.raises(rd.OptionError, match="no links of its own"):
        rd.compare(before, before.assign(nx.Graph([("n1", "new")])))
    with pytest.raises(rd.InputError, match="none of the result's nodes"):
        rd.compare(before, rd.decompose(nx.path_graph("abc")))


def test_columns_that_change_sides_in_a_two_mode_graph(rng):
    rows, columns = np.arange(200) // 50, np.arange(120) // 30
    later = np.where(np.arange(120) < 2, 3, columns)
    one, other = (
        sp.csr_array(rng.random((200, 120)) < np.where(rows[:, None] == own, 0.5, 0.01)) for own in (columns, later)
    )
    before = rd.decompose(one, bipartite=True)
    (change,) = rd.compare(before, rd.decompose(other, bipartite=True, previous=before))
    assert (change.event, change.size, change.before) == ("moved", 2, (before.membership[200],))
