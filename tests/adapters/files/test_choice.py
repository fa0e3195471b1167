"""Lines of cells that are no plain list of edges, and texts that fit two formats."""

import gzip

import networkx as nx
import numpy as np
import pytest

import rd_connect as rd
from tests.adapters.files.reading import read, rows

TRIPLES = "7 cites 8\n8 cites 9\n9 likes 7\n"
NEIGHBOURS = "a b c d\nb c\nc d\n"


@pytest.mark.parametrize("labels", [["id1", "id2", "id3"], ["from", "to", "via"], ["head", "tail", "paw"]])
@pytest.mark.parametrize("corner", ["", "name"])
def test_a_matrix_may_have_any_labels(labels, corner, path):
    a, b, c = labels
    assert rows(read(path, f"{corner},{a},{b},{c}\n{a},0,0,1\n{b},0,0,1\n{c},1,1,0\n")) == [(a, c), (b, c)]


MATRIX = ",a,b,c,d\na,0,1,0,0\nb,1,0,0,0\nc,0,0,0,1\nd,0,0,1,0\n"


def test_a_slip_in_a_matrix_is_reported_as_one(path):
    assert rows(read(path, MATRIX.replace(",a,b", ",A,B") + "Total,1,1,1,1\n")) == [("a", "b"), ("c", "d")]
    with pytest.raises(rd.InputError, match=r"line 3.*column 'a' is '#REF!'"):
        read(path, MATRIX.replace("b,1", "b,#REF!"))
    with pytest.raises(rd.InputError, match="same nodes, such as 'e'"):
        read(path, MATRIX + "e,0,0,0,0\n")


def test_a_matrix_may_have_a_number_in_its_corner(path):
    assert rows(read(path, "0,11,12,13,14\n11,0,1,0,0\n12,1,0,0,0\n13,0,0,0,1\n14,0,0,1,0\n")) == [
        ("11", "12"),
        ("13", "14"),
    ]


@pytest.mark.parametrize(
    ("text", "suffix", "format", "expected"),
    [
        (TRIPLES, ".sif", "sif", [("7", "8"), ("8", "9"), ("9", "7")]),
        ("a treats x\nb treats y\n", ".sif", "sif", [("a", "x"), ("b", "y")]),
        (NEIGHBOURS, ".adjlist", "adjacency-list", [("a", "b"), ("a", "c"), ("a", "d"), ("b", "c"), ("c", "d")]),
    ],
)
def test_where_two_formats_fit_the_suffix_or_a_flag_decides(text, suffix, format, expected, path):
    with pytest.raises(rd.InputError, match=f"Line 1.*--format edges.*--format {format}"):
        read(path, text)
    assert rows(read(path, format=format)) == expected
    assert rows(read(path.with_suffix(suffix), text)) == expected
    assert rows(read(path.with_suffix(suffix.upper() + ".gz"), gzip.compress(text.encode()))) == expected


def test_a_suffix_does_not_outweigh_a_header(path):
    assert rows(read(path.with_suffix(".sif"), "source,target,kind\na,b,x\n")) == [("a", "b")]


def test_sif(path):
    path = path.with_suffix(".sif")
    edges = read(path, "lone one\nRed Oak\tpp\tElm\tWhite Fir\nElm\tpd\tAsh\n", layer="interaction")
    assert rows(edges) == [("Red Oak", "Elm"), ("Red Oak", "White Fir"), ("Elm", "Ash")]
    assert (edges.nodes[0], [edges.layers[layer] for layer in edges.layer]) == ("lone one", ["pp", "pp", "pd"])
    assert "1 node without links, such as 'lone one'" in edges.notes[0]
    with pytest.raises(rd.InputError, match=r"Line 2.*no target"):
        read(path, "a pp b\nc pp\n")
    assert list(read(path, skip_incomplete=True).nodes) == ["a", "b", "c"]


@pytest.mark.parametrize("write", [nx.write_adjlist, nx.write_edgelist])
@pytest.mark.parametrize("delimiter", " ,\t")
def test_what_networkx_writes_by_default(write, delimiter, path):
    graph = nx.relabel_nodes(nx.karate_club_graph(), str)
    nx.set_edge_attributes(graph, "a, b", "note")
    write(graph, path, delimiter=delimiter)
    assert rows(read(path)) == list(graph.edges)


def test_networkx_dictionaries_hold_weights(path):
    nx.write_edgelist(nx.Graph([("a", "b", {"weight": np.float64(0.5)}), ("b", "c", {"weight": 2, "x": None})]), path)
    assert rows(read(path, weight=True)) == [("a", "b", 0.5), ("b", "c", 2)]
    nx.write_multiline_adjlist(nx.path_graph(4), path)
    with pytest.raises(rd.InputError, match="Export its edges as CSV"):
        read(path)


@pytest.mark.parametrize("header", ["", "from to weight\n"])
def test_a_weight_on_some_lines(header, path):
    edges = read(path, header + "1 2\n1 3 0.5\n3 4\n", weight=True)
    np.testing.assert_array_equal(edges.weight, [np.nan, 0.5, np.nan])
    assert rd.decompose(path, weight=True, default_weight=1, k=1).weight_sums.tolist() == [[2.5]]


@pytest.mark.parametrize(
    ("comment", "directed"),
    [
        ("# Directed, weighted", True),
        ("% A DIRECTED network of loans", True),
        ("# directed: true", True),
        ("# directed=False", False),
        ("# Undirected, from a directed crawl", False),
        ("# not directed", False),
        ("# Films directed by women", False),
    ],
)
def test_a_comment_on_direction(comment, directed, path):
    assert read(path, f"{comment}\n1 2\n2 1\n").directed == directed


def test_rows_that_lack_an_end(path):
    with pytest.raises(rd.InputError, match=r"line 3.*--skip-incomplete"):
        read(path, "from,to,w\na,b,1\nc,,\n,d,x\n,,4\nb,a,2\n")
    edges = read(path, path.read_text() + "e\n", weight="w", skip_incomplete=True)
    assert (rows(edges), sorted(edges.nodes)) == ([("a", "b", 1), ("b", "a", 2)], list("abcde"))
    assert "Skipped 4 rows" in edges.notes[1]


def test_a_matrix_label_may_end_in_a_space(path):
    assert rows(read(path, '"","a","b ","c"\n"a",0,1,0\n"b ",1,0,0\n"c",0,0,0\n')) == [("a", "b ")]
