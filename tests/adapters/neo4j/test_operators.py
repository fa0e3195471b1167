"""A server as its operator runs it: with limits on time and memory, in a cluster, and with few rights."""

import shutil
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from types import SimpleNamespace

import neo4j
import pytest
from neo4j.exceptions import Neo4jError

import rd_connect as rd
from rd_adapters import neo4j as connector
from rd_adapters.neo4j.reading import checks, links
from rd_adapters.neo4j.server import batches, errors
from rd_adapters.neo4j.server.database import Database
from tests.adapters.neo4j.contents import wait_until
from tests.support import planted

GRAPH, TRUTH = planted([40, 30, 20], 0.5, 0.02)
ENDLESS = "UNWIND range(1, 100000000000) AS i WITH sum(i) AS total MATCH (source)-->(target) RETURN source, target"
TERMINATE = """
    SHOW TRANSACTIONS YIELD transactionId AS id, metaData, status, currentQuery
    WHERE metaData.app = 'rd-connect' AND (status STARTS WITH 'Blocked' OR currentQuery STARTS WITH 'CALL () { UNWIND')
    TERMINATE TRANSACTIONS id YIELD message RETURN count(*)"""


@pytest.fixture
def statements(monkeypatch):
    """`statements(hook)` calls `hook(transaction, query, parameters)` before each statement of a transaction."""
    plain = neo4j.Transaction.run

    def arrange(hook):
        def run(self, query, parameters=None, **more):
            hook(self, query, (parameters or {}) | more)
            return plain(self, query, parameters, **more)

        monkeypatch.setattr(neo4j.Transaction, "run", run)

    return arrange


def time_out(db):
    """Raises the server's own error for a transaction that took too long."""
    with db.driver.session() as session:
        session.run(neo4j.Query(ENDLESS, timeout=0.01)).consume()


def test_reads_and_writes_shrink_under_a_time_limit(db, statements):
    db.put(GRAPH)
    with pytest.raises(Neo4jError) as real:
        time_out(db)
    refused = Counter()

    def limit(transaction, query, parameters):
        if max(len(parameters.get("ids", ())), parameters.get("most", 0) if "SKIP" in query else 0) > 30:
            refused["SET" in query] += 1
            raise real.value

    statements(limit)
    done = connector.sync(db.driver)
    assert (done.labels_changed, db.values(), db.agrees()) == (90, list(TRUTH), True)
    assert min(refused[False], refused[True]) > 0


def test_a_query_that_times_out_names_the_setting_and_the_way_round(db, cli, statements):
    db.put(GRAPH)
    statements(lambda transaction, query, parameters: query.startswith("CALL ()") and time_out(db))
    message = cli.error("sync", "--query", "MATCH (source)-->(target) RETURN source, target")
    assert ("db.transaction.timeout" in message, "--label and --type" in message) == (True, True)


def test_pages_miss_no_node_when_others_are_deleted_meanwhile(db, statements, monkeypatch):
    db.put(GRAPH)
    monkeypatch.setattr(batches, "PAGE", 20)

    def delete(transaction, query, parameters):
        if parameters.get("first") == 40:
            db.ask("MATCH (n:Person) WITH n LIMIT $most DETACH DELETE n", most=left.pop() if left else 0)

    left = [7]
    statements(delete)
    read = connector.read(db.driver).nodes
    assert {node for (node,) in db.ask("MATCH (n) RETURN elementId(n)")} <= set(read)
    assert (len(read), len(set(read)), left) == (90, 90, [])


@pytest.mark.parametrize("order", ["rand()", "CASE $first / 20 % 2 WHEN 0 THEN a.key ELSE -a.key END"])
def test_pages_in_changing_order_are_refused(db, monkeypatch, order):
    db.put(GRAPH)
    monkeypatch.setattr(batches, "PAGE", 20)
    with pytest.raises(rd.RDError, match="another order"):
        list(batches.pages(Database(db.driver, None), f"MATCH (a) WITH a ORDER BY {order}", "[elementId(a)]"))


@pytest.mark.slow
def test_a_pool_that_others_fill_is_waited_for(db, cli, monkeypatch):
    db.put(GRAPH)
    met, is_full_pool, others = threading.Event(), errors.is_full_pool, ExitStack()
    monkeypatch.setattr(errors, "is_full_pool", lambda error: is_full_pool(error) and not met.set())
    for size in (20_000, 2000, 1):
        with suppress(Neo4jError):
            while True:
                session = others.enter_context(db.driver.session())
                session.begin_transaction().run("UNWIND range(1, $size) AS i CREATE (:Ballast)", size=size).consume()
    release = threading.Thread(target=lambda: (met.wait(60), time.sleep(1), others.close()))
    release.start()
    cli.json("sync")
    release.join()
    assert (met.is_set(), db.agrees()) == (True, True)


