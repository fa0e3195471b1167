"""The corners of GraphML, GEXF, GML, Pajek, Matrix Market and Parquet."""

import bz2
import tracemalloc
import uuid

import numpy as np
import pyarrow as pa
import pyarrow.parquet
import pytest
import scipy.io
import scipy.sparse as sp

import rd_connect as rd
from tests.adapters.files.reading import read, rows


def gexf(edges, way="undirected", declared=""):
    return f'<gexf><graph defaultedgetype="{way}">{declared}<edges>{edges}</edges></graph></gexf>'


def test_gml_keeps_exponents_and_the_order_of_ends(path):
    nodes = 'node [ id 0 label "1e5 directed" ] node [ id 1 label "b" ]'
    text = (
        f"graph [ directed 0 {nodes} edge [ source 1 target 0 weight 1e-05 ] edge [ source 1 target 0 weight 2E20 ] ]"
    )
    edges = read(path, text, weight=True)
    assert (edges.directed, rows(edges)) == (False, [("b", "1e5 directed", 1e-5), ("b", "1e5 directed", 2e20)])


def test_graphml_keeps_parallel_edges_defaults_and_direction(path):
    keys = (
        '<key id="k" for="edge" attr.name="key"/><key id="w" for="edge" attr.name="weight" attr.type="int"/>'
        '<key id="c" for="all" attr.name="color"><default>red</default></key>'
    )
    edge = '<edge source="a" target="b" directed="1"><data key="k">same</data><data key="w">{}</data></edge>'
    nodes = '<node id="b"><data key="c">blue</data></node><node id="a"/>'
    text = f"<graphml>{keys}<graph>{nodes}{edge.format(2)}{edge.format(3)}</graph></graphml>"
    edges = read(path, text, weight=True, layer="color")
    assert (edges.directed, rows(edges), edges.layers) == (True, [("a", "b", 2), ("a", "b", 3)], ["red"])
    assert edges.attributes == {"color": ["blue", "red"]}


def test_yed_labels(path):
    def drawn(kind, text):
        return f'<data key="d"><y:Shape> <y:{kind}Label>{text}<y:LabelModel/></y:{kind}Label> </y:Shape></data>'

    graph = f'<node id="n0">{drawn("Node", "Ann")}</node><edge source="n0" target="n1">{drawn("Edge", "pays")}</edge>'
    edges = read(path, f'<graphml><key id="d"/><graph>{graph}</graph></graphml>', layer="label")
    assert (edges.attributes, edges.layers) == ({"label": ["Ann", None]}, ["pays"])


def test_a_gexf_weight_is_one_unless_it_is_given(path):
    edges = '<edge source="a" target="b" kind="x"/><edge source="b" target="c" weight="2.5" kind="y"/>'
    found = read(path, gexf(edges), weight=True, layer="kind")
    assert (rows(found), found.layers) == ([("a", "b", 1), ("b", "c", 2.5)], ["x", "y"])


def test_a_mutual_edge_is_one_edge_or_two_arcs(path):
    mutual, arc = '<edge source="a" target="b" type="mutual"/>', '<edge source="b" target="c"/>'
    assert rows(read(path, gexf(mutual))) == [("a", "b")]
    assert rows(read(path, gexf(arc, "mutual"), directed=True)) == [("b", "c"), ("c", "b")]
    assert rows(read(path, gexf(mutual + arc, "directed"))) == [("a", "b"), ("b", "c"), ("b", "a")]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (gexf('\n<edge source="a" target="b" weight="high"/>'), "Line 2.*'high'"),
        (gexf('<edge source="a" target="b"/>\n<edge source="a" target="c" type="directed"/>'), "mixed at line 2"),
        ('<graphml><graph><node id="a"/>\n<node/></graph></graphml>', "Line 2.*without an id"),
        ("<graphml><graph><hyperedge/></graph></graphml>", "hyperedge"),
        (
            gexf(
                '<edge source="a" target="b"><attvalues><attvalue for="weight" value="1" start="1"/>'
                '<attvalue for="weight" value="2" start="2"/></attvalues></edge>'
            ),
            "several values",
        ),
    ],
)
def test_what_cannot_be_read_as_one_graph(text, message, path):
    with pytest.raises(rd.InputError, match=message):
        read(path, text, weight=True)


def test_parquet_names_may_be_uuids(path):
    ends = uuid.UUID(int=2**127 + 5), uuid.UUID(int=255)
    columns = {name: pa.array([end.bytes], pa.binary(16)) for name, end in zip(("source", "target"), ends, strict=True)}
    pyarrow.parquet.write_table(pa.table(columns), path)
    assert rows(read(path)) == [tuple(map(str, ends))]


