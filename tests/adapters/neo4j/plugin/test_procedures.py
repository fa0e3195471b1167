"""The procedures give what the connector gives, in the caller's transaction."""

import shlex

import neo4j
import pytest

from rd_adapters.neo4j.plugin.config import camel_case
from tests.support import planted

STORED = ("block", "community", "confidence", "role", "path")
AWKWARD = 'a"b\\c\n\t\x7f é 😀 %s'


def same_groups(labels, truth):
    return len(set(zip(labels, truth, strict=True))) == len(set(labels)) == len(set(truth))


def stored(db):
    """All that was written, without element ids, times and tokens."""
    nodes = db.ask("MATCH (n) RETURN labels(n), n {.*, token: null, started: null, finished: null}")
    links = db.ask("MATCH (a)-[r]->(b) RETURN [a.key, a.block, a.group, b.key, b.block, b.group], type(r), r {.*}")
    return sorted(repr((*row[:-1], sorted(row[-1].items()))) for row in nodes + links)


def test_stream_and_stats_write_nothing_and_write_stores_the_same(plugin, db, three):
    before = db.everything()
    streamed = {column: plugin.streamed(column) for column in STORED}
    assert same_groups(streamed["block"], three)
    assert plugin.row("stats", nodeLabels=["Person"], relationshipTypes="*", k=5)["k"] == 5
    assert db.everything() == before
    assert plugin.row("write")["labelsChanged"] == 90
    assert {column: db.values(f"rd_{column}") for column in STORED} == streamed
    assert db.agrees()
    assert plugin.row("clean")["labelsRemoved"] == 90
    assert db.everything() == before


def slow(name, config, flags):
    return pytest.param(config, flags, id=name, marks=pytest.mark.slow)


@pytest.mark.parametrize(
    ("config", "flags"),
    [
        pytest.param(
            {"relationshipWeightProperty": "w", "orientation": "NATURAL", "layerByType": True, "randomSeed": 3},
            "--weight w --directed --layer-by-type --seed 3",
            id="weights",
        ),
        slow("default", {}, ""),
        slow(
            "selection",
            {"nodeLabels": ["Person"], "excludeType": "LIKES", "idProperty": "key", "memberLinks": True, "kMax": 2},
            "--label Person --exclude-type LIKES --id-property key --member-links --k-max 2",
        ),
        slow(
            "two-mode",
            {"excludeLabel": "Firm", "bipartite": True, "attributes": ["born", "seen"], "caption": "text"},
            "--exclude-label Firm --bipartite --attribute born --attribute seen --caption text",
        ),
        slow(
            "query",
            {"query": "MATCH (source)-->(target WHERE target.key < $n) RETURN *", "parameters": {"n": 70}},
            "--query 'MATCH (source)-->(target WHERE target.key < $n) RETURN *' --parameter n=70",
        ),
        slow("sampled", {"method": "sampled"}, "--method sampled"),
    ],
)
def test_write_and_sync_store_the_same_and_continue_each_other(plugin, db, cli, three, config, flags):
    db.ask("CREATE CONSTRAINT FOR (n:Person) REQUIRE n.key IS UNIQUE")
    db.ask(
        "UNWIND [0, 1, 2] AS i CREATE (f:Firm {key: 100 + i}) "
        "WITH * MATCH (n:Person) WHERE n.key / 30 = i CREATE (n)-[:AT {w: 2.5}]->(f)"
    )
    db.ask("MATCH (a:Person), (b:Person) WHERE b.key = a.key + 1 CREATE (a)-[:LIKES {w: 1}]->(b)")
    db.ask(
        "MATCH (n:Person) SET n.text = $text + n.key, n.born = date({year: 1990 + n.key / 30}), "
        "n.seen = datetime({year: 2020 + n.key / 30, timezone: 'Europe/Oslo'})",
        text=AWKWARD,
    )
    row, by_procedure = plugin.row("write", **config), stored(db)
    assert cli.json("sync", *shlex.split(flags))["labels_changed"] == 0
    cli.json("clean")
    summary = cli.json("sync", *shlex.split(flags))
    assert stored(db) == by_procedure
    assert plugin.row("write", **config)["labelsChanged"] == 0
    del summary["seconds"], summary["notes"]
    assert {key: row[camel_case(key)] for key in summary} == summary


