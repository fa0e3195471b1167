import csv
import tempfile

import numpy as np
import pytest

import rd_connect as rd
from rd_adapters import neo4j as connector
from rd_adapters.neo4j.reading import links as reading
from rd_adapters.neo4j.reading import spool
from scripts.scratch_neo4j import unused_port
from tests.support import ROOT, planted, write_rows, wrong

GRAPH, TRUTH = planted([40, 30, 20], 0.5, 0.02)


def test_load_and_sync_give_what_run_gives(db, cli):
    example = ROOT / "examples" / "marketplace.csv"
    first, second = cli.json("load", example), cli.json("load", example)
    assert (first["edges_created"], second["nodes_created"], second["edges_created"]) == (first["edges"], 0, 0)
    summary, expected = cli.json("sync", "--k", 9), rd.decompose(example, k=9)
    assert dict(db.ask("MATCH (n:Node) RETURN n.id, n.rd_block")) == expected.labels
    assert summary["code_length"] == pytest.approx(expected.code_length)
    assert db.one("MATCH ()-[r:RD_LINK]->() RETURN sum(r.edges)") == summary["edges"] == first["edges"]
    assert db.ask("MATCH (b:RDBlock {block: 0}) RETURN b.role, b.description, b.typical") == [
        (*expected.roles[0][:2], list(expected.roles[0].typical))
    ]
    assert dict(db.ask("MATCH (n:Node) RETURN n.id, n.rd_confidence")) == dict(
        zip(expected.nodes, expected.confidence, strict=True)
    )
    assert db.ask("MATCH (r:RDRun) RETURN r.status, r.format_version, r.k, r.model") == [
        ("complete", 3, 9, expected.model)
    ]


def test_load_takes_weights_types_and_attributes_and_can_be_resumed(db, cli, on_write):
    write_rows(
        "e.csv",
        [("007", "b", 1.5, "PAYS"), ("007", "b", 2, "PAYS"), ("b", "007", 4, "OWES `x`")],
        "source,target,sum,kind",
    )
    write_rows("n.csv", [("z", "Zed"), ("b", "Bea")], "id,full name")
    arguments = "load", "e.csv", "--weight", "sum", "--layer", "kind", "--nodes", "n.csv", "--label", "My label"

    def interrupt():
        raise KeyboardInterrupt

    on_write(4, interrupt)
    assert cli(*arguments)[0] == 130
    assert cli.json(*arguments)["edges_created"] == 1
    assert sorted(db.ask("MATCH (a)-[r]->(b) RETURN a.id, type(r), r.sum")) == [
        ("007", "PAYS", 3.5),
        ("b", "OWES `x`", 4),
    ]
    assert db.one("MATCH (n:`My label` {id: 'z'}) RETURN n.`full name`") == "Zed"


def test_a_dry_run_writes_only_the_folder(db, cli):
    db.put(GRAPH)
    before = db.everything()
    assert (
        cli.json("sync", "--dry-run", "-o", "out", "--report", "r.html", "--id-property", "key")["labels_changed"] == 90
    )
    assert db.everything() == before
    assert rd.load("out").labels == dict(enumerate(TRUTH))


def test_selection_by_labels_types_and_query(db, cli):
    db.put(GRAPH)
    db.put(planted([10], 0.5, 0)[0], "Shop")
    db.ask("MATCH (a:Person), (b:Person) WHERE a.key < 3 CREATE (a)-[:PAYS]->(b)")
    db.ask("MATCH (a:Person)-[:KNOWS]->(b) WHERE a.key < 9 SET a:Customer CREATE (b)-[:KNOWS]->(a)")
    db.ask("MATCH (a:Person), (b:Shop {key: a.key}) CREATE (a)-[:KNOWS]->(b)")
    cli.json("sync", "--label", "Person", "--label", "Customer", "--type", "KNOWS", "--member-links")
    assert set(db.values(label="Shop")) == {None}
    query = (
        "MATCH (source:Person) OPTIONAL MATCH (source)-[:KNOWS|RD_IN]->(target:Person|RDBlock) RETURN source, target; "
    )
    assert cli.json("sync", "--query", query, "--name", "other", "--k", 2)["edges"] == GRAPH.nnz // 2
    assert db.agrees()
    assert db.agrees("other")
    assert cli.json("sync", "--dry-run", "--k", 1)["nodes"] == 100


