"""Races graph-tool, Leiden, PLM and Infomap, and writes the tables of docs/benchmarks/speed.md.

python -m benchmarks.race GRAPHS [TABLE...]
"""

import os
import signal
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np

import rd_connect as rd
from benchmarks.common import (
    ROOT,
    Known,
    best_seconds,
    contender,
    edge_array,
    leiden,
    nmi,
    planted,
    public_graph,
    publish,
    timed,
)
from benchmarks.contender import plm
from rd_connect.base.workers import Workers

PUBLIC = (
    "football",
    "polblogs",
    "email-eu-core",
    "lastfm-asia",
    "gnutella08",
    "gc-highoverlap-highvar-5000",
    "gc2017-5000",
    "facebook-pages",
    "gc2017-20000",
    "gc2017-50000",
)
TOOLS = ("rd-connect", "paper", "graph-tool", "Leiden", "PLM", "Infomap")
#: Beyond this many edges a tool takes minutes, and is left out.
MOST_EDGES = {"paper": 10_000, "graph-tool": 100_000, "Infomap": 500_000}
SMALL = ("cora", "airports-usa", "polblogs", "email-eu-core", "lastfm-asia", "gnutella08")
LARGE = ("email-enron", "facebook-pages", "tolokers", "dblp")
PROGRAM = Path(sys.executable).with_name("rd-connect")
EXAMPLE = ROOT / "examples" / "marketplace.csv"
#: The release whose first run is the peer of ours.
EARLIER = "cdce166"
PAGE = "benchmarks/speed.md"
Row = list[object]


def field(name: str, known: Known, scratch: Path, peers: dict[str, Any]) -> Row:
    """Each tool's k, agreement with the classes, seconds and megabytes."""
    (adjacency, truth), edges, cells = known, edge_array(known[0]), []
    np.save(scratch / f"{name}.npy", edges)
    for tool in TOOLS:
        if len(edges) > MOST_EDGES.get(tool, np.inf):
            cells.append("not run")
            continue
        found = contender(tool, scratch / f"{name}.npy", scratch / f"{name}-{tool}.npy")
        labels = np.load(scratch / f"{name}-{tool}.npy")
        agreement = "" if truth is None else f", NMI {nmi(truth[: len(labels)], labels):.2f}"
        cells.append(f"k {labels.max() + 1}{agreement}<br>{found['seconds']:.3g} s, {found['megabytes']:.0f} MB")
        if tool == "graph-tool":
            peers[name] = adjacency, found["seconds"], int(labels.max()) + 1
    return [f"{name}<br>{len(edges):,} edges", *cells]


def cpu_seconds(job: Callable[[], Any]) -> tuple[float, Any]:
    started = time.process_time()
    found = job()
    return time.process_time() - started, found


def against_graph_tool(peers: dict[str, Any], scratch: Path) -> Iterator[Row]:
    speedups = []
    rd.decompose(planted(400, 4, 60, 4)[0], model="degree-corrected", k=5)  # Loads the kernels.
    for name, (adjacency, seconds, k) in peers.items():
        fit = partial(rd.decompose, adjacency, model="degree-corrected", threads=1)
        speedups.append(seconds / max(cpu_seconds(job)[0] for job in (fit, partial(fit, k=k))))
        slow, thorough = cpu_seconds(partial(fit, k=k, effort="thorough"))
        np.save(scratch / "normal.npy", fit(k=k).membership)
        np.save(scratch / "thorough.npy", thorough.membership)
        theirs, *ours = contender(
            "judge", *(scratch / f"{file}.npy" for file in (name, f"{name}-graph-tool", "normal", "thorough"))
        )
        own = (
            thorough.code_length
            / rd.code_length(adjacency, np.load(scratch / f"{name}-graph-tool.npy"), "degree-corrected").total
        )
        yield [
            name,
            f"{speedups[-1]:.0f}",
            f"{ours[0] / theirs:.4f}",
            f"{seconds / slow:.0f}",
            f"{ours[1] / theirs:.4f}",
            f"{own:.4f}",
        ]
    yield ["geometric mean", f"{np.exp(np.mean(np.log(speedups))):.0f}", "", "", "", ""]


def traced_peak(adjacency: Any) -> int:
    tracemalloc.start()
    rd.decompose(adjacency)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def seconds_to_stop(edges: Path) -> float:
    line = [PROGRAM, "run", edges, "--effort", "thorough"]
    default = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen(line, stderr=subprocess.PIPE, text=True, preexec_fn=default) as process:
        next(line for line in process.stderr or () if line.startswith("Searching"))
        process.send_signal(signal.SIGINT)
        return timed(process.wait)[0]


