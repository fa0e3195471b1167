"""The levels above the blocks, and a reduced graph that is too large for one transaction."""

import itertools
from collections import Counter
from contextlib import suppress

import numpy as np
import pytest

import rd_connect as rd
from rd_adapters import neo4j as connector
from rd_adapters.neo4j.server import batches
from rd_adapters.neo4j.server.database import Database
from rd_adapters.neo4j.stored import reduced
from rd_connect.methods import pipeline
from tests.adapters.neo4j.contents import Killed, kill

TEAMS, TEAM_SIZE, DIVISIONS = 24, 10, 3
_team = np.arange(TEAMS)
_density = np.where(_team[:, None] % DIVISIONS == _team % DIVISIONS, 0.06, 0.001) + 0.9 * np.eye(TEAMS)
GRAPH, TRUTH = rd.generate([TEAM_SIZE] * TEAMS, _density, seed=1)
GROUP_LINKS = "MATCH (a:RDGroup {level: 1})-[r:RD_GROUP_LINK]->(b) RETURN a.group, b.group, r.edges"


def levels_agree(db):
    """Whether the paths, the parents and the groups' sizes and links all say the same."""
    parent = dict(db.ask("MATCH (b:RDBlock)-[:RD_PARENT]->(g:RDGroup {level: 1}) RETURN b.block, g.group"))
    paths = db.values("rd_path")
    pairs = Counter(tuple(sorted(pair)) for pair in db.ask("MATCH (a)-[:KNOWS]->(b) RETURN a.rd_path[1], b.rd_path[1]"))
    return (
        paths == [[block, parent[block]] for block in db.values()]
        and dict(db.ask("MATCH (g:RDGroup) RETURN g.group, g.size")) == Counter(group for _, group in paths)
        and sorted(db.ask(GROUP_LINKS)) == sorted((*pair, count) for pair, count in pairs.items())
    )


def test_groups_are_stored_and_keep_their_numbers_and_what_users_added(db):
    db.put(GRAPH)
    untouched = db.everything()
    result = connector.sync(db.driver).result
    assert ([level.k for level in result.levels], db.agrees(), levels_agree(db)) == ([TEAMS, DIVISIONS], True, True)
    connector.clean(db.driver)
    assert db.everything() == untouched

    connector.sync(db.driver)
    db.ask("MATCH (g:RDGroup) SET g.caption = 'was ' + g.group")
    db.ask("MATCH (n:Person) WHERE n.rd_path[1] = 0 DETACH DELETE n")
    before = db.values("rd_path")
    connector.sync(db.driver)
    assert (db.values("rd_path"), levels_agree(db)) == (before, True)
    assert sorted(db.ask("MATCH (g:RDGroup) RETURN g.group, g.caption")) == [(1, "was 1"), (2, "was 2")]


def test_a_second_sync_of_an_unchanged_graph_writes_only_the_run(db, monkeypatch):
    def all_but_the_run():
        nodes, links, _ = db.everything()
        return [node for node in nodes if node[1] != ["RDRun"]], links

    db.put(GRAPH)
    first = connector.sync(db.driver).result
    before, given, plain = all_but_the_run(), [], pipeline.decompose_graph
    monkeypatch.setattr(pipeline, "decompose_graph", lambda *job: (given.append(job[-1].previous), plain(*job))[1])
    connector.sync(db.driver)
    assert all_but_the_run() == before
    assert [previous.code_length for previous in given] == [first.code_length]


@pytest.fixture
def results(db, monkeypatch):
    """Two results to store by turns, in batches."""
    monkeypatch.setattr(reduced, "MOST_AT_ONCE", 0)
    monkeypatch.setattr(batches, "BATCH", 120)
    db.put(GRAPH)
    return rd.decompose(GRAPH, k=DIVISIONS), rd.decompose(GRAPH)


@pytest.mark.slow
@pytest.mark.parametrize("earlier", [False, True])
def test_killed_at_any_moment_of_a_large_change_one_whole_graph_stands(db, results, on_write, earlier):
    coarse, fine = results
    untouched = db.everything()
    for moment in itertools.count(1):
        on_write(0, kill)
        connector.clean(db.driver)
        assert db.everything() == untouched
        if earlier:
            connector.write(db.driver, coarse, id_property="key")
            db.ask("MATCH (b:RDBlock) SET b.was = elementId(b)")
        old = db.reduced()
        on_write(moment, kill)
        with suppress(Killed):
            connector.write(db.driver, fine, id_property="key")
            break
        assert db.reduced() == old or (db.reduced() == db.implied() and levels_agree(db))
        if moment % 3:  # Else it is for clean to deal with what is left.
            connector.write(db.driver, fine, id_property="key")
            assert (db.agrees(), levels_agree(db)) == (True, True)
            assert db.one("MATCH (b:RDHiddenBlock|RDHiddenGroup) RETURN count(b)") == 0
            assert db.one("MATCH (b:RDBlock) WHERE b.was = elementId(b) RETURN count(b)") == (
                DIVISIONS if earlier else 0
            )
    assert moment >= 10


def test_a_large_change_is_not_doubled_when_each_commit_is_tried_twice(db, results, monkeypatch):
    plain = Database.write
    monkeypatch.setattr(Database, "write", lambda self, work: (plain(self, work), plain(self, work))[1])
    for result in results:
        connector.write(db.driver, result, id_property="key")
        assert db.agrees()
    assert levels_agree(db)


@pytest.mark.slow
def test_a_reduced_graph_that_outgrows_a_transaction(db):
    graph, _ = rd.generate([300], [[0.5]], seed=1)
    db.put(graph)
    connector.sync(db.driver, k=1, model="bernoulli")
    connector.sync(db.driver, k=300, model="bernoulli", effort="quick")
    assert (len(db.reduced()[1]), db.agrees()) == (graph.nnz // 2, True)