def test_names_stay_names(db, cli):
    db.put(GRAPH, "`a ``b``) {x}`", "`é-$x`")
    assert cli.json("sync", "--label", "a `b`) {x}", "--type", "é-$x", "--name", "my `name`", "--index")["k"] == 3
    assert db.one("MATCH (n) RETURN count(n.`my ``name``_block`)") == 90
    before = db.everything()
    assert "has no label" in cli.error("sync", "--label", "x`) DETACH DELETE n //")
    assert "cannot be a name" in cli.error("sync", "--name", "x\\u0060 = 1 DETACH DELETE n //", status=2)
    assert db.everything() == before
    cli.json("clean", "--name", "my `name`")


def test_refusals_change_nothing_and_show_no_password(db, cli, server, monkeypatch):
    assert "selection is empty" in cli.error("sync")
    db.put(GRAPH)
    db.ask("CREATE (:Lonely)")
    db.ask("MATCH ()-[r]->() WITH r LIMIT 17 REMOVE r.w SET r.text = 'high'")
    before = db.everything()
    for arguments, status, message in [
        (["--label", "person"], 1, "has: 'Person'"),
        (["--type", "knows"], 1, "has: 'KNOWS'"),
        (["--label", "Lonely"], 1, "no relationships"),
        (["--label", "RDBlock"], 2, "never read as input"),
        (["--database", "missing"], 1, "no database 'missing'"),
        (["--uri", f"bolt://127.0.0.1:{unused_port()}"], 1, "No Neo4j server answers"),
        (["--uri", f"bolt://neo4j:{server.password}@127.0.0.1:{server.port}"], 2, "NEO4J_PASSWORD"),
        (["--uri", f"http://127.0.0.1:{server.port}"], 2, "bolt+s"),
        (["--username", "nobody"], 1, "password"),
        (["--k", 999], 1, "only 91 nodes"),
        (["--weight", "w"], 1, "missing on 17 edges"),
        (["--weight", "text"], 1, "toFloat(r.`text`)"),
        (["--id-property", "key"], 1, "missing on 1 selected node"),
        (["--query", "MATCH (source)-->(target) SET source.x = 1 RETURN source, target"], 1, "would write"),
        (["--query", "MATCH (a)-->(b) RETURN a, b"], 1, "named source"),
        (["--query", "MATCH (a)-->(b) RETURN a.key AS source, b.key AS target"], 1, "two nodes"),
        (["--query", "MATCH oops"], 1, "query failed"),
        (["--env-file", "absent.env"], 1, "Cannot read"),
        (["-o", ROOT / "tests"], 1, "left alone"),
    ]:
        error = cli.error("sync", *arguments, status=status)
        assert message in error
        assert server.password not in error
    monkeypatch.setenv("NEO4J_PASSWORD", "not-the-password")
    assert "not-the-password" not in cli.error("sync")
    assert db.everything() == before


def test_an_env_file_and_tls(db, cli, server, authority, monkeypatch, tmp_path):
    db.put(GRAPH)
    (tmp_path / "aura.txt").write_text(
        f"# Wait a minute\r\nNEO4J_URI=neo4j+ssc://127.0.0.1:{server.port}\r\nNEO4J_PASSWORD={server.password}\r\n"
    )
    monkeypatch.setenv("NEO4J_PASSWORD", "stale")
    assert cli.json("sync", "--env-file", "aura.txt", "-o", "out")["k"] == 3
    assert server.password not in str(db.everything()) + (tmp_path / "out" / "model.json").read_text()
    verified = "status", "--env-file", "aura.txt", "--uri", f"bolt+s://127.0.0.1:{server.port}"
    assert "not trusted" in cli.error(*verified)
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "ca.pem"))
    assert cli.json(*verified)["status"] == "complete"


def test_weights_direction_layers_and_regularity(db, cli):
    counts, truth = rd.generate([20, 15], [[6, 1], [3, 6]], model="poisson", directed=True)
    db.put(counts, directed=True)
    summary = cli.json("sync", "--weight", "w", "--model", "poisson", "--directed", "--regularity")
    assert summary["code_length"] == pytest.approx(
        rd.code_length(counts, truth, "poisson", weight=True, directed=True).total
    )
    assert db.ask("MATCH ({block: 1})-[r:RD_LINK]->({block: 0}) RETURN r.weight, r.irregular") == [
        (counts[20:, :20].sum(), False)
    ]
    query = (
        "MATCH (source)-[r:KNOWS]->(target) RETURN source, target, r.w AS weight, CASE WHEN r.w > "
        "3 THEN 'much' ELSE 'little' END AS type"
    )
    assert cli.json("sync", "--dry-run", "--query", query, "--weight", "weight", "--layer-by-type")["layers"] == [
        "little",
        "much",
    ]
    db.ask("MATCH (a)-[r:KNOWS]->(b) WHERE r.w > 4 CREATE (a)-[:LOVES]->(b)")
    summary = cli.json("sync", "--layer-by-type", "--attribute", "key")
    assert db.ask("MATCH ()-[r:RD_LINK]->() RETURN sum(r.edges), count(DISTINCT r.layer), count(r.weight)") == [
        (summary["edges"], 2, 0)
    ]


