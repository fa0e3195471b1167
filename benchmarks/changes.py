"""Planted events found and false ones reported, beside Leiden restarted from its last answer.

python -m benchmarks.changes GRAPHS      writes docs/benchmarks/changes.md
"""

import random
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import igraph
import numpy as np
import scipy.sparse as sp

import rd_connect as rd
from benchmarks.common import edge_array, public_graph, publish, small_groups

ROUNDS = 8
#: Groups, their size, the density inside, and stray links for each node.
SETTINGS = ((100, 30, 0.4, 1), (100, 30, 0.25, 1), (200, 16, 0.7, 0.5), (12, 300, 0.06, 2))
#: An event's name and the blocks that it concerns, before and after.
Event = tuple[str, tuple[int, ...], tuple[int, ...]]
#: From two graphs to the labels of each, and the events between them.
Tool = Callable[[Any, Any], tuple[np.ndarray, np.ndarray, list[Event]]]


def ours(first: Any, second: Any) -> tuple[np.ndarray, np.ndarray, list[Event]]:
    before = rd.decompose(first)
    after = rd.decompose(second, previous=before)
    return before.membership, after.membership, [change[:3] for change in rd.compare(before, after)]


def leiden(first: Any, second: Any) -> tuple[np.ndarray, np.ndarray, list[Event]]:
    """It gives only labels. Those are read by the same rule of majorities, and every other change is a move."""

    def labels(adjacency: Any, start: list[int] | None) -> np.ndarray:
        graph = igraph.Graph(adjacency.shape[0], edge_array(adjacency))
        return np.array(graph.community_leiden("modularity", initial_membership=start, n_iterations=-1).membership)

    old = labels(first, None)
    new = labels(second, [*old.tolist(), *range(old.max() + 1, old.max() + 1 + second.shape[0] - len(old))])
    flows, old_sizes, new_sizes = Counter(zip(old, new, strict=False)), np.bincount(old), np.bincount(new)
    major = {pair for pair, size in flows.items() if 2 * size > min(old_sizes[pair[0]], new_sizes[pair[1]])}
    heirs, origins = Counter(one for one, _ in major), Counter(other for _, other in major)
    events: list[Event] = [("split", (one,), ()) for one, count in heirs.items() if count > 1]
    events += [("merged", (), (other,)) for other, count in origins.items() if count > 1]
    events += [("born", (), (other,)) for other in set(new) - set(origins)]
    events += [("ended", (one,), ()) for one in set(old) - set(heirs)]
    events += [("moved", (one,), (other,)) for one, other in flows.keys() - major if heirs[one] and origins[other]]
    return old, new, events


def adjacency_of(pairs: np.ndarray, n: int) -> Any:
    arcs = sp.coo_array((np.ones(len(pairs), bool), tuple(pairs.T)), (n, n))
    upper = sp.triu(arcs + arcs.T, 1)
    return sp.csr_array(upper + upper.T)


def drawn(rng: np.random.Generator, groups: np.ndarray, density: float, strays: float) -> np.ndarray:
    pairs = [rng.integers(len(groups), size=(int(strays * len(groups)), 2))]
    for members in (np.flatnonzero(groups == group) for group in np.unique(groups)):
        inside = members[np.column_stack(np.triu_indices(len(members), 1))]
        pairs.append(inside[rng.random(len(inside)) < density])
    return np.concatenate(pairs)


