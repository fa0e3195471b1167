"""What the nested model finds, under the default call and with each option."""

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp

import rd_connect as rd
from examples import shop
from tests.support import from_pairs, planted, ring_pairs, rings, same_parts, wrong


def two_levels(seed=0):
    """40 blocks of 25, in 4 groups."""
    block = np.arange(40)
    densities = np.where(block[:, None] == block, 0.5, np.where(block[:, None] // 10 == block // 10, 0.03, 0.0005))
    return rd.generate([25] * 40, densities, seed=seed)


def edge_list(pairs, **columns):
    return rd.EdgeList(range(pairs.max() + 1), *pairs.T, **columns)


@pytest.mark.parametrize(("count", "size"), [(200, 10), (200, 3), (1500, 6)])
def test_separate_cliques_are_a_block_each(rng, count, size):
    adjacency, truth = rings(rng, count, size)
    result = rd.decompose(adjacency)
    assert (result.model, result.k, len(result.levels)) == ("nested", count, 1)
    assert same_parts(truth, result.membership)
    assert result.code_length < rd.code_length(adjacency, truth, "degree-corrected").total


def test_roles_and_small_groups_in_one_graph(rng):
    densities = [[0, 0.1, 0, 0], [0.1, 0, 0, 0], [0, 0, 0.7, 0.2], [0, 0, 0.2, 0]]
    roles, role = rd.generate([200, 120, 25, 200], densities)
    groups, ring = rings(rng, 400, 8, 0.9, strays=500)
    found = rd.decompose(sp.block_diag([roles, groups])).membership
    assert wrong(np.r_[role, 4 + ring], found) < 0.005
    assert wrong(role, found[: len(role)]) < 0.02


@pytest.mark.parametrize("directed", [False, True])
def test_rings_among_customers_of_shops_that_nearly_all_use(rng, directed):
    customers, shops, members = 3000, 40, 25 * 8
    customer, used = np.nonzero(rng.random((customers, shops)) < 0.8 / np.arange(1, shops + 1))
    pairs = np.r_[ring_pairs(rng, 25, 8), np.c_[customer, customers + used], rng.integers(customers, size=(3000, 2))]
    graph = edge_list(pairs, directed=directed)
    result = rd.decompose(graph)
    assert same_parts(np.arange(members) // 8, result.membership[:members])
    assert np.isin(result.membership[members:], result.membership[:members]).mean() < 0.002
    assert result.code_length < rd.decompose(graph, model="bernoulli").code_length
    assert rd.code_length(graph, result, "nested").total == pytest.approx(result.code_length)
    assert rd.decompose(graph, model="nested").labels == result.labels

    later = rd.decompose(edge_list(pairs[:-30], directed=directed), previous=result)
    assert np.mean(later.membership != result.membership) < 0.005


@pytest.mark.parametrize(("size", "density", "strays"), [(4, 1, 800), (5, 0.8, 500)])
def test_tiny_groups_that_stray_links_join_stay_apart(rng, size, density, strays):
    adjacency = from_pairs(ring_pairs(rng, 1000, size, density, strays=strays), 1000 * size)
    result = rd.decompose(adjacency)
    assert wrong(np.arange(1000 * size) // size, result.membership) < 0.02
    assert rd.code_length(adjacency, result, "nested").total == pytest.approx(result.code_length)


def test_two_sided_groups_that_the_seeding_merged_are_parted(rng):
    pairs = ring_pairs(rng, 1000, 12, 0.9)
    pairs = np.r_[pairs[pairs.sum(axis=1) % 2 == 1], rng.integers(12_000, size=(3600, 2))]
    assert wrong(np.arange(12_000) // 12, rd.decompose(from_pairs(pairs, 12_000)).membership) < 0.005


def test_rings_beside_large_dense_blocks(rng):
    dense, block = rd.generate([150, 150], [[0.9, 0.3], [0.3, 0.8]])
    groups, ring = rings(rng, 100, 6, strays=40)
    assert wrong(np.r_[block, 2 + ring], rd.decompose(sp.block_diag([dense, groups])).membership) < 0.01


def test_a_few_rings_in_a_large_random_graph(rng):
    n = 6000
    found = rd.decompose(from_pairs(np.r_[ring_pairs(rng, 5, 10), rng.integers(n, size=(3 * n, 2))], n)).membership
    assert same_parts(np.minimum(np.arange(n) // 10, 5), found)


@pytest.mark.parametrize("model", ["auto", "nested", "bernoulli", "degree-corrected", "poisson"])
def test_every_model_reports_the_level_above_its_blocks(model):
    adjacency, truth = two_levels()
    result = rd.decompose(adjacency, model=model)
    assert same_parts(truth // 10, result.levels[-1].membership)
    assert [level.k for level in result.levels] == [40, 4]


def test_no_level_stands_above_blocks_that_link_at_random():
    assert len(rd.decompose(planted([40] * 12, 0.5, 0.02)[0]).levels) == 1


def test_a_result_brings_its_levels_and_a_partition_gets_them_fitted():
    adjacency, truth = two_levels()
    result = rd.decompose(adjacency)
    assert rd.code_length(adjacency, result, "nested").total == pytest.approx(result.code_length, rel=1e-12)
    assert rd.code_length(adjacency, truth, "nested").total == pytest.approx(result.code_length, rel=1e-6)
    assert rd.code_length(adjacency, truth).total < rd.code_length(adjacency, truth, "bernoulli").total
    one_block = rd.code_length(adjacency, np.zeros(1000)).total
    assert one_block == pytest.approx(result.one_block_code_length, rel=1e-12)


@pytest.mark.parametrize("kind", ["directed", "amounts", "signs", "counts", "layers", "two modes", "kinds"])
def test_small_groups_in_every_kind_of_data(rng, kind):
    pairs, truth = ring_pairs(rng, 300, 10, 0.9, strays=300), np.arange(3000) // 10
    columns, options = {}, {}
    if kind == "directed":
        pairs, options = rng.permuted(pairs, axis=1), {"directed": True}
    elif kind in ("amounts", "signs"):
        weight = rng.exponential(size=len(pairs)) if kind == "amounts" else rng.normal(size=len(pairs))
        columns, options = {"weight": weight}, {"weight": True}
    elif kind == "counts":
        pairs, options = np.repeat(pairs, rng.integers(1, 3, len(pairs)), axis=0), {"parallel": "count"}
    elif kind == "layers":
        columns, options = {"layer": rng.integers(2, size=len(pairs)), "layers": ["a", "b"]}, {"layer": "type"}
    elif kind == "two modes":
        pairs = pairs[pairs.sum(axis=1) % 2 == 1]
        columns, options = {"side": np.arange(3000) % 2}, {"bipartite": True}
    else:
        options = {"kind": (np.arange(3000) % 2).tolist()}
    graph = edge_list(pairs, **columns)
    result = rd.decompose(graph, **options)
    level = result.levels[1 if kind in ("two modes", "kinds") else 0]
    assert result.model == "nested"
    assert wrong(truth, level.membership) < 0.005
    assert rd.code_length(graph, result, "nested").total == pytest.approx(result.code_length, rel=1e-12)


@pytest.mark.parametrize("teams", [3, 40])
def test_teams_behind_event_nodes(rng, teams):
    user = np.repeat(np.arange(teams * 20), 10)
    device = teams * 20 + user // 20 * 5 + rng.integers(5, size=len(user))
    session = teams * 25 + np.arange(len(user))
    kind = np.repeat(["user", "device", "session"], [teams * 20, teams * 5, len(user)])
    result = rd.decompose(edge_list(np.r_[np.c_[user, session], np.c_[session, device]]), kind=kind.tolist())
    assert result.k == 3 * teams
    assert same_parts(np.arange(teams * 20) // 20, result.levels[1].membership[: teams * 20])


@pytest.mark.parametrize("k", [1, 40, 1100, 1200, 1300])
def test_a_given_k_is_met(rng, k):
    adjacency, truth = rings(rng, 1200, 5)
    result = rd.decompose(adjacency, k=k, model="nested")
    assert result.k == k == len(set(result.membership))
    # Too few blocks join whole cliques, and too many part them.
    assert len(set(zip(truth, result.membership, strict=True))) == max(k, 1200)


@pytest.mark.parametrize(("k_max", "least"), [(10, 2), (1100, 1100), (5000, 1200)])
def test_k_max_is_kept(rng, k_max, least):
    assert least <= rd.decompose(rings(rng, 1200, 8)[0], k_max=k_max).k <= min(k_max, 1200)


def test_threads_change_no_label(rng):
    for adjacency in (rings(rng, 1500, 8, 0.7, strays=6000)[0], two_levels()[0]):
        one, two = (rd.decompose(adjacency, threads=threads) for threads in (1, 2))
        assert (one.labels, one.code_length, one.curve) == (two.labels, two.code_length, two.curve)


def loose_groups_in_families(rng):
    """Their seeds need a second round, beside which a spare thread groups them."""
    n = 30_000
    near = rng.integers(n, size=n)
    kin = np.c_[near, near // 1500 * 1500 + rng.integers(1500, size=n)]
    return from_pairs(np.r_[ring_pairs(rng, 1000, 30, 0.2, strays=n // 2), kin], n), np.arange(n) // 30


def cores_beside_rings(rng):
    """The flat search is only sketched, and a spare thread works out the confidence."""
    roles, role = rd.generate([30, 270] * 20, np.kron(np.eye(20), [[0.6, 0.15], [0.15, 0]]))
    groups, ring = rings(rng, 600, 6, 0.9, strays=600)
    return sp.block_diag([roles, groups]), np.r_[role, 40 + ring]


@pytest.mark.parametrize("draw", [loose_groups_in_families, cores_beside_rings])
def test_work_on_a_spare_thread_changes_no_answer(rng, draw):
    adjacency, truth = draw(rng)
    one, two = (rd.decompose(adjacency, threads=threads) for threads in (1, 2))
    assert (one.labels, one.code_length) == (two.labels, two.code_length)
    np.testing.assert_array_equal(one.confidence, two.confidence)
    assert wrong(truth, two.membership) < 0.03


@pytest.mark.parametrize("count", [150, 1200])
def test_an_earlier_result_follows_only_what_changed(rng, count):
    pairs, n = ring_pairs(rng, count, 10, 0.8, strays=4 * count), 10 * count
    first = rd.decompose(from_pairs(pairs, n))
    again = rd.decompose(from_pairs(pairs, n), previous=first)
    assert (again.labels, again.code_length) == (first.labels, pytest.approx(first.code_length))

    # Node 0 goes over to the second group, a node joins the third, and a whole new group comes.
    moved, joining = np.c_[np.zeros(10, int), 10:20], np.c_[np.full(10, n + 10), 20:30]
    changed = from_pairs(np.r_[pairs[(pairs > 0).all(axis=1)], moved, joining, n + ring_pairs(rng, 1, 10)], n + 11)
    later = rd.decompose(changed, previous=first).membership
    assert later[1:n].tolist() == first.membership[1:].tolist()
    assert (later[0], later[n + 10], set(later[n : n + 10])) == (later[10], later[20], {count})


def test_a_group_that_falls_in_two_is_split(rng):
    apart = ring_pairs(rng, 300, 10)
    first = rd.decompose(from_pairs(np.r_[apart, ring_pairs(rng, 1, 20)], 3000))
    assert (first.k, rd.decompose(from_pairs(apart, 3000), previous=first).k) == (299, 300)


def test_confidence_among_many_blocks_falls_for_a_node_between_two(rng):
    n = 9600
    between, strays = [[n, 0], [n, 1], [n, 8], [n, 9]], rng.integers(16, n, size=(3000, 2))
    result = rd.decompose(from_pairs(np.r_[ring_pairs(rng, 1200, 8), strays, between], n + 1))
    assert result.confidence[n] == pytest.approx(0.5, abs=0.05)
    assert {result.membership[n], result.runner_up[n]} == {result.membership[0], result.membership[8]}
    assert result.confidence[:n].min() > 0.98


def test_degrees_alone_are_no_structure(rng):
    pull = np.minimum(rng.pareto(1.0, 600) + 1, 150)
    graph = nx.expected_degree_graph(6 * pull, seed=0, selfloops=False)
    nx.double_edge_swap(graph, 5 * graph.number_of_edges(), 10**7, seed=0)
    assert rd.decompose(graph, model="bernoulli").k > 3
    result = rd.decompose(graph)
    assert (result.k, result.model, result.bits_saved) == (1, "nested", 0)
    assert rd.decompose(graph, previous=result).k == 1


def test_a_core_and_its_periphery_are_more_than_degrees():
    adjacency, truth = rd.generate([60, 300], [[0.4, 0.3], [0.3, 0.02]])
    result = rd.decompose(adjacency)
    assert same_parts(truth, result.membership)
    assert result.one_block_code_length == pytest.approx(rd.code_length(adjacency, np.zeros(360)).total)


@pytest.mark.parametrize("method", ["sampled", "distance", "paper"])
def test_other_methods_say_what_they_may_lump(method):
    adjacency = planted([40, 40], 0.5, 0.05)[0]
    assert "small groups may be lumped" in " ".join(rd.decompose(adjacency, method=method).notes)
    with pytest.raises(rd.OptionError, match=f"The {method} method does not take the nested model"):
        rd.decompose(adjacency, method=method, model="nested")


def test_blocks_that_the_nested_search_finds_get_their_shortest_code_and_keep_their_level():
    graph = nx.Graph([(6 * team + i, 100 + 6 * team + j) for team in range(3) for i in range(6) for j in range(6)])
    graph.add_edge(0, 117)
    kind = {node: "person" if node < 100 else "film" for node in graph}
    first = rd.decompose(graph, kind=kind)
    again = rd.decompose(graph, kind=kind, previous=first)
    assert first.code_length <= rd.code_length(graph, first, "bernoulli").total
    assert [level.k for level in first.levels] == [level.k for level in again.levels] == [6, 3]
    assert again.labels == first.labels


def test_a_node_is_in_doubt_only_between_blocks_of_its_own_kind():
    graph = nx.Graph()
    for row in shop.customers():
        graph.add_node(row["login"], kind="customer")
        for kind in ("products", "devices"):
            graph.add_nodes_from(row[kind], kind=kind)
            graph.add_edges_from((row["login"], name) for name in row[kind])
    result = rd.decompose(graph, kind="kind")
    assert (result.kinds[0], result.sizes[0]) == ("devices", 150)
    assert result.confidence[result.membership == 0].min() > 0.99