def test_a_terminated_read_is_not_started_again(db):
    db.put(GRAPH)
    with ThreadPoolExecutor(1) as pool:
        job = pool.submit(connector.sync, db.driver, query=ENDLESS)
        wait_until(lambda: job.done() or db.one(TERMINATE))
        assert "An administrator or a monitoring job" in str(job.exception(30))
    assert db.status() == []


@pytest.mark.parametrize(("limit", "stops"), [(float("inf"), True), (0.001, False)])
def test_a_write_that_is_stopped_at_a_lock_goes_on_only_after_a_time_out(db, monkeypatch, limit, stops):
    db.put(GRAPH)
    assert Database(db.driver, None)._time_limit() == float("inf")
    monkeypatch.setattr(Database, "_time_limit", lambda self: limit)
    with ThreadPoolExecutor(1) as pool, db.driver.session() as session, session.begin_transaction() as blocker:
        blocker.run("MATCH (n:Person {key: 5}) SET n.held = true").consume()
        job = pool.submit(connector.sync, db.driver)
        wait_until(lambda: job.done() or db.one(TERMINATE))
        wait_until(lambda: job.done() or not stops)
        blocker.rollback()
        assert ("TERMINATE TRANSACTIONS" in str(job.exception(60))) == stops
    assert db.status() == ["writing" if stops else "complete"]


@pytest.mark.parametrize(
    ("code", "message", "remedy"),
    [
        ("Cluster.NotALeader", "No write operations are allowed directly on this database.", "neo4j://"),
        ("Security.Forbidden", "Creating new node label on database 'x' is not allowed", "NAME MANAGEMENT"),
        ("Security.Forbidden", "Schema operation 'create_index' is not allowed", "INDEX MANAGEMENT"),
        ("Statement.SyntaxError", "Graph access operations are not supported on composite databases.", "ALIASES"),
    ],
)
def test_what_only_an_enterprise_server_says(db, cli, statements, code, message, remedy):
    db.put(GRAPH)
    tries = []

    def refuse(transaction, query, parameters):
        if "MERGE" in query:
            tries.append(query)
            raise Neo4jError._hydrate_neo4j(code=f"Neo.ClientError.{code}", message=message)

    statements(refuse)
    assert remedy in cli.error("sync")
    assert len(tries) == 1


def test_a_routed_read_first_asks_the_leader_for_a_bookmark(db, server, monkeypatch):
    db.put(GRAPH)
    sessions = []
    with neo4j.GraphDatabase.driver(server.uri.replace("bolt", "neo4j"), auth=("neo4j", server.password)) as driver:
        plain, bookmarks = driver.session, driver.execute_query_bookmark_manager.get_bookmarks

        def session(**config):
            sessions.append((config["default_access_mode"], bool(bookmarks())))
            return plain(**config)

        monkeypatch.setattr(driver, "session", session)
        connector.read(driver)
    assert (sessions[0], set(sessions[1:])) == ((neo4j.WRITE_ACCESS, False), {(neo4j.READ_ACCESS, True)})


def test_a_bearer_token_is_sent_and_never_shown(db, cli, monkeypatch):
    monkeypatch.setenv("NEO4J_BEARER_TOKEN", "a-secret-token")
    message = cli.error("status")  # A Community server takes no token, although the password beside it is right.
    assert ("refused the bearer token" in message, "a-secret-token" in message) == (True, False)


def test_room_is_checked_before_the_read_and_by_the_true_count(db, monkeypatch):
    db.put(GRAPH)
    db.ask("CREATE (t:Tenant) WITH t MATCH (n:Person) CREATE (n)-[:IN]->(t)")
    monkeypatch.setattr(shutil, "disk_usage", lambda folder: SimpleNamespace(free=checks._DISK_BYTES * GRAPH.nnz // 2))
    assert connector.sync(db.driver, label="Person", method="sampled").labels_changed == 90
    monkeypatch.setattr(links, "scan_nodes", None)
    with pytest.raises(rd.RDError, match=f"Streaming {GRAPH.nnz // 2 + 90} relationships needs .* TMPDIR"):
        connector.sync(db.driver, method="sampled")
