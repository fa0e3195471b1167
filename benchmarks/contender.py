"""One fit by one tool, in a process of its own. It imports nothing of ours unless that is the tool.

python contender.py TOOL EDGES.npy LABELS.npy     writes the labels, and prints CPU seconds and peak memory
python contender.py judge EDGES.npy LABELS.npy... prints graph-tool's description length of each
"""

import json
import math
import random
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

Fit = Callable[[], Any]
#: The lengths of the nested fits so far, each in its tool's own code.
NATS: list[float] = []


def graph_tool_graph(edges: np.ndarray) -> tuple[Any, Any]:
    import graph_tool.all as gt

    gt.openmp_set_num_threads(1)
    gt.seed_rng(0)
    graph = gt.Graph(directed=False)
    graph.add_edge_list(edges)
    return gt, graph


def plm(n: int, edges: np.ndarray, threads: int) -> Fit:
    import networkit

    networkit.setNumberOfThreads(threads)
    graph = networkit.Graph(n)
    graph.addEdges(tuple(np.ascontiguousarray(edges.T, np.uint64)))
    return lambda: networkit.community.PLM(graph).run().getPartition().getVector()


def prepared(tool: str, edges: np.ndarray) -> Fit:
    """The tool's default call, with the graph already in its own form."""
    n = int(edges.max()) + 1
    if tool == "graph-tool":
        gt, graph = graph_tool_graph(edges)
        return lambda: gt.minimize_blockmodel_dl(graph).get_blocks().a.copy()
    if tool == "graph-tool nested":
        gt, graph = graph_tool_graph(edges)

        def nested() -> Any:
            state = gt.minimize_nested_blockmodel_dl(graph)
            NATS.append(state.entropy())
            return state.get_bs()[0].copy()

        return nested
    if tool == "Leiden":
        import igraph

        host = igraph.Graph(n, edges.tolist())
        return lambda: host.community_leiden("modularity").membership
    if tool == "Infomap":
        import infomap

        flow = infomap.Infomap(two_level=True, silent=True, seed=1)
        flow.add_nodes(range(n))
        flow.add_links(edges.tolist())
        return lambda: (flow.run(), [module for _, module in sorted(flow.get_modules().items())])[1]
    if tool == "PLM":
        return plm(n, edges, threads=1)
    import scipy.sparse as sp

    import rd_connect as rd

    upper = sp.coo_array((np.ones(len(edges), bool), tuple(edges.T)), (n, n))
    adjacency = sp.csr_array(upper + upper.T)
    rd.decompose(rd.generate([100] * 8, 0.02 + 0.5 * np.eye(8))[0])  # Loads the kernels.

    def ours() -> Any:
        result = rd.decompose(adjacency, method="paper" if tool == "paper" else "auto", threads=1)
        NATS.append(result.code_length * math.log(2))
        return result.membership

    return ours


def main(tool: str, edges: str, *labels: str) -> None:
    random.seed(0)
    np.random.seed(0)
    if tool == "judge":
        gt, graph = graph_tool_graph(np.load(edges))
        states = (gt.BlockState(graph, b=graph.new_vp("int", vals=np.load(path))) for path in labels)
        print(json.dumps([state.entropy() for state in states]))
        return
    fit, times = prepared(tool, np.load(edges)), []
    while len(times) < 3 and sum(times) < 2:
        started = time.process_time()
        found = fit()
        times.append(time.process_time() - started)
    np.save(labels[0], np.unique(found, return_inverse=True)[1])
    peak = Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]
    print(json.dumps({"seconds": min(times), "megabytes": int(peak) / 1024, "nats": NATS[-1] if NATS else None}))


if __name__ == "__main__":
    main(*sys.argv[1:])