def first_runs(scratch: Path) -> list[float]:
    """Seconds with an empty cache of kernels: of this code, and of `EARLIER`."""
    older = scratch / EARLIER
    install = ["install", "--quiet", "--no-deps", "--target", older, f"git+{ROOT.as_uri()}@{EARLIER}"]
    subprocess.run([sys.executable, "-m", "pip", *install], check=True, capture_output=True)

    def run(program: Path, **variables: str) -> None:
        environment = os.environ | variables | {"NUMBA_CACHE_DIR": tempfile.mkdtemp(dir=scratch)}
        subprocess.run([program, "run", EXAMPLE], check=True, capture_output=True, env=environment)

    return best_seconds(
        partial(run, PROGRAM), partial(run, older / "bin" / PROGRAM.name, PYTHONPATH=str(older)), rounds=2
    )


def beside_peers(folder: Path) -> Iterator[Row]:
    for size, names in (("small", SMALL), ("large", LARGE)):
        ratios = []
        for name in names:
            adjacency = public_graph(folder / name)[0]
            parallel = plm(adjacency.shape[0], edge_array(adjacency), os.cpu_count() or 1)
            ours, *theirs = best_seconds(partial(rd.decompose, adjacency), leiden(adjacency), parallel)
            ratios.append(ours / np.array(theirs))
            yield [name, f"{adjacency.nnz // 2:,}", f"{ours:.2f} s", *(f"{ratio:.1f}" for ratio in ratios[-1])]
        yield [f"**{size}, geometric mean**", "", "", *(f"{mean:.1f}" for mean in np.exp(np.log(ratios).mean(axis=0)))]


def serial_share(adjacency: Any) -> float:
    """Of a fit's CPU time on one thread, the part outside the tasks that threads would share."""
    shared, each = [], Workers.each

    def timed_each(workers: Workers, task: Any, items: Any) -> Iterator[Any]:
        waiting = list(items)
        seconds, found = cpu_seconds(lambda: list(each(workers, task, waiting)))
        shared.append(seconds * (len(waiting) > 1))
        return iter(found)

    def shares(_: Workers, work: np.ndarray) -> list[slice]:
        return many_shares(Workers(16), work)

    many_shares = Workers.shares
    with patch.object(Workers, "each", timed_each), patch.object(Workers, "shares", shares):
        whole = cpu_seconds(partial(rd.decompose, adjacency, threads=1))[0]
    return 1 - sum(shared) / whole


def threads(folder: Path) -> Iterator[Row]:
    for name in ("facebook-pages", "tolokers", "gc2017-50000", "dblp"):
        adjacency = public_graph(folder / name)[0]
        one, two = best_seconds(*(partial(rd.decompose, adjacency, threads=count) for count in (1, 2)))
        serial = serial_share(adjacency)
        yield [name, f"{one / two:.2f}", f"{serial:.0%}", f"{1 / (serial + (1 - serial) / 16):.1f}"]


def other_ratios(folder: Path, scratch: Path) -> Iterator[Row]:
    small, large = (planted(n, 10, 160, 4)[0] for n in (20_000, 200_000))
    short, long = best_seconds(partial(rd.decompose, small), partial(rd.decompose, large))
    yield [
        "2M edges against 200,000",
        f"{long / short:.1f} times the time, {traced_peak(large) / traced_peak(small):.1f} times the memory",
    ]
    first, earlier = first_runs(scratch)
    yield ["First `run` after an install", f"{first:.0f} s, {first / earlier:.2f} of what commit {EARLIER} takes"]
    call = partial(subprocess.run, check=True, capture_output=True)
    run = partial(call, [PROGRAM, "run", EXAMPLE])
    imports = partial(call, [sys.executable, "-c", "import numba, scipy.sparse, pyarrow"])
    later, bare, helped = best_seconds(run, imports, partial(call, [PROGRAM, "--help"]), rounds=5)
    yield [
        "A later `run` on a small file, against importing Numba, SciPy and Arrow",
        f"{later / bare:.1f} times as long",
    ]
    yield ["`--help`, against those imports", f"{helped / bare:.2f} times as long"]
    yield [f"From Ctrl-C to the exit, {PUBLIC[-1]}", f"{seconds_to_stop(folder / PUBLIC[-1] / 'edges.csv'):.2f} s"]


def race(folder: Path, scratch: Path) -> None:
    peers: dict[str, Any] = {}
    rows = (field(name, public_graph(folder / name), scratch, peers) for name in PUBLIC)
    publish(PAGE, "public", ["Graph", *TOOLS], rows)
    heading = ["Times as fast", "Its length of our labels", "Thorough: times as fast", "Its length", "Our length"]
    publish(PAGE, "graph-tool", ["Graph", *heading], against_graph_tool(peers, scratch))


def main(folder: Path, wanted: list[str]) -> None:
    with tempfile.TemporaryDirectory() as name:
        tables = {
            "peers": (["Graph", "Edges", "Our time", "Times Leiden's", "Times PLM's"], beside_peers(folder)),
            "threads": (["Graph", "Two threads: times as fast", "Serial share", "Bound for 16"], threads(folder)),
            "ratios": (["What", "Measured"], other_ratios(folder, Path(name))),
        }
        for table in wanted or [*tables, "public"]:
            if table == "public":
                race(folder, Path(name))
            else:
                publish(PAGE, table, *tables[table])


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2:])
