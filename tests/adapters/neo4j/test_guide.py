"""The docs' snippets that need a database, and the stored results that every release must open."""

import json
import shlex

import pytest

from examples import shop
from scripts import demonstration
from tests.snippets import PAGES, run_snippets, snippets
from tests.support import ROOT, planted


@pytest.mark.slow
def test_snippets(db, cli):
    for page in reversed([page for page in PAGES if any(snippets(page, True))]):
        run_snippets(page, cli, db)
    assert db.status() == ["complete"]


def restore(db, version):
    stored = json.loads((ROOT / "tests" / "fixtures" / f"neo4j-format-{version}.json").read_text())
    create = "UNWIND $rows AS row CREATE (n:$(row[0])) SET n = row[1] RETURN elementId(n)"
    ids = [node for (node,) in db.ask(create, rows=stored["nodes"])]
    db.ask("MATCH (r:RDRun) SET r.started = datetime(r.started), r.finished = datetime(r.finished)")
    db.ask("MATCH (c:RDChange) SET c.at = datetime(c.at)")
    link = "MATCH (a), (b) WHERE elementId(a) = $ids[row[0]] AND elementId(b) = $ids[row[1]]"
    db.ask(
        f"UNWIND $rows AS row {link} CREATE (a)-[r:$(row[2])]->(b) SET r = row[3]",
        rows=stored["relationships"],
        ids=ids,
    )


def test_a_stored_result_of_format_1(db, cli):
    restore(db, 1)
    db.ask("MATCH (b:RDBlock {block: 0}) SET b.headline = 'mine'")
    assert [cli.json("status")[key] for key in ("status", "k", "labelled_nodes")] == ["complete", 2, 16]
    assert cli.json("sync", "--member-links")["labels_changed"] == 0
    assert (db.agrees(), db.members_agree()) == (True, True)
    assert sorted(db.ask("MATCH (b:RDBlock) RETURN b.block, b.caption")) == [(0, "kept"), (2, "kept")]
    assert db.one("MATCH (b:RDBlock {block: 0}) RETURN b.headline") == "mine"
    assert db.values("rd_path") == [[block] for block in db.values()]
    cli.json("clean")
    assert db.ask("MATCH (n) RETURN DISTINCT labels(n), keys(n)") == [(["Person"], ["key"])]


def test_a_path_of_the_users_beside_format_1_is_neither_replaced_nor_removed(db, cli):
    restore(db, 1)
    db.ask("MATCH (n:Person {key: 0}) SET n.rd_path = 'mine'")
    assert "'rd_path' is on 1 selected node" in cli.error("sync")
    cli.json("clean")
    assert db.values("rd_path")[0] == "mine"


def test_a_stored_result_of_format_2(db, cli):
    restore(db, 2)
    status, paths = cli.json("status"), db.values("rd_path")
    counted = "stored_blocks", "stored_groups", "likely_links", "surprising_links"
    assert (status["status"], status["drift"], [status[key] for key in counted]) == ("complete", [], [6, 3, 1, 1])
    assert (cli.json("sync", "--model", "nested")["labels_changed"], db.values("rd_path")) == (0, paths)
    assert db.one("MATCH (b:RDBlock|RDGroup) WHERE 'kept' IN [b.headline, b.caption] RETURN count(b)") == 4
    cli.json("clean")
    assert db.ask("MATCH (n) RETURN DISTINCT keys(n)") == [(["key"],)]
    assert db.ask("MATCH ()-[r]->() RETURN DISTINCT type(r), keys(r)") == [("KNOWS", [])]


def test_a_stored_result_of_format_3(db, cli):
    restore(db, 3)
    status, paths = cli.json("status"), db.values("rd_community_path")
    counted = "stored_blocks", "stored_changes", "unusual_nodes", "inferred_labels"
    assert (status["status"], status["drift"], [status[key] for key in counted]) == ("complete", [], [2, 1, 2, 2])
    synced = cli.json("sync", "--stability", "--max-community-size", 25)
    assert (synced["labels_changed"], synced["changes"], db.values("rd_community_path")) == (0, [], paths)
    assert db.ask("MATCH (b:RDBlock {rank: 1}) RETURN b.block, b.size") == [(1, 7)]
    cli.json("clean")
    assert db.ask("MATCH (n) UNWIND keys(n) AS key RETURN DISTINCT key ORDER BY key") == [("key",), ("team",)]


@pytest.mark.parametrize("version", [1, 2])
def test_an_older_format_is_compared_at_the_next_sync(db, cli, version):
    restore(db, version)
    assert cli.text("sync", "--dry-run").startswith("Nothing has changed")
    db.put(planted([12], 1, 0)[0], first=1000)
    db.ask("MATCH (b:RDBlock {block: 0}) SET b.rank = 'mine'")
    assert [(change["event"], change["size"]) for change in cli.json("sync")["changes"]] == [("born", 12)]
    assert db.one("MATCH (b:RDBlock {block: 0}) RETURN b.rank") == "mine"


def test_the_projection_recipe(db, cli):
    page = (ROOT / "docs" / "neo4j-selection.md").read_text()
    db.ask("CREATE (:Person {key: 0}), (:Person {key: 1}), (:Person {key: 2})")
    for cast in ([0, 1], [0, 1, 2]):
        db.ask("CREATE (f:Movie) WITH f MATCH (n:Person) WHERE n.key IN $cast CREATE (n)-[:ACTED_IN]->(f)", cast=cast)
    cli.json(*shlex.split(page.partition("```text\nrd-connect")[2].partition("```")[0]), "--k", 1)
    assert db.ask("MATCH ()-[r:RD_LINK]->() RETURN r.edges, r.weight") == [(3, 4)]


@pytest.mark.slow
def test_the_demo_finds_the_tastes_and_the_ring(db, cli):
    shop.fill(db.driver)
    cli.json("sync")
    assert [row[:2] for row in map(tuple, db.ask(demonstration.QUERY))] == [
        ("Customer", 12),
        ("Device", 4),
        ("Product", 3),
    ]
    assert [size for _, size, *_ in db.ask(demonstration.CALL)] == [50, 50, 50, 12]
