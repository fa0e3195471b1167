"""An anomaly's reason: which of its links stand out, and how common such links are among its peers."""

from collections.abc import Hashable, Sequence
from functools import cached_property

import numpy as np
import scipy.sparse as sp
from scipy.special import rel_entr

from rd_connect.base.arrays import Array
from rd_connect.base.shares import percent
from rd_connect.graphs.graph import Graph
from rd_connect.predict.anomalies.aspects import Aspect
from rd_connect.predict.anomalies.scoring import Savings
from rd_connect.predict.ends import Ends, channel_words, range_words

#: A reason has so many facts at most, and each has over a bit, and this share of the first one's.
_MOST_FACTS, _LEAST_SHARE = 2, 0.25
#: Peers with fewer ends than this are too few to compare with.
_FEW_ENDS = 20


def _oddest(own: Array, others: Array, ordered: bool) -> Array:
    """The classes in which the node most exceeds its peers: a range if they have an order. Both count ends by class."""
    if ordered:
        order = np.arange(len(own))
        first, last = (np.flatnonzero(own)[end] for end in np.triu_indices(int(np.count_nonzero(own))))
    else:
        order = np.flatnonzero(own)
        order = order[np.argsort((others[order] + 0.5) / own[order], kind="stable")]
        first, last = np.zeros(len(order), int), np.arange(len(order))
    mine, theirs = (np.r_[0, np.cumsum(counts[order])] for counts in (own, others))
    share = (mine[last + 1] - mine[first]) / own.sum()
    usual = (theirs[last + 1] - theirs[first] + 0.5) / (others.sum() + 1)
    best = np.argmax(np.sign(share - usual) * (rel_entr(share, usual) + rel_entr(1 - share, 1 - usual)))
    return order[first[best] : last[best] + 1]


class Reasons:
    def __init__(
        self,
        graph: Graph,
        ends: Ends,
        peers: Sequence[Array],
        scored: Sequence[tuple[Aspect, Savings]],
        shown: Sequence[Hashable],
    ) -> None:
        self._graph, self._ends, self._peers, self._scored, self._shown = graph, ends, peers, scored, shown
        self._tables = dict[tuple[str, int], sp.csr_array]()
        self._bounds = dict[str, tuple[Array, Array]]()

    @cached_property
    def _ends_of(self) -> sp.csr_array:
        owner = self._ends.owner
        return sp.csr_array((np.ones(len(owner), bool), (owner, np.arange(len(owner)))), (self._graph.n, len(owner)))

    def _counts(self, aspect: Aspect, level: int, node: int, channel: int) -> Array:
        """The ends of each class in the node's group."""
        labels, channels = self._peers[level], 2 * self._graph.layer_count
        if (aspect.name, level) not in self._tables:
            cells = labels[self._ends.owner] * np.int64(channels) + aspect.channel, aspect.classes
            self._tables[aspect.name, level] = sp.csr_array((np.ones(len(aspect.classes), np.int32), cells))
        return self._tables[aspect.name, level][[int(labels[node]) * channels + channel]].toarray()[0]

    def _range(self, aspect: Aspect, classes: Array, negative: bool) -> str:
        if aspect.name not in self._bounds:
            assert aspect.measure is not None
            low, high = np.full(aspect.classes.max() + 1, np.inf), np.zeros(aspect.classes.max() + 1)
            np.minimum.at(low, aspect.classes[: self._graph.edges], aspect.measure.astype(float))
            np.maximum.at(high, aspect.classes[: self._graph.edges], aspect.measure.astype(float))
            self._bounds[aspect.name] = low, high
        low, high = self._bounds[aspect.name]
        bounds = (-high[classes[-1]], -low[classes[0]]) if negative else (low[classes[0]], high[classes[-1]])
        return range_words(*bounds)

    def _predicate(self, aspect: Aspect, classes: Array, ends: Array) -> str:
        """What these ends, which are of these classes, have in common."""
        graph, one = self._graph, len(ends) == 1
        if aspect.name == "type":
            return f"{'is' if one else 'are'} {' or '.join(graph.layers[layer] for layer in classes)}"
        if aspect.name == "repeats":
            times = self._range(aspect, classes, negative=False)
            return f"{'occurs' if one else 'occur'} {'once' if times == '1' else f'{times} times'}"
        if aspect.name == "amount":
            amounts = self._range(aspect, classes, self._ends.layer[ends[0]] in graph.negative)
            return f"{'has' if one else 'have'} a {'' if graph.repeats is None else 'mean '}weight of {amounts}"
        example = ends[np.argmax(np.bincount(aspect.classes[ends])[aspect.classes[ends]])]
        way = "with" if not graph.directed else "from" if self._ends.inward[example] else "to"
        blocks = "the block of" if len(classes) == 1 else f"{len(classes):,} blocks, such as that of"
        return f"{'is' if one else 'are'} {way} {blocks} {self._shown[int(self._ends.partner[example])]}"

    def _fact(self, node: int, aspect: Aspect, channel: int) -> str:
        graph, lists = self._graph, self._ends_of
        ends = lists.indices[lists.indptr[node] : lists.indptr[node + 1]]
        ends = ends[aspect.channel[ends] == channel]
        for level in range(len(self._peers)):
            counts = self._counts(aspect, level, node, channel)
            if counts.sum() - len(ends) >= _FEW_ENDS:
                break
        own = np.bincount(aspect.classes[ends], minlength=len(counts))
        others = counts - own
        classes = _oddest(own, others, ordered=aspect.measure is not None)
        odd = ends[np.isin(aspect.classes[ends], classes)]
        links = channel_words(graph, channel, typed=aspect.name != "type")
        subject = f"{len(odd):,} of its {len(ends):,} {links}links"
        if len(odd) == len(ends):
            subject = {1: f"its only {links}link", 2: f"both {links}links"}.get(
                len(ends), f"all {len(ends):,} {links}links"
            )
        whole = "the graph" if self._peers[-1].max() == 0 else "its kind"
        peers = whole if level == len(self._peers) - 1 else "its block" if level == 0 else "its group of blocks"
        alike, total = int(others[classes].sum()), int(others.sum())
        usual = percent(alike / total) if alike else f"none of {total:,}"
        return f"{subject} {self._predicate(aspect, classes, odd)}, against {usual} in the rest of {peers}"

    def _of(self, node: int) -> str:
        found = []
        for aspect, savings in self._scored:
            rows = slice(*np.searchsorted(savings.node, [node, node + 1]))
            found += [
                (bits, aspect, int(own)) for bits, own in zip(savings.bits[rows], savings.channel[rows], strict=True)
            ]
        found.sort(key=lambda fact: -fact[0])
        least = max(_LEAST_SHARE * found[0][0], 1)
        facts = [self._fact(node, aspect, channel) for bits, aspect, channel in found[:_MOST_FACTS] if bits > least]
        return "; ".join(facts) or "its links are like those of its block"

    def of(self, nodes: Array) -> list[str]:
        return list(map(self._of, nodes.tolist()))
