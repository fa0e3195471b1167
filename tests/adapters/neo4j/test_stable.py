"""Later syncs, status and clean."""

from rd_adapters.neo4j.stored import labels
from tests.support import planted

GRAPH, TRUTH = planted([40, 30, 20], 0.5, 0.02)


def test_an_unchanged_graph_is_not_written_again(db, cli, monkeypatch):
    db.put(GRAPH)
    assert cli.json("sync")["labels_changed"] == 90
    written, plain = [], labels.write_labels
    monkeypatch.setattr(labels, "write_labels", lambda *arguments: (written.append(arguments[-1]), plain(*arguments)))
    assert cli.json("sync")["labels_changed"] == 0
    db.ask("MATCH (n {key: 5}) SET n.rd_block = 2")
    assert cli.json("sync")["labels_changed"] == 1
    assert list(map(len, written)) == [0, 1]
    assert db.agrees()


def test_blocks_keep_their_numbers_and_what_users_added(db, cli):
    db.put(GRAPH)
    sync = "sync", "--label", "Person", "--member-links"
    cli.json(*sync)
    communities = db.values("rd_community")
    db.ask("MATCH (b:RDBlock) SET b.caption = 'was ' + b.block CREATE (:Note)-[:ABOUT]->(b)")
    db.ask("MATCH ()-[r:RD_LINK]->() SET r.seen = true")
    db.ask("MATCH (n:Person) WHERE n.key < 25 OR 40 <= n.key < 70 REMOVE n:Person SET n:Former")
    assert cli.json(*sync)["labels_changed"] == 55
    assert (db.values(), db.values("rd_community")) == ([0] * 15 + [2] * 20, communities[25:40] + communities[70:])
    assert db.ask("MATCH (n:Former) RETURN DISTINCT keys(n)") == [(["key"],)]
    assert sorted(db.ask("MATCH (:Note)-->(b) RETURN b.block, b.caption")) == [(0, "was 0"), (2, "was 2")]
    assert db.ask("MATCH ()-[r:RD_LINK]->() RETURN DISTINCT r.seen") == [(True,)]
    assert (db.agrees(), db.members_agree()) == (True, True)

    db.ask("MATCH (n:Person) WHERE n.key < 40 DETACH DELETE n")
    db.put(planted([25], 0.9, 0)[0], first=100)
    cli.json(*sync)
    assert db.values() == [2] * 20 + [0] * 25
    assert sorted(db.ask("MATCH (b:RDBlock) RETURN b.block, b.caption")) == [(0, None), (2, "was 2")]
    assert db.members_agree()
    cli.json("sync", "--label", "Person", "--fresh")
    assert db.values() == [1] * 20 + [0] * 25
    assert db.ask("MATCH (b:RDBlock) RETURN count(b.caption), sum(COUNT { (b)<-[:RD_IN]-() })") == [(0, 0)]


def test_nodes_that_leave_a_query_lose_their_labels(db, cli):
    db.put(GRAPH)
    for most in (90, 70):
        cli.json(
            "sync", "--query", f"MATCH (source)-[:KNOWS]->(target) WHERE target.key < {most} RETURN source, target"
        )
    assert db.values() == [0] * 40 + [1] * 30 + [None] * 20


def test_a_property_of_the_users_is_never_overwritten_unasked(db, cli):
    db.put(GRAPH)
    db.ask("MATCH (n {key: 3}) SET n.rd_community = 'mine' CREATE (:Other {rd_block: 7})")
    before = db.everything()
    assert "'rd_community' is on 1 selected node" in cli.error("sync", "--label", "Person")
    assert db.everything() == before
    cli.json("sync", "--label", "Person", "--overwrite")
    cli.json("sync", "--label", "Person")
    db.ask("CREATE (:Person {key: 99, rd_block: 1})")
    assert "--overwrite" in cli.error("sync", "--label", "Person")
    cli.json("clean")
    assert sorted(db.ask("MATCH (n) WHERE n.rd_block IS NOT NULL RETURN n.rd_block")) == [(1,), (7,)]


def test_a_newer_format_is_left_alone(db, cli):
    db.put(GRAPH)
    cli.json("sync")
    db.ask("MATCH (r:RDRun) SET r.format_version = 4")
    before = db.everything()
    for command in ("sync", "status", "clean"):
        assert "Upgrade rd-connect" in cli.error(command)
    assert db.everything() == before


def test_status_index_and_clean(db, cli):
    db.put(GRAPH)
    assert "Nothing is stored" in cli.text("status")
    cli.json("sync", "--name", "kept", "--member-links")
    before = db.everything()
    cli.json("sync", "--member-links", "--index")
    assert db.ask("SHOW RANGE INDEXES YIELD labelsOrTypes, properties") == [(["Person"], ["rd_block"])]
    status = cli.json("status")
    assert [status[key] for key in ("status", "k", "labelled_nodes", "stored_blocks", "names")] == [
        "complete",
        3,
        90,
        3,
        ["kept", "rd"],
    ]
    assert "3 blocks in 90 nodes" in cli.text("status")
    assert [cli.json("clean")["labels_removed"] for _ in range(2)] == [90, 0]
    assert db.everything() == before