def test_a_call_sees_the_callers_changes_and_a_rollback_leaves_nothing(db, three):
    before = db.everything()
    with db.driver.session() as session, session.begin_transaction() as transaction:
        transaction.run("MATCH (n:Person {key: 0}) DETACH DELETE n")
        transaction.run("MATCH (n:Person {key: 1}) CREATE (n)-[:KNOWS]->(:Person), (n)-[:KNOWS]->(:Person)")
        assert transaction.run("CALL rd.write()").single()["nodes"] == 91
        assert transaction.run("MATCH (n:Person) RETURN count(n.rd_block)").single()[0] == 91
        assert db.everything() == before
        transaction.rollback()
    assert db.everything() == before


def test_a_reader_can_call_the_read_procedures_and_no_others(db, three):
    with db.driver.session(default_access_mode=neo4j.READ_ACCESS) as session:
        assert session.run("CALL rd.stats()").single()["k"] == 3
        with pytest.raises(neo4j.exceptions.ClientError, match="read access mode"):
            session.run("CALL rd.write()").consume()
    modes = db.ask("SHOW PROCEDURES YIELD name, mode WHERE name STARTS WITH 'rd.' AND mode = 'READ' RETURN name")
    assert sorted(modes) == [("rd.anomalies",), ("rd.infer",), ("rd.predict",), ("rd.stats",), ("rd.stream",)]


def test_predict_finds_a_missing_and_a_surprising_link(plugin, db):
    db.put(planted([12] * 4, 1, 0)[0])
    db.ask("MATCH (:Person {key: 2})-[r]-(:Person {key: 3}) DELETE r")
    db.ask("MATCH (a:Person {key: 0}), (b:Person {key: 47}) CREATE (a)-[:KNOWS]->(b)")

    def best(config):
        query = f"MATCH (n {{key: 2}}) CALL rd.predict({config}) YIELD source, target RETURN source.key, target.key"
        return [sorted(pair) for pair in db.ask(query)]

    assert best("{top: 1, nodes: [n]}") == best("{top: 1, nodes: 2, idProperty: 'key'}") == [[2, 3]]
    assert best("{top: 1, surprising: true}") == [[0, 47]]


def test_anomalies_are_those_of_the_command(plugin, db, cli, three):
    db.ask("MATCH (a)-[r]->(b) SET r.paid = CASE WHEN 7 IN [a.key, b.key] THEN 900 ELSE 20 END")
    rows = plugin.rows("anomalies", relationshipWeightProperty="paid", idProperty="key", top=20, k=3)
    listed = cli.json("anomalies", "--weight", "paid", "--id-property", "key", "--top", 20, "--k", 3)
    assert (rows[0]["node"], rows[0]["reason"]) == ({"key": 7}, listed["anomalies"][0]["reason"])
    assert [row["score"] for row in rows] == pytest.approx([row["score"] for row in listed["anomalies"]])
    assert sum(row["beyondChance"] for row in rows) == listed["beyond_chance"]


