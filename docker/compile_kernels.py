"""Runs one small job of each kind, so that every kernel is in the image's cache."""

import tempfile
from pathlib import Path

import numpy as np
import scipy.sparse as sp

import rd_connect as rd

adjacency, _ = rd.generate([100] * 8, 0.02 + 0.5 * np.eye(8))
with tempfile.TemporaryDirectory() as folder:
    edges = Path(folder, "edges.csv")
    np.savetxt(edges, np.column_stack(sp.triu(adjacency).nonzero()), "%d", ",")
    for method in ("full", "sampled", "distance"):
        rd.decompose(edges, method=method).save_report(Path(folder, "report.html"))
rd.decompose(adjacency, k=1)
