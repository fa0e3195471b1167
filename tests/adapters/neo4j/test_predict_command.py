"""How the lists name the nodes of a database."""

from tests.support import planted


def test_a_node_is_named_by_its_key_or_its_caption_and_shown_by_its_caption(db, cli):
    db.put(planted([20, 20], 0.6, 0.01)[0])
    db.ask("MATCH (n:Person) SET n.nickname = 'Person ' + n.key")
    flags = "predict", "--id-property", "key", "--caption", "nickname", "--top", 1, "--node", "Person 3", "--node", 25
    links = cli.json(*flags)["links"]
    assert [(link["source"], link["source_caption"]) for link in links] == [("3", "Person 3"), ("25", "Person 25")]
    assert f"Person 25 Person {links[1]['target']} " in cli.text(*flags)


def test_any_short_text_that_tells_nodes_apart_is_a_caption_but_no_secret(db, cli):
    db.put(planted([20, 20], 0.6, 0.01)[0])
    db.ask("MATCH (n:Person) SET n.plate = 'AB ' + n.key, n.make = 'Ford', n.passwordHash = 'x' + n.key")
    db.ask("MATCH (n:Person) SET n.story = 'word ' + n.key + $more, n.number = n.key REMOVE n.key", more=" word" * 20)
    listed = cli.json("anomalies", "--top", 40)
    assert {row["node_caption"] for row in listed["anomalies"]} == {f"AB {key}" for key in range(40)}
    assert "Nodes are shown by their property 'plate'." in listed["notes"]


def test_a_label_that_marks_a_hub_is_not_advised_away(db, cli):
    db.put(planted([20, 20], 0.2, 0.01)[0])
    db.ask("CREATE (g:Group:HighValue {name: 'ADMINS'}), (:Group) WITH g MATCH (n:Person) CREATE (g)-[:OWNS]->(n)")
    (note,) = (note for note in cli.json("anomalies")["notes"] if "ADMINS" in note)
    assert note.startswith("The Group node 'ADMINS' is linked to 40 of the 40 Person nodes")
    assert note.endswith("give it a label of its own, and name that with --exclude-label.")
