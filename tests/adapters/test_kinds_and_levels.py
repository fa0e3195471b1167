"""Kinds on their way in, and levels on their way out."""

from dataclasses import replace

import igraph
import networkx as nx
import numpy as np
import pytest

import rd_connect as rd
from rd_adapters import igraph as igraph_host
from rd_adapters import networkx as networkx_host
from rd_adapters.files import File
from rd_adapters.files.cli.graphml import graphml_files
from rd_connect.base.options import Reading
from rd_connect.decomposition import record_of
from rd_connect.graphs.sources.reading import read_graph
from rd_connect.results.result import Grouping

SORTS = ["odd" if node % 2 else "even" for node in range(20)]


@pytest.fixture
def sources(tmp_path):
    graph = nx.complete_graph(20)
    nx.set_node_attributes(graph, dict(enumerate(SORTS)), "sort")
    nx.to_pandas_edgelist(graph).to_csv(tmp_path / "edges.csv", index=False)
    (tmp_path / "nodes.csv").write_text("id,sort\n" + "".join(f"{node},{sort}\n" for node, sort in enumerate(SORTS)))
    found = {
        "NetworkX": graph,
        "igraph": igraph.Graph.from_networkx(graph),
        "tables": File(tmp_path / "edges.csv", nodes=tmp_path / "nodes.csv"),
    }
    for name, write in (("GraphML", nx.write_graphml), ("GEXF", nx.write_gexf), ("GML", nx.write_gml)):
        write(graph, found.setdefault(name, tmp_path / name))
    return found


@pytest.mark.parametrize("name", ["NetworkX", "igraph", "tables", "GraphML", "GEXF", "GML"])
@pytest.mark.parametrize("kind", ["sort", SORTS, dict(enumerate(SORTS))], ids=["name", "sequence", "mapping"])
def test_kinds_reach_the_graph(sources, name, kind):
    graph = read_graph(sources[name], Reading(kind=kind))
    assert [graph.kinds[place] for place in graph.kind] == SORTS
    assert not graph.attributes


def test_a_kind_that_no_node_has(sources):
    for source in sources.values():
        with pytest.raises(rd.InputError, match=r"No node has the attribute 'srot'.*'sort'"):
            read_graph(source, Reading(kind="srot"))


def test_levels_in_both_libraries_and_in_graphml(tmp_path):
    graph = nx.ring_of_cliques(4, 12)
    flat = record_of(rd.decompose(graph, k=4, model="bernoulli"))
    parent = np.zeros(4, int)
    parent[flat.membership[[24, 36]]] = 1
    result = rd.Decomposition(replace(flat, levels=(Grouping(parent, np.arange(2)),)))

    upper = networkx_host.reduced_graph(graph, result, 1)
    assert (dict(upper.nodes(data="size")), list(upper.edges(data="edges"))) == (
        {0: 24, 1: 24},
        [(0, 0, 133), (0, 1, 2), (1, 1, 133)],
    )
    assert dict(networkx_host.reduced_graph(graph, result).nodes(data="parent")) == dict(enumerate(parent))
    copy = igraph.Graph.from_networkx(graph)
    upper = igraph_host.reduced_graph(copy, result, 1)
    assert (upper.vs["group"], upper.get_edgelist(), upper.es["edges"]) == (
        [0, 1],
        [(0, 0), (0, 1), (1, 1)],
        [133, 2, 133],
    )

    paths = [f"{block} > {parent[block]}" for block in flat.membership]
    rd.annotate(graph, result)
    rd.annotate(copy, result)
    assert [path for _, path in graph.nodes(data="rd_path")] == copy.vs["rd_path"] == paths
    for name, write in graphml_files(record_of(result), read_graph(graph, Reading()), {}).items():
        with open(tmp_path / name, "wb") as file:
            write(file)
    assert [path for _, path in nx.read_graphml(tmp_path / "graph.graphml").nodes(data="rd_path")] == paths
    assert [group for _, group in nx.read_graphml(tmp_path / "reduced.graphml").nodes(data="parent")] == parent.tolist()