def test_a_folder_of_parquet_parts(path):
    table = pa.table({"source": list("abcd"), "target": ["b", "c", "a", None], "year": [2023, 2024, 2023, 2024]})
    pyarrow.parquet.write_to_dataset(table, path, partition_cols=["year"])
    (path / "_SUCCESS").touch()
    edges = read(path, layer="year", skip_incomplete=True)
    assert (rows(edges), list(edges.nodes)) == ([("a", "b"), ("c", "a"), ("b", "c")], list("abcd"))
    assert [edges.layers[layer] for layer in edges.layer] == ["2023", "2023", "2024"]
    with pytest.raises(rd.InputError, match=r"target is empty at row 2 of .*year=2024"):
        read(path)
    pyarrow.parquet.write_table(pa.table({"id": ["a"]}), path / "zones.parquet")
    with pytest.raises(rd.InputError, match=r"zones\.parquet has the columns 'id'"):
        read(path)
    (path / "notes.txt").write_text("mine")
    with pytest.raises(rd.InputError, match="not one of Parquet parts"):
        read(path)


@pytest.mark.parametrize("content", [b"PAR1,F2\nF2,F10\n", bz2.compress(b"PAR1,F2\nF2,F10\n", 1)])
def test_magic_bytes_are_no_more_and_no_less_than_they_say(content, path):
    assert rows(read(path, content)) == [("PAR1", "F2"), ("F2", "F10")]


def test_unsigned_matrix_market(tmp_path):
    scipy.io.mmwrite(tmp_path / "u.mtx", sp.coo_array(np.array([[0, 7], [7, 0]], np.uint32)))
    assert rows(read(tmp_path / "u.mtx", weight=True)) == [("1", "2", 7)]


@pytest.mark.parametrize(
    ("declared", "actual", "name"),
    [
        ("ISO-8859-15", "iso-8859-15", "œuvre €"),
        ("Shift_JIS", "shift_jis", "大阪"),
        ("Windows-31J", "cp932", "①京"),
        ("KOI8-R", "koi8-r", "Омск"),
        ("utf-16", "utf-8", "Zoë"),
        ("ISO-8859-1", "utf-8-sig", "Zoë"),
    ],
)
def test_xml_is_read_as_it_declares(declared, actual, name, path):
    text = f"<?xml version='1.0' encoding='{declared}'?>" + gexf(f'<edge source="{name}" target="b"/>')
    assert rows(read(path, text.encode(actual))) == [(name, "b")]


def test_an_unknown_declared_encoding_is_not_guessed_at(path):
    with pytest.raises(rd.InputError, match=r"'klingon'.*--encoding"):
        read(path, '<?xml version="1.0" encoding="klingon"?>' + gexf('<edge source="a" target="b"/>'))


def test_graphml_with_a_prefix_groups_and_a_second_graph(path):
    group = '<x:node id="g"><x:graph><x:node id="a"/><x:node id="b"/><x:edge source="a" target="b"/></x:graph></x:node>'
    first = f'<x:graph edgedefault="directed">{group}<x:edge source="c" target="a"/></x:graph>'
    edges = read(path, f'<x:graphml xmlns:x="u">{first}<x:graph><x:node id="z"/></x:graph></x:graphml>')
    assert (list(edges.nodes), rows(edges), edges.directed) == (list("gabc"), [("a", "b"), ("c", "a")], True)
    assert "2 graphs, and only the first" in edges.notes[1]
    assert "1 group" in edges.notes[2]


def test_odd_and_undeclared_attributes_matter_only_when_used(path):
    keys = '<key id="s" for="all" attr.name="size" attr.type="int"/>'
    node = '<node id="a"><data key="s">NA</data><data key="hue">red</data><data key="art"><node/></data></node>'
    edge = '\n<edge source="a" target="b"><data key="s">n/a</data><data key="w">2.5</data></edge>'
    edges = read(path, f"<graphml>{keys}<graph>{node}{edge}</graph></graphml>", weight="w")
    assert (rows(edges), edges.attributes) == ([("a", "b", 2.5)], {"size": ["NA", None], "hue": ["red", None]})
    with pytest.raises(rd.InputError, match=r"'size' the value 'NA'"):
        read(path, weight="size")


