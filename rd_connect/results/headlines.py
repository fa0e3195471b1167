"""A few words for a block or a group in a picture: its kinds, and its best-linked members."""

import numpy as np

from rd_connect.base.arrays import Array
from rd_connect.results.grouped import commonest, highest, looked_up
from rd_connect.results.levels import Tier
from rd_connect.results.phrases import shortened
from rd_connect.results.result import Result

_NAMED_KINDS = 3


def _best_of_blocks(tier: Tier, members: Array, score: Array) -> Array:
    """For each group, those of its blocks' listed members that score highest."""
    if not tier.level:
        return members
    block, place = np.nonzero(members >= 0)
    best = highest(tier.of_block[block], score[block, place], tier.k, members.shape[1])
    return looked_up(members[block, place], best)


def leaders_of(result: Result, tier: Tier) -> Array:
    return _best_of_blocks(tier, result.meaning.leaders, result.meaning.leader_links)


def typical_of(result: Result, tier: Tier) -> Array:
    """A group's largest blocks each give their most typical member, then their second, and so on."""
    typical = result.meaning.typical
    return _best_of_blocks(tier, typical, result.sizes[:, None] - np.arange(typical.shape[1]) * len(result.nodes))


def kinds_of(tier: Tier, chosen: Array) -> list[list[str]]:
    """The commonest kinds in each chosen group, with "..." for any others."""
    blocks = tier.blocks
    if blocks.kind is None:
        return [[] for _ in chosen]
    rows = commonest(tier.of_block, blocks.kind, tier.k, _NAMED_KINDS + 1, blocks.sizes)[0][chosen].tolist()
    return [
        [blocks.kinds[kind] if place < _NAMED_KINDS else "..." for place, kind in enumerate(row) if kind >= 0]
        for row in rows
    ]


def headlines(result: Result, tier: Tier, chosen: Array) -> list[str]:
    """Such as "Airport: FRA, CDG, AMS"."""
    members = (", ".join(map(shortened, names)) for names in result.shown(leaders_of(result, tier)[chosen]))
    return [
        f"{', '.join(kinds)}: {names}" if kinds else names
        for kinds, names in zip(kinds_of(tier, chosen), members, strict=True)
    ]