def test_two_modes(db, cli):
    senders, receivers = np.arange(40) % 2, np.arange(40) // 20
    db.put((senders[:, None] == receivers).astype(int), directed=True)
    untouched = db.everything()
    cli.json("sync", "--bipartite", "--member-links")
    assert wrong(senders, db.values()) == wrong(receivers, db.values("rd_target_block")) == 0
    assert db.one("MATCH ()-[r:RD_IN]->() RETURN count(r)") == 80
    assert cli.json("sync", "--bipartite")["labels_changed"] == 0
    cli.json("sync")
    assert set(db.values("rd_target_block")) == {None}
    cli.json("clean")
    assert db.everything() == untouched


def test_a_hub_is_read_on_its_own(db, cli, monkeypatch):
    db.put(GRAPH)
    expected = cli.json("sync", "--dry-run", "--weight", "w")
    monkeypatch.setattr(reading, "LONGEST_LIST", 7)
    found = cli.json("sync", "--dry-run", "--weight", "w")
    assert (found["edges"], found["repeats"], found["code_length"]) == (GRAPH.nnz // 2, 0, expected["code_length"])


@pytest.mark.parametrize("flags", [[], ["--directed", "--layer-by-type"]])
def test_the_sampled_method_streams_the_read_to_disk(db, cli, flags, monkeypatch, tmp_path):
    adjacency, truth = planted([130, 100, 70], 0.6, 0.15)
    db.put(adjacency)
    db.ask("MATCH (a)-[:KNOWS]->(b) WHERE b.key < 20 CREATE (b)-[:LIKES]->(a), (a)-[:KNOWS]->(b), (a)-[:KNOWS]->(a)")
    arguments = "sync", "--method", "sampled", "--sample-size", 60, "--id-property", "key", "--k", 3, *flags
    with monkeypatch.context() as patch:
        patch.setattr(spool.Spool, "is_streamed", False)
        expected = cli.json(*arguments, "--dry-run")
    monkeypatch.setattr(spool.Spool, "edge_list", None)
    monkeypatch.setattr(spool, "PIECE", 3000)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    found = cli.json(*arguments)
    assert list(tmp_path.iterdir()) == []
    for key in ("edges", "self_loops", "repeats", "code_length"):
        assert found[key] == pytest.approx(expected[key]), key
    assert flags or (wrong(truth, db.values()) == 0 and db.agrees())
    assert cli.json(*arguments)["labels_changed"] == 0


def test_the_distance_method(db, cli):
    db.put(GRAPH)
    assert cli.json("sync", "--method", "distance")["method"] == "distance"
    assert wrong(TRUTH, db.values()) == 0
    assert db.agrees()


def test_python_on_the_callers_driver(db, tmp_path):
    db.put(GRAPH)
    result = rd.decompose(connector.read(db.driver, label="Person", type=["KNOWS"], weight="w"))
    assert connector.write(db.driver, result, member_links=True).labels_changed == 90
    assert (db.agrees(), db.members_agree()) == (True, True)
    done = connector.sync(db.driver, label="Person", id_property="key", threads=1)
    assert (done.labels_changed, done.result.labels, done.block_numbers) == (0, dict(enumerate(TRUTH)), (0, 1, 2))
    part = connector.write(db.driver, rd.decompose(GRAPH[:70, :70]), id_property="key")
    assert (part.labels_changed, db.values()[69:71]) == (20, [1, None])
    with pytest.raises(rd.InputError, match="id_property"):
        connector.write(db.driver, rd.decompose(GRAPH))


def test_a_folder_shows_the_stored_numbers(db, cli):
    db.put(GRAPH)
    cli.json("sync")
    db.ask("MATCH (n:Person) WHERE n.key < 40 DETACH DELETE n")
    cli.json("sync", "-o", "out", "--id-property", "key")
    with open("out/labels.csv") as file:
        assert {int(row["node"]): int(row["block"]) for row in csv.DictReader(file)} == dict(enumerate(TRUTH[40:], 40))
    assert set(rd.load("out").membership) == {0, 1}
