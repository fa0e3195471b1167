"""Formats that are not read, and the advice that errors give."""

import re

import pytest

import rd_connect as rd
from tests.adapters.files.reading import read, rows

ADVICE = "--format adjacency-list"


@pytest.mark.parametrize(
    ("text", "title"),
    [
        ("% a paw\n4 4\n2 3\n1 3\n1 2 4\n3\n", "METIS"),
        ("4 2 011\n5 2 7\n5 1 7 4 9\n5\n5 2 9\n", "METIS"),
        ("4 4\n2 4\n1 3\n2 4\n3 1\n", "METIS"),
        ("# a\nb 0.5\nc 1\n# b\nc 2\n", "LGL"),
        ("DL\r\nN=2 NM=2\r\nDATA:\r\n0 1\r\n1 0\r\n0 0\r\n1 0\r\n", "UCINET"),
        ('<x:a> <x:knows> <x:b> .\n<x:a> <x:name> "Ada Lane"@en .\n', "N-Triples"),
        ("@prefix x: <http://example.org/> .\nx:a x:knows x:b .\n", "Turtle"),
    ],
)
@pytest.mark.parametrize("format", [None, "adjacency-list"])
def test_a_format_that_is_not_read_is_named(text, title, format, path):
    with pytest.raises(rd.InputError, match=f"seems to be {title}"):
        read(path, text, format=format)


@pytest.mark.parametrize(
    "text", ["5 3 1\n1 2 1\n2 3 1\n3 4 1\n4 1 1\n", "dl,n\nn,b\nb,dl\n", "# one\n1 2\n# two\n3 4\n"]
)
def test_tables_that_only_start_like_one(text, path):
    assert len(read(path, text).source) == len(re.findall(r"(?m)^\w", text))


@pytest.mark.parametrize(
    "text",
    [
        "dl\nformat=edgelist1\nn=3\ndata:\n1 2 1.5\n1 3 1\n3 1 2\n",
        "dl n = 3, format = nodelist1\nlabels embedded:\ndata:\n1 2 3\n3 1\n",
        "DL N=3\nLABELS:\na,b,c\nDATA:\n0 1 1\n0 0 0\n1 0 0\n",
    ],
)
def test_the_way_out_of_ucinet_works(text, path):
    with pytest.raises(rd.InputError, match="UCINET") as error:
        read(path, text)
    skip, format, directed = re.search(r"--skip-rows (\d+) --format ([\w-]+)( --directed)?", str(error.value)).groups()
    edges = read(path, skip_rows=int(skip), format=format)
    assert (rows(edges), edges.directed or bool(directed)) == ([("1", "2"), ("1", "3"), ("3", "1")], True)


def test_the_way_out_of_n_triples_works(path):
    assert rows(read(path, "<x:a> <x:k> <x:b> .\n_:c <x:k> <x:a> .\n", source=1, target=3)) == [
        ("<x:a>", "<x:b>"),
        ("_:c", "<x:a>"),
    ]


def test_cytoscapes_edge_table_is_named(path):
    with pytest.raises(rd.InputError, match=r"one cell.*Cytoscape"):
        read(path, "SUID,interaction,name\n70,pp,a (pp) b\n71,pp,b (pp) c\n")


@pytest.mark.parametrize(
    ("text", "advised"),
    [
        ("Name,First,Second,Third\nann,bob,cy,di\nbob,ann,cy\ncy,di,ann,bob\ndi,ann,bob,cy\n", True),
        ("Name,Class,Friend1,Friend2\nann,A,bob,cy\nbob,B,ann,cy\ncy,A,ann,bob\n", False),
        ("source,target\na,b\nSmith, J.,c\n", False),
        ("a b\na c\nb c x y\n", False),
    ],
)
def test_adjacency_lists_are_advised_only_where_they_fit(text, advised, path):
    with pytest.raises(rd.InputError) as error:
        read(path, text)
    assert (ADVICE in str(error.value)) == advised


@pytest.mark.parametrize("above", ["", "id,First,Second\n", "Class 5\n\nid,First,Second\n", "node,neighbours\n"])
def test_an_adjacency_list_may_have_a_header(above, path):
    edges = read(path, above + "1,2,3,4\n2,1,3,4\n3,4\n4\n", format="adjacency-list")
    assert (list(edges.nodes), len(edges.source)) == (list("1234"), 7)


def test_a_first_line_that_may_be_a_header_is_questioned(path):
    with pytest.raises(rd.InputError, match=r"Line 1 .*--header or --no-header"):
        read(path, "Pupil,1,2\nann,bob,cy\nbob,ann\ncy,bob\n", format="adjacency-list")
    assert list(read(path, format="adjacency-list", header=True).nodes) == ["ann", "bob", "cy"]