def planted_rows() -> Iterator[list[object]]:
    for count, size, density, strays in SETTINGS:
        groups = np.arange(count * size) // size
        later, n = np.r_[groups, np.full(size, count)], count * size
        later[: size // 2], later[2 * size : 3 * size] = count + 1, 1
        later[[3 * size, 4 * size, 5 * size]] = 6
        # Each planted event, with a node of its block before and one of its block after.
        wanted = [("split", 1, None), ("merged", None, size), ("born", None, n), ("relinked", 7 * size + 1, 8 * size)]
        wanted += [("moved", group * size, group * size) for group in (3, 4, 5)]
        for name, tool in (("rd-connect", ours), ("Leiden", leiden)):
            found, false, in_noise = Counter[str](), 0, 0
            for seed in range(ROUNDS):
                rng = np.random.default_rng(seed)
                first, again = (adjacency_of(drawn(rng, groups, density, strays), n) for _ in range(2))
                burst = np.array([7, 8]) * size + rng.integers(size, size=(size + size // 3, 2))
                in_noise += len(tool(first, again)[2])
                old, new, events = tool(first, adjacency_of(np.r_[drawn(rng, later, density, strays), burst], n + size))
                hits = np.zeros((len(wanted), len(events)), bool)
                for row, (event, one, other) in enumerate(wanted):
                    hits[row] = [
                        own == event and (one is None or old[one] in before) and (other is None or new[other] in after)
                        for own, before, after in events
                    ]
                found.update(event for (event, *_), hit in zip(wanted, hits.any(axis=1), strict=True) if hit)
                false += np.count_nonzero(~hits.any(axis=0))
            shares = (f"{found[event] / total / ROUNDS:.0%}" for event, total in Counter(w[0] for w in wanted).items())
            yield [
                f"{count} of {size}, density {density}",
                name,
                *shares,
                f"{false / ROUNDS:.1f}",
                f"{in_noise / ROUNDS:.1f}",
            ]


def regrouped(old: np.ndarray, new: np.ndarray) -> int:
    """The nodes that are not where most of their earlier block is, or most of their later one was."""
    table = sp.coo_array((np.ones(len(old)), (old, new))).tocsr()
    return int(len(old) - min(table.max(axis=0).sum(), table.max(axis=1).sum()))


def calm_rows(folder: Path) -> Iterator[list[object]]:
    for name in ("cora", "lastfm-asia", "facebook-pages", "email-enron"):
        first = public_graph(folder / name)[0]
        pairs = edge_array(first)
        lost = np.random.default_rng(0).random(len(pairs)) < 0.005
        second, untouched = adjacency_of(pairs[~lost], first.shape[0]), np.ones(first.shape[0], bool)
        untouched[pairs[lost]] = False
        answers = [tool(first, second) for tool in (ours, leiden)]
        moved = (regrouped(old[untouched], new[untouched]) for old, new, _ in answers)
        yield [name, f"{untouched.sum():,}", *moved, *(len(events) for *_, events in answers)]


def cost_rows() -> Iterator[list[object]]:
    def spent(job: Callable[..., Any], *given: Any, **options: Any) -> tuple[float, Any]:
        started, found = time.process_time(), job(*given, **options)
        return time.process_time() - started, found

    for count in (1000, 100_000):
        first = small_groups(count, 10, 0.7, 0.3)[0]
        pairs = edge_array(first)
        second = adjacency_of(pairs[np.random.default_rng(0).random(len(pairs)) >= 0.005], first.shape[0])
        whole, before = spent(rd.decompose, first)
        later, after = spent(rd.decompose, second, previous=before)
        comparing, changes = spent(rd.compare, before, after)
        yield [f"{before.k:,}", f"{len(pairs):,}", f"{later / whole:.2f}", f"{comparing / whole:.2f}", len(changes)]


if __name__ == "__main__":
    random.seed(0)  # For igraph.
    page = "benchmarks/changes.md"
    events = ["Split", "Merger", "Birth", "Burst", "Moves", "False beside them", "False in noise"]
    publish(page, "planted", ["Groups", "Tool", *events], planted_rows())
    calm = ["Regrouped, rd-connect", "Regrouped, Leiden", "Events, rd-connect", "Events, Leiden"]
    publish(page, "calm", ["Graph", "Untouched nodes", *calm], calm_rows(Path(sys.argv[1])))
    publish(page, "cost", ["Blocks", "Links", "Later fit", "`compare`", "Events"], cost_rows())
