"""Graphs in JSON."""

import json

import networkx as nx
import pytest

import rd_connect as rd
from tests.adapters.files.reading import read, rows

PATH = [("a", "b"), ("b", "c")]
LINKS = [{"source": a, "target": b} for a, b in PATH]
BY_NUMBER = [{"source": 0, "target": 1}, {"source": 1, "target": 2}]


def nodes(key, names="abcz"):
    return [{key: name} for name in names]


def read_json(path, value, **options):
    return read(path, json.dumps(value), **options)


@pytest.mark.parametrize(
    "value",
    [
        {"nodes": nodes("id"), "links": LINKS},
        {"Edges": [{"From": a, "To": b} for a, b in PATH], "Nodes": nodes("ID")},
        {"nodes": nodes("name"), "links": BY_NUMBER},
        {"nodes": nodes("id"), "links": BY_NUMBER},
        {"nodes": [{"id": place, "who": name} for place, name in enumerate("abcz")], "links": LINKS},
        {"nodes": nodes("id"), "links": [{"source": {"id": a, "x": 1}, "target": {"id": b}} for a, b in PATH]},
        {"nodes": list("abcz"), "edges": PATH},
        {"graph": {"nodes": {name: {} for name in "abcz"}, "edges": LINKS}},
        {"elements": [{"data": item} for item in (*nodes("id"), *LINKS)]},
        {
            "elements": {
                "nodes": [{"data": {"id": str(n), "SUID": n, "name": name}} for n, name in enumerate("abcz", 7)],
                "edges": [{"data": {"source": "7", "target": "8"}}, {"data": {"source": "8", "target": "9"}}],
            }
        },
    ],
)
def test_ways_to_write_one_graph(value, path):
    edges = read_json(path, value)
    assert (list(edges.nodes), rows(edges), edges.directed) == (list("abcz"), PATH, False)


@pytest.mark.parametrize("key", ["id", "identity", "userId"])
def test_numbers_are_ids_before_they_are_positions(key, path):
    edges = read_json(
        path, {"nodes": [{key: number, "team": f"t{number}"} for number in (2, 0, 1)], "links": BY_NUMBER}
    )
    assert (rows(edges), edges.attributes["team"]) == ([("0", "1"), ("1", "2")], ["t2", "t0", "t1"])


@pytest.mark.parametrize("write", [nx.node_link_data, nx.cytoscape_data])
def test_direction_parallel_edges_and_attributes(write, path):
    graph = nx.MultiDiGraph([(2, 1, {"w": 2, "by": "x"}), (2, 1, {"w": 0.5, "by": "y"})])
    graph.add_node(3, team="red")
    edges = read_json(path, write(graph), weight="w", layer="by")
    assert (rows(edges), edges.directed, edges.layers) == ([("2", "1", 2), ("2", "1", 0.5)], True, ["x", "y"])
    assert edges.attributes["team"] == [None, None, "red"]


def test_apoc(path):
    people = [
        {"type": "node", "id": "0", "labels": ["User", "Admin"], "properties": {"type": "gold", "source": "web"}},
        {"type": "node", "id": "1", "labels": ["User"]},
    ]
    link = {"id": "0", "type": "relationship", "label": "PAYS", "properties": {"sum": 4}}
    link |= {"start": people[1], "end": people[0]}
    for text in ("\n".join(map(json.dumps, [*people, link])), json.dumps({"nodes": people, "rels": [link]})):
        edges = read(path, text, weight="sum", layer="type")
        assert (rows(edges), edges.layers) == ([("1", "0", 4)], ["PAYS"])
        assert (edges.attributes["labels"], edges.attributes["type"]) == (["Admin:User", "User"], ["gold", None])


def test_records_of_edges(path):
    payments = [{"payee": "b", "payer": "a", "Amount": "2.5"}, {"payee": "c", "payer": "b", "Amount": 3}]
    notes = " ".join(read_json(path, payments).notes)
    assert "--directed" in notes
    assert "--weight Amount" in notes
    assert rows(read(path, weight="amount")) == [("a", "b", 2.5), ("b", "c", 3)]
    assert rows(read(path, source="payee", target="payer")) == [("b", "a"), ("c", "b")]


def test_nodes_that_only_edges_name_are_pointed_out(path):
    assert "lacks 1 node" in read_json(path, {"nodes": nodes("id", "ab"), "links": LINKS}).notes[1]


@pytest.mark.parametrize(
    ("value", "message"),
    [
        ('{"links": [\n{"source": "a", "target": "b"},]}', "not valid JSON.*line 2"),
        ('{"links": [{"source": "a", "target": "\\ud800"}]}', "not valid JSON"),
        ('{"a": ' * 101 + "1" + "}" * 101, "more than 100 deep"),
        ({"links": [*LINKS, {"source": "a"}]}, "Edge 3 .* no 'target'"),
        ({"links": [{"source": "a", "target": ["b", "c"]}]}, "Edge 1 .* list for an end"),
        ({"links": [{"source": "a", "target": "b", "weight": "1.500"}]}, r"edge 1 .* '1\.500'"),
        ({"links": LINKS, "edges": LINKS}, "lists 'links', 'edges'"),
        ({"links": [{"x": "a", "y": "b"}]}, "'x', 'y'.*--source"),
        ({"nodes": nodes("id", [1, "1", 2]), "links": [{"source": "1", "target": 2}]}, "Node 2 .* as another"),
        ({"nodes": nodes("id", "201"), "links": BY_NUMBER}, "or its position"),
        ({"nodes": nodes("id", "xy"), "links": LINKS}, "No node .* such as 'a'"),
        (nx.adjacency_data(nx.path_graph(3)), "no graph.*'adjacency'"),
        ([[0, 1], [1, 0]], "no graph"),
    ],
)
def test_faulty_json(value, message, path):
    with pytest.raises(rd.InputError, match=message):
        read(path, value if isinstance(value, str) else json.dumps(value), weight=True)