def test_gml_with_odd_values(path):
    nodes = 'node [ id 1 label "Zo&#235; &amp; R&D" x -Inf ok true ]\nnode [ id 2 label "two\nlines" _y NaN ]'
    edges = read(path, f'Creator "me" graph [ {nodes} # no ]\n edge [ source 1 target 2 w high ] ]')
    assert rows(edges) == [("Zoë & R&D", "two\nlines")]
    assert (edges.attributes["x"], edges.attributes["ok"]) == ([-np.inf, None], ["true", None])
    with pytest.raises(rd.InputError, match=r"line 4 .* 'high'"):
        read(path, weight="w")
    with pytest.raises(rd.InputError, match=r"line 4 .* too large"):
        read(path, path.read_text().replace("high", "9" * 400), weight="w")


@pytest.mark.parametrize(
    "rest", ["edge [ source 1 target 3 ] ]", "node [ id 1 ] ]", 'node [ id 2 label "open ] ]', "node [ id 2 ]", "] ]"]
)
def test_faulty_gml_names_the_line(rest, path):
    with pytest.raises(rd.InputError, match=r"Line 2 .* not valid GML"):
        read(path, f"graph [ node [ id 1 ]\n{rest}")


VERTICES = '*Vertices 3\n1 "a" 0.1 0.2 box\n2 b\n3 "c"\n'


def test_a_pajek_project(path):
    values = "*Partition team\n*Vertices 3\n1\n1\n2\n*Vector age\n*Vertices 3\n3.5\n4\n5\n"
    text = f"Trees\n{values}*Network one\n{VERTICES}# ties\n*Arcs\n*Edges 1\n1 2\n*Network two\n{VERTICES}*Arcs\n2 3\n"
    edges = read(path, text)
    assert (rows(edges), edges.directed) == ([("a", "b")], False)
    assert edges.attributes == {"team": ["1", "1", "2"], "age": [3.5, 4, 5]}
    assert "2 networks, and only the first, 'one', was read" in edges.notes[1]


def test_pajek_edges_beside_arcs_are_mutual(path):
    text = f"{VERTICES}*Arcs\n1 2 4 c Red\n*Edges\n2 3 [1-5]\n"
    assert rows(read(path, text, weight=True)) == [("a", "b", 4), ("b", "c", 1), ("c", "b", 1)]
    assert rows(read(path, directed=False)) == [("a", "b"), ("b", "c")]


def test_pajek_relations(path):
    text = (
        f'{VERTICES}*Arcs :1 "likes"\n1 2\n*Arcs :2 "owes to"\n*Arcs\n2: 2 3\n3: 3 1\n*Matrix:1\n0 0\n1 0 0 0 0 0 0\n'
    )
    edges = read(path, text, layer="relation")
    assert rows(edges) == [("a", "b"), ("b", "c"), ("c", "a"), ("a", "c")]
    assert [edges.layers[layer] for layer in edges.layer] == ["likes", "owes to", "3", "likes"]


@pytest.mark.parametrize(
    ("text", "expected", "directed"),
    [
        ('*Vertices\n0 "p"\n5 "q"\n7 "r"\n*Links\n5 0\n', [("q", "p")], False),
        ("# no list of vertices\n*Arcs\n5 0\n0 9\n", [("5", "0"), ("0", "9")], True),
    ],
)
def test_pajek_without_a_count(text, expected, directed, path):
    edges = read(path, text)
    assert (rows(edges), edges.directed, len(edges.nodes)) == (expected, directed, 3)


def test_hexadecimal_floats_and_a_weight_in_another_case(path):
    key = '<key id="k" for="edge" attr.name="Weight" attr.type="float"/>'
    edge = '<edge source="a" target="b"><data key="k">-0x1.4000000000000p+1</data></edge>'
    assert rows(read(path, f"<graphml>{key}<graph>{edge}</graph></graphml>", weight="weight")) == [("a", "b", -2.5)]


@pytest.mark.parametrize(
    ("whole", "node"),
    [
        ("graph [ {} ]", "node [ id {0} k{0} 1 ] edge [ source {0} target 0 e{0} 1 ]"),
        ("<graphml><graph>{}</graph></graphml>", '<node id="{0}"><data key="k{0}">1</data></node>'),
    ],
)
def test_a_key_of_its_own_on_each_node_makes_no_column_for_each(whole, node, path):
    read(path, whole.format(node.format(0)))
    tracemalloc.start()
    edges = read(path, whole.format(" ".join(map(node.format, range(2000)))))
    held = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert held < 2000 * 2000 * 4  # Half of what the columns would take.
    assert edges.attributes["k1"][:3] == [None, 1, None]
