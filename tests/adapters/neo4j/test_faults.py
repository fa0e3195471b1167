"""Faults, injected on a real server."""

import itertools
import socket
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest

import rd_connect as rd
from rd_adapters import neo4j as connector
from rd_adapters.neo4j.reading import query as reading
from rd_adapters.neo4j.server import batches, errors
from rd_adapters.neo4j.server.database import Database
from rd_adapters.neo4j.stored import runs
from tests.adapters.neo4j.contents import Killed, kill, wait_until
from tests.support import PROGRAM, planted

GRAPH, TRUTH = planted([40, 30, 20], 0.5, 0.02)


@pytest.fixture
def graph(db, monkeypatch):
    monkeypatch.setattr(batches, "BATCH", 50)
    db.put(GRAPH)


@pytest.mark.slow
@pytest.mark.parametrize("earlier", [False, True])
def test_killed_before_each_transaction(db, graph, on_write, earlier):
    for moment in itertools.count(1):
        db.ask("MATCH (n:RDBlock|RDGroup|RDRun) DETACH DELETE n")
        db.ask("MATCH (n) SET n = {key: n.key}")
        if earlier:
            connector.sync(db.driver, k=2, member_links=True)
        old = db.reduced()
        on_write(moment, kill)
        with suppress(Killed):
            connector.sync(db.driver, member_links=True)
            break
        status, stored = db.status(), db.reduced()
        assert status == ["writing"] or (db.agrees() if earlier else (status, set(db.values())) == ([], {None}))
        assert stored == old or stored == db.implied()
        connector.sync(db.driver, member_links=True)
        assert (db.agrees(), db.members_agree(), len(db.reduced()[0])) == (True, True, 3)
    assert moment >= 6


@pytest.mark.slow
def test_a_process_killed_inside_a_transaction(db, graph):
    connector.sync(db.driver, k=2)
    old = db.reduced()
    with db.driver.session() as session, session.begin_transaction() as blocker:
        blocker.run("MATCH (b:RDBlock) SET b.held = true").consume()
        with subprocess.Popen([PROGRAM, "sync", "--no-progress"]) as process:
            wait_until_blocked(db, lambda: process.poll() is None)
            process.kill()
        blocker.rollback()
    assert (db.status(), db.reduced()) == (["writing"], old)
    connector.sync(db.driver)
    assert db.agrees()


def test_a_clean_that_is_killed_can_be_repeated(db, graph, cli, on_write):
    untouched = db.everything()
    connector.sync(db.driver, member_links=True)
    on_write(5, kill)
    with pytest.raises(Killed):
        cli("clean")
    assert "cut short" in cli.text("status")
    cli.json("clean")
    assert db.everything() == untouched


@pytest.mark.parametrize(("earlier", "moment"), [(False, 1), (False, 2), (False, 4), (True, 1), (True, 3), (True, 4)])
def test_of_two_syncs_one_wins_and_the_other_says_so(db, graph, on_write, earlier, moment):
    if earlier:
        connector.sync(db.driver, k=1)
    on_write(moment, lambda: connector.sync(db.driver, k=5))
    with pytest.raises(rd.RDError, match="ran at the same time and won"):
        connector.sync(db.driver, k=2)
    assert (db.agrees(), len(db.reduced()[0])) == (True, 5)


def test_two_first_syncs_at_the_very_same_time(db, graph, monkeypatch):
    barrier, take = threading.Barrier(2), runs.Claim._take
    met = set()

    def together(claim, *arguments):
        if claim not in met:
            met.add(claim)
            barrier.wait(60)
        return take(claim, *arguments)

    monkeypatch.setattr(runs.Claim, "_take", together)
    with ThreadPoolExecutor(2) as pool:
        errors = [job.exception() for job in [pool.submit(connector.sync, db.driver, k=k) for k in (2, 5)]]
    assert {(error is None, isinstance(error, rd.RDError)) for error in errors} == {(True, False), (False, True)}
    assert db.agrees()


def wait_until_blocked(db, alive):
    blocked = "SHOW TRANSACTIONS YIELD status WHERE status STARTS WITH 'Blocked' RETURN count(*)"
    wait_until(lambda: db.one(blocked) or not alive())
    assert alive()


def test_a_deadlock(db, graph, monkeypatch):
    connector.sync(db.driver, k=1)
    seen, passing = [], errors.is_passing
    monkeypatch.setattr(errors, "is_passing", lambda error: (seen.append(error.code), passing(error))[1])
    with ThreadPoolExecutor(1) as pool, db.driver.session() as session, session.begin_transaction() as other:
        # Of two transactions in a deadlock, the server ends the one that holds fewer locks.
        other.run("MATCH (b:RDBlock) SET b.caption = 'mine'").consume()
        other.run("UNWIND range(1, 500) AS i CREATE (n:Ballast)").consume()
        job = pool.submit(connector.sync, db.driver, label="Person")
        wait_until_blocked(db, lambda: not job.done())
        other.run("MATCH (r:RDRun) SET r.note = 'mine'").consume()
        other.commit()
        job.result()
    assert seen == ["Neo.TransientError.Transaction.DeadlockDetected"]
    assert db.agrees()


