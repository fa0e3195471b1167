"""Which blocks carry on which."""

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from rd_connect.base.arrays import Array
from rd_connect.base.radix import numbered_keys
from rd_connect.explain.changes.snapshot import Snapshot


class Lineage:
    """A flow is *major* if it holds most of the block that it leaves, or of the one that it enters."""

    def __init__(self, before: Snapshot, after: Snapshot) -> None:
        old_sizes, new_sizes = before.reduced.sizes, after.reduced.sizes
        old_k, new_k = len(old_sizes), len(new_sizes)
        #: The nodes that both results have, and the flow of each.
        self.shared = np.flatnonzero(before.membership >= 0)
        flows, self.flow = numbered_keys(
            before.membership[self.shared] * np.int64(new_k) + after.membership[self.shared]
        )
        (self.old, self.new), self.size = np.divmod(flows, new_k), np.bincount(self.flow)
        self.major = (2 * self.size > old_sizes[self.old]) | (2 * self.size > new_sizes[self.new])
        #: For each block, its nodes that the other result lacks.
        self.went = old_sizes - np.bincount(self.old, self.size, old_k).astype(np.int64)
        self.came = new_sizes - np.bincount(self.new, self.size, new_k).astype(np.int64)

        #: For each block, the number of its major flows.
        self.heirs = np.bincount(self.old[self.major], minlength=old_k)
        self.origins = np.bincount(self.new[self.major], minlength=new_k)
        self.old_line, self.new_line = self.joined_by(self.major)
        self.lines = int(max(self.old_line.max(), self.new_line.max())) + 1

    def joined_by(self, flows: Array | slice) -> tuple[Array, Array]:
        """A label for each block of either result, which those share that these flows connect."""
        old, new, old_k = self.old[flows], self.new[flows], len(self.went)
        ties = sp.coo_array((np.ones(len(old)), (old, old_k + new)), (old_k + len(self.came),) * 2)
        label = connected_components(ties, directed=False)[1]
        return label[:old_k], label[old_k:]