def test_infer_takes_a_property_or_a_list_of_nodes(plugin, db, three):
    db.ask("MATCH (n:Person) WHERE n.key % 3 = 0 SET n.team = n.key / 30")
    rows = plugin.rows("infer", known="team")
    assert [row["label"] for row in rows] == [row["node"]["key"] // 30 for row in rows]
    assert (len(rows), rows[0]["accuracy"], rows[0]["warning"]) == (60, 1, None)
    like = "MATCH (n WHERE n.key < 10) WITH collect(n) AS some CALL rd.infer({nodes: some, top: 20}) YIELD node"
    assert sorted(db.ask(f"{like} RETURN node.key")) == [(key,) for key in range(10, 30)]
    assert "Give either known" in plugin.error("infer")
    assert "No selected node has the property 'tema'" in plugin.error("infer", known="tema")


def test_every_procedure_keeps_to_a_subgraph(plugin, db, three):
    def among(below, call, returned, more=""):
        listed = "MATCH (n:Person WHERE n.key < $below) WITH collect(n) AS some"
        return db.ask(f"{listed} CALL rd.{call}({{subgraph: some + some[0]{more}}}) YIELD {returned}", below=below)

    links = db.one("MATCH (a)-->(b) WHERE a.key < 60 AND b.key < 60 RETURN count(*)")
    assert among(60, "stats", "nodes, edges, k RETURN nodes, edges, k") == [(60, links, 2)]
    assert among(60, "stream", "node RETURN count(*), max(node.key)") == [(60, 59)]
    assert among(60, "anomalies", "node RETURN count(*), max(node.key)") == [(60, 59)]
    assert among(60, "infer", "node RETURN count(*)", ", nodes: some[..5]") == [(55,)]
    assert among(60, "predict", "source, target RETURN max(source.key) < 60 AND max(target.key) < 60") == [(True,)]
    plugin.row("write")
    assert among(60, "write", "k, nodesAdded RETURN k, nodesAdded") == [(2, 0)]
    assert db.one("MATCH (n:Person) RETURN count(n.rd_block)") == 60
    for subgraph in ([], [1, 2], "Person"):
        assert "subgraph must be a list of one or more nodes" in plugin.error("stats", subgraph=subgraph)


def test_refusals_are_client_errors_in_the_procedures_own_keys(plugin, db, cli, three):
    db.ask("MATCH ()-[r]->() SET r.text = 'heavy'")
    before = db.everything()
    for config, said in [
        ({"k": 1000}, cli.error("sync", "--k", 1000).strip()),
        ({"nodeLabels": "person"}, cli.error("sync", "--label", "person").strip()),
        ({"nodeLabels": "100%s %d"}, "no label '100%s %d'"),
        ({"nodeLabels": []}, "nodeLabels must be at least one name"),
        ({"relationshipWeightProperty": "text"}, "is the text 'heavy', not a number"),
        ({"kMax": 0}, "kMax must be a whole number from 1 up, not 0."),
        ({"concurrency": "all"}, "concurrency must be a whole number"),
        ({"sampleSize": 5}, "sampleSize belongs to method: 'sampled'."),
        ({"randomseed": 1}, "rd.write has no key 'randomseed'. Did you mean 'randomSeed'?"),
        ({"output": "result"}, "no key 'output'"),
        ({"fresh": "no"}, "fresh must be true or false, not 'no'."),
        ({"query": "MATCH (source) RETURN source, tarket"}, "The query failed: Variable `tarket` not defined."),
        ({"query": "CREATE (source)-[:A]->(target) RETURN *"}, "The query would write"),
        ({"query": "CALL rd.stream() YIELD node RETURN node AS source, node AS target"}, "cannot call another"),
    ]:
        message = plugin.error("write", **config)
        assert said in message
        assert "--" not in message
    assert db.everything() == before


def test_clean_says_what_to_do_about_an_index(plugin, db, cli, three):
    before = db.everything()
    cli.json("sync", "--index")
    db.ask(plugin.error("clean").partition("first: ")[2])
    assert plugin.row("clean")["blocksRemoved"] == 3
    assert db.everything() == before


@pytest.mark.slow
def test_a_write_too_large_for_one_transaction_names_sync(plugin, db):
    """The graph grows in small steps, so that a commit which the estimate let through would fail first."""
    grow = """UNWIND range(1, 10) AS star CREATE (hub:Person) WITH hub
        UNWIND range(1, 49) AS leaf CREATE (hub)-[:KNOWS]->(:Person)"""
    with pytest.raises(neo4j.exceptions.ClientError, match="rd-connect sync"):  # noqa: PT012
        for _ in range(100):
            db.ask(grow)
            plugin.row("write", k=2, effort="quick", model="bernoulli", name="large")
            plugin.row("clean", name="large")
    assert db.status("large") == []
    assert plugin.row("stats", k=2, effort="quick", model="bernoulli")["k"] == 2
