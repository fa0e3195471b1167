"""The corners of GraphML, GEXF and GML."""

import uuid

import pyarrow as pa
import pyarrow.parquet
import pytest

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
        ('<graphml><graph><node id="a"><data key="x">1</data></node></graph></graphml>', "'x', which is not declared"),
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