class Proxy:
    """Passes Bolt on to the test server, and cuts the connection after every so many of the client's messages."""

    def __init__(self, port, marker, every):
        self.listener, self.cuts = socket.create_server(("127.0.0.1", 0)), 0
        self._port, self._marker, self._count, self._every = port, marker, itertools.count(1), every
        threading.Thread(target=self._accept, daemon=True).start()

    def _accept(self):
        with suppress(OSError):
            while True:
                client, server = self.listener.accept()[0], socket.create_connection(("127.0.0.1", self._port))
                doomed = threading.Event()
                for ends in ((client, server, True), (server, client, False)):
                    threading.Thread(target=self._pass, args=(*ends, doomed), daemon=True).start()

    def _pass(self, source, sink, outward, doomed):
        with suppress(OSError), source:
            while (data := source.recv(1 << 16)) and (outward or not doomed.is_set()):
                if outward and self._marker in data and next(self._count) % self._every == 0 and self.cuts < 8:
                    self.cuts += 1
                    doomed.set()  # The server gets the message, and its answer is lost.
                sink.sendall(data)
            sink.shutdown(socket.SHUT_RDWR)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("marker", "every"), [(b"\x00\x02\xb0\x12\x00\x00", 2), (b"elementId", 7)], ids=["after a commit", "in a statement"]
)
def test_dropped_connections(db, graph, server, cli, marker, every):
    proxy = Proxy(server.port, marker, every)
    with proxy.listener:
        for flags in (["--k", 2], []):
            summary = cli.json(
                "sync", "--uri", f"bolt://127.0.0.1:{proxy.listener.getsockname()[1]}", "--member-links", *flags
            )
    assert proxy.cuts >= 2
    assert (summary["edges"], summary["repeats"], db.agrees(), db.members_agree()) == (GRAPH.nnz // 2, 0, True, True)


def test_a_query_that_meets_a_deleted_node_is_run_again(db, graph, monkeypatch):
    plain, turns = reading._read_rows, itertools.count()

    def read(*arguments):
        if not next(turns):  # The server's own error, as it answers when a node goes under a running query.
            with db.driver.session() as session:
                session.run("CREATE (n:Gone {key: 1}) DELETE n RETURN n.key").consume()
        return plain(*arguments)

    monkeypatch.setattr(reading, "_read_rows", read)
    edges = connector.read(db.driver, query="MATCH (source)-->(target) RETURN source, target")
    assert (len(edges.source), next(turns)) == (GRAPH.nnz // 2, 2)


@pytest.mark.slow
def test_a_small_heap(db, monkeypatch):
    monkeypatch.setattr(batches, "BATCH", 10**6)
    db.ask(
        "UNWIND range(0, 14999) AS key CALL (key) { CREATE (:Person {key: 2 * key})-[:KNOWS]->(:Person {key: "
        "2 * key + 1}) } IN TRANSACTIONS"
    )
    seen, is_memory = [], errors.is_memory
    monkeypatch.setattr(errors, "is_memory", lambda error: (seen.append(is_memory(error)), seen[-1])[1])
    connector.sync(db.driver, k=1, member_links=True)
    assert True in seen
    assert db.ask("MATCH (n:Person {rd_block: 0})-[:RD_IN]->(b) RETURN count(n), b.size") == [(30_000, 30_000)]


def test_nodes_deleted_and_added_during_the_run(db, graph, on_write):
    def meddle():
        db.ask("MATCH (n:Person) WHERE n.key < 3 DETACH DELETE n")
        db.ask("MATCH (n:Person {key: 3}) SET n.key = 1000 CREATE (:Person {key: 1001})")  # As if its id were reused.

    on_write(1, meddle)
    done = connector.sync(db.driver, label="Person", id_property="key")
    assert (done.nodes_deleted, done.nodes_added) == (4, 2)
    assert db.values() == [*TRUTH[4:], None, None]
    connector.sync(db.driver, label="Person", id_property="key")
    assert db.agrees()


@pytest.mark.slow
def test_a_restart_and_then_a_read_only_database(db, graph, server, cli, on_write):
    restart = threading.Thread(target=server.start)
    on_write(4, lambda: (server.kill(), restart.start()))
    cli.json("sync")
    restart.join()
    assert db.agrees()

    server.kill()
    usual = server.settings
    server.settings = usual | {"server.databases.default_to_read_only": "true", "db.transaction.timeout": "90s"}
    try:
        server.start()
        assert cli.json("sync", "--dry-run", "-o", "out")["labels_changed"] == 0
        assert "--dry-run -o" in cli.error("sync")
        assert Database(db.driver, None)._time_limit() == 90
    finally:
        server.kill()
        server.settings = usual
        server.start()
