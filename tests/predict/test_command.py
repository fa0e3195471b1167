"""The commands that make lists, on files."""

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


def test_anomalies_as_json_and_as_a_file(cli):
    rows = [(a, b, 900 if a == 7 else 20) for a, b in nx.complete_bipartite_graph(30, 30).edges]
    flags = "anomalies", write_rows("paid.csv", rows, "source,target,paid"), "--weight", "paid", "--k", 2, "--top", 2
    told, found = cli.json(*flags), rd.anomalies("paid.csv", top=2, weight="paid", k=2)
    assert (told["anomalies"], told["beyond_chance"]) == ([row._asdict() for row in found], found.beyond_chance)
    assert "all 30 links have a weight of 900" in cli.text(*flags, "-o", "odd.csv")
    assert Path("odd.csv").read_text().startswith('node,score,reason\n"7",')


def test_infer_from_a_table_of_nodes_or_from_examples(cli):
    write_rows("edges.csv", nx.ring_of_cliques(20, 8).edges, "source,target")
    write_rows("nodes.csv", [(node, "" if node % 2 else f"t{node // 8}") for node in range(160)], "id,team")
    told = cli.json("infer", "edges.csv", "--nodes", "nodes.csv", "--known", "team")
    assert {row["node"]: row["label"] for row in told["guesses"]} == {str(n): f"t{n // 8}" for n in range(1, 160, 2)}
    assert (told["accuracy"], told["chance"]) == (1, pytest.approx(0.05))
    alike = cli.json("infer", "edges.csv", *(f"--like={node}" for node in range(8, 13)))["guesses"]
    assert ({row["node"] for row in alike[:3]}, len(alike)) == ({"13", "14", "15"}, 100)
    assert "Give either --known" in cli.error("infer", "edges.csv", status=2)
