"""Calls beside other work, and in a server with little memory."""

import neo4j
import psutil
import pytest

from rd_adapters import neo4j as connector
from rd_adapters.neo4j.plugin import budget
from rd_connect import RDError
from scripts.scratch_neo4j import ScratchNeo4j
from tests.adapters.neo4j.contents import Contents, wait_until

GB = 1 << 30
BLOCKED = "SHOW TRANSACTIONS YIELD status WHERE status STARTS WITH 'Blocked' RETURN count(*)"


@pytest.fixture
def other(db):
    """A transaction that stays open."""
    with db.driver.session() as session, session.begin_transaction() as transaction:
        yield transaction


def test_of_two_first_writes_the_later_continues_the_earlier(plugin, db, three, other):
    other.run("CREATE (:Own)").consume()  # Its own scan of all nodes now starts with this one.
    other.run("CALL rd.write({k: 2, nodeLabels: 'Person'})").consume()
    later = plugin.later(plugin.row, "write", nodeLabels="Person", k=5)
    wait_until(lambda: db.one(BLOCKED))
    other.commit()
    assert later.result(60)["k"] == 5
    assert db.agrees()


def test_a_first_sync_loses_to_a_first_write_that_was_still_open(plugin, db, three, other):
    other.run("CALL rd.write({k: 2})").consume()
    later = plugin.later(connector.sync, db.driver, k=5)
    wait_until(lambda: db.one(BLOCKED))
    other.commit()
    assert isinstance(later.exception(60), RDError)
    assert (db.agrees(), len(db.reduced()[0])) == (True, 2)


@pytest.mark.slow
def test_writes_under_one_name_take_turns(plugin, db, three):
    calls = [plugin.later(plugin.row, "write", k=k) for k in (2, 3, 4, 5, 6)]
    assert [call.result(120)["k"] for call in calls] == [2, 3, 4, 5, 6]
    assert db.agrees()
    wait_until(lambda: len(plugin.workers()) <= 1, 10)


@pytest.mark.parametrize("lock", ["CALL rd.write({k: 2})", "MATCH (n:Person) SET n.seen = true"])
def test_a_call_that_waits_for_a_lock_holds_up_no_other(plugin, db, three, other, lock):
    plugin.row("write", k=4)
    other.run(lock).consume()
    later = plugin.later(plugin.row, "write", k=5)
    wait_until(lambda: db.one(BLOCKED))
    assert plugin.later(lambda: other.run("CALL rd.stats({k: 3})").single()["k"]).result(60) == 3
    other.commit()
    assert (later.result(60)["k"], db.agrees()) == (5, True)


def test_stats_does_not_claim_to_replace_anything(plugin, three):
    plugin.row("write", k=2)
    assert "What is stored as 'rd' was made with k: 2, and stays as it is." in plugin.row("stats")["notes"]


@pytest.mark.slow
def test_a_write_too_large_for_the_heap_is_refused_before_it_starts(server, plugin):
    """The server's own limits on transactions are off here, so nothing but the jar protects it."""
    settings = {"server.directories.plugins": plugin.folder.as_posix(), "dbms.memory.transaction.total.max": 0}
    with ScratchNeo4j(server.version, settings, ["-Xmx160m"]) as small, small.driver() as driver:
        db = Contents(driver)
        for _ in range(10):
            db.ask("UNWIND range(1, 100) AS j CREATE (a:S) WITH a UNWIND range(1, 99) AS i CREATE (a)-[:T]->(:S)")
        with pytest.raises(neo4j.exceptions.ClientError, match=r"heap\.max_size.*rd-connect sync"):
            db.ask("CALL rd.write({k: 2, model: 'bernoulli'})")
        assert ("rd_block",) not in db.ask("CALL db.propertyKeys()")
        assert db.one("CALL rd.stream({k: 2, model: 'bernoulli'}) YIELD node RETURN count(node)") == 100_000


@pytest.mark.slow
def test_a_worker_fails_by_itself_at_its_budget(plugin, three):
    plugin.kill_worker()
    (plugin.folder / "fault").write_text(
        "from rd_adapters.neo4j.plugin import budget; budget.machine.memory_left = lambda: 1 << 30\n"
        "syncing.fit_and_plan = lambda *_: bytearray(600 << 20)"
    )
    assert "ran out of memory" in plugin.error("stats")


def test_the_budget_knows_the_servers_page_cache(plugin, three):
    plugin.kill_worker()
    (plugin.folder / "fault").write_text(
        "from rd_adapters.neo4j.plugin import budget\n"
        "budget.budget = lambda now, heap, shown: sys.exit(f'{budget._page_cache_bytes(shown, heap) >> 20} MB')"
    )
    assert "(512 MB)" in plugin.error("stats")


@pytest.mark.parametrize(
    ("free", "server_now", "page_cache", "wanted"),
    [
        (10 * GB, 2 * GB, "3.00GiB", 0.8 * 5 * GB),
        (10 * GB, 8 * GB, "3072m", 0.8 * 10 * GB),
        (10 * GB, 2 * GB, "", 0.8 * 2 * GB),
        (2 * GB, 2 * GB, "30G", GB / 2),
        (GB / 2, 2 * GB, "30G", GB / 4),
    ],
)
def test_the_budget_is_what_the_heap_and_the_page_cache_will_leave(free, server_now, page_cache, wanted, monkeypatch):
    monkeypatch.setattr(budget.machine, "memory_left", lambda: free)
    monkeypatch.setattr(budget.machine, "memory_limit", lambda: 16 * GB)
    assert budget.budget(server_now, 4 * GB, page_cache) == int(wanted)


def test_the_limit_ends_with_the_call():
    own = psutil.Process()
    before = own.rlimit(psutil.RLIMIT_DATA)
    with budget.within_budget(own, 0, "1m"):
        assert budget.machine.memory_limit() <= own.rlimit(psutil.RLIMIT_DATA)[0] != before[0]
    assert own.rlimit(psutil.RLIMIT_DATA) == before
