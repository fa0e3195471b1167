"""Folders of CSV parts."""

import gzip

import pytest

import rd_connect as rd
from tests.adapters.files.reading import read, rows

GDS = {
    "relationships_KNOWS_header.csv": ":START_ID,:END_ID,w:double\n",
    "relationships_KNOWS_0.csv": "0,1,2\n1,2,3",
    "relationships_KNOWS_1.csv": "",
    "relationships_KNOWS_WELL_header.csv": ":START_ID,:END_ID\n",
    "relationships_KNOWS_WELL_0.csv": "0,3\n",
    "nodes_Person_header.csv": ":ID,age:long\n",
    "nodes_Person_0.csv": "0,30\n1,40\n2,\n9,10\n",
    "nodes_Shop_header.csv": ":ID\n",
    "nodes_Shop_0.csv": "3\n",
    "graph_info.csv": "databaseName,nodeCount\nneo4j,5\n",
}


def folder(path, files):
    for name, text in files.items():
        (path / name).parent.mkdir(parents=True, exist_ok=True)
        (path / name).write_bytes(gzip.compress(text.encode()) if name.endswith(".gz") else text.encode())
    return path


@pytest.mark.parametrize(
    "files",
    [
        {"header.csv": "who,whom", "part-1.csv": "a,b\nb,c\n", "part-2.csv.gz": "c,a\n"},
        {"part-00000": "a b\n", "part-00001": "b c\nc a\n", "_SUCCESS": ""},
        {"p1.csv": "cat,dog\r\na,b\r\nb,c\r\n", "p2.csv": "cat,dog\r\n", "p3.csv": "cat,dog\r\nc,a\r\n"},
        {"p1.csv": "# May\nsource,target\na,b\n", "p2.csv": "# May\ntarget,source\nc,b\n", "p3.csv": "a,c\n"},
        {"p1.txt": "# from to\na b\n", "p2.txt": "# from to\nb c\nc a\n"},
        {"p1.csv": 'src,dst,note\na,b,"say \\"hi\\" now"\n', "p2.csv": "src,dst,note\nb,c,\nc,a,\n"},
        {"e_header.csv": "from;to\n", "e.csv": "a;b\nb;c\nc;a\n", "v_header.csv": "id;x\n", "v.csv": "a;1\n"},
    ],
)
def test_the_parts_of_one_table(files, path):
    assert rows(read(folder(path, files))) == [("a", "b"), ("b", "c"), ("c", "a")]


def test_gds(path):
    edges = read(folder(path, GDS), layer="type")
    found = {(*pair, edges.layers[layer]) for pair, layer in zip(rows(edges), edges.layer, strict=True)}
    assert found == {("0", "1", "KNOWS"), ("1", "2", "KNOWS"), ("0", "3", "KNOWS_WELL")}
    assert (list(edges.nodes), edges.attributes["age:long"]) == (list("01293"), ["30", "40", None, "10", None])
    assert "Passed over 'graph_info.csv'." in edges.notes
    result = rd.decompose(path, kind="label", weight="w", default_weight=10)
    assert (result.kinds, result.weight_sums.sum() + result.weight_sums.trace()) == (("Person", "Shop"), 2 * 15)
    with pytest.raises(rd.InputError, match=r"missing .* line 1 of .*KNOWS_WELL_0\.csv"):
        rd.decompose(path, weight="w")


def test_id_spaces_hold_across_the_tables_of_neo4j_admin(path):
    files = {
        "actors.csv": "personId:ID(Actor),:LABEL\n1,Actor\n2,Actor\n",
        "films-header.csv": "filmId:ID(Film),:LABEL\n",
        "films-part1.csv": "1,Film\n",
        "knows.csv": ":START_ID(Actor),:END_ID(Actor)\n1,2\n",
        "roles.csv": ":START_ID(Actor),role,:END_ID(Film)\n1,x,1\n",
    }
    edges = read(folder(path, files))
    assert rows(edges) == [("Actor:1", "Actor:2"), ("Actor:1", "Film:1")]
    assert dict(zip(edges.nodes, edges.attributes[":LABEL"], strict=True))["Film:1"] == "Film"
    assert list(read(path / "roles.csv", nodes=path / "actors.csv").nodes) == ["Actor:1", "Actor:2", "Film:1"]


def test_a_folder_name_is_a_layer(path):
    edges = read(folder(path, {f"year={year}/part-0.csv": "src,dst\na,b\n" for year in (2023, 2024)}), layer="year")
    assert [edges.layers[layer] for layer in edges.layer] == ["2023", "2024"]


@pytest.mark.parametrize(
    ("files", "message"),
    [
        (GDS | {"relationships_KNOWS_1.csv": "2,3,1\n4\n"}, r"line 2 of .*KNOWS_1\.csv"),
        (GDS | {"nodes_Person_1.csv": "5,1\n,2\n"}, r"empty at line 2 of .*Person_1\.csv"),
        ({"train.csv": "source,target\na,b\n", "test.csv": "source,target\nb,c\n"}, r"test\.csv.*train\.csv"),
        ({"notes.md": "mine"}, "is a folder"),
    ],
)
def test_a_fault_names_its_file(files, message, path):
    with pytest.raises(rd.InputError, match=message):
        read(folder(path, files))
