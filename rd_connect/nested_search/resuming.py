"""Following a graph's changes from an earlier nested result, with as few changes of label as will do."""

from collections.abc import Sequence

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.base.radix import numbered_keys
from rd_connect.nested_search.lengths import finished, parents_of, readings, shortest
from rd_connect.nested_search.seeding import Seeder
from rd_connect.nested_search.steps import mended, shorter
from rd_connect.nesting.hierarchy import Hierarchy
from rd_connect.nesting.nesting import Nesting
from rd_connect.nesting.web import Web
from rd_connect.search.resuming import INERTIA

#: Nats that a finished search may have left to gain. They show no change in the graph.
LEFT_OVER = 12.0


def as_it_was(web: Web, earlier: Sequence[Array]) -> Hierarchy:
    """`earlier` has each node's label at each level, or -1. New nodes form a block in each stratum."""
    blocks = numbered_keys((earlier[0] + np.int64(1)) * web.strata + web.links.side)[1].astype(np.int32)
    return shortest(readings(web, blocks, parents_of(blocks, earlier[1:])))


def _with_new_nodes_placed(nesting: Nesting, new: Array) -> Nesting:
    """They may be one new cluster, as they are. Or their small groups are clusters, which may join old ones whole."""
    web = nesting.web
    # Among the new nodes alone, one dense group would look like noise and be left in fragments.
    seeds = Seeder.of(web).clusters()
    trials = nesting.copy(), Nesting.of(web, np.where(new, nesting.k + seeds, nesting.labels), nesting.node_groups)
    for trial in trials:
        trial.move_pieces(trial.labels, INERTIA)
        trial.move_nodes(new.copy(), INERTIA)
    return shorter(*(trial.merge_groups(INERTIA) for trial in trials))


def resumed(before: Hierarchy, new: Array, seed: int) -> Hierarchy:
    """With only the changes that clearly pay. `new` says which nodes had no block."""
    best = mended(_with_new_nodes_placed(before.nesting, new) if new.any() else before.nesting, cautious=True)
    if not new.any() and before.nesting.nats - best.nats < LEFT_OVER:
        return before
    above, labels = [], before.nesting.node_groups
    for parent in before.upper:
        above.append(labels := parent.take(labels))
    return finished(best, seed, above)
