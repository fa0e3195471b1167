"""Small groups laid over Bernoulli blocks, for graphs on which neither kernel alone does well.

Where hubs are linked to a large share of all nodes, as shops are in payments, `bernoulli` is far shorter than any
code by degrees, but it lumps the small groups. The nested moves find those. So a flat search is left to explain
the links that they do not, and the nested code without degrees states both.
"""

from dataclasses import replace

import numpy as np

from rd_connect.base.arrays import Array, restored
from rd_connect.base.options import Fitting
from rd_connect.partitions.nested.evenly import hangers_on, in_small_groups
from rd_connect.partitions.nested.hierarchy import Hierarchy
from rd_connect.partitions.nested.nesting import Nesting
from rd_connect.partitions.prepared import Prepared
from rd_connect.search.flat.fit import Start, fit_graph
from rd_connect.search.levels import shortest, table_fits


def overlaid(prepared: Prepared, nesting: Nesting, blocks: Array, fitting: Fitting) -> list[Hierarchy]:
    """The nesting's small groups, and for all other nodes the flat blocks that come of `blocks`. Empty without any."""
    graph, order, small = prepared.graph, prepared.order, in_small_groups(nesting)
    if not small.any() or small.all() or not table_fits(nesting.problem, len(np.unique(blocks[~small]))):
        return []
    cluster = restored(np.where(small, nesting.labels, -1), order)
    own = cluster.take(graph.source)
    rest = graph.with_edges((own < 0) | (own != cluster.take(graph.target)))
    start = Start(restored(np.where(small, -1, blocks), order), settled=True)
    coding = prepared.coding_of(nesting.problem)._replace(model="bernoulli")
    flat = fit_graph(rest, replace(fitting, k=None, k_max=None), prepared.workers, None, start, [coding], sketch=True)
    found = nesting.k + flat.labels[order].astype(np.int32)

    def laid(kept: Array) -> Hierarchy:
        labels, groups = np.where(kept, nesting.labels, found), np.where(kept, nesting.node_groups, found)
        return Hierarchy.of(Nesting.of(nesting.problem, labels, groups))

    return [shortest([laid(small), laid(small & ~hangers_on(nesting))])]
