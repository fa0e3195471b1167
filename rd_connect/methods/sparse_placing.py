"""Choosing blocks for new nodes among too many for a table. Only blocks that link where a node does are priced.

Block r is taken to send a link to block s with the chance (e_rs + e_s / e) / (e_r + 1), with e all link ends.
"""

import itertools
from typing import Any

import numpy as np
import scipy.sparse as sp

from rd_connect.base.arrays import Array
from rd_connect.methods.outcome import Certainty
from rd_connect.methods.placing import Strata, planes_of
from rd_connect.models.amounts import FIRST_BIN, prior_for
from rd_connect.models.code import LINKS
from rd_connect.models.observations import Observations
from rd_connect.results.reduced import Reduced

#: About so many pairs of a node and a block are scored at a time.
_BATCH = 1 << 22


class _Scores:
    """Nodes and blocks meet in terms: one for each channel, far block and plane."""

    def __init__(self, saved: Reduced, seen: Observations) -> None:
        self.seen, self.k, treatment = seen, saved.k, seen.treatment
        layer = np.take(treatment.folding, saved.layer) if treatment.folding else saved.layer.astype(np.int64)
        outward = layer * seen.graph.directions
        near = np.r_[saved.source, saved.target].astype(np.int64)
        slot = np.r_[outward * self.k + saved.target, (outward + saved.directed) * self.k + saved.source]
        keys, place = np.unique(slot * self.k + near, return_inverse=True)
        slot, near = np.divmod(keys, self.k)
        cells = np.column_stack([np.bincount(place, np.tile(plane, 2)) for plane in planes_of(saved, treatment).T])
        links, channel, weight = cells[:, LINKS], slot // self.k, prior_for(treatment.shares).weight
        gain = np.empty_like(cells)
        if treatment.bins:
            gain = np.log1p(cells / weight) - np.log1p(cells[:, FIRST_BIN:].sum(axis=1) / weight[0])[:, None]
        gain[:, LINKS] = np.log1p(links * np.bincount(channel, links)[channel] / np.bincount(slot, links)[slot])
        term = slot[:, None] * treatment.planes + np.arange(treatment.planes)
        shape = seen.channels * self.k * treatment.planes, self.k
        #: Shape (terms, k): what a link earns in a block, beyond what it would in one without such links.
        self.gain = sp.csr_array((gain.ravel(), (term.ravel(), near.repeat(treatment.planes))), shape)
        #: Shape (k, channels): what every link costs there.
        self.toll = np.log1p(sp.coo_array((links, (near, channel)), (self.k, seen.channels)).toarray())
        self.prior = np.log(saved.sizes.clip(0.5))

    def terms(self, labels: Array, chosen: Array) -> tuple[Any, Array]:
        """Of the links from the `chosen` nodes to labelled ones: shape (n, terms), and the degrees (n, channels)."""
        seen, planes = self.seen, self.seen.treatment.planes
        node, far = np.r_[seen.source, seen.target], labels[np.r_[seen.target, seen.source]]
        channel = np.concatenate([np.broadcast_to(own, len(seen.source)) for own in seen.end_channels()])
        kept = np.flatnonzero(chosen[node] & (far >= 0))
        value = np.ones((len(kept), 1)) if seen.value is None else seen.value[kept % len(seen.source)].astype(float)
        entry, plane = np.nonzero(value)
        term = (channel[kept] * self.k + far[kept])[entry] * planes + plane
        degrees = sp.coo_array((value[:, LINKS], (node[kept], channel[kept])), (len(labels), seen.channels))
        shape = len(labels), self.gain.shape[0]
        return sp.csr_array((value[entry, plane], (node[kept][entry], term)), shape), degrees.toarray()

    def misfit(self, labels: Array) -> Array:
        """The nats that each node pays for a link in its own block."""
        terms, degrees = self.terms(labels, labels >= 0)
        terms = terms.tocoo()
        gains = np.ravel(self.gain[terms.col, labels[terms.row]]) if terms.nnz else 0.0
        paid = (degrees * self.toll[labels]).sum(axis=1) - np.bincount(terms.row, terms.data * gains, len(labels))
        return np.asarray(paid / np.maximum(degrees.sum(axis=1), 1))


def place_sparsely(saved: Reduced, seen: Observations, strata: Strata, given: Array) -> tuple[Array, Certainty]:
    """As `place`."""
    scores, labels = _Scores(saved, seen), given.astype(np.int64)
    runner_up, confidence, left = np.full(len(labels), -1, np.int32), np.zeros(len(labels), np.float32), len(labels)
    while 0 < np.count_nonzero(labels < 0) < left:
        left = int(np.count_nonzero(labels < 0))
        terms, degrees = scores.terms(labels, labels < 0)
        work = np.cumsum(terms.astype(bool) @ np.diff(scores.gain.indptr).astype(np.int64))
        cuts = np.searchsorted(work, np.arange(_BATCH, work[-1], _BATCH))
        for first, last in itertools.pairwise([0, *cuts.tolist(), len(labels)]):
            met = (terms[first:last] @ scores.gain).tocoo()
            allowed = strata.of_block[met.col] == strata.of_node[met.row + first]
            node, block = met.row[allowed] + first, met.col[allowed]
            score = met.data[allowed] + scores.prior[block]
            for channel in range(seen.channels):
                score -= degrees[node, channel] * scores.toll[block, channel]
            order = np.lexsort((block, -score, node))
            node, block, score = node[order], block[order], score[order]
            placed, best, choices = np.unique(node, return_index=True, return_counts=True)
            labels[placed] = block[best]
            runner_up[placed[choices > 1]] = block[best[choices > 1] + 1]
            confidence[placed] = 1 / np.bincount(node, np.exp(score - score[best].repeat(choices)))[placed]
    return labels, Certainty(runner_up, confidence, scores.misfit(labels))
