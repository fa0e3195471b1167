"""The blocks and groups that stand out from the rest of their kind. The rules are in docs/results.md."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from rd_connect.base.arrays import Array
from rd_connect.results.contrasts import Ends
from rd_connect.results.levels import Tier
from rd_connect.results.phrases import Phrases, sentence

#: To stand out is to have this many times the contrast of the middle node of a kind, and of the first that is cut.
_TIMES, _MOST = 2.0, 100
#: And to have this many nats for each link: a quarter of a bit.
_LEAST = math.log(2) / 4
#: What is unusual is rare, so the list ends once it holds this share of the nodes.
_FEW = 0.2
#: A block is bound to one that has this share of its links. So a payment binds its payer and its payee.
_BOUND = 0.4
#: A group stands for a ring that is this share of its nodes.
_BULK = 2 / 3
_NAMED = 2


class Finding(NamedTuple):
    """A block or group to look at. It is a lead, and no verdict."""

    #: Its nodes are those with `levels[level].membership == number`.
    level: int
    number: int
    size: int
    #: How far it stands out, in bits. It ranks the findings of one result.
    score: float
    reason: str


def _of_middle_node(values: Array, ends: Ends) -> Array:
    """For each block the median over the nodes of its kind."""
    order = np.lexsort((values, ends.stratum))
    middle = np.cumsum(ends.stratum_sizes) - ends.stratum_sizes / 2
    return values[order[np.searchsorted(np.cumsum(ends.reduced.sizes[order]), middle[ends.stratum])]]


def _excess(phrases: Phrases) -> Array:
    """How far each block stands out by its partners, and by its amounts."""
    ends, sizes = phrases.ends, np.maximum(phrases.ends.reduced.sizes, 1)
    nats = np.array([np.bincount(rows.block, rows.nats, len(sizes)) for rows in (phrases.partners, phrases.amounts)])
    of_kind = ends.stratum_sizes[ends.stratum]
    # The blocks at both ends of its links share their nats, so it bears half of its naming.
    naming = np.where(2 * sizes < of_kind, sizes * np.log(np.maximum(of_kind / sizes, 1)) / 2, np.inf)
    kept = np.maximum(1 - naming / np.maximum(nats.sum(axis=0), _LEAST), 0)
    by_link = kept * np.maximum(nats, 0) / np.maximum(ends.degrees, 1)
    # More links make it weightier, but a lone hub is no group. One that barely pays for its naming comes late.
    score = by_link * kept * np.sqrt(np.minimum(ends.degrees / sizes, sizes))
    by_link_is_high, score_is_high = (
        np.array([own > _TIMES * _of_middle_node(own, ends) for own in measure]) for measure in (by_link, score)
    )
    return np.where((by_link > _LEAST) & (by_link_is_high | score_is_high), score, 0)


def _rings(ends: Ends, stands_out: Array) -> Array:
    """A number for each block, which it shares with those that stand out and that it is bound to."""
    k, kept = len(stands_out), stands_out[ends.far] & ~ends.is_negative
    near = ends.near[kept]
    shares = sp.csr_array((ends.links[kept] / ends.degrees[near], (near, ends.far[kept])), (k, k))
    return np.asarray(connected_components(shares >= _BOUND, directed=False)[1])


def _group_of(blocks: Array, ring: Array, tiers: Sequence[Tier]) -> tuple[int, int] | None:
    """The level and position of the least group that holds these blocks, if it is mostly their ring."""
    for tier in tiers:
        group, *others = np.unique(tier.of_block[blocks])
        if not others:
            of_ring = tiers[0].sizes[ring & (tier.of_block == group)].sum()
            return (tier.level, int(group)) if of_ring >= _BULK * tier.sizes[group] else None
    return None


def _reason(phrases: Phrases, block: int, excess: Array, others: list[int]) -> str:
    """What makes it stand out most comes first."""
    words = (phrases.tie, phrases.amount)
    rows = [int(best[block]) for best in phrases.strongest]
    said = [words[term](rows[term]) for term in np.argsort(-excess) if excess[term] > 0 and rows[term] >= 0]
    unnamed = [name for name in map(phrases.name, others[:_NAMED]) if name not in " ".join(said)]
    said += filter(None, [phrases.negative(block), f"it goes with {' and '.join(unnamed)}" if unnamed else None])
    return " ".join(map(sentence, said))


def findings_of(phrases: Phrases, tiers: Sequence[Tier]) -> tuple[Finding, ...]:
    if not len(phrases.ends.near):
        return ()
    excess, sizes = _excess(phrases), tiers[0].sizes
    score = excess.sum(axis=0)
    ranked = np.argsort(-score, kind="stable")
    stands_out = score > (_TIMES * score[ranked[_MOST]] if len(ranked) > _MOST else 0)
    stands_out[ranked] &= np.cumsum(sizes[ranked]) - sizes[ranked] < _FEW * sizes.sum()
    ranked, ring = ranked[stands_out[ranked]], _rings(phrases.ends, stands_out)
    findings = []
    for own in dict.fromkeys(ring[ranked].tolist()):
        blocks = ranked[ring[ranked] == own]
        main = int(blocks[np.argmax(sizes[blocks])])
        level, number = _group_of(blocks, ring == own, tiers) or (0, main)
        reason = _reason(phrases, main, excess[:, main], blocks[blocks != main].tolist())
        if level:
            reason = f"Its main part is {phrases.name(main)}: {reason[0].lower()}{reason[1:]}"
        bits = round(float(score[blocks[0]]) / math.log(2), 3)
        findings.append(Finding(level, number, int(tiers[level].sizes[number]), bits, reason))
    return tuple(findings)
