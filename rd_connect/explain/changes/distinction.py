"""The bits that blocks save by standing apart, estimated from their totals."""

import math

import numpy as np
import scipy.sparse as sp
from scipy.special import rel_entr

from rd_connect.base.arrays import Array
from rd_connect.base.radix import numbered_keys
from rd_connect.results.reduced import Reduced


class Profiles:
    """Each cell from both of its ends. A *column* is a partner in one layer and direction."""

    def __init__(self, reduced: Reduced) -> None:
        self.sizes, k = reduced.sizes, reduced.k
        near, far = np.r_[reduced.source, reduced.target], np.r_[reduced.target, reduced.source]
        inward = np.repeat([0, reduced.directed], len(reduced.edges))
        channel = 2 * np.tile(reduced.layer.astype(np.int64), 2) + inward
        # The real part counts the link ends, and the imaginary part adds up their amounts.
        totals = np.tile(reduced.edges + 1j * np.abs(reduced.signed_weights), 2)
        self.table = sp.csr_array((totals, (near, channel * k + far)), (k, 2 * len(reduced.signs) * k))

    def bits_apart(self, blocks: Array, family: Array) -> Array:
        """For each of these blocks, what it saves against being one with those of the same `family`, from 0 up.

        That is by its partners, its amounts and its degrees, less the bits that name its members.
        """
        k, own = len(self.sizes), self.table[blocks].tocoo()
        row, links, amounts, count = own.row, own.data.real, own.data.imag, len(blocks)
        place = numbered_keys(family[row].astype(np.int64) * self.table.shape[1] + own.col)[1]
        pooled_links, pooled_amounts = np.bincount(place, links)[place], np.bincount(place, amounts)[place]
        ends, sizes = np.bincount(row, links, count), self.sizes[blocks]
        pooled_ends, pooled_sizes = np.bincount(family, ends)[family], np.bincount(family, sizes)[family]

        # No link is evidence for itself, or every stray one would tell two blocks apart.
        expected = pooled_links * ends[row] / pooled_ends[row]
        prior = np.minimum(expected, 1)
        nats = links * np.log((links - 1 + prior) / (expected * (1 - 1 / pooled_links) + prior))
        ratio = np.maximum(amounts / links, 1e-300) / np.maximum(pooled_amounts / pooled_links, 1e-300)
        nats += (links - 1) * (ratio - 1 - np.log(ratio))
        is_kin = np.isin(family[row] * np.int64(k) + own.col % k, family * np.int64(k) + blocks)
        nats[is_kin] /= 2  # Such a link is met from both ends.

        degree, pooled_degree = ends / sizes, pooled_ends / pooled_sizes
        by_degree = rel_entr(degree, pooled_degree) - rel_entr(degree + 1, pooled_degree + 1)
        naming = np.log(pooled_sizes / sizes)
        return np.asarray((np.bincount(row, nats, count) + sizes * (by_degree - naming)) / math.log(2))
