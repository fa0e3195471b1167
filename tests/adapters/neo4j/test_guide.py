"""The docs' snippets that need a database, and the stored result that every release must open."""

import json

from tests.snippets import PAGES, run_snippets, snippets
from tests.support import ROOT


def test_snippets(db, cli):
    for page in reversed([page for page in PAGES if any(snippets(page, True))]):
        run_snippets(page, cli, db)
    assert db.status() == ["complete"]


def test_a_stored_result_of_format_1(db, cli):
    stored = json.loads((ROOT / "tests" / "fixtures" / "neo4j-format-1.json").read_text())
    create = "UNWIND $rows AS row CREATE (n:$(row[0])) SET n = row[1] RETURN elementId(n)"
    ids = [node for (node,) in db.ask(create, rows=stored["nodes"])]
    db.ask("MATCH (r:RDRun) SET r.started = datetime(r.started), r.finished = datetime(r.finished)")
    link = "MATCH (a), (b) WHERE elementId(a) = $ids[row[0]] AND elementId(b) = $ids[row[1]]"
    db.ask(
        f"UNWIND $rows AS row {link} CREATE (a)-[r:$(row[2])]->(b) SET r = row[3]",
        rows=stored["relationships"],
        ids=ids,
    )
    assert [cli.json("status")[key] for key in ("status", "k", "labelled_nodes")] == ["complete", 2, 16]
    assert cli.json("sync", "--member-links")["labels_changed"] == 0
    assert (db.agrees(), db.members_agree()) == (True, True)
    assert sorted(db.ask("MATCH (b:RDBlock) RETURN b.block, b.caption")) == [(0, "kept"), (2, "kept")]
    cli.json("clean")
    assert db.ask("MATCH (n) RETURN DISTINCT labels(n), keys(n)") == [(["Person"], ["key"])]
