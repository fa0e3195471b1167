"""A database with several labels and types, and analyses that come and go."""

import re

import pytest

import rd_connect as rd
from rd_adapters import neo4j as connector
from tests.random_graphs import CHOICES, pairs_of_options
from tests.support import planted

GRAPH, _ = planted([40, 30], 0.5, 0.02)


@pytest.fixture
def shop(db):
    db.put(GRAPH)
    db.ask("MATCH (n:Person) SET n.email = 'p' + n.key, n.name = 'Ann'")
    db.ask("UNWIND range(0, 19) AS i CREATE (:Product {name: CASE WHEN i < 2 THEN 'twin' ELSE 'item ' + i END})")
    db.ask("MATCH (a:Person), (b:Product) WHERE a.key < 40 CREATE (a)-[:BOUGHT {amount: 2}]->(b)")
    db.ask("CREATE CONSTRAINT FOR (n:Person) REQUIRE n.email IS UNIQUE")


def test_blocks_say_which_labels_they_hold_and_nodes_go_by_their_own_keys(db, shop):
    result = connector.sync(db.driver, mix_labels=True).result
    assert db.one("MATCH (b:RDBlock {size: 20}) RETURN b.traits") == [":LABEL = Product (100%, against 22% overall)"]
    twins = db.ask("MATCH (n {name: 'twin'}) RETURN 'twin (' + elementId(n) + ')'")
    assert set(result.nodes) == {
        *(f"p{key}" for key in range(70)),
        *(f"item {index}" for index in range(2, 20)),
        *(name for (name,) in twins),
    }


def test_a_sync_with_other_flags_says_what_it_replaces(db, shop, cli):
    flags = "--label Person --type KNOWS --k 2 --member-links"
    for _ in range(2):
        assert "takes the place" not in cli.text("sync", *flags.split())
    assert f"It was made with {flags}." in cli.text("status")
    assert f"stored as 'rd' was made with {flags}, and stays as it is." in cli.text("sync", "--dry-run")
    assert "Names in use: rd." in cli.text("clean", "--name", "typo")


def test_what_a_selection_leaves_out_is_said(db, shop, cli):
    people = "sync", "--dry-run", "--label", "Person"
    assert "add --label for the other end" in cli.error(*people, "--type", "BOUGHT")
    assert "No BOUGHT relationship was read" in cli.text(*people, "--type", "BOUGHT", "--type", "KNOWS")
    assert "No selected node has the property 'ctiy'" in cli.error(*people, "--attribute", "ctiy")
    misspelt = "sync", "--dry-run", "--type", "BOUGHT", "--weight", "amout"
    assert "Name one that they have: 'amount'." in cli.error(*misspelt)
    assert "all took the default weight" in cli.text(*misspelt, "--default-weight", 1)


def test_no_error_offers_a_choice_among_nothing(db, cli):
    db.ask("CREATE ()-[:KNOWS]->()")
    assert "They have none, so leave that option out." in cli.error("sync", "--weight", "amount")
    assert "no label 'Person', nor any other" in cli.error("sync", "--label", "Person")


def test_slips_in_connecting_and_reading(db, shop, cli, monkeypatch):
    with db.driver.session() as session, pytest.raises(rd.OptionError, match="Session is no driver"):
        connector.sync(session)
    with pytest.raises(rd.OptionError, match="read without the attribute 'name'"):
        rd.decompose(connector.read(db.driver), attributes="name")
    message = cli.error("sync", "--query", "MATCH (a)-->(b) RETURN a.email AS source, b.email AS target")
    assert ("line 2" in message, "return two nodes" in message) == (False, True)
    monkeypatch.delenv("NEO4J_PASSWORD")
    assert "none was given" in cli.error("status")


@pytest.mark.slow
def test_pairs_of_options(db):
    """Each sync also starts from what the pair before it left."""
    db.put(rd.generate([14], [[0.3]], directed=True)[0] * 2, directed=True)
    db.ask("MATCH (a:Person), (b:Person) WHERE b.key = a.key + 1 CREATE (a)-[:LIKES {w: 1 + a.key % 3}]->(b)")
    choices = {name: values for name, values in CHOICES.items() if name not in ("weight", "layer", "previous")}
    choices |= {"weight": ["w"], "layer_by_type": [True], "member_links": [True], "id_property": ["key"]}
    choices |= {"query": ["MATCH (source)-[r]->(target) RETURN source, target, r.w AS w, type(r) AS type"]}
    worked = 0
    for options in pairs_of_options(choices):
        try:
            result = connector.sync(db.driver, effort="quick", **options).result
        except rd.OptionError as error:
            message = str(error)
        else:
            worked += 1
            sizes, links = db.reduced()
            assert (db.status(), sorted(size for _, size in sizes)) == (["complete"], sorted(result.sizes)), options
            assert sum(edges for *_, edges in links) == db.one("MATCH (r:RDRun) RETURN r.edges"), options
            continue
        assert re.search("|".join(name.partition("_")[0] for name in options), message), (options, message)
    assert worked > 120
