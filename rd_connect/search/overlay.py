"""Small groups laid over Bernoulli blocks, for graphs on which neither search alone does well.

Where hubs are linked to a large share of all nodes, as shops are in payments, `bernoulli` is far shorter than any
code by degrees, but it lumps the small groups. The nested search finds those. So the flat search is left to explain
the links that they do not, and the nested code without degrees states both.
"""

from dataclasses import dataclass, replace

import numpy as np

from rd_connect.base.arrays import Array, restored
from rd_connect.base.options import Fitting
from rd_connect.base.progress import Progress
from rd_connect.graphs.graph import Graph
from rd_connect.models.codings import Coding
from rd_connect.partitions.nested.evenly import hangers_on, in_small_groups
from rd_connect.partitions.nested.hierarchy import Hierarchy
from rd_connect.partitions.nested.nesting import Nesting
from rd_connect.search.flat.fit import Start, fit_full
from rd_connect.search.levels import MOST_FLAT_BLOCKS, shortest, table_fits
from rd_connect.search.upper import with_upper_levels


@dataclass(frozen=True, eq=False)
class Overlay:
    graph: Graph
    #: Node i of a nesting is the graph's node `order[i]`.
    order: Array
    fitting: Fitting
    tell: Progress

    def of(self, nesting: Nesting, coding: Coding, blocks: Array) -> Hierarchy | None:
        """The nesting's small groups, if it has any, and for all other nodes the flat blocks that come of `blocks`."""
        small = in_small_groups(nesting)
        if (
            not small.any()
            or small.all()
            or not table_fits(nesting.problem, len(np.unique(blocks[~small])), MOST_FLAT_BLOCKS)
        ):
            return None
        cluster = restored(np.where(small, nesting.labels, -1), self.order)
        own = cluster.take(self.graph.source)
        rest = self.graph.with_edges((own < 0) | (own != cluster.take(self.graph.target)))
        start = Start(restored(np.where(small, -1, blocks), self.order), settled=True)
        flat, fitting = coding._replace(model="bernoulli"), replace(self.fitting, k=None, k_max=None)
        found = fit_full(rest, fitting, nesting.problem.workers, self.tell, start, [flat]).labels[self.order]

        def laid(kept: Array) -> Hierarchy:
            own = nesting.k + found.astype(np.int32)
            labels, groups = np.where(kept, nesting.labels, own), np.where(kept, nesting.node_groups, own)
            return with_upper_levels(Nesting.of(nesting.problem, labels, groups), self.fitting.seed)

        return shortest([laid(small), laid(small & ~hangers_on(nesting))])
