"""`rd-connect predict` on files."""

import csv
from pathlib import Path

import networkx as nx
import pytest

import rd_connect as rd
from tests.support import write_rows


@pytest.fixture
def edges(cli):
    """Four cliques in a ring, of which one lacks a link."""
    graph = nx.relabel_nodes(nx.ring_of_cliques(4, 8), {2: "=SUM(A1)", 3: "c\x1b[2J"})
    graph.remove_edge("=SUM(A1)", "c\x1b[2J")
    return write_rows("edges.csv", graph.edges, "source,target")


def test_json_is_what_python_gives(cli, edges):
    told, found = cli.json("predict", edges, "--top", 3), rd.predict_links(edges, top=3)
    assert told["links"] == [link._asdict() for link in found]
    assert {found[0].source, found[0].target} == {"=SUM(A1)", "c\x1b[2J"}
    assert (told["hit_rate"], told["chance"], told["auc"]) == (found.hit_rate, found.chance, found.auc)


def test_the_summary_gives_reasons_and_the_trial(cli, edges):
    text = cli.text("predict", edges, "--top", 1)
    assert "6 shared neighbours; their block is linked at 96%" in text
    assert "were hidden links; chance gives" in text
    assert "\x1b" not in text


def test_surprising_links_of_one_node(cli, edges):
    (link,) = cli.json("predict", edges, "--surprising", "--node", 8, "--top", 1)["links"]
    assert (link["source"], link["target"]) == ("8", "1")


def test_the_file_holds_every_link_and_no_formula(cli, edges):
    assert "and 5 more" in cli.text("predict", edges, "--top", 15, "-o", "links.csv")
    with open("links.csv", newline="", encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert (len(rows), list(rows[0])) == (15, ["source", "target", "score", "reason"])
    assert "'=SUM(A1)" in (rows[0]["source"], rows[0]["target"])


def test_an_empty_list(cli):
    write_rows("all.csv", nx.complete_graph(8).edges, "source,target")
    assert "only 0 could be proposed" in cli.text("predict", "all.csv", "-o", "links.csv")
    assert Path("links.csv").read_text() == "source,target,score,reason\n"


def test_layers_get_a_column(cli):
    rows = [(a, b, "odd" if a // 8 % 2 else "even") for a, b in nx.caveman_graph(4, 8).edges if (a, b) != (9, 10)]
    write_rows("typed.csv", rows, "source,target,type")
    assert cli.json("predict", "typed.csv", "--layer", "type", "--top", 1)["links"][0]["layer"] == "odd"


@pytest.mark.parametrize(
    ("flags", "status", "message"),
    [
        (["--node", "nobody"], 1, "no node 'nobody'"),
        (["-o", "edges.csv"], 2, "would replace the input"),
        (["-o", "links.xlsx"], 2, "written as CSV"),
        (["--top", 0], 2, "--top"),
        (["--write"], 2, "--write is for a graph in Neo4j"),
        (["--label", "Person"], 2, "--label is for a graph in Neo4j"),
    ],
)
def test_refusals(cli, edges, flags, status, message):
    assert message in cli.error("predict", edges, *flags, status=status)


def test_a_flag_for_files_needs_a_file(cli):
    assert "--source is for a file" in cli.error("predict", "--source", "from", status=2)
