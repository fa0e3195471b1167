"""What a sync says has changed, and what it stores of that."""

import csv
import itertools
from contextlib import suppress

import pytest

from rd_adapters import neo4j as connector
from rd_adapters.neo4j.server import batches
from tests.adapters.neo4j.contents import Killed, kill
from tests.support import ROOT, planted

GRAPH, TRUTH = planted([40, 30, 30, 30, 30, 20], 0.6, 0.01)
CUT = "MATCH (a:Person)-[r:KNOWS]-(b:Person) WHERE a.key < 15 <= b.key < 40 DELETE r"
STORED = "MATCH (c:RDChange {name: 'rd'}) RETURN c.event, c.before, c.after, c.size, c.bits, c.sentence"


def fingerprints(db):
    blocks = dict(db.ask("MATCH (b:RDBlock) RETURN b.block, b.fingerprint"))
    return blocks, db.one("MATCH (run:RDRun) RETURN run.community_fingerprints")


def test_a_sync_leads_with_what_changed_and_stores_it(db, cli, tmp_path):
    db.put(GRAPH)
    assert "since the last" not in cli.text("sync")
    assert cli.text("sync").startswith("Nothing has changed beyond chance")
    (blocks, communities), community = fingerprints(db), db.values("rd_community")
    db.ask(CUT)
    before = db.everything()
    assert cli.text("sync", "--dry-run").startswith("1 change since the last result: 1 split. - Block 0 (")
    assert db.everything() == before

    (change,) = cli.json("sync", "-o", tmp_path / "result")["changes"]
    assert list(change.values())[:4] == ["split", [0], [0, 6], 40]
    assert db.ask(STORED) == [tuple(change.values())]
    assert db.one("MATCH (c:RDChange), (run:RDRun) RETURN c.at <= run.finished")
    assert db.values("rd_previous_block") == [0] * 15 + [None] * 165
    recipe = (ROOT / "docs" / "changes.md").read_text().partition("```text\nMATCH")[2].partition("```")[0]
    ((sentence, _, moved),) = db.ask("MATCH" + recipe.replace("Account", "Person"))
    assert (sentence, len(moved)) == (change["sentence"], 10)
    with open(tmp_path / "result" / "changes.csv") as file:
        assert [(row["event"], row["after"]) for row in csv.DictReader(file)] == [("split", "0 | 6")]
    now, communities_now = fingerprints(db)
    assert [block for block in blocks if now[block] != blocks[block]] == [0]
    assert now[0] + now[6] == blocks[0]
    assert {number for number, old in enumerate(communities) if communities_now[number] != old} <= {community[0]}

    assert cli.json("sync")["changes"] == db.ask(STORED) == []
    assert set(db.values("rd_previous_block")) == {None}


def test_a_block_whose_nodes_were_deleted_has_ended(db, cli):
    db.put(GRAPH)
    connector.sync(db.driver)
    headline = db.one("MATCH (b:RDBlock {block: 5}) RETURN b.headline")
    db.ask("MATCH (n:Person) WHERE n.key >= 160 DETACH DELETE n")
    (change,) = connector.sync(db.driver).changes
    assert change.sentence == f"Block 5 ({headline}) has ended, with 20 lost nodes."
    cli.json("clean")
    assert db.one("MATCH (n) WHERE NOT n:Person OR size(keys(n)) > 1 RETURN count(n)") == 0


def test_the_first_negative_weights_are_told(db):
    db.put(GRAPH)
    connector.sync(db.driver, weight="w")
    db.ask("MATCH (a:Person), (b:Person) WHERE a.key < 40 AND b.key = a.key + 40 CREATE (a)-[:KNOWS {w: -5}]->(b)")
    assert connector.sync(db.driver, weight="w").changes[0].sentence.startswith("The negative links between block 0")
    assert connector.sync(db.driver, weight="w").changes == []


def test_only_the_same_question_is_compared(db):
    db.put(GRAPH)
    window = "MATCH (source)-[:KNOWS]->(target) WHERE target.key < $most RETURN source, target"
    found = [connector.sync(db.driver, query=window, parameters={"most": most}).changes for most in (160, 180, 70)]
    assert (found[0], [change.event for change in found[1]], found[2]) == (None, ["born"], None)
    assert connector.sync(db.driver).changes is None
    assert connector.sync(db.driver, k=3).changes is None
    assert connector.sync(db.driver, k=3, fresh=True).changes is None
    db.ask("MATCH ()-[r:RD_LINK]->() DELETE r")
    assert connector.sync(db.driver, k=3).changes is None


def test_what_users_set_under_our_new_names_stays(db, cli):
    db.put(GRAPH)
    db.ask("MATCH (n {key: 3}) SET n.rd_previous_block = 'mine', n.rd_stability = 'mine'")
    cli.json("sync")
    db.ask("MATCH (b:RDBlock {block: 1}) SET b.rank = 7, b.finding = 'mine', b.stability = 'high'")
    db.ask(CUT)
    assert "Your own 'rd_previous_block' stays" in " ".join(cli.json("sync")["notes"])
    assert db.ask("MATCH (b:RDBlock {block: 1}) RETURN b.rank, b.finding, b.stability") == [(7, "mine", "high")]
    assert "'rd_stability' is on 1 selected node" in cli.error("sync", "--stability")
    cli.json("clean")
    assert db.ask("MATCH (n) WHERE size(keys(n)) > 1 RETURN n.rd_previous_block, n.rd_stability") == [("mine", "mine")]


@pytest.mark.parametrize("then", ["sync", "clean"])
def test_what_only_some_options_write_goes_with_them(db, cli, then):
    db.put(GRAPH)
    cli.json("sync", "--stability", "--max-community-size", 25)
    assert min(db.values("rd_stability")) > 0.5
    assert [path[0] for path in db.values("rd_community_path")] == db.values("rd_community")
    people = db.ask("MATCH (n:Person) RETURN properties(n) ORDER BY n.key")
    cli.json("sync", "--stability", "--max-community-size", 25)
    assert db.ask("MATCH (n:Person) RETURN properties(n) ORDER BY n.key") == people
    assert db.one("MATCH (b:RDBlock) RETURN count(b.stability)") == 6
    cli.json(then)
    assert db.one("MATCH (n) RETURN count(coalesce(n.stability, n.rd_stability, n.rd_community_path))") == 0
    db.ask("MATCH (n {key: 3}) SET n.rd_stability = 0.5")
    cli.json("sync")
    assert db.values("rd_stability")[3] == 0.5


@pytest.mark.slow
def test_a_killed_sync_leaves_its_changes_to_the_next(db, on_write, monkeypatch):
    for moment in itertools.count(1):
        db.wipe()
        db.put(GRAPH[:140, :140])
        connector.sync(db.driver)
        db.ask("MATCH (a:Person)-[r:KNOWS]-(b:Person) WHERE 40 <= a.key < 52 <= b.key < 70 DELETE r")
        connector.sync(db.driver)
        old = db.reduced(), db.ask(STORED)
        db.ask(CUT)
        monkeypatch.setattr(batches, "BATCH", 14)
        on_write(moment, kill)
        with suppress(Killed):
            connector.sync(db.driver)
            break
        monkeypatch.setattr(batches, "BATCH", 1000)
        if (db.reduced(), db.ask(STORED)) == old:
            connector.sync(db.driver)
        assert (db.reduced(), [row[:2] for row in db.ask(STORED)]) == (db.implied(), [("split", [0])])
        assert db.values("rd_previous_block") == [0] * 15 + [None] * 125
    assert moment > 6
