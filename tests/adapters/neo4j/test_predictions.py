"""`predict` on a database, and the lists that it stores."""

import neo4j
import pytest

from rd_adapters import neo4j as connector
from tests.adapters.neo4j.contents import Killed
from tests.support import planted

GRAPH, TRUTH = planted([40, 30, 20], 0.5, 0.01)
LIKELY = "MATCH (a)-[r:RD_LIKELY {name: 'rd'}]->(b) RETURN a.key, b.key, r.score, r.reason ORDER BY r.score DESC"
SURPRISING = "MATCH (a:Person)-[r]->(b) WHERE r.rd_surprise > 0 RETURN a.key, b.key, type(r)"


@pytest.fixture(autouse=True)
def graph(db):
    db.put(GRAPH)


def test_likely_links_are_written_on_request_replaced_never_read_and_cleaned(db, cli):
    untouched = db.everything()
    listed = cli.json("predict", "--top", 5, "--id-property", "key")["links"]
    assert db.everything() == untouched
    cli.json("predict", "--top", 20, "--write")
    cli.json("predict", "--top", 5, "--id-property", "key", "--write")
    assert {(a, b, reason) for a, b, _, reason in db.ask(LIKELY)} == {
        (int(link["source"]), int(link["target"]), link["reason"]) for link in listed
    }
    assert "5 likely links" in cli.text("status")
    for flags in ([], ["--query", "MATCH (source)-->(target) RETURN source, target"]):
        assert cli.json("sync", "--dry-run", *flags)["edges"] == GRAPH.nnz // 2
    assert "Removed 5 likely links" in cli.text("clean")
    assert db.everything() == untouched


def test_surprises_go_on_the_relationships_and_spare_a_property_of_the_users(db, cli):
    db.ask("CREATE (:Other)-[:OTHER {rd_surprise: 1.5}]->(:Other)")
    untouched = db.everything()
    write = "predict", "--label", "Person", "--surprising", "--write"
    for top in (9, 3):
        cli.json(*write, "--top", top)
        assert [TRUTH[a] != TRUTH[b] for a, b, _ in db.ask(SURPRISING)] == [True] * top
    db.ask("MATCH (n) WHERE NOT (n)--() DELETE n")
    connector.clean(db.driver)
    assert db.everything() == untouched
    db.ask("MATCH ()-[r:KNOWS]->() SET r.rd_surprise = 'mine'")
    assert "did not write it" in cli.error(*write)
    query = "MATCH (source)-->(target) RETURN source, target"
    assert "need not be relationships" in cli.error("predict", "--query", query, "--surprising", "--write", status=2)


@pytest.mark.slow
def test_with_direction_and_layers_only_the_listed_relationship_is_marked(db, cli):
    db.ask("MATCH (a)-[:KNOWS]->(b) CREATE (b)-[:KNOWS]->(a), (a)-[:LIKES]->(b)")
    flags = "--directed", "--layer-by-type", "--id-property", "key", "--surprising", "--write", "--top", 4
    listed = cli.json("predict", *flags)["links"]
    assert sorted(db.ask(SURPRISING)) == sorted(
        (int(own["source"]), int(own["target"]), own["layer"]) for own in listed
    )


@pytest.mark.slow
@pytest.mark.parametrize("flags", [[], ["--surprising"]])
def test_a_write_that_is_killed_leaves_the_last_list(db, cli, monkeypatch, flags):
    cli.json("predict", "--top", 5, "--write", *flags)
    before, plain = db.everything(), neo4j.Transaction.run

    def run(self, query, *arguments, **parameters):
        result = plain(self, query, *arguments, **parameters)
        if "link.score" in query or "link.surprise" in query:
            raise Killed
        return result

    monkeypatch.setattr(neo4j.Transaction, "run", run)
    with pytest.raises(Killed):
        cli("predict", "--top", 9, "--write", *flags)
    assert db.everything() == before


def test_lists_of_nodes_are_replaced_never_read_and_cleaned(db, cli):
    db.ask("MATCH (n:Person) WHERE n.key % 3 = 0 SET n.team = $teams[n.key]", teams=TRUTH.tolist())
    untouched = db.everything()
    cli.json("anomalies", "--top", 9, "--write")
    listed = cli.json("anomalies", "--top", 4, "--id-property", "key", "--write")["anomalies"]
    stored = db.ask(
        "MATCH (n) WHERE n.rd_anomaly IS NOT NULL RETURN toString(n.key), n.rd_anomaly, n.rd_anomaly_reason"
    )
    assert sorted(stored) == sorted((row["node"], row["score"], row["reason"]) for row in listed)
    cli.json("infer", "--known", "team", "--write")
    assert db.values("rd_inferred") == [team if key % 3 else None for key, team in enumerate(TRUTH)]
    assert "which it was made from" in cli.error("infer", "--known", "rd_inferred", "--write", status=2)
    assert cli.json("sync", "--dry-run")["nodes"] == len(TRUTH)
    assert "Removed 4 unusual nodes, 60 inferred labels" in cli.text("clean")
    assert db.everything() == untouched


@pytest.mark.parametrize("mine", ["n.rd_anomaly = 1.5", "n.rd_anomaly = 1.5, n.rd_anomaly_reason = 'odd'"])
def test_a_list_of_nodes_spares_a_property_of_the_users(db, cli, mine):
    db.ask(f"MATCH (n:Person {{key: 89}}) SET {mine}")
    untouched = db.everything()
    assert "did not write it" in cli.error("anomalies", "--write")
    cli.json("anomalies", "--write", "--name", "other")
    for name in ("rd", "other"):
        connector.clean(db.driver, name=name)
    assert db.everything() == untouched
