"""One small job of each kind, so that every kernel is compiled at the install, and none inside a query."""

import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import scipy.sparse as sp

import rd_connect as rd


def rehearse(progress: Callable[[str], None]) -> None:
    """`progress` hears only of compiling, and only once."""
    said = set[str]()

    def tell(message: str) -> None:
        if "Compiling" in message and message not in said:
            said.add(message)
            progress(message)

    decompose = partial(rd.decompose, progress=tell)
    adjacency, _ = rd.generate([100] * 8, 0.02 + 0.5 * np.eye(8))
    with tempfile.TemporaryDirectory() as folder:
        edges = Path(folder, "edges.csv")
        np.savetxt(edges, np.column_stack(sp.triu(adjacency).nonzero()), "%d", ",")
        for method in ("full", "sampled", "distance"):
            decompose(edges, method=method)
    decompose(adjacency, k=1)
    small, _ = rd.generate([20] * 3, 0.02 + 0.5 * np.eye(3))
    decompose(small, communities="nodes")
    decompose(small, method="belief", k=2)
    amounts = sp.triu(small, format="csr").astype(float)
    amounts.data = np.random.default_rng(0).lognormal(size=amounts.nnz)
    decompose(amounts + amounts.T, weight=True, k=3)
    many, _ = rd.generate([10] * 100, 0.001 + 0.7 * np.eye(100))  # Among few nodes, links are found by another way.
    rd.predict_links(many, top=1, progress=tell)
    rd.infer(small, {node: node // 20 for node in range(0, 60, 2)}, progress=tell)
