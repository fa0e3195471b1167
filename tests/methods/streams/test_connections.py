import numpy as np
import pytest
import scipy.sparse as sp

from rd_connect.base.workers import Workers
from rd_connect.methods.streams import sorting
from rd_connect.methods.streams.spilling import stream_of_graph
from rd_connect.methods.streams.store import Store
from tests.random_graphs import KINDS, random_graph
from tests.support import wrong


@pytest.mark.parametrize("kind", ["plain", "signed, directed", "amounts", "layers, directed, counts"])
def test_a_stream_knows_each_nodes_component_and_strength(kind, rng, monkeypatch):
    monkeypatch.setattr(sorting, "BATCH_ENTRIES", 1024)
    graph = random_graph(rng, 3000, 2000, **KINDS[kind])
    found = stream_of_graph(graph, 0, Store(), Workers(1)).connections()
    arcs = sp.coo_array((np.ones(graph.edges), (graph.source, graph.target)), (graph.n, graph.n))
    count, component = sp.csgraph.connected_components(arcs, directed=False)
    assert (len(set(found.component)), wrong(component, found.component)) == (count, 0)
    assert found.links.tolist() == (arcs.sum(axis=0) + arcs.sum(axis=1)).tolist()
    weight = np.ones(graph.edges) if graph.weight is None else graph.weight
    negative = np.isin(graph.layer, graph.negative)
    for strength, chosen in zip(found.strength, (~negative, negative), strict=True):
        ends = np.array([np.bincount(end, weight * chosen, graph.n) for end in (graph.source, graph.target)])
        assert strength == pytest.approx(ends if graph.directed else np.tile(ends.mean(axis=0), (2, 1)))
