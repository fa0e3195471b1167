"""On a real local cluster of processes."""

import os
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from functools import partial

import psutil
import pytest

import rd_connect as rd
from rd_adapters import dask as adapter
from scripts.scratch_neo4j import unused_port
from tests.support import assert_same_result, edge_rows, planted, write_rows


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    with ExitStack() as stack:
        yield adapter._local_client(2, tmp_path_factory.mktemp("dask"), stack)


@pytest.fixture
def path(tmp_path):
    return write_rows(tmp_path / "edges.csv", edge_rows(planted([500] * 4, 0.04, 0.004)[0]))


def test_the_same_labels_by_client_by_address_and_from_memory(client, path):
    expected = rd.decompose(path, method="sampled", k=6)
    for dask in (client, client.scheduler.address):
        assert_same_result(expected, rd.decompose(path, method="sampled", k=6, dask=dask))
    adjacency, _ = planted([200] * 2, 0.1, 0.01)
    assert_same_result(
        rd.decompose(adjacency, method="sampled"), rd.decompose(adjacency, method="sampled", dask=client)
    )
    assert client.status == "running"


@pytest.mark.parametrize("fatal_pass", [2, 8])
def test_a_worker_killed_in_the_middle_of_a_pass(client, path, fatal_pass, tmp_path, monkeypatch):
    expected, passes, plain_map, mark = (
        rd.decompose(path, method="sampled", k=6),
        iter(range(1, 999)),
        adapter._Runner.map,
        tmp_path / "killed",
    )

    def dying(task, victim, item):
        result = task(item)
        if item == victim and not mark.exists():
            mark.touch()
            psutil.Process(os.getpid()).kill()
        return result

    def faulty_map(runner, task, items):
        return plain_map(
            runner, partial(dying, task, items[len(items) // 2]) if next(passes) == fatal_pass else task, items
        )

    monkeypatch.setattr(adapter._Runner, "map", faulty_map)
    assert_same_result(expected, rd.decompose(path, method="sampled", k=6, dask=client))
    assert mark.exists()


def test_a_workers_error_is_the_usual_one(client, tmp_path):
    with pytest.raises(rd.InputError, match="line 20002"):
        rd.decompose(
            write_rows(tmp_path / "e.csv", [(i, i + 1, 1) for i in range(20_000)] + [(1,)]),
            method="sampled",
            dask=client,
        )


def test_a_local_cluster_listens_on_loopback_only(tmp_path):
    with adapter.cluster("local", 2, tmp_path):
        family = [psutil.Process(), *psutil.Process().children(recursive=True)]
        listening = [
            link.laddr.ip for process in family for link in process.net_connections() if link.status == "LISTEN"
        ]
    assert len(listening) >= 3
    assert set(listening) <= {"127.0.0.1", "::ffff:127.0.0.1"}


def test_no_scheduler_and_no_extra(cli, path, monkeypatch):
    monkeypatch.setattr(adapter, "_CONNECT_SECONDS", 0.3)
    assert "No Dask scheduler" in cli.error(
        "run", path, "--method", "sampled", "--dask", f"tcp://127.0.0.1:{unused_port()}"
    )
    assert "Dask was not used" in cli.text("run", path, "--dask", "local")
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert 'pip install ".[dask]"' in cli.error("run", path, "--method", "sampled", "--dask", "local")


def test_a_script_without_a_main_guard_is_told(tmp_path):
    script = tmp_path / "unguarded.py"
    script.write_text(
        "import rd_connect as rd\nrd.decompose(rd.generate([9], [[1]])[0], method='sampled', dask='local')"
    )
    failed = subprocess.run([sys.executable, script], capture_output=True, text=True, timeout=120)
    assert 'put the call under: if __name__ == "__main__":' in failed.stderr


@pytest.mark.parametrize("during_a_task", [False, True])
def test_a_lost_scheduler_is_named_as_the_cause(cli, path, during_a_task, monkeypatch):
    port, plain_map = unused_port(), adapter._Runner.map
    serving = f"""
import time, distributed
loopback = dict(host="127.0.0.1", dashboard_address="127.0.0.1:0", worker_dashboard_address="127.0.0.1:0")
cluster = distributed.LocalCluster(n_workers=1, processes=False, protocol="tcp://", scheduler_port={port}, **loopback)
print(flush=True)
time.sleep(120)
"""

    def faulty_map(runner, task, items):
        if during_a_task:
            return plain_map(runner, lambda _: psutil.Process().kill(), items)
        scheduler.kill()
        scheduler.wait()
        return plain_map(runner, task, items)

    monkeypatch.setattr(adapter._Runner, "map", faulty_map)
    monkeypatch.setattr(adapter, "_CONNECT_SECONDS", 2)
    with subprocess.Popen([sys.executable, "-c", serving], stdout=subprocess.PIPE) as scheduler:
        try:
            scheduler.stdout.readline()
            message = cli.error("run", path, "--method", "sampled", "--dask", f"tcp://127.0.0.1:{port}")
        finally:
            scheduler.kill()
    assert "The connection to the Dask scheduler was lost" in message


@contextmanager
def separate(role, prelude="", address=None):
    """A scheduler or a worker in a process of its own, on loopback. Gives its address and the process."""
    start = {
        "scheduler": 'Scheduler(host="127.0.0.1", port=0, dashboard=False, dashboard_address="127.0.0.1:0")',
        "worker": f'Worker({address!r}, host="127.0.0.1", nthreads=1, dashboard_address="127.0.0.1:0")',
    }
    serving = f"""
import asyncio, os, sys
from distributed import Scheduler, Worker
{prelude}
async def serve():
    async with {start[role]} as server:
        print(server.address, flush=True)
        await server.finished()
asyncio.run(serve())
"""
    line = [sys.executable, "-c", serving]
    with subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as process:
        try:
            yield process.stdout.readline().strip(), process
        finally:
            process.kill()


WITHOUT_US = "sys.modules['rd_connect'] = sys.modules['rd_adapters'] = None"


@pytest.mark.slow
def test_a_worker_that_cannot_do_the_job_is_named_and_left_alive(path):
    faults = {
        WITHOUT_US: "worker at .* lacks this release",
        "from rd_adapters import dask; dask.source_checksum = lambda: 1": "worker at .* lacks this release",
        "import posix; posix.access = lambda *_: False": "as the same user",
    }
    with separate("scheduler") as (address, _):
        for prelude, message in faults.items():
            with separate("worker", prelude, address) as (_, worker):
                with pytest.raises(rd.RDError, match=message):
                    rd.decompose(path, method="sampled", dask=address)
                assert worker.poll() is None


@pytest.mark.slow
def test_a_scheduler_without_the_package_is_named(path):
    with separate("scheduler", WITHOUT_US) as (address, _), pytest.raises(rd.RDError, match="scheduler lacks"):
        rd.decompose(path, method="sampled", dask=address)


@pytest.mark.slow
def test_losing_every_worker_ends_the_job(tmp_path, monkeypatch):
    monkeypatch.setattr(adapter, "_WORKER_SECONDS", 1)
    with (
        separate("scheduler") as (address, _),
        separate("worker", "", address),
        adapter.cluster(address, 1, tmp_path) as runner,
        pytest.raises(rd.RDError, match="has had no worker"),
    ):
        runner.map(lambda _: psutil.Process().kill(), [0])
