import random

import igraph
import networkx as nx
import pytest

import rd_connect as rd
from tests.support import assert_same_result

CLIQUES = nx.ring_of_cliques(3, 12)


@pytest.mark.parametrize(
    ("graph", "options"),
    [
        (nx.les_miserables_graph(), {}),
        (nx.relabel_nodes(CLIQUES, {0: ("a", 1), 1: "=x", 2: 2.5}), {}),
        (nx.DiGraph(CLIQUES), {"bipartite": True}),
        (nx.to_numpy_array(CLIQUES), {}),
    ],
)
def test_the_rows_of_labels_may_be_in_any_order(graph, options, tmp_path):
    result = rd.decompose(graph, **options)
    result.save(tmp_path)
    header, *rows = (tmp_path / "labels.csv").read_text().splitlines()
    random.Random(0).shuffle(rows)
    (tmp_path / "labels.csv").write_text("\n".join([header, *rows]))
    assert_same_result(rd.load(tmp_path), result)


def test_a_saved_result_still_knows_that_its_numbers_are_no_names(tmp_path):
    graph = nx.relabel_nodes(CLIQUES, lambda node: node * 5 % 36)
    for copy in (nx.to_numpy_array(graph), igraph.Graph.from_networkx(graph)):
        result = rd.decompose(copy)
        result.save(tmp_path)
        rd.annotate(graph, rd.load(tmp_path))
        assert [block for _, block in graph.nodes(data="rd_block")] == result.membership.tolist()
