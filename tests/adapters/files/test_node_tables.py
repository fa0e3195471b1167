"""The table that --nodes names."""

import pytest

import rd_connect as rd
from rd_adapters.files import File
from rd_connect.base.options import Reading
from rd_connect.graphs.sources.reading import read_edges
from tests.adapters.files.samples import workbook


@pytest.fixture
def teams(tmp_path):
    """The team of each node, and the notes."""

    def read(table, attribute="team"):
        (tmp_path / "edges.csv").write_text("source,target\n1,2\n2,3\n")
        (tmp_path / "nodes").write_bytes(table if isinstance(table, bytes) else table.encode())
        edges = read_edges(File(tmp_path / "edges.csv", nodes=tmp_path / "nodes"), Reading(kind=attribute))
        return dict(zip(edges.nodes, edges.attributes[attribute], strict=True)), " ".join(edges.notes)

    return read


@pytest.mark.parametrize(
    ("table", "said"),
    [
        ("ID,TEAM\n1,a\n2,a\n3,b\n", ""),
        ("id,title,team\n9f,1,a\n9e,2,a\n9d,3,b\n", "column 'title'"),
        (",user,team\n0,1,a\n1,2,a\n2,3,b\n", "column 'user'"),
        ("id,rank,team\n1,3,a\n2,1,a\n3,2,b\n", ""),
        ("id,team\n1,a\n2,a\n1,a\n3,b\n", ""),
        ("id,team,seen\n1,a,May\n2,a,May\n1,a,June\n3,b,May\n", "differ in 'seen'"),
        (workbook({"Links": [["from", "to", "team"]], "People": [["id", "Team"], [1, "a"], [2, "a"], [3, "b"]]}), ""),
    ],
    ids=range(7),
)
def test_ordinary_tables_of_nodes(table, said, teams):
    found, notes = teams(table)
    assert found == {"1": "a", "2": "a", "3": "b"}
    assert said in notes if said else notes.count(". ") == 0


def test_a_table_without_a_header_keeps_its_first_node(teams):
    assert teams("1,a\n2,a\n3,b\n", "2")[0] == {"1": "a", "2": "a", "3": "b"}


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("id,team\n1,a\n\n,b\n2,a\n", "'id' is empty at line 4"),
        ("id,team\n1,a\n2,a\n1,b\n", "'1' is listed again at line 4 .* another 'team'"),
        ("id,team\n7,a\n8,b\n", "No node .*--node-id: 'id', 'team'"),
    ],
)
def test_a_faulty_table_of_nodes(table, message, teams):
    with pytest.raises(rd.InputError, match=message):
        teams(table)
