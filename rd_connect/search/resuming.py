"""Following a graph's changes from an earlier nested result, with as few changes of label as will do."""

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.base.radix import numbered_keys
from rd_connect.partitions.nested.hierarchy import Hierarchy
from rd_connect.partitions.nested.nesting import Nesting
from rd_connect.partitions.prepared import Prepared
from rd_connect.search.flat.fit import Start
from rd_connect.search.levels import parents_of, readings, reread, shortest
from rd_connect.search.seeding.seeder import Seeder
from rd_connect.search.settings import CLEAR, INERTIA
from rd_connect.search.steps import mended, merged, shorter
from rd_connect.search.upper import with_upper_levels


def as_it_was(prepared: Prepared, start: Start) -> Hierarchy:
    """New nodes form a block in each stratum. A label that spans strata is a cluster, with a block in each."""
    labels, *above = (own[prepared.order] for own in (start.labels, *start.groups))
    clusters = numbered_keys(labels + np.int64(1))[1].astype(np.int32)
    problems = prepared.nested.values()
    blocks = next(iter(problems)).blocks_of(clusters)
    parents = parents_of(blocks, above or ([clusters] if blocks.max() > clusters.max() else []))
    return shortest(reading for problem in problems for reading in readings(problem, blocks, parents))


def _with_new_nodes_placed(nesting: Nesting, new: Array) -> Nesting:
    """They may be one new cluster, as they are. Or their small groups are clusters, which may join old ones whole."""
    problem = nesting.problem
    # Among the new nodes alone, one dense group would look like noise and be left in fragments.
    seeds = Seeder.of(problem).clusters()
    trials = nesting.copy(), Nesting.of(problem, np.where(new, nesting.k + seeds, nesting.labels), nesting.node_groups)
    for trial in trials:
        trial.move_pieces(trial.labels, INERTIA)
        trial.move_nodes(new.copy(), INERTIA)
    return shorter(*(merged(trial, INERTIA) for trial in trials))


def resumed(before: Hierarchy, new: Array, seed: int) -> Hierarchy:
    """With only the changes that clearly pay. `new` says which nodes had no block."""
    best = mended(_with_new_nodes_placed(before.nesting, new) if new.any() else before.nesting, cautious=True)
    if not new.any() and before.nesting.nats - best.nats < CLEAR:
        return before
    above, labels = [], before.nesting.node_groups
    for parent in before.upper:
        above.append(labels := parent.take(labels))
    return reread(with_upper_levels(best, seed, above), [best.problem])
