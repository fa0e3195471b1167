import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp

import rd_connect as rd
from rd_connect.base.options import Fitting, Reading
from rd_connect.base.workers import Workers
from rd_connect.graphs.sources.reading import read_graph
from rd_connect.models.codings import codings_for
from rd_connect.partitions.prepared import Prepared
from rd_connect.search.bounds import bounds_for
from rd_connect.search.flat.fit import fit_flat
from rd_connect.search.ledger import Ledger
from tests.random_graphs import KINDS, random_edges
from tests.support import edge_rows, planted, uneven_noise, write_rows, wrong


@pytest.mark.parametrize("method", ["full", "paper"])
def test_dense_blocks_with_any_densities(method, rng):
    densities = rng.random((5, 5))
    adjacency, truth = rd.generate([80] * 5, (densities + densities.T) / 2)
    result = rd.decompose(adjacency, model="bernoulli", method=method)
    assert (result.k, result.method, wrong(truth, result.membership)) == (5, method, 0)
    assert result.code_length == pytest.approx(rd.code_length(adjacency, truth, model="bernoulli").total)
    assert min(result.curve, key=result.curve.get) == 5
    assert set(result.curve) >= set(range(1, 7))


@pytest.mark.parametrize(("k", "inside", "between"), [(2, 20, 2), (2, 2, 20), (4, 40, 2), (3, 0, 24), (20, 200, 4)])
def test_sparse_blocks_that_link_inside_or_across(k, inside, between):
    adjacency, truth = planted([3000 // k] * k, inside / 3000, between / 3000)
    result = rd.decompose(adjacency)
    assert result.k == k
    assert wrong(truth, result.membership) < 0.015


def test_a_faint_split_inside_strong_blocks():
    densities = [[0.06, 0.025, 0.005], [0.025, 0.06, 0.005], [0.005, 0.005, 0.1]]
    for seed in range(6):
        adjacency, truth = rd.generate([300, 300, 400], densities, seed=seed)
        found = rd.decompose(adjacency, model="bernoulli", seed=seed)
        assert found.code_length <= rd.code_length(adjacency, truth, "bernoulli").total


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("staff", [300, 600])
def test_small_kinds_of_nodes_beside_large_ones(staff, seed):
    """Four groups of people, their ten firms each, and some people without links."""
    densities = np.zeros((9, 9))
    densities[:4, :4], densities[:4, 4:8] = 0.001 + np.eye(4) * 12 / staff, np.eye(4) / 10
    adjacency, truth = rd.generate([staff] * 4 + [10] * 4 + [30], densities, directed=True, seed=seed)
    result = rd.decompose(adjacency, directed=True, seed=seed)
    assert result.code_length <= rd.code_length(adjacency, truth, directed=True).total + 1
    assert "30 nodes had no link" in result.notes[-1]


@pytest.mark.parametrize("seed", range(3))
def test_groups_that_differ_in_a_few_of_their_links(seed):
    densities = np.zeros((7, 7))
    densities[:3, :3], densities[:3, 3], densities[:3, 4:] = 0.001 + np.eye(3) / 100, 0.015, np.eye(3) / 160
    densities[3, 4:] = 0.01
    adjacency, truth = rd.generate([500] * 3 + [800] + [300] * 3, np.maximum(densities, densities.T), seed=seed)
    assert rd.decompose(adjacency, seed=seed).code_length <= rd.code_length(adjacency, truth).total + 1


def test_many_weak_blocks_are_found_where_two_would_not_pay():
    adjacency, truth = planted([250] * 20, 100 / 5000, 5 / 5000)
    assert rd.code_length(adjacency, truth % 2).total > rd.code_length(adjacency, truth * 0).total - 600
    assert wrong(truth, rd.decompose(adjacency).membership) < 0.12


@pytest.mark.parametrize(("n", "degree"), [(60, 8), (1000, 10), (3000, 3)])
def test_noise_is_one_block(n, degree):
    assert rd.decompose(planted([n], degree / n, 0)[0]).k == 1


def test_uneven_degrees_are_no_blocks(rng):
    result = rd.decompose(uneven_noise(rng, 3000, 20_000))
    assert (result.k, result.model) == (1, "nested")


def test_dense_blocks_with_uneven_degrees_are_not_cut_by_degree(rng):
    truth, pull = np.arange(3000) % 6, rng.uniform(0.3, 1.7, 3000)
    links = np.triu(rng.random((3000, 3000)) < np.outer(pull, pull) * np.where(truth[:, None] == truth, 0.1, 0.002), 1)
    assert wrong(truth, rd.decompose(links | links.T).membership) == 0


def test_auto_is_the_shortest_of_the_models():
    graph, models = nx.les_miserables_graph(), ("bernoulli", "degree-corrected", "nested")
    each = {model: rd.decompose(graph, model=model).code_length for model in models}
    result = rd.decompose(graph)
    assert result.code_length == min(each.values()) == each[result.model]


@pytest.mark.parametrize("method", ["full", "paper", "sampled", "distance"])
@pytest.mark.parametrize("k", [1, 2, 7, 15])
def test_exactly_k_blocks(k, method):
    result = rd.decompose(nx.star_graph(14), k=k, method=method)
    assert sorted(set(result.membership)) == list(range(k))
    assert result.densities.shape == (k, k)
    assert result.sizes.tolist() == sorted(result.sizes, reverse=True)


@pytest.mark.parametrize("method", ["full", "paper", "sampled", "distance"])
def test_k_max_is_a_ceiling(method):
    cliques = nx.ring_of_cliques(6, 10)
    assert [rd.decompose(cliques, k_max=most, method=method).k for most in (1, 4, 50)] == [1, 4, 6]


@pytest.mark.parametrize("method", ["full", "paper", "sampled", "distance"])
@pytest.mark.parametrize("matrix", [np.zeros((1, 1)), np.zeros((9, 9)), 1 - np.eye(30), np.eye(4), 1 - np.eye(2)])
def test_graphs_without_structure(matrix, method):
    result = rd.decompose(matrix, method=method)
    assert result.k == 1
    assert result.code_length == result.one_block_code_length > 0


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("effort", ["quick", "thorough"])
def test_the_reported_length_is_the_partitions(kind, effort, rng):
    edges, options = random_edges(rng, 40, 300, **KINDS[kind])
    result = rd.decompose(edges, k=5, effort=effort, **options)
    assert result.k == 5
    assert result.code_length == pytest.approx(rd.code_length(edges, result, result.model, **options).total)


@pytest.mark.parametrize("method", ["full", "sampled", "distance"])
def test_labels_depend_on_neither_threads_nor_row_order_nor_source(method, rng, tmp_path):
    adjacency = uneven_noise(rng, 6000, 60_000) + planted([500] * 12, 0.01, 0)[0] + sp.eye_array(6000, k=1)
    adjacency = ((adjacency + adjacency.T) > 0).astype(int)
    rows = [
        (b, a) if flip else (a, b)
        for (a, b, _), flip in zip(edge_rows(adjacency), rng.random(10**6) < 0.5, strict=False)
    ]
    shuffled = [rows[i] for i in rng.permutation(len(rows))]
    options = {"method": method, "k": 14, "effort": "quick"}
    first = rd.decompose(adjacency, threads=1, **options).labels
    assert rd.decompose(adjacency, threads=3, **options).labels == first
    assert rd.decompose(nx.Graph(shuffled), **options).labels == first
    from_file = rd.decompose(write_rows(tmp_path / "e.csv", shuffled, "source,target"), **options)
    assert {int(node): block for node, block in from_file.labels.items()} == first
    assert rd.decompose(adjacency, seed=1, **options).labels != first


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"k": 99}, rd.InputError, "only 34 nodes"),
        ({"k": 0}, rd.OptionError, "from 1 up"),
        ({"k": 2.5}, rd.OptionError, "whole number"),
        ({"k": 5, "k_max": 3}, rd.OptionError, "above k_max"),
        ({"k": (2, 2)}, rd.OptionError, "two sides"),
        ({"model": "sbm"}, rd.OptionError, "bernoulli"),
        ({"sample_size": 9}, rd.OptionError, "--method sampled"),
        ({"method": "paper", "model": "degree-corrected"}, rd.OptionError, "--method full"),
        ({"default_weight": 1}, rd.OptionError, "--weight"),
        ({"bipartite": True, "directed": True}, rd.OptionError, "--directed"),
        ({"kmax": 3}, TypeError, "k_max"),
    ],
)
def test_bad_options(options, error, message):
    with pytest.raises(error, match=message):
        rd.decompose(nx.karate_club_graph(), **options)


