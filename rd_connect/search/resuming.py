"""Following a graph's changes from an earlier nested result, with as few changes of label as will do."""

from collections.abc import Sequence

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.base.radix import numbered_keys
from rd_connect.partitions.nested.hierarchy import Hierarchy
from rd_connect.partitions.nested.nesting import Nesting
from rd_connect.partitions.nested.problem import NestedProblem
from rd_connect.search.flat.resuming import INERTIA
from rd_connect.search.levels import finished, parents_of, readings, shortest
from rd_connect.search.seeding.seeder import Seeder
from rd_connect.search.steps import mended, shorter

#: Nats that a finished search may have left to gain. They show no change in the graph.
LEFT_OVER = 12.0


def as_it_was(problem: NestedProblem, earlier: Sequence[Array]) -> Hierarchy:
    """`earlier` has each node's label at each level, or -1. New nodes form a block in each stratum."""
    blocks = numbered_keys((earlier[0] + np.int64(1)) * problem.strata + problem.links.side)[1].astype(np.int32)
    return shortest(readings(problem, blocks, parents_of(blocks, earlier[1:])))


def _with_new_nodes_placed(nesting: Nesting, new: Array) -> Nesting:
    """They may be one new cluster, as they are. Or their small groups are clusters, which may join old ones whole."""
    problem = nesting.problem
    # Among the new nodes alone, one dense group would look like noise and be left in fragments.
    seeds = Seeder.of(problem).clusters()
    trials = nesting.copy(), Nesting.of(problem, np.where(new, nesting.k + seeds, nesting.labels), nesting.node_groups)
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