def test_the_library_is_silent_unless_asked(capsys):
    rd.decompose(nx.karate_club_graph())
    assert capsys.readouterr() == ("", "")
    rd.decompose(nx.karate_club_graph(), progress=True)
    assert "Searching" in capsys.readouterr().err


def _fit_from(seeds, adjacency, k=None):
    graph = read_graph(adjacency, Reading())
    prepared, met = Prepared.of(graph, codings_for(graph, "degree-corrected"), Workers(1)), []
    ledger = Ledger(prepared.workers, tell=met.append)
    fit = fit_flat(prepared, bounds_for(graph, k, None), Fitting(), ledger, seeds=seeds[prepared.order])
    return fit, len(met)


@pytest.mark.parametrize("k", [12, 80])
def test_seeds_save_cycles_and_are_mended(k, rng):
    adjacency, truth = planted([40] * k, 0.6, 0.002)
    rough = np.where(truth == 0, k + rng.integers(3, size=len(truth)), np.maximum(truth, 2))
    (seeded, cycles), (_, cycles_without) = _fit_from(rough, adjacency), _fit_from(np.zeros_like(truth), adjacency)
    assert (seeded.partition.k, wrong(truth, seeded.labels)) == (k, 0)
    assert cycles < cycles_without
    assert _fit_from(truth, adjacency, k=5)[0].partition.k == 5


def test_seeds_that_say_nothing_change_nothing(rng):
    adjacency, truth = planted([200] * 2, 0.01, 0.1)
    assert wrong(truth, _fit_from(rng.integers(150, size=400), adjacency)[0].labels) == 0
